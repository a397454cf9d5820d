import csv
import json
import random
import tracemalloc
from datetime import timedelta

import pytest
from sqlalchemy.exc import DBAPIError

from tests.support.running import wardrota
from tests.support.wards import SUNDAY, Driver, day, event, moment, random_change, random_ward
from wardrota._audit import replay, trail
from wardrota._audit.verify import Verification


@pytest.fixture
def ward(stored_ward):
    stored_ward.configure([1])
    for nurse in "ab":
        stored_ward.nurse(nurse, nights=0)
    stored_ward.settle_on(a="EEEEE--", b="--EEEEE")
    stored_ward.sick("a", 1, 1)
    stored_ward.accept(by="=the manager")
    stored_ward.request(SUNDAY + timedelta(weeks=1))
    return stored_ward


def faults(ward, head=None):
    return list(Verification(ward.database, head, lambda: None).faults())


def tamper(ward, *statements):
    guards = ["audit_no_update", "audit_no_delete"] if ward.database.is_sqlite else ["audit_no_change ON audit"]
    with ward.database.writing() as connection:
        for statement in (*(f"DROP TRIGGER {guard}" for guard in guards), *statements):
            connection.exec_driver_sql(statement)


def test_the_trail_has_each_event_once_and_refuses_changes(ward):
    trail.record(ward.database, [json.dumps(one).encode() for one in ward.out])
    assert [json.loads(record.body) for record in trail.read(ward.database, trail.IS_TOLD)] == ward.out
    assert faults(ward) == []
    for statement in ("UPDATE audit SET ward = 'x'", "DELETE FROM audit"):
        with pytest.raises(DBAPIError, match="append-only"), ward.database.writing() as connection:
            connection.exec_driver_sql(statement)


COPY = """INSERT INTO audit SELECT 4, recorded, 'forged', name, time, ward, week, proposal, body, previous, hash
FROM audit WHERE seq = 3"""


@pytest.mark.parametrize(
    ("statements", "fault"),
    [
        (
            ["UPDATE audit SET body = body || ' ' WHERE seq = 3"],
            "record 3 does not match its hash",
        ),
        (["UPDATE audit SET ward = 'hidden' WHERE seq = 3"], "record 3 does not match its hash"),
        (["DELETE FROM audit WHERE seq = 3"], "record 3 was removed"),
        (
            ["UPDATE audit SET seq = -seq - 1 WHERE seq > 3", "UPDATE audit SET seq = -seq WHERE seq < 0", COPY],
            "record 4 does not follow",
        ),
        (
            [f"UPDATE audit SET seq = {new} WHERE seq = {old}" for old, new in ((3, 0), (4, 3), (0, 4))],
            "record 3 does not follow",
        ),
        (
            ["DELETE FROM audit WHERE week = '2027-01-17'"],
            "proposal w/2027-01-17/1 was published but is not in the trail",
        ),
    ],
    ids=["edited", "re-labelled", "removed", "inserted", "reordered", "lacking"],
)
def test_tampering_is_found(ward, statements, fault):
    tamper(ward, *statements)
    assert any(fault in found for found in faults(ward))


def test_only_a_kept_head_shows_a_cut_or_rewritten_tail(ward, database_url, tmp_path):
    ward.sick("nobody", 1, 1, absence="waits")
    first = wardrota(tmp_path, "audit", "verify", "--db", database_url)
    head = first.stdout.split("Head: ")[1].split()[0]
    tamper(ward, f"DELETE FROM audit WHERE seq = {head.split(':')[0]}")
    assert (first.returncode, faults(ward)) == (0, [])
    cut = wardrota(tmp_path, "audit", "verify", "--db", database_url, "--head", head)
    assert (cut.returncode, "was cut off" in cut.stdout) == (1, True)
    ward.sick("nobody", 2, 2, absence="waits")
    assert "was rewritten" in wardrota(tmp_path, "audit", "verify", "--db", database_url, "--head", head).stdout


def test_list_and_show(ward, database_url, tmp_path):
    def run(*arguments):
        return wardrota(tmp_path, "audit", *arguments, "--db", database_url).stdout

    listed = [
        json.loads(line) for line in run("list", "--json", "--ward", "w", "--week", day(3), "--nurse", "b").splitlines()
    ]
    assert [one["name"] for one in listed] == ["roster.proposed", "roster.published", "shifts.changed"] * 2
    assert len(
        list(csv.DictReader(run("list", "--csv", "--since", day(-10), "--until", day(-10)).splitlines()))
    ) == len(ward.out)
    assert run("list", "--since", day(-9)).count("\n") == 1
    story = run("show", "w/2027-01-10/2")
    for told in (
        "absence (nurse a, first day 2027-01-11) of 2026-12-31",
        "from test",
        "Option 1 was accepted",
        "by =the manager",
        "b on Mon 11 Jan: - to E",
    ):
        assert told in story
    assert "sick" not in story
    assert "replaced by option 1 of w/2027-01-10/2" in run("show", "w/2027-01-10/1")


def test_another_engine_checks_legality_and_penalty_only(ward, monkeypatch):
    monkeypatch.setattr(replay, "ENGINE", "a later one")
    outcome = replay.replay(ward.database, "w/2027-01-10/2")
    assert (outcome.holds, "not repeated" in outcome.findings[0]) == (True, True)
    tamper(
        ward,
        """UPDATE audit SET body = replace(replace(body, '"option":1,"penalty":', '"option":1,"penalty":9'),
        '"E-EEE--"', '"EEEEE--"')""",
    )
    assert "absent" in replay.replay(ward.database, "w/2027-01-10/2").findings[1]
    assert "its penalty is" in replay.replay(ward.database, "w/2027-01-10/1").findings[1]
    assert not replay.replay(ward.database, "w/2027-01-10/1").holds


def test_a_hundred_proposals_of_a_month_replay_exactly(tmp_path):
    rng, url = random.Random(1), f"sqlite:///{tmp_path}/month.db"
    ward = Driver(url, moment(-3))
    ward.feed(*random_ward(rng, ward.now, size=16))
    while len(names := [one["data"]["proposal"] for one in ward.out if "options" in one["data"]]) < 100:
        ward.now += timedelta(hours=7)
        week = SUNDAY + timedelta(weeks=((ward.now.date() - SUNDAY).days + 3) // 7)
        ward.feed(random_change(rng, ward.now, week, 16), event("roster.requested", ward.now, week=str(week)))
        if rng.random() < 0.4:
            ward.accept(week=week)
    assert ward.now > moment(20)
    outcomes = [replay.replay(ward.database, name) for name in names[:100]]
    assert sum(one.holds and "the same options" in one.findings[-1] for one in outcomes) == 100
    elsewhere = wardrota(tmp_path, "audit", "replay", names[40], "--db", url)
    assert (elsewhere.returncode, "the same options" in elsewhere.stdout) == (0, True)


def test_verifying_takes_no_more_memory_for_a_longer_trail():
    ward, peaks = Driver(), []
    for size in (1_000, 9_000):
        trail.record(
            ward.database, [json.dumps(event("event.waiting", reason="x" * 500)).encode() for _ in range(size)]
        )
        tracemalloc.start()
        assert faults(ward) == []
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.5 * peaks[0]


def test_events_that_led_to_nothing_are_listed_without_reasons(ward, database_url, tmp_path):
    assert ward.sick("b", 300, 301, absence="far off") == []
    listed = wardrota(tmp_path, "audit", "received", "--nurse", "b", "--json", "--db", database_url).stdout
    last = json.loads(listed.splitlines()[-1])
    assert (last["event"], last["source"], last["id"]) == ("absence", "test", ward.sent[-1]["id"])
    assert "sick" not in listed


def test_an_emptied_database_does_not_verify(tmp_path):
    (tmp_path / "wardrota.db").touch()
    done = wardrota(tmp_path, "audit", "verify")
    assert (done.returncode, "holds nothing" in done.stderr) == (1, True)


def test_a_story_tells_of_a_refused_acceptance(ward, database_url, tmp_path):
    ward.pin("b", 3, "off")
    stale = ward.proposal()["proposal"]
    ward.sick("b", 0, 6, absence="later")
    assert ward.accept(proposal=stale, by="sister")
    told = wardrota(tmp_path, "audit", "show", stale, "--db", database_url).stdout
    assert "An acceptance of option 1 by sister was refused" in told
    assert f"shift.pinned (nurse b, date {day(3)})" in told
    latest = wardrota(tmp_path, "audit", "show", f"w/{day(4)}", "--db", database_url).stdout
    assert latest.startswith(f"Proposal {ward.proposal()['proposal']} ")
