"""The manager asks those whom a repair moves, and keeps track of who knows. All wards are made up."""

import itertools
import re
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.support.board import MARKUP, PHONE, START, accepted_ward, button, cell, is_usable, post, worked
from tests.support.own_wards import settings_of
from tests.support.servers import wait_for
from tests.support.wards import day, event
from wardrota._store.database import Database
from wardrota._store.wards import WardStore
from wardrota._web.manager.period_view import PeriodView

_NUMBERS = itertools.count()
PHONES = {"b": "+44 (0)20 7946 0001", "c": "020 7946 0002"}


@pytest.fixture
def ward(service):
    name = accepted_ward(service, f"asking{next(_NUMBERS)}", has_own_shifts=True)
    post(service, *(event("contact.changed", ward=name, nurse=key, phone=phone) for key, phone in PHONES.items()))
    return name


def open_month(page, service, ward):
    page.goto(f"{service.url}/wards/{ward}/{START}")
    expect(page.locator("#planning")).to_have_count(0)


def sick(ward, nurse, first, last):
    dates = {"first_day": day(first, START), "last_day": day(last, START)}
    return event("sickness.reported", ward=ward, nurse=nurse, absence=f"sick-{nurse}", **dates)


def own_ward(service, ward, rows, rules=None, accept=True):
    """Its own roster for one week, taken as written. One early a day is needed."""
    settings = settings_of(1, [{"shifts": ["E"], "min": 1}], rules or {"preset": "none"})
    settings |= {"period": {"weeks": 1, "starts_on": str(START)}, "week_starts_on": "sunday"}
    shifts = {name.lower(): [None if code == "-" else code for code in row] for name, row in rows.items()}
    post(service, event("ward.configured", ward=ward, **settings))
    for name, row in rows.items():
        contract = {"hours": 8 * max(1, 7 - row.count("-"))}
        post(service, event("nurse.updated", ward=ward, nurse=name.lower(), name=name, contract=contract))
    post(service, event("roster.imported", ward=ward, first_day=str(START), shifts=shifts, accept=accept))
    return ward


def test_a_sick_call_is_three_clicks_from_asking_a_no_brings_another_repair_and_a_yes_accepts_it(service, page, ward):
    open_month(page, service, ward)
    for target in (cell(page, "a", 2), button(page, "Sick this day"), button(page, "Ask them: option 1")):
        target.click()
    card = page.locator(".choice").first
    expect(card.locator(".cause")).to_have_text(re.compile(rf"^{re.escape(MARKUP)} cannot work on Tue .* \(Early\)\.$"))
    assert "sick" not in page.locator(".decision").inner_text().lower()
    first = card.locator(".answers strong").inner_text()
    other, others_id = ("Cy", "c") if first == "Bo" else ("Bo", "b")
    expect(card.locator(".answers")).to_contain_text(PHONES[first[0].lower()])
    page.set_viewport_size(PHONE)
    assert is_usable(page)

    button(page, f"She said no: {first}").click()
    expect(card).to_contain_text(f"Moves {other}")
    expect(page.locator(".refusal")).to_have_text(re.compile(f"{first} has said no to Tue"))
    expect(card.locator(".cause")).not_to_contain_text("asked for")
    button(card, "Ask them").click()
    button(page, f"She said yes: {other}").click()
    expect(page.locator(".decision")).to_have_count(0)
    assert 2 in worked(service, ward, others_id)
    expect(page.locator("#calls")).to_have_count(0)


def test_those_moved_unasked_are_listed_until_they_confirm_or_are_ticked_off(service, page, ward):
    cells = [{"nurse": key, "date": day(1, START), "shift": "L", "extra": True} for key in "bc"]
    post(service, event("roster.edited", ward=ward, cells=cells))
    open_month(page, service, ward)
    expect(page.locator("#calls li")).to_have_text([re.compile(rf"{name}.*Mon .*off → Late") for name in ("Bo", "Cy")])
    expect(page.get_by_role("link", name=PHONES["b"])).to_have_attribute("href", "tel:+442079460001")
    assert is_usable(page)
    post(service, event("changes.confirmed", ward=ward, nurse="b", date=str(START)))
    expect(page.locator("#calls li")).to_have_count(1)
    button(page, "I have told her: Cy").click()
    expect(page.locator("#done")).to_contain_text("ticked off")
    expect(page.locator("#calls")).to_have_count(0)


def test_a_card_lists_a_move_that_a_pin_forces(service, page, ward):
    post(service, event("shift.pinned", ward=ward, nurse="c", date=day(6, START), shift="E"))
    open_month(page, service, ward)
    card = page.locator(".choice").first
    expect(card).to_contain_text(re.compile(r"Cy is pinned on Sat[\s\S]*Moves .*Cy[\s\S]*Cy, Sat .*Late → Early"))
    expect(page.locator(".decision")).not_to_contain_text("Moves nobody")


def test_a_third_candidate_is_given_a_gap_but_not_from_a_page_that_is_out_of_date(service, page):
    rows = {"Ann": "E-EE---", "Bo": "----EEE", "Cy": "------L", "Di": "------L"}
    open_month(page, service, ward := own_ward(service, "third", rows))
    stale = button(page, "Give to").first.evaluate("one => Object.fromEntries(new FormData(one.form))")
    choice = page.get_by_label("Somebody else")
    (nurse,) = choice.select_option(index=1)
    assert is_usable(page)
    button(page, "Give it to her").click()
    expect(page.locator("#gaps")).to_have_count(0)
    assert 1 in worked(service, ward, nurse)
    answer = page.request.post(f"{service.url}/wards/{ward}/{START}", form=stale)
    assert (answer.status, "has filled a gap on that shift meanwhile" in answer.text()) == (422, True)
    assert 1 not in worked(service, ward, stale["nurse"])


def test_a_breach_of_the_wards_own_roster_is_not_one_that_cannot_be_kept(service, page):
    ward = own_ward(
        service,
        "tolerant",
        {"Ann": "EEE----", "Bo": "--LEEEE", "Cy": "------L"},
        rules={"preset": "none", "min_rest_hours": 12},
        accept=False,
    )
    open_month(page, service, ward)
    expect(page.locator(".choice").first).to_contain_text(re.compile("Your roster, as it is[\\s\\S]*as in your roster"))
    expect(page.locator(".decision")).not_to_contain_text("Cannot keep")
    button(page, "Accept option 1").click()
    expect(page.locator("#caption")).to_contain_text("Accepted roster")
    post(service, sick(ward, "ann", 0, 0))
    expect(page.locator(".choice").first).to_contain_text(re.compile("Ann cannot work[\\s\\S]*as in your roster"))
    expect(page.locator(".decision")).not_to_contain_text("Cannot keep")


def test_a_handover_is_among_the_requests_before_and_after_it_is_taken(service, page, ward):
    post(service, event("handover.offered", ward=ward, swap="gift", nurse="a", date=day(1, START)))
    open_month(page, service, ward)
    expect(page.locator("#requests")).to_contain_text(re.compile(r"offers Mon .*\(Early\) to 2 colleagues"))
    post(service, event("handover.taken", ward=ward, swap="gift", nurse="c"))
    expect(page.locator("#requests li")).to_have_text([re.compile("Handover.*Early → off; Cy, Mon .*off → Early")])
    assert is_usable(page)
    button(page, "Accept the handover").click()
    expect(page.locator("#requests")).to_have_count(0)
    assert worked(service, ward, "c") == [1, 6]


def test_two_tabs_changes_to_an_absence_merge_and_a_clash_shows_both(service, page, ward):
    leave = {"ward": ward, "absence": "x", "nurse": "c", "kind": "annual", "first_day": day(0, START)}
    post(service, event("leave.booked", last_day=day(1, START), hours=8, **leave))
    open_month(page, service, ward)
    seen = button(page, "Set last day").evaluate("one => Object.fromEntries(new FormData(one.form))")

    def send(**changed):
        return page.request.post(f"{service.url}/wards/{ward}/{START}", form=seen | changed)

    assert [send(hours="6").status, send(last_day=day(2, START)).status] == [200, 200]
    expect(page.locator("#absences li")).to_contain_text(re.compile("Sun .* to Tue .*, 6 hours"))
    assert "“Hours” to “6” meanwhile, and you entered “7”" in send(hours="7").text()
    post(service, event("absence.cancelled", ward=ward, absence="x"))
    assert "has removed that absence meanwhile" in send(last_day=day(3, START)).text()


def test_naming_bank_staff_neither_undoes_another_tabs_change_nor_books_them_again(service, page, ward):
    booking = {"ward": ward, "booking": "x", "date": day(1, START), "shift": "L"}
    post(service, event("bank.booked", count=1, **booking))
    open_month(page, service, ward)
    seen = button(page, "Save the name").evaluate("one => Object.fromEntries(new FormData(one.form))")
    post(service, event("bank.booked", count=2, agency="Acme", **booking))
    page.request.post(address := f"{service.url}/wards/{ward}/{START}", form=seen | {"name": "Jo"})
    page.reload()
    expect(page.locator("#bookings summary")).to_contain_text("(2)")
    assert [page.locator(f"#bookings [name={name}]").input_value() for name in ("name", "agency")] == ["Jo", "Acme"]
    post(service, event("bank.booked", count=0, **booking))
    assert "has cancelled that booking" in page.request.post(address, form=seen | {"name": "Flo"}).text()


def test_cards_swaps_and_handovers_go_once_their_shift_has_begun(service, ward):
    post(service, event("handover.offered", ward=ward, swap="gift", nurse="a", date=day(1, START)))
    post(service, event("swap.requested", ward=ward, swap="s", nurse="a", colleague="c", dates=[day(3, START)]))
    post(service, sick(ward, "a", 2, 2))
    database = Database(f"sqlite:///{service.folder}/wardrota.db")

    def shown(days):
        now = datetime.combine(START, datetime.min.time(), UTC) + timedelta(days=days, hours=12)
        with database.reading() as connection:
            store = WardStore(connection, ward)
            period = store.settings().calendar.holding(START)
            view = PeriodView(store, store.load(store.settings(), period), period, now, None)
            return len(view.handovers), any(card.moves for card in view.cards), len(view.swaps)

    wait_for(lambda: shown(0)[1])
    assert [shown(days) for days in range(4)] == [(1, True, 1), (0, True, 1), (0, False, 1), (0, False, 0)]
    database.close()
