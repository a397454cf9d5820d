"""From a penalty table to options, and whether they are worth publishing."""

import zlib
from collections.abc import Collection
from dataclasses import dataclass

from wardrota_contracts import Option
from wardrota_ga import Problem, Settings, solve

from ._option import describe
from ._problem import ProblemWriter, days_and_nights
from ._records import Proposed
from ._split import early_and_late
from ._table import Table

MODEL_VERSION = 1
"""Raised whenever the same facts may give other options."""


@dataclass
class Search:
    """The seed and budget of one planning. `seconds` is a safety stop for each search in it."""

    seed: int
    effort: float = 1.0
    seconds: float | None = None
    timed_out: bool = False

    def run(self, problem: ProblemWriter, options: int = 1) -> list[list[int]]:
        settings = Settings(effort=self.effort, seconds=self.seconds)
        result = solve(Problem.from_dict(problem.as_dict()), settings, seed=self.seed, options=options)
        self.timed_out |= result.stopped_by == "time"
        return [problem.patterns_of(solution.choice) for solution in result.solutions]


def seed_for(table: Table) -> int:
    """Not from the order of events, so that the same facts always give the same options."""
    return zlib.crc32(f"{table.ward.id}/{table.week.start}".encode())


def _split(table: Table, search: Search, patterns: list[int], staying: Collection[str] = ()) -> list[str]:
    problem, lines = early_and_late(table, patterns, staying)
    return [hers[chosen] for hers, chosen in zip(lines, search.run(problem)[0], strict=True)]


def _bank_needed(option: Option) -> tuple[int, int]:
    return sum(one.count for one in option.bank), sum(one.missing for one in option.shortfalls)


def _fresh_options(table: Table, search: Search) -> list[Option]:
    options: list[Option] = []
    for patterns in search.run(days_and_nights(table), table.policy.options):
        option = describe(table, len(options) + 1, _split(table, search, patterns))
        if not options or all(map(int.__le__, _bank_needed(option), _bank_needed(options[0]))):
            options.append(option)
    return options


def _repairs(table: Table, search: Search) -> list[Option]:
    def repair(number: int, staying: Collection[str], stands_still: bool = False) -> Option:
        patterns = search.run(days_and_nights(table, staying))[0]
        return describe(table, number, _split(table, search, patterns, staying), stands_still)

    options = [repair(1, ())]
    if not options[0].moved or table.policy.options == 1:
        return options
    standstill = repair(0, {row.id for row in table.rows}, stands_still=True)
    while len(options) < table.policy.options - 1:
        other = repair(len(options) + 1, {nurse for option in options for nurse in option.moved})
        if not other.moved or _bank_needed(other) > _bank_needed(standstill):
            break
        options.append(other)
    return [*options, standstill.model_copy(update={"option": len(options) + 1})]


def plan(table: Table, search: Search) -> list[Option]:
    if not table.rows:
        return [describe(table, 1, [])]
    return _repairs(table, search) if table.is_repair else _fresh_options(table, search)


def is_unchanged(table: Table) -> bool:
    """Whether an unrequested plan would only repeat the last proposal."""
    latest = table.record.latest
    if table.mode.requested or latest is None:
        return False
    as_then = table if latest.mode == table.mode else Table(table.ward, table.week.start, table.now, latest.mode)
    return as_then.fingerprint == latest.fingerprint


def is_news(table: Table, best: Option) -> bool:
    record, cover = table.record, table.cover
    if table.mode.requested or record.is_pending or not record.accepted or not record.latest:
        return True
    return bool(
        best.changes
        or best.bank != cover.still_open(record.bank)
        or cover.surplus(best.shifts) != cover.still_open(record.surplus)
        or set(table.failed_pins) - set(record.latest.failed_pins)
    )


def proposed(table: Table, options: list[Option]) -> Proposed:
    return Proposed(
        revision=table.record.latest.revision + 1 if table.record.latest else 1,
        now=table.now,
        mode=table.mode,
        against=table.record.accepted_option,
        fingerprint=table.fingerprint,
        first_option=options[0].shifts,
        failed_pins=table.failed_pins,
    )


def is_accepted_at_once(table: Table) -> bool:
    if table.record.accepted:
        return table.policy.auto_accept != "never"
    return table.policy.auto_accept == "always" and table.mode.requested
