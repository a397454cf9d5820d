"""The set-up forms change what they are asked to, and nothing else."""

from datetime import date

import pytest

from tests.support.own_wards import LINE, on, settings_of, small
from wardrota._store.wards import WardStore
from wardrota._web import settings_form, staff_form
from wardrota._web.setup import staff_of
from wardrota_contracts import WardConfigured

RULES = {
    "max_shifts": {"LD": {"limit": 5, "weight": 70}, "N": 7},
    "max_weekends": {"limit": 2, "weight": 300},
    "forbidden": [["N", "E"]],
    "whole_weekends": False,
}
OWN = settings_of(cover=[LINE | {"weekdays": ["sunday"], "ideal": 2}], rules=RULES, holidays=[on(3)])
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


@pytest.mark.parametrize("settings", [OWN, THESIS], ids=["own", "thesis"])
def test_saving_untouched_settings_changes_nothing(settings):
    before, after = saved(settings)
    assert after == before


def test_a_new_limit_keeps_its_firmness_and_weight():
    rules = saved(OWN, rules__max_shifts="LD 6, N 8", rules__max_weekends="3")[1].rules.model_dump()
    assert rules["max_shifts"] == {"LD": {"limit": 6, "weight": 70}, "N": 8}
    assert rules["max_weekends"] == {"limit": 3, "weight": 300}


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
