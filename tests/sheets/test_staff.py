"""Staff lists, and how rows find their nurses."""

from datetime import date

import pytest

from tests.support.own_wards import LINE, MONDAY, noon, settle_on, small
from tests.support.sheets import alone, applied, compared, data_of, imported, staffed, workbook
from tests.support.wards import day
from wardrota._runtime.errors import UserError

HEAD = "nurse,name,grade,contract"


@pytest.mark.parametrize(
    ("heading", "cell", "pair", "words"),
    [
        ("contract", "40", (2, 2), "may be hours"),
        ("hours", "40", (5, 4), "40 hours of 37.5 becomes"),
        ("Wochenstunden", '"19,25"', (3, 2), "19.25 hours"),
        ("contract", "37.5", (5, 4), "37.5 hours"),
        ("contract", "30:00", (4, 3), "30 hours"),
        ("contract", "75%", (4, 3), "75% becomes 4 days"),
        ("FTE", "0.9", (4, 3), "90% becomes"),
    ],
)
def test_a_thesis_ward_gets_the_nearest_contract_and_is_told(heading, cell, pair, words):
    preview = alone("staff", f"nurse,name,grade,{heading}\na,Ann,1,{cell}")
    assert tuple(data_of(preview)[0]["contract"].values()) == pair
    assert words in preview.notes[0]


def test_pay_bands_are_questioned():
    (note,) = alone("staff", f"{HEAD}\na,Ann,6,100%\nb,Bea,2,100%").notes
    assert ("Nobody has grade 1" in note, note.endswith("with grade 2: Bea.")) == (True, True)
    assert "bands count upwards" in alone("staff", f"{HEAD}\na,Ann,Band 6,100%").doubts[0]
    assert imported("staff", f"{HEAD}\na,Ann,Band 7,100%", codes={"Band 7": "1"})[1]["grade"] == 1


def test_cells_are_tidied_and_headings_stay_text():
    preview = alone("staff", f"{HEAD},teams,\x1b[2Jnotes\na,Ann,1,100%,n/a,x\nb,Bea,1,100%,-,x")
    assert (["teams" in one for one in data_of(preview)], preview.notes[0]) == (
        [False] * 2,
        "Columns not used: ?[2Jnotes.",
    )
    assert imported("staff", workbook([HEAD.split(","), ["a", "Ann_x000D_\nAlder", 1, 1]]))[0]["name"] == "Ann Alder"


def test_a_list_saved_through_excel_doubles_nobody(ward):
    preview = compared(
        staffed(ward), "staff", f"{HEAD}\n1,Example Alder,1,100%\n2,Example Birch,1,80%\n4,Ann New,2,60%"
    )
    assert (preview.unchanged, preview.new_nurses) == (1, ["Ann New (4)"])
    assert preview.changed == ["Example Birch: 4 days or 3 nights; was 5 days or 4 nights"]
    with pytest.raises(UserError, match="row 3: ab1 differs from AB1 in row 2 only by zeros or case"):
        imported("staff", f"{HEAD}\nAB1,Ann,1,100%\nab1,Ann,1,80%")


@pytest.mark.parametrize(
    ("who", "nurse"),
    [
        ("Example Birch", "002"),
        ('"BIRCH, Example"', "002"),
        ("E. Alder", "001"),
        ("Zoe Mueller", "003"),
        ("Zoë", "003"),
        ("3", "003"),
    ],
)
def test_a_nurse_is_found_by_name_or_by_a_damaged_id(ward, who, nurse):
    assert data_of(compared(staffed(ward), "wishes", f"nurse,date,shift\n{who},{day(1)},off"))[0]["nurse"] == nurse


@pytest.mark.parametrize(
    ("who", "words"),
    [
        (",Example", "could be Example Alder (001) or Example Birch (002)"),
        (",Exampel Birch", "is it Example Birch (002)?"),
        ("001,Example Birch", '001 is Example Alder, not "Example Birch"'),
        ("X-77,", "X-77 is not on the staff"),
    ],
)
def test_a_nurse_is_not_guessed(ward, who, words):
    preview = compared(staffed(ward), "wishes", f"nurse,name,date,shift\n{who},{day(1)},off")
    assert words in (preview.faults + preview.doubts)[0]


def test_names_alone_get_ids_that_other_sheets_share():
    (nurse,) = imported("staff", "Name;Vorname;Stufe;VK\nErle;Eva;1;0,8")
    (wish,) = imported("wishes", f'Name,Datum,Dienst\n"Erle, Eva",{day(1)},frei')
    assert (nurse["name"], nurse["nurse"], "erle" in nurse["nurse"]) == ("Eva Erle", wish["nurse"], False)


def test_a_list_with_no_dates_changes_terms_that_were_dated(ward):
    staffed(ward).nurse("001", days=4, nights=3, name="Example Alder", teams=["red"], valid_from="2026-10-05")
    (terms,) = data_of(applied(ward, "staff", "nurse,contract\n001,40%"))
    assert (terms["valid_from"], terms["teams"], ward.request()["shifts"]["001"].count("-")) == (
        str(ward.now.date()),
        ["red"],
        5,
    )


def test_first_and_last_days_in_any_order_of_rows(ward):
    rows = [f"004,Ann,1,100%,{day(5)},", f"004,Ann,1,100%,2025-01-06,{day(1)}"]
    applied(staffed(ward), "staff", "\n".join([f"{HEAD},Start date,Leaving date", *rows]))
    line = ward.request()["shifts"]["004"]
    assert (line[2:5], line.count("-")) == ("---", 4)


def test_hours_and_roles_keep_her_rules_and_her_past():
    ward = small(cover=[LINE])
    ward.send("nurse.updated", nurse="a", roles=["RN"], contract={"hours": 34.5}, rules={"max_shifts": {"N": 0}})
    settle_on(ward, a="LD LD LD - - - -")
    ward.now = noon(date(2027, 3, 10))
    changed, new = data_of(applied(ward, "staff", 'ID,Role,Contracted hours\na,rn,23\nb,"RN, senior",80%'))
    assert (changed["contract"], changed["rules"], changed["roles"]) == (
        {"hours": 23},
        {"max_shifts": {"N": 0}},
        ["RN"],
    )
    assert (new["contract"], new["roles"]) == ({"hours": 30}, ["RN", "senior"])
    assert date.fromisoformat(changed["valid_from"]) > MONDAY
