"""Large graphs, which are built in another way than small ones; and those that are too large."""

from dataclasses import astuple

import numpy as np
import pytest

import wardrota_ga as ga
from wardrota_ga._periods import kept_graphs, machines
from wardrota_ga._periods.steps import StepTables
from wardrota_ga._periods.stopping import go_on

DAYS, SHIFTS = 12, ["E", "L", "N"]
RULES = [
    ga.Runs(name="work", shifts=SHIFTS, at_least=2, at_most=5),
    ga.Successions(name="rest", forbidden={"N": ["E", "L"]}),
    ga.WholeWeekends(name="weekends", weight=7),
    *(ga.Runs(name=code, shifts=[code], at_least=2, at_most=3, weight=3) for code in SHIFTS),
]
NURSES = [ga.Nurse(name="a", rules=RULES, before=["N"]), ga.Nurse(name="b", rules=RULES, after=["E"])]


def built():
    rules = machines.WorkedYesterday(name="", days=frozenset([6])), *RULES
    return astuple(machines.build_graph(rules, StepTables(DAYS, (None, *SHIFTS)), NURSES, go_on))


@pytest.mark.parametrize("do_hashes_collide", [False, True])
def test_both_ways_give_the_same_graph(monkeypatch, do_hashes_collide):
    monkeypatch.setattr(machines, "_FEW_NODES", 10**6)
    expected = built()
    monkeypatch.setattr(machines, "_FEW_NODES", 0)
    if do_hashes_collide:
        monkeypatch.setattr(machines, "_hashes", lambda numbers: numbers.astype(np.uint64) % 2)
    assert all(np.array_equal(one, other) for one, other in zip(built(), expected, strict=True))


def test_a_graph_that_was_too_large_is_not_tried_again(monkeypatch):
    monkeypatch.setattr(machines, "MOST_NODES_IN_A_DAY", 5)
    monkeypatch.setattr(kept_graphs, "_TOO_LARGE", {})
    errors = []
    for name in "xy":
        problem = ga.PeriodProblem(days=DAYS, shifts=SHIFTS, nurses=[ga.Nurse(name=name, rules=RULES)], cover=[])
        with pytest.raises(ga.TooManyStatesError) as raised:
            ga.solve_period(problem, ga.PeriodSettings(keeps_graphs=True))
        errors.append(raised.value)
        monkeypatch.setattr(kept_graphs, "build_graph", None)
    assert (errors[1].nurses, errors[1].rule) == (("y",), errors[0].rule)
