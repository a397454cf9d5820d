"""Erasure, retention, and the export of what is held."""

import json
import sqlite3
import zlib
from contextlib import closing
from datetime import timedelta
from pathlib import Path

import pytest

from tests.support.own_wards import LINE, on, planning_of, settle_on, small
from tests.support.running import wardrota
from tests.support.wards import SUNDAY, Driver, day, event, moment
from wardrota._audit.replay import replay
from wardrota._audit.verify import Verification
from wardrota._intake.intake import Intake
from wardrota._notifier.addresses import AddressBook
from wardrota._notifier.notifier import Notifier
from wardrota._planner import planner
from wardrota._privacy.amending import amend
from wardrota._privacy.erasing import erase
from wardrota._privacy.expiring import expire
from wardrota._privacy.holdings import holdings
from wardrota._runtime.errors import UserError
from wardrota._store import chain
from wardrota._store.tables import events, metadata

SECRETS = "zoë", "quill", "quilly", "sickness", "influenza", '"strength": 4', '"strength":4'


def everything_in(database):
    def readable(value):
        value = zlib.decompress(value) if isinstance(value, bytes) and value.startswith(b"x^") else value
        return value.decode(errors="replace") if isinstance(value, bytes) else str(value)

    with database.reading() as connection:
        rows = [row for table in metadata.sorted_tables for row in connection.execute(table.select())]
    return " ".join(readable(value) for row in rows for value in row).replace("\\u00eb", "ë").lower()


def found_in(database):
    text = everything_in(database)
    return [secret for secret in SECRETS if secret in text]


def faults(ward, head=None):
    return list(Verification(ward.database, head, lambda: None).faults())


@pytest.fixture
def ward(stored_ward):
    ward = stored_ward
    ward.configure([1])
    ward.nurse("a", nights=0, name="Zoë Quill")
    ward.nurse("b", nights=0, name="Bo")
    ward.send("sheet.mapped", sheet="absences", nurses={"quilly": "a"})
    ward.settle_on(a="EEEEE--", b="--EEEEE")
    ward.send("wishes.changed", nurse="a", wishes=[{"date": day(2), "shift": "any", "strength": 4}])
    ward.send("leave.booked", absence="b's", nurse="b", first_day=day(40), last_day=day(41))
    ward.sick("a", 1, 1, absence="influenza")
    ward.pin("a", 1, "late")
    ward.accept(by="Zoë Quill")
    ward.accept(by="Sister zoë quill")
    ward.send("sheet.mapped", sheet="wishes", nurses={"Quill, Z": "a"})
    ward.send("sheet.mapped", sheet="wishes", nurses={"Quill, Z": None})
    ward.send("swap.requested", swap="s", nurse="b", colleague="a", dates=[day(1)])
    ward.send("sickness.reported", absence="x", nurse="a", first_day="soon")
    ward.send("absence.cancelled", absence="influenza")
    Intake(ward.database).take('{"name": "Zoë Quill", broken'.encode("cp1252"))
    book = AddressBook()
    for audience in ("manager", "nurse:a"):
        book.add("w", audience, "json://127.0.0.1/never-sent")
    Notifier(ward.database, book).take([json.dumps(one).encode() for one in ward.out])
    return ward


def test_an_erased_nurse_is_gone_and_stays_gone(ward, database_url, tmp_path):
    def run(*arguments):
        return wardrota(tmp_path, *arguments, "--db", database_url)

    assert found_in(ward.database) == list(SECRETS)
    held = run("export-nurse", "w", "a").stdout
    assert ("influenza" in held, "unmet_wishes" in held, "b's" in held, '"Bo"' in held) == (True, True, False, False)
    verification = Verification(ward.database, None, lambda: None)
    assert (list(verification.faults()), run("erase", "w", "a").returncode) == ([], 1)
    assert run("erase", "w", "a", "--yes").returncode == 0
    assert (found_in(ward.database), faults(ward, verification.head)) == ([], [])
    assert not any(b"Quill" in path.read_bytes() for path in tmp_path.glob("test.db*"))
    assert "an erasure in ward w" in run("audit", "verify").stdout
    assert "nurse a was erased" in run("audit", "list", "--nurse", "a").stdout
    outcome = replay(ward.database, "w/2027-01-10/2")
    assert (outcome.holds, "cannot be repeated" in outcome.findings[0]) == (True, True)

    old = [one for one in ward.sent if "proposal" not in one["type"]]
    with_her_id = [one for one in old if None not in one["data"].get("nurses", {}).values()]
    ward.feed(*old, *(one | {"id": f"again {one['id']}"} for one in with_her_id))
    ward.send("sickness.reported", absence="y", nurse="a", first_day="never")
    assert found_in(ward.database) == []
    assert ("a" in ward.best()["shifts"], "b's" in everything_in(ward.database), faults(ward)) == (False, True, [])
    assert "nothing is held" in run("erase", "w", "nobody", "--yes").stderr


def test_a_later_edit_of_an_erased_record_is_still_found(ward):
    erase(ward.database, "w", "a", ward.now)
    with ward.database.writing() as connection:
        connection.exec_driver_sql("INSERT INTO amending VALUES (0)")
        connection.exec_driver_sql("UPDATE audit SET body = replace(body, 'EEEEE--', 'NNNN---')")
        connection.exec_driver_sql("UPDATE events SET time = 'then' WHERE type = 'erased'")
    assert {fault.split()[0] for fault in faults(ward)} >= {"record", "event"}


def test_a_plan_under_way_does_not_write_her_back(ward, monkeypatch):
    def plan_and_erase(*given):
        monkeypatch.undo()
        erase(ward.database, "w", "a", ward.now)
        return planner.plan(*given)

    monkeypatch.setattr(planner, "plan", plan_and_erase)
    assert list(ward.request(SUNDAY + timedelta(weeks=1))["shifts"]) == ["b"]
    assert (found_in(ward.database), faults(ward)) == ([], [])


def test_an_amendment_cannot_excuse_an_edit(ward):
    with ward.database.writing() as connection, amend(connection, "w") as store:
        row, _ = next(store.incoming(events.c.type.contains("sickness")))
        store.set(events, row, body=b"{}")
        seal = chain.event_seal({**row, "body": b"{}"})
        store.vouchers.append([chain.EVENT_SEALS, "w", row["source"], row["id"], seal])
    assert [fault.split()[-1] for fault in faults(ward)] == ["made", "edited"]


def test_a_store_of_the_first_release(tmp_path):
    with closing(sqlite3.connect(tmp_path / "old.db")) as connection:
        connection.executescript(Path(__file__).with_name("stored").joinpath("0001.sql").read_text(encoding="utf-8"))
    ward = Driver(f"sqlite:///{tmp_path}/old.db", moment(-5))
    assert found_in(ward.database) == ["sickness"]
    erase(ward.database, "w", "a", ward.now)
    assert (found_in(ward.database), faults(ward), replay(ward.database, "w/2027-01-10/2").holds) == ([], [], True)


def test_a_ward_with_its_own_shifts_goes_on_without_her():
    ward = small("ab", cover=[LINE])
    settle_on(ward, a="LD LD LD - - - -", b="- - - LD LD LD -")
    ward.send("sickness.reported", absence="influenza", nurse="a", first_day=on(1), last_day=on(1))
    ward.accept()
    assert "taken" in everything_in(ward.database)
    erase(ward.database, "w", "a", ward.now)
    ward.feed()
    assert ("true]" in everything_in(ward.database), found_in(ward.database), faults(ward)) == (False, [], [])
    assert (list(ward.best()["shifts"]), replay(ward.database, "w/2027-03-01/2").holds) == (["b"], True)


def test_old_absences_wishes_and_leavers_expire(ward):
    ward.nurse("c", name="Leaver")
    ward.send("nurse.left", nurse="c", last_day=day(9))
    ward.send("leave.booked", absence="still to come", nurse="a", first_day=day(600), last_day=day(601))
    assert (expire(ward.database, 365, moment(300)), len(found_in(ward.database))) == (0, len(SECRETS))
    ward.now = moment(500)
    assert expire(ward.database, 365, ward.now) > 0 == expire(ward.database, 365, ward.now)
    left = everything_in(ward.database)
    assert (found_in(ward.database), "leaver" in left, "still to come" in left) == (list(SECRETS[:3]), False, True)
    assert (faults(ward), "a" in ward.request(SUNDAY + timedelta(weeks=73))["shifts"]) == ([], True)
    with pytest.raises(UserError, match="expired"):
        replay(ward.database, "w/2027-01-10/1")


@pytest.mark.parametrize(
    ("statement", "fault"),
    [
        ("UPDATE events SET body = salt WHERE type LIKE '%sickness%'", "was edited"),
        ("DELETE FROM events WHERE type LIKE '%sickness%'", "was removed"),
        ("INSERT INTO events SELECT ward, 'x', id, type, time, 0, digest, body, salt FROM events", "are not sealed"),
        ("UPDATE proposals SET snapshot = body", "the facts of proposal w/2027-01-10/1 were edited"),
    ],
)
def test_an_edited_sick_call_does_not_verify(statement, fault):
    ward = Driver()
    ward.configure([1])
    ward.feed(event("nurse.updated", ward.now, nurse="a", grade=1, contract={"days": 1, "nights": 0}))
    ward.sick("a", 1, 1)
    with ward.database.writing() as connection:
        connection.exec_driver_sql(statement)
    assert fault in faults(ward)[0]


def test_her_strains_and_her_place_in_colleagues_rules_are_exported_and_erased():
    ward = small(["qz77", "b", "c"], hours=46)
    rules = {
        "apart_from": {"limit": ["qz77", "c"], "weight": 1},
        "with": {"nurses": ["qz77"], "share": 0.1, "weight": 1},
    }
    ward.send("nurse.updated", nurse="b", roles=["RN"], contract={"hours": 30}, rules=rules)
    settle_on(ward, qz77="LD LD LD LD LD - -")
    held = holdings(ward.database, "w", "qz77")
    assert (held["colleagues_whose_rules_name_her"], "more than 4 long shifts" in json.dumps(held)) == (1, True)
    erase(ward.database, "w", "qz77", ward.now)
    with ward.database.reading() as connection:
        dumped = {
            table: [row[0] for row in connection.exec_driver_sql(f"SELECT {column} FROM {table}")]
            for table, column in (
                ("facts", "statements"),
                ("events", "body"),
                ("proposals", "snapshot"),
                ("audit", "body"),
            )
        }
    snapshots = [json.loads(zlib.decompress(packed))["facts"] for packed in dumped["proposals"]]
    assert "qz77" not in str([dumped["facts"], dumped["events"], snapshots])
    assert "more than 4 long shifts" not in str(dumped["audit"])
    assert list(Verification(ward.database, None, lambda: None).faults()) == []
    assert [one.limit for one in planning_of(ward)._rows["b"].terms.rules.apart_from] == ["c"]
