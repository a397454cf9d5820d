"""The events that make an accepted roster known."""

from collections.abc import Iterator

from wardrota_contracts import (
    BankShift,
    CoverNeeded,
    EventRef,
    Option,
    RosterPublished,
    ShiftsChanged,
    SurplusBooking,
    TimedShift,
    line_of,
)

from ..ward import Period, Roster, Row


class News:
    """Of one publication."""

    def __init__(self, ward: str, period: Period, proposal: str, publication: int) -> None:
        self._period = period
        self._common = {"ward": ward, "week": period.start, "proposal": proposal, "publication": publication}

    def published(self, option: Option, by: str | None, acceptance: EventRef | None) -> RosterPublished:
        chosen = {"option": option.option, "shifts": option.shifts, "changes": option.changes}
        return RosterPublished.model_validate(self._common | chosen | {"by": by, "acceptance": acceptance})

    def _timed(self, row: Row) -> list[TimedShift]:
        return [
            TimedShift.model_validate({"date": one.date, "shift": one.type.name, "start": one.start, "end": one.end})
            for one in self._period.shifts_of(row)
        ]

    def shifts_changed(self, before: Roster, after: Roster) -> Iterator[ShiftsChanged]:
        for nurse in sorted({*before, *after}):
            was, becomes = before.get(nurse, self._period.off_row), after.get(nurse, self._period.off_row)
            if was != becomes:
                rows = {"before": line_of(was), "after": line_of(becomes), "shifts": self._timed(becomes)}
                yield ShiftsChanged.model_validate(self._common | {"nurse": nurse} | rows)

    def cover_needed(self, bank: list[BankShift], surplus: list[SurplusBooking]) -> CoverNeeded:
        return CoverNeeded.model_validate(self._common | {"bank": bank, "surplus": surplus})
