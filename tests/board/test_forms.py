"""The set-up forms change what they are asked to, and nothing else."""

from collections import defaultdict
from datetime import date

import pytest

from tests.domain.test_rule_kinds import EXAMPLES
from tests.support.own_wards import LINE, LONG_DAYS, on, settings_of, small
from wardrota._store.wards import WardStore
from wardrota._web.setting_up import rules_page, settings_form, staff_form
from wardrota._web.setting_up.setup import staff_of
from wardrota._web.setting_up.starters import starter
from wardrota._web.shared.sending import NotTaken
from wardrota_contracts import Counting, Rules, WardConfigured
from wardrota_domain import entries_of

RULES = {
    "max_shifts": {"LD": {"limit": 5, "weight": 70}, "N": 7},
    "max_weekends": {"limit": 2, "weight": 300},
    "forbidden": [["N", "E"]],
    "whole_weekends": False,
}
OWN = settings_of(
    cover=[LINE | {"weekdays": ["sunday"], "ideal": 2}, {"shifts": ["late ones", "N"], "max": 1, "max_is_hard": True}],
    rules=RULES,
    groups={"late ones": ["L", "LD"]},
    holidays=[on(3)],
    holidays_added=[on(4), on(5)],
)
COUNTED = OWN | {
    "shifts": [
        *LONG_DAYS,
        {
            "code": "D",
            "start": "08:00",
            "end": "16:00",
            "on_call": {"until": "08:00", "counts": 1 / 3, "on_site": True},
        },
        {"code": "OC", "on_call": {"from": "00:00", "until": "08:00", "counts": 0.125}},
    ],
    "hours": {
        "due": "working_days",
        "holidays": "monday_to_saturday",
        "absence": "working_days",
        "bands": [{"name": "late", "from": "18:00", "to": "22:00"}],
        "leave_year_starts": "04-06",
        "most_on_leave": {"RN": 2, "a/b": 0},
    },
}
THESIS = {
    "timezone": "UTC",
    "demand": {"day": [1, 2], "night": [0, 1]},
    "demand_by_weekday": {"sunday": {"early": [0, 1], "late": [0, 1], "night": [0, 1]}},
}


def saved(settings, **changes):
    before = WardConfigured(ward="w", policy={"options": 2, "notice_hours": 1.5}, **settings)
    form = settings_form.fields_of(before)
    form.update({name.replace("__", "/"): text for name, text in changes.items()})
    return before, WardConfigured.model_validate(settings_form.settings_from(form, before))


@pytest.mark.parametrize("settings", [OWN, COUNTED, THESIS], ids=["own", "counted", "thesis"])
def test_saving_untouched_settings_changes_nothing(settings):
    before, after = saved(settings)
    assert after == before


def rules_saved(rules, change=lambda rows: None, nurse=None):
    """The rules that the page sends, for the ward or for her."""
    ward = small("ab", rules={} if nurse else rules)
    if nurse:
        ward.send("nurse.updated", nurse=nurse, roles=["RN"], contract={"hours": 30}, rules=rules)
    with ward.database.reading() as connection:
        store = WardStore(connection, "w")
        holder = rules_page.Holder(store.settings(), staff_of(store).get(nurse), {}, date(2027, 2, 9), has_past=False)
    rows = list(rules_page._rows(holder))
    change(rows)
    form = rules_page._fields(holder)
    for at, row in enumerate(rows):
        form.update({f"rule/{at}/{name}": text for name, text in (row.fields | {"key": row.sentence.key}).items()})
    return Rules.model_validate(rules_page._events(holder, form)[0].data["rules"])


def test_saving_untouched_rules_changes_none_of_any_kind():
    rules = EXAMPLES | RULES | {"pattern": {"starts_on": on(0), "cells": ["*", "day-off", "*"], "weight": 9}}
    rules |= {"whole_weekends": {"limit": True, "weight": 0}, "apart_from": [{"limit": "b", "weight": 33}]}
    assert entries_of(rules_saved(rules, nurse="a")) == entries_of(Rules.model_validate(rules))
    assert rules_saved({}) == Rules(preset="eu")


def row(rows, key, origin):
    return next(one.fields for one in rows if (one.sentence.key, one.fields["origin"]) == (key, origin))


def test_a_new_limit_keeps_its_weight_and_a_changed_preset_rule_becomes_the_wards():
    def change(rows):
        row(rows, "max_weekends", "own")["limit"] = "3"
        row(rows, "forbidden", "own")["remove"] = "on"
        row(rows, "heavy_strain.nights_running", "inherited")["limit"] = "5"
        row(rows, "min_consecutive", "inherited")["shift"] = "LD"

    rules = rules_saved(RULES, change).model_dump(exclude_defaults=True)
    assert (rules["max_weekends"], "forbidden" in rules) == ({"limit": 3, "weight": 300}, False)
    assert rules["heavy_strain"] == {"nights_running": {"limit": 5}}
    assert rules["min_consecutive"] == {"nights": {"limit": 2, "weight": 0}, "LD": {"limit": 2, "weight": 5}}


def test_a_change_of_a_nurse_also_holds_in_her_later_terms():
    ward, today = small(), date(2027, 2, 9)
    ward.send("nurse.updated", nurse="a", roles=["RN"], contract={"hours": 20}, valid_from=on(0))
    with ward.database.reading() as connection:
        store = WardStore(connection, "w")
        setup, nurse = store.settings(), staff_of(store)["a"]
    form = staff_form.fields_of(nurse, staff_form.terms_today(nurse, setup, today)) | {"never/N": "on"}
    events = [one.data for one in staff_form.events_for(form, setup, "a", nurse, today, has_past=False)]
    assert [(one["contract"]["hours"], one["rules"]) for one in events] == [
        (hours, {"max_shifts": {"N": 0}}) for hours in (34.5, 20)
    ]


def test_saving_her_details_or_her_rules_keeps_the_rest_of_her_rules():
    ward, today = small(), date(2027, 2, 9)
    terms = {"nurse": "a", "roles": ["RN"], "contract": {"hours": 30}}
    ward.send("nurse.updated", **terms, rules={"max_shifts": {"nights": 0}})
    ward.send("nurse.updated", **terms, rules={"max_week_hours": 36}, valid_from=on(0))
    with ward.database.reading() as connection:
        store = WardStore(connection, "w")
        holder = rules_page.Holder(store.settings(), staff_of(store)["a"], {}, today, has_past=False)
    form = {"rule/0/key": "max_shifts", "rule/0/origin": "own", "rule/0/firmness": "must"}
    form |= {"rule/0/shift": "nights", "rule/0/limit": "0", "rule/1/key": "max_weekends"}
    form |= {"rule/1/origin": "new", "rule/1/firmness": "must", "rule/1/limit": "1"}
    assert [one.data["rules"] for one in rules_page._events(holder, defaultdict(str, form))] == [
        {"max_shifts": {"nights": 0}, "max_weekends": 1},
        {"max_shifts": {}, "max_week_hours": 36, "max_weekends": 1},
    ]


def test_the_way_of_counting_and_stand_by_can_be_changed():
    hours = {"hours__bands": "nhs", "hours__leave_month": "10", "most_on_leave__0__most": ""}
    stand_by = {
        "shifts__0__on_call_until": "20:00",
        "shifts__0__on_call_counts": "12,5",
        "shifts__4__on_call_until": "",
    }
    _, after = saved(COUNTED, **hours, **stand_by)
    assert (after.hours.bands, after.hours.leave_year_starts, after.hours.most_on_leave) == ("nhs", "10-06", {"a/b": 0})
    assert (after.shifts[0].on_call.counts, after.shifts[4].on_call) == (0.125, None)


@pytest.mark.parametrize(
    ("field", "text", "words"),
    [
        ("hours__leave_day", "31", "leave year"),
        ("shifts__5__on_call_counts", "125", "shift OC: the per cent"),
        ("shifts__4__on_call_from", "18:00", "shift D is on call from its end"),
        ("shifts__0__on_site", "on", "shift E needs the time"),
        ("most_on_leave__0__most", "two", "role RN"),
    ],
)
def test_hours_that_cannot_be_are_refused_in_the_forms_words(field, text, words):
    with pytest.raises(NotTaken, match=words):
        saved(COUNTED, **{field: text})


def test_saving_a_nurse_keeps_her_hours_a_month_and_her_leave():
    ward, today = small(), date(2027, 2, 9)
    monthly = {"hours": 162.9375, "per": "month"}
    ward.send("nurse.updated", nurse="a", roles=["RN"], contract=monthly, leave_hours=202.5)
    ward.send("nurse.updated", nurse="a", roles=["RN"], contract={"hours": 20}, leave_hours=108, valid_from=on(0))
    with ward.database.reading() as connection:
        store = WardStore(connection, "w")
        setup, nurse = store.settings(), staff_of(store)["a"]

    def sent(**changes):
        form = staff_form.fields_of(nurse, staff_form.terms_today(nurse, setup, today)) | changes
        events = staff_form.events_for(form, setup, "a", nurse, today, has_past=False)
        return [(one.data["contract"], one.data["leave_hours"]) for one in events]

    assert sent() == [(monthly, 202.5), ({"hours": 20}, 108)]
    assert sent(monthly_hours="84") == [({"hours": 84, "per": "month"}, leave) for leave in (202.5, 108)]
    with pytest.raises(NotTaken, match="either for a week or for a month"):
        sent(hours="30")


@pytest.mark.parametrize(
    ("name", "preset", "hours"),
    [
        ("three shifts", "nhs", Counting(bands="nhs", leave_year_starts="04-01")),
        ("long days", "eu", Counting(leave_year_starts="04-01")),
        ("three shifts", "eu", Counting(due="working_days", holidays="monday_to_friday", absence="working_days")),
        (
            "long days",
            "germany",
            Counting(due="working_days", holidays="monday_to_saturday", absence="working_days", bands="germany"),
        ),
    ],
)
def test_a_template_brings_the_usual_way_of_counting(name, preset, hours):
    assert WardConfigured(ward="w", timezone="UTC", **starter(name, date(2027, 3, 1), preset)).hours == hours
