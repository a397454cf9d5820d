"""The page for many wards, on a hospital whose clock the tests hold."""

import re
import shutil
from datetime import timedelta
from types import SimpleNamespace

import pytest
from fastapi.testclient import TestClient

from tests.support.board import DESKTOP, MARKUP, PHONE, is_usable
from tests.support.own_wards import LONG_DAYS
from tests.support.wards import Driver, day, event, moment
from wardrota._intake.intake import Intake
from wardrota._runtime import clock
from wardrota._store.tokens import Grant, issue
from wardrota._web.app import create_app
from wardrota._web.manager import overview
from wardrota._web.shared.access import Backend

FRIDAY_NOON = moment(5, 12)


class Hospital(Driver):
    """Weeks start on Sunday. Dates are counted from the first of them."""

    def tell(self, ward, kind, /, **data):
        self.send(kind, ward=ward, **data)
        assert not self.new("event.rejected"), self.news

    def open_ward(self, ward, has_own_shifts, name=None):
        """It needs one nurse on each early shift."""
        settings, terms = {"demand": {"day": [1], "night": [0]}}, lambda days: {"days": days, "nights": 2}
        if has_own_shifts:
            period, cover = {"weeks": 1, "starts_on": day(0)}, [{"shifts": ["E"], "min": 1}]
            settings, terms = (
                {"shifts": LONG_DAYS, "cover": cover, "period": period},
                lambda days: {"hours": 7.5 * days},
            )
        policy = {"horizon_weeks": 0}
        self.tell(ward, "ward.configured", name=name, timezone="Europe/London", policy=policy, **settings)
        for nurse, days in (("a", 4), ("b", 3)):
            self.tell(ward, "nurse.updated", nurse=nurse, grade=None if has_own_shifts else 1, contract=terms(days))

    def publish(self, ward, week, a="EEEE---", b="----EEE"):
        words = {"-": "off"} if ward.startswith("own") else {"-": "off", "E": "early", "L": "late"}
        cells = [
            (nurse, day(7 * week + at), code) for nurse, row in (("a", a), ("b", b)) for at, code in enumerate(row)
        ]

        def pins(word_for):
            self.now += timedelta(seconds=1)
            return [
                event("shift.pinned", self.now, ward=ward, nurse=nurse, date=on, shift=word_for(code))
                for nurse, on, code in cells
            ]

        self.feed(
            *pins(lambda code: words.get(code, code)), self.event("roster.requested", ward=ward, week=day(7 * week))
        )
        proposals = (one["data"]["proposal"] for one in self.news if "roster.proposed" in one["type"])
        name = [one for one in proposals if one.startswith(f"{ward}/{day(7 * week)}")][-1]
        self.tell(ward, "proposal.accepted", proposal=name, option=1)
        self.feed(*pins(lambda code: None))

    def off_sick(self, ward, nurse, first, last):
        self.tell(ward, "sickness.reported", absence=f"s{first}", nurse=nurse, first_day=day(first), last_day=day(last))


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    path = tmp_path_factory.mktemp("overview") / "hospital.db"
    hospital = Hospital(f"sqlite:///{path}")
    for ward in ("calm", "own-short", "short", "ran-out", "own-new"):
        hospital.open_ward(ward, ward.startswith("own"), name=MARKUP if ward == "calm" else None)
    for ward in ("calm", "ran-out"):
        hospital.publish(ward, 0)
    hospital.publish("calm", 1)
    hospital.publish("short", 0, a="ELE----", b="----EEE")  # a short rest on Tuesday
    hospital.publish("short", 1, b="----EE-")  # a bank shift on Saturday
    hospital.publish("own-short", 0, a="NNNNN--", b="EEEEEEE")
    hospital.publish("own-short", 1, b="----E--")  # two bank shifts
    hospital.now = FRIDAY_NOON
    hospital.off_sick("short", "b", 6, 6)
    hospital.off_sick("own-short", "b", 6, 6)
    hospital.off_sick("own-short", "a", 7, 9)  # the last of these begins after 72 hours
    hospital.tell("short", "leave.requested", absence="l", nurse="a", first_day=day(40), last_day=day(41))
    hospital.database.close()
    return path


@pytest.fixture
def hospital(stored, tmp_path, monkeypatch):
    hospital = Hospital(f"sqlite:///{shutil.copy(stored, tmp_path)}", FRIDAY_NOON + timedelta(minutes=1))
    monkeypatch.setattr(clock, "datetime", SimpleNamespace(now=lambda zone: hospital.now))
    yield hospital
    hospital.database.close()


def visiting(hospital, scope="manage", wards=None):
    with hospital.database.writing() as connection:
        token = issue(connection, Grant("director", scope, wards))
    app = create_app(Backend(hospital.database, Intake(hospital.database), dict))
    client = TestClient(app)
    client.get("/login", params={"token": token})
    return client


def lines_of(client):
    """By ward, in the page's order: the words of its line."""
    answer = client.get("/overview")
    assert answer.status_code == 200
    rows = re.findall(r'<tr data-ward="(.*?)">(.*?)</tr>', answer.text, re.S)
    return {ward: " ".join(re.sub(r'<span class="label".*?</span>|<.*?>', " ", row).split()) for ward, row in rows}


def test_the_worst_ward_comes_first_with_its_figures(hospital):
    lines = lines_of(visiting(hospital))
    assert list(lines) == ["ran-out", "own-short", "short", "own-new", "calm"]
    assert "No roster from Sun 17 Jan" in lines["ran-out"]
    assert "No roster in use yet" in lines["own-new"]
    assert "From Sun 10 Jan: overdue" in lines["own-new"]
    assert not any("No gaps" in lines[ward] for ward in ("ran-out", "own-new"))
    assert "No gaps None to book None waits From Sun 24 Jan No short rest" in lines["calm"]
    assert "1 gap (roster from Sun 10 Jan) 2 gaps (roster from Sun 17 Jan) 2 bank shifts" in lines["own-short"]
    assert "1 gap 1 bank shift" in lines["short"]
    assert "1 short rest" in lines["short"]


def test_a_visitor_sees_only_her_wards_and_no_reason_for_an_absence(hospital):
    assert "1 request for leave" in lines_of(visiting(hospital))["short"]
    reader = visiting(hospital, "read", ["short", "calm", "unknown"])
    assert list(lines_of(reader)) == ["short", "calm"]
    assert not re.search("sick|leave", reader.get("/overview").text, re.I)
    reader.cookies.clear()
    assert reader.get("/overview").status_code == 401


@pytest.mark.parametrize(
    "spoiling", ["facts SET statements = '[' WHERE kind = 'ward'", "weeks SET record = '{}' WHERE 1"]
)
def test_a_ward_that_cannot_be_read_comes_first_and_spares_the_others(hospital, spoiling):
    client = visiting(hospital)
    with hospital.database.writing() as connection:
        connection.exec_driver_sql(f"UPDATE {spoiling} AND ward = 'calm'")
    lines = lines_of(client)
    assert list(lines) == ["calm", "ran-out", "own-short", "short", "own-new"]
    assert "could not be read" in lines["calm"]


def test_a_ward_is_read_again_only_when_it_changes_or_a_shift_begins_or_ends(hospital, monkeypatch):
    client, read, figures_of = visiting(hospital, wards=["calm", "own-short"]), [], overview.figures_of
    lines_of(client)
    monkeypatch.setattr(
        overview, "figures_of", lambda store, *more: read.append(store.ward) or figures_of(store, *more)
    )
    hospital.off_sick("calm", "b", 6, 6)
    assert "1 gap" in lines_of(client)["calm"]
    assert read == ["calm"]
    hospital.now = moment(6, 16)  # Saturday's gaps are over, and Tuesday's has come into view
    overview.keep_figures_fresh(hospital.database)
    assert sorted(read) == ["calm", "calm", "own-short"]
    lines = lines_of(client)
    assert len(read) == 3
    assert "No gaps" in lines["calm"]
    assert lines["own-short"].startswith("Ward own-short 3 gaps ")


def test_in_a_browser_each_figure_is_the_one_at_its_place(hospital, browser):
    hospital.tell("calm", "swap.requested", swap="x", nurse="a", colleague="b", dates=[day(10), day(11)])
    client, page = visiting(hospital), browser.new_page()

    def answer(route):
        sent = client.get(route.request.url)
        route.fulfill(status=sent.status_code, headers=dict(sent.headers), body=sent.content)

    page.route("**/*", answer)
    page.goto(f"{client.base_url}/overview")
    for size in (PHONE, DESKTOP):
        page.set_viewport_size(size)
        assert is_usable(page)
        page.screenshot(path=f"/tmp/overview-{size['width']}.png", full_page=True)
    figures = page.locator("td:not([data-figure=unpublished]) a, [data-ward=calm] td a")
    links = figures.evaluate_all("links => links.map(one => [one.href, one.textContent])")
    page.route("**/static/*", lambda route: route.abort())  # the board's looks have their own tests
    kinds = set()
    for address, words in links:
        page.goto(address)
        place = page.locator(":target")
        assert place.count() == 1, address
        number, kind = words.split()[:2]
        kinds.add(kind := kind.removesuffix("s") if number.isdecimal() else "period")
        if kind == "gap":
            assert f": {number} in the next 72 hours" in place.text_content()
        elif kind == "bank":
            assert f"and {number} left for bank staff" in place.text_content()
        elif kind == "repair":
            assert page.locator(".decision h2", has_text="A repair").count() == int(number)
        elif kind == "period":
            assert page.locator("#unplanned, .decision").count(), address
        else:
            assert place.locator("li").count() == int(number), address
    assert kinds == {"gap", "bank", "repair", "swap", "request", "period", "short", "heavy", "light"}
    page.close()
