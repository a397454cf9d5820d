"""A made-up ward lives one round, from its wishes to its close: a manager with two tabs, and three nurses by mail."""

import re
from datetime import UTC, datetime, time, timedelta

import pytest
from playwright.sync_api import expect

from tests.support.board import PHONE, START, button, cell, is_usable, post
from tests.support.mail import MailServer
from tests.support.running import Serving
from tests.support.wards import day, event

FIRST = START + timedelta(weeks=2)
NAMES = {"ann": "Ann", "bo": "Bo", "cy": "Cy"}
SETTINGS = {
    "timezone": "UTC",
    "shifts": [{"code": "E", "name": "Early", "start": "07:00", "end": "15:00"}],
    "cover": [
        {"shifts": ["E"], "min": 1, "max": 1, "max_is_hard": True, "weekdays": ["monday", "wednesday", "friday"]}
    ],
    "period": {"weeks": 1, "starts_on": str(FIRST)},
    "rules": {"preset": "none", "hours_tolerance": 200},
    "round": {"wishes_close": 6, "roster_due": 3},
}


@pytest.fixture(scope="module")
def mail():
    server = MailServer()
    yield server
    server.close()


@pytest.fixture(scope="module")
def service(tmp_path_factory, mail):
    running = Serving(tmp_path_factory.mktemp("round"), "tests.support.travelling", **mail.settings).ready()
    yield running
    running.kill()
    assert "Traceback" not in running.log, running.log[-3000:]


def travel(service, to_day):
    """To noon of that day of the period."""
    ahead = datetime.combine(FIRST + timedelta(days=to_day), time(12), UTC) - datetime.now(UTC)
    (service.folder / "next").write_text(str(ahead.total_seconds()))
    (service.folder / "next").replace(service.folder / "ahead")


def date_link(phone, at):
    return phone.locator(f'.days a[href$="{day(at, FIRST)}"]')


def press(tab, name):
    with tab.expect_navigation():
        button(tab, name).first.click()


def enter_contacts_in_two_tabs(service, manager):
    other = manager.context.new_page()
    other.on("dialog", lambda question: question.accept())
    for tab in (manager, other):
        tab.goto(f"{service.url}/wards/w/staff?edit=ann")
    manager.get_by_label("Mail address").fill("ann@example.org")
    press(manager, "Save")
    other.get_by_label("Phone number").fill("020 7946 0000")
    press(other, "Save")
    expect(other.locator("#staff")).to_contain_text("ann@example.org, 020 7946 0000")
    return other


def test_a_whole_round(service, browser, page, mail):
    manager, board = page, f"{service.url}/wards/w/{FIRST}"
    travel(service, -11)
    post(service, event("ward.configured", ward="w", **SETTINGS))
    for key, name in NAMES.items():
        post(service, event("nurse.updated", ward="w", nurse=key, name=name, contract={"hours": 8}))
    post(service, *(event("contact.changed", ward="w", nurse=key, email=f"{key}@example.org") for key in ("bo", "cy")))
    second_tab = enter_contacts_in_two_tabs(service, manager)
    press(second_tab, "Send all links by mail")
    phones = {key: browser.new_context(viewport=PHONE).new_page() for key in NAMES}

    def follow_mail(key, words):
        phones[key].goto(mail.wait(f"{key}@example.org", words).link)
        return phones[key]

    # Wishes: Ann wants Monday off, Bo has none, and Cy needs a reminder.
    ann, bo = follow_mail("ann", "your own page"), follow_mail("bo", "your own page")
    ann.get_by_role("link", name="Show those days").click()
    date_link(ann, 1).click()
    press(ann, "Day off")
    press(bo, "I have no more wishes")
    manager.goto(board)
    expect(manager.locator("#wish-grid")).to_contain_text(re.compile(r"Not answered \(1\)\s+Cy"))
    travel(service, -8)
    cy = follow_mail("cy", "wishes close soon")
    press(cy, "I have no more wishes")
    expect(manager.locator(".choice")).to_have_count(0)

    # The draft comes by itself after the deadline, and is published.
    travel(service, -5)
    press(manager, "Accept option 1")
    expect(manager.locator(".decision")).to_have_count(0)
    on_duty = {at: next(key for key in NAMES if cell(manager, key, at).get_attribute("data-code")) for at in (1, 3, 5)}
    assert sorted(on_duty.values()) == sorted(NAMES)
    ann.reload()
    expect(ann.locator("#outcomes li")).to_have_text([re.compile(r"day off:\s+met")])

    # A sick call: the first who is asked says no, and the second yes. The other tab follows.
    travel(service, 0)
    second_tab.goto(board)
    for target in (cell(manager, on_duty[1], 1), button(manager, "Sick this day"), button(manager, "Ask them").first):
        target.click()
    refuser = manager.locator(".answers strong").inner_text().lower()
    (helper,) = NAMES.keys() - {refuser, on_duty[1]}
    press(follow_mail(refuser, "can you change"), "No, I cannot")
    expect(second_tab.locator(".refusal")).to_contain_text(f"{NAMES[refuser]} has said no")
    expect(second_tab.locator(".choice").first).to_contain_text(f"Moves {NAMES[helper]}")
    press(second_tab, "Ask them")
    press(follow_mail(helper, "can you change"), "Yes, I can")
    expect(manager.locator(".decision")).to_have_count(0)
    expect(cell(manager, helper, 1)).to_have_attribute("data-code", "E")

    # Friday's shift is given away. One confirms that herself, and the other is rung.
    giver, taker = on_duty[5], on_duty[3]
    phones[giver].reload()
    date_link(phones[giver], 5).click()
    press(phones[giver], "Give this shift away")
    press(follow_mail(taker, "a shift is on offer"), "Take this shift")
    press(manager, "Accept the handover")
    expect(manager.locator("#calls li")).to_have_count(2)
    assert is_usable(manager)
    press(phones[taker], "I have seen this")
    expect(manager.locator("#calls li")).to_have_count(1)
    press(manager, "I have told her")
    expect(second_tab.locator("#calls")).to_have_count(0)

    travel(service, 8)
    manager.goto(f"{board}/hours")
    press(manager, "Close this week")
    expect(manager.locator("main")).to_contain_text("These figures are fixed.")
    notices = [one for one in mail.received if "your own page" not in one.subject]
    assert not [one for one in notices if "sick" in (one.subject + one.text).lower()]
    for phone in phones.values():
        phone.context.close()
