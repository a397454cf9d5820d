"""Events with no time, with data in Base64, with a trace, or in binary mode, from the intake to the store."""

import asyncio
import json
from datetime import UTC, datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.contracts.test_envelope import TRACE, in_base64, without
from tests.support.running import count, wardrota
from tests.support.wards import Driver, day, event, moment
from wardrota._audit.received import received
from wardrota._audit.replay import replay
from wardrota._audit.verify import Verification
from wardrota._intake.intake import Intake
from wardrota._intake.role import IntakeRole
from wardrota._privacy.erasing import erase
from wardrota._privacy.holdings import holdings


def as_bytes(one):
    return json.dumps(one).encode()


def timeless(kind, /, **data):
    return without(event(kind, **data), "time")


def column(database, query):
    with database.reading() as connection:
        return list(connection.exec_driver_sql(query).scalars())


def test_an_event_with_no_time_is_a_duplicate_whenever_it_comes_again(stored_ward):
    pin = timeless("shift.pinned", nurse="a", date=day(1), shift="late")

    def take(one, days_later):
        return Intake(stored_ward.database, lambda: moment(days_later - 10)).take(as_bytes(one))

    assert take(pin, 0).status == "waiting"
    assert {take(again, 1).status for again in (pin, pin | {"time": None}, in_base64(pin))} == {"duplicate"}
    assert "other content" in take(pin | {"data": pin["data"] | {"shift": "early"}}, 2).reason
    (stored,) = column(stored_ward.database, "SELECT time FROM events")
    assert stored.startswith(f"{day(-10)}T08:00:00")


def test_of_events_with_no_time_the_last_to_arrive_holds_in_any_batches():
    ward = Driver()
    intake = Intake(ward.database, lambda: ward.now)

    @settings(max_examples=25)
    @given(st.lists(st.sampled_from(["early", "late", "night"]), min_size=2, max_size=6), st.integers(0, 6))
    def holds(shifts, cut):
        pins = [(as_bytes(timeless("shift.pinned", nurse="a", date=day(1), shift=one)), None) for one in shifts]
        for batch in (pins[:cut], pins[cut:], pins[::-1]):
            assert "rejected" not in {receipt.status for receipt in intake.take_all(batch)}
        (statements,) = column(ward.database, "SELECT statements FROM facts WHERE kind = 'pin'")
        assert json.loads(statements)["latest"][2] == json.loads(pins[-1][0])["id"]

    holds()


def test_such_events_verify_replay_export_and_erase(stored_ward):
    ward = stored_ward
    ward.configure([1])
    terms = timeless("nurse.updated", nurse="zq", name="Zoë Quill", grade=1, contract={"days": 5, "nights": 4})
    call = timeless("sickness.reported", absence="influenza", nurse="zq", first_day=day(1), last_day=day(1))
    ward.feed(in_base64(terms), in_base64(terms | {"id": "bad", "data": terms["data"] | {"grade": 0}}))
    with_escapes = as_bytes(in_base64(call)).replace(b"data_base64", rb"data\u005fbase64")
    assert ward._offline.take(with_escapes).status == "stored"
    ward.feed()
    assert ward.now == ward._offline.now()
    assert replay(ward.database, ward.proposal()["proposal"]).holds
    assert [one.nurse for one in received(ward.database, "w", None, None)] == [None, "zq", "zq"]

    held = holdings(ward.database, "w", "zq")
    assert {one["id"]: one["data"] for one in held["events_received"]} == {
        one["id"]: one["data"] for one in (terms, call)
    }
    assert all(one["time"].startswith(str(ward.now.date())) for one in held["events_received"])
    assert len(held["rejected_messages"]) == 1

    assert erase(ward.database, "w", "zq", ward.now)[1:] == (2, 1)
    ward.now += timedelta(days=1)
    ward.feed(in_base64(terms), call)
    bodies = column(ward.database, "SELECT body FROM events UNION ALL SELECT body FROM rejections")
    assert [body for body in map(bytes, bodies) if b"zq" in body or b"base64" in body] == []
    assert column(ward.database, "SELECT kind FROM facts") == ["ward"]
    assert list(Verification(ward.database, None, lambda: None).faults()) == []


@pytest.mark.parametrize("first_time", [moment(-3_000), None])
def test_a_file_is_planned_although_its_events_have_no_time(tmp_path, first_time):
    """They leave the file's clock where it is, and count in the file's order."""
    settings = timeless("ward.configured", timezone="UTC", demand={"day": [1], "night": [0]})
    wanted = (first_time or datetime.now(UTC)).date() + timedelta(days=10)
    events = [
        settings | {"time": first_time and first_time.isoformat()},
        timeless("nurse.updated", nurse="a", grade=1, contract={"days": 5, "nights": 4}),
        timeless("shift.pinned", nurse="a", date=str(wanted), shift="early") | {"id": "2"},
        timeless("shift.pinned", nurse="a", date=str(wanted), shift="late") | {"id": "1"},
    ]
    (tmp_path / "events.jsonl").write_text("\n".join(map(json.dumps, events)))
    done = wardrota(tmp_path, "plan", "events.jsonl", "--json")
    assert (done.returncode, "mistyped" in done.stderr) == (0, False)
    proposal = json.loads(done.stdout.splitlines()[-1])["data"]
    assert proposal["options"][0]["shifts"]["a"][wanted.isoweekday() % 7] == "L"


def test_the_events_own_trace_goes_before_that_of_its_hop(ward):
    hop = TRACE.replace("4bf9", "aaaa")
    intake = Intake(ward.database, lambda: ward.now)
    for attribute in (TRACE, "broken", None):
        intake.take(as_bytes(timeless("nurse.left", nurse="a", last_day=day(0)) | {"traceparent": attribute}), hop)
    intake.take(as_bytes(timeless("nurse.left", nurse="a", last_day=day(0))))
    assert column(ward.database, "SELECT traceparent FROM outbox ORDER BY seq") == [TRACE, hop, hop, None]


def test_binary_mode_over_http(serve):
    service = serve().ready()
    token = service.run("token", "create", "hr", "--all-wards", "--scope", "manage").stdout.strip()
    left = timeless("nurse.left", nurse="a", last_day=day(0))

    def send(written):
        headers = {f"ce-{name}": value for name, value in (without(left, "data") | {"id": written}).items()}
        answer = service.http.post(
            "/api/v1/events", json=left["data"], headers=headers | {"Authorization": f"Bearer {token}"}
        )
        return answer.status_code, answer.json()["status"], answer.json()["event"]

    assert send('"a b"') == (202, "waiting", {"source": "test", "id": "a b"})
    assert send("a%20b")[:2] == (202, "duplicate")
    assert send("%FF") == send("%FE") == (422, "rejected", None)
    sent = service.run("send", "-", stdin=json.dumps(left | {"id": "a b"}))
    assert (sent.returncode, sent.stderr.strip()) == (0, "Sent 1 event.")


def test_a_fault_in_one_message_of_a_batch_gives_up_only_that_one(ward, monkeypatch):
    intake = Intake(ward.database, lambda: ward.now)
    take_all = intake.take_all
    monkeypatch.setattr(intake, "take_all", lambda batch: 1 / 0 if (b"fatal", None) in batch else take_all(batch))
    batch = [(as_bytes(timeless("nurse.left", nurse="a", last_day=day(at))), None) for at in range(6)]
    batch.insert(4, (b"fatal", None))
    assert asyncio.run(IntakeRole(intake).handle.handle(batch)) == [True] * 4 + [False] + [True] * 2
    assert count(ward.database, "events") == 6
