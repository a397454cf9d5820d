"""What is remembered of a period between plans. These are stored: a new field needs a default."""

from collections.abc import Sequence
from datetime import date, datetime
from typing import Annotated, Any, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, PlainSerializer

from wardrota_contracts import AnyBank, AnySurplus, ExcessV2, Move, UnmetWishV2, cells_of, shortest_form

from ..facts import Stamp
from ._calendar import Period, Scheme
from ._roster import Cell, Roster, Row

_StoredRow = Annotated[Row, BeforeValidator(cells_of), PlainSerializer(shortest_form)]
_StoredRoster = dict[str, _StoredRow]
EDITION = 3
"""Of the presets, the fair shares and the hours. A period keeps the edition under which it was first accepted, so that
an upgrade moves nobody. The first knew no strain, no average of hours and no closed dates. The first two credited
absence by ward weeks, never credited the shifts that leave took, and took training as rest."""


def moves_between(period: Period, before: Row, after: Row) -> list[Move]:
    cells = zip(period.dates, before, after, strict=True)
    return [Move(date=day, before=old, after=new) for day, old, new in cells if old != new]


class Record(BaseModel):
    model_config = ConfigDict(frozen=True)


class Carried(Record):
    """What all periods before `since` add up to, so that they need not be read again."""

    since: date
    by_nurse: dict[str, dict[str, float]]


class Accepted(Record):
    proposal: str
    option: int
    at: datetime
    shifts: _StoredRoster
    standings: dict[str, dict[str, Any]]
    """By nurse: what the ward's model must remember for a re-plan, in a form of its own."""
    agreed_bank: list[AnyBank]
    """The bank shifts that the roster relies on, booked or not."""
    uncalled_bank: list[AnyBank] = []
    """Those of them that were booked without any accepted option calling for them."""
    carried: Carried | None = None
    since: datetime | None = None
    """When the period's first accepted roster was planned. Shifts that had begun by then need no cover."""
    edition: int = 1
    excesses: list[ExcessV2] = []
    """Of the hard maximums of cover, as they were announced."""
    kept_excesses: list[ExcessV2] = []
    """Those that the ward's own roster came with. No repair mends them."""


class Mode(Record):
    requested: bool = False
    from_scratch: bool = False
    compare: bool = False
    edition: int = EDITION

    @classmethod
    def stored(cls, fields: "dict[str, Any] | Mode") -> "Mode":
        """One that was stored without an edition is of the first."""
        return cls.model_validate({"edition": 1} | fields) if isinstance(fields, dict) else fields


class Proposed(Record):
    """A proposal, less its options."""

    revision: int
    now: datetime
    mode: Annotated[Mode, BeforeValidator(Mode.stored)]
    against: tuple[str, int] | None
    """The accepted proposal and option that it was planned against."""
    fingerprint: str
    first_option: _StoredRoster
    failed_pins: list[str]
    last_day: date | None = None
    """None for a week of the thesis."""
    to_book: int = 0
    changes_nothing: bool = False
    breaches: str = ""
    """A digest of those of its first option."""
    swap: str | None = None
    resumed_at: datetime | None = None
    """The start of its planner. Whoever accepted this id before that saw a proposal that a restore has undone."""

    @property
    def is_searched(self) -> bool:
        return bool(self.fingerprint)

    def is_for(self, period: Period) -> bool:
        """New settings may have given the period another length or kind."""
        return self.last_day == (None if period.traits.is_weekly else period.last_day)


class DraftCell(Record):
    nurse: str
    date: date
    cell: Cell
    extra: bool = False
    was: Cell = None
    """Before she first changed it."""
    is_from_sheet: bool = False
    """Then it is taken whatever it breaks, and leaves no pin."""

    def renamed(self, scheme: Scheme) -> "DraftCell":
        cell, was = scheme.renamed((self.cell, self.was))
        return self.model_copy(update={"cell": cell, "was": was})


class Written(Record):
    """The part of a period that the ward's own roster came with. Dates are places in the period."""

    since: datetime
    """The start of its first date."""
    first_due: int
    """Its first date that had not passed. Earlier ones were recorded as worked."""
    end: int


class Draft(Record):
    """An option that a manager has picked, with her edits. Nobody is told of it."""

    proposal: str
    option: int
    against: tuple[str, int] | None
    last_day: date
    stamp: Stamp
    by: str | None
    cells: list[DraftCell]
    shifts: _StoredRoster
    """With the `cells`."""
    bank: list[AnyBank]
    unmet_wishes: dict[str, list[UnmetWishV2]]
    """By nurse. She knew of these when she picked it, so they move nobody."""
    own: Written | None = None
    """If it stems from the ward's own roster. People are working that already, so its breaches may stay."""


class Unseen(Record):
    """A nurse's row as she last knew it, and the publication that last changed it."""

    row: _StoredRow
    publication: int


class PeriodRecord(Record):
    start: date
    latest: Proposed | None = None
    accepted: Accepted | None = None
    publication: int = 0
    bank: list[AnyBank] = []
    surplus: list[AnySurplus] = []
    """With `bank`, the last `cover.needed`, less its candidates."""
    refusal: str | None = None
    """Why it cannot be planned."""
    swaps: list[Proposed] = []
    """The proposals of swaps, which wait beside `latest`."""
    openings: list[str] = []
    declined: list[int] = []
    revisions: int = 0
    draft: Draft | None = None
    unseen: dict[str, Unseen] = {}
    """By nurse, for those whose row has changed since it was first published and who have not confirmed that."""
    wishes: Literal["open", "reminded", "closed"] = "open"
    """On a ward with a round: what was last done about its deadline for wishes."""
    lapsed: int = 0
    """The last revision that was planned again because one of its shifts had begun."""

    def unseen_moves(self, period: Period) -> dict[str, list[Move]]:
        """By nurse: what she has yet to confirm."""
        roster = self.accepted.shifts if self.accepted else {}
        return {
            nurse: moves_between(period, unseen.row, roster.get(nurse, period.off_row))
            for nurse, unseen in self.unseen.items()
        }

    def draft_for(self, period: Period) -> Draft | None:
        """A draft lapses when any roster is accepted, or the period gets another length."""
        draft = self.draft
        return draft if draft and (draft.against, draft.last_day) == (self.accepted_option, period.last_day) else None

    def own_draft(self, period: Period) -> Draft | None:
        draft = self.draft_for(period)
        return draft if draft and draft.own else None

    def renamed(self, scheme: Scheme) -> "PeriodRecord":
        """With today's codes. Its proposals keep theirs, so those of before a renaming cannot be accepted."""
        if not scheme.renames:
            return self

        def rows(roster: Roster) -> Roster:
            return {nurse: scheme.renamed(row) for nurse, row in roster.items()}

        def shifts(bank: Sequence[AnyBank]) -> list[Any]:
            return [one.model_copy(update={"shift": scheme.today(one.shift)}) for one in bank]

        changes: dict[str, Any] = {"bank": shifts(self.bank), "surplus": shifts(self.surplus)}
        if accepted := self.accepted:
            bank = {"agreed_bank": shifts(accepted.agreed_bank), "uncalled_bank": shifts(accepted.uncalled_bank)}
            changes["accepted"] = accepted.model_copy(update={"shifts": rows(accepted.shifts), **bank})
        changes["unseen"] = {
            nurse: one.model_copy(update={"row": scheme.renamed(one.row)}) for nurse, one in self.unseen.items()
        }
        if draft := self.draft:
            cells = [one.renamed(scheme) for one in draft.cells]
            drafted = {"shifts": rows(draft.shifts), "cells": cells, "bank": shifts(draft.bank)}
            changes["draft"] = draft.model_copy(update=drafted)
        return self.model_copy(update=changes)

    @property
    def last_revision(self) -> int:
        return max(self.revisions, self.latest.revision if self.latest else 0)

    @property
    def accepted_option(self) -> tuple[str, int] | None:
        return (self.accepted.proposal, self.accepted.option) if self.accepted else None

    def likeliest_roster(self, period: Period) -> Roster:
        """The accepted one, or else the first option."""
        if self.accepted:
            return self.accepted.shifts
        return self.latest.first_option if self.latest and self.is_pending and self.latest.is_for(period) else {}

    @property
    def is_pending(self) -> bool:
        latest = self.latest
        return latest is not None and latest.against == self.accepted_option and latest.revision not in self.declined

    @property
    def waiting(self) -> list[Proposed]:
        """The proposals that need a decision."""
        planned = [self.latest] if self.latest and self.is_pending and not self.latest.changes_nothing else []
        return planned + [one for one in self.swaps if one.against == self.accepted_option]


def proposal_id(ward: str, start: date, revision: int) -> str:
    return f"{ward}/{start}/{revision}"
