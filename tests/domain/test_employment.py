"""Spells of employment, dated terms and half days."""

from datetime import timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.own_wards import OwnDriver, on, pin_rows, settings_of, settle_on, shift, small
from tests.support.wards import SUNDAY, day, moment
from wardrota_domain.facts import Said, Stamp, spells_of


def spells(*told):
    """Each is "joined" or "left" with an offset, in the order in which they were said."""
    said = [
        (kind, Said(Stamp(moment(-100) + timedelta(minutes=at), "", ""), SUNDAY + timedelta(days=on)))
        for at, (kind, on) in enumerate(told)
    ]
    found = spells_of(*([one for kind, one in said if kind == wanted] for wanted in ("joined", "left")))
    return [tuple((one - SUNDAY).days if 1 < one.year < 9999 else None for one in spell) for spell in found]


@given(st.lists(st.integers(-900, 900), min_size=2, max_size=8, unique=True).map(sorted), st.randoms())
def test_any_spells_in_any_order(days, rng):
    days = [3 * one for one in days]
    told = [("left" if at % 2 else "joined", one) for at, one in enumerate(days)]
    assert spells(*rng.sample(told, len(told))) == list(zip(days[::2], [*days[1::2], None], strict=False))


@pytest.mark.parametrize(
    ("told", "expected"),
    [
        ([("joined", 0), ("joined", 7)], [(7, None)]),
        ([("left", 30), ("left", 20)], [(None, 20)]),
        ([("joined", 7), ("left", 6)], []),
        ([("joined", 200), ("left", 50)], [(None, 50), (200, None)]),
        ([("joined", 0), ("left", -300), ("left", 65)], [(0, 65)]),
        ([("joined", 0), ("left", 30), ("joined", 90), ("left", 89)], [(0, 30)]),
        ([("joined", 0), ("joined", 31), ("left", 30)], [(0, 30), (31, None)]),
    ],
    ids=[
        "start put off",
        "end corrected",
        "never came",
        "return told first",
        "mistyped year",
        "return called off",
        "renewed",
    ],
)
def test_corrections(told, expected):
    assert spells(*told) == expected


def test_her_first_terms_start_her_unless_she_joined_before(ward):
    ward.configure()
    ward.nurse("a", valid_from=day(30))
    assert ward.request()["shifts"] == {}
    ward.send("nurse.joined", nurse="a", first_day=day(-30))
    assert ward.best()["shifts"]["a"].count("-") in (2, 3)


def test_terms_that_do_not_count_yet_or_at_all_are_named(ward):
    ward.configure()
    ward.nurse("a")
    ward.nurse("a", days=2, valid_from=day(3))
    ward.nurse("01", days=4, valid_from=day(-60))
    ward.nurse("01", days=2)
    ward.nurse("1")
    assert ward.request()["notes"] == [
        "The latest terms of 01 have no date, and those from 2026-11-11 override them; "
        "give them the date from which they count.",
        "The terms of a change on Wed 13 Jan, and count from the next week, which starts on Sun 17 Jan.",
        "01 and 1 are rostered as different nurses, but their ids differ only by zeros or case.",
    ]
    ward.sick("A", 1, 1)
    assert ward.new("event.waiting")[0]["reason"].endswith("Is A meant to be a?")


def leave(ward, first, last, absence="l", **more):
    return ward.send("leave.booked", absence=absence, nurse="a", first_day=first, last_day=last, **more)


def test_falling_sick_on_leave_costs_no_shift(ward):
    ward.configure()
    ward.nurse("a", days=3, nights=0)
    leave(ward, day(1), day(5))
    ward.sick("a", 1, 5)
    assert ward.best()["shifts"]["a"] == "-------"


def test_a_shortage_of_nights_does_not_hide_one_of_days(ward):
    ward.configure([9], [3])
    ward.nurse("a", nights=0)
    assert "63 day shifts are needed too" in ward.request()["notes"][0]


@pytest.mark.parametrize("least_rest", [None, 11])
def test_a_morning_off_leaves_a_thesis_nurse_the_late_shift(ward, least_rest):
    ward.configure(demand={"early": [1], "late": [0], "night": [0]}, policy={"min_rest_hours": least_rest})
    ward.nurse("a", days=6, nights=0)
    ward.pin("a", 0, "off")
    leave(ward, day(6), day(6), until_noon=True)
    assert (ward.best()["shifts"]["a"], "owed half a shift" in ward.best()["notes"][-1]) == ("-EEEEEL", True)
    leave(ward, day(1), day(1), "other", from_noon=True)
    assert (ward.best()["shifts"]["a"], "owed" in ward.best()["notes"][-1]) == ("--EEEEL", False)


def test_half_a_day_takes_an_accepted_shift_only_if_it_overlaps(ward):
    ward.configure()
    ward.nurse("a")
    ward.settle_on(a="-EELLL-")
    leave(ward, day(4), day(4), until_noon=True)
    leave(ward, day(1), day(1), "other", until_noon=True)
    assert ward.best()["shifts"]["a"] == "--ELLL-"


@pytest.mark.parametrize(("half", "row"), [("from_noon", ["N", "M", None]), ("until_noon", [None, None, "A"])])
def test_half_a_day_bars_the_shifts_that_overlap_it_and_credits_a_tenth(half, row):
    ward, shifts = (
        OwnDriver(),
        [shift("M", "08:00", "12:00"), shift("A", "12:00", "18:00"), shift("N", "22:00", "06:00")],
    )
    ward.is_judged = False
    ward.send("ward.configured", **settings_of(shifts=shifts, rules={"preset": "none", "hours_tolerance": 99}))
    ward.send("nurse.updated", nurse="a", roles=[], contract={"hours": 40})
    for at in (1, 4):
        leave(ward, on(at), on(at), f"l{at}", **{half: True})
    pin_rows(ward, a="N M - - A - -")
    cells = ward.best()["shifts"]["a"]
    held = [cell if cell == pin else None for cell, pin in zip((cells[0], cells[1], cells[4]), "NMA", strict=True)]
    assert (held, ward.best()["hours"]["a"]["due"]) == (row, 32)


def test_half_a_days_sickness_credits_the_shift_that_it_takes():
    ward = small()
    settle_on(ward, a="LD LD LD - - - -")
    ward.send("sickness.reported", absence="s", nurse="a", first_day=on(1), last_day=on(1), from_noon=True)
    assert (ward.best()["shifts"]["a"][:3], ward.best()["hours"]["a"]["balance"]) == (["LD", None, "LD"], 0)
