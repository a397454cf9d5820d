"""The Second International Nurse Rostering Competition (S. Ceschia and others, arXiv:1501.04177), all weeks at once.

A nurse counts for one skill, so each pair of a shift type and a skill is a shift of the problem.
"""

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace

from .._errors import ProblemError
from .._periods.problem import MOST_DAYS, MOST_SHIFTS, Cover, Nurse, PeriodProblem
from .._periods.rules import AnyRule, Cells, Runs, Shift, Successions, Total, WholeWeekends
from .lines import Benchmark, Line

_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_SHORT_OF_OPTIMAL = _RUN_OF_DAYS = _HALF_WEEKEND = _WEEKEND = 30
_RUN_OF_A_SHIFT, _REQUEST, _ASSIGNMENT = 15, 10, 20

Limits = tuple[int, int]


class _Reader:
    def __init__(self, lines: list[Line]) -> None:
        self._lines, self._at = lines, 0

    def take(self, what: str) -> Line:
        if self._at == len(self._lines):
            raise self._lines[-1].error(f"the file ends before {what}")
        self._at += 1
        line = self._lines[self._at - 1]
        return replace(line, text=re.sub(r"\([^()]*\)", lambda pair: "".join(pair[0].split()), line.text))

    def heading(self, name: str) -> tuple[Line, str]:
        """The line, and what follows its equals sign."""
        line = self.take(name)
        title, _, value = line.text.partition("=")
        if title.strip() != name:
            raise line.error(f"{name} should come here, not {line.text!r:.40}; is a count above wrong?")
        return line, value.strip()

    def counted(self, name: str, least: int = 1) -> Iterator[Line]:
        heading, value = self.heading(name)
        count = heading.whole(value, name, least, 100_000)
        for at in range(count):
            line = self.take(f"entry {at + 1} of {name}")
            if "=" in line.text or line.text == "FORBIDDEN_SHIFT_TYPES_SUCCESSIONS":
                raise heading.error(f"{name} says {count}, but {at} follow")
            yield line

    def until(self, name: str | None) -> Iterator[Line]:
        while self._at < len(self._lines) and self._lines[self._at].text.partition("=")[0].strip() != name:
            yield self.take("")

    def end(self) -> None:
        for line in self.until(None):
            raise line.error("is more than the count above announces")


def _limits(line: Line, text: str, what: str) -> Limits:
    if not (pair := re.fullmatch(r"\(([^,]*),([^,]*)\)", text)):
        raise line.error(f"{what} must look like (2,5), not {text!r:.40}")
    least, most = (line.whole(one, what, 0, 10_000) for one in pair.groups())
    if least > most:
        raise line.error(f"{what}: the first number of {text} is above the second")
    return least, most


def _listed(line: Line, fields: Sequence[str], what: str, known: Collection[str]) -> list[str]:
    """A count, and that many names."""
    if line.whole(fields[0], f"the number of {what}s") != len(fields) - 1:
        raise line.error(f"announces {fields[0]} {what}s, and lists {len(fields) - 1}")
    return [line.known(name, what, known) for name in fields[1:]]


@dataclass(frozen=True)
class _Contract:
    assignments: Limits
    working_days: Limits
    days_off: Limits
    weekends: int
    has_whole_weekends: bool


@dataclass
class _Scenario:
    name: str
    weeks: int
    skills: list[str] = field(default_factory=list)
    runs: dict[str, Limits] = field(default_factory=dict)
    forbidden: dict[str, list[str]] = field(default_factory=dict)
    nurses: dict[str, tuple[_Contract, list[str]]] = field(default_factory=dict)

    def shifts(self, *types: str) -> list[str]:
        return [f"{one} {skill}" for one in types for skill in self.skills]

    def check_name(self, line: Line, name: str) -> None:
        if name != self.name:
            raise line.error(f"belongs to the scenario {name!r:.40}, not to {self.name!r:.40}")


def _read_contract(line: Line, fields: list[str]) -> _Contract:
    return _Contract(
        _limits(line, fields[0], "the assignments"),
        _limits(line, fields[1], "the consecutive working days"),
        _limits(line, fields[2], "the consecutive days off"),
        line.whole(fields[3], "the working weekends"),
        bool(line.whole(fields[4], "complete weekends", 0, 1)),
    )


def _read_scenario(reader: _Reader) -> _Scenario:
    name, (line, weeks) = reader.heading("SCENARIO")[1], reader.heading("WEEKS")
    scenario = _Scenario(name, line.whole(weeks, "WEEKS", 1, MOST_DAYS // 7))
    for line in reader.counted("SKILLS"):
        scenario.skills.append(line.new(line.fields("the skill")[0], "skill", scenario.skills))
    for line in reader.counted("SHIFT_TYPES"):
        shift, limits = line.fields("the shift type, its consecutive assignments")
        if shift in ("None", "Any"):
            raise line.error(f"a shift type cannot be called {shift}")
        scenario.runs[line.new(shift, "shift type", scenario.runs)] = _limits(line, limits, "the assignments")
        if len(scenario.runs) * len(scenario.skills) > MOST_SHIFTS:
            raise line.error(f"shift types times skills can be at most {MOST_SHIFTS}")
    reader.heading("FORBIDDEN_SHIFT_TYPES_SUCCESSIONS")
    for line in reader.until("CONTRACTS"):
        shift, *followers = line.fields("the shift type, the number that cannot follow", more=True)
        line.new(line.known(shift, "shift type", scenario.runs), "shift type", scenario.forbidden)
        scenario.forbidden[shift] = _listed(line, followers, "shift type", scenario.runs)
    contracts: dict[str, _Contract] = {}
    for line in reader.counted("CONTRACTS"):
        name, *fields = line.fields("name, assignments, working days, days off, working weekends, complete weekends")
        contracts[line.new(name, "contract", contracts)] = _read_contract(line, fields)
    for line in reader.counted("NURSES"):
        name, contract, *skills = line.fields("name, contract, the number of skills", more=True)
        terms = contracts[line.known(contract, "contract", contracts)], _listed(line, skills, "skill", scenario.skills)
        scenario.nurses[line.new(name, "nurse", scenario.nurses)] = terms
    reader.end()
    return scenario


@dataclass(frozen=True)
class _History:
    assignments: int
    weekends: int
    before: list[Shift]


def _days_before(line: Line, scenario: _Scenario, last: str, counts: Sequence[str]) -> list[Shift]:
    """Days that have the runs which a history gives as numbers. Each run starts after a day that is not part of it."""
    same, working, off = (line.whole(text, "a number of consecutive days", 0, MOST_DAYS) for text in counts)
    if last == "None":
        if same or working:
            raise line.error("has consecutive working days, but no last shift")
        return [scenario.shifts(*scenario.runs)[0], *[None] * off] if off else []
    line.known(last, "shift type", scenario.runs)
    others = scenario.shifts(*(one for one in scenario.runs if one != last))
    if off or not 1 <= same <= working or (same < working and not others):
        raise line.error(f"{same} days of {last}, {working} working days and {off} days off do not fit together")
    return [None, *others[:1] * (working - same), *scenario.shifts(last)[:1] * same]


def _read_history(reader: _Reader, scenario: _Scenario) -> tuple[int, dict[str, _History]]:
    """The weeks that have passed, and each nurse's history."""
    reader.heading("HISTORY")
    line = reader.take("the week and the scenario")
    week, name = line.fields("the week, the scenario")
    scenario.check_name(line, name)
    passed, histories = line.whole(week, "the week", 0, scenario.weeks - 1), dict[str, _History]()
    line, _ = reader.heading("NURSE_HISTORY")
    for line in reader.until(None):
        columns = "nurse, assignments, weekends, last shift, days of that shift, working days, days off"
        name, assignments, weekends, last, *counts = line.fields(columns)
        histories[line.new(line.known(name, "nurse", scenario.nurses), "nurse", histories)] = _History(
            line.whole(assignments, "the assignments", 0, MOST_DAYS),
            line.whole(weekends, "the weekends", 0, MOST_DAYS),
            _days_before(line, scenario, last, counts),
        )
    for name in scenario.nurses:
        if name not in histories:
            raise line.error(f"the file ends without the history of {name!r:.40}")
    return passed, histories


def _read_week(
    reader: _Reader, scenario: _Scenario, monday: int, requests: dict[str, dict[tuple[int, Shift], int]]
) -> list[Cover]:
    reader.heading("WEEK_DATA")
    line = reader.take("the scenario")
    scenario.check_name(line, line.text)
    reader.heading("REQUIREMENTS")
    cover, seen = [], set[str]()
    for line in reader.until("SHIFT_OFF_REQUESTS"):
        shift, skill, *days = line.fields(f"shift type, skill, {', '.join(_WEEKDAYS)}")
        code = f"{line.known(shift, 'shift type', scenario.runs)} {line.known(skill, 'skill', scenario.skills)}"
        seen.add(line.new(code, "requirement", seen))
        for day, text in enumerate(days):
            least, optimal = _limits(line, text, f"the requirement for {_WEEKDAYS[day]}")
            ideal = {"ideal": optimal, "ideal_weight": _SHORT_OF_OPTIMAL}
            cover.append(Cover(day=monday + day, shifts=[code], minimum=least, **ideal))  # type: ignore[arg-type]
    for line in reader.counted("SHIFT_OFF_REQUESTS", 0):
        name, shift, weekday = line.fields("nurse, shift type or Any, weekday")
        types = scenario.runs if shift == "Any" else [line.known(shift, "shift type", scenario.runs)]
        day = monday + _WEEKDAYS.index(line.known(weekday, "weekday", _WEEKDAYS))
        requests[line.known(name, "nurse", requests)] |= {(day, code): _REQUEST for code in scenario.shifts(*types)}
    reader.end()
    return cover


def _rules_of(scenario: _Scenario, name: str, history: _History, days: int) -> Iterator[AnyRule]:
    (contract, skills), shifts = scenario.nurses[name], scenario.shifts(*scenario.runs)
    forbidden: dict[Shift, Collection[Shift]] = {
        code: scenario.shifts(*followers)
        for shift, followers in scenario.forbidden.items()
        for code in scenario.shifts(shift)
    }
    yield Successions(name="forbidden successions", forbidden=forbidden)
    yield Total(name="skills", amounts={code: 1 for code in shifts if code.split()[1] not in skills}, at_most=0)
    runs: list[tuple[str, Collection[Shift], Limits, int]] = [
        *(("runs of one shift type", scenario.shifts(one), its, _RUN_OF_A_SHIFT) for one, its in scenario.runs.items()),
        ("runs of working days", shifts, contract.working_days, _RUN_OF_DAYS),
        ("runs of days off", [None], contract.days_off, _RUN_OF_DAYS),
    ]
    for title, counted, (least, most), weight in runs:
        yield Runs(name=title, shifts=counted, at_least=least, at_most=most, weight=weight)
    if contract.has_whole_weekends:
        yield WholeWeekends(name="half-worked weekends", weight=_HALF_WEEKEND)
    least, most = (limit - history.assignments for limit in contract.assignments)
    assignments = Total(name="total assignments", amounts=dict.fromkeys(shifts, 1))
    yield replace(assignments, cost=lambda count: _ASSIGNMENT * max(0, least - count, count - most))
    weekends, left = (
        Total.of_weekends(shifts, days, name="working weekends", at_most=0),
        contract.weekends - history.weekends,
    )
    yield replace(weekends, at_most=None, cost=lambda count: _WEEKEND * max(0, count - left))


def read_inrc2(scenario_lines: list[Line], history_lines: list[Line], weeks: Sequence[list[Line]]) -> Benchmark:
    scenario = _read_scenario(_Reader(scenario_lines))
    passed, histories = _read_history(_Reader(history_lines), scenario)
    if len(weeks) != scenario.weeks - passed:
        raise scenario_lines[1].error(f"needs {scenario.weeks - passed} files of week data, and got {len(weeks)}")
    requests: dict[str, dict[tuple[int, Shift], int]] = {name: {} for name in scenario.nurses}
    cover = [one for at, lines in enumerate(weeks) for one in _read_week(_Reader(lines), scenario, 7 * at, requests)]
    days, nurses = 7 * len(weeks), []
    for name in scenario.nurses:
        rules = [*_rules_of(scenario, name, histories[name], days), Cells(name="requests", costs=requests[name])]
        nurses.append(Nurse(name=name, rules=rules, before=histories[name].before))
    try:
        problem = PeriodProblem(days=days, shifts=scenario.shifts(*scenario.runs), nurses=nurses, cover=cover)
    except ProblemError as error:
        raise ProblemError(f"{scenario_lines[0].file}: {error}") from None
    return Benchmark(
        problem, lambda roster: {name: [one and one.split() for one in row] for name, row in roster.items()}
    )
