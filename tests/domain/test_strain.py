"""Strain is avoided and named, and people may still choose it."""

import random

import pytest

from tests.support.own_wards import LINE, OwnDriver, on, own_ward, periods_of, pin_rows, settings_of, settle_on, small
from tests.support.strain_checker import strains

WEEKDAYS = ["monday", "tuesday", "wednesday", "thursday", "friday"]


def heavy(option):
    return [(one["nurse"], one["rule"], one["date"]) for one in option["strains"] if one["level"] == "heavy"]


def test_a_ward_that_sets_only_a_preset_has_no_heavy_strain_over_two_periods():
    ward, rng = OwnDriver(), random.Random(2)
    events = own_ward(rng, ward.now, "long days", 12)
    events[0]["data"] |= {"rules": {"preset": "eu"}, "policy": {"horizon_weeks": 0, "options": 1}}
    ward.feed(*events)
    ward.live(rng, periods_of(2, 4), sick_calls=1)
    found = [one for nurse, cells in ward.checker.cells.items() for one in strains(ward.checker, nurse, cells)]
    assert ([one for one in found if one[0] == "heavy"], ward.faults) == ([], [])
    assert len(found) <= 0.3 * 2 * len(ward.checker.cells)


def test_a_short_ward_gets_bank_shifts_and_sees_what_strain_would_save():
    cover = [LINE | {"weekdays": WEEKDAYS}]
    ward = small(hours=46, cover=cover)
    best = ward.request()
    assert (heavy(best), len(best["bank"]), best["strain_would_save"]) == ([], 1, 1)
    assert best["notes"] == ["Allowing heavy strain would probably save this bank shift."]
    assert best["bank"][0]["candidates"][0]["strains"][0].startswith("more than")
    ward.send("ward.configured", **settings_of(cover=cover, rules={"allow_heavy_strain": True}))
    assert ward.best()["bank"] == []
    assert ("a", "heavy_strain.long_shifts_running", on(4)) in heavy(ward.best())


def test_a_permanent_night_nurse_can_have_her_five_nights():
    ward = small(cover=[{"shifts": ["N"], "min": 1, "weekdays": WEEKDAYS}])
    liked = {
        "nights_running": {"limit": 5},
        "long_shifts_running": {"limit": 5},
        "hours_between_days_off": {"weight": 0},
    }
    terms = {"contract": {"hours": 46}, "prefers": "nights"}
    ward.send("nurse.updated", nurse="a", rules={"max_shifts": {"day-shifts": 0}, "heavy_strain": liked}, **terms)
    best = ward.request()
    assert (best["shifts"]["a"][:5], heavy(best)) == (["N"] * 5, [])


def test_pins_may_strain_her_and_no_repair_undoes_that():
    ward = small("ab", hours=46, cover=[LINE | {"weekdays": ["wednesday"], "min": 2}])
    settle_on(ward, a="LD LD LD LD LD - -", b="- - LD LD - LD LD")
    assert ward.proposal()["options"][0]["breaches"] == []
    ward.send("sickness.reported", absence="s", nurse="b", first_day=on(2), last_day=on(2))
    best = ward.best()
    assert (best["moved"], len(best["bank"])) == ([], 1)
    assert ("a", "heavy_strain.hours_between_days_off", on(4)) in heavy(best)


@pytest.mark.parametrize(("rules", "is_refused"), [({}, False), ({"heavy_strain": {"nights_running": 4}}, True)])
def test_an_edit_goes_through_with_a_warning_unless_the_strain_is_made_hard(rules, is_refused):
    ward = small(hours=46, rules=rules)
    settle_on(ward, a="N N N N - - -")
    ward.send("roster.edited", cells=[{"nurse": "a", "date": on(4), "shift": "N"}])
    if is_refused:
        assert "more than 4 nights running" in ward.new("event.rejected")[0]["reason"]
    else:
        notes = ward.new("roster.proposed")[0]["options"][0]["notes"]
        assert "This change adds a strain. a, Fri 5 Mar: more than 4 nights running (heavy)." in notes


def test_candidates_who_would_be_strained_come_last_with_the_reason():
    ward = small("abc", hours=46, cover=[LINE | {"weekdays": ["monday"]}], rules={"hours_tolerance": 100})
    pin_rows(ward, a="LD LD LD LD", b="- LD LD LD", c="LD - - -")
    assert ward.accept() is None
    ward.send("demand.changed", date=on(4), cover=[LINE])
    candidates = ward.proposal()["options"][-1]["bank"][0]["candidates"]
    assert [one["nurse"] for one in candidates] == ["c", "b", "a"]
    assert "more than 3 long shifts running" in candidates[1]["strains"]
    assert "more than 4 long shifts running" in candidates[2]["strains"]


def test_the_preset_none_knows_no_strain():
    ward = small(hours=57.5, rules={"preset": "none"}, cover=[LINE | {"weekdays": WEEKDAYS}])
    assert (ward.request()["bank"], ward.best()["strains"]) == ([], [])
