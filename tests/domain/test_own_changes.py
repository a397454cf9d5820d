"""A ward with its own shifts whose settings change, or are mistyped."""

import pytest

from tests.support.own_checker import DAY
from tests.support.own_wards import (
    LINE,
    LONG_DAYS,
    MONDAY,
    OwnDriver,
    noon,
    on,
    pin_rows,
    settings_of,
    settle_on,
    small,
)


def test_past_shifts_keep_their_hours_when_the_times_change():
    ward = small()
    settle_on(ward, a="LD LD LD - - - -")
    ward.now = noon(MONDAY + 7 * DAY)
    longer = [one | {"end": "21:30"} if one["code"] == "LD" else one for one in LONG_DAYS]
    ward.send("ward.configured", **settings_of(shifts=longer))
    pin_rows(ward, 14, a="LD LD - - - - -")
    assert ward.best(on(14))["hours"]["a"] == {"rostered": 27, "due": 34.5, "balance": -7.5, "overtime": 0}


@pytest.mark.parametrize(("own", "breaches"), [({}, 1), ({"N": 3}, 1), ({"LD": 4}, 1), ({"LD": 6}, 0)])
def test_a_stricter_limit_for_one_code_leaves_the_presets_for_several(own, breaches):
    ward = small(weeks=2, rules={"preset": "nhs", "max_consecutive": own})
    pin_rows(ward, 3, a="LD LD LD LD N N")
    assert [one["rule"] for one in ward.best()["breaches"]] == ["max_consecutive"] * breaches


def test_a_pin_early_in_the_next_period_gets_its_rest():
    ward = small(cover=[{"shifts": ["N"], "min": 1, "weekdays": ["sunday"]}], rules={"rest_after_nights_hours": 46})
    ward.send("shift.pinned", nurse="a", date=on(8), shift="E")
    assert ward.request()["shifts"]["a"][6] != "N"


def test_a_nurse_who_comes_back_fills_the_gaps():
    ward = small(hours=37.5, cover=[{"shifts": ["E"], "min": 1}])
    ward.send("sickness.reported", absence="s", nurse="a", first_day=on(0), last_day=on(6))
    assert ward.accept() is None
    ward.now += DAY
    ward.send("absence.cancelled", absence="s")
    assert ward.best()["shifts"]["a"].count("E") == 6


def test_a_balance_at_a_soft_tolerance_costs_nothing():
    ward = small(hours=37.5, rules={"hours_tolerance": {"limit": 4, "weight": 100}})
    pin_rows(ward, a="E E E E LD - -")
    assert ward.best()["hours"]["a"]["balance"] == 4
    assert not ward.best()["explanations"]["a"]["costs"].get("hours_tolerance")


def test_settings_with_no_effect_are_named():
    ward = OwnDriver()
    ward.is_judged = False
    ward.send("nurse.updated", nurse="a", roles=["RN"], contract={"hours": 30}, rules={"max_shifts": {"Q": 0}})
    ward.send("nurse.updated", nurse="b", roles=["rn"], contract={"hours": 30})
    ward.send("nurse.updated", nurse="c", roles=["Cook"], contract={"hours": 30})
    ward.send("ward.configured", **settings_of(cover=[LINE]))
    ward.send("bank.booked", booking="x", date=on(2), shift="LD", role="Nurse", count=1)
    assert ward.request()["notes"] == [
        "a, in her rules: Q is not one of the ward's shifts (E, L, LD, N).",
        "b, roles: the cover asks for RN, not rn.",
        "c, roles: no line of cover counts her; they ask for RN.",
        "The bank booking for LD on Wed 3 Mar counts on no line of cover.",
    ]
    assert ward.accept(proposal="w").endswith(f"waiting: {ward.proposal()['proposal']}")
