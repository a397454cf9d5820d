"""The report, the closing of a period, corrections after it, and what is left of leave."""

import io
import json

import openpyxl
import pytest

from tests.support.dates import DAY
from tests.support.own_wards import LINE, MONDAY, noon, on, pin_rows, settings_of, small
from wardrota._audit.verify import Verification
from wardrota._hours.leave import entitlements, leave_warnings
from wardrota._hours.reporting import report_of
from wardrota._hours.tables import all_tables
from wardrota._privacy.erasing import erase
from wardrota._privacy.holdings import holdings
from wardrota._sheets.export.exporting import write_tables
from wardrota._store.wards import WardStore

SETTINGS = {
    "rules": {"preset": "none", "hours_tolerance": 200},
    "cover": [LINE | {"weekdays": ["monday", "tuesday", "wednesday"]}],
    "hours": {"bands": "germany", "most_on_leave": {"RN": 1}},
}


def report(ward, at=0):
    with ward.database.reading() as connection:
        return report_of(WardStore(connection, "w"), MONDAY + at * DAY, ward.now)


def refusal(ward):
    return next((one["reason"] for one in ward.new("event.rejected")), None)


@pytest.fixture
def ward():
    """Two accepted weeks, the first of which has ended with a sickness and some leave."""
    ward = small("ab", 23)
    ward.send("ward.configured", **settings_of(**SETTINGS))
    ward.send("nurse.updated", nurse="a", name="=Ann", roles=["RN"], contract={"hours": 23}, leave_hours=30)
    for start in (0, 7):
        pin_rows(ward, start, a="LD LD - - - - -", b="- - LD - - N -")
        assert ward.accept(week=on(start)) is None
    ward.send("sickness.reported", absence="s", nurse="a", first_day=on(0), last_day=on(0))
    ward.send("leave.booked", absence="l", nurse="a", first_day=on(1), last_day=on(1))
    ward.send("bank.booked", booking="k", date=on(0), shift="LD", role="RN", count=1, name="Kim", agency="Made-up Ltd")
    ward.send("duty.booked", duty="course", nurse="b", date=on(4), start="09:00", end="12:00", kind="training")
    ward.now = noon(MONDAY + 8 * DAY)
    return ward


def test_the_report_has_each_nurse_and_the_ward(ward):
    found = report(ward)
    ann, other = found.nurses["a"], found.nurses["b"]
    assert (ann.due, ann.worked, ann.sickness, ann.leave, ann.balance) == (23, 0, 11.5, 11.5, 0)
    assert (other.worked, other.training, other.balance) == (26, 3, 3)
    assert other.bands == {"Nights": 8.28, "Sundays": 6.9, "Holidays": 0}
    figures = found.ward
    assert (figures.day.needed, figures.day.filled) == (34.5, 23)
    assert (figures.bank_shifts, figures.agency_shifts, figures.short_shifts) == (0, 1, 1)
    assert (figures.sickness_share, figures.notice_days) == (0.25, 20)


def test_a_sheet_of_it_has_numbers_as_numbers_and_names_as_text(ward):
    ward.send("shift.worked", nurse="b", date=on(2), shift="off")
    tables = all_tables(report(ward))
    sheet = openpyxl.load_workbook(io.BytesIO(write_tables(tables, "xlsx")))["Nurses"]
    assert (sheet["B2"].value, sheet["B2"].data_type, sheet["D2"].value, sheet["E2"].value) == ("=Ann", "s", 23, 0)
    lines = write_tables(tables, "csv").decode("utf-8-sig").splitlines()
    assert lines[1].startswith("a,'=Ann,0,23,")
    assert ",-8.5," in lines[2]


def test_closing_fixes_the_figures_and_a_correction_is_an_adjustment(ward):
    ward.send("period.closed", date=on(7))
    assert refusal(ward) == "data.date: that week has not ended"
    ward.send("period.closed", date=on(3), by="Sam")
    (published,), closed = ward.new("hours.reported"), report(ward)
    assert (published["nurses"]["a"]["credit"], closed.is_closed) == (23, True)
    assert [word for word in ("sick", "leave", "training", "Ann") if word in json.dumps(published)] == []

    ward.send("shift.worked", nurse="b", date=on(2), shift="LD", end="22:00")
    ward.send("ward.configured", **settings_of(**SETTINGS | {"hours": SETTINGS["hours"] | {"due": "working_days"}}))
    assert report(ward) == closed
    later = report(ward, 7).nurses["b"]
    assert (later.opening, later.adjustment, later.balance) == (3, 2.5, 5.5)
    assert [(one.first_day, one.worked, one.bands["Nights"]) for one in later.adjustments] == [(MONDAY, 2.5, 0.93)]
    assert ward.request(on(14))["hours"]["b"]["balance"] == 5.5 + ward.best(on(14))["hours"]["b"]["rostered"] - 23

    ward.send("shift.worked", nurse="b", date=on(2), shift="LD")
    assert report(ward, 7).nurses["b"].adjustments == []
    ward.send("period.closed", date=on(0))
    assert ward.news == []
    assert list(Verification(ward.database, None, lambda: None).faults()) == []


def test_a_correction_counts_however_late_it_comes_and_periods_close_in_order(ward):
    ward.send("period.closed", date=on(0))
    ward.now = noon(MONDAY + 99 * DAY)
    ward.send("period.closed", date=on(14))
    assert refusal(ward) == f"data.date: the week from {on(7)} has to be closed first"
    ward.feed(*(ward.event("period.closed", date=on(7 * week)) for week in range(1, 14)))
    assert len(ward.new("hours.reported")) == 13
    ward.send("duty.cancelled", duty="course")
    ward.now += 7 * DAY
    ward.send("period.closed", date=on(98))
    hers = ward.new("hours.reported")[0]["nurses"]["b"]
    assert (hers["opening"], hers["adjustment"], hers["balance"]) == (3, -3, 0)


def test_her_hours_are_exported_and_erased_with_her(ward):
    ward.send("period.closed", date=on(0))
    ward.send("shift.worked", nurse="b", date=on(2), shift="LD", end="21:47")
    held = holdings(ward.database, "w", "b")
    assert {"duty", "statement", "correction", "worked"} <= {fact["kind"] for fact in held["facts"]}
    (published,) = (one["data"] for one in held["events_published"] if "hours.reported" in one["type"])
    assert published["hours"]["worked"] == 26
    erase(ward.database, "w", "b", ward.now)
    with ward.database.reading() as connection:
        dump = "\n".join(connection.connection.driver_connection.iterdump())
    for trace in ("course", "21:47", '"b": 180', '"b":{"due"'):
        assert trace not in dump
        assert trace.encode().hex().upper() not in dump
    assert list(report(ward).nurses) == ["a"]
    assert list(Verification(ward.database, None, lambda: None).faults()) == []


def test_leave_is_counted_and_warned_of_with_the_requests_that_wait(ward):
    ward.send("leave.booked", absence="later", nurse="a", first_day=on(21), last_day=on(22))
    ward.send("leave.requested", absence="hers", nurse="a", first_day=on(28), last_day=on(30))
    ward.send("leave.requested", absence="other", nurse="b", first_day=on(30), last_day=on(31))
    with ward.database.reading() as connection:
        store, today = WardStore(connection, "w"), ward.now.date()
        hers = entitlements(store, store.settings(), today, today)["a"]
        assert (hers.taken, hers.booked, hers.left) == pytest.approx((11.5, 9.2, 9.3))
        assert leave_warnings(store, store.settings(), "hers", today) == [
            "That is 4.5 hours more than the leave of the year to Fri 31 Dec 2027, counting the requests that wait.",
            "More than 1 RN are on leave, or have asked for it, on Wed 31 Mar.",
        ]


def test_a_closed_period_is_corrected_by_its_own_contract_and_for_a_late_newcomer(ward):
    ward.send("period.closed", date=on(0))
    ward.send("nurse.updated", nurse="b", roles=["RN"], contract={"hours": 30})
    ward.send("nurse.updated", nurse="b", roles=["RN"], contract={"hours": 30}, valid_from=on(0))
    ward.send("shift.worked", nurse="c", date=on(3), shift="E")
    ward.send("nurse.updated", nurse="c", contract={"hours": 7})
    later = report(ward, 7).nurses
    assert (later["b"].adjustment, later["c"].opening, later["c"].adjustment) == (-7, 0, 6.5)
