"""What a release stored must open in every later one. Each file in stored/ is a SQLite database as one wrote it."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from tests.support.dates import DAY
from tests.support.own_wards import MONDAY, OwnDriver, noon, on
from tests.support.wards import Driver, moment
from wardrota._audit.replay import replay
from wardrota._audit.verify import Verification
from wardrota._hours.reporting import report_of
from wardrota._store.wards import WardStore

STORED = Path(__file__).with_name("stored")


def restored(dump, folder):
    with closing(sqlite3.connect(folder / "old.db")) as connection:
        connection.executescript(dump.read_text(encoding="utf-8"))
    return f"sqlite:///{folder}/old.db"


@pytest.mark.parametrize("dump", sorted(STORED.glob("*.sql")), ids=lambda path: path.stem)
def test_an_earlier_database_opens_whole_and_goes_on(dump, tmp_path):
    ward = Driver(restored(dump, tmp_path), moment(-5))
    assert list(Verification(ward.database, None, lambda: None).faults()) == []
    assert replay(ward.database, "w/2027-01-10/2").holds
    ward.send("absence.cancelled", absence="s")
    assert (ward.proposal()["revision"], ward.best()["shifts"]["a"]) == (3, "EEEEE--")


def test_a_roster_from_before_strain_stays_and_new_periods_get_the_new_rules(tmp_path):
    """Its nurse a works over 48 hours a week, with heavy strain; both have shifts that the cover does not name."""
    ward = OwnDriver(restored(STORED / "own_shifts/0002.sql", tmp_path), noon(MONDAY - 19 * DAY))
    ward.is_judged = False
    assert list(Verification(ward.database, None, lambda: None).faults()) == []
    for proposal in (f"w/{on(0)}/1", f"w/{on(0)}/2", f"w/{on(28)}/1"):
        holds, findings = replay(ward.database, proposal)
        assert (holds, "gives the same options" in findings[-1]) == (True, True)

    kept = ward.request()
    assert (kept["changes"], kept["breaches"]) == ([], [])
    assert "heavy" in {one["level"] for one in kept["strains"]}
    free = kept["shifts"]["a"].index(None)
    ward.send("roster.edited", cells=[{"nurse": "a", "date": on(free), "shift": "E", "extra": True}])
    assert "48 hours a week, on average" in ward.new("event.rejected")[0]["reason"]

    assert ward.accept(proposal=f"w/{on(28)}/1") is None
    assert (ward.request(on(28))["changes"], ward.best(on(28))["breaches"]) == ([], [])
    later = ward.request(on(56))
    assert "heavy" not in {one["level"] for one in later["strains"]}
    assert {cell for row in later["shifts"].values() for cell in row} == {"LD", None}


def test_an_accepted_period_keeps_the_hours_that_its_release_gave_it(tmp_path):
    """Nurse a has leave from a Thursday, and more on her roster; b has training across a period's end, and is sick."""
    ward = OwnDriver(restored(STORED / "own_shifts/0002_absences.sql", tmp_path), noon(MONDAY - 19 * DAY))
    ward.is_judged = False
    released = {
        0: {"a": (30, 22.5, 7.5), "b": (67.5, 63.75, 3.75)},
        14: {"a": (52.5, 52.5, 7.5), "b": (45, 37.5, 11.25)},
    }
    for at, figures in released.items():
        assert replay(ward.database, f"w/{on(at)}/1").holds
        kept = ward.request(on(at))
        assert {key: (one["rostered"], one["due"], one["balance"]) for key, one in kept["hours"].items()} == figures
        assert (kept["changes"], kept["breaches"]) == ([], [])
        with ward.database.reading() as connection:
            report = report_of(WardStore(connection, "w"), MONDAY + at * DAY, ward.now)
        assert {key: one.balance for key, one in report.nurses.items()} == {key: one[2] for key, one in figures.items()}

    ward.send("leave.booked", absence="new", nurse="a", first_day=on(31), last_day=on(37))
    assert ward.request(on(28))["hours"]["a"]["due"] == 75 - 37.5
