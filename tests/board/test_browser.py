"""The board in headless Chromium, against the real service."""

import json
import random
import re
from datetime import UTC, date, datetime

import icalendar
import pytest
from playwright.sync_api import expect, sync_playwright

from tests.conftest import require
from tests.support.running import ROOT
from tests.support.servers import chromium, wait_for
from tests.support.wards import coming_sunday, day, event, random_ward

MARKUP = "<img src=x onerror=alert(1)>Ann"
WEEK = coming_sunday()


@pytest.fixture
def page():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=require(chromium(), "Chromium"))
        opened, complaints = browser.new_page(viewport={"width": 1280, "height": 900}), []
        opened.on("pageerror", lambda error: complaints.append(error))
        opened.on("dialog", lambda one: one.accept() if one.type == "confirm" else complaints.append(one.message))
        opened.on("console", lambda message: "Content Security" in message.text and complaints.append(message.text))
        expect.set_options(timeout=30_000)
        yield opened
        browser.close()
    assert complaints == []


@pytest.fixture
def service(serve, page):
    running = serve().ready()
    page.goto(re.search(r"http://\S+", running.log)[0])
    return running


def submit(page, title, **fields):
    panel = page.locator("aside details", has=page.locator("summary", has_text=title))
    if panel.get_attribute("open") is None:
        panel.locator("summary").press("Enter")
    for name, value in fields.items():
        field = panel.locator(f"[name={name}]")
        kind = field.evaluate("field => field.type")
        {"select-one": field.select_option, "file": field.set_input_files}.get(kind, field.fill)(value)
    with page.expect_navigation():
        panel.get_by_role("button").last.press("Enter")


def printed_pages(page):
    return len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4")))


def fits_a_phone(page):
    page.set_viewport_size({"width": 360, "height": 740})
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_a_sheet_is_mapped_checked_and_compared_before_it_is_applied(service, page, tmp_path):
    for kind, name in (("ward", "ward.toml"), ("staff", "staff.csv")):
        assert service.run("import", kind, ROOT / "examples" / name, "--ward", "maple", "--send").returncode == 0
    page.goto(f"{service.url}/wards/maple/{day(1, WEEK)}")

    def upload(first, note=""):
        sheet = f"{MARKUP},kind,from,to,note\nExample Oak,FER,{day(first, WEEK)},{day(first, WEEK)},{note}"
        (tmp_path / "leave.csv").write_text(sheet.replace(MARKUP, '"' + MARKUP.replace('"', '""') + '"'))
        submit(page, "Upload a sheet", kind="absences", sheet=tmp_path / "leave.csv")

    upload(1)
    for label, meaning in (("Column", "name"), ("Code “FER”", "annual")):
        page.get_by_label(label).select_option(meaning)
        page.get_by_role("button", name="Check again").click()
    page.get_by_role("button", name="Apply the sheet").click()
    expect(page.locator("#absences")).to_contain_text("Example Oak: annual leave, Mon")
    upload(3, "pending?")
    assert fits_a_phone(page)
    page.get_by_label("Example Oak: annual leave, Mon").check()
    page.get_by_label("I have checked these").check()
    page.get_by_role("button", name="Apply the sheet").click()
    expect(page.locator("#absences li")).to_have_text([re.compile("Example Oak: annual leave, Wed")])


def test_from_an_empty_store_to_a_change_in_a_nurses_calendar(service, page, tmp_path):
    for label, value in {
        "Ward id": "maple",
        "Name": MARKUP,
        "Time zone": "Europe/London",
        "by day": "1, 2, 5",
        "by night": "0 1 1",
    }.items():
        page.get_by_label(label).fill(value)
    page.get_by_label("Week starts on").select_option("sunday")
    page.get_by_role("button", name="Set up the ward").click()
    (tmp_path / "bad.csv").write_text(f"nurse,name,grade,contract\na,Ann,{MARKUP},80%")
    submit(page, "Upload a sheet", sheet=tmp_path / "bad.csv")
    expect(page.locator(".fault:visible")).to_contain_text(f'row 2, column grade (C): "{MARKUP}" is not a whole number')
    (tmp_path / "staff.csv").write_bytes(
        (ROOT / "examples/staff.csv").read_bytes().replace(b"Example Oak", MARKUP.encode())
    )
    page.get_by_role("link", name="Back to the roster").click()
    submit(page, "Upload a sheet", sheet=tmp_path / "staff.csv")
    expect(page.locator(".preview")).to_contain_text(f"{MARKUP} (008)")
    page.get_by_role("button", name="Apply the sheet").click()
    submit(page, "Ask for a week", week=str(WEEK))
    page.get_by_role("button", name="Accept option 1").click()
    expect(page.locator("caption")).to_have_text("Accepted roster")

    submit(page, "her calendar", nurse="008")
    link = page.locator(".note").inner_text()

    def her_days():
        return [
            entry.start.date() for entry in icalendar.Calendar.from_ical(service.http.get(link).content).walk("VEVENT")
        ]

    before, other_tab = (
        her_days(),
        page.context.browser.new_context(storage_state=page.context.storage_state()).new_page(),
    )
    other_tab.goto(page.url)
    submit(page, "Report a sickness", nurse="008", first_day=str(before[1]), last_day=str(before[0]))
    expect(page.locator(".fault:visible")).to_have_text("Nothing was changed: last day is before first day.")
    submit(page, "Report a sickness", last_day=str(before[1]))
    expect(other_tab.locator("#announcer")).to_contain_text("A new proposal has arrived")
    expect(other_tab.locator("tr", has_text=MARKUP).locator(".changed")).to_contain_text("→away")
    expect(other_tab.locator("#changes li", has_text=MARKUP)).to_contain_text("→ off")
    assert her_days() == before
    page.get_by_role("button", name="Accept option 1").click()
    expect(page.locator("caption")).to_have_text("Accepted roster")
    assert her_days() == before[:1] + before[2:]

    assert page.locator("img").count() == other_tab.locator("img").count() == 0
    assert printed_pages(page) == 1
    assert fits_a_phone(page)
    assert "by local, through board/local" in service.run("audit", "show", f"maple/{WEEK}/2").stdout


def test_every_other_action_takes_effect(service, page):
    service.run("send", "-", stdin=json.dumps(random_ward(random.Random(3), datetime.now(UTC), WEEK, size=8, spare=6)))
    page.goto(f"{service.url}/wards/w/{WEEK}")

    def cell(nurse, at):
        return page.locator(".grid tbody tr", has_text=nurse).locator("td").nth(1 + at)

    submit(page, "Pin a shift", nurse="n01", date=day(3, WEEK), shift="night")
    expect(cell("n01", 3)).to_have_text(re.compile("N!?p"))
    submit(page, "Enter a wish", nurse="n01", date=day(3, WEEK), strength="4")
    expect(page.locator("#wishes")).to_contain_text("any shift, strength 4")
    submit(page, "Book leave", nurse="n02", first_day=day(0, WEEK), last_day=day(6, WEEK))
    expect(cell("n02", 6)).to_have_text("away")
    absence = page.locator("#absences li", has_text="n02").first
    absence.get_by_label("Last day").fill(day(1, WEEK))
    absence.get_by_role("button", name="Set last day").click()
    expect(cell("n02", 2)).not_to_have_text("away")
    absence.get_by_role("button", name="Remove").click()
    expect(cell("n02", 0)).not_to_have_text("away")
    submit(page, "Record bank staff", date=day(2, WEEK), shift="late", count="2")
    expect(page.locator("#bookings")).to_contain_text("late: 2 of grade 3")
    page.locator("#fairness summary").press("Enter")
    expect(page.locator("#fairness rect").first).to_be_visible()
    page.get_by_role("button", name="Unpin n01").click()
    expect(page.locator("#pins")).to_have_count(0)
    for _ in range(2):
        submit(page, "Report a sickness", nurse="n03", first_day=day(5, WEEK))
    expect(page.locator("#absences li", has_text="until further notice")).to_have_count(1)
    submit(page, "Record a leaver", nurse="n04", last_day=day(4, WEEK))
    expect(cell("n04", 5)).to_have_text("away")
    twins = [
        event("nurse.updated", nurse=nurse, name="Jo", grade=3, contract={"days": 1, "nights": 1}) for nurse in "xy"
    ]
    service.run("send", "-", stdin=json.dumps(twins))
    page.reload()
    expect(page.locator("select[name=nurse]").first).to_contain_text("Jo (y)")


def test_an_accepted_week_shows_later_wishes_keeps_focus_and_takes_a_form_once(service, page):
    events = random_ward(random.Random(3), datetime.now(UTC), WEEK, size=8, spare=6)
    service.run("send", "-", stdin=json.dumps([*events[1:], events[0]]))
    page.goto(f"{service.url}/wards/w/{WEEK}")
    page.get_by_role("button", name="Accept option 1").click()
    expect(page.locator("caption")).to_have_text("Accepted roster")
    page.locator("#penalties summary").focus()
    wishes = [{"date": day(at, WEEK), "shift": "any", "strength": 4} for at in range(7)]
    service.run("send", "-", stdin=json.dumps(event("wishes.changed", nurse="n00", wishes=wishes)))
    expect(page.locator("#wishes li", has_text="n00")).to_contain_text("any shift, strength 4")
    expect(page.locator("caption")).to_have_text("Accepted roster")
    expect(page.locator("#penalties summary")).to_be_focused()

    form = page.locator("aside details", has_text="Record bank staff").locator("form")
    post = "(form, count) => { form.count.value = count; return fetch('', {method: 'POST', body: new FormData(form)}) }"
    for count in (1, 1, 2):
        form.evaluate(post, count)
    page.reload()
    expect(page.locator("#bookings li")).to_have_count(2)


def test_a_ward_of_240_nurses(service, page):
    events = random_ward(random.Random(1), datetime.now(UTC), WEEK, size=240, spare=20)
    service.run("send", "-", stdin=json.dumps([*events[1:], events[0]]))
    wait_for(lambda: "roster proposed" in service.log)
    page.goto(f"{service.url}/wards/w/{WEEK}")
    expect(page.locator(".grid tbody tr")).to_have_count(240)
    page.locator(".grid tbody tr").nth(120).scroll_into_view_if_needed()
    for edge in (page.locator(".grid thead th").first, page.locator(".grid tfoot")):
        expect(edge).to_be_in_viewport()
    page.get_by_role("button", name="Accept option 2").click()
    expect(page.locator("caption")).to_have_text("Accepted roster")
    assert fits_a_phone(page)


def test_a_period_of_own_shifts_is_accepted_and_repaired(service, page):
    events = service.run("example", "oak").stdout.replace('"Amy"', json.dumps(MARKUP))
    start = json.loads(events.splitlines()[-1])["data"]["week"]
    assert service.run("send", "-", stdin=events).returncode == 0
    page.goto(f"{service.url}/wards/oak/{start}")
    expect(page.get_by_text("is being planned")).to_have_count(0)
    page.get_by_role("button", name="Accept option 1").click()
    expect(page.locator("caption")).to_have_text("Accepted roster")
    expect(page.locator(".grid thead th")).to_have_count(28 + 4)
    expect(page.get_by_role("rowheader", name=MARKUP)).to_be_visible()
    submit(page, "Report a sickness", nurse="finn", first_day=start, last_day=day(6, date.fromisoformat(start)))
    expect(page.get_by_text("Moves nobody")).to_be_visible()
    page.get_by_role("button", name="Accept option").last.click()
    page.get_by_role("button", name="Mark as booked").first.click()
    expect(page.locator("#bookings")).to_contain_text("1 RN")
    submit(page, "Pin a shift", nurse="eva", date=start, shift="N")
    expect(page.locator("#breaches")).to_contain_text("eva misses max_shifts by 1")
    assert printed_pages(page) == 1
    assert fits_a_phone(page)
