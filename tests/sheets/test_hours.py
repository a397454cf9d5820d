"""Sheets of duties, and what other sheets say of hours."""

import re
from datetime import date, time

import pytest

from tests.support.own_wards import on, small
from tests.support.sheets import alone, applied, compared, data_of, imported, staffed, workbook
from wardrota._sheets.comparing.ward_file import TEMPLATE
from wardrota._sheets.meaning.clocks import read_clock, read_minutes

HEAD = "nurse,date,start,end"


def sheet(*rows, more=""):
    """Each row is a nurse, a date's offset, and the rest."""
    lines = (f"{nurse},{on(offset)},{rest}" for nurse, offset, rest in rows)
    return "\n".join([HEAD + more, *lines])


@pytest.mark.parametrize(
    ("texts", "clock"),
    [
        ("9:00|09.00|9am|9 A.M.|0.375|0,375|09:00:00|0900|9|9.0|9 Uhr|1899-12-30 09:00", time(9)),
        ("5:30 PM|17.30|17h30|0.7291666667|5:30:00 pm", time(17, 30)),
        ("24:00|12am|0|0.00|midnight|1900-01-01", time(0)),
        ("12pm|0.5|noon", time(12)),
    ],
)
def test_times_are_read_as_people_and_excel_write_them(texts, clock):
    assert {read_clock(text) for text in texts.split("|")} == {clock}


@pytest.mark.parametrize("text", ["9.5", "0.30", "9.75", "25:00", "24:30", "13pm", "9-17", "2027-03-01"])
def test_an_unclear_time_is_a_fault_of_its_cell(text):
    (fault,) = alone("duties", sheet(("a", 0, f"{text},18:00"))).faults
    assert fault.startswith(f'row 2, column start (C): "{text}"')


def test_a_break_is_minutes_unless_it_says_otherwise():
    assert {read_minutes(text) for text in ("30", "30 min", "0:30", "0,5 h", "0.0208333333")} == {30}
    assert "say its unit" in alone("duties", sheet(("a", 0, "9,17,0.5"), more=",break")).faults[0]
    assert (
        "column break_minutes (E): must be less" in alone("duties", sheet(("a", 0, "9,10,60"), more=",break")).faults[0]
    )
    assert "is 20 hours" in alone("duties", sheet(("a", 0, "9,5"))).doubts[0]


def test_a_german_workbook_gives_a_duty_whose_id_does_not_show_her():
    rows = [["Personalnummer", "Datum", "Von", "Bis", "Pause (min)", "Art"]]
    rows += [["zoe", date(2027, 3, 2), time(9), time(16, 30), 30, "Fortbildung"]]
    (duty,) = imported("duties", workbook(rows))
    assert re.fullmatch("sheet-[0-9a-f]{16}", duty["duty"])
    assert [duty] == imported("duties", sheet(("zoe", 1, "9am,4:30pm,0:30,study day"), more=",break,Duty"))
    assert (duty["start"][:5], duty["end"][:5], duty["break_minutes"], duty["kind"]) == (
        "09:00",
        "16:30",
        30,
        "training",
    )


def test_rows_that_overlap_are_both_named():
    rows = ("a", 1, "6,9"), ("b", 0, "22,7"), ("a", 0, "22,7"), ("a", 1, "9,12")
    assert alone("duties", sheet(*rows)).faults == ["row 4, column start (C): overlaps her duty in row 2"]


def test_a_ward_by_grade_takes_no_duties(ward):
    assert "its own shifts" in compared(staffed(ward), "duties", sheet(("001", 0, "9,17"))).faults[0]


def test_a_later_sheet_keeps_changes_and_withdraws_duties():
    ward = small("ab")
    rows = [("a", offset, "9,12,15,office") for offset in range(4)]
    assert len(applied(ward, "duties", sheet(*rows, more=",break,kind")).added) == 4
    later = sheet(("a", 0, "9,12,agreed"), ("a", 1, "10,13,agreed"), ("a", 2, "9,12,cancelled"), more=",status")
    preview = compared(ward, "duties", later)
    assert (preview.unchanged, preview.added, len(preview.withdrawn)) == (1, [], 1)
    assert "office, Tue 2 Mar 2027, 10:00–13:00, with a break of 15 minutes; was" in preview.changed[0]
    assert ["Thu 4 Mar" in one.words for one in preview.lacking] == [True]
    assert applied(ward, "duties", later, withdraw=["all"]).is_applied
    again = compared(ward, "duties", later)
    assert (again.unchanged, again.changed, again.withdrawn, again.lacking) == (2, [], [], [])


def test_duties_make_way_for_each_other():
    ward = small("ab")
    applied(ward, "duties", sheet(("a", 0, "9,12,x"), ("a", 0, "13,15,y"), more=",duty id"))
    swapped = sheet(("a", 0, "13,15,x"), ("a", 0, "9,12,y"), more=",duty id")
    assert applied(ward, "duties", swapped).is_applied
    assert compared(ward, "duties", swapped).unchanged == 2
    other = sheet(("a", 0, "10,11,z"), more=",duty id")
    (fault,) = compared(ward, "duties", other).faults
    assert "overlaps her duty on record" in fault
    preview = applied(ward, "duties", other, withdraw=[fault.split()[-1]])
    assert ([one.name for one in preview.events], preview.is_applied) == (["duty.cancelled", "duty.booked"], True)


@pytest.mark.parametrize(
    ("heading", "cell"), [("Hours per month", "84"), ("Monatsstunden", "84"), ("hours", "84 h/month")]
)
def test_hours_a_month_stay_hours_a_month(heading, cell):
    preview = alone("staff", f"name,role,{heading},leave hours\nEve Example,RN,{cell},112.5")
    (terms,) = data_of(preview)
    assert (terms["contract"], terms["leave_hours"], preview.doubts) == ({"hours": 84, "per": "month"}, 112.5, [])
    assert preview.added == ["Eve Example: RN, 84 hours a month, 112.5 hours of leave a year"]


def test_a_staff_sheet_keeps_her_leave_hours_and_her_monthly_contract():
    ward = small("ab")
    ward.send("nurse.updated", nurse="a", roles=["RN"], contract={"hours": 84, "per": "month"}, leave_hours=100)
    for content in ("nurse,role\na,RN", "nurse,hours\na,84", "nurse,hours a week,hours a month\na,19.3,84"):
        preview = compared(ward, "staff", content)
        assert (preview.unchanged, preview.doubts) == (1, [])
    weekly = compared(ward, "staff", "nurse,hours\na,20")
    assert "84 hours a month would become one by the week" in weekly.doubts[0]
    assert data_of(weekly)[0]["leave_hours"] == 100


def test_a_leave_keeps_its_hours_while_it_keeps_its_dates():
    ward = small("ab")
    ward.send("leave.booked", absence="x", nurse="a", kind="annual", first_day=on(0), last_day=on(2), hours=23)
    same = compared(ward, "absences", f"nurse,kind,from,to\na,annual,{on(0)},{on(2)}")
    assert (same.unchanged, data_of(same)[0]["hours"]) == (1, 23)
    longer = compared(ward, "absences", f"nurse,kind,from,to\na,annual,{on(0)},{on(4)}")
    assert ("23 hours" in longer.doubts[0], "hours" in data_of(longer)[0]) == (True, False)


def test_the_templates_own_shifts_are_a_ward_with_hours_and_stand_by():
    own = "\n".join(line[1:] for line in TEMPLATE.splitlines() if line.startswith("#   "))
    (settings,) = imported("ward", 'timezone = "UTC"\n' + own.replace('"20:00"', '"8pm"'))
    assert (settings["hours"]["bands"], settings["shifts"][-1]["on_call"]["from"][:5]) == ("nhs", "20:00")
