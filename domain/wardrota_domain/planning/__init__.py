"""The seam: all that a kind of ward must supply. Everything above it deals in periods, rows and cells alone."""

from ._cover import Agreement, Bank, Cover, CoverCell
from ._model import Account, Capacity, Fault, Model, NotAllowed, Planning, Question, Unplannable
from ._occasion import Occasion
from ._search import Search

__all__ = [
    "Account",
    "Agreement",
    "Bank",
    "Capacity",
    "Cover",
    "CoverCell",
    "Fault",
    "Model",
    "NotAllowed",
    "Occasion",
    "Planning",
    "Question",
    "Search",
    "Unplannable",
]
