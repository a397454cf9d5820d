"""Two tabs on one form: changes to different fields merge, and a clash loses nothing."""

import re
from collections import defaultdict

import pytest
from playwright.sync_api import expect

from tests.support.board import DESKTOP, MARKUP, PHONE, button, is_usable, post
from tests.support.own_wards import LINE, on, settings_of
from tests.support.wards import event
from wardrota._language.catalogues import language_for
from wardrota._web.setting_up import settings_form
from wardrota._web.setting_up.merging import Clash, carried, merge
from wardrota._web.shared.plain_words import in_plain_words
from wardrota_contracts import WardConfigured
from wardrota_domain import speaking

COVER = [{"name": "Earlies", "shifts": ["E", "LD"], "min": 1}, {"shifts": ["LD"], "min": 2}, {"shifts": ["N"]}]
SETTINGS = settings_of(cover=COVER, round={"wishes_close": 42, "roster_due": 28, "strong_wishes": 0}, language="de")
SHOWN = WardConfigured(ward="w", **SETTINGS)


def saved(stored, changes, shown=SHOWN):
    fields = settings_form.fields_of(shown)
    merged = merge(fields | changes | {"shown": carried(fields)}, settings_form.fields_of(stored), settings_form.LAYOUT)
    return WardConfigured.model_validate(settings_form.settings_from(merged.fields, stored)), merged.clashes


def test_changes_to_different_fields_merge_though_the_rows_have_moved():
    theirs, _ = saved(SHOWN, {"holidays_added": on(3), "cover/0/remove": "on", "cover/1/max": "4"})
    both, clashes = saved(theirs, {"name": "Oak", "cover/1/min": "3", "cover/3/shifts": "L", "cover/3/monday": "on"})
    assert (both.name, both.holidays_added, both.round, clashes) == ("Oak", theirs.holidays_added, SHOWN.round, {})
    assert [(line.shifts, line.min, line.max) for line in both.cover] == [
        (["LD"], 3, 4),
        (["N"], 0, None),
        (["L"], 0, None),
    ]


def test_a_form_that_is_sent_twice_adds_its_row_once():
    changes = {"shifts/0/code": "AM", "cover/3/shifts": "L", "cover/3/monday": "on"}
    once, _ = saved(SHOWN, changes)
    twice, clashes = saved(once, changes)
    assert (twice.cover, twice.shifts[0].code, clashes) == (once.cover, "AM", {})


@pytest.mark.parametrize(
    ("theirs", "hers", "clashes"),
    [
        ({"cover/1/min": "3"}, {"cover/1/min": "4"}, {"cover/1/min": Clash("field", "3", "4")}),
        ({"cover/1/min": "3"}, {"cover/1/min": "3"}, {}),
        ({"cover/1/remove": "on"}, {"cover/1/min": "4"}, {"cover/2/": Clash("removed by them")}),
        ({"cover/1/min": "3"}, {"cover/1/remove": "on"}, {"cover/1/": Clash("removed by her")}),
        ({"cover/1/remove": "on"}, {"cover/1/remove": "on"}, {}),
    ],
)
def test_what_clashes(theirs, hers, clashes):
    assert saved(saved(SHOWN, theirs)[0], hers)[1] == clashes


def test_a_form_without_what_it_showed_keeps_the_round_and_the_language():
    stored = settings_form.fields_of(SHOWN)
    sent = defaultdict(str, {name: text for name, text in stored.items() if not name.startswith(("round", "language"))})
    merged = merge(sent, stored, settings_form.LAYOUT)
    assert WardConfigured.model_validate(settings_form.settings_from(merged.fields, SHOWN)) == SHOWN


def test_a_removed_shift_leaves_the_cover_and_the_groups():
    cover = [*COVER[:2], LINE | {"shifts": ["nights"]}, {"shifts": ["long ones", "L"]}]
    before = WardConfigured(ward="w", **settings_of(cover=cover, groups={"long ones": ["LD"], "firsts": ["E", "LD"]}))
    removals = {f"shifts/{at}/remove": "on" for at, shift in enumerate(before.shifts) if shift.code in ("LD", "N")}
    after, _ = saved(before, removals, shown=before)
    assert ([line.shifts for line in after.cover], after.groups) == ([["E"], ["L"]], {"firsts": ["E"]})


def test_a_refusal_names_each_field_by_its_label_in_the_pages_language():
    reason = "data.cover[0].min: must be a valid integer; data.round.roster_due: is required"
    english = "Line 3, “At least” must be a whole number; “The roster is due, days before” is required."
    assert in_plain_words(reason, {}, {"cover[0]": "Line 3"}) == english
    with speaking(language_for("de")):
        assert in_plain_words(reason, {}).startswith("Zeile 1, „Mindestens“ muss eine ganze Zahl sein; „")


def two_tabs(service, page, ward, path):
    post(
        service,
        event("ward.configured", ward=ward, **settings_of(cover=COVER, policy={"horizon_weeks": 0})),
        event("nurse.updated", ward=ward, nurse="a", name="Ann", roles=["RN"], contract={"hours": 30}),
    )
    tabs = page, page.context.new_page()
    for tab in tabs:
        tab.goto(f"{service.url}/wards/{ward}/{path}")
    return tabs


def save(tab, name="Save"):
    with tab.expect_navigation():
        button(tab, name).click()


def test_two_tabs_on_one_nurse(service, page):
    first, second = two_tabs(service, page, "nurse", "staff?edit=a")
    first.get_by_label("Hours a week", exact=True).fill("20")
    first.get_by_label("Last day on the ward").fill("2099-01-31")
    first.get_by_label("Mail address").fill("ann@example.org")
    first.get_by_label("Name", exact=True).fill(MARKUP)
    save(first)
    second.get_by_label("Name", exact=True).fill("Anne")
    second.get_by_label("Phone number").fill("ring me")
    save(second)
    expect(second.locator("#clashes")).to_contain_text(f"has saved “{MARKUP}”, and you have entered “Anne”")
    assert is_usable(second)
    save(second)
    expect(second.locator("#faults")).to_contain_text("“Phone number” must be a phone number")
    second.get_by_label("Phone number").fill("020 7946 0000")
    save(second)
    expect(second.locator("#staff")).to_contain_text("Anne RN, 20 hours, leaves on 31 Jan 2099")
    expect(second.locator("#staff")).to_contain_text("ann@example.org, 020 7946 0000")


def test_two_tabs_on_the_settings(service, page):
    first, second = two_tabs(service, page, "settings", "settings")
    first.get_by_label("Further holidays").fill(on(3))
    first.get_by_label("Accept by itself").select_option("replans")
    save(first)
    second.get_by_label("Accept by itself").select_option("always")
    second.get_by_label("Wishes close").fill("42")
    second.get_by_label("The roster is due").fill("28")
    second.get_by_label("Language").select_option("de")
    save(second)
    expect(second.locator("#clashes li")).to_have_text(
        ["Accept by itself: somebody else has saved “Repairs and swaps”, and you have entered “Everything”."]
    )
    for size in (PHONE, DESKTOP):
        second.set_viewport_size(size)
        assert is_usable(second)
    save(second)
    expect(second.get_by_label("Weitere Feiertage")).to_have_value(on(3))
    expect(second.get_by_label("Wunschfrist")).to_have_value("42")


def test_two_tabs_on_the_rules(service, page):
    first, second = two_tabs(service, page, "rules", "rules")

    def number(tab, words):
        return tab.get_by_role("group", name=re.compile(words)).first.get_by_role("textbox").first

    number(first, "rest between").fill("12")
    number(first, "At most … days running").fill("5")
    save(first)
    number(second, "rest between").fill("13")
    save(second)
    expect(second.locator("#clashes li")).to_have_text([re.compile("saved “12”, and you have entered “13”")])
    assert is_usable(second)
    save(second)
    expect(second.locator("#own-rules > ul > li")).to_have_count(2)
    expect(number(second, "rest between")).to_have_value("13")
    expect(number(second, "At most … days running")).to_have_value("5")
