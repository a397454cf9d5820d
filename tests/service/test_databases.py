"""PostgreSQL as hospitals run it, and a restore from backup."""

import json
import os
import shutil
import subprocess
import tempfile
from datetime import timedelta
from pathlib import Path
from urllib.parse import quote

import psycopg
import pytest

from tests.conftest import require
from tests.support.running import count, wardrota
from tests.support.servers import free_port, frozen, pgbouncer, wait_for
from tests.support.wards import SUNDAY, Driver, day, event
from wardrota._audit.verify import Verification
from wardrota._intake.intake import Intake
from wardrota._planner import planner
from wardrota._store.agenda import oldest_cause_age


def small(url="sqlite://"):
    ward = Driver(url)
    ward.configure([1])
    for nurse in "ab":
        ward.nurse(nurse, nights=0, name=f"Zoë {nurse}")
    return ward


def works(url):
    ward = small(url)
    for at in range(7):  # often enough for a statement to be prepared
        ward.sick("a", at, at)
    assert ward.accept(by="Zoë 王") is None
    faults = list(Verification(ward.database, None, lambda: None).faults())
    ward.database.close()
    return faults == []


def test_libpqs_urls_and_a_sql_ascii_database(local_postgres):
    port, folder = local_postgres.port, quote(str(local_postgres.socket_folder), safe="")
    forms = ["postgresql://test@127.0.0.1:{dead},127.0.0.1:{port}/{name}", "postgres://test@{folder}:{port}/{name}"]
    forms += ["postgresql+psycopg:///{name}?host={folder}&port={port}&user=test"]
    for form in forms:
        name = local_postgres.new_database("ENCODING 'SQL_ASCII' TEMPLATE template0").rpartition("/")[2]
        assert works(form.format(dead=free_port(), port=port, folder=folder, name=name))


def test_behind_pgbouncer(postgres, tidy):
    port, folder = free_port(), Path(tempfile.mkdtemp())
    tidy(lambda: shutil.rmtree(folder))
    folder.chmod(0o755)
    (folder / "users").write_text('"test" "test"')
    (folder / "ini").write_text(
        f"[databases]\n* = host=127.0.0.1 port={postgres.port}\n[pgbouncer]\nlisten_addr = 127.0.0.1\n"
        f"listen_port = {port}\nunix_socket_dir =\nauth_type = trust\nauth_file = {folder}/users\n"
        "pool_mode = transaction\nserver_reset_query_always = 1\n"
    )
    user = "nobody" if os.geteuid() == 0 else None
    pooler = subprocess.Popen([require(pgbouncer(), "PgBouncer"), folder / "ini"], user=user, stderr=subprocess.PIPE)
    tidy(pooler.kill)
    next(line for line in pooler.stderr if b"process up" in line)
    assert works(postgres.new_database().replace(f":{postgres.port}", f":{port}"))


def test_a_read_only_or_frozen_database_shows_and_does_not_hold_up_a_stop(local_postgres, serve, tmp_path):
    service = serve(database_url=(url := local_postgres.new_database())).ready()
    (tmp_path / "none.jsonl").write_text(json.dumps(event("nurse.left", nurse="a", last_day=day(0))))
    assert "a service is running" in wardrota(tmp_path, "plan", "none.jsonl", "--db", url).stderr
    for is_on, status in (("on", 503), ("off", 200)):
        with psycopg.connect(url, autocommit=True, options="-c default_transaction_read_only=off") as connection:
            connection.execute(f"ALTER SYSTEM SET default_transaction_read_only = {is_on}")
            connection.execute("SELECT pg_reload_conf()")
        wait_for(lambda status=status: service.status() == status)
    with frozen(local_postgres):
        wait_for(lambda: service.status() == 503)
        assert service.drain() == 0
    assert "Gathering" not in service.log
    assert wardrota(tmp_path, "plan", "none.jsonl", "--db", url).returncode == 0


def test_after_a_restore_an_acceptance_applies_only_to_the_roster_that_was_seen(tmp_path):
    ward = small(f"sqlite:///{tmp_path}/live.db")
    ward.database.close()
    shutil.copy(tmp_path / "live.db", tmp_path / "backup.db")
    ward.sick("a", 0, 3)
    seen = ward.proposal()
    ward.accept()
    restored = Driver(f"sqlite:///{tmp_path}/backup.db", ward.now + timedelta(hours=1))
    restored.sick("b", 0, 3)
    assert restored.proposal()["proposal"] == seen["proposal"]
    assert "an earlier one with the same id" in restored.feed(ward.sent[-1])[0]["data"]["reason"]
    assert "no such proposal" in restored.accept(proposal=seen["reference"])
    assert restored.accept(proposal=restored.proposal()["reference"]) is None
    assert restored.new("roster.published")[0]["proposal"] == seen["proposal"]


def test_after_a_restore_an_old_acceptance_does_not_accept_a_swap(tmp_path):
    ward = small(f"sqlite:///{tmp_path}/live.db")
    ward.settle_on(a="EEEEE--", b="--EEEEE")
    restored = Driver(f"sqlite:///{tmp_path}/live.db", ward.now + timedelta(hours=1))
    restored.send("swap.requested", swap="s", nurse="a", colleague="b", dates=[day(1), day(5)])
    swap = next(one for one in restored.new("roster.proposed") if one["swap"])
    old = event("proposal.accepted", ward.now, proposal=swap["proposal"], option=1)
    assert "an earlier one with the same id" in restored.feed(old)[0]["data"]["reason"]


def test_one_ward_cannot_take_anothers_event_ids(stored_ward):
    first = event("nurse.left", stored_ward.now, nurse="a", last_day=day(0))
    stored_ward.feed(first, first | {"data": first["data"] | {"ward": "other"}})
    assert [one["ward"] for one in stored_ward.new("event.waiting")] == ["w", "other"]


def test_wards_take_turns(monkeypatch):
    ward = small()
    monkeypatch.setattr(planner, "TURN_SECONDS", 0)
    for ahead in range(3):
        asked = event("roster.requested", ward.now, week=day(7 * ahead))
        Intake(ward.database, lambda: ward.now).take(json.dumps(asked).encode())
    planner.Planner(ward.database, lambda: ward.now).plan_ward("w", "quick")
    with ward.database.reading() as connection:
        assert oldest_cause_age(connection) > 0
    assert count(ward.database, "proposals") == 1
    ward.feed()
    assert count(ward.database, "proposals") == 3


@pytest.mark.parametrize(("is_accepted", "planned"), [(True, 3), (False, 14)])
def test_a_sick_call_is_planned_only_where_it_can_matter(monkeypatch, is_accepted, planned):
    ward, weeks = small(), []
    for week in (SUNDAY + timedelta(weeks=ahead) for ahead in range(20)):
        ward.request(week)
        assert not is_accepted or ward.accept(week=week) is None
    monkeypatch.setattr(planner, "is_unchanged", lambda planning, _: weeks.append(planning.occasion.period) or True)
    ward.sick("a", 2, 2)
    assert len(weeks) == planned
