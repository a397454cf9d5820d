import itertools
import json
import random
from datetime import date, timedelta

import pytest

from benchmarks import exact
from tests.support.checker import Checker, shifts_in, sides
from tests.support.running import ROOT
from tests.support.wards import SUNDAY, Driver, day, event, moment, random_ward

THESIS_WARD = [json.loads(line) for line in (ROOT / "examples/thesis-ward.jsonl").read_text().splitlines()]


def test_random_wards_are_legal_and_nearly_always_optimal():
    optimal = 0
    for seed in range(8):
        ward = Driver()
        ward.feed(*random_ward(random.Random(seed), ward.now, size=18, spare=seed % 4, teams=seed % 6 == 0))
        checker, options = Checker(ward.sent, []), ward.proposal()["options"]
        assert [fault for option in options for fault in checker.faults(SUNDAY, option, ward.now)] == []
        problem = checker.problem(SUNDAY, ward.now)
        optimal += checker.objective(problem, options[0]["shifts"]) == exact.highs(problem).objective
        assert options[0]["penalty"] == sum(
            checker.row(nurse, SUNDAY, ward.now)[sides(line)] for nurse, line in options[0]["shifts"].items()
        )
        for option in options:
            assert sum(one["count"] for one in option["bank"]) == sum(one["count"] for one in options[0]["bank"])
            assert bool(option["bank"]) == bool(option["shortfalls"])
        for one, other in itertools.combinations((option["shifts"] for option in options), 2):
            assert 4 * sum(sides(one[nurse]) != sides(other[nurse]) for nurse in one) >= sum(
                line != "-------" for line in one.values()
            )
    assert optimal >= 7


def test_the_checker_finds_each_kind_of_fault(ward):
    ward.configure()
    ward.nurse("a")
    ward.send("week.worked", week=day(-7), shifts={"a": "--NNNNN"})
    ward.sick("a", 6, 6)
    checker = Checker(ward.sent, [])
    faults = checker.faults(SUNDAY, {"shifts": {"a": "EEE---E"}, "notes": []}, ward.now)
    assert {fault for _, _, fault in faults} == {"absence", "rest", "seven days", "contract"}
    assert "past" in checker.hard_faults("a", SUNDAY, "-E-----", moment(2))


def test_the_thesis_ward_with_three_by_night_needs_exactly_three_bank_shifts():
    ward = Driver(now=moment(-20))
    ward.feed(*json.loads(json.dumps(THESIS_WARD).replace("[1, 1, 2]", "[1, 2, 3]")))
    best = ward.best()
    grades = {one["data"]["nurse"]: one["data"]["grade"] for one in THESIS_WARD if "grade" in one["data"]}

    def is_filled(bank):
        for at, (letter, demand) in itertools.product(
            range(7), {"E": [1, 2, 5], "L": [1, 2, 4], "N": [1, 2, 3]}.items()
        ):
            present = [grades[nurse] for nurse, line in best["shifts"].items() if line[at] == letter]
            present += [grade for on, shift, grade in bank if (on, shift[0].upper()) == (day(at), letter)]
            if any(sum(grade <= level for grade in present) < least for level, least in enumerate(demand, 1)):
                return False
        return True

    bank = [(one["date"], one["shift"], one["grade"]) for one in best["bank"] for _ in range(one["count"])]
    assert [grade for _, _, grade in bank] == [3, 3, 3]
    assert is_filled(bank)
    assert not any(map(is_filled, itertools.combinations(bank, 2)))
    assert best["notes"] == [
        "63 day and 21 night shifts are needed, and the contracts give at most 60 days beside those nights."
    ]


@pytest.mark.parametrize("seed", range(4))
def test_the_same_facts_in_any_order_give_the_same_roster(seed):
    rng, clean, shuffled = random.Random(seed), Driver(), Driver()
    events = random_ward(rng, moment(-11), size=9)
    for minute, last in enumerate([1, 5, 3]):
        events.append(
            event(
                "sickness.reported",
                moment(-11, 9, minute),
                absence="s",
                nurse="n01",
                first_day=day(1),
                last_day=day(last),
            )
        )
    events.append(event("absence.cancelled", moment(-11, 10), absence="leave-n02"))
    clean.feed(*events)
    for one in rng.sample(events * 2, 2 * len(events)):
        shuffled.feed(one)
    assert shuffled.proposal()["options"] == clean.proposal()["options"]


def test_seven_days_and_rest_reach_across_the_start(ward):
    ward.configure([1])
    ward.nurse("a", nights=0)
    ward.send("week.worked", week=day(-7), shifts={"a": "-EEEEEE"})
    ward.pin("a", 0, "early")
    assert sides(ward.best()["shifts"]["a"]).startswith("D-")
    ward.send("week.worked", week=day(-7), shifts={"a": "------N"})
    assert ward.best()["shifts"]["a"][0] == "-"
    assert any("pin of a" in note and "after a night" in note for note in ward.best()["notes"])


def test_a_first_plan_of_a_begun_week_leaves_the_past_empty():
    ward = Driver(now=moment(2, 10))
    ward.configure([1])
    ward.nurse("a", nights=0)
    best = ward.request()
    assert best["shifts"]["a"].startswith("---")
    assert shifts_in(best["shifts"]["a"]) == 3
    assert [one["date"] > day(2) for one in best["bank"]] == [True]
    ward.accept()
    assert ward.request()["bank"] == best["bank"]


def test_head_nurses_share_no_weekend_date_and_a_breach_is_reported(ward):
    ward.configure([1])
    for nurse in "ab":
        ward.nurse(nurse, nights=0, head=True)
    shifts = ward.request()["shifts"]
    assert all("-" in (shifts["a"][at], shifts["b"][at]) for at in (0, 6))
    for nurse in "ab":
        ward.pin(nurse, 6, "late")
    assert [(one["rule"], one["date"]) for one in ward.best()["breaches"]] == [("head_weekend", day(6))]


def test_the_split_puts_each_team_on_both_shifts(ward):
    ward.configure([4])
    for nurse, team in zip("abcd", ("red", "red", "blue", "blue"), strict=True):
        ward.nurse(nurse, days=6, nights=0, teams=[team])
        ward.pin(nurse, 0, "off")
    shifts = ward.best()["shifts"]
    assert all({shifts[one][at], shifts[other][at]} == {"E", "L"} for one, other in ("ab", "cd") for at in range(1, 7))
    assert {one["shift"] for one in ward.best()["breaches"]} == {"day", "night"}


def test_the_split_heeds_wishes_and_avoids_quick_returns(ward):
    ward.configure()
    ward.nurse("a", days=6, nights=0)
    ward.send("wishes.changed", nurse="a", wishes=[{"date": day(3), "shift": "early", "strength": 1}])
    line = ward.best()["shifts"]["a"]
    assert line[3] == "L"
    assert "LE" not in line


def test_an_explanation_adds_up_and_names_the_wish(ward):
    ward.configure()
    ward.nurse("a", days=1, nights=0, prefers="nights")
    ward.send("wishes.changed", nurse="a", wishes=[{"date": day(3), "shift": "any", "strength": 2}])
    ward.pin("a", 3, "early")
    parts = ward.best()["explanations"]["a"]
    assert (parts["penalty"], parts["wishes"], parts["preference"]) == (14, 2, 12)
    assert parts["unmet_wishes"] == [{"date": day(3), "shift": "any", "strength": 2}]


@pytest.mark.parametrize(
    ("zone", "first_day", "start", "night", "hours", "begins"),
    [
        ("Europe/London", "monday", date(2027, 3, 22), 5, 9.5, "2027-03-27T21:00:00Z"),
        ("Europe/London", "wednesday", date(2027, 10, 27), 3, 11.5, "2027-10-30T21:00:00+01:00"),
        ("Pacific/Kiritimati", "monday", date(2027, 12, 27), 4, 10.5, "2027-12-31T21:00:00+14:00"),
    ],
)
def test_nights_across_clock_changes_and_the_year(ward, zone, first_day, start, night, hours, begins):
    ward.configure(timezone=zone, week_starts_on=first_day)
    ward.nurse("a", days=0, nights=1)
    ward.send("shift.pinned", nurse="a", date=day(night, start), shift="night")
    ward.send("roster.requested", week=day(6, start))
    ward.accept(week=start)
    (shift,) = ward.new("shifts.changed")[0]["shifts"]
    assert shift["start"] == begins
    assert ward.now.fromisoformat(shift["end"]) - ward.now.fromisoformat(shift["start"]) == timedelta(hours=hours)


def test_a_day_that_began_unplanned_is_not_blamed_on_the_contracts(ward):
    ward.configure([2])
    for nurse in "abc":
        ward.nurse(nurse, nights=0)
    ward.now = moment(1, 10)
    assert ward.request()["notes"][-1].endswith("began before the week had a roster, so nobody is planned for it.")
    assert not any("contracts" in note for note in ward.best()["notes"])
