"""Real processes on a real RabbitMQ node."""

import asyncio
import email.policy
import json
import random
import sys
from datetime import UTC, datetime

import aio_pika
import pika
import pytest
from aiosmtpd.controller import Controller
from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTraceServiceRequest

from benchmarks import faults
from tests.support.running import ROOT, count, queue_length, wait_until_idle
from tests.support.servers import free_port, wait_for
from tests.support.wards import Driver, coming_sunday, day, event, random_ward
from tests.support.wire import Cable, Webhook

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
        producer.send(*[event("nurse.left", ward=f"w{cable.port}", nurse="a", last_day=day(0))] * 140)
        if cable is cables[0]:
            wait_for(lambda: queue_length(rabbit.url, "wardrota.intake") == 140 - 128, what="the prefetch limit")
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


def test_an_oversized_message_is_kept_whole_as_a_dead_letter(rabbit, serve, clients):
    service = serve(broker_url=rabbit.url).ready()
    producer, subscriber = clients()
    producer.send(b"x" * 3 * 2**20)
    assert "1 MiB" in subscriber.wait("event.rejected")["reason"]
    wait_for(lambda: queue_length(rabbit.url, "wardrota.dead"))
    assert service.run("dead", "list").stdout == f"wardrota.intake  rejected  {3 * 2**20} bytes\n"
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


async def test_the_example_programs_and_the_commands(rabbit, serve):
    service = serve(broker_url=rabbit.url).ready()
    commands = (
        [ROOT / "examples/subscriber.py", rabbit.url],
        ["-m", "wardrota", "watch", "7b.roster.proposed", "--broker-url", rabbit.url],
    )
    subscriber, watcher = [
        await asyncio.create_subprocess_exec(sys.executable, *one, stdout=-1, stderr=-1, limit=2**20)
        for one in commands
    ]
    try:
        async with asyncio.timeout(60):
            await subscriber.stdout.readline()
            await watcher.stderr.readline()
            first, *others = service.run("example").stdout.splitlines(keepends=True)
            producer = await asyncio.create_subprocess_exec(
                sys.executable, ROOT / "examples/producer.py", rabbit.url, stdin=-1
            )
            await producer.communicate(first.encode())
            assert producer.returncode == service.run("send", "-", stdin="".join(others)).returncode == 0
            while (proposal := json.loads(await watcher.stdout.readline())["data"])["caused_by"][-1]["id"].split("-")[
                1
            ] != "41":
                pass
            service.run("accept", proposal["proposal"], "1")
            assert (await subscriber.stdout.readline()).decode().split() == [
                "7b",
                proposal["week"],
                "n02",
                proposal["options"][0]["shifts"]["n02"],
            ]
    finally:
        for process in (subscriber, watcher):
            process.kill()
            await process.wait()
        async with await aio_pika.connect(rabbit.url) as connection:
            await (await connection.channel()).queue_delete("subscriber.example")
