"""The ward's own roster becomes the roster."""

from datetime import timedelta

import pytest

from tests.support.dates import DAY
from tests.support.own_wards import MONDAY, OwnDriver, noon, on, settings_of
from tests.support.sheets import applied, compared
from wardrota._audit.replay import replay
from wardrota._sheets.export import exporting
from wardrota._store.wards import WardStore

ROWS = {
    "ann": "E E E E E E E E - - N AL AL -",
    "bea": "L L - - E - L L E E - E E -",
    "cem": "N N N - - L L - L L L - - E",
    "dot": "- - L L N N - - - - - L L L",
    "eve": "- E - - - - N N N - E - N N",
}
"""Ann works eight dates running, and has a night before her leave. Bea and Eve have too few hours."""
COVER = [{"shifts": [code], "min": 1} for code in "ELN"]


def sheet(rows=ROWS, first=0):
    days = len(rows["ann"].split())
    lines = (f"{nurse},{','.join(row.split())}" for nurse, row in rows.items())
    return "\n".join([f"ID,{','.join(on(first + at) for at in range(days))}", *lines])


def cells(rows=ROWS):
    return {nurse: [None if one in ("-", "AL") else one for one in row.split()] for nurse, row in rows.items()}


def new_ward(weeks=2, **more):
    ward = OwnDriver(now=noon(MONDAY + 2 * DAY))
    ward.is_judged = False
    ward.send("ward.configured", **settings_of(weeks, COVER, {"preset": "eu"}, policy={"horizon_weeks": 0}) | more)
    for nurse in ROWS:
        ward.send("nurse.updated", nurse=nurse, roles=["RN"], contract={"hours": 50 if nurse == "bea" else 37.5})
    return ward


def roster(ward, at=0):
    with ward.database.reading() as connection:
        accepted = WardStore(connection, "w").record(MONDAY + at * DAY).accepted
    return accepted and {nurse: list(row) for nurse, row in accepted.shifts.items()}


@pytest.mark.parametrize("is_accepted_at_once", [True, False])
def test_it_holds_as_written_and_a_repair_leaves_its_breaches_alone(is_accepted_at_once):
    ward = new_ward()
    notes = "\n".join(applied(ward, "roster", sheet(), accept=is_accepted_at_once).notes)
    assert "Breach: ann, Sun 7 Mar: more than 6 days running" in notes
    assert "Gap: Thu 4 Mar, N" in notes
    if not is_accepted_at_once:
        assert roster(ward) is None
        ward.now += timedelta(hours=9)  # tonight's shift has begun meanwhile
        assert ward.accept() is None
    assert roster(ward) == cells()
    own = {(one["nurse"], one["rule"]) for one in ward.best()["breaches"]}
    assert own >= {("ann", "max_consecutive_days"), ("bea", "hours_tolerance")}

    ward.send("sickness.reported", absence="s", nurse="cem", first_day=on(9), last_day=on(9))
    best = ward.best()
    assert {(one["nurse"], one["date"]) for one in best["changes"]} <= {("cem", on(9)), ("dot", on(9)), ("eve", on(9))}
    assert len(best["changes"]) == 2
    assert {(one["nurse"], one["rule"]) for one in best["breaches"]} <= own
    assert ward.accept() is None
    assert ward.new("roster.proposed") == []
    assert all(replay(ward.database, f"w/{on(0)}/{number}").holds for number in (1, 2, 3))


def test_beside_it_are_the_best_roster_near_it_and_the_best_from_scratch():
    ward = new_ward()
    applied(ward, "roster", sheet(), accept=True)
    hers, near, scratch = ward.proposal()["options"]
    assert (hers["changes"], hers["summary"][:31]) == ([], "Your roster, as it is written. ")
    assert 0 < len(near["changes"]) <= 10 < len(scratch["changes"])
    assert len(near["breaches"]) < len(hers["breaches"])
    assert all("in place of" in one["summary"] for one in (near, scratch))
    assert min(one["date"] for one in scratch["changes"]) > on(2)
    assert ward.accept(3) is None
    assert roster(ward) == scratch["shifts"]


def test_an_export_with_three_changed_cells_changes_those_three():
    ward = new_ward()
    applied(ward, "roster", sheet(), accept=True)
    ward.send("sickness.reported", absence="s", nurse="dot", first_day=on(5), last_day=on(5))
    ward.send("shift.worked", nurse="dot", date=on(0), shift="E")
    ward.send("shift.pinned", nurse="eve", date=on(10), shift="E")
    with ward.database.reading() as connection:
        store = WardStore(connection, "w")
        period = store.settings().calendar.holding(MONDAY)
        lines = exporting.roster(store.load(store.settings(), period), period, "csv").decode("utf-8-sig").splitlines()
    rows = [line.split(",") for line in lines]
    assert compared(ward, "roster", "\n".join(lines)).changed == []
    rows[2][3 + 1], rows[3][3 + 11], rows[5][3 + 10] = "E", "L", ""
    preview = applied(ward, "roster", "\n".join(map(",".join, rows)), accept=True)
    assert (preview.added, [words.partition(",")[0] for words in preview.changed]) == ([], ["bea", "cem", "eve"])
    after = roster(ward)
    assert (after["bea"][1], after["cem"][11], after["eve"][10], after["ann"]) == ("E", "L", None, cells()["ann"])
    assert ward.best()["shifts"]["eve"][10] is None


def test_a_grid_over_two_periods_keeps_the_breach_between_them_and_unwritten_dates_are_proposed():
    ward = new_ward(weeks=1)
    rows = {nurse: " ".join(row.split()[:11]) for nurse, row in ROWS.items()}
    applied(ward, "roster", sheet(rows), accept=True)
    assert roster(ward) == {nurse: row[:7] for nurse, row in cells().items()}
    assert roster(ward, 7) == {nurse: [*row[7:11], None, None, None] for nurse, row in cells().items()}
    ward.request()
    assert ("ann", on(6)) not in {(one["nurse"], one["date"]) for one in ward.best()["changes"]}
    filled = ward.best(on(7))
    assert {one["date"] for one in filled["changes"]} >= {on(11), on(12), on(13)}
    assert [one for one in filled["bank"] if one["date"] >= on(11)] == []


def test_rules_between_nurses_and_hard_maximums_that_it_breaks_move_nobody():
    ward = new_ward(cover=[{"shifts": ["L"], "min": 1, "max": 1, "max_is_hard": True}])
    ward.send("nurse.updated", nurse="bea", roles=["RN"], contract={"hours": 37.5}, rules={"apart_from": ["cem"]})
    applied(ward, "roster", sheet(), accept=True)
    assert "apart_from" in {one["rule"] for one in ward.best()["breaches"]}
    ward.send("sickness.reported", absence="s", nurse="eve", first_day=on(13), last_day=on(13))
    assert {one["nurse"] for one in ward.best()["changes"]} == {"eve"}


def test_a_worked_grid_that_reaches_into_the_future_asks_and_a_bad_event_is_refused():
    ward = new_ward()
    assert "import it as a roster instead" in compared(ward, "worked", sheet()).doubts[0]
    for shifts, reason in (
        ({"zoe": ["E"]}, "no such nurse"),
        ({"ann": ["X"]}, "X is not"),
        ({"ann": ["E"] * 15}, "must end"),
    ):
        ward.send("roster.imported", first_day=on(0), shifts=shifts)
        assert reason in ward.new("event.rejected")[0]["reason"]


def test_a_drafted_change_outlives_a_sick_call_and_leaves_no_pin():
    ward = new_ward()
    applied(ward, "roster", sheet(), accept=True)
    applied(ward, "roster", sheet(ROWS | {"eve": "- E - - - - N N N - L - N N"}))
    ward.send("sickness.reported", absence="s", nurse="cem", first_day=on(13), last_day=on(13))
    assert ward.accept() is None
    assert (roster(ward)["eve"][10], roster(ward)["cem"][13]) == ("L", None)
    with ward.database.reading() as connection:
        assert WardStore(connection, "w").facts_of(["pin"]) == []


def test_it_can_come_by_halves_and_by_teams_and_after_her_leave():
    ward = new_ward(policy={"horizon_weeks": 0, "auto_accept": "replans"})
    ward.send("leave.booked", absence="hr", nurse="ann", first_day=on(11), last_day=on(12))
    first, second = ({nurse: " ".join(row.split()[at : at + 7]) for nurse, row in ROWS.items()} for at in (0, 7))
    applied(ward, "roster", sheet(first), accept=True)
    assert min(one["date"] for one in ward.best()["changes"]) >= on(7)
    applied(ward, "roster", sheet(second, 7), accept=True)
    assert (roster(ward), ward.best()["shifts"]) == (cells(), cells())

    by_teams = new_ward()
    applied(by_teams, "roster", sheet({"ann": ROWS["ann"]}), accept=True)
    applied(by_teams, "roster", sheet(), accept=True)
    assert (roster(by_teams), by_teams.best()["hours"]["dot"]["due"]) == (cells(), 75)
