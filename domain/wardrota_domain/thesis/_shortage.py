"""Why bank staff are needed, in the ward's words."""

from wardrota_contracts import BankShift, Shortfall

from ..planning import Capacity, Occasion
from ..ward import say
from ..words import N_, _, ngettext
from ._cover import WeekCover
from ._patterns import DAYS, NIGHTS, bits, count
from ._slots import Slots
from ._table import Table


def _say_both(days: int, nights: int) -> str:
    return _("{days} day and {nights} night shifts", days=days, nights=nights)


def _say_needed(amount: str, count: int, has_begun: bool) -> str:
    if has_begun:
        return ngettext("{amount} is still needed", "{amount} are still needed", count, amount=amount)
    return ngettext("{amount} is needed", "{amount} are needed", count, amount=amount)


class Shortage:
    def __init__(self, table: Table, cover: WeekCover, occasion: Occasion, slots: Slots) -> None:
        self._table, self._cover, self._occasion, self._slots = table, cover, occasion, slots

    def _of_grade(self, amount: str, level: int) -> str:
        if level == self._cover.levels - 1:
            return amount
        if level == 0:
            return _("{amount} of grade 1", amount=amount)
        return _("{amount} of grade {grade} or better", amount=amount, grade=level + 1)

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
        most_nights, has_begun = max(days_beside), len(ahead) < 14
        givers = _("the nurses' remaining shifts") if self._occasion.is_repair else _("the contracts")
        if most_nights < nights:
            amount = self._of_grade(ngettext("{count} night shift", "{count} night shifts", nights), level)
            need = _say_needed(amount, nights, has_begun)
            reason = _("{words}, and {other} give at most {most}.", words=need, other=givers, most=most_nights)
            if days_beside[most_nights] >= days:
                return reason
            beside = ngettext(
                "{count} day shift is needed too, and beside those nights they give {most}.",
                "{count} day shifts are needed too, and beside those nights they give {most}.",
                days,
                most=days_beside[most_nights],
            )
            return f"{reason} {beside}"
        if days_beside[nights] < days:
            amount = self._of_grade(_say_both(days, nights), level)
            return ngettext(
                "{words}, and {other} give at most {count} day beside those nights.",
                "{words}, and {other} give at most {count} days beside those nights.",
                days_beside[nights],
                words=_say_needed(amount, days + nights, has_begun),
                other=givers,
            )
        return None

    def capacity(self) -> list[Capacity]:
        short = filter(None, map(self._week_is_short, reversed(range(self._cover.levels))))
        needed = self._cover.needed_beside(self._cover.booked)[:, -1]
        amount = _say_both(needed[:7].sum(), needed[7:].sum())
        enough = _("The contracts can give the {amount} that are needed.", amount=amount)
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
        text = (
            N_("The night of {day} needs {amount}")
            if shortfall.shift == "night"
            else N_("The day of {day} needs {amount}")
        )
        opening = _(text, day=say(shortfall.date), amount=self._of_grade(str(needed), level))
        if self._has_begun(shortfall) and not self._occasion.accepted:
            text = N_("{words}, and began before the week had a roster, so nobody is planned for it.")
        elif able >= needed and self._occasion.is_repair:
            text = N_("{words}, and filling it from the ward would move too many people or leave another gap.")
        elif able >= needed:
            text = N_("{words}, and filling it from the ward would leave another gap.")
        elif self._slots.in_notice >> slot & 1:
            text = N_("{words}, has {able}, and is too near to call anyone in; pin a volunteer or book bank staff.")
        else:
            text = N_("{words}, and absence, rest, pins and contracts leave only {able} who may work it.")
        return _(text, words=opening, able=able)

    def reasons(self, shortfalls: list[Shortfall], bank: list[BankShift], moves_nobody: bool) -> list[str]:
        if not bank:
            return []
        if moves_nobody:
            return [_("This option moves nobody, and fills the gaps with bank staff.")]
        if self._occasion.is_repair and not self._cover.listed(
            self._cover.counts_of(bank) + self._cover.booked - self._cover.expected
        ):
            return [_("The accepted roster already called for these bank shifts.")]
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
            _(
                "The {shifts} shift of {day} is short although the day is not: "
                "pins, notice or bookings hold the others on their shifts.",
                shifts=_(one.shift),
                day=say(one.date),
            )
            for one in bank
            if one.shift != "night" and (one.date, "day") not in worst
        ]
