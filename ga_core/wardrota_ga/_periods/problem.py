"""A period's problem, checked."""

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from .._errors import ProblemError
from .rules import MOST_COST, AnyRule, Cells, Rule, Runs, Shift, Successions, Total, check_whole

MOST_DAYS = 732
MOST_SHIFTS = 62  # a day's choices are the bits of one number
MOST_CELLS = 20_000_000

Roster = Mapping[str, Sequence[Shift]]


@dataclass(frozen=True, kw_only=True, eq=False)
class Nurse:
    name: str
    rules: Sequence[AnyRule] = ()
    before: Sequence[Shift] = ()
    """What she worked up to the period. Rules read it, but what it broke costs nothing now."""
    after: Sequence[Shift] = ()
    """What she is to work from the day after the period. What it breaks by itself costs nothing either."""


@dataclass(frozen=True, kw_only=True, eq=False)
class Cover:
    """Counts the `nurses` (None: all) who work any of `shifts` on one day. Weights are for each nurse short or over."""

    day: int
    shifts: Collection[str]
    nurses: Collection[str] | None = None
    name: str = "cover"
    minimum: int = 0
    minimum_weight: int | None = None
    """None makes the minimum hard."""
    ideal: int = 0
    ideal_weight: int = 0
    maximum: int | None = None
    maximum_weight: int = 0


@dataclass(frozen=True, kw_only=True, eq=False)
class Link:
    """A rule between nurses: at most so many of these cells are worked. Each is a nurse, a day and a shift."""

    name: str
    cells: Collection[tuple[str, int, Shift]]
    at_most: int
    weight: int | None = None
    """For each cell too many. None makes it hard."""


@dataclass(frozen=True, kw_only=True, eq=False)
class PeriodProblem:
    """Each nurse is to get one of `shifts`, or a day off, on each of `days` days. Raises `ProblemError`."""

    days: int
    shifts: Sequence[str]
    nurses: Sequence[Nurse]
    cover: Sequence[Cover] = ()
    links: Sequence[Link] = ()

    def __post_init__(self) -> None:
        check_whole(self.days, "days", 1, MOST_DAYS)
        _check_names(self.shifts, "shifts", MOST_SHIFTS)
        _check_names([nurse.name for nurse in self.nurses], "nurses", MOST_CELLS // self.days // (len(self.shifts) + 1))
        choices, names = {None, *self.shifts}, {nurse.name for nurse in self.nurses}
        checked: set[int] = set()
        for nurse in self.nurses:
            _check_known([*nurse.before, *nurse.after], choices, f"nurse {nurse.name}: before and after")
            for rule in nurse.rules:
                if id(rule) not in checked:
                    checked.add(id(rule))
                    _check_rule(rule, self.days, choices, f"nurse {nurse.name}", checked)
        for at, line in enumerate(self.cover):
            _check_cover(line, self.days, choices - {None}, names, f"cover[{at}]")
        for at, link in enumerate(self.links):
            _check_link(link, self.days, choices, names, f"links[{at}]")


def _check_names(names: Sequence[str], where: str, most: int) -> None:
    if not 1 <= len(names) <= most:
        raise ProblemError(f"{where}: there must be 1 to {most:,}, not {len(names):,}")
    for name, count in Counter(names).items():
        if not isinstance(name, str) or count > 1:
            raise ProblemError(f"{where}: {name!r} is {'there twice' if count > 1 else 'not text'}")


def _check_known(used: Iterable[Shift], known: Collection[Shift], where: str) -> None:
    if isinstance(used, str):
        raise ProblemError(f"{where}: must be a list or set, not the text {used!r}")
    for one in used:
        if one not in known:
            raise ProblemError(f"{where}: {one!r} is unknown")


def _check_rule(rule: AnyRule, days: int, choices: set[Shift], nurse: str, checked: set[int]) -> None:
    """`checked` has the ids of what rules share, such as a day's amounts."""
    if not isinstance(rule, Rule | Total | Cells):
        raise ProblemError(f"{nurse}: rules: {rule!r:.40} is not a Rule, a Total or Cells")
    where = f"{nurse}: {rule.name}"
    if isinstance(rule, Runs):
        _check_known(rule.shifts, choices, f"{where}: shifts")
    elif isinstance(rule, Successions):
        _check_known(set(rule.forbidden).union(*rule.forbidden.values()), choices, f"{where}: forbidden")
    elif isinstance(rule, Total):
        if not isinstance(rule.amounts, Mapping) and len(rule.amounts) != days:
            raise ProblemError(f"{where}: amounts: has {len(rule.amounts)} days, and the period has {days}")
        for amounts in [rule.amounts] if isinstance(rule.amounts, Mapping) else rule.amounts:
            if id(amounts) not in checked:
                checked.add(id(amounts))
                _check_known(amounts, choices, f"{where}: amounts")
                for amount in amounts.values():
                    check_whole(amount, f"{where}: amounts", 0, 10_000)
        for day in rule.once_on:
            check_whole(day, f"{where}: once_on", 0, days - 1)
    elif isinstance(rule, Cells):
        _check_known({shift for _, shift in rule.costs}, choices, f"{where}: shift")
        for day in {day for day, _ in rule.costs}:
            check_whole(day, f"{where}: day", 0, days - 1)
        for cost in set(rule.costs.values()) - {None}:
            check_whole(cost, f"{where}: cost", -MOST_COST)


def _check_cover(line: Cover, days: int, shifts: set[Shift], nurses: Collection[str], where: str) -> None:
    check_whole(line.day, f"{where}.day", 0, days - 1)
    _check_known(line.shifts, shifts, f"{where}.shifts")
    _check_known(line.nurses or (), nurses, f"{where}.nurses")
    for field in ("minimum", "minimum_weight", "ideal", "ideal_weight", "maximum", "maximum_weight"):
        if getattr(line, field) is not None or field not in ("minimum_weight", "maximum"):
            check_whole(getattr(line, field), f"{where}.{field}")


def _check_link(link: Link, days: int, choices: set[Shift], nurses: Collection[str], where: str) -> None:
    if not link.cells:
        raise ProblemError(f"{where}.cells: must not be empty")
    for nurse, day, shift in link.cells:
        _check_known([nurse], nurses, f"{where}.cells: nurse")
        check_whole(day, f"{where}.cells: day", 0, days - 1)
        _check_known([shift], choices, f"{where}.cells: shift")
    check_whole(link.at_most, f"{where}.at_most")
    check_whole(link.weight or 0, f"{where}.weight")


def check_roster(problem: PeriodProblem, roster: Roster, where: str) -> None:
    _check_known(roster, {nurse.name for nurse in problem.nurses}, where)
    for nurse in problem.nurses:
        if len(row := roster.get(nurse.name, ())) != problem.days:
            raise ProblemError(f"{where}: {nurse.name} has {len(row)} days, and the period has {problem.days}")
        _check_known(row, {None, *problem.shifts}, f"{where}: {nurse.name}")
