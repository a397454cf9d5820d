"""The handlers, on SQLite and on PostgreSQL."""

import json
import random
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from tests.support.running import count, wardrota
from tests.support.wards import SUNDAY, Driver, day, event, moment, random_ward
from wardrota._intake.intake import Intake
from wardrota._planner import planner
from wardrota._runtime.errors import UserError
from wardrota._store.tables import metadata


@pytest.fixture
def ward(stored_ward):
    stored_ward.configure([1])
    stored_ward.nurse("a")
    stored_ward.nurse("b")
    return stored_ward


def reason(ward):
    return ward.new("event.rejected")[0]["reason"]


def test_migrations_give_the_schema_even_when_several_run_at_once(database_url, open_database):
    script = f"from wardrota._store.database import Database; Database({database_url!r}).migrate()"
    starts = [subprocess.Popen([sys.executable, "-c", script]) for _ in range(4)]
    assert [start.wait() for start in starts] == [0] * 4
    with open_database(database_url).reading() as connection:
        assert (
            compare_metadata(
                MigrationContext.configure(connection, opts={"version_table": "wardrota_version"}), metadata
            )
            == []
        )


def test_a_database_from_a_newer_release_is_refused(ward):
    with ward.database.writing() as connection:
        connection.exec_driver_sql("UPDATE wardrota_version SET version_num = '9999'")
    with pytest.raises(UserError, match="newer Wardrota"):
        ward.database.migrate()


def test_a_duplicate_does_nothing_and_other_content_is_rejected(ward):
    request = ward.event("roster.requested", week=day(0))
    ward.feed(request)
    assert ward.feed(request, request | {"data": request["data"] | {"from_scratch": False}, "subject": "again"}) == []
    ward.feed(request | {"data": {"ward": "w", "week": day(7)}})
    assert "other content" in reason(ward)
    assert ward.new("event.rejected")[0]["event"] == {"source": "test", "id": request["id"]}


def test_conflicts_are_rejected_and_leave_nothing_behind(ward):
    ward.sick("a", 1, 1)
    ward.accept()
    stored = count(ward.database, "events")
    for refused, why in [
        (lambda: ward.sick("b", 1, 1), "another nurse"),
        (lambda: ward.configure(week_starts_on="monday"), "week_starts_on"),
        (lambda: ward.send("roster.requested", week=day(-30)), "has ended"),
        (lambda: ward.accept(option=9), "data.option"),
        (lambda: ward.accept(proposal="w/2027-01-10/9"), "no such proposal"),
        (lambda: ward.send("proposal.accepted", ward="other", proposal="w/2027-01-10/1", option=1), "no such proposal"),
    ]:
        refused()
        assert why in reason(ward)
    assert count(ward.database, "events") == stored


def test_a_live_time_over_a_day_ahead_is_rejected_and_can_be_sent_again(ward, database_url, tmp_path):
    early = event("nurse.joined", nurse="a", first_day=day(0))
    receipt = Intake(ward.database, lambda: datetime.now(UTC) - timedelta(days=2)).take(json.dumps(early).encode())
    assert receipt.reason == "time: is more than a day ahead"
    assert "more than a day ahead" in wardrota(tmp_path, "rejected", "list", "--db", database_url).stdout
    assert json.loads(wardrota(tmp_path, "rejected", "show", 1, "--db", database_url).stdout) == early
    assert wardrota(tmp_path, "rejected", "resend", 1, "--db", database_url).stdout == "1: stored\n"
    assert wardrota(tmp_path, "rejected", "list", "--db", database_url).stdout == ""


def test_a_ward_has_at_most_500_nurses_at_one_time(ward):
    terms = {"grade": 1, "contract": {"days": 1, "nights": 0}}
    assert ward.feed(*(event("nurse.updated", ward.now, nurse=f"n{number}", **terms) for number in range(498))) == []
    ward.nurse("late")
    assert "500 nurses" in reason(ward)
    ward.send("nurse.left", nurse="a", last_day=day(-30))
    assert ward.nurse("late") == []


def test_events_wait_for_their_ward_and_nurse(stored_ward):
    stored_ward.sick("a", 1, 1)
    assert "ward w is not known" in stored_ward.new("event.waiting")[0]["reason"]
    assert stored_ward.configure() == []
    stored_ward.pin("a", 2, "late")
    assert "nurse a is not known" in stored_ward.new("event.waiting")[0]["reason"]
    stored_ward.nurse("a")
    assert stored_ward.best()["shifts"]["a"][1:3] == "-L"
    assert len(stored_ward.proposal()["caused_by"]) == 2


def test_which_weeks_are_planned(ward):
    def planned(_):
        return [one["week"] for one in ward.new("roster.proposed")]

    assert planned(ward.nurse("c")) == []
    assert planned(ward.sick("a", 70, 70, absence="beyond the horizon")) == []
    assert planned(ward.sick("a", 7, None)) == [day(7)]
    assert planned(ward.request(SUNDAY + timedelta(weeks=20))) == [day(140)]
    assert planned(ward.sick("a", 7, 8)) == [day(7), day(140)]


def test_weeks_follow_a_new_first_day_until_one_is_accepted(ward):
    ward.request()
    ward.configure(week_starts_on="monday")
    assert [one["week"] for one in ward.new("roster.proposed")] == [day(-6)]
    assert "another day" in ward.accept()


def test_a_burst_yields_one_proposal_and_the_outbox_empties(ward):
    ward.feed(*(event("shift.pinned", ward.now, nurse="a", date=day(at), shift="late") for at in range(5)))
    assert [len(one["caused_by"]) for one in ward.new("roster.proposed")] == [5]
    assert count(ward.database, "outbox") == count(ward.database, "causes") == 0


def test_a_batch_has_the_outcome_of_its_messages_one_by_one(stored_ward):
    rng, single = random.Random(1), Driver()
    events = [one for name in ("w", "x") for one in random_ward(rng, single.now, size=6, ward=name)]
    events += [event("roster.requested", single.now, week=day(-90)), events[1] | {"data": events[3]["data"]}]
    bodies = [json.dumps(one).encode() for one in events] * 2 + [b"{"]
    rng.shuffle(bodies)
    receipts = Intake(stored_ward.database, lambda: single.now).take_all([(body, None) for body in bodies])
    assert receipts == [Intake(single.database, lambda: single.now).take(body) for body in bodies]
    assert {receipt.status for receipt in receipts} == {"stored", "waiting", "duplicate", "rejected"}
    for ward in (stored_ward, single):
        ward.feed()
    batched, alone = (
        {one["ward"]: one["options"] for one in ward.new("roster.proposed")} for ward in (stored_ward, single)
    )
    assert batched == alone != {}


def test_of_two_acceptances_at_once_exactly_one_wins(ward, database_url, open_database):
    for week in (SUNDAY + timedelta(weeks=ahead) for ahead in range(5)):
        ward.request(week)
        barrier = threading.Barrier(2)

        def accept(option, name=ward.proposal(week)["proposal"], barrier=barrier):  # noqa: B008 - binds this week's
            intake = Intake(open_database(database_url), lambda: ward.now)
            barrier.wait()
            return intake.take(
                json.dumps(event("proposal.accepted", ward.now, proposal=name, option=option)).encode()
            ).status

        with ThreadPoolExecutor(2) as threads:
            assert sorted(threads.map(accept, (1, 2))) == ["rejected", "stored"]


def test_a_slow_planner_does_not_overwrite_a_later_result(ward, monkeypatch):
    def overtaken(planning, search):
        monkeypatch.undo()
        Intake(ward.database, lambda: ward.now).take(
            json.dumps(event("shift.pinned", moment(-10, 9), nurse="a", date=day(1), shift="night")).encode()
        )
        planner.Planner(ward.database, lambda: ward.now).plan_ward("w")
        return planner.plan(planning, search)

    monkeypatch.setattr(planner, "plan", overtaken)
    ward.request()
    assert [(one["revision"], one["options"][0]["shifts"]["a"][1]) for one in ward.new("roster.proposed")] == [(1, "N")]


def test_a_requested_plan_that_is_overtaken_is_still_accepted_automatically(ward, monkeypatch):
    def overtaken(planning, search):
        monkeypatch.undo()
        call = event("sickness.reported", ward.now, absence="s", nurse="a", first_day=day(0), last_day=None)
        Intake(ward.database, lambda: ward.now).take(json.dumps(call).encode())
        return planner.plan(planning, search)

    ward.configure([1], policy={"auto_accept": "always"})
    monkeypatch.setattr(planner, "plan", overtaken)
    ward.request()
    assert [one["auto_accepted"] for one in ward.new("roster.proposed")] == [False, True]


def test_a_week_that_keeps_failing_is_set_aside_while_other_wards_go_on(ward, monkeypatch, database_url, tmp_path):
    plan = planner.plan
    monkeypatch.setattr(
        planner, "plan", lambda planning, search: plan(planning, search) if planning.ward.id == "other" else 1 / 0
    )
    ward.may_fail = True
    ward.configure(ward="other")
    ward.feed(*(event("roster.requested", ward.now, ward=name, week=day(0)) for name in ("w", "other")))
    assert [one["ward"] for one in ward.new("planning.failed")] == ["w"]
    assert [one["ward"] for one in ward.new("roster.proposed")] == ["other"]
    monkeypatch.undo()
    assert wardrota(tmp_path, "failed", "list", "--db", database_url).stdout == "w 2027-01-10\n"
    wardrota(tmp_path, "failed", "retry", "--db", database_url)
    ward.feed()
    assert [one["ward"] for one in ward.new("roster.proposed")] == ["w"]
