"""Duties, what was worked, and the month's end, on the board and on a nurse's phone."""

import io
import json
from datetime import UTC, datetime, timedelta

import icalendar
import openpyxl
from playwright.sync_api import expect

from tests.support.board import MARKUP, PHONE, START, accepted_ward, api, button, cell, is_usable, post, submit
from tests.support.own_wards import LONG_DAYS
from tests.support.wards import day, event


def test_a_duty_and_a_named_bank_nurse_show_wherever_shifts_do(service, page):
    ward = accepted_ward(service, "duties", has_own_shifts=True)
    page.goto(f"{service.url}/wards/{ward}/{START}")
    cell(page, "b", 1).click()
    button(page, "Other duty…").click()
    submit(page, "Other duty", kind="training", start="09:00", end="12:30")
    expect(cell(page, "b", 1)).to_have_text("study")
    submit(page, "Bank staff", date=day(2, START), name=MARKUP, agency="Made-up Ltd")
    expect(page.locator(".grid .bank")).to_contain_text(f"{MARKUP} Made-up Ltd")
    assert is_usable(page)

    page.get_by_role("link", name="Balance of Bo: +3.5").click()
    expect(page.locator("#entries")).to_contain_text("Training 09:00–12:30")
    expect(page.locator("#entries tr").last).to_contain_text("+3.5")
    assert is_usable(page)

    page.set_viewport_size(PHONE)
    page.goto(service.url + service.run("token", "nurse", ward, "b").stdout.strip())
    expect(page.locator("main")).to_contain_text("Training, 09:00–12:30")
    feed = icalendar.Calendar.from_ical(service.http.get(page.locator("#calendar").input_value()).content)
    assert [str(one["summary"]) for one in feed.events].count("Training") == 1
    page.get_by_role("link", name="a balance of +3.5").click()
    expect(page.locator("#entries")).to_contain_text("Training 09:00–12:30")
    assert is_usable(page)


def test_a_month_is_reported_closed_and_corrected(service, page):
    now = datetime.now(UTC)
    first = now.date() - timedelta(days=17)
    settings = {"shifts": LONG_DAYS, "cover": [{"shifts": ["LD"], "min": 1}], "hours": {"bands": "nhs"}}
    period, at = {"weeks": 1, "starts_on": str(first)}, now - timedelta(minutes=1)
    post(
        service,
        event("ward.configured", at, ward="ended", timezone="UTC", period=period, **settings),
        event("nurse.updated", at, ward="ended", nurse="a", name=MARKUP, contract={"hours": 23}, leave_hours=100),
        event("week.worked", at, ward="ended", week=str(first), shifts={"a": ["LD", "LD", *[None] * 5]}),
    )
    page.goto(f"{service.url}/wards/ended/{first}/hours")
    expect(page.locator("#fill")).to_contain_text("29%: 23 of 80")
    assert is_usable(page)
    button(page, "Close this week").click()
    expect(page.locator("#state")).to_contain_text("These figures are fixed")
    page.goto(f"{service.url}/wards/ended/{first}")
    submit(page, "What was worked", nurse="a", date=str(first), shift="LD", end="21:30")
    page.get_by_role("link", name="Hours", exact=True).click()
    expect(page.locator("#adjustments tbody")).to_contain_text(f"{first}2")
    page.set_viewport_size(PHONE)
    assert is_usable(page)

    assert api(service, f"/wards/ended/weeks/{first}/report").json()["nurses"]["a"]["worked"] == 23
    assert json.loads(service.run("report", "ended", str(first), "--json").stdout)["is_closed"]
    assert "Shifts that stayed short" in service.run("report", "ended", str(first)).stdout
    book = openpyxl.load_workbook(io.BytesIO(page.request.get(f"{service.url}/wards/ended/{first}/report.xlsx").body()))
    assert book["Nurses"]["D2"].value == 23
    reader = service.run("token", "create", "reader", "--all-wards", "--scope", "read").stdout.strip()
    for path in (
        f"/api/v1/wards/ended/weeks/{first}/report",
        *(f"/wards/ended/{first}/{one}" for one in ("hours", "report.csv", "entries?nurse=a")),
    ):
        assert service.http.get(path, headers={"Authorization": f"Bearer {reader}"}).status_code == 403
