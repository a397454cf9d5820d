"""The month by keyboard and in two tabs: typing, the edit bar, Escape, refreshes and clashes."""

import random
import re
from datetime import UTC, datetime

import pytest
from playwright.sync_api import expect

from tests.support.board import (
    DESKTOP,
    PHONE,
    START,
    accepted_ward,
    button,
    cell,
    is_usable,
    post,
    submit,
    worked,
)
from tests.support.wards import day, event, random_ward

SIZES = pytest.mark.parametrize("size", [DESKTOP, PHONE], ids=["desktop", "phone"])


def open_ward(page, service, ward, has_own_shifts=True):
    accepted_ward(service, ward, has_own_shifts)
    page.goto(f"{service.url}/wards/{ward}/{START}")
    expect(page.locator("#planning")).to_have_count(0)
    return ward


def edit(ward, nurse, at, shift):
    return event("roster.edited", ward=ward, cells=[{"nurse": nurse, "date": day(at, START), "shift": shift}])


def refresh(page, service, ward, at):
    """Changes the ward elsewhere, and waits until the page shows it."""
    post(service, event("bank.booked", ward=ward, booking=f"b{at}", date=day(at, START), shift="N", count=1))
    expect(page.locator("#bookings li")).to_have_count(at + 1)


@SIZES
def test_a_swap_by_the_manager_takes_four_clicks(service, page, size):
    page.set_viewport_size(size)
    page.add_init_script("addEventListener('click', () => sessionStorage.clicks = +(sessionStorage.clicks ?? 0) + 1)")
    ward = open_ward(page, service, f"swap{size['width']}")
    for target in (cell(page, "a", 0), button(page, "Swap with…"), cell(page, "b", 6), button(page, "Accept the swap")):
        expect(target).to_be_visible()
        assert is_usable(page)
        target.click()
    expect(cell(page, "b", 0)).to_have_attribute("data-code", "E")
    assert (worked(service, ward, "a"), page.evaluate("sessionStorage.clicks")) == ([1, 2, 3, 6], "4")


def test_al_books_leave_and_an_unknown_code_enters_nothing_however_slowly_they_are_typed(service, page):
    page.clock.install()
    ward = open_ward(page, service, "typed")

    def type_slowly(target, text):
        target.evaluate("one => (one.tabIndex = 0, one.focus())")
        for key in text:
            page.keyboard.press(key)
            page.clock.fast_forward(60_000)

    for at, text in enumerate(("xl", "lx", "ldn", "a")):
        type_slowly(cell(page, "c", at), text)
        page.keyboard.press("Enter")
        expect(page.locator("#notice")).to_contain_text(f"“{text.upper()}” is not a code")
        expect(cell(page, "c", at)).to_have_text("·")
    expect(page.locator("#draft")).to_be_hidden()

    type_slowly(cell(page, "c", 4), "l")
    refresh(page, service, ward, 0)
    page.keyboard.press("d")
    expect(cell(page, "c", 4)).to_have_text("off LD")
    page.keyboard.press("Escape")
    expect(cell(page, "c", 4)).to_have_text("·")

    type_slowly(cell(page, "c", 2), "AL")
    expect(page.locator("#absences")).to_contain_text("Cy: annual leave, Tue")
    expect(cell(page, "c", 2)).to_have_text("away")
    expect(cell(page, "c", 2)).to_be_focused()
    expect(page.locator(".edited")).to_have_count(0)
    expect(page.locator("#notice")).to_contain_text("The leave is booked.")
    assert is_usable(page)
    with page.expect_navigation():
        button(page.locator("#notice"), "Undo").click()
    expect(cell(page, "c", 2)).to_have_text("·")


@SIZES
def test_the_edit_bar_never_covers_the_focused_cell_and_is_one_key_away(service, page, size):
    page.set_viewport_size(size | {"height": 600})
    ward = f"tall{size['width']}"
    events = random_ward(random.Random(3), datetime.now(UTC), START, size=20, spare=10, ward=ward)
    post(service, *events[1:], events[0])
    page.goto(f"{service.url}/wards/{ward}/{START}")
    expect(page.locator(".grid td[data-code]").first).to_be_visible()
    is_clear = """async () => {
      await new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)));
      const cell = document.activeElement, box = cell.getBoundingClientRect(), middle = box.left + box.width / 2;
      return [box.top + 2, box.bottom - 2].every((y) => cell.contains(document.elementFromPoint(middle, y)));
    }"""
    first = page.locator(".grid tbody td").first
    first.focus()
    first.evaluate("cell => cell.scrollIntoView({block: 'end'})")
    page.keyboard.press("Delete" if first.get_attribute("data-code") else "n")
    expect(page.locator("#verdict")).to_contain_text("1 change")
    for key in ["ArrowDown"] * 19 + ["ArrowUp"] * 19:
        assert page.evaluate(is_clear)
        page.keyboard.press(key)
    page.keyboard.press("Tab")
    expect(page.locator("#dock:focus-within")).to_be_in_viewport()
    page.keyboard.press("Escape")
    expect(first).to_be_focused()


def test_escape_closes_every_panel(service, page):
    open_ward(page, service, "escape")
    for panel in page.locator("main details").all():
        panel.locator("summary").first.press("Enter")
        if panel.get_attribute("open") is not None:
            assert is_usable(page)
            page.keyboard.press("Tab" if panel.locator("select, input:visible").count() else "Shift")
            page.keyboard.press("Escape")
        expect(panel).not_to_have_attribute("open", "")
        expect(panel.locator("summary").first).to_be_focused()
    for name, opened in ((None, "dialog[open]"), ("Swap with…", "#swap-bar"), ("Other duty…", "#actions [open]")):
        cell(page, "a", 0).click()
        if name:
            button(page, name).click()
        expect(page.locator(opened)).to_be_visible()
        page.keyboard.press("Escape")
        expect(page.locator(opened)).to_be_hidden()
        expect(cell(page, "a", 0)).to_be_focused()


def test_a_refresh_keeps_what_is_being_typed_and_what_was_typed(service, page):
    ward = open_ward(page, service, "kept")
    submit(page, "Report a sickness", nurse="c", first_day=day(2, START), last_day=day(2, START))
    field = page.locator("#absences").get_by_label("Last day")
    field.fill("")
    field.focus()
    page.keyboard.type("03")
    refresh(page, service, ward, 0)
    page.keyboard.type("032031")
    expect(field).to_have_value("2031-03-03")
    page.locator("h1").click()
    refresh(page, service, ward, 1)
    expect(field).to_have_value("2031-03-03")


def test_a_clash_of_a_cell_or_its_undo_shows_both_values_and_she_chooses(service, page):
    ward = open_ward(page, service, "clash")
    cell(page, "c", 6).click()
    post(service, edit(ward, "c", 6, "E"))
    expect(cell(page, "c", 6)).to_have_attribute("data-code", "E")  # behind the open menu
    page.locator("[data-set=LD]").click()
    expect(page.locator("#verdict")).to_contain_text("Theirs is E, and yours is LD.")
    expect(page.locator("#publish")).to_be_disabled()
    assert is_usable(page)
    button(page, "Keep mine").click()
    with page.expect_navigation():
        page.locator("#publish").click()

    page.route("**/version", lambda route: route.abort())  # this tab is not told
    post(service, edit(ward, "c", 6, "off"))
    page.locator("#undo-published").click()
    expect(page.locator("#verdict")).to_contain_text("Theirs is off, and yours is E.")
    button(page, "Keep theirs").click()
    expect(page.locator("#draft")).to_be_hidden()
    assert worked(service, ward, "c") == []


def test_undo_does_not_remove_an_absence_that_somebody_has_changed(service, page):
    ward = open_ward(page, service, "undone")
    submit(page, "Report a sickness", nurse="c", first_day=day(1, START), last_day=day(1, START))
    absence = page.locator("#done [name=absence]").input_value()
    dates = {"first_day": day(1, START), "last_day": day(2, START)}
    post(service, event("sickness.reported", ward=ward, absence=absence, nurse="c", **dates))
    button(page.locator("#done"), "Undo").click()
    expect(page.locator("#faults")).to_contain_text(re.compile("You entered it on Mon .* now from Mon .* to Tue"))
    expect(cell(page, "c", 2)).to_have_text("away")


def test_two_tabs_merge_their_edits_of_a_draft_and_a_clash_shows_both_values(service, page):
    ward, week = accepted_ward(service, "merged", has_own_shifts=True), day(7, START)
    post(service, event("roster.requested", ward=ward, week=week))
    other = page.context.new_page()
    for tab in (page, other):
        tab.goto(f"{service.url}/wards/{ward}/{week}")
        expect(cell(tab, "a", 0)).to_have_attribute("data-code", re.compile(".*"))
    other.route("**/version", lambda route: route.abort())

    def enter(tab, nurse, at, code):
        cell(tab, nurse, at).click()
        with tab.expect_response("**/draft"):
            tab.locator(f"[data-set={code}]").click()

    enter(page, "a", 0, "N")
    enter(other, "b", 0, "N")
    enter(page, "c", 3, "N")
    enter(other, "c", 3, "LD")
    expect(other.locator("#notice")).to_contain_text("Theirs is N, and yours is LD.")
    other.unroute("**/version")
    for tab in (page, other):
        expect(tab.locator(".grid .edited")).to_have_text([re.compile(" N$")] * 3)


def test_a_german_page_says_that_it_is_machine_translated_and_programs_get_english(service, browser, page):
    ward = accepted_ward(service, "german", has_own_shifts=True)
    context = browser.new_context(locale="de-DE", viewport=PHONE, storage_state=page.context.storage_state())
    german = context.new_page()
    expect(page.locator("footer")).to_have_count(0)
    for path, words in {
        f"/wards/{ward}/{START}/hours": "Wie gut die Besetzung erreicht wurde",
        f"/wards/{ward}/{START}/entries?nurse=b": "Übertrag",
        f"/wards/{ward}/soon/hours": "Das Datum in dieser Adresse",
        "/wards/nowhere": "Diese Station gibt es nicht.",
        "/nowhere": "Diese Seite gibt es nicht.",
        f"/wards/{ward}/{START}": "Dienstplan",
    }.items():
        german.goto(service.url + path)
        expect(german.locator("main")).to_contain_text(words)
        expect(german.locator("footer")).to_have_text("Die deutsche Fassung ist maschinell übersetzt.")
        assert is_usable(german)
    cell(german, "a", 0).press("Delete")
    expect(german.locator("#verdict")).to_contain_text("1 Änderung, noch nicht veröffentlicht.")
    assert is_usable(german)
    context.close()
    asked = service.http.get(f"/wards/{ward}/version", headers={"Accept-Language": "de"})
    assert asked.json() == {"detail": "This needs a valid token."}
