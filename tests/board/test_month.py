"""The manager's pages in headless Chromium, against the real service."""

import random
import re
from datetime import UTC, datetime

import pytest
from playwright.sync_api import expect

from tests.support.board import (
    DESKTOP,
    MARKUP,
    PHONE,
    START,
    accepted_ward,
    button,
    cell,
    is_usable,
    post,
    state_of,
    submit,
    worked,
)
from tests.support.running import ROOT
from tests.support.wards import day, event, random_ward


def printed(page):
    """Each page's width and height, in millimetres."""
    boxes = re.findall(rb"/MediaBox \[0 0 ([\d.]+) ([\d.]+)\]", page.pdf(prefer_css_page_size=True))
    return [tuple(round(float(side) / 72 * 25.4) for side in box) for box in boxes]


def open_month(page, service, ward):
    page.goto(f"{service.url}/wards/{ward}/{START}")
    expect(page.locator("#planning")).to_have_count(0)


@pytest.mark.parametrize(("starter", "size"), [("Long days", DESKTOP), ("by grade, as", PHONE)], ids=["own", "thesis"])
def test_from_nothing_to_a_printed_month_for_25(page, starter, size):
    page.set_viewport_size(size)
    if page.locator("details:not([open])").count():
        page.get_by_text("Set up a ward").click()
    page.get_by_label("Name").fill(MARKUP)
    page.get_by_label(starter).first.check()
    assert is_usable(page)
    button(page, "Set up the ward").click()
    ranks = ["HCA", "RN", "RN"] if starter == "Long days" else [1, 2, 3]
    page.locator("textarea").fill("\n".join(f"{MARKUP} {chr(65 + at) * 9}\t{ranks[at % 3]}\t30" for at in range(25)))
    button(page, "See what it changes").click()
    button(page, "Apply the sheet").click()
    expect(page.locator("#capacity li").first).to_contain_text("Enough")
    assert is_usable(page)
    page.get_by_role("link", name="Go to the roster").click()
    page.locator("#unplanned button").click()
    if starter != "Long days":
        expect(page.get_by_text("4 weeks are planned")).to_be_visible()
    button(page, re.compile("Accept (option 1|the first)")).first.click()
    expect(page.locator("#caption")).to_have_text("Accepted roster")
    expect(page.locator(".grid tbody td[data-code]")).to_have_count(25 * 28)
    assert is_usable(page)
    assert printed(page) == [(297, 210)]
    page.emulate_media(media="print")
    shown = page.locator("main").inner_text()
    assert ("07:00–" in shown, re.search("(?i)penalt|balance|points", shown)) == (True, None)


def test_a_sick_call_takes_three_clicks_and_a_swap_four(service, page, rostered):
    page.set_viewport_size(PHONE if "own" in rostered else DESKTOP)
    open_month(page, service, rostered)
    for target in (cell(page, "a", 0), button(page, "Swap with…"), cell(page, "b", 6), button(page, "Accept the swap")):
        target.click()
    expect(cell(page, "b", 0)).to_contain_text("Ep")
    assert worked(service, rostered, "a") == [1, 2, 3, 6]
    for target in (cell(page, "a", 2), button(page, "Sick this day")):
        target.click()
    expect(page.locator(".choice").first).to_contain_text(re.compile(r"Moves (Bo|Cy)[\s\S]*off → [Ee]arly"))
    expect(page.locator(".choice", has_text="Moves nobody")).to_contain_text("1 bank shift")
    assert is_usable(page)
    button(page, "Accept option 1").click()
    expect(cell(page, "a", 2)).to_contain_text("away")
    assert worked(service, rostered, "a") == [1, 3, 6]


def test_a_cell_is_typed_checked_undone_published_and_undone_again(service, page, rostered):
    open_month(page, service, rostered)
    cell(page, "a", 0).press("n")
    expect(page.locator("#verdict")).to_contain_text(re.compile(r"Ann, Mon .*(rest|after a night)"))
    expect(page.locator("#publish")).to_be_disabled()
    assert is_usable(page)
    page.keyboard.press("Control+z")
    expect(cell(page, "a", 0)).to_have_text("E")
    for key in ("Delete", *["ArrowRight"] * 5, "e"):
        page.keyboard.press(key)
    expect(page.locator("#verdict")).to_contain_text(re.compile("2 changes.*No rule is broken.*Sun .* missing"))
    expect(page.locator("tfoot .gap")).to_have_text("0/1short")
    page.reload()
    button(page, "Publish").click()
    expect(page.locator("#gaps")).to_contain_text("Could be")
    assert worked(service, rostered, "a") == [1, 2, 3, 5]
    with page.expect_navigation():
        page.locator("#undo-published").click()
    assert worked(service, rostered, "a") == [0, 1, 2, 3]


def test_a_repair_is_declined_and_its_gap_given_away(service, page, rostered):
    open_month(page, service, rostered)
    submit(page, "Report a sickness", nurse="a", first_day=day(1, START), last_day=day(0, START))
    expect(page.locator("#faults")).to_have_text("Nothing was changed: “Last day” is before the first day.")
    submit(page, "Report a sickness", last_day=day(1, START))
    button(page, "Decline").click()
    button(page, "Give to Cy").click()
    expect(page.locator("#gaps")).to_have_count(0)
    assert worked(service, rostered, "c") == [1, 6]
    submit(page, "Plan", week=str(START))
    expect(page.locator("#planning")).to_have_count(0)
    assert state_of(service, rostered)["proposal"]["changes_nothing"]
    expect(page.locator(".choice")).to_have_count(0)


def test_an_option_is_accepted_with_changes_or_pinned_around_them(service, page):
    open_month(page, service, ward := accepted_ward(service, "draft", has_own_shifts=True))
    cell(page, "a", 2).click()
    button(page, "N Night").click()
    button(page, "Pin these").click()
    expect(page.locator("#caption")).to_contain_text("Not yet accepted")
    cell(page, "a", 0).click()
    for key in ("Escape", "l", "d"):
        page.keyboard.press(key)
    button(page, "Accept the option with these changes").click()
    expect(page.locator("#caption")).to_have_text("Accepted roster")
    shifts = state_of(service, ward)["roster"]["shifts"]
    assert (shifts["a"][0], shifts["a"][2], shifts["a"][3] == "E") == ("LD", "N", False)


def test_settings_and_staff_are_kept_in_forms(service, page):
    open_month(page, service, accepted_ward(service, "forms", has_own_shifts=True))
    page.set_viewport_size(PHONE)
    page.get_by_role("link", name="Settings").click()
    page.locator("[name='cover/0/min']").fill("many")
    button(page, "Save the settings").click()
    expect(page.locator("#faults")).to_contain_text("Line 1, “At least” must be a whole number")
    assert is_usable(page)
    page.locator("[name='cover/0/min']").fill("2")
    button(page, "Save the settings").click()
    expect(page.locator("#capacity li")).to_contain_text("needs about 112 hours, and the contracts give 64")
    page.get_by_role("link", name="Staff").click()
    page.get_by_text("Add a nurse").click()
    page.get_by_label("Name", exact=True).fill("Di")
    button(page, "Add her").click()
    page.get_by_role("link", name="Cy").click()
    page.get_by_label("Hours a week", exact=True).fill("20,5")
    button(page, "Save").click()
    expect(page.locator("#capacity li")).to_contain_text(
        "Enough. All staff: the cover needs about 112 hours, and the contracts give 114"
    )


def test_every_other_action_takes_effect(service, page):
    post(service, *random_ward(random.Random(3), datetime.now(UTC), START, size=8, spare=6))
    open_month(page, service, "w")
    submit(page, "Pin a shift", nurse="n01", date=day(3, START), shift="night")
    expect(cell(page, "n01", 3)).to_have_text(re.compile("N!?p"))
    submit(page, "Enter a wish", nurse="n01", date=day(4, START), strength="4")
    expect(page.locator("#wishes")).to_contain_text(re.compile("n01, Wed .*against night: it "))
    submit(page, "Book leave", nurse="n02", first_day=day(0, START), last_day=day(6, START))
    expect(cell(page, "n02", 6)).to_have_text("away")
    absence = page.locator("#absences li", has_text="n02").first
    absence.get_by_label("Last day").fill(day(1, START))
    button(absence, "Set last day").click()
    expect(cell(page, "n02", 2)).not_to_have_text("away")
    button(absence, "Remove").click()
    expect(cell(page, "n02", 0)).not_to_have_text("away")
    page.locator("#fairness summary").press("Enter")
    expect(page.locator("#fairness rect").first).to_be_visible()
    button(page, "Unpin n01").click()
    expect(page.locator("#pins")).to_have_count(0)
    for _ in range(2):
        submit(page, "Report a sickness", nurse="n03", first_day=day(5, START))
    expect(page.locator("#absences li", has_text="until further notice")).to_have_count(1)
    form = page.locator("aside details", has_text="Bank staff").locator("form")
    send = "(form, count) => { form.count.value = count; return fetch('', {method: 'POST', body: new FormData(form)}) }"
    page.locator("#penalties summary").focus()
    for count in (1, 1, 2):
        form.evaluate(send, count)
    expect(page.locator("#bookings li")).to_have_count(2)
    expect(page.locator("#penalties summary")).to_be_focused()
    twins = (
        event("nurse.updated", nurse=nurse, name="Jo", grade=3, contract={"days": 1, "nights": 1}) for nurse in "xy"
    )
    post(service, *twins)
    page.reload()
    expect(page.locator("select[name=nurse]").first).to_contain_text("Jo (y)")


def test_a_ward_of_120_keeps_its_names_and_dates_in_view_and_prints_on_several_pages(service, page):
    events = random_ward(random.Random(1), datetime.now(UTC), START, size=120, spare=20, ward="large")
    post(service, *events[1:], events[0])
    open_month(page, service, "large")
    page.set_viewport_size({"width": 1000, "height": 700})
    page.locator(".scroll").evaluate("grid => { grid.scrollIntoView(); grid.scrollTo(9999, 1500) }")
    for edge in (".grid thead th >> nth=-1", ".grid tbody th >> nth=65", ".grid tfoot"):
        expect(page.locator(edge)).to_be_in_viewport()
    assert len(printed(page)) == 4


def test_a_sheet_is_mapped_checked_and_compared_before_it_is_applied(service, page, tmp_path):
    for kind, name in (("ward", "ward.toml"), ("staff", "staff.csv")):
        assert service.run("import", kind, ROOT / "examples" / name, "--ward", "maple", "--send").returncode == 0
    page.goto(f"{service.url}/wards/maple/{day(1, START)}")

    def upload(first, note=""):
        sheet = f"{MARKUP},kind,from,to,note\nExample Oak,FER,{day(first, START)},{day(first, START)},{note}"
        (tmp_path / "leave.csv").write_text(sheet.replace(MARKUP, '"' + MARKUP.replace('"', '""') + '"'))
        submit(page, "Upload a sheet", kind="absences", sheet=tmp_path / "leave.csv")

    upload(1)
    for label, meaning in (("Column", "name"), ("Code “FER”", "annual")):
        page.get_by_label(label).select_option(meaning)
        page.get_by_role("button", name="Check again").click()
    page.get_by_role("button", name="Apply the sheet").click()
    expect(page.locator("#absences")).to_contain_text("Example Oak: annual leave, Mon")
    upload(3, "pending?")
    page.set_viewport_size(PHONE)
    assert is_usable(page)
    page.get_by_label("Example Oak: annual leave, Mon").check()
    page.get_by_label("I have checked these").check()
    page.get_by_role("button", name="Apply the sheet").click()
    expect(page.locator("#absences li")).to_have_text([re.compile("Example Oak: annual leave, Wed")])


def free(page, nurse, at):
    cell(page, nurse, at).click()
    for key in ("Escape", "Delete"):
        page.keyboard.press(key)


def test_a_draft_outlasts_her_tab_a_colleague_sees_it_and_accepting_it_takes_her_edits_along(service, page):
    ward, week = accepted_ward(service, "drafted", has_own_shifts=True), day(7, START)
    post(service, event("roster.requested", ward=ward, week=week))
    page.goto(address := f"{service.url}/wards/{ward}/{week}")
    page.get_by_role("link", name="Option 2").click()
    expect(page.locator(".choice.shown")).to_contain_text("This is the draft")
    colleague = page.context.new_page()
    colleague.goto(address)
    at = page.locator('.grid tr[data-nurse="a"] td[data-code="E"]').first.evaluate("cell => cell.cellIndex - 1")
    free(page, "a", at)
    expect(colleague.locator(".choice.shown")).to_contain_text(re.compile(r"Option 2[\s\S]*the draft, with 1 edit"))
    expect(cell(colleague, "a", at)).to_have_class(re.compile("edited"))
    assert page.url == address
    page.close()
    assert is_usable(colleague)

    other = colleague.locator('.grid tr[data-nurse="b"] td[data-code="E"]').first.evaluate("cell => cell.cellIndex - 1")
    wish = {"date": day(7 + other, START), "shift": "any", "strength": 3}
    post(service, event("wishes.changed", ward=ward, nurse="b", wishes=[wish]))
    expect(colleague.locator(".choice").first).to_contain_text(re.compile(r"The draft, with[\s\S]*Bo, .*Early → off"))
    button(colleague, "Accept option 1").click()
    expect(colleague.locator("#caption")).to_have_text("Accepted roster")
    expect(cell(colleague, "a", at)).to_have_text("·p")


def test_an_edit_of_a_cell_that_a_colleague_has_changed_meanwhile_cannot_be_published(service, page, rostered):
    open_month(page, service, rostered)
    free(page, "c", 6)
    theirs = {"nurse": "c", "date": day(6, START), "shift": "E" if "own" in rostered else "early"}
    post(service, event("roster.edited", ward=rostered, cells=[theirs]))
    expect(page.locator("#verdict")).to_contain_text("somebody has changed this cell meanwhile")
    expect(page.locator("#publish")).to_be_disabled()


def test_a_code_is_renamed_under_settings_and_a_senior_is_booked_with_both_roles(service, page):
    ward = accepted_ward(service, "renamed", has_own_shifts=True)
    page.goto(f"{service.url}/wards/{ward}/settings")
    page.locator('[name="shifts/0/code"]').fill("AM")
    button(page, "Save the settings").click()
    expect(page.locator('[name="cover/0/shifts"]')).to_have_value("AM")
    open_month(page, service, ward)
    expect(cell(page, "a", 0)).to_have_text("AM")
    expect(page.locator(".decision")).to_have_count(0)

    lines = [{"shifts": ["N"], "roles": [role], "min": 1} for role in ("RN", "in charge, nights")]
    terms = {"contract": {"hours": 8}, "roles": ["RN", "in charge, nights"], "rules": {"max_shifts": {"N": 0}}}
    post(service, event("nurse.updated", ward=ward, nurse="c", **terms))
    post(service, event("demand.changed", ward=ward, date=day(2, START), cover=[*lines, {"shifts": ["AM"]}]))
    button(page, re.compile("Bank is booked: .* 1 who is RN and in charge, nights")).click()
    expect(page.locator("#gaps")).to_have_count(0)
