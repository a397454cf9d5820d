"""Which options a proposal offers: different rosters in a first plan, and different people moved in a repair."""

from collections.abc import Collection

from wardrota_contracts import Option, Policy

from ..planning import Occasion, Search
from ._cover import WeekCover
from ._option import Describer
from ._problem import days_and_nights
from ._slots import Slots
from ._split import early_and_late
from ._table import Table


def _bank_needed(option: Option) -> tuple[int, int]:
    return sum(one.count for one in option.bank), sum(one.missing for one in option.shortfalls)


class Chooser:
    def __init__(self, table: Table, cover: WeekCover, policy: Policy, occasion: Occasion, slots: Slots) -> None:
        self._table, self._cover, self._policy, self._is_repair = table, cover, policy, occasion.is_repair
        self._describe = Describer(table, cover, occasion, slots).option

    def options(self, search: Search) -> list[Option]:
        if not self._table.rows:
            return [self._describe(1, [])]
        return self._repairs(search) if self._is_repair else self._fresh_options(search)

    def _patterns(self, search: Search, rosters: int, staying: Collection[str] = ()) -> list[list[int]]:
        return days_and_nights(self._table, self._cover, self._policy, staying).solve(search, rosters)

    def _split(self, search: Search, patterns: list[int], staying: Collection[str] = ()) -> list[str]:
        problem, lines = early_and_late(self._table, self._cover, self._policy, patterns, staying, self._is_repair)
        return [hers[chosen] for hers, chosen in zip(lines, problem.solve(search)[0], strict=True)]

    def _fresh_options(self, search: Search) -> list[Option]:
        options: list[Option] = []
        for patterns in self._patterns(search, self._policy.options):
            option = self._describe(len(options) + 1, self._split(search, patterns))
            if not options or all(map(int.__le__, _bank_needed(option), _bank_needed(options[0]))):
                options.append(option)
        return options

    def _repairs(self, search: Search) -> list[Option]:
        def repair(number: int, staying: Collection[str], stands_still: bool = False) -> Option:
            (patterns,) = self._patterns(search, 1, staying)
            return self._describe(number, self._split(search, patterns, staying), stands_still)

        options = [repair(1, ())]
        if not options[0].moved or self._policy.options == 1:
            return options
        standstill = repair(0, {row.id for row in self._table.rows}, stands_still=True)
        while len(options) < self._policy.options - 1:
            other = repair(len(options) + 1, {nurse for option in options for nurse in option.moved})
            if not other.moved or _bank_needed(other) > _bank_needed(standstill):
                break
            options.append(other)
        return [*options, standstill.model_copy(update={"option": len(options) + 1})]
