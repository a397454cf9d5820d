"""Real processes on a real RabbitMQ node."""

import asyncio
import email.policy
import json
import random
import re
import sys
from datetime import UTC, datetime

import pika
import pytest
from aiosmtpd.controller import Controller
from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTraceServiceRequest

from benchmarks import faults
from tests.support.running import Producer, count, queue_length, wait_until_idle
from tests.support.servers import free_port, wait_for
from tests.support.wards import Driver, coming_sunday, day, event, random_ward
from tests.support.wire import Cable, Webhook
from wardrota._audit.verify import Verification
from wardrota._messaging.topology import INTAKE

WEEK = coming_sunday()
BAD = [b'{"broken', b"\xff\xfe\x00bytes", b"[" * 100_000 + b"]" * 100_000, b""]


def a_ward(**more):
    return random_ward(random.Random(5), datetime.now(UTC), WEEK, **{"size": 12, "spare": 4} | more)


def test_shuffled_doubled_and_broken_messages_end_in_the_clean_runs_roster(
    rabbit, database_url, serve, clients, open_database
):
    service, events, database = (
        serve(broker_url=rabbit.url, database_url=database_url).ready(),
        a_ward(size=24),
        open_database(database_url),
    )
    (producer, subscriber), rng = clients(), random.Random(1)
    messages = (events + BAD) * 2
    for message in rng.sample(messages, len(messages)):
        producer.send(
            message,
            content_type=rng.choice([None, "application/json", "application/cloudevents+json"]),
            reply_to="nobody",
        )
    wait_until_idle(database, len(events))
    clean = Driver(now=datetime.now(UTC))
    clean.feed(*events)
    assert (
        subscriber.wait("roster.proposed", revision=count(database, "proposals"))["options"]
        == clean.proposal(WEEK)["options"]
    )
    assert len(subscriber.named("event.rejected")) == len(BAD)
    with database.reading() as connection:
        assert sorted(map(bytes, connection.exec_driver_sql("SELECT body FROM rejections").scalars())) == sorted(BAD)
    assert {key for key, _ in subscriber.properties} == {"w.roster.proposed", "w.event.waiting", "_.event.rejected"}
    assert {(sent.delivery_mode, sent.content_type) for _, sent in subscriber.properties} == {
        (2, "application/cloudevents+json")
    }
    assert service.drain() == 0
    lines = [json.loads(line) for line in service.log.splitlines()]
    assert {"ward": "w", "week": str(WEEK)}.items() <= next(
        line for line in lines if line["event"] == "roster proposed"
    ).items()
    assert "leave" not in service.log


def test_one_fault_of_each_kind_loses_nothing(rabbit, postgres):
    assert faults.run(rabbit, postgres, faults.KINDS) == []


@pytest.mark.parametrize(
    ("safeguard", "finding"),
    [("outbox", "a proposal did not arrive"), ("duplicates", "an event is not stored exactly once")],
)
def test_that_check_fails_without_a_safeguard(rabbit, postgres, safeguard, finding):
    assert finding in faults.run(rabbit, postgres, ["between commit and publish"] * (safeguard == "outbox"), safeguard)


def test_it_waits_for_its_servers_and_is_ready_only_with_both(rabbit, postgres, serve, clients, tidy):
    cables = Cable(postgres.port), Cable(rabbit.port)
    for cable in cables:
        cable.is_plugged = False
        tidy(cable.close)
    service = serve(database_url=cables[0].through(postgres.new_database()), broker_url=cables[1].through(rabbit.url))
    for cable, waiting in zip(cables, ("waiting for the database", "waiting for the broker"), strict=True):
        wait_for(lambda waiting=waiting: waiting in service.log)
        assert (service.status("/healthz"), service.status()) == (200, 503)
        cable.is_plugged = True
    service.ready()
    producer, subscriber = clients()
    for cable in cables:
        cable.is_plugged = False
        cable.cut()
        wait_for(lambda: service.status() == 503)
        left = event("nurse.left", ward=f"w{cable.port}", nurse="a", last_day=day(0))
        producer.send(*[left] * 12)
        if cable is cables[0]:
            producer.send(*[left] * INTAKE.prefetch)
            wait_for(lambda: queue_length(rabbit.url, "wardrota.intake") == 12, what="the prefetch limit")
        cable.is_plugged = True
        subscriber.wait("event.waiting", ward=f"w{cable.port}")
        service.ready()
    assert queue_length(rabbit.url, "wardrota.dead") == 0
    assert ":guest@" not in service.log
    assert ":test@" not in service.log


def test_a_deleted_queue_is_noticed_and_declared_again(rabbit, serve, clients):
    service = serve(broker_url=rabbit.url).ready()
    producer, subscriber = clients()
    with pika.BlockingConnection(pika.URLParameters(rabbit.url)) as connection:
        connection.channel().queue_delete("wardrota.intake")
    producer.send(b"after the deletion")
    assert "not JSON" in subscriber.wait("event.rejected")["reason"]
    assert service.ready().status() == 200


def test_sigterm_drains_and_a_restart_goes_on(rabbit, serve, clients, open_database, tmp_path):
    service, events = serve(broker_url=rabbit.url).ready(), a_ward(size=60)
    clients()[0].send(*events)
    assert service.drain() == 0
    database = open_database(f"sqlite:///{tmp_path}/wardrota.db")
    wait_for(lambda: count(database, "events") + queue_length(rabbit.url, "wardrota.intake") == len(events))
    service.start()
    wait_until_idle(database, len(events))
    assert count(database, "proposals") > 0


def test_two_intake_processes_store_a_doubled_burst_once_and_dead_letter_only_what_is_to_blame(
    rabbit, postgres, serve, tidy, open_database
):
    url = postgres.new_database()
    services = [serve(broker_url=rabbit.url, database_url=url, roles="intake") for _ in range(2)]
    for service in services:
        service.ready()
    events = [one for name in "wxyz" for one in a_ward(ward=name)]
    timeless = [one | {"time": None} for one in events[::2]] + events[1::2]
    messages = [*timeless, *timeless, *BAD, b"x" * (2**20 + 1)]
    random.Random(1).shuffle(messages)
    producer, database = Producer(rabbit.url, confirms=False), open_database(url)
    tidy(producer.close)
    producer.send(*messages)
    wait_for(lambda: (count(database, "events"), count(database, "rejections")) == (len(events), len(BAD) + 1))
    wait_for(lambda: queue_length(rabbit.url, "wardrota.dead") and not queue_length(rabbit.url, "wardrota.intake"))
    assert [service.drain() for service in services] == [0, 0]
    assert [queue_length(rabbit.url, f"wardrota.{name}") for name in ("intake", "dead")] == [0, 1]
    assert count(database, "rejections") == len(BAD) + 1
    assert all(re.search('"events taken"|"event (stored|waiting)"', service.log) for service in services)
    assert list(Verification(database, None, lambda: None).faults()) == []


def test_an_oversized_message_is_kept_whole_as_a_dead_letter(rabbit, serve, clients):
    service = serve(broker_url=rabbit.url).ready()
    producer, subscriber = clients()
    producer.send(b"x" * 3 * 2**20)
    assert "1 MiB" in subscriber.wait("event.rejected")["reason"]
    wait_for(lambda: queue_length(rabbit.url, "wardrota.dead"))
    assert service.run("dead", "list").stdout == f"wardrota.intake  rejected  {3 * 2**20} bytes\n"
    assert f"had {3 * 2**20} bytes" in service.run("rejected", "show", 1).stderr
    assert "1 dead letter(s) sent again" in service.run("dead", "resend").stderr
    wait_for(lambda: service.log.count("message rejected") == 2)


def needed_most(events, working):
    """A nurse whose absence moves others."""
    ward = Driver(now=datetime.now(UTC))
    ward.feed(*events)
    ward.request(WEEK)
    for nurse in working:
        ward.send("sickness.reported", absence=nurse, nurse=nurse, first_day=str(WEEK), last_day=None)
        if ward.best(WEEK)["moved"]:
            return nurse
        ward.send("absence.cancelled", absence=nurse)
    raise AssertionError("nobody is needed")


def test_a_sick_call_ends_in_messages_to_exactly_the_nurses_whose_shifts_changed(
    rabbit, serve, clients, tidy, tmp_path, open_database
):
    mails, hook, port = [], Webhook(), free_port()

    class Mailbox:
        async def handle_DATA(self, _server, _session, envelope):
            message = email.message_from_bytes(envelope.content, policy=email.policy.default)
            mails.append(
                (
                    envelope.rcpt_tos[0].partition("@")[0],
                    f"{message['Subject']} {message.get_body(('plain',)).get_content()}",
                )
            )
            return "250 OK"

    smtp = Controller(Mailbox(), hostname="127.0.0.1", port=port)
    smtp.start()
    tidy(smtp.stop)
    tidy(hook.close)
    hook.failing.add("/down")
    addresses = [
        f'n{at:02} = ["mailto://127.0.0.1:{port}?from=rota@example.org&to=n{at:02}@example.org", '
        f'"json://{hook.address}/n{at:02}", "json://{hook.address}/down"]'
        for at in range(12)
    ]
    (tmp_path / "notify.toml").write_text(
        "\n".join(["[wards.w]", f'manager = "json://{hook.address}/manager"', "[wards.w.nurses]", *addresses])
    )
    service = serve(broker_url=rabbit.url, notify_file="notify.toml").ready()
    (producer, subscriber), database, events = (
        clients(),
        open_database(f"sqlite:///{tmp_path}/wardrota.db"),
        a_ward(auto_accept="always"),
    )
    producer.send(*events)
    wait_until_idle(database, len(events))
    producer.send(event("roster.requested", week=str(WEEK)))
    working = [nurse for nurse, line in subscriber.wait("roster.published")["shifts"].items() if line != "-------"]
    wait_for(lambda: len(mails) == len([path for path, _ in hook.received if path != "/manager"]) == len(working))
    mails.clear()
    hook.received.clear()

    producer.send(
        *[
            event(
                "sickness.reported",
                absence="flu",
                nurse=needed_most(events, working),
                first_day=str(WEEK),
                last_day=None,
            )
        ]
        * 2
    )
    changed = sorted({change["nurse"] for change in subscriber.wait("roster.published", publication=2)["changes"]})
    wait_for(lambda: len(mails) >= len(changed) <= len(hook.received))
    assert service.drain() == 0
    assert len(changed) > 1
    assert sorted(nurse for nurse, _ in mails) == changed == sorted(path[1:] for path, _ in hook.received)
    assert hook.refused
    for word in ("sick", "flu"):
        assert word not in f"{mails} {hook.received} {subscriber.events} {service.log}".lower()


def test_metrics_and_a_trace_from_event_to_proposal(rabbit, serve, clients, tidy):
    collector, trace = Webhook(), "4bf92f3577b34da6a3ce929d0e0e4736"
    tidy(collector.close)
    service = serve(broker_url=rabbit.url, OTEL_EXPORTER_OTLP_ENDPOINT=f"http://{collector.address}").ready()
    producer, subscriber = clients()
    producer.send(b"bad", event("ward.configured", timezone="UTC", demand={"day": [1], "night": [0]}))
    producer.send(event("nurse.updated", nurse="a", grade=1, contract={"days": 5, "nights": 0}))
    call = event("sickness.reported", absence="s", nurse="a", first_day=str(WEEK), last_day=str(WEEK))
    producer.send(call, headers={"traceparent": f"00-{trace}-00f067aa0ba902b7-01"})
    subscriber.wait("roster.proposed")
    assert trace in subscriber.properties[-1][1].headers["traceparent"]
    token = service.run("token", "create", "prometheus", "--all-wards").stdout.strip()
    metrics = service.http.get("/metrics", headers={"Authorization": f"Bearer {token}"}).text
    for line in (
        'events_total{outcome="stored",type="absence"} 1.0',
        "rejections_total 1.0",
        "outbox_age_seconds 0.0",
        'uncovered_shifts{ward="w"} 3.0',
    ):
        assert f"wardrota_{line}" in metrics
    assert "wardrota_event_to_proposal_seconds_count 1.0" in metrics
    assert "wardrota_search_seconds_count 1.0" in metrics
    service.drain()
    exports = [ExportTraceServiceRequest.FromString(body) for _, body in collector.received]
    spans = [span for export in exports for scope in export.resource_spans[0].scope_spans for span in scope.spans]
    assert sorted(span.name for span in spans if span.trace_id.hex() == trace) == ["plan week", "take event"]
    assert "sick" not in f"{metrics} {spans}"


async def test_the_commands_send_watch_and_accept_through_the_broker(rabbit, serve, clients):
    service = serve(broker_url=rabbit.url).ready()
    subscriber = clients()[1]
    command = "-m", "wardrota", "watch", "7b.roster.proposed", "--broker-url", rabbit.url
    watcher = await asyncio.create_subprocess_exec(sys.executable, *command, stdout=-1, stderr=-1, limit=2**20)
    try:
        async with asyncio.timeout(60):
            await watcher.stderr.readline()
            assert service.run("send", "-", stdin=service.run("example").stdout).returncode == 0
            proposal = json.loads(await watcher.stdout.readline())["data"]
            while proposal["caused_by"][-1]["id"].split("-")[1] != "41":
                proposal = json.loads(await watcher.stdout.readline())["data"]
        service.run("accept", proposal["proposal"], "1")
        assert subscriber.wait("roster.published")["shifts"] == proposal["options"][0]["shifts"]
    finally:
        watcher.kill()
        await watcher.wait()
