import csv
import json
from datetime import date, datetime

import icalendar
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.running import ROOT, wardrota
from tests.support.sheets import imported, workbook
from tests.support.wards import SUNDAY, Driver, day
from wardrota._runtime.errors import UserError
from wardrota._sheets.export import exporting
from wardrota._sheets.export.calendar import feed
from wardrota._sheets.export.exporting import COLUMNS
from wardrota._sheets.layout.dates import read_date
from wardrota._store.calendar_uids import uids_of
from wardrota._store.wards import WardStore

STAFF = (ROOT / "examples/staff.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "content",
    [
        STAFF.encode("utf-8-sig"),
        STAFF.replace(",", "\t").encode("utf-16"),
        STAFF.replace(",", ";").replace("\n", "\r\n").encode("cp1252"),
        "Staff of the ward, January\n,,,\n\n" + STAFF.replace("\n005", "\n,,,,\n\n005"),
        STAFF.replace(",", " , ")
        .replace("nurse", "NURSE")
        .replace("grade", "Grade")
        .replace("days", "Days")
        .replace("60% , nights ,  , blue", "60% , nights ,  , BLUE")
        .replace("80%", "80 %"),
        "sep=;\n" + STAFF.replace(",", ";").replace("80%", "0,8").replace("001", '="001"'),
    ],
    ids=["mark", "utf-16 tabs", "windows semicolons", "title and empty rows", "case and spaces", "excel's habits"],
)
def test_a_sheet_as_people_save_it_reads_like_the_clean_one(content):
    assert imported("staff", content) == imported("staff", STAFF)
    assert imported("staff", content)[3] == {
        "nurse": "004",
        "name": "Example Élder",
        "grade": 2,
        "contract": {"days": 5, "nights": 4},
        "prefers": "nights",
        "teams": ["blue"],
    }


def test_a_stray_byte_in_utf8_is_not_read_as_another_encoding():
    with pytest.raises(UserError, match="row 13 is not text in utf-8"):
        imported("staff", STAFF.encode() + b"012,Ren\xe9,1,80%")


def test_excels_own_numbers_percentages_and_dates():
    staff = workbook([["Nurse", "Name", "Grade", "Contract"], [7, "Ann", 2.0, 0.8]], {"A2": "000", "D2": "0%"})
    assert imported("staff", staff) == [
        {"nurse": "007", "name": "Ann", "grade": 2, "contract": {"days": 4, "nights": 3}}
    ]
    (leave,) = imported("absences", workbook([COLUMNS["absences"], ["a", "Annual", date(2027, 4, 3), 46481]], {}))
    assert (leave["first_day"], leave["last_day"]) == ("2027-04-03", "2027-04-04")
    with pytest.raises(UserError, match="turned into a date by Excel"):
        imported("staff", workbook([COLUMNS["staff"], ["a", "Ann", 1, date(2027, 3, 4)]], {}))


def test_an_unclear_date_is_not_guessed():
    sheet = "nurse,date,shift,strength\na,03/04/2027,any,2"
    with pytest.raises(UserError, match=r"row 2, column date \(B\).*--date-order"):
        imported("wishes", sheet)
    assert [imported("wishes", sheet, date_order=order)[0]["wishes"][0]["date"] for order in ("dmy", "mdy")] == [
        "2027-04-03",
        "2027-03-04",
    ]


@given(
    st.dates(date(2000, 1, 1), date(2060, 1, 1)),
    st.sampled_from(["%Y-%m-%d", "%Y/%m/%d 00:00", "%d.%m.%Y", "%d/%m/%y", "%a %d %b %Y", "%B %d, %Y"]),
)
def test_dates_in_their_usual_forms(when, form):
    assert read_date(when.strftime(form), "dmy") == when


@given(
    st.sampled_from(list(COLUMNS)),
    st.binary(max_size=40) | st.text('a1,;"\n\r/%-\x00é', max_size=60).map(str.encode),
    st.booleans(),
)
def test_any_file_gives_events_or_words(kind, rest, with_header):
    try:
        outcome = imported(kind, (",".join(COLUMNS[kind]) + "\n").encode() * with_header + rest)
    except UserError as error:
        outcome = str(error)
    assert outcome


HEADER = "nurse,name,grade,contract,notes\n"


@pytest.mark.parametrize(
    ("kind", "content", "words"),
    [
        ("staff", HEADER + 'a,Ann,1,80%,"part time\nb,Bea,1,80%', "row 2 has a quotation mark"),
        ("staff", HEADER + 'a,Ann,1,80%,new\nb,Bea,1,80%,"\nc,Cy,1,80%,"\n', "row 3 has a quotation mark"),
        ("staff", HEADER + "a,#N/A,1,80%", r'row 2, column name \(B\): "#N/A" is a spreadsheet\'s error'),
        ("wishes", "nurse,date,shift,strength\na,27-01-13,any,1", "could begin or end with its year"),
        (
            "absences",
            workbook([COLUMNS["absences"], ["a", "sick", date(2027, 4, 3), "=C2+2"]], {}),
            r"row 2, column last_day \(D\): .* is a formula with no value",
        ),
        (
            "worked",
            "nurse," + ",".join(f"0{at}/01/2027" for at in range(3, 10)) + "\na,E,E,,,??,L,",
            r'^row 2, column 2027-01-07 \(F\): "\?\?" must be one of[^\n]*$',
        ),
    ],
    ids=["open quote", "ditto marks", "error cell", "short year", "formula", "roster cell"],
)
def test_what_would_be_misread_is_refused(kind, content, words):
    with pytest.raises(UserError, match=words):
        imported(kind, content)


def test_a_cell_may_have_several_lines_and_an_id_its_format():
    assert len(imported("staff", HEADER + 'a,Ann,1,80%,"new, keen\nfrom May"\nb,Bea,1,80%,"x"')) == 2
    staff = workbook([COLUMNS["staff"], [9, "A", 1, "80%"], [7, "B", 1, "80%"]], {"A2": "0000;@", "A3": '"N"000'})
    assert [one["nurse"] for one in imported("staff", staff)] == ["0009", "N007"]


def test_no_formula_follows_a_semicolon_in_csv():
    assert exporting.as_csv([["x;=1+1;", "a;b", 3]]) == "x;'=1+1;,a;b,3\r\n"


def test_a_terminal_without_accents_still_shows_the_sheet(tmp_path, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    done = wardrota(tmp_path, "import", "staff", ROOT / "examples/staff.csv", "--ward", "w")
    assert (done.returncode, "Example \\xc9lder" in done.stdout) == (0, True)


def test_all_errors_come_at_once_and_nothing_is_sent(tmp_path):
    (tmp_path / "staff.csv").write_text(
        "Title\nnurse,name,grade,contract\na,Ann,9,most\nb c,Bea,1,\nd,Di,1,80%\nd,Di,2,80%\n"
    )
    done = wardrota(tmp_path, "import", "staff", "staff.csv", "--ward", "w", "--json")
    places = [line.split(": ")[1] for line in done.stderr.splitlines()[1:]]
    assert places == [
        f"row {row}, column {name}"
        for row, name in [
            (3, "contract (D)"),
            (3, "grade (C)"),
            (4, "nurse (A)"),
            (4, "contract (D)"),
            (6, "nurse (A)"),
        ]
    ]
    assert (done.returncode, done.stdout) == (1, "")


@pytest.mark.parametrize("form", ["csv", "xlsx"])
@pytest.mark.parametrize("kind", COLUMNS)
def test_a_template_has_the_columns_that_import_needs(kind, form):
    with pytest.raises(UserError, match="no rows below its header"):
        imported(kind, exporting.template(kind, form))


def test_a_ward_is_set_up_with_no_event_written_by_hand(tmp_path):
    (tmp_path / "absences.csv").write_text(
        f"nurse,kind,first_day,last_day\n001,sick,{datetime.now().astimezone().date()},\n"
    )
    assert wardrota(tmp_path, "import", "ward", "ward.toml", "--template").returncode == 0
    files = {"ward": "ward.toml", "staff": ROOT / "examples/staff.csv", "absences": "absences.csv"}
    events = "".join(
        wardrota(tmp_path, "import", kind, path, "--ward", "w", "--json").stdout for kind, path in files.items()
    )
    planned = json.loads(wardrota(tmp_path, "plan", "-", "--json", stdin=events).stdout)
    assert len(planned["data"]["options"][0]["shifts"]) == 11


def test_an_exported_name_stays_text_and_the_roster_reads_back(tmp_path):
    url = f"sqlite:///{tmp_path}/ward.db"
    ward = Driver(url)
    ward.configure()
    ward.nurse("007", name="=1+1")
    ward.settle_on(**{"007": "-EELLL-"})
    ward.sick("007", 5, 6)
    for name in ("roster.xlsx", "roster.csv"):
        wardrota(tmp_path, "export", "w", day(3), name, "--db", url)
        assert imported("worked", (tmp_path / name).read_bytes()) == [{"week": day(0), "shifts": {"007": "-EELL--"}}]
    cell = openpyxl.load_workbook(tmp_path / "roster.xlsx").active["B2"]
    assert (cell.value, cell.data_type) == ("=1+1", "s")
    _, row = csv.reader((tmp_path / "roster.csv").read_text("utf-8-sig").splitlines())
    assert row == ["007", "'=1+1", "1", "", "E", "E", "L", "L", "away", "away"]


def test_calendar_entries_keep_their_ids_and_cross_a_clock_change(ward):
    week = date(2027, 3, 21)

    def entries():
        with ward.database.reading() as connection:
            store = WardStore(connection, "w")
            content = feed(store.settings(), "a", store.records(SUNDAY), [], [], uids_of(connection, "w"))
        calendar = icalendar.Calendar.from_ical(content)
        return {str(entry["uid"]): entry for entry in calendar.walk("VEVENT")}

    ward.configure(name="Maple; <b>ward</b>, upstairs")
    ward.nurse("a", nights=2)
    ward.request(week)
    ward.settle_on(week=week, a="-----NN")
    before = entries()
    ward.send("shift.pinned", nurse="a", date=day(3, week), shift="night")
    ward.send("shift.pinned", nurse="a", date=day(5, week), shift="off")
    ward.accept(week=week)
    (kept,) = before.keys() & entries().keys()
    night = entries()[kept]
    assert (night.start.isoformat(), night.end.isoformat()) == (
        "2027-03-27T21:00:00+00:00",
        "2027-03-28T06:30:00+00:00",
    )
    assert (night["sequence"], str(night["location"])) == (2, "Maple; <b>ward</b>, upstairs")
