"""The thesis's third step: days become early and late. It is the same kind of problem, with those as its 14 slots."""

import itertools
from collections.abc import Collection

from wardrota_contracts import Policy

from ._cover import WeekCover
from ._patterns import bits, sketch
from ._penalties import wish_cost
from ._problem import ProblemWriter
from ._row import NurseRow
from ._table import Table

TIE = 8  # every cost is times this, so that sharing spare nurses between early and late only breaks ties


def _lines(row: NurseRow, pattern: int, stays: bool) -> list[str]:
    def choices(day: int, letter: str) -> str:
        if letter != "D":
            return letter
        kept = row.duty.usual[day] if stays and row.duty.usual[day] in "EL" else "EL"
        return row.fixed_shifts.get(day, kept)

    lines = map("".join, itertools.product(*itertools.starmap(choices, enumerate(sketch(pattern)))))
    rested = [line for line in lines if not row.allowed.lines or row.allowed.lines.has(line)]
    return _lines(row, pattern, stays=False) if stays and not rested else rested


def flips(row: NurseRow, line: str) -> int:
    """Accepted shifts that the split turned from early to late, or back."""
    pairs = enumerate(zip(row.duty.usual, line, strict=True))
    return sum(before + after in ("EL", "LE") and day not in row.fixed_shifts for day, (before, after) in pairs)


def _slots(line: str) -> int:
    return bits(day + 7 * (letter == "L") for day, letter in enumerate(line) if letter in "EL")


def early_and_late(
    table: Table, cover: WeekCover, policy: Policy, patterns: list[int], staying: Collection[str], is_repair: bool
) -> tuple[ProblemWriter, list[dict[int, str]]]:
    """The problem, and for each nurse the line behind each of her patterns."""
    problem = ProblemWriter()
    # Each rank outweighs whatever the next can gain from the few flips that mend one shift.
    most_teams = max(len(row.terms.teams) for row in table.rows)
    comfort = 4 * TIE * (2 * policy.quick_return_cost + max(policy.wish_costs) + most_teams * policy.team_weight) + 1
    person_weight, flip_weight = comfort, 2 * comfort
    seniority_weight = 8 * (flip_weight + person_weight)
    bank_weight = (cover.levels + 1) * seniority_weight

    lines = []
    for row, pattern in zip(table.rows, patterns, strict=True):
        hers = {_slots(line): line for line in _lines(row, pattern, row.id in staying)}
        wishes = [
            (day, shift[0].upper(), wish_cost(policy, strength))
            for (day, shift), strength in row.tastes.wishes.items()
            if shift in ("early", "late")
        ]
        edges = row.duty.limits.edges
        is_undisturbed = not row.moves_her[row.place_of(pattern)]
        turned = {line: flips(row, line) * is_repair for line in hers.values()}
        costs = [
            TIE * policy.quick_return_cost * (edges.before + line + edges.after).count("LE")
            + TIE * sum(cost for day, letter, cost in wishes if line[day] == letter)
            + flip_weight * turned[line]
            + person_weight * bool(turned[line] and is_undisturbed)
            for line in hers.values()
        ]
        problem.add_nurse(row.grade, list(hers), costs)
        lines.append(hers)

    needed, unbooked = (cover.demand - cover.expected).tolist(), (cover.demand - cover.booked).tolist()
    for day, shift in itertools.product(range(7), range(2)):
        if cover.is_open[day, shift]:
            problem.require_junior_bank(
                table.by_level, day + 7 * shift, needed[day][shift], bank_weight, seniority_weight
            )
            if unbooked[day] != needed[day]:  # saving an agreed bank shift is worth a wish, but not a flip
                problem.require_cover(table.by_level, day + 7 * shift, unbooked[day][shift], comfort // 2)
            for team in table.teams.values():
                problem.require(team, [day + 7 * shift], TIE * policy.team_weight, at_least=1)
            spare = sum(pattern >> day & 1 for pattern in patterns) - needed[day][0][-1] - needed[day][1][-1]
            if spare > 1:
                problem.require(
                    table.by_level[-1], [day + 7 * shift], 1, at_least=max(0, needed[day][shift][-1] + spare // 2)
                )
    return problem, lines
