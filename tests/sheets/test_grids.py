"""Wall rosters and request books."""

from datetime import date, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.own_wards import MONDAY, OwnDriver, on, settings_of, settle_on
from tests.support.sheets import NOW, alone, applied, compared, data_of, imported, staffed, workbook
from tests.support.wards import day
from wardrota._runtime.errors import UserError
from wardrota._sheets.export import exporting
from wardrota._sheets.layout.wall import wall_grid
from wardrota._sheets.preview import Instructions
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
        doubts = [one for one in preview.doubts if "after today" not in one]
        assert (list(worked(data_of(preview)).values()), doubts) == (row, [])
    assert '"Q" must be one of U, +' in compared(ward, "worked", f"nurse,{on(0)},{on(1)}\ntotal,U,Q").faults[0]


def wall(text, **instructions):
    return wall_grid(text.replace("|", "\n").encode(), Instructions(**instructions), NOW.date())


def lines_of(text, **instructions):
    """Each person's first date, and her codes."""
    people = wall(text, **instructions).people
    return {one.name: f"{min(one.cells):%d %b} {''.join(code or '-' for code in one.cells.values())}" for one in people}


@pytest.mark.parametrize(
    "text",
    [
        "Nov 2026|Name,2,3,4|Ada,E,,N|,2,3,4",
        "Nov 2026|Ada,E,,N|Name,2nd,3rd,4th",
        "2026-11-02|,2,3,4|,lun,mar,mer|Ada,E,,N",
        "Planning de novembre|,lun 2,mar 3,mer 4|Ada,E,,N",
        "2026,年,11,月|氏名,２日,３日,４日|,月,火,水|Ada,E,,N",
        "Nov 2026|Name,2.0E+00,3.0E+00,4.0E+00,Total,1,2|Ada,E,,N,2,1,1",
        "Nov 2026|No,Name,2,3,4|1,Ada,E,,N|Total,,1,2,3|,E,Early,07:00-15:00",
        "Date,Ada|2 nov. 2026,E|3 nov. 2026,|4 nov. 2026,N|Total,2",
        "Date,E,N|2026-11-02,Ada,|2026-11-03,,|2026-11-04,,Ada",
        "Nov 2026|Shift,2,3,4|E,Ada,,|N,,,Ada",
    ],
)
def test_a_grid_is_read_by_its_structure(text):
    assert lines_of(text) == {"Ada": "02 Nov E-N"}


def test_repeated_dates_are_the_same_month_or_the_next_or_a_question():
    two = "November 2026|Name,1,2,3|Ada,E,E,E|Bea,L,L,L|{}|Name,1,2,3|{},N,N,N|{},N,,"
    assert lines_of(two.format("Assistants", "Cem", "Dot"))["Cem"] == "01 Nov NNN"
    assert [one.section for one in wall(two.format("Assistants", "Cem", "Dot")).people][1:3] == ["", "Assistants"]
    assert lines_of(two.format("décembre 2026", "Cem", "Dot"))["Cem"] == "01 Dec NNN"
    assert wall(two.format("", "Bea", "Ada")).dates[-1] == date(2026, 12, 3)
    with pytest.raises(UserError, match="--block 6=same or --block 6=next"):
        wall(two.format("", "Ada", "Cem"))
    assert lines_of(two.format("", "Ada", "Cem"), blocks={6: "next"})["Cem"] == "01 Dec N--"


def test_several_names_in_a_cell(ward):
    sheet = 'Date,E,N\n2026-11-02,"Alder, Example","Birch\nZoë Müller"\n2026-11-03,"Birch, Müller",\n2026-11-04,,Alder'
    assert compared(staffed(ward), "worked", sheet).added == [
        "Example Alder, from Mon 2 Nov 2026: E - N",
        "Example Birch, from Mon 2 Nov 2026: N E -",
        "Zoë Müller, from Mon 2 Nov 2026: N E -",
    ]
    (fault,) = compared(ward, "worked", sheet.replace(",,Alder", ",Alder,Alder")).faults
    assert "two shifts on Wed 4 Nov 2026: E in cell B4, and N in cell C4" in fault


def test_what_cannot_be_told_is_asked_and_can_be_answered():
    sheet = "Nov 2026|,2,3,4|Matin,Ada,Bea,Ada|Soir,Bea,Ada,Bea"
    with pytest.raises(UserError, match="--cells codes or --cells names"):
        wall(sheet)
    assert lines_of(sheet, cells="names")["Ada"] == "02 Nov MatinSoirMatin"
    sheet = "Nov 2026|Name,2,3,4|Ada,E,,N|Bea,,,|Bank,E,E,E"
    assert lines_of(sheet, leave_out=["5"], read=["4"]) == {"Ada": "02 Nov E-N", "Bea": "02 Nov ---"}


def test_an_unknown_code_is_one_question_and_is_drawn(ward):
    sheet = "November 2026\nDate,Alder,Birch\n2,E,RD2\n3,rd2,RD2\n4,N,\nTotal,2,0"
    preview = compared(staffed(ward), "worked", sheet)
    assert (len(preview.faults), len(preview.questions), preview.drawing.dates) == (1, 1, "down")
    assert preview.faults[0].startswith("row 4, column 2026-11-03 (B)")
    assert preview.faults[0].endswith("(it is in 3 cells)")
    drawn = ["".join((cell.role or "-")[0] for cell in row.cells) for row in preview.drawing.rows]
    assert drawn == ["---", "-nn", "dcu", "duu", "dcc", "---"]


def test_a_clash_names_both_rows_and_what_they_are(ward):
    (fault,) = compared(staffed(ward), "worked", "Nov 2026\nName,2,3,4\nAlder,E,AL,\nAlder,E,N,").faults
    assert "row 3: on Tue 3 Nov 2026 this row has the shift N for Example Alder, and that one has annual leave" in fault
    leave = "nurse,kind,from,to\n001,annual,2027-02-01,2027-02-05\n001,training,2027-02-01,2027-02-01"
    (fault,) = compared(ward, "absences", leave).faults
    assert "contradicts row 2: this row has training, Mon 1 Feb 2027, and that one has annual leave, Mon 1" in fault


@pytest.mark.parametrize(
    "top",
    [
        "Ward 4 (manager: April Jones) - March 2027",
        "Rota\nPrinted 20/02/2027",
        "March 2027\nName,8,9,10,11\nAnn Alder,E,,,\nOn call",
    ],
)
def test_a_name_a_date_of_printing_or_a_second_block_never_chooses_the_month(top):
    with pytest.raises(UserError, match=r"--month|--block"):
        imported("wishes", f"{top}\nName,8,9,10,11\nAnn Alder,OFF,,,")
