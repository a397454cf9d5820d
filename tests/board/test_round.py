"""The manager's side of a roster's round, on made-up wards."""

import re
from datetime import UTC, datetime, time, timedelta

import pytest
from playwright.sync_api import expect

from tests.support.board import MARKUP, PHONE, START, accepted_ward, button, cell, is_usable, post
from tests.support.wards import SUNDAY, Driver, day, event
from wardrota._store.wards import WardStore
from wardrota._web.manager.next_steps import next_steps
from wardrota._web.manager.version import page_version
from wardrota_domain import say

NAMES = {"a": MARKUP, "b": "Bo", "c": "Cy", "d": "Di"}
SHIFTS = [{"code": "E", "name": "Early", "start": "07:00", "end": "15:00"}]


def ward_with_a_round(service, ward, cover=None, **more):
    """Three RNs and an HCA. Two RNs are needed each day, and the wishes for `START` close three days before it."""
    roles = {"a": "RN", "b": "RN", "c": "RN", "d": "HCA"}
    pattern = {"starts_on": str(START), "cells": ["*", "*", "*", "day-off", "E", "*", "*"]}
    rules = {"c": {"pattern": pattern}}
    post(
        service,
        event(
            "ward.configured",
            ward=ward,
            timezone="UTC",
            shifts=SHIFTS,
            cover=cover or [{"name": "Earlies", "shifts": ["E"], "roles": ["RN"], "min": 2}],
            period={"weeks": 1, "starts_on": str(START)},
            round={"wishes_close": (START - datetime.now(UTC).date()).days - 2, "roster_due": 1},
            **more,
        ),
        *(
            event(
                "nurse.updated",
                ward=ward,
                nurse=key,
                name=name,
                roles=[roles[key]],
                contract={"hours": 40},
                rules=rules.get(key, {}),
            )
            for key, name in NAMES.items()
        ),
        wish(ward, "a", 1),
        wish(ward, "b", 1),
        wish(ward, "b", 5),
        event(
            "leave.booked",
            ward=ward,
            absence="x",
            nurse="a",
            kind="annual",
            first_day=day(6, START),
            last_day=day(6, START),
        ),
    )


def wish(ward, nurse, at, strength=3):
    wishes = [{"date": day(at, START), "shift": "any", "strength": strength}]
    return event("wishes.changed", ward=ward, nurse=nurse, wishes=wishes)


def wish_cell(page, nurse, at):
    return page.locator(f'[data-wisher="{nurse}"] td').nth(at)


def first_line(page):
    return page.locator("#next-step .first")


def on_paper(page):
    page.emulate_media(media="print")
    text = page.locator("main").inner_text()
    page.emulate_media(media="screen")
    return text


def test_the_first_line_leads_from_wishes_to_a_published_roster(service, page):
    ward_with_a_round(service, "round")
    page.goto(f"{service.url}/wards/round/{START}")
    closes = datetime.now(UTC).date() + timedelta(days=2)
    expect(first_line(page)).to_contain_text(f"are open until {say(closes)}. 2 nurses have not answered.")
    expect(page.locator("#unanswered p")).to_have_text("Di, Cy")
    marks = [wish_cell(page, *place).inner_text() for place in [("a", 1), ("a", 6), ("c", 3), ("c", 4), ("d", 1)]]
    assert marks == ["✕", "away", "off", "E", ""]
    squeeze = f"{say(START + timedelta(days=1))} (RN): 1 nurse is left, and the cover needs 2."
    expect(page.locator("#squeezes li")).to_have_text([squeeze])
    assert "Draft" in on_paper(page)
    page.set_viewport_size(PHONE)
    assert is_usable(page)

    post(service, *(event("wishes.completed", ward="round", nurse=key, date=str(START)) for key in "cd"))
    expect(first_line(page)).to_contain_text("Everybody has answered.")
    page.locator("#unplanned button").click()
    expect(first_line(page)).to_contain_text(f"publish it by {say(START - timedelta(days=1))}")
    expect(page.locator("#wish-grid")).to_have_count(0)
    assert "Draft · proposal 1" in on_paper(page)
    button(page, "Accept option 1").click()
    expect(page.locator("#next-step")).to_contain_text(f"is published, and starts on {say(START)}")

    page.get_by_role("link", name="Which wishes were met").click()
    expect(page.locator("#wishes-met")).to_contain_text("2 of 3 wishes")
    expect(page.locator("#unmet .why")).to_have_text("The ward would have been short then.")
    assert is_usable(page)


def test_a_line_that_takes_either_role_counts_both(service, page):
    cover = [{"name": "Earlies", "shifts": ["E"], "roles": ["RN", "HCA"], "min": 2}]
    ward_with_a_round(service, "either", cover, language="de")
    page.goto(f"{service.url}/wards/either/{START}")
    expect(first_line(page)).to_contain_text("2 Pflegekräfte haben nicht geantwortet.")
    expect(wish_cell(page, "a", 6)).not_to_be_empty()
    expect(page.locator("#squeezes")).to_have_count(0)
    post(service, wish("either", "d", 1))
    expect(page.locator("#squeezes li")).to_contain_text("1 Pflegekraft bleibt")


def test_a_printout_is_a_draft_while_it_holds_anything_unpublished(service, page, rostered):
    page.goto(f"{service.url}/wards/{rostered}/{START}")
    expect(page.locator("#caption")).to_have_text("Accepted roster")
    expect(page.locator("#stamp")).to_be_hidden()
    text = on_paper(page)
    assert re.search(r"version 1 · printed on \d+ \w+ 20\d\d", text)
    assert "Draft" not in text
    cell(page, "c", 2).click()
    page.locator('[data-set="L"]').click()
    expect(page.locator(".edited")).to_have_count(1)
    assert "Draft · version 1" in on_paper(page)
    button(page, "Discard all").click()
    sick = {"absence": "s", "nurse": "a", "first_day": day(1, START), "last_day": day(1, START)}
    post(service, event("sickness.reported", ward=rostered, **sick))
    expect(first_line(page)).to_contain_text("Decide on the changes")
    assert "Draft · version 1" in on_paper(page)


def test_a_ward_without_deadlines_is_led_to_its_next_draft(service, page):
    ward = accepted_ward(service, "plain", has_own_shifts=True)
    page.goto(f"{service.url}/wards/{ward}/{START}")
    following = START + timedelta(days=7)
    expect(first_line(page)).to_contain_text(f"Draft the roster for {say(following)}")
    expect(page.get_by_role("link", name="Set deadlines")).to_be_visible()
    button(page, "Make the draft").click()
    expect(first_line(page)).to_contain_text(f"Check the draft for {say(following)}")
    assert str(following) in page.url


@pytest.fixture
def driver():
    """A ward in weeks from `SUNDAY`, whose wishes close five days and whose roster is due two days before each."""
    driver = Driver()
    cover = [{"shifts": ["E"], "min": 0}]
    driver.send("nurse.updated", nurse="a", contract={"hours": 8})
    settings = {"period": {"weeks": 1, "starts_on": str(SUNDAY)}, "round": {"wishes_close": 5, "roster_due": 2}}
    driver.send("ward.configured", timezone="UTC", shifts=SHIFTS, cover=cover, **settings)
    return driver


def at(days, hour=12, minute=0):
    return datetime.combine(SUNDAY + timedelta(days=days), time(hour, minute), UTC)


def steps_at(driver, days):
    """With the week from `SUNDAY` in view. Dates are in days from it."""
    with driver.database.reading() as connection:
        store = WardStore(connection, "w")
        setup = store.settings()
        steps = next_steps(store, setup, [setup.calendar.holding(SUNDAY)], at(days))
    return [(one.stage, (one.period.start - SUNDAY).days, (one.due - SUNDAY).days, one.is_late) for one in steps]


def test_the_steps_follow_the_calendar(driver):
    assert steps_at(driver, -12) == [("opening", 0, -11, False)]
    assert steps_at(driver, -5) == [("wishes", 0, -5, False)]
    assert steps_at(driver, -2) == [("draft", 0, -2, False), ("wishes", 7, 2, False)]
    assert steps_at(driver, -1)[0] == ("draft", 0, -2, True)
    driver.send("roster.requested", week=str(SUNDAY))
    assert steps_at(driver, -3)[0] == ("publish", 0, -2, False)
    driver.send("proposal.accepted", proposal=f"w/{SUNDAY}/1", option=1)
    assert steps_at(driver, 1) == [("wishes", 7, 2, False), ("work", 0, 6, False)]
    assert ("close", 0, 7, False) in steps_at(driver, 8)
    driver.now = at(8)
    driver.send("period.closed", date=str(SUNDAY))
    assert [stage for stage, *_ in steps_at(driver, 8)] == ["draft", "wishes"]


def test_the_polled_version_rises_when_a_shift_or_a_day_begins(driver):
    with driver.database.reading() as connection:
        store = WardStore(connection, "w")
        moments = [at(0, 0), at(0, 6, 59), at(0, 7), at(0, 23), at(1, 0)]
        midnight, before, begun, evening, next_day = (page_version(store, store.settings(), one) for one in moments)
    assert midnight == before < begun == evening < next_day
