"""A stop that comes while the model is still being built."""

import threading
from dataclasses import dataclass

import pytest

import wardrota_ga as ga

DAYS = 20
RESTING, OVERWORKED = {"a": (None,) * DAYS}, {"a": ("D",) * DAYS}


@dataclass(frozen=True, kw_only=True)
class Stopping(ga.Rule):
    """Asks for a stop once the third day is built, and is missed by nobody."""

    stop: threading.Event

    def start(self):
        return 0

    def step(self, state, day, shift):
        if day == 2:
            self.stop.set()
        return 0, 0


def stopped_while_building():
    stop = threading.Event()
    rules = [Stopping(name="stop", stop=stop), ga.Runs(name="runs", shifts=["D"], at_most=3)]
    cover = [ga.Cover(day=day, shifts=["D"], ideal=1, ideal_weight=1) for day in range(DAYS)]
    return ga.PeriodProblem(days=DAYS, shifts=["D"], nurses=[ga.Nurse(name="a", rules=rules)], cover=cover), stop


def test_a_legal_start_is_returned_with_no_search():
    (problem, stop), seen = stopped_while_building(), []
    assert ga.best_roster(problem, ga.PeriodSettings(), 1, RESTING, seen.append, stop) == RESTING
    assert {standing.best for standing in seen} == {None}


@pytest.mark.parametrize("start", [None, OVERWORKED])
def test_without_a_legal_start_the_search_goes_on_to_its_first_roster(start):
    problem, stop = stopped_while_building()
    scored = ga.score(problem, ga.best_roster(problem, ga.PeriodSettings(), 1, start, lambda _: None, stop))
    assert (scored.breaches, scored.objective) == ((), DAYS // 4)


def test_the_search_for_trade_offs_ends_with_nothing():
    problem, stop = stopped_while_building()
    with pytest.raises(ga.StoppedError):
        ga.trade_off_search(problem, ga.Aims({}, "strain", print), [RESTING], ga.PeriodSettings(), 1, stop=stop)
