"""Lists of absences, alone and against a ward."""

import hashlib
from datetime import date

import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.comments import Comment
from openpyxl.styles import Font, PatternFill
from openpyxl.utils.datetime import CALENDAR_MAC_1904

from tests.support.running import count
from tests.support.sheets import alone, applied, compared, data_of, imported, staffed, workbook
from tests.support.wards import day
from wardrota._runtime.errors import UserError
from wardrota._store.wards import WardStore

HEAD = "nurse,kind,first_day,last_day"
COLUMNS = HEAD.split(",")
LEAVE = f"{HEAD}\n001,annual,{day(1)},{day(5)}"
SICK = f"{HEAD}\n001,sickness,{day(1)},{day(2)}"


def spans(content, **more):
    return [(one["nurse"], one["first_day"], one["last_day"]) for one in imported("absences", content, **more)]


def on_record(ward):
    with ward.database.reading() as connection:
        absences = filter(None, (fact.latest.value for fact in WardStore(connection, "w").facts_of(["absence"])))
        return sorted((one.nurse, one.kind, str(one.first_day), str(one.last_day)) for one in absences)


def with_status(heading, *statuses):
    return f"{HEAD},{heading}\n" + "\n".join(
        f"00{at},annual,{day(1)},{day(2)},{one}" for at, one in enumerate(statuses, 1)
    )


@pytest.mark.parametrize(
    ("heading", "statuses"),
    [
        ("status", ("approved", "rejected", "pending")),
        ("Genehmigungsstatus", ("Genehmigt", "storniert", "beantragt")),
        ("Approved?", ("yes", "declined", "")),
    ],
)
def test_only_approved_leave_is_booked_and_rejected_leave_is_withdrawn(ward, heading, statuses):
    applied(staffed(ward), "absences", with_status("status", "approved", "approved"))
    preview = applied(ward, "absences", with_status(heading, *statuses))
    assert on_record(ward) == [("001", "annual", day(1), day(2))]
    assert (len(preview.withdrawn), preview.unchanged, preview.lacking) == (1, 1, [])
    assert "row 4: pending, so not booked: Zoë Müller" in preview.notes[0]


def test_with_no_service_a_rejected_row_cancels_its_own_id():
    (booked,), (cancelled,) = (imported("absences", with_status("status", one)) for one in ("approved", "rejected"))
    assert cancelled == {"absence": booked["absence"]}


def test_a_rejected_extension_leaves_the_approved_leave(ward):
    applied(staffed(ward), "absences", LEAVE)
    applied(ward, "absences", f"{HEAD},status\n001,annual,{day(1)},{day(12)},rejected")
    assert on_record(ward) == [("001", "annual", day(1), day(5))]


@pytest.mark.parametrize(
    ("more", "cell", "words"),
    [
        ("Manager says", "rejected", "may change what rows mean"),
        ("Portion", "pm", "may change what rows mean"),
        ("Start time", "13:00", "may change what rows mean"),
        ("status", "escalated", "must be one of approved, pending, cancelled"),
        ("half_day", "yes", "must say which half"),
        ("days", "0.5", "is not whole"),
    ],
)
def test_what_may_change_a_rows_meaning_is_raised(more, cell, words):
    with pytest.raises(UserError, match=words):
        imported("absences", f"{HEAD},{more}\n001,annual,{day(1)},{day(1)},{cell}")


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("annual,2570-03-15,2570-03-19,", "Buddhist era, and means 2027"),
        ("annual,2072-03-15,2072-03-19,", "46 years away"),
        ("annual,2031-03-15,2031-03-19,", "counts from 1904"),
        ("sickness,2026-01-04,2026-01-05,", "last year's number"),
        ("sickness,2026-12-28,2027-12-30,", "just over a year"),
        ("annual,Tue 15 March 2027,2027-03-19,", "another weekday"),
        ("annual,2027-03-15 13:00,2027-03-15 17:00,", "time of day"),
        ("annual,2027-03-15,2027-03-15,Cancelled by phone", "notes are not read"),
    ],
)
def test_an_unlikely_row_is_questioned(row, words):
    assert words in " ".join(alone("absences", f"{HEAD},note\n001,{row}").doubts)


def test_a_history_is_not_questioned():
    preview = alone("absences", HEAD + "".join(f"\n001,sick,2025-0{at}-03,2025-0{at}-04" for at in range(1, 7)))
    assert (preview.doubts, len(preview.added)) == ([], 6)


def test_a_file_has_one_date_order():
    first = f"{HEAD}\n001,annual,05/04/2027,09/04/2027\n"
    assert spans(first + "002,annual,22/03/2027,26/03/2027")[0] == ("001", "2027-04-05", "2027-04-09")
    assert spans(first + "002,annual,03/22/2027,03/26/2027")[0] == ("001", "2027-05-04", "2027-09-04")
    with pytest.raises(UserError, match=r"row 3 has the day first .* row 4 the month"):
        spans(first + "002,annual,22/03/2027,26/03/2027\n003,annual,03/22/2027,03/26/2027")


def test_dates_that_excel_may_have_turned_are_questioned():
    rows = [
        COLUMNS,
        ["001", "annual", date(2027, 5, 4), date(2027, 9, 4)],
        ["002", "annual", "22/03/2027", "26/03/2027"],
    ]
    assert "swapped day and month" in alone("absences", workbook(rows)).doubts[0]


@pytest.mark.parametrize(
    "content",
    [
        "Absence log,,,\nEmployee ID,Reason,Start date,End date\n001,Sick leave,6 Sept 2027,Wed 8th September 2027",
        "Pers.-Nr.;Abwesenheitsart;Von;Bis;Bemerkung\n001;Krank;6. September 2027;Mi, 08.09.2027;",
        'Staff no,Absence,From (dd/mm/yyyy),Return date\n001,ill,"September 6, 2027",9-Sep-27',
        f'{HEAD},note\n001,sickness,2027-09-06,2027-09-08,"Rang on Monday,\nwith cover on Mon, Tue, Wed, Thu"',
    ],
)
def test_everyday_words(content):
    assert spans(content) == [("001", "2027-09-06", "2027-09-08")]
    assert alone("absences", content).events[0].name == "sickness.reported"


def test_what_a_workbook_marks_is_named_and_left_out():
    def mark(sheet):
        sheet["C3"].font, sheet.row_dimensions[4].hidden = Font(strike=True), True
        sheet["B5"] = CellRichText(TextBlock(InlineFont(strike=True), "annual"))
        sheet["A2"].comment, sheet["B2"].fill = Comment("Moved?", "x"), PatternFill("solid", fgColor="FF0000")

    content = workbook([COLUMNS, *([f"00{at}", "annual", day(1), day(2)] for at in range(1, 5))], change=mark)
    notes = " ".join(alone("absences", content).notes)
    assert [one[0] for one in spans(content)] == ["001"]
    for words in ("rows 3 (002), 5 (004): struck out", "row 4 (003): hidden", "comments on A2", "row 2: coloured"):
        assert words in notes
    assert len(spans(content, include_marked=True)) == 4


def test_merged_cells_the_1904_calendar_and_a_row_far_down():
    def change(sheet):
        sheet.parent.epoch = CALENDAR_MAC_1904
        sheet.merge_cells("D2:D3")
        for at, value in enumerate(["003", "annual", date(2027, 3, 8), 44996], 1):
            sheet.cell(900_000, at, value)

    rows = [COLUMNS, ["001", "sick", 44992, date(2027, 3, 12)], ["002", "sick", 44992]]
    assert spans(workbook(rows, change=change)) == [(f"00{at}", "2027-03-08", "2027-03-12") for at in (1, 2, 3)]


def test_moved_leave_is_shown_and_can_be_withdrawn(stored_ward):
    ward, moved = staffed(stored_ward), f"{HEAD}\n001,annual,{day(8)},{day(12)}"
    applied(ward, "absences", LEAVE + f"\n002,sick,{day(1)},")
    (lacking,) = compared(ward, "absences", moved).lacking
    assert lacking.words == "Example Alder: annual leave, Mon 11 Jan 2027 to Fri 15 Jan 2027"
    applied(ward, "absences", moved, withdraw=[lacking.key])
    assert on_record(ward) == [("001", "annual", day(8), day(12)), ("002", "sickness", day(1), "None")]


@pytest.mark.parametrize("is_compared", [True, False])
@pytest.mark.parametrize("released", [None, "sickness.reported", "leave.booked"])
@pytest.mark.parametrize("sheets", [(LEAVE, SICK), (SICK, LEAVE), (SICK + LEAVE.removeprefix(HEAD),)], ids=len)
def test_sickness_and_leave_from_one_day_are_two_and_the_releases_ids_double_nothing(
    ward, is_compared, released, sheets
):
    staffed(ward)
    if released:
        key = "sheet-" + hashlib.sha256(f"001/{day(1)}".encode()).hexdigest()[:16]
        ward.send(released, absence=key, nurse="001", first_day=day(1), last_day=day(3))
    for sheet in sheets * 2:
        if is_compared:
            applied(ward, "absences", sheet)
        for one in () if is_compared else alone("absences", sheet).events:
            ward.send(one.name, **one.data)
    assert on_record(ward) == [("001", "annual", day(1), day(5)), ("001", "sickness", day(1), day(2))]


def test_two_halves_of_one_date_are_two_absences():
    sheet = f"{HEAD},Halber Tag\n001,training,{day(1)},{day(1)},vormittags\n001,annual,{day(1)},,PM"
    morning, afternoon = imported("absences", sheet)
    assert (morning["until_noon"], afternoon["from_noon"], morning["absence"] != afternoon["absence"]) == (True,) * 3


def test_a_sheet_is_applied_whole_or_not_at_all(stored_ward):
    ward = staffed(stored_ward)
    ward.send("leave.booked", absence="taken", nurse="002", first_day=day(20), last_day=day(21))
    ward.send("absence.cancelled", absence="taken")
    before, sheet = (
        count(ward.database, "events"),
        f"{HEAD},absence\n003,annual,{day(1)},{day(2)},\n001,annual,{day(1)},{day(2)},taken",
    )
    preview = applied(ward, "absences", sheet)
    assert preview.faults == ["row 3: absence: this id already belongs to another nurse's absence"]
    assert (preview.is_applied, on_record(ward), count(ward.database, "events")) == (False, [], before)


def test_headings_codes_and_names_are_mapped_once(ward):
    sheet = f"Wer?,Sorte,first_day,last_day\nAldi,FER,{day(1)},{day(2)}"
    assert '--column "HEADING=nurse"' in compared(staffed(ward), "absences", sheet).faults[0]
    columns = {"wer": "name", "Sorte": "kind"}
    questions = compared(ward, "absences", sheet, columns=columns).questions
    assert {(one.part, one.text) for one in questions if one.is_urgent} == {("nurses", "Aldi"), ("codes", "kind:FER")}
    applied(ward, "absences", sheet, columns=columns, codes={"fer": "training"}, nurses={"Aldi": "001"})
    (again,) = data_of(compared(ward, "absences", sheet.replace(day(2), day(3))))
    assert (again["nurse"], again["kind"], again["last_day"]) == ("001", "training", day(3))
    applied(ward, "absences", LEAVE, codes={"fer": ""})
    assert "must be one of sickness" in compared(ward, "absences", sheet).faults[0]
