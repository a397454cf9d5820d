"""Which options a proposal offers: different rosters in a first plan, and different people moved in a repair."""

from collections.abc import Collection

from wardrota_contracts import Option, Policy
from wardrota_ga import ProblemError

from ..planning import Occasion, Search
from ._cover import WeekCover
from ._evenness import unevenness
from ._option import Describer
from ._problem import DaysAndNights, ProblemWriter
from ._slots import Slots
from ._split import EarlyAndLate
from ._table import Table
from ._terms import contract_of


def _bank_needed(option: Option) -> tuple[int, int]:
    return sum(one.count for one in option.bank), sum(one.missing for one in option.shortfalls)


class Chooser:
    def __init__(self, table: Table, cover: WeekCover, policy: Policy, occasion: Occasion, slots: Slots) -> None:
        self._table, self._cover, self._policy, self._is_repair = table, cover, policy, occasion.is_repair
        self._early_and_late = EarlyAndLate(table, cover, policy, occasion.is_repair)
        self._describe = Describer(table, cover, occasion, slots).option

    def options(self, search: Search) -> list[Option]:
        if not self._table.rows:
            return [self._describe(1, [])]
        return self._repairs(search) if self._is_repair else self._fresh_options(search)

    def _evener_options(self, search: Search, problem: ProblemWriter) -> list[Option]:
        """Searches again with ties broken. That is harder, so the result counts only if it is no worse."""
        to_match, ties = problem.best_objective, []
        usual_nights = sum(row.borne.nights for row in self._table.rows) // len(self._table.rows)
        for row in self._table.rows:
            contract = contract_of(row.terms)
            ties.append(
                unevenness(
                    row.allowed.patterns, row.borne, usual_nights, max(contract.days, contract.nights), self._cover.week
                ).tolist()
            )
        problem.break_ties(ties)
        try:
            rosters = problem.solve(search, self._policy.options)
        except ProblemError:  # the policy's weights leave no room for finer costs
            return []
        return self._described(search, rosters) if problem.best_objective <= to_match else []

    def _fresh_options(self, search: Search) -> list[Option]:
        problem = DaysAndNights(self._table, self._cover, self._policy).problem()
        options = self._described(search, problem.solve(search, self._policy.options))
        has_history = any(any(row.borne) for row in self._table.rows)
        evener = self._evener_options(search, problem) if search.evens_out and has_history else []
        return evener if evener and _bank_needed(evener[0]) <= _bank_needed(options[0]) else options

    def _described(self, search: Search, rosters: list[list[int]]) -> list[Option]:
        options: list[Option] = []
        for patterns in rosters:
            option = self._describe(len(options) + 1, self._early_and_late.lines(search, patterns))
            if not options or all(map(int.__le__, _bank_needed(option), _bank_needed(options[0]))):
                options.append(option)
        return options

    def _repairs(self, search: Search) -> list[Option]:
        days_and_nights = DaysAndNights(self._table, self._cover, self._policy)

        def repair(number: int, staying: Collection[str], stands_still: bool = False) -> Option:
            patterns = days_and_nights.problem(staying).repair(search)
            return self._describe(number, self._early_and_late.lines(search, patterns, staying), stands_still)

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
