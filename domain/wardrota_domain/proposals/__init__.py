"""Proposals for any kind of ward: when one is made, how it is accepted, shown, and kept for replay."""

from ._acceptance import Outcome, Stale, accept, after_booking
from ._editing import Dictated, Edit, Editor, Shown, gap_of, pin_of
from ._grid import Grid, GridCell, grid_of
from ._models import equivalent, model_of, objection_to, planning_for
from ._news import News
from ._proposing import is_accepted_at_once, is_news, is_unchanged, plan, proposed, seed_for
from ._snapshot import ENGINE, Snapshot
from ._swaps import Refusal, Swap
from ._words import (
    say_bank,
    say_breaches,
    say_candidate,
    say_excess,
    say_fault,
    say_strain,
    say_to_manager,
    say_who,
    say_wish,
)

__all__ = [
    "ENGINE",
    "Dictated",
    "Edit",
    "Editor",
    "Grid",
    "GridCell",
    "News",
    "Outcome",
    "Refusal",
    "Shown",
    "Snapshot",
    "Stale",
    "Swap",
    "accept",
    "after_booking",
    "equivalent",
    "gap_of",
    "grid_of",
    "is_accepted_at_once",
    "is_news",
    "is_unchanged",
    "model_of",
    "objection_to",
    "pin_of",
    "plan",
    "planning_for",
    "proposed",
    "say_bank",
    "say_breaches",
    "say_candidate",
    "say_excess",
    "say_fault",
    "say_strain",
    "say_to_manager",
    "say_who",
    "say_wish",
    "seed_for",
]
