"""Demand, who is present, and the bank shifts that fill the difference.

Counts are arrays of day by shift (early, late, night) by grade level, cumulative along the last.
"""

from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from wardrota_contracts import BankShift, Demand, Shortfall, SurplusBooking
from wardrota_contracts._values import Shift

from ._records import Accepted
from ._ward import Ward
from ._week import Week

Counts = NDArray[np.int64]
Bank = TypeVar("Bank", bound=BankShift)
SHIFTS: tuple[Shift, ...] = ("early", "late", "night")


def _by_slot(counts: Counts) -> Counts:
    """Slot by level: seven days, then seven nights."""
    return np.concatenate((counts[:, 0] + counts[:, 1], counts[:, 2]))


def _by_shift(demand: Demand, levels: int) -> list[list[int]]:
    day = demand.day or []
    early, late = demand.early or [(needed + 1) // 2 for needed in day], demand.late or [needed // 2 for needed in day]
    # A date's own demand may name fewer grades than the ward's. Its last number still means "in all".
    return [
        shift[:-1] + [0, *shift][-2:-1] * (levels - len(shift)) + shift[-1:] for shift in (early, late, demand.night)
    ]


def _to_fill(missing: Counts) -> Counts:
    """The fewest and least senior nurses that make up what is missing."""
    return np.maximum.accumulate(np.maximum(missing, 0), axis=-1)


class Cover:
    def __init__(self, ward: Ward, week: Week, now: datetime) -> None:
        self.week = week
        demands = [ward.demand_on(day) for day in week.dates]
        self.levels = max(len(demand.night) for demand in (*demands, ward.settings.demand))
        self.demand: Counts = np.array([_by_shift(demand, self.levels) for demand in demands])
        self.bookings = ward.bookings_in(week)
        self.booked = self.counts_of(self.bookings)
        self.is_open = np.array([[week.ends(day, shift) > now for shift in SHIFTS] for day in range(7)])
        self.open_slots = [slot for slot in range(14) if self.is_open[slot % 7, 1 if slot < 7 else 2]]
        self.level_of = {key: self.level(nurse.terms_in(week).grade) for key, nurse in ward.nurses.items()}

    def level(self, grade: int) -> int:
        return min(grade, self.levels) - 1

    def _place(self, bank: BankShift) -> tuple[int, int]:
        return (bank.date - self.week.start).days, SHIFTS.index(bank.shift)

    def counts_of(self, bank: Iterable[BankShift]) -> Counts:
        counts = np.zeros_like(self.demand)
        for one in bank:
            counts[self._place(one)][self.level(one.grade) :] += one.count
        return counts

    def expected(self, accepted: Accepted | None) -> Counts:
        """Booked bank staff, and those that the manager chose. Any other cancelled booking leaves a gap."""
        if accepted is None:
            return self.booked
        cancelled = np.maximum(self.counts_of(accepted.uncalled_bank) - self.booked, 0)
        expected: Counts = np.maximum(self.booked, self.counts_of(accepted.agreed_bank) - cancelled)
        return expected

    def needed_beside(self, bank: Counts) -> Counts:
        """Slot by level. Bank staff beyond the early demand are no help to the late shift, nor the reverse."""
        return _by_slot(np.maximum(self.demand - bank, 0))

    def present(self, shifts: Mapping[str, str]) -> Counts:
        counts = np.zeros_like(self.demand)
        for nurse, line in shifts.items():
            for day, letter in enumerate(line):
                if letter != "-" and nurse in self.level_of:
                    counts[day, "ELN".index(letter), self.level_of[nurse]] += 1
        return counts.cumsum(axis=2)

    def gaps(self, shifts: Mapping[str, str]) -> Counts:
        """The bank staff that a roster needs, booked or not."""
        return _to_fill(self.demand - self.present(shifts))

    def listed(self, needed: Counts) -> list[BankShift]:
        by_grade = np.diff(_to_fill(needed), axis=2, prepend=0) * self.is_open[:, :, None]
        return [
            BankShift(
                date=self.week.dates[day], shift=SHIFTS[shift], grade=level + 1, count=by_grade[day, shift, level]
            )
            for day, shift, level in np.argwhere(by_grade).tolist()
        ]

    def bank(self, shifts: Mapping[str, str]) -> list[BankShift]:
        return self.listed(self.gaps(shifts) - self.booked)

    def shortfalls(self, shifts: Mapping[str, str]) -> list[Shortfall]:
        missing = (self.needed_beside(self.booked) - _by_slot(self.present(shifts))).tolist()
        return [
            Shortfall(
                date=self.week.dates[slot % 7], shift="day" if slot < 7 else "night", grade=level + 1, missing=count
            )
            for slot in sorted(self.open_slots, key=lambda slot: slot % 7)
            for level, count in enumerate(missing[slot])
            if count > 0
        ]

    def surplus(self, shifts: Mapping[str, str]) -> list[SurplusBooking]:
        """Bookings that can go without anything more to be booked, the most senior first."""
        spare, surplus = self.booked - self.gaps(shifts), []
        for booking in sorted(self.still_open(self.bookings), key=lambda one: (self._place(one), one.grade)):
            hers = spare[self._place(booking)][self.level(booking.grade) :]
            if (count := min(booking.count, int(hers.min()))) > 0:
                hers -= count
                surplus.append(booking.model_copy(update={"count": count}))
        return surplus

    def still_open(self, bank: list[Bank]) -> list[Bank]:
        return [one for one in bank if self.is_open[self._place(one)]]
