"""What a thesis ward has beyond the thesis: even shares, rest in hours, and the way to its own shifts."""

import json
import random
from datetime import timedelta

import pytest

from tests.support.running import wardrota
from tests.support.wards import SUNDAY, Driver, day, moment, random_ward


@pytest.mark.parametrize(("by_day", "by_night"), [(4, 1), (5, 1), (3, 2)])
def test_identical_nurses_share_nights_and_weekends(ward, by_day, by_night):
    ward.configure([by_day], [by_night])
    for number in range(10):
        ward.nurse(f"n{number}")
    lines = []
    for week in (SUNDAY + timedelta(weeks=ahead) for ahead in range(10)):
        lines.append(ward.request(week)["shifts"])
        assert ward.accept(week=week) is None
    nights = [sum(week[nurse].count("N") for week in lines) for nurse in lines[0]]
    weekend_days = [sum(2 - week[nurse][::6].count("-") for week in lines) for nurse in lines[0]]
    assert max(nights) - min(nights) <= 4, nights
    assert max(weekend_days) - min(weekend_days) <= 4, weekend_days


def test_a_short_rest_is_marked_and_can_be_forbidden(ward):
    ward.configure()
    ward.nurse("a")
    ward.pin("a", 1, "late")
    ward.pin("a", 2, "early")
    assert ward.best()["short_rests"] == [{"nurse": "a", "date": day(2), "hours": 9.5}]
    ward.configure(policy={"min_rest_hours": 11})
    assert (ward.best()["short_rests"], ward.best()["shifts"]["a"][1]) == ([], "L")
    assert "too little rest" in ward.best()["notes"][0]
    assert "too little rest" in ward.accept(proposal="w/2027-01-10/2")


@pytest.mark.parametrize("seed", range(3))
def test_no_option_has_a_forbidden_rest(ward, seed):
    ward.feed(*random_ward(random.Random(seed), ward.now, min_rest_hours=11, quick_return_cost=0))
    nurse = next(nurse for nurse, line in ward.request()["shifts"].items() if line[2] == "E")
    options = ward.proposal()["options"]
    assert ward.accept() is None
    ward.now = moment(0, 22)
    ward.sick(nurse, 2, 3)
    for option in options + ward.proposal()["options"]:
        assert ("LE" in " ".join(option["shifts"].values()), option["short_rests"]) == (False, [])


def test_a_thesis_ward_takes_its_own_shifts_from_a_date(tmp_path):
    url = f"sqlite:///{tmp_path}/ward.db"
    ward = Driver(url)
    ward.configure([1], [0])
    for nurse in "ab":
        ward.nurse(nurse)
    ward.send("demand.changed", date=day(20), demand={"day": [3], "night": [0]})
    ward.request()
    ward.settle_on(a="---NNNN", b="EEEEE--")
    assert "2027-01-17 or later" in wardrota(tmp_path, "convert", "w", day(3), "--db", url).stderr
    events = list(map(json.loads, wardrota(tmp_path, "convert", "w", day(7), "--db", url).stdout.splitlines()))
    ward.now += timedelta(days=1)
    ward.send("ward.configured", **events[0]["data"] | {"period": {"weeks": 4}})
    assert "data.period.starts_on: must be 2027-01-17 or later" in ward.new("event.rejected")[0]["reason"]
    ward.feed(*(one | {"time": ward.now.isoformat()} for one in events))
    assert not ward.new("roster.proposed")
    (proposed,) = ward.send("roster.requested", week=day(20))
    best = proposed["data"]["options"][0]
    assert (proposed["type"], proposed["data"]["first_day"]) == ("wardrota.roster.proposed.v2", day(7))
    assert (best["shifts"]["a"][0] in (None, "N"), best["hours"]["a"]["due"]) == (True, 160)
    assert [(one["date"], one["count"]) for one in best["bank"]] == [(day(20), 1)]
    assert ward.accept(proposal=proposed["data"]["proposal"]) is None
    ward.sick("b", 1, 1)
    assert ward.best()["shifts"]["b"] == "E-EEE--"
    ward.database.close()
