"""Wall rosters and request books."""

from datetime import date, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.own_wards import MONDAY, OwnDriver, on, settings_of, settle_on
from tests.support.sheets import alone, applied, compared, data_of, imported, staffed, workbook
from tests.support.wards import day
from wardrota._runtime.errors import UserError
from wardrota._sheets.export import exporting
from wardrota._store.wards import WardStore


def worked(events):
    return {
        (nurse, date.fromisoformat(one["week"]) + timedelta(days=at)): code or "-"
        for one in events
        for nurse, week in one.get("shifts", {}).items()
        for at, code in enumerate(week[: one.get("days", 7)])
    }


@settings(max_examples=60)
@given(
    st.dates(date(2026, 1, 1), date(2027, 12, 1)),
    st.text("ELN-", min_size=3, max_size=70),
    st.sampled_from(["%Y-%m-%d", "%a %d/%m/%Y", "%m/%d/%Y", "%d.%m.", "%d %b", "%a %d", "%d"]),
)
def test_a_grid_of_any_length_and_heading(first, line, form):
    days = [first + timedelta(days=at) for at in range(len(line))]
    sheet = f"Roster from {first:%d %B %Y}\nID,{','.join(one.strftime(form) for one in days)}\na1,{','.join(line)}"
    assert worked(imported("worked", sheet)) == {("a1", one): code for one, code in zip(days, line, strict=True)}


@pytest.mark.parametrize(
    ("top", "first"),
    [
        ("Wunschbuch März 2027\n,1,2,3,4\nName,Mo,Di,Mi,Do", "2027-03-01"),
        ("March 2027\nName,28,1,2,3", "2027-02-28"),
        ("Dec/Jan 2027\nName,30,31,1,2", "2026-12-30"),
        ("Requests, March\nName,1,2,3,4\n,M,T,W,T", "2027-03-01"),
        ("March 2027\nprinted 5 January 2027\nName,1,2,3,4\n,M,T,W,T", "2027-03-01"),
    ],
)
def test_the_month_comes_from_the_title(top, first):
    assert imported("wishes", f"{top}\nAnn Alder,OFF,,,")[0]["wishes"][0]["date"] == first


@pytest.mark.parametrize(
    ("top", "words"),
    [
        ("Name,1,2,3,4", "its dates have no month"),
        ("April 2027\nName,1,2,3,4\n,M,T,W,T", "another weekday"),
        ("March 2027\nprinted 5 January 2027\nName,1,2,3,4", "several months"),
    ],
)
def test_an_unclear_month_is_not_guessed(top, words):
    with pytest.raises(UserError, match=words):
        imported("wishes", f"{top}\nAnn Alder,OFF,,,")
    assert imported("wishes", f"{top}\nAnn Alder,OFF,,,", month="2027-03")[0]["wishes"][0]["date"] == "2027-03-01"


def test_a_wall_roster_in_blocks_with_leave_headings_and_totals(ward):
    rows = [
        ["Name", *(date(2026, 12, at) for at in range(14, 19)), "Hours"],
        ["Nurses"],
        ["Example Alder", "E", "A/L", None, None, "N", 20],
        ["Total early", 1, 0, 0, 0, 0],
        ["Name", *(date(2026, 12, at) for at in range(19, 24)), "Hours"],
        ["Example Alder", "DO", "SICK", "sick", "Late", None, 8],
    ]
    preview = applied(staffed(ward), "worked", workbook(rows, change=lambda sheet: sheet.merge_cells("C3:E3")))
    assert "".join(worked(data_of(preview)).values()) == "E---N---L-"
    assert preview.added[:2] == [
        "Example Alder: annual leave, Tue 15 Dec 2026 to Thu 17 Dec 2026",
        "Example Alder: sickness, Sun 20 Dec 2026 to Mon 21 Dec 2026",
    ]
    assert compared(ward, "worked", workbook(rows, change=lambda sheet: sheet.merge_cells("C3:E3"))).added == []


def book(*cells):
    return f"January 2027\nName,11,12,13,14\nExample Alder,{','.join(cells)}"


def test_the_request_book_gives_wishes_and_leave_and_follows_changes(ward):
    staffed(ward).send("leave.booked", absence="hr", nurse="001", first_day=day(4), last_day=day(9))
    assert applied(ward, "wishes", book("OFF", "L", "AL", "AL")).added == [
        "Example Alder: annual leave, Wed 13 Jan 2027",
        "Example Alder wants Mon 11 Jan 2027 off (strength 3)",
        "Example Alder wants to work late on Tue 12 Jan 2027 (strength 3)",
    ]
    assert ward.best()["shifts"]["001"][1:3] in ("-L", "--")
    preview = compared(ward, "wishes", book("no N", "", "", "AL"))
    assert (len(preview.added), preview.withdrawn) == (1, ["Example Alder wants Mon 11 Jan 2027 off (strength 3)"])
    assert [one.words[:27] for one in preview.lacking] == ["Example Alder: annual leave", "Example Alder wants to work"]


def test_a_wish_says_whether_it_is_for_or_against():
    sheet = f"nurse,date,shift,want\na,{day(1)},off,\na,{day(2)},night,\na,Mondays,early,yes"
    assert alone("wishes", sheet).added == [
        "a wants Mon 11 Jan 2027 off (strength 3)",
        "a would rather not work the night on Tue 12 Jan 2027 (strength 3)",
        "a wants to work early on every Monday (strength 3)",
    ]


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_an_exported_period_reads_back_whatever_its_codes(form):
    ward, codes = OwnDriver(), ["U", "+", "日勤", "007"]
    ward.is_judged = False
    shifts = [{"code": code, "start": "08:00", "end": "16:00"} for code in codes]
    ward.send("ward.configured", **settings_of(2, shifts=shifts, rules={"hours_tolerance": 99}))
    ward.send("nurse.updated", nurse="total", name="=Ann;+1", roles=["RN"], contract={"hours": 16})
    row = [*codes, *"-" * 10]
    settle_on(ward, total=" ".join(row))
    with ward.database.reading() as connection:
        store = WardStore(connection, "w")
        period = store.settings().calendar.holding(MONDAY)
        content = exporting.roster(store.load(store.settings(), period), period, form)
    for preview in (alone("worked", content), applied(ward, "worked", content)):
        assert (list(worked(data_of(preview)).values()), preview.doubts) == (row, [])
    assert '"Q" must be one of U, +' in compared(ward, "worked", f"nurse,{on(0)},{on(1)}\ntotal,U,Q").faults[0]
