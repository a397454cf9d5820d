"""A roster, described as an option."""

from collections.abc import Iterator, Mapping
from datetime import datetime

from wardrota_contracts import ChangeV2, ExplanationV2, OptionV2

from ..planning import Occasion
from ..ward import Roster, Row, Ward, lists_of, remarks_on, say
from ._cover import PeriodCover
from ._locks import CAUSES
from ._row import NurseRow
from ._unused import unused_settings


def explanation(nurse: NurseRow, row: Row) -> ExplanationV2:
    costs = nurse.costs(row)
    unmet = [one.wish for one in nurse.wishes if one.is_unmet(row)]
    return ExplanationV2(penalty=sum(costs.values()), costs=costs, unmet_wishes=unmet)


class Describer:
    def __init__(self, ward: Ward, occasion: Occasion, rows: Mapping[str, NurseRow], cover: PeriodCover) -> None:
        self._ward, self._occasion, self._rows, self._cover = ward, occasion, rows, cover
        self._names = ward.names(occasion.period)
        self._period, self._accepted = occasion.period, occasion.accepted.shifts if occasion.accepted else {}

    def _changes(self, roster: Roster) -> Iterator[ChangeV2]:
        off = self._period.off_row
        for nurse in sorted({*self._accepted, *roster}):
            cells = zip(self._period.dates, self._accepted.get(nurse, off), roster.get(nurse, off), strict=True)
            yield from (ChangeV2(nurse=nurse, date=day, before=was, after=now) for day, was, now in cells if was != now)

    def _valid_until(self, changes: list[ChangeV2]) -> datetime | None:
        """The start of the first shift that is added, or moved away from its date."""
        shifts = set()
        for change in changes:
            at, nurse = (change.date - self._period.start).days, self._rows.get(change.nurse)
            shifts |= {(at, code) for code in (change.before, change.after) if code and nurse} - (
                nurse.duty.away.lost if nurse else set()
            )
        return min((start for one in shifts if (start := self._period.begins(*one)) > self._occasion.now), default=None)

    def _ward_notes(self) -> Iterator[str]:
        yield from remarks_on(self._ward, self._period)
        yield from unused_settings(self._ward, self._period, self._cover)
        if self._occasion.mode.from_scratch and self._occasion.is_repair:
            yield f"The {self._period.noun} has begun, so it was repaired and not planned from scratch."

    def _nurse_notes(self, nurse: NurseRow, row: Row, conflict: tuple[str, ...]) -> Iterator[str]:
        name = self._names[nurse.id]
        for at, pin in nurse.locks.failed_pins.items():
            day = say(self._period.dates[at])
            yield f"The pin of {name} ({pin.shift} on {day}) cannot hold: {CAUSES[pin.cause]}."
        if nurse.breaches(row) and conflict:
            yield f"No row of {name} keeps all of these: {'; '.join(conflict)}."
        if any(nurse.locks.closed.get(cell) == "notice" for cell in enumerate(row)):
            yield f"{name} has a change within the notice time, because of the rules on rest."

    def option(
        self, number: int, roster: Roster, moved: list[str], conflicts: Mapping[str, tuple[str, ...]]
    ) -> OptionV2:
        rows, cover = self._rows, self._cover
        shifts = {key: roster[key] for key, nurse in rows.items() if nurse.is_employed or any(roster[key])}
        explanations = {key: explanation(rows[key], row) for key, row in shifts.items()}
        missing, changes = cover.gaps(shifts) - cover.booked, list(self._changes(shifts))
        notes = [
            note for key, row in roster.items() for note in self._nurse_notes(rows[key], row, conflicts.get(key, ()))
        ]
        return OptionV2(
            option=number,
            penalty=sum(one.penalty for one in explanations.values()),
            shifts=lists_of(shifts),
            hours={key: rows[key].hours(row) for key, row in shifts.items()},
            shortfalls=cover.shortfalls(missing),
            bank=cover.listed(missing),
            changes=changes if self._occasion.accepted else [],
            valid_until=self._valid_until(changes),
            notes=[*self._ward_notes(), *notes],
            moved=moved,
            explanations=explanations,
            breaches=[breach for key, row in shifts.items() for breach in rows[key].breaches(row)],
        )
