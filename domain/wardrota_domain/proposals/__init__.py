"""Proposals for any kind of ward: when one is made, how it is accepted, shown, and kept for replay."""

from ._acceptance import Outcome, Stale, accept, after_booking
from ._grid import Grid, GridCell, grid_of
from ._models import equivalent, model_of, objection_to, planning_for
from ._news import News
from ._proposing import is_accepted_at_once, is_news, is_unchanged, plan, proposed, seed_for
from ._snapshot import ENGINE, Snapshot
from ._words import say_bank, say_breach, say_who, say_wish

__all__ = [
    "ENGINE",
    "Grid",
    "GridCell",
    "News",
    "Outcome",
    "Snapshot",
    "Stale",
    "accept",
    "after_booking",
    "equivalent",
    "grid_of",
    "is_accepted_at_once",
    "is_news",
    "is_unchanged",
    "model_of",
    "objection_to",
    "plan",
    "planning_for",
    "proposed",
    "say_bank",
    "say_breach",
    "say_who",
    "say_wish",
    "seed_for",
]
