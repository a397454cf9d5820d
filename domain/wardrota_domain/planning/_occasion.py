"""One planning of one period: when it is made, how it was asked for, and what stood before it."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property

from ..ward import Accepted, Draft, Mode, Period, PeriodRecord


@dataclass(frozen=True)
class Occasion:
    period: Period
    now: datetime
    mode: Mode
    record: PeriodRecord
    draft: Draft | None = None
    """That the search starts from."""

    @property
    def accepted(self) -> Accepted | None:
        return self.record.accepted

    @cached_property
    def from_scratch(self) -> bool:
        """A period that has begun can only be repaired."""
        return self.mode.from_scratch and not self.period.has_begun(self.now)

    @cached_property
    def is_repair(self) -> bool:
        return self.accepted is not None and not self.from_scratch

    @property
    def saved_draft(self) -> Draft | None:
        """Its edits are heeded, even where a search does not start from it."""
        return None if self.mode.from_scratch else self.record.draft_for(self.period)

    @property
    def own_draft(self) -> Draft | None:
        """The saved one, if it stems from the ward's own roster."""
        return draft if (draft := self.saved_draft) and draft.own else None

    @property
    def holds_still(self) -> bool:
        """Whether there is a roster from which as little as possible is to change."""
        return self.is_repair or self.draft is not None

    @property
    def edition(self) -> int:
        return self.accepted.edition if self.accepted and self.is_repair else self.mode.edition
