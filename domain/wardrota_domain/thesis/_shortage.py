"""Why bank staff are needed, in the ward's words."""

from wardrota_contracts import BankShift, Shortfall

from ..planning import Capacity, Occasion
from ..ward import say
from ._cover import WeekCover
from ._patterns import DAYS, NIGHTS, bits, count
from ._slots import Slots
from ._table import Table


class Shortage:
    def __init__(self, table: Table, cover: WeekCover, occasion: Occasion, slots: Slots) -> None:
        self._table, self._cover, self._occasion, self._slots = table, cover, occasion, slots

    def _of_grade(self, level: int) -> str:
        if level == self._cover.levels - 1:
            return ""
        return f" of grade {level + 1}" + " or better" * (level > 0)

    def _week_is_short(self, level: int) -> str | None:
        """Who works nights is a knapsack: the most days that are left beside enough nights."""
        ahead = [slot for slot in self._cover.open_slots if not self._slots.begun >> slot & 1]
        needed = self._cover.needed_beside(self._cover.booked)[:, level]
        days, nights = (int(sum(needed[slot] for slot in ahead if slot // 7 == side)) for side in (0, 1))
        days_beside = {0: 0}
        for at in self._table.by_level[level]:
            patterns = self._table.rows[at].allowed.patterns & bits(ahead)
            reached: dict[int, int] = {}
            for her_days, her_nights in set(
                zip(count(patterns & DAYS).tolist(), count(patterns & NIGHTS).tolist(), strict=True)
            ):
                for given_nights, given_days in days_beside.items():
                    total = min(nights, given_nights + her_nights)
                    reached[total] = max(reached.get(total, 0), given_days + her_days)
            days_beside = reached
        grade, most_nights = self._of_grade(level), max(days_beside)
        still = " still" if len(ahead) < 14 else ""
        givers = "the nurses' remaining shifts" if self._occasion.is_repair else "the contracts"
        if most_nights < nights:
            reason = f"{nights} night shifts{grade} are{still} needed, and {givers} give at most {most_nights}."
            beside = f" {days} day shifts are needed too, and beside those nights they give {days_beside[most_nights]}."
            return reason + beside * (days_beside[most_nights] < days)
        if days_beside[nights] < days:
            return (
                f"{days} day and {nights} night shifts{grade} are{still} needed, "
                f"and {givers} give at most {days_beside[nights]} days beside those nights."
            )
        return None

    def capacity(self) -> list[Capacity]:
        short = filter(None, map(self._week_is_short, reversed(range(self._cover.levels))))
        needed = self._cover.needed_beside(self._cover.booked)[:, -1]
        enough = (
            f"The contracts can give the {needed[:7].sum()} day and {needed[7:].sum()} night shifts that are needed."
        )
        return [Capacity(words, True) for words in short] or [Capacity(enough, False)]

    def _slot(self, shortfall: Shortfall) -> int:
        return self._occasion.period.dates.index(shortfall.date) + 7 * (shortfall.shift == "night")

    def _has_begun(self, shortfall: Shortfall) -> bool:
        return bool(self._slots.begun >> self._slot(shortfall) & 1)

    def _slot_is_short(self, shortfall: Shortfall) -> str:
        level, slot = shortfall.grade - 1, self._slot(shortfall)
        needed = self._cover.needed_beside(self._cover.booked)[slot, level]
        able = sum(
            bool((self._table.rows[at].allowed.patterns >> slot & 1).any()) for at in self._table.by_level[level]
        )
        opening = f"The {shortfall.shift} of {say(shortfall.date)} needs {needed}{self._of_grade(level)}"
        if self._has_begun(shortfall) and not self._occasion.accepted:
            return f"{opening}, and began before the week had a roster, so nobody is planned for it."
        if able >= needed:
            cost = "move too many people or leave another gap" if self._occasion.is_repair else "leave another gap"
            return f"{opening}, and filling it from the ward would {cost}."
        if self._slots.in_notice >> slot & 1:
            return f"{opening}, has {able}, and is too near to call anyone in; pin a volunteer or book bank staff."
        return f"{opening}, and absence, rest, pins and contracts leave only {able} who may work it."

    def reasons(self, shortfalls: list[Shortfall], bank: list[BankShift], moves_nobody: bool) -> list[str]:
        if not bank:
            return []
        if moves_nobody:
            return ["This option moves nobody, and fills the gaps with bank staff."]
        if self._occasion.is_repair and not self._cover.listed(
            self._cover.counts_of(bank) + self._cover.booked - self._cover.expected
        ):
            return ["The accepted roster already called for these bank shifts."]
        levels = sorted(
            {shortfall.grade - 1 for shortfall in shortfalls if not self._has_begun(shortfall)}, reverse=True
        )
        reasons = [reason for level in levels if (reason := self._week_is_short(level))]
        worst = {(one.date, one.shift): one for one in sorted(shortfalls, key=lambda one: (one.missing, one.grade))}
        by_slot = [
            worst[slot]
            for slot in sorted(worst)
            if self._occasion.is_repair or not reasons or self._has_begun(worst[slot])
        ]
        reasons += [self._slot_is_short(shortfall) for shortfall in by_slot]
        return reasons + [
            f"The {one.shift} shift of {say(one.date)} is short although the day is not: "
            "pins, notice or bookings hold the others on their shifts."
            for one in bank
            if one.shift != "night" and (one.date, "day") not in worst
        ]
