"""The ledger, other duties, stand-by, and what was really worked."""

import json
from datetime import date, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.dates import DAY, WEEKDAYS
from tests.support.own_wards import (
    LINE,
    LONG_DAYS,
    MONDAY,
    noon,
    on,
    pin_rows,
    planning_of,
    settings_of,
    settle_on,
    small,
)
from tests.support.wards import event
from wardrota_contracts import parse_staffing_event
from wardrota_domain import Mode, Ward, facts_of, from_stored, planning_for, to_stored

LONG_AGO = noon(date(2026, 6, 1))
LOOSE = {"preset": "none", "hours_tolerance": 200}
QUICK = settings(max_examples=25, derandomize=True, deadline=None)


def parsed(one):
    return parse_staffing_event(json.dumps(one).encode())


def ward_of(*events):
    known = {}
    for fact in (fact for one in events for fact in facts_of(parsed(one))):
        known[fact.kind, fact.key] = fact.merged(known.get((fact.kind, fact.key)))
    return Ward("w", [from_stored("w", *key, to_stored(fact)) for key, fact in known.items()], [])


def entries(first, last, *absences, contract=None, rules=None, **more):
    """Hers from `first` to `last`, in periods that have yet to be planned."""
    terms = {"contract": contract or {"hours": 37.5}, "rules": rules or {}}
    ward = ward_of(
        event("ward.configured", LONG_AGO, **settings_of(4) | more),
        event("nurse.updated", LONG_AGO, nurse="a", **terms),
        *(event("leave.booked", LONG_AGO, absence=str(at), nurse="a", **one) for at, one in enumerate(absences)),
    )
    period, found = ward.setup.calendar.holding(first), []
    while period.start <= last:
        found += planning_for(ward, period.start, LONG_AGO, Mode()).books.statement("a").entries
        period = period.shifted(1)
    return [one for one in found if first <= one.date <= last]


def hours(found, cause):
    return sum(one.minutes for one in found if one.cause == cause) / 60


def leave(first, last, **more):
    return {"first_day": on(first), "last_day": on(last), **more}


def credit(*absences, **more):
    return hours(entries(MONDAY - 30 * DAY, MONDAY + 70 * DAY, *absences, **more), "credit")


COUNTINGS = st.fixed_dictionaries(
    {
        "due": st.sampled_from(["weeks", "working_days"]),
        "holidays": st.sampled_from(["none", "monday_to_friday", "monday_to_saturday"]),
        "absence": st.sampled_from(["fifths", "working_days"]),
    }
)


@QUICK
@given(st.integers(0, 27), st.integers(1, 30), st.booleans(), st.integers(0, 6), st.integers(1, 5), COUNTINGS)
def test_an_absence_credits_the_same_wherever_weeks_and_periods_end(first, length, half, shift, weeks, counting):
    absence, common = leave(first, first + length, from_noon=half), {"hours": counting, "holidays": "DE-BY"}
    other = {"week_starts_on": WEEKDAYS[shift], "period": {"weeks": weeks, "starts_on": on(shift)}}
    usual = credit(absence, **common)
    assert credit(absence, **common, **other) == pytest.approx(usual)
    assert credit(absence, **common, period={"months": 1}) == pytest.approx(usual)
    if counting["absence"] == "fifths":
        whole_weeks, rest = divmod(length + 1, 7)
        days = 5 * whole_weeks + min(5, rest) - (0.5 if half and length < 5 else 0)
        assert usual == pytest.approx(7.5 * days)


@settings(QUICK, max_examples=6)
@given(COUNTINGS, st.sampled_from([{"hours": 38.5}, {"hours": 84, "per": "month"}]), st.integers(0, 250))
def test_a_year_adds_up_the_same_by_weeks_and_by_months(counting, contract, first):
    year, more = (date(2027, 1, 1), date(2027, 12, 31)), {"hours": counting, "holidays": "DE-BY", "contract": contract}
    by_weeks = entries(*year, leave(first, first + 16), **more)
    by_months = entries(*year, leave(first, first + 16), period={"months": 1}, **more)
    assert by_weeks == by_months
    if contract["hours"] == 84 and counting["holidays"] == "none":
        assert hours(by_weeks, "due") == pytest.approx(-12 * 84)


def test_what_is_due_follows_the_wards_way_of_counting():
    forty, by_days = {"hours": 40}, {"due": "working_days", "absence": "working_days"}
    october = entries(date(2027, 10, 1), date(2027, 10, 31), contract=forty, hours=by_days)
    assert hours(october, "due") == -168
    may = date(2027, 5, 1), date(2027, 5, 28)  # it starts on a Saturday that is a holiday
    for lowering, due in (("none", 160), ("monday_to_friday", 136), ("monday_to_saturday", 128)):
        found = entries(*may, contract=forty, holidays="DE-BY", hours={"holidays": lowering})
        assert hours(found, "due") == pytest.approx(-due)
    assert credit(leave(5, 13), contract=forty, hours=by_days) == 40
    assert credit(leave(4, 7), contract=forty, hours=by_days) == 16


def test_leave_credits_its_own_hours_or_her_pattern_and_two_that_touch_are_one():
    assert credit(leave(25, 31, hours=20)) == pytest.approx(20)
    assert credit(leave(0, 4), leave(5, 6)) == 37.5
    pattern = {"pattern": {"starts_on": on(0), "cells": ["LD", "LD", *["day-off"] * 5]}}
    assert credit(leave(0, 1), contract={"hours": 23}, rules=pattern) == 23
    assert credit(leave(2, 6), contract={"hours": 23}, rules=pattern) == 0


def test_nobody_works_her_leave_back():
    ward = small(hours=23)
    settle_on(ward, a="LD LD - - - - -")
    ward.send("leave.booked", absence="l", nurse="a", **leave(0, 1))
    assert (ward.best()["shifts"]["a"], ward.best()["hours"]["a"]["balance"]) == ([None] * 7, 0)


def duty(at, start, end, **more):
    return {"duty": f"d{at}{start}", "nurse": "a", "date": on(at), "start": start, "end": end, **more}


def refusal(ward):
    (rejected,) = ward.new("event.rejected")
    return rejected["reason"]


def test_a_duty_takes_the_shift_that_it_overlaps_and_gives_it_back():
    ward = small("ab", 23, cover=[LINE | {"weekdays": ["monday", "tuesday"]}], rules=LOOSE)
    settle_on(ward, a="LD LD - - - - -", b="- - - - - - -")
    ward.send("duty.booked", **duty(1, "09:00", "17:00", break_minutes=30, kind="training"))
    best = ward.best()
    assert (best["shifts"]["a"][:2], best["shifts"]["b"][:2], best["bank"]) == (["LD", None], [None, "LD"], [])
    assert best["hours"]["a"] == {"rostered": 19, "due": 23, "balance": -4, "overtime": 0}
    assert ward.accept() is None
    ward.send("duty.cancelled", duty="d109:00")
    assert ward.best()["shifts"]["a"][:2] == ["LD", "LD"]


@pytest.mark.parametrize(
    ("row", "booked", "rule"),
    [
        ("N - - - - - -", [duty(1, "09:00", "12:00")], "min_rest_hours"),
        ("- N - - - - -", [duty(1, "09:00", "12:00")], "min_rest_hours"),
        ("- L - - - - -", [duty(1, "08:00", "11:00")], None),
        ("E E - E E - -", [duty(2, "09:00", "12:00")], "max_consecutive_days"),
        ("LD - LD - LD - -", [duty(5, "09:00", "16:00")], "max_week_hours"),
        ("LD - LD - LD - -", [duty(5, "09:00", "14:00")], None),
    ],
)
def test_a_duty_counts_for_rest_runs_and_hours(row, booked, rule):
    ward = small(rules=LOOSE | {"min_rest_hours": 11, "max_consecutive_days": 4, "max_week_hours": 40})
    ward.feed(*(ward.event("duty.booked", **one) for one in booked))
    pin_rows(ward, a=row)
    assert {one["rule"] for one in ward.best()["breaches"]} == {rule} - {None}


def test_training_is_work():
    ward = small(hours=37.5, weeks=2, rules={"preset": "eu"}, cover=[{"shifts": ["E"], "min": 1}])
    ward.send("leave.booked", absence="t", nurse="a", kind="training", **leave(5, 9))
    row = ward.best()["shifts"]["a"]
    at_work = "".join("x" if cell or 5 <= at <= 9 else "-" for at, cell in enumerate(row))
    assert ("x" * 7 in at_work, ward.best()["breaches"]) == (False, [])
    ward.send("leave.booked", absence="m", nurse="a", kind="training", **leave(1, 1, until_noon=True))
    ward.send("shift.pinned", nurse="a", date=on(1), shift="N")
    assert "min_rest_hours" in {one["rule"] for one in ward.best()["breaches"]}


def test_duties_are_the_same_in_any_order_and_may_not_overlap():
    told = [
        event("duty.booked", LONG_AGO, **duty(1, "09:00", "12:00")),
        event("duty.cancelled", LONG_AGO + DAY, duty="d109:00"),
        event("duty.booked", LONG_AGO + 2 * DAY, **duty(1, "09:00", "13:00")),
    ]
    base = event("ward.configured", **settings_of()), event("nurse.updated", nurse="a", contract={"hours": 8})
    for order in (told, told[::-1], [told[1], told[2], told[0]]):
        assert [f"{one.end}" for one in ward_of(*base, *order).nurses["a"].duties] == ["13:00:00"]
    assert ward_of(*base, told[1], told[0]).nurses["a"].duties == []

    ward = small()
    ward.send("duty.booked", **duty(1, "22:00", "02:00"))
    ward.send("duty.booked", **duty(2, "01:00", "03:00"))
    assert f"it overlaps her other duty, from 22:00 to 02:00 on {on(1)};" in ward.new("event.waiting")[0]["reason"]
    ward.send("duty.booked", **duty(3, "09:00", "10:00", break_minutes=60))
    assert refusal(ward).startswith("data.break_minutes: must be less")
    ward.send("leave.booked", absence="l", nurse="a", **leave(3, 3, hours=-1))
    assert refusal(ward).startswith("data.hours: must be greater")


def on_call_ward(**on_call):
    after = {"code": "EC", "start": "07:00", "end": "15:00", "on_call": {"until": "07:00", "counts": 0.125, **on_call}}
    alone = {"code": "C", "on_call": {"from": "20:00", "until": "06:00", "counts": 0.1, **on_call}}
    return {"shifts": [*LONG_DAYS, after, alone], "rules": LOOSE | {"min_rest_hours": 11, "max_consecutive_days": 2}}


def test_stand_by_at_home_is_rest_and_on_site_it_is_work():
    for on_site, rules in ((False, set()), (True, {"min_rest_hours", "max_consecutive_days"})):
        ward = small(**on_call_ward(on_site=on_site))
        pin_rows(ward, a="EC E C E - - -")
        assert {one["rule"] for one in ward.best()["breaches"]} == rules
        assert ward.best()["hours"]["a"]["rostered"] == 8 + 2 + 7.5 + 1 + 7.5


def test_stand_by_on_each_day_off_is_a_strain():
    ward = small(**on_call_ward() | {"rules": {"preset": "eu", "hours_tolerance": 99}})
    pin_rows(ward, a="E E E E C C E")
    assert "more than 6 days running at work or on call" in {one["words"] for one in ward.best()["strains"]}


def test_stand_by_is_planned_and_shared_and_a_call_out_does_not_take_it():
    ward = small(
        "abcd", 22.5, weeks=2, cover=[{"shifts": ["C"], "min": 1}, {"shifts": ["E"], "min": 1}], **on_call_ward()
    )
    best = ward.request()
    assert best["bank"] == []
    assert sorted(row.count("C") for row in best["shifts"].values()) == [3, 3, 4, 4]
    assert ward.accept() is None
    at = best["shifts"]["a"].index("C")
    ward.send("duty.booked", **duty(at, "20:30", "21:00"))
    assert ward.best()["shifts"]["a"][at] == "C"


def test_a_late_finish_counts_and_brings_a_repair():
    ward = small(
        "ab", 15, cover=[{"shifts": ["E"], "min": 1, "weekdays": ["tuesday"]}], rules=LOOSE | {"min_rest_hours": 11}
    )
    settle_on(ward, a="L E - - - - -", b="- - - - - - -")
    ward.send("shift.worked", nurse="a", date=on(0), shift="L", end="22:00")
    assert refusal(ward).startswith("data.date: lies in the future")
    ward.now = noon(MONDAY) - timedelta(hours=2)
    ward.send("shift.worked", nurse="a", date=on(0), shift="L", end="22:00")
    assert refusal(ward).startswith("data.shift: lies in the future")
    ward.now = noon(MONDAY) + timedelta(hours=10)
    ward.send("shift.worked", nurse="a", date=on(0), shift="L", end="22:00")
    best = ward.best()
    assert (best["shifts"]["a"][:2], best["hours"]["a"]["rostered"], best["breaches"]) == (["L", None], 10, [])
    ward.send("week.worked", week=on(0), shifts={"a": ["L", *[None] * 6]}, days=1)
    assert ward.best()["hours"]["a"]["rostered"] == 10


def figures(ward):
    return planning_of(ward).books.statement("a").figures


def test_a_taken_shift_is_credited_once_and_only_as_far_as_she_does_not_work_it():
    ward = small(hours=34.5, rules=LOOSE)
    settle_on(ward, a="LD - LD - LD - -")
    ward.send("duty.booked", **duty(4, "09:00", "17:00"))
    ward.send("sickness.reported", absence="f", nurse="a", **leave(4, 4))
    ward.send("sickness.reported", absence="w", nurse="a", **leave(2, 2))
    assert ward.accept() is None
    ward.now = noon(MONDAY + 5 * DAY)
    ward.send("absence.cancelled", absence="w")
    ward.send("shift.worked", nurse="a", date=on(2), shift="LD")
    ward.send("sickness.reported", absence="m", nurse="a", **leave(0, 0, from_noon=True))
    ward.send("shift.worked", nurse="a", date=on(0), shift="LD", end="12:00", break_minutes=0)
    assert (figures(ward).worked, figures(ward).sickness) == (5 + 11.5, 6.5 + 8)
    ward.send("shift.worked", nurse="a", date=on(2), shift="LD", end="06:30")
    assert refusal(ward) == "data.end: would make the shift 23 hours long; is it mistyped?"


def test_once_she_has_shifts_in_place_of_cancelled_leave_sickness_credits_those():
    ward = small(hours=34.5, cover=[LINE])
    ward.send("leave.booked", absence="l", nurse="a", **leave(0, 6))
    assert ward.accept() is None
    ward.send("absence.cancelled", absence="l")
    assert ward.accept() is None
    rostered = figures(ward).worked
    ward.send("sickness.reported", absence="s", nurse="a", **leave(0, 6))
    assert figures(ward).sickness == rostered > 0
