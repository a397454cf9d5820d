"""Whenever its deadline comes, a plan for a ward with its own shifts gives legal options, and soon."""

import random
from collections import Counter

import pytest

from tests.support.own_checker import DAY
from tests.support.own_wards import MONDAY, OwnDriver, noon, own_ward, periods_of, with_new_rules
from wardrota_domain.planning._search import Watcher
from wardrota_ga._periods.crew import Crew


@pytest.fixture
def deadline(monkeypatch):
    """Passes once `allowed` jobs of the search have been started."""
    jobs, start = Counter(allowed=10**6), Crew.start

    def counted(*arguments):
        jobs["started"] += 1
        start(*arguments)

    monkeypatch.setattr(Crew, "start", counted)
    monkeypatch.setattr(Watcher, "seconds_left", lambda _: 1.0 if jobs["started"] < jobs["allowed"] else 0.0)
    return jobs


def short_ward(has_new_rules):
    ward, rng = OwnDriver(), random.Random(1)
    events = own_ward(rng, ward.now, "three shifts", 8, {"weeks": 2, "starts_on": str(MONDAY)}, demand=1.3)
    ward.feed(*(with_new_rules(events, MONDAY) if has_new_rules else events))
    return ward, rng


@pytest.mark.parametrize(("allowed", "has_new_rules"), [(0, False), (0, True), (3, True), (7, False), (12, False)])
def test_a_first_plan(deadline, allowed, has_new_rules):
    ward, _ = short_ward(has_new_rules)
    deadline["allowed"] = allowed
    ward.request()
    assert allowed <= deadline["started"] <= allowed + 3  # a first roster, its relaxation and a dive
    assert [fault for fault in ward.faults if not fault[-1]] == []


@pytest.mark.parametrize("allowed", [0, 1, 4])
def test_a_repair(deadline, allowed):
    ward, rng = short_ward(has_new_rules=False)
    deadline["allowed"] = 0
    ward.request()
    assert ward.accept() is None
    ward.now = noon(MONDAY + DAY)
    deadline["started"], deadline["allowed"] = 0, allowed
    ward.feed(ward.call_in_sick(rng, periods_of(1, 2)[0]))
    assert ward.new("roster.proposed")[0]["options"]
    assert allowed <= deadline["started"] <= allowed + 2
    assert ward.faults == []
