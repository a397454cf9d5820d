"""A nurse's part in a roster's round, on a phone: wishes, questions, changes, handovers and sick reports."""

import html
import itertools
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from datetime import UTC, datetime, time, timedelta

import pytest
from playwright.sync_api import expect

from tests.support.board import MARKUP, PHONE, START, button, is_usable, post, state_of, worked
from tests.support.servers import wait_for
from tests.support.wards import day, event
from wardrota._round.overdue import catch_up
from wardrota._store.database import Database
from wardrota._store.wards import WardStore
from wardrota._web.nurse.news import HerNews
from wardrota._web.nurse.view import NurseView

ROWS = {"a": "E-N----", "b": "-E-----", "c": "---E---"}
NAMES = {"a": MARKUP, "b": "Bo", "c": "Cy"}
SETTINGS = {
    "timezone": "UTC",
    "shifts": [
        {"code": "E", "name": "Early", "start": "07:00", "end": "15:00"},
        {"code": "N", "name": "Night", "start": "21:00", "end": "07:00"},
    ],
    "cover": [{"name": "Earlies", "shifts": ["E"], "min": 1, "weekdays": ["sunday", "monday", "wednesday"]}],
    "period": {"weeks": 1, "starts_on": str(START)},
    "rules": {"preset": "none", "hours_tolerance": 200, "min_rest_hours": 11},
}
_NUMBERS = itertools.count()


class MadeUpWard:
    """Three nurses and one accepted week, with the `ROWS`."""

    def __init__(self, service):
        self.service, self.id, self._links = service, f"round{next(_NUMBERS)}", {}
        cells = [(key, day(at, START), cell) for key, row in ROWS.items() for at, cell in enumerate(row)]
        for key, name in NAMES.items():
            self.send("nurse.updated", nurse=key, name=name, contract={"hours": 16})
        for key, on, cell in cells:
            self.send("shift.pinned", nurse=key, date=on, shift=cell.replace("-", "off"))
        self.send("ward.configured", **SETTINGS)
        self.send("proposal.accepted", proposal=wait_for(self.proposal)["proposal"], option=1)
        for key, on, _ in cells:
            self.send("shift.pinned", nurse=key, date=on, shift=None)

    def send(self, kind, /, **data):
        post(self.service, event(kind, datetime.now(UTC), ward=self.id, **data))

    def proposal(self):
        return state_of(self.service, self.id)["proposal"]

    def link(self, nurse):
        if nurse not in self._links:
            self._links[nurse] = self.service.run("token", "nurse", self.id, nurse).stdout.strip()
        return self._links[nurse]

    def text(self, nurse, path=""):
        return html.unescape(self.service.http.get(self.link(nurse) + path).text)

    def act(self, nurse, action, **fields):
        """None if it is taken, and otherwise what she is told."""
        answer = self.service.http.post(self.link(nurse), data={"action": action, **fields})
        if answer.status_code == 303:
            return None
        return html.unescape(re.search(r'id="faults".*?</div>', answer.text, re.DOTALL)[0])

    def database(self):
        return closing(Database(f"sqlite:///{self.service.folder}/wardrota.db"))

    @contextmanager
    def view(self, nurse, now=None):
        with self.database() as database, database.reading() as connection:
            store = WardStore(connection, self.id)
            yield NurseView(store, store.settings(), nurse, now or datetime.now(UTC))

    def ask_for_the_first_early(self):
        """Returns the nurse who is asked."""
        self.send("sickness.reported", absence="flu", nurse="a", first_day=str(START), last_day=str(START))
        proposal = wait_for(lambda: (one := self.proposal()) and not one["options"][0]["shifts"]["a"][0] and one)
        self.send("repair.asked", proposal=proposal["proposal"], option=1)
        return next(key for key in "bc" if proposal["options"][0]["shifts"][key][0])


@pytest.fixture
def ward(service):
    return MadeUpWard(service)


@pytest.fixture
def phone(page):
    page.set_viewport_size(PHONE)
    page.taps = []
    page.expose_function("noteTap", lambda: page.taps.append(1))
    page.add_init_script("addEventListener('pointerdown', () => noteTap())")
    return page


def visit(page, ward, nurse):
    page.goto(ward.service.url + ward.link(nurse))
    page.taps.clear()


def date_link(page, at):
    return page.locator(f'.days a[href$="{day(at, START)}"]')


def test_she_says_yes_with_one_tap_and_a_second_does_no_harm(ward, phone):
    nurse = ward.ask_for_the_first_early()
    visit(phone, ward, nurse)
    expect(phone.locator(".question")).to_contain_text("Early, 07:00–15:00 instead of Off")
    expect(button(phone, "Yes, I can")).to_be_in_viewport(ratio=1)
    assert is_usable(phone)
    question = phone.locator("[name=question]").input_value()
    assert "no longer asked" in ward.act("a", "yes", question=question)
    button(phone, "Yes, I can").click()
    expect(date_link(phone, 0)).to_contain_text("Early")
    assert len(phone.taps) == 1
    assert ward.act(nurse, "yes", question=question) is None
    assert "has been made already" in ward.act(nurse, "no", question=question)


def test_two_taps_on_no_at_once_are_one_answer(ward):
    nurse = ward.ask_for_the_first_early()
    question = re.search(r'name="question" value="(\w+)"', ward.text(nurse))[1]
    with ThreadPoolExecutor() as pool:
        assert list(pool.map(lambda _: ward.act(nurse, "no", question=question), range(2))) == [None, None]
    assert "already said no" in ward.act(nurse, "yes", question=question)
    assert 0 not in worked(ward.service, ward.id, nurse)


def test_what_has_begun_lapses_without_a_reload(ward, phone):
    assert ward.act("a", "give", date=day(2, START)) is None
    nurse = ward.ask_for_the_first_early()
    other = "b" if nurse == "c" else "c"
    assert ward.act(other, "offer", colleague=nurse, dates=[day(1, START), day(3, START)]) is None
    visit(phone, ward, nurse)
    expect(phone.locator(".question, #offers")).to_have_count(2)
    phone.get_by_label("Phone number").fill("020 79")

    begins = datetime.combine(START, time(7), UTC)
    with ward.view(nurse, begins - timedelta(seconds=1)) as before, ward.view(nurse, begins) as after:
        assert [one.consent.state for view in (before, after) for one in HerNews(view).questions] == ["asked", "lapsed"]
        assert HerNews(before).version != HerNews(after).version
    later = begins + timedelta(days=2, hours=14)
    with ward.view(nurse, later) as view:
        assert (HerNews(view).swaps_offered, HerNews(view).handovers) == ([], [])
    with ward.database() as database:
        catch_up(database, ward.id, later)
    expect(phone.locator("#lapsed")).to_contain_text(re.compile("The question about .* has lapsed"))
    expect(phone.locator("#lapsed")).to_contain_text(re.compile("The swap with .* has lapsed"))
    expect(phone.locator(".question, #offers, #handovers")).to_have_count(0)
    expect(phone.get_by_label("Phone number")).to_have_value("020 79")
    assert is_usable(phone)
    assert "The shift is still yours" in ward.text("a")


def test_a_change_is_marked_until_she_confirms_what_she_saw(ward, phone):
    def edit(shift):
        ward.send("roster.edited", cells=[{"nurse": "c", "date": day(5, START), "shift": shift}])

    visit(phone, ward, "c")
    edit("E")
    expect(phone.locator(".unconfirmed")).to_contain_text("Early, 07:00–15:00 instead of Off")
    expect(date_link(phone, 5).locator("del")).to_have_text("off")
    assert is_usable(phone)
    seen = phone.locator("[name=publication]").input_value()
    edit("N")
    assert "changed again" in ward.act("c", "confirm", date=str(START), publication=seen)
    expect(phone.locator(".unconfirmed")).to_contain_text("Night, 21:00–07:00 instead of Off")
    button(phone, "I have seen this").click()
    expect(phone.locator(".unconfirmed, .days del")).to_have_count(0)


def test_a_shift_is_given_away_in_two_taps_and_taken_in_one(ward, phone):
    visit(phone, ward, "a")
    date_link(phone, 2).click()
    # Cy has an early on the morning after that night, so neither a gift nor a swap of it alone would work.
    expect(phone.locator('#partners a:not([href*="also"]) strong')).to_have_text(["Bo"])
    assert is_usable(phone)
    button(phone, "Give this shift away").click()
    expect(phone.locator("#requests")).to_contain_text("waits for somebody to take it")
    assert len(phone.taps) == 2
    assert ward.act("a", "give", date=day(2, START)) is None
    assert "Take this shift" not in ward.text("c")

    visit(phone, ward, "b")
    assert is_usable(phone)
    request = phone.locator("#handovers [name=request]").input_value()
    assert "only the colleague who offers" in ward.act("b", "close", request=request)
    assert "no longer waits" in ward.act("c", "take", request=request)
    button(phone, "Take this shift").click()
    expect(phone.locator("#requests")).to_contain_text(f"from {MARKUP}")
    assert ward.act("b", "take", request=request) is None
    assert "to Bo" in ward.text("a")

    phone.get_by_role("link", name="The ward's roster").click()
    expect(phone.locator(".wall tbody tr")).to_have_text([re.compile(name) for name in ("Ann", "Bo", "Cy")])
    expect(phone.locator(".wall .mine td")).to_have_text(list("·E·····"))
    assert is_usable(phone)


def test_she_sees_what_a_sick_report_takes_and_withdraws_only_her_own(ward, phone):
    visit(phone, ward, "a")
    phone.get_by_text("I am sick").click()
    phone.get_by_label("From", exact=True).fill(day(3, START))
    button(phone, "Next: see which shifts").click()
    expect(phone.locator("#taken li")).to_have_text([re.compile("Night, 21:00–07:00. This is the night before")])
    assert is_usable(phone)
    assert "Night" in ward.text("a", f"/{day(2, START)}").partition("</h1>")[0]
    button(phone, "Report sick").click()
    expect(date_link(phone, 2)).not_to_contain_text("Night")
    assert is_usable(phone)
    button(phone, "I reported this by mistake").click()
    expect(date_link(phone, 2)).to_contain_text("Night")

    assert ward.act("a", "sick", first_day=day(3, START), keeps_night_before="on") is None
    absence = re.search(r'name="absence" value="(\w+)"', ward.text("a"))[1]
    assert ward.act("a", "back", absence=absence, last_day=day(4, START)) is None
    assert "Night" in ward.text("a", f"/{day(2, START)}").partition("</h1>")[0]
    assert "has ended" in ward.act("b", "unsick", absence=absence)
    ward.send("sickness.reported", absence="hers", nurse="b", first_day=day(5, START), last_day=None)
    assert ward.act("b", "back", absence="hers", last_day=day(6, START)) is None
    assert "only your manager" in ward.act("b", "unsick", absence="hers")
    assert "before the first day" in ward.act("b", "check_sick", first_day=day(2, START), last_day=day(1, START))


def test_the_deadline_the_limit_and_what_came_of_her_wishes(ward, phone):
    def wish(at, **more):
        return ward.act("b", "wish", date=day(at, START), wish="against any", **more)

    assert (wish(1), wish(4)) == (None, None)
    closes_today = (START + timedelta(days=14) - datetime.now(UTC).date()).days
    ward.send("ward.configured", **SETTINGS, round={"wishes_close": closes_today, "roster_due": 1, "strong_wishes": 2})
    visit(phone, ward, "b")
    expect(phone.locator("#outcomes li")).to_have_text([re.compile(r"not met\. \w"), re.compile(r"day off:\s+met")])
    expect(phone.locator("#round")).to_contain_text(re.compile("2 strong wishes left.*have closed", re.DOTALL))
    assert is_usable(phone)
    date_link(phone, 8).click()
    expect(phone.locator("#closed")).to_contain_text("closed on")
    assert "closed on" in wish(8)

    phone.go_back()
    date_link(phone, 15).click()
    phone.get_by_label("This is a strong wish").check()
    assert is_usable(phone)
    button(phone, "Day off").click()
    expect(phone.locator("#round")).to_contain_text("1 strong wish left")
    assert wish(16, strong="on", standing="on") is None
    assert "on 3 days" in wish(17, strong="on")
    assert "on 3 days" in wish(24, strong="on", standing="on")
    assert (wish(15, strong="on"), wish(17), wish(24, strong="on")) == (None, None, None)
    button(phone, "I have no more wishes").click()
    expect(phone.locator("#round")).to_contain_text("You have said that you have no more wishes")

    ward.send("ward.configured", **SETTINGS, round={"wishes_close": closes_today, "roster_due": 1}, language="de")
    visit(phone, ward, "b")
    expect(phone.locator("#outcomes")).to_contain_text("nicht erfüllt")
    assert is_usable(phone)
    date_link(phone, 1).click()
    expect(button(phone, "Diesen Dienst abgeben")).to_be_visible()
    assert is_usable(phone)


def test_only_the_contact_field_that_she_changed_is_sent(ward, phone):
    def on_record():
        with ward.view("b") as view:
            return view.contact

    visit(phone, ward, "b")
    ward.send("contact.changed", nurse="b", phone="020 7946 0000")
    phone.get_by_label("E-mail address").fill("bo@example.org")
    button(phone, "Save my details").click()
    assert on_record() == {"email": "bo@example.org", "phone": "020 7946 0000"}

    ward.send("contact.changed", nurse="b", phone="020 7946 0001")
    phone.get_by_label("Phone number").fill("020 7946 0002")
    button(phone, "Save my details").click()
    expect(phone.locator("#faults")).to_contain_text(re.compile("0001.*0002"))
    button(phone, "Save my details").click()
    assert "e-mail address must be" in ward.act("b", "contact", email="mailto://bo@example.org")
    assert "phone number must be" in ward.act("b", "contact", phone="ask Cy")
    assert ward.act("b", "contact", email="", was_email="bo@example.org") is None
    assert on_record() == {"email": "", "phone": "020 7946 0002"}
