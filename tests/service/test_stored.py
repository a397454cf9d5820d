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
