"""The shift scheduling instances of T. Curtois and R. Qu (University of Nottingham, 2014)."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping

from .._errors import ProblemError
from .._periods.problem import MOST_DAYS, MOST_SHIFTS, Cover, Nurse, PeriodProblem
from .._periods.rules import MOST_COST, AnyRule, Cells, Runs, Shift, Successions, Total
from .lines import Benchmark, Line

_NEEDED = ("HORIZON", "SHIFTS", "STAFF", "COVER")
_SECTIONS = (*_NEEDED, "DAYS_OFF", "SHIFT_ON_REQUESTS", "SHIFT_OFF_REQUESTS")
_LIMITS = (
    "MaxTotalMinutes, MinTotalMinutes, MaxConsecutiveShifts, MinConsecutiveShifts, MinConsecutiveDaysOff, MaxWeekends"
)


def _sections(lines: list[Line]) -> dict[str, list[Line]]:
    """Each section's lines, its heading first."""
    sections: dict[str, list[Line]] = {}
    for line in lines:
        if line.text.startswith("SECTION_"):
            name = line.known(line.text.removeprefix("SECTION_").rstrip(", \t"), "section", _SECTIONS)
            section = sections[line.new(name, "section", sections)] = []
        section.append(line)
    for name in _NEEDED:
        if name not in sections:
            raise lines[-1].error(f"the file ends without a SECTION_{name}")
        if len(sections[name]) == 1:
            raise sections[name][0].error(f"SECTION_{name} is empty")
    return {name: sections.get(name, [])[1:] for name in _SECTIONS}


def _parts(text: str) -> list[str]:
    return [part.strip() for part in text.split("|") if part.strip()]


def _shifts(lines: list[Line]) -> tuple[dict[Shift, int], Successions]:
    minutes: dict[Shift, int] = {}
    read = [(line, line.fields("ShiftID, Length in mins", ",", more=True)) for line in lines]
    codes: list[str] = []
    for line, (code, length, *followers) in read:
        if len(followers) > 1:
            raise line.error("the shifts that cannot follow must be separated by |, not by commas")
        if len(codes) == MOST_SHIFTS:
            raise line.error(f"there can be at most {MOST_SHIFTS} shifts")
        codes.append(line.new(code, "shift", codes))
        minutes[code] = line.whole(length, "the length in minutes", 0, 2880)
    forbidden: dict[Shift, Collection[Shift]] = {
        code: [line.known(one, "shift", codes) for one in _parts("".join(followers))]
        for line, (code, _, *followers) in read
    }
    return minutes, Successions(name="shifts that cannot follow", forbidden=forbidden)


def _contract(line: Line, fields: list[str], days: int, minutes: Mapping[Shift, int]) -> list[AnyRule]:
    shifts = [str(shift) for shift in minutes]
    most_minutes, least_minutes, longest, shortest, least_off, weekends = (
        line.whole(text, name) for text, name in zip(fields[1:], _LIMITS.split(", "), strict=True)
    )
    most_of: dict[str, int] = {}
    for part in _parts(fields[0]):
        code, _, most = (one.strip() for one in part.partition("="))
        most_of[line.new(line.known(code, "shift", shifts), "shift", most_of)] = line.whole(
            most, f"MaxShifts of {code}"
        )
    return [
        *(Total(name=f"MaxShifts of {code}", amounts={code: 1}, at_most=most) for code, most in most_of.items()),
        Total(name="MaxTotalMinutes", amounts=minutes, at_most=most_minutes),
        Total(name="MinTotalMinutes", amounts=minutes, at_least=least_minutes),
        Runs(name="MaxConsecutiveShifts", shifts=shifts, at_most=longest),
        Runs(name="MinConsecutiveShifts", shifts=shifts, at_least=shortest),
        Runs(name="MinConsecutiveDaysOff", shifts=[None], at_least=least_off),
        Total.of_weekends(shifts, days, name="MaxWeekends", at_most=weekends),
    ]


def _requests(
    lines: list[Line], are_for: bool, staff: Collection[str], days: int, shifts: list[str]
) -> Mapping[str, Mapping[tuple[int, Shift], int]]:
    costs: dict[str, dict[tuple[int, Shift], int]] = {name: defaultdict(int) for name in staff}
    for line in lines:
        name, day_text, code, weight_text = line.fields("EmployeeID, Day, ShiftID, Weight", ",")
        hers, day = costs[line.known(name, "employee", staff)], line.whole(day_text, "the day", 0, days - 1)
        code, weight = line.known(code, "shift", shifts), line.whole(weight_text, "the weight")
        for shift in (None, *shifts):
            if (shift == code) != are_for:
                hers[day, shift] += weight
                if hers[day, shift] > MOST_COST:
                    raise line.error(f"the weights for this day add up to more than {MOST_COST:,}")
    return costs


def _cover(lines: list[Line], days: int, shifts: list[str]) -> Iterable[Cover]:
    seen: set[tuple[int, str]] = set()
    for line in lines:
        fields = line.fields("Day, ShiftID, Requirement, Weight for under, Weight for over", ",")
        day, code = line.whole(fields[0], "the day", 0, days - 1), line.known(fields[1], "shift", shifts)
        if (day, code) in seen:
            raise line.error(f"the cover of {code} on day {day} is there twice")
        seen.add((day, code))
        wanted = line.whole(fields[2], "the requirement", 0, 10_000)
        under, over = line.whole(fields[3], "the weight for under"), line.whole(fields[4], "the weight for over")
        yield Cover(day=day, shifts=[code], ideal=wanted, ideal_weight=under, maximum=wanted, maximum_weight=over)


def read_curtois(lines: list[Line]) -> Benchmark:
    sections = _sections(lines)
    horizon, *surplus = sections["HORIZON"]
    if surplus:
        raise surplus[0].error("SECTION_HORIZON holds just one number; is a heading missing?")
    days = horizon.whole(horizon.fields("the horizon", ",")[0], "the horizon in days", 1, MOST_DAYS)
    minutes, successions = _shifts(sections["SHIFTS"])
    shifts = [str(shift) for shift in minutes]
    contracts: dict[str, list[AnyRule]] = {}
    for line in sections["STAFF"]:
        name, *fields = line.fields(f"ID, MaxShifts, {_LIMITS}", ",")
        contracts[line.new(name, "employee", contracts)] = _contract(line, fields, days, minutes)
    days_off: dict[str, dict[tuple[int, Shift], None]] = {name: {} for name in contracts}
    for line in sections["DAYS_OFF"]:
        name, *fields = line.fields("EmployeeID", ",", more=True)
        off = [line.whole(field, "a day off", 0, days - 1) for field in fields]
        days_off[line.known(name, "employee", contracts)] |= {(day, shift): None for day in off for shift in shifts}
    wanted = _requests(sections["SHIFT_ON_REQUESTS"], True, contracts, days, shifts)
    unwanted = _requests(sections["SHIFT_OFF_REQUESTS"], False, contracts, days, shifts)
    cover, nurses = list(_cover(sections["COVER"], days, shifts)), []
    for name, contract in contracts.items():
        cells = {"days off": days_off[name], "requests for a shift": wanted[name], "requests against": unwanted[name]}
        rules = [successions, *contract, *(Cells(name=title, costs=costs) for title, costs in cells.items())]
        nurses.append(Nurse(name=name, rules=rules))
    try:
        problem = PeriodProblem(days=days, shifts=shifts, nurses=nurses, cover=cover)
    except ProblemError as error:
        raise ProblemError(f"{horizon.file}: {error}") from None
    return Benchmark(problem, lambda roster: {name: list(row) for name, row in roster.items()})
