"""Gaps are counted in people, and fall where they hurt least."""

import json
import random
from collections import Counter

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.own_wards import MONDAY, THREE_SHIFTS, OwnDriver, on, own_ward, planning_of, shift, small
from wardrota_contracts import parse_roster_event

MONDAYS = {"weekdays": ["monday"]}
FOUR_LINES = [
    {"shifts": shifts, "roles": [role], "min": 1} | MONDAYS
    for shifts in (["E", "LD"], ["L", "LD"])
    for role in ("RN", "senior")
]


def listed(bank):
    return [(one["shift"], one["role"], one["roles"], one["count"]) for one in bank]


def senior_off_sick():
    ward = small("", cover=FOUR_LINES)
    ward.send("nurse.updated", nurse="a", roles=["RN", "senior"], contract={"hours": 11.5})
    ward.send("nurse.updated", nurse="b", roles=["RN"], contract={"hours": 0}, rules={"hours_tolerance": 0})
    ward.request()
    assert ward.accept() is None
    ward.send("sickness.reported", absence="s", nurse="a", first_day=on(0), last_day=on(0))
    return ward


def test_a_senior_who_is_missing_on_four_lines_is_one_bank_shift():
    ward = senior_off_sick()
    assert (len(ward.best()["shortfalls"]), listed(ward.best()["bank"])) == (4, [("LD", "senior", ["senior", "RN"], 1)])
    assert ward.accept() is None
    booking = {"booking": "b", "date": on(0), "shift": "LD", "count": 1}
    ward.send("bank.booked", **booking, role="senior")
    assert listed(ward.new("cover.needed")[0]["bank"]) == [("LD", "RN", ["RN"], 1)]
    ward.send("bank.booked", **booking, role="senior", roles=["RN"])
    assert ward.new("cover.needed")[0]["bank"] == []


def test_an_open_shift_is_for_those_who_have_all_its_roles():
    ward = senior_off_sick()
    assert ward.accept() is None
    ward.send("nurse.updated", nurse="c", roles=["senior", "RN"], contract={"hours": 0}, rules={"hours_tolerance": 0})
    ward.send("shift.opened", opening="o", date=on(0), shift="LD", roles=["senior", "RN"])
    (offer,) = ward.new("shift.offered")
    assert (offer["role"], offer["roles"], offer["candidates"]) == ("senior", ["senior", "RN"], [{"nurse": "c"}])
    ward.send("shift.claimed", opening="o", nurse="b")
    assert "another role" in ward.new("event.rejected")[0]["reason"]


def test_an_event_from_before_there_were_roles_is_read_with_its_one_role():
    ward = senior_off_sick()
    event = next(one for one in ward.news if "roster.proposed" in one["type"])
    del event["data"]["options"][0]["bank"][0]["roles"]
    assert parse_roster_event(json.dumps(event).encode()).data.options[0].bank[0].roles == ["senior"]


def test_the_search_fills_two_people_before_one_who_is_missing_on_four_lines():
    """Her hours allow one long day, or two earlies."""
    earlies = {"shifts": ["E"], "roles": ["RN"], "min": 1, "weekdays": ["wednesday", "thursday"]}
    ward = small("", cover=[*FOUR_LINES, earlies], rules={"hours_tolerance": 4})
    ward.send("nurse.updated", nurse="a", roles=["RN", "senior"], contract={"hours": 12})
    assert ward.request()["shifts"]["a"] == [None, None, "E", "E", None, None, None]


_ROLES = st.lists(st.sampled_from("xyz"), unique=True, max_size=2)
_LINES = st.fixed_dictionaries(
    {
        "shifts": st.sampled_from([["E"], ["L"], ["E", "LD"], ["L", "LD"], ["N"], ["E", "L", "LD"]]),
        "roles": _ROLES,
        "min": st.integers(1, 2),
    }
)


@settings(max_examples=25)
@given(st.lists(_LINES, min_size=1, max_size=5), st.lists(_ROLES, min_size=1, max_size=3))
def test_the_bank_shifts_listed_are_the_fewest_that_fill_the_gaps(lines, staff):
    ward = small("", cover=[line | MONDAYS for line in lines])
    for number, roles in enumerate(staff):
        ward.send("nurse.updated", nurse=f"n{number}", roles=roles, contract={"hours": 0})
    bank = [one.model_dump(mode="json") for one in planning_of(ward).cover.bank({})]
    assert ward.checker.missing([MONDAY], {}, ward.now, bank) == 0
    fewest = ward.checker.fewest_bank(MONDAY, {number: line["min"] for number, line in enumerate(lines)})
    assert sum(one["count"] for one in bank) == fewest
    assert all(len(one["roles"]) < 2 or any({*one["roles"]} <= {*roles} for roles in staff) for one in bank)


def gaps_of(option):
    return Counter(one["shift"] for one in option["bank"] for _ in range(one["count"]))


def test_a_short_ward_has_its_gaps_one_deep_and_at_most_half_by_night():
    ward = OwnDriver()
    ward.feed(*own_ward(random.Random(1), ward.now, "long days", 12, {"weeks": 2, "starts_on": on(0)}, demand=1.9))
    best = ward.request()
    assert gaps_of(best).total() >= 6
    assert 2 * gaps_of(best)["N"] <= gaps_of(best).total()
    assert {one["missing"] for one in best["shortfalls"]} == {1}


def test_half_of_the_gaps_leave_the_nights_even_if_that_takes_more_bank_shifts():
    """A night is a quarter longer, so the 112 hours would leave only the seven nights."""
    shifts = [shift("D", "07:00", "15:00", 0), shift("N", "21:00", "07:00", 0)]
    cover = [{"shifts": ["D"], "min": 2}, {"shifts": ["N"], "min": 2}]
    rules = {"preset": "none", "hours_tolerance": 2, "min_rest_hours": 11}
    ward = small("abcde", hours=36, shifts=shifts, cover=cover, rules=rules, policy={"options": 1})
    gaps = gaps_of(ward.request())
    assert (gaps.total() <= 8, 2 * gaps["N"] <= gaps.total()) == (True, True)


def test_a_line_says_how_much_its_gaps_weigh():
    for heavy, light in (("F", "S"), ("S", "F")):
        cover = [{"shifts": [heavy], "min": 1, "gap_weight": 2}, {"shifts": [light], "min": 1}]
        ward = small("a", hours=30, shifts=THREE_SHIFTS, cover=cover, rules={"hours_tolerance": 2})
        assert set(ward.request()["shifts"]["a"]) == {heavy, None}
    ward.send("demand.changed", date=on(0), cover=[{"shifts": ["F"], "gap_weight": 0}])
    assert ward.new("event.rejected")[0]["reason"].startswith("data.cover[0].gap_weight")
