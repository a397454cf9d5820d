"""Proposals for any kind of ward: when one is made, how it is accepted, shown, and kept for replay."""

from ._adopting import Unadoptable, adoption
from ._bank_news import Outcome, after_booking
from ._changing import Change
from ._drafts import (
    draft_of,
    edits_held,
    edits_to_take_along,
    merged,
    occasion_to_search,
    pins_of,
    pins_to_keep,
    planning_to_search,
)
from ._editing import Dictated, Edit, Editor, Shown, gap_of, pin_of
from ._gate import Origin, Resettling, Stale, Submission, publish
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
    "Change",
    "Dictated",
    "Edit",
    "Editor",
    "Grid",
    "GridCell",
    "News",
    "Origin",
    "Outcome",
    "Refusal",
    "Resettling",
    "Shown",
    "Snapshot",
    "Stale",
    "Submission",
    "Swap",
    "Unadoptable",
    "adoption",
    "after_booking",
    "draft_of",
    "edits_held",
    "edits_to_take_along",
    "equivalent",
    "gap_of",
    "grid_of",
    "is_accepted_at_once",
    "is_news",
    "is_unchanged",
    "merged",
    "model_of",
    "objection_to",
    "occasion_to_search",
    "pin_of",
    "pins_of",
    "pins_to_keep",
    "plan",
    "planning_for",
    "planning_to_search",
    "proposed",
    "publish",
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
