"""The seam: all that a kind of ward must supply. Everything above it deals in periods, rows and cells alone."""

from ._books import Books, Outturn, OwnHours
from ._cover import Agreement, Bank, Cover, CoverCell
from ._model import Account, Capacity, Fault, Model, NotAllowed, PlacedWish, Planning, Question, Unplannable
from ._occasion import Occasion
from ._search import Search, Stage, Watcher

__all__ = [
    "Account",
    "Agreement",
    "Bank",
    "Books",
    "Capacity",
    "Cover",
    "CoverCell",
    "Fault",
    "Model",
    "NotAllowed",
    "Occasion",
    "Outturn",
    "OwnHours",
    "PlacedWish",
    "Planning",
    "Question",
    "Search",
    "Stage",
    "Unplannable",
    "Watcher",
]
