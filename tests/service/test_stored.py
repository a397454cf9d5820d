"""What a release stored must open in every later one. Each file in stored/ is a SQLite database as one wrote it."""

import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from tests.support.wards import Driver, moment
from wardrota._audit.replay import replay
from wardrota._audit.verify import Verification


@pytest.mark.parametrize("dump", sorted(Path(__file__).with_name("stored").glob("*.sql")), ids=lambda path: path.stem)
def test_an_earlier_database_opens_whole_and_goes_on(dump, tmp_path):
    with closing(sqlite3.connect(tmp_path / "old.db")) as connection:
        connection.executescript(dump.read_text(encoding="utf-8"))
    ward = Driver(f"sqlite:///{tmp_path}/old.db", moment(-5))
    assert list(Verification(ward.database, None, lambda: None).faults()) == []
    assert replay(ward.database, "w/2027-01-10/2").holds
    ward.send("absence.cancelled", absence="s")
    assert (ward.proposal()["revision"], ward.best()["shifts"]["a"]) == (3, "EEEEE--")
