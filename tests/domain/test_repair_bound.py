"""The bound at which a thesis ward's repair stops searching. A wrong one would change its options."""

import itertools
import random

import numpy as np

from tests.support.wards import Driver, random_ward
from wardrota_domain.thesis import _problem
from wardrota_domain.thesis._bound import proven_best
from wardrota_domain.thesis._requirements import Requirements


def objective(roster, requirements):
    """Written from the problem's definition. A roster is a (pattern, cost) for each nurse."""
    misses = []
    for one in requirements.each:
        working = sum(roster[nurse][0] >> slot & 1 for nurse in one["nurses"] for slot in one["slots"])
        misses.append(max(0, one["at_least"] - working if "at_least" in one else working - one["at_most"]))
    return (
        sum(cost for _, cost in roster)
        + sum(one["weight"] * miss for one, miss in zip(requirements.each, misses, strict=True))
        + sum(group["weight"] * max(misses[at] for at in group["requirements"]) for group in requirements.groups)
    )


def test_it_is_the_least_objective_of_all_rosters():
    rng = random.Random(1)
    for _ in range(150):
        nurses = range(rng.randint(1, 4))
        patterns = [rng.sample(range(16), rng.randint(1, 4)) for _ in nurses]
        costs = [[rng.choice([0, 0, 1, 7, 30]) for _ in hers] for hers in patterns]
        requirements = Requirements(len(nurses))
        for slot in rng.sample(range(4), rng.randint(0, 4)):
            needed = [rng.randint(0, 1), rng.randint(0, 3)]
            rng.choice([requirements.add_cover, requirements.add_junior_bank])([[0], [*nurses]], slot, needed, 50, 9)
        if rng.random() < 0.5:
            requirements.add([*nurses], [0, 2], 20, at_most=1)
        rosters = list(itertools.product(*map(zip, patterns, costs)))
        least = min(objective(roster, requirements) for roster in rosters)
        best = [[pattern for pattern, _ in one] for one in rosters if objective(one, requirements) == least]
        found = proven_best([*map(np.array, patterns)], [*map(np.array, costs)], requirements)
        assert found == (least, best[0] if len(best) == 1 else None)


def test_it_gives_up_where_too_many_rosters_could_be_best():
    requirements = Requirements(40)
    requirements.add([*range(40)], [0], 1_000, at_least=20)
    assert proven_best([np.array([0, 1])] * 40, [np.array([0, 1])] * 40, requirements) is None


def test_repairs_are_the_same_without_it(monkeypatch):
    def repairs():
        ward = Driver()
        ward.feed(*random_ward(random.Random(2), ward.now, size=16, spare=5))
        ward.accept()
        for nurse, line in list(ward.best()["shifts"].items())[:5]:
            at = len(line.rstrip("-")) - 1
            ward.sick(nurse, at, at, absence=nurse)
            yield ward.proposal()["options"]

    with_it = list(repairs())
    monkeypatch.setattr(_problem, "proven_best", lambda *problem: None)
    assert with_it == list(repairs())
    assert any(len(options) == 3 for options in with_it)
