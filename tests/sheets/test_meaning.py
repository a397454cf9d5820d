"""What a sheet says beside its main columns is understood or raised."""

import pytest

from tests.support.own_wards import small
from tests.support.sheets import alone, applied, compared, data_of, imported, staffed

LEAVE = "nurse,kind,from,to{}\na,annual,2027-02-01,2027-02-03{}"
BOOK = "February 2027\nName,1,2,3,4,5,6,7\n{}"


def lines(text):
    return text.replace("|", "\n")


@pytest.mark.parametrize(
    ("kind", "sheet", "said"),
    [
        *(
            ("absences", LEAVE.format(f",{title}", f",{value}"), title)
            for title, value in (("Cancelled on", "2026-12-14"), ("Löschkennzeichen", "X"), ("From 2", "2027-03-01"))
        ),
        ("absences", LEAVE.format(",Approved by", ",Sister|b,annual,2027-02-01,2027-02-03,"), "Approved by"),
        *(("absences", LEAVE.format(",Days", f",{days}"), f"days says {days}") for days in (-3, 9)),
        ("absences", "nurse,kind,date,days|a,annual,2027-02-15,5", "booked for 1 date"),
        ("absences", "nurse,kind,from,to,days|a,sick,2026-12-18,,3", "no last day"),
        ("absences", LEAVE.format(",Bemerkung", ",noch nicht genehmigt"), "its note says"),
        ("absences", "Rejected leave requests|" + LEAVE.format("", ""), "the title"),
        ("wishes", "Cannot work - " + BOOK.format("Ann,N,,,,,,"), "the title"),
        *(("wishes", BOOK.format(f"Ann,{cell},,,,,,"), "=MEANING") for cell in ("-N", "N-", "AL?", "(AL)")),
        ("wishes", "nurse,date,request,notes|a,2027-02-01,night,cannot do this one", "its note says"),
        ("wishes", "nurse,date,shift,Type|a,2027-02-01,night,Prefer", "Type"),
        ("staff", "nurse,role,hours,fte|a,RN,37.5,0.6", "do not fit a share of 60%"),
        ("staff", "nurse,role,hours,Effective to|a,RN,20,2027-04-30", "Effective to"),
        ("staff", "nurse,role,hours,left|a,RN,20,1850-01-01", "must lie in the years"),
    ],
)
def test_it_is_raised(kind, sheet, said):
    preview = alone(kind, lines(sheet))
    assert said in " ".join(preview.faults + preview.doubts)


def test_ordinary_columns_raise_nothing():
    preview = alone("absences", LEAVE.format(",Days,Approved by,Entered on", ",2,Sister,2026-12-01"))
    assert (preview.faults, preview.doubts, len(preview.added)) == ([], [], 1)


def test_a_weekday_narrows_a_range():
    events = imported("wishes", lines("nurse,weekday,request,from,to|a,Monday,off,2027-03-01,2027-03-15"))
    assert [one["wishes"][0]["date"] for one in events] == ["2027-03-01", "2027-03-08", "2027-03-15"]


def test_hr_systems_dates_and_numbers():
    joined, terms = imported(
        "staff", "nurse;role;hours;Eintritt;Austritt;Anfangssaldo\na;RN;30;01.04.98;31.12.9999;3,5-"
    )
    assert (joined["first_day"], terms["opening_balance_hours"]) == ("1998-04-01", -3.5)
    assert imported("absences", lines("nurse,kind,from,to|a,sick,2026-12-30,9999-12-31"))[0]["last_day"] is None


def test_a_history_of_contracts():
    sheet = "nurse,role,hours,start date|a,RN,30,2027-02-01|a,RN,37.5,2020-01-01"
    terms = [(one.get("valid_from"), one["contract"]) for one in imported("staff", lines(sheet)) if "contract" in one]
    assert terms == [(None, {"hours": 37.5}), ("2027-02-01", {"hours": 30})]


def test_a_week_under_its_title():
    week = "Week commencing {} December 2026|Name,Mon,Tue,Wed,Thu,Fri,Sat,Sun|Ann,{},L,N,N,,,|"
    events = imported("worked", lines(week.format(7, "E") + week.format(14, "L")))
    assert [(one["week"], *one["shifts"].values()) for one in events] == [
        ("2026-12-07", "ELNN---"),
        ("2026-12-14", "LLNN---"),
    ]


def test_a_grid_shortens_its_own_leave_and_questions_work_in_a_sickness(ward):
    applied(staffed(ward), "wishes", BOOK.format("Alder,,AL,AL,AL,,,"))
    again = applied(ward, "wishes", BOOK.format("001,,,AL,AL,,,"))
    assert (again.withdrawn, again.added) == (
        ["Example Alder: annual leave, Tue 2 Feb 2027 to Thu 4 Feb 2027"],
        ["Example Alder: annual leave, Wed 3 Feb 2027 to Thu 4 Feb 2027"],
    )
    ward.sick("002", 0, None)
    assert "within her absence" in compared(ward, "worked", BOOK.format("Birch,E,,,,,,")).doubts[-1]


def test_a_staff_sheet_neither_doubles_nor_benches_a_nurse(ward):
    staffed(ward)
    assert "may be Example Birch" in compared(ward, "staff", "name,grade,hours\nBirch,1,37.5").doubts[0]
    later = "name,grade,hours,start date\nExample Alder,1,22.5,2027-03-01"
    assert "off the roster" in compared(ward, "staff", later).doubts[0]


def test_roles_and_times_of_a_ward_with_its_own_shifts():
    ward = small(cover=[{"shifts": ["LD"], "roles": [role], "min": 1} for role in ("RN", "HCA")])
    assert data_of(compared(ward, "staff", "nurse,role\na,RN/HCA"))[0]["roles"] == ["RN", "HCA"]
    assert "no longer count" in compared(ward, "staff", "nurse,role\na,Staff Nurse").doubts[0]
    assert data_of(compared(ward, "worked", "nurse,date,shift\na,2027-02-01,19:00-07:30"))[0]["shifts"]["a"][0] == "N"
