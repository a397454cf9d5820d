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
from ._moves import first_start, lapses_at, moves_in, with_seen
from ._news import News
from ._proposing import is_accepted_at_once, is_news, is_unchanged, plan, proposed, seed_for
from ._snapshot import ENGINE, Snapshot
from ._swaps import Refusal, Swap, swap_partners, takers_of
from ._wish_outcomes import WishOutcome, wish_outcomes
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
    "WishOutcome",
    "adoption",
    "after_booking",
    "draft_of",
    "edits_held",
    "edits_to_take_along",
    "equivalent",
    "first_start",
    "gap_of",
    "grid_of",
    "is_accepted_at_once",
    "is_news",
    "is_unchanged",
    "lapses_at",
    "merged",
    "model_of",
    "moves_in",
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
    "swap_partners",
    "takers_of",
    "wish_outcomes",
    "with_seen",
]
