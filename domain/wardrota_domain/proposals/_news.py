"""The events that make a proposal or an accepted roster known, in the version of the period's kind."""

import hashlib
import json
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import Any

import wardrota_contracts as events
from wardrota_contracts import AnyBank, AnyOption, AnyProposed, AnySurplus, EventRef, RosterData, line_of

from ..ward import Period, Proposed, Roster, Row

_KINDS: dict[bool, dict[str, Any]] = {
    is_v2: {kind.event_name: kind for kind in kinds}
    for is_v2, kinds in (
        (False, (events.RosterProposed, events.RosterPublished, events.ShiftsChanged, events.CoverNeeded)),
        (True, (events.RosterProposedV2, events.RosterPublishedV2, events.ShiftsChangedV2, events.CoverNeededV2)),
    )
}


class News:
    """Of one proposal, or one publication of it."""

    def __init__(self, ward: str, period: Period, proposal: str, publication: int = 0) -> None:
        self._period, self._is_v2 = period, period.traits.event_version == 2
        dates = {"first_day": period.start, "last_day": period.last_day} if self._is_v2 else {"week": period.start}
        self._common = {"ward": ward, **dates, "proposal": proposal, "publication": publication}

    def _event(self, name: str, **fields: object) -> RosterData:
        data: RosterData = _KINDS[self._is_v2][name].model_validate(self._common | fields)
        return data

    def proposed(
        self, proposal: Proposed, causes: list[EventRef], options: Sequence[AnyOption], is_accepted: bool
    ) -> AnyProposed:
        about = proposal.model_dump(include={"revision", "changes_nothing", "swap"})
        rosters = json.dumps([option.shifts for option in options], sort_keys=True)
        about["reference"] = f"{self._common['proposal']}:{hashlib.sha256(rosters.encode()).hexdigest()[:8]}"
        data = self._event("roster.proposed", caused_by=causes, options=options, auto_accepted=is_accepted, **about)
        assert isinstance(data, AnyProposed)
        return data

    def published(
        self, option: int, shifts: object, changes: object, by: str | None, acceptance: EventRef | None
    ) -> RosterData:
        chosen = {"option": option, "shifts": shifts, "changes": changes}
        return self._event("roster.published", by=by, acceptance=acceptance, **chosen)

    def _timed(self, row: Row) -> Iterator[dict[str, object]]:
        for date, kind, start, end in self._period.shifts_of(row):
            yield {
                "date": date,
                "shift": kind.code if self._is_v2 else kind.name,
                "name": kind.name,
                "start": start,
                "end": end,
            }

    def _changed(self, nurse: str, before: Row, after: Row, **more: object) -> RosterData:
        was, becomes = (list(row) if self._is_v2 else line_of(row) for row in (before, after))
        return self._event(
            "shifts.changed", nurse=nurse, before=was, after=becomes, shifts=[*self._timed(after)], **more
        )

    def shifts_changed(self, before: Roster, after: Roster) -> Iterator[RosterData]:
        for nurse in sorted({*before, *after}):
            rows = before.get(nurse, self._period.off_row), after.get(nurse, self._period.off_row)
            if rows[0] != rows[1]:
                yield self._changed(nurse, *rows)

    def shifts_redefined(self, earlier: Period, before: Roster, after: Roster, now: datetime) -> Iterator[RosterData]:
        """For those who have a shift with a new code, or one that has not ended with new times."""
        for nurse, row in sorted(after.items()):
            pairs = list(zip(earlier.shifts_of(before[nurse]), self._period.shifts_of(row), strict=True))
            retimed = [
                new.date
                for old, new in pairs
                if (old.start, old.end) != (new.start, new.end) and max(old.end, new.end) > now
            ]
            renamed = {old.type.code: new.type.code for old, new in pairs if old.type.code != new.type.code}
            if retimed or renamed:
                yield self._changed(nurse, before[nurse], row, retimed=retimed, renamed=renamed)

    def cover_needed(self, bank: Sequence[AnyBank], surplus: Sequence[AnySurplus]) -> RosterData:
        return self._event("cover.needed", bank=bank, surplus=surplus)
