"""What a made-up ward's grid suggests."""

from datetime import date, timedelta

import pytest

from tests.support.sheets import NOW
from wardrota._runtime.errors import UserError
from wardrota._sheets.layout.wall import WallGrid, WallPerson
from wardrota._sheets.preview import Instructions
from wardrota._starting.codes import suggest_codes
from wardrota._starting.cover import cover_lines
from wardrota._starting.heading import suggest_name, suggest_period
from wardrota._starting.legend import read_legend
from wardrota._starting.staff import suggest_staff
from wardrota._starting.staff_list import read_staff_list
from wardrota._web.setting_up.starting_form import Reading, StartingForm, cover_field

MONDAY = date(2027, 3, 1)
EARLIES, NIGHTS = "E E E E E . . ", "N N N . . . . "


def person(name, row, section="", **beside):
    cells = {MONDAY + timedelta(at): text.strip(".") for at, text in enumerate(row.split())}
    return WallPerson(name, beside, section, cells, 1)


def reading(*people, legend=(), staff_list=b""):
    grid, listed = WallGrid(list(people), sorted(people[0].cells), list(legend)), read_staff_list(staff_list, NOW)
    return Reading(b"", Instructions(), grid, suggest_codes(grid), suggest_staff(grid, listed), listed)


def suggested(*people, **more):
    return StartingForm(reading(*people, **more), {}, suggests_again=True)


@pytest.mark.parametrize(
    ("row", "code", "meant"),
    [
        ("E = Early 07:00-15:00", "e", ("Early", "07:00", "15:00", None)),
        ("N 21.00–7.00", "n", ("", "21:00", "07:00", None)),
        ("LD: 7am-7.30pm (1 hour break)", "ld", ("", "07:00", "19:30", 60)),
        ("Key: E 0700-1500, 30 min break; N = Night 2100 to 0715, break 45", "n", ("Night", "21:00", "07:15", 45)),
        ("E Frühdienst 6:00 - 14:12 Uhr, Pause 30 Min", "e", ("Frühdienst", "06:00", "14:12", 30)),
        ("E = Office 9-5 T = Twilight 16:00-24:00, 20 min break", "e", ("Office", "09:00", "17:00", None)),
        ("N 19-7", "n", ("", "19:00", "07:00", None)),
    ],
)
def test_a_legend_gives_times_and_breaks(row, code, meant):
    entry = read_legend([row], ["E", "N", "LD"])[code]
    assert (entry.words, *(f"{one:%H:%M}" for one in entry.times), entry.break_minutes) == meant


def test_titles_and_totals_are_no_legend():
    rows = ["Ward E March 2027", "E 3 3 2 2 3", "Ward N 01.03.2027 - 28.03.2027", "N 2027-03-01"]
    assert read_legend(rows, ["E", "N"]) == {}


def test_each_code_gets_a_meaning_and_a_guess_says_so():
    row = person("Ada", "E e Twilight AL RD2 Z Q E* 07:00-13:00 -")
    codes = reading(row, legend=["E = Early 06:00-14:00; Z = study day"]).codes
    assert {one.text: (one.shift.code if one.shift else one.meaning, one.is_guess) for one in codes} == {
        "E": ("E", False),
        "E*": ("E", True),
        "Twilight": ("T", True),
        "07:00-13:00": ("0713", False),
        "Q": ("Q", True),
        "AL": ("annual", False),
        "Z": ("training", False),
        "RD2": ("off", True),
        "-": ("off", False),
    }


def test_hours_allow_for_absence_however_it_is_marked():
    fields = suggested(
        person("Ada", EARLIES * 3 + "AL AL AL AL AL . ."),
        person("Bea", EARLIES * 3 + "AL " * 7),
        person("Cem", "E E E . . . . " * 4),
        person("Dot", "AL " * 28),
    ).fields
    assert [fields[f"staff/{at}/hours"] for at in range(4)] == ["37.5", "37.5", "22.5", "37.5"]


def test_nights_are_a_habit_only_over_enough_shifts():
    rows = [EARLIES * 2, NIGHTS * 2, EARLIES + NIGHTS, "E . . . . . . " * 2]
    fields = suggested(*(person(f"Nurse {at}", row) for at, row in enumerate(rows))).fields
    assert [fields[f"staff/{at}/nights"] for at in range(4)] == ["never", "only", "", ""]


def test_a_staff_list_wins_over_the_grid_and_adds_those_it_lacks():
    staff_list = b"Id,Name,Role,Hours per month\n7,Ada Example,RN,168\n8,Eve Example,RN,84\n"
    people = person("Example, Ada", EARLIES, Role="HCA"), person("Bea", EARLIES, "HCA", WTE="0.8"), person("Cy", NIGHTS)
    ada, bea, cy, eve = reading(*people, staff_list=staff_list).staff
    assert (ada.id, ada.roles, ada.contract.hours, ada.contract.per) == ("7", ["RN"], 168, "month")
    assert (bea.roles, bea.contract.hours, cy.roles, cy.contract) == (["HCA"], 30, ["Other"], None)
    assert (eve.name, eve.cells) == ("Eve Example", {})
    with pytest.raises(UserError, match="row 2, column hours"):
        read_staff_list(b"Name,Hours\nAda,many\n", NOW)


def test_a_column_of_totals_is_no_contract():
    people = person("Ada", EARLIES * 4, Hours="150"), person("Bea", NIGHTS + ". " * 21, Hours="30")
    assert [member.contract for member in reading(*people).staff] == [None, None]


def test_cover_is_what_is_usually_there_and_counts_nobody_twice():
    form = suggested(
        person("Ada", EARLIES * 4, Role="Charge, RN"),
        person("Bea", "E E . . . . . " * 3 + "E . . . . E .", Role="RN"),
    )
    assert form.needs == {("E", "RN"): [2, 2, 1, 1, 1, 0, None]}
    assert [(line["min"], len(line["weekdays"])) for line in cover_lines(form.needs)] == [(2, 2), (1, 3), (0, 1)]


def test_suggesting_again_follows_her_corrections_and_keeps_what_she_typed():
    read = reading(person("Ada", EARLIES, "RN"), person("Bea", EARLIES, "RN"))
    sent = dict(StartingForm(read, {}, suggests_again=True).fields)
    sent |= {
        "codes/0/end": "13:30",
        "staff/1/hours": "20",
        "staff/1/roles": "HCA",
        cover_field("E", "RN", "friday"): "3",
    }
    kept, again = (StartingForm(read, sent, suggests_again) for suggests_again in (False, True))
    names = "staff/0/hours", "staff/1/hours", cover_field("E", "RN", "monday"), cover_field("E", "RN", "friday")
    assert [kept.fields[name] for name in names] == ["37.5", "20", "2", "3"]
    assert [again.fields[name] for name in names] == ["30", "20", "1", "3"]
    assert kept.has_new_cover


@pytest.mark.parametrize(("days", "period"), [(31, "month"), (28, "4"), (10, "2"), (61, "month"), (84, "4")])
def test_the_period_fits_the_dates(days, period):
    assert suggest_period([MONDAY + timedelta(at) for at in range(days)]) == period


@pytest.mark.parametrize(
    ("title", "name"),
    [("Larch Ward rota, March 2027", "Larch Ward"), ("Dienstplan Station 3 März 2027", "Station 3"), ("May 2027", "")],
)
def test_the_title_gives_the_name(title, name):
    assert suggest_name([title]) == name


def test_a_legend_in_the_column_of_ids_is_read_and_is_no_nurse():
    form = suggested(person("Ada", EARLIES, Id="7"), person("Early", ". " * 7, Id="E", Role="6:00-14:12"))
    assert (form.fields["codes/0/end"], form.fields["staff/0/left_out"]) == ("14:12", "")
    assert form.fields["staff/1/left_out"] == "on"
    assert list(form.needs) == [("E", "")]
