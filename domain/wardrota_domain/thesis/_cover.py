"""Demand, who is present, and the bank shifts that fill the difference.

Counts are arrays of day by shift (early, late, night) by grade level, cumulative along the last.
"""

from collections.abc import Iterable, Sequence
from datetime import date, datetime

import numpy as np
from numpy.typing import NDArray

from wardrota_contracts import AnyBank, BankShift, Demand, Shift, Shortfall, SurplusBooking

from ..planning import Agreement, Bank, Cover, CoverCell
from ..ward import WEEKDAYS, Accepted, Period, Roster, Ward
from ._terms import grade_of

Counts = NDArray[np.int64]
SHIFTS: tuple[Shift, ...] = ("early", "late", "night")
WEEKEND = (5, 6)
_PLACE_OF = {"E": 0, "L": 1, "N": 2}


def _by_slot(counts: Counts) -> Counts:
    """Slot by level: seven days, then seven nights."""
    return np.concatenate((counts[:, 0] + counts[:, 1], counts[:, 2]))


def by_shift(demand: Demand, levels: int) -> list[list[int]]:
    day = demand.day or []
    early, late = demand.early or [(needed + 1) // 2 for needed in day], demand.late or [needed // 2 for needed in day]
    # A date's own demand may name fewer grades than the ward's. Its last number still means "in all".
    return [
        shift[:-1] + [0, *shift][-2:-1] * (levels - len(shift)) + shift[-1:] for shift in (early, late, demand.night)
    ]


def _to_fill(missing: Counts) -> Counts:
    """The fewest and least senior nurses that make up what is missing."""
    return np.maximum.accumulate(np.maximum(missing, 0), axis=-1)


def _demand_on(ward: Ward, day: date) -> Demand:
    changed, settings = ward.demands.get(day), ward.setup.thesis
    assert settings
    assert settings.demand
    return (changed and changed.demand) or settings.demand_by_weekday.get(WEEKDAYS[day.weekday()], settings.demand)


class WeekCover(Cover):
    bookings: list[SurplusBooking]

    def __init__(self, ward: Ward, week: Period, now: datetime, relied_on: Accepted | None = None) -> None:
        """A plan counts on the bank shifts that were agreed for `relied_on`."""
        self.week = week
        demands = [_demand_on(ward, day) for day in week.dates]
        self.levels = max(len(demand.night) for demand in (*demands, ward.setup.of(week).demand) if demand)
        self.demand: Counts = np.array([by_shift(demand, self.levels) for demand in demands])
        if week.has_begun(since := ward.covered_since(week, now)):
            self.demand[np.array([[week.begins(day, letter) <= since for letter in "ELN"] for day in range(7)])] = 0
        bookings = (one for one in ward.bookings_in(week) if one.grade and one.shift in SHIFTS)
        self.bookings = [SurplusBooking.model_validate(one, from_attributes=True) for one in bookings]
        self.booked = self.counts_of(self.bookings)
        self.is_open = np.array([[week.ends(day, letter) > now for letter in "ELN"] for day in range(7)])
        self.open_slots = [slot for slot in range(14) if self.is_open[slot % 7, 1 if slot < 7 else 2]]
        self.open_weekend_days = [
            day for day in range(7) if week.dates[day].weekday() in WEEKEND and day + 7 in self.open_slots
        ]
        self.expected = self._expected(relied_on)
        self.level_of = {key: self.level(grade_of(nurse.terms_in(week))) for key, nurse in ward.staff(week).items()}

    def level(self, grade: int) -> int:
        return min(grade, self.levels) - 1

    def _place(self, bank: AnyBank) -> tuple[int, int]:
        return (bank.date - self.week.start).days, SHIFTS.index(bank.shift)

    def counts_of(self, bank: Iterable[AnyBank]) -> Counts:
        counts = np.zeros_like(self.demand)
        for one in (one for one in bank if isinstance(one, BankShift)):
            counts[self._place(one)][self.level(one.grade) :] += one.count
        return counts

    def _expected(self, accepted: Accepted | None) -> Counts:
        """Booked bank staff, and those that the manager chose. Any other cancelled booking leaves a gap."""
        if accepted is None:
            return self.booked
        cancelled = np.maximum(self.counts_of(accepted.uncalled_bank) - self.booked, 0)
        expected: Counts = np.maximum(self.booked, self.counts_of(accepted.agreed_bank) - cancelled)
        return expected

    def needed_beside(self, bank: Counts) -> Counts:
        """Slot by level. Bank staff beyond the early demand are no help to the late shift, nor the reverse."""
        return _by_slot(np.maximum(self.demand - bank, 0))

    def present(self, roster: Roster) -> Counts:
        places = [
            (3 * day + _PLACE_OF[letter]) * self.levels + level
            for nurse, row in roster.items()
            if (level := self.level_of.get(nurse)) is not None
            for day, letter in enumerate(row)
            if letter
        ]
        counts = np.bincount(np.array(places, np.int64), minlength=self.demand.size)
        return counts.reshape(self.demand.shape).cumsum(axis=2)

    def gaps(self, roster: Roster) -> Counts:
        """The bank staff that a roster needs, booked or not."""
        return _to_fill(self.demand - self.present(roster))

    def listed(self, needed: Counts) -> list[BankShift]:
        by_grade = np.diff(_to_fill(needed), axis=2, prepend=0) * self.is_open[:, :, None]
        return [
            BankShift(
                date=self.week.dates[day], shift=SHIFTS[shift], grade=level + 1, count=by_grade[day, shift, level]
            )
            for day, shift, level in np.argwhere(by_grade).tolist()
        ]

    def bank(self, roster: Roster) -> list[BankShift]:
        return self.listed(self.gaps(roster) - self.booked)

    def opened(self, before: Roster, after: Roster) -> list[BankShift]:
        was, now = (np.maximum(self.demand - self.booked - self.present(roster), 0) for roster in (before, after))
        return self.listed(now - was)

    def wants(self, bank: AnyBank, roster: Roster) -> bool:
        return any((one.date, one.shift) == (bank.date, bank.shift) for one in self.bank(roster))

    def counts(self, nurse: str, bank: AnyBank) -> bool:
        return isinstance(bank, BankShift) and self.level_of[nurse] <= self.level(bank.grade)

    def shortfalls(self, roster: Roster) -> list[Shortfall]:
        missing = (self.needed_beside(self.booked) - _by_slot(self.present(roster))).tolist()
        return [
            Shortfall(
                date=self.week.dates[slot % 7], shift="day" if slot < 7 else "night", grade=level + 1, missing=count
            )
            for slot in sorted(self.open_slots, key=lambda slot: slot % 7)
            for level, count in enumerate(missing[slot])
            if count > 0
        ]

    def lines(self, roster: Roster) -> dict[str, list[CoverCell]]:
        present, needed = (self.present(roster) + self.booked).tolist(), self.demand.tolist()
        return {
            shift: [CoverCell(present[day][at], needed[day][at]) for day in range(7)] for at, shift in enumerate(SHIFTS)
        }

    def agreement(self, roster: Roster, called: Sequence[AnyBank], before: Accepted | None) -> Agreement:
        agreed = np.minimum(self.gaps(roster), self.counts_of(called) + self.booked)
        ever_called = self.counts_of(called)
        if before:
            ever_called += self.counts_of(before.agreed_bank) - self.counts_of(before.uncalled_bank)
        return Agreement([*self.listed(agreed)], [*self.listed(agreed - ever_called)])

    def to_book(self, roster: Roster, agreed: Sequence[AnyBank]) -> list[BankShift]:
        # A gap that no accepted option has left to the bank may yet be closed by moving a nurse.
        return self.listed(np.minimum(self.gaps(roster), self.counts_of(agreed)) - self.booked)

    def surplus(self, roster: Roster) -> list[SurplusBooking]:
        """The most senior first."""
        spare, surplus = self.booked - self.gaps(roster), []
        for booking in sorted(self.still_open(self.bookings), key=lambda one: (self._place(one), one.grade)):
            hers = spare[self._place(booking)][self.level(booking.grade) :]
            if (count := min(booking.count, int(hers.min()))) > 0:
                hers -= count
                surplus.append(booking.model_copy(update={"count": count}))
        return surplus

    def still_open(self, bank: Sequence[Bank]) -> list[Bank]:
        return [one for one in bank if self.is_open[self._place(one)]]
