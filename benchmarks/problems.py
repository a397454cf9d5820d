"""Made-up problem files in the families that the engine is measured on."""

import itertools
import random

KINDS = ("loose", "normal", "tight", "swing", "short")
CONTRACTS = [(5, 4)] * 11 + [(4, 3)] * 4 + [(3, 3)] * 2 + [(3, 2), (2, 2), (1, 1)]
SPARE_DAYS = {"loose": (0.08, 0.14), "normal": (0.03, 0.07), "tight": (0, 0.01), "swing": (0, 0.04)}
# Each nurse's grade, her days or nights a week, and the side that she dislikes (0 for days).
APPENDIX_A = [
    *[(1, 5, 4, 1), (1, 5, 4, 1), (1, 4, 3, None), (1, 5, 4, None), (1, 4, 3, None), (1, 3, 3, 0), (1, 4, 3, 0)],
    *[(1, 3, 3, None), (2, 4, 3, None), (2, 5, 4, None), (2, 5, 4, 0), (2, 5, 4, None), (2, 5, 4, None)],
    *[(3, 5, 4, None)] * 6,
    *[(3, 3, 2, None), (3, 5, 4, 1)],
]


def _runs(days):
    return sum(1 for day in days if day - 1 not in days)


def _row(rng):
    """One nurse's {pattern: cost}, and the shifts she gives on either side."""
    due = rng.choice(CONTRACTS)
    if rng.random() < 0.06:
        return {"0" * 14: 0}, (0, 0)
    disliked = rng.choice([None, None, None, 1, 1, 0])
    wishes = {rng.randrange(14): rng.randint(1, 4) for _ in range(rng.choice([0, 1, 2, 2, 3, 4, 5]))}
    run_in, after_night = rng.choice([0, 0, 0, 1, 2, 3, 4, 5]), rng.random() < 0.1
    row = _penalties(due, disliked, wishes, run_in, after_night)
    least, debt = min(row.values()), rng.choice([0, 0, 0, 0, 3, 4, 6, 9])
    return {pattern: min(100, cost + (cost - least) * debt // 5) for pattern, cost in row.items()}, due


def _penalties(due, disliked, wishes, run_in=0, after_night=False):
    row = {}
    for side in (0, 1):
        for days in itertools.combinations(range(7), due[side]):
            opening = next(day for day in range(8) if day not in days)
            if run_in + opening > 7 or (after_night and side == 0 and 0 in days):
                continue
            slots = {day + 7 * side for day in days}
            cost = _runs(days) * (1 + sum(wishes.get(slot, 0) for slot in slots)) - 1 + 12 * (side == disliked)
            row["".join("01"[slot in slots] for slot in range(14))] = cost
    return row


def _assemble(rows, grades, requirements, groups):
    index = {pattern: at for at, pattern in enumerate(dict.fromkeys(p for row in rows for p in row))}
    nurses = [
        {"grade": grade, "patterns": [index[pattern] for pattern in row], "costs": list(row.values())}
        for grade, row in zip(grades, rows, strict=True)
    ]
    return {"patterns": list(index), "nurses": nurses, "requirements": requirements, "groups": groups}


def _day_demand(rng, kind, capacity, size):
    if kind == "short":
        total = round(capacity) + rng.randint(1, max(3, size // 10))
    else:
        total = int(capacity * (1 - rng.uniform(*SPARE_DAYS[kind])))
    demand = [total // 7 + (day < total % 7) for day in range(7)]
    rng.shuffle(demand)
    for _ in range(size // 5 if kind == "swing" else 0):
        giver, taker = rng.sample(range(7), 2)
        demand[giver] -= 1
        demand[taker] += 1
    return demand


def ward(kind, size, seed, teams=False):
    """A week of three grades, with demand set from what the contracts give."""
    rng = random.Random(f"{kind}/{size}/{seed}/{teams}")
    rows, dues = zip(*(_row(rng) for _ in range(size)), strict=True)
    levels = [size // 3, size * 7 // 12, size]
    grades = [1 + sum(nurse >= level for level in levels) for nurse in range(size)]
    nights = [max(1, round(size / 24)), max(1, round(size / 17)), max(2, round(size / 10))]
    requirements = []
    for level, count in enumerate(levels):
        capacity = sum(days for days, _ in dues[:count]) - 7 * nights[level] * 1.25
        if level == 2:
            days = _day_demand(rng, kind, capacity, size)
        else:
            days = [max(1, int(capacity * rng.uniform(0.75, 0.95) / 7))] * 7
        for slot, least in enumerate(days + [nights[level]] * 7):
            weight = 0 if level == 2 else 2000
            requirements.append({"nurses": list(range(count)), "slots": [slot], "at_least": least, "weight": weight})
    groups = [{"requirements": [slot, slot + 14, slot + 28], "weight": 10000} for slot in range(14)]
    if teams:
        for day in (0, 6):
            requirements.append({"nurses": [0, 1], "slots": [day, day + 7], "at_most": 1, "weight": 5000})
        for team, slot in itertools.product(range(3), range(14)):
            members = list(range(team, size, 3))
            requirements.append({"nurses": members, "slots": [slot], "at_least": 2 if slot < 7 else 1, "weight": 5})
    return _assemble(rows, grades, requirements, groups)


def thesis_week(kind, seed):
    """The staff of appendix A of Aickelin (1996), with made-up wishes and absences, and demand as in its 5.1."""
    rng = random.Random(f"thesis/{kind}/{seed}")
    staff = APPENDIX_A + [(3, 5, 4, None)] * (kind == "restrictive")
    away = rng.sample(range(len(staff)), 4 if kind == "restrictive" else 3)
    rows = []
    for nurse, (_, days, nights, disliked) in enumerate(staff):
        wishes = {rng.randrange(14): rng.choice([1, 1, 1, 2, 2, 3, 4]) for _ in range(rng.choice([0, 1, 1, 2, 3, 4]))}
        rows.append({"0" * 14: 0} if nurse in away else _penalties((days, nights), disliked, wishes))
    swings = [rng.choice([-1, 0, 1]) * (kind == "fluctuating") for _ in range(14)]
    demand = [
        [2] * 7 + [1] * 7,
        [4] * 7 + [1] * 7,
        [least + swing for least, swing in zip([9] * 7 + [2] * 7, swings, strict=True)],
    ]
    grades = [grade for grade, *_ in staff]
    requirements = [
        {
            "nurses": list(range(sum(grade <= level for grade in grades))),
            "slots": [slot],
            "at_least": least,
            "weight": 2000,
        }
        for level, by_slot in enumerate(demand, 1)
        for slot, least in enumerate(by_slot)
    ]
    return _assemble(rows, grades, requirements, [])


def three_shifts(seed, size=25):
    """Early, late and night as 21 slots, with thousands of patterns a nurse, after the manner of NSPLib."""
    rng = random.Random(f"three/{seed}")
    fewest, most = rng.choice([(5, 5), (4, 6), (4, 5)])
    weeks = [
        week
        for week in itertools.product(range(4), repeat=7)
        if fewest <= sum(shift < 3 for shift in week) <= most
        and not any(after < before < 3 for before, after in itertools.pairwise(week))
    ]
    patterns = ["".join(("100", "010", "001", "000")[shift] for shift in week) for week in weeks]
    rows = []
    for _ in range(size):
        dislike = [[rng.randint(1, 4) for _ in range(4)] for _ in range(7)]
        costs = (sum(dislike[day][shift] for day, shift in enumerate(week)) for week in weeks)
        rows.append(dict(zip(patterns, costs, strict=True)))
    slots = rng.choices(range(21), [rng.uniform(0.3, 1) for _ in range(21)], k=int(size * rng.uniform(2, 4.5)))
    requirements = [
        {"nurses": list(range(size)), "slots": [slot], "at_least": slots.count(slot), "weight": 100}
        for slot in sorted(set(slots))
    ]
    return _assemble(rows, [1] * size, requirements, [])


def suite(seed):
    """Yield (name, problem) for every family."""
    for family, size, each in (("ward", 24, 10), ("teams", 24, 4), ("large", 60, 2), ("large", 240, 1)):
        for kind, number in itertools.product(KINDS, range(1, each + 1)):
            yield f"{family}-{size}-{kind}-{number}", ward(kind, size, f"{seed}/{number}", teams=family == "teams")
    for number in range(1, 9):
        yield f"shifts-25-{number}", three_shifts(f"{seed}/{number}")
