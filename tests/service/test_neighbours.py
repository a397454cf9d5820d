"""A broker that others share: odd producers, a full subscriber, a careless operator, alarms and dead nodes."""

import json
import struct
from datetime import UTC, datetime

import pika
import pytest

from tests.support.running import Producer, Serving, Subscriber, connect, count, queue_length
from tests.support.servers import free_port, frozen, wait_for
from tests.support.wards import day, event
from tests.support.wire import Cable
from wardrota._store.database import Database


def waiting(ward):
    """It is answered with `event.waiting`."""
    return event("nurse.left", ward=ward, nurse="a", last_day=day(0))


class Hospital:
    def __init__(self, folder, node, postgres):
        node.clear()
        self.node, self.cable, url = node, Cable(node.port), postgres.new_database()
        self.left_over = event("event.waiting", reason="from the first release's audit queue")
        with connect(node.url) as connection:
            connection.channel().queue_declare("wardrota.audit", durable=True)
            connection.channel().basic_publish("", "wardrota.audit", json.dumps(self.left_over))
        urls = f"amqp://guest:guest@127.0.0.1:{free_port()}/, {self.cable.through(node.url)},{node.url}"
        self.service, self.database = Serving(folder, broker_url=urls, database_url=url).ready(), Database(url)
        self.producer, self.subscriber = Producer(node.url), Subscriber(node.url)
        token = self.service.run("token", "create", "t", "--all-wards", "--scope", "manage").stdout.strip()
        self.service.http.headers["Authorization"] = f"Bearer {token}"

    def is_answered(self, ward):
        self.producer.send(waiting(ward))
        return self.subscriber.wait("event.waiting", ward=ward)


@pytest.fixture(scope="module")
def it(tmp_path_factory, local_rabbit, postgres):
    yield (made := Hospital(tmp_path_factory.mktemp("hospital"), local_rabbit, postgres))
    for close in (made.service.kill, made.producer.close, made.subscriber.close, made.cable.close, made.database.close):
        close()


def test_the_first_releases_audit_queue_is_emptied_into_the_trail(it):
    wait_for(lambda: "first release's" in it.service.run("audit", "list").stdout)
    with pytest.raises(pika.exceptions.ChannelClosedByBroker, match="NOT_FOUND"):
        queue_length(it.node.url, "wardrota.audit")


class RawHeaders(pika.BasicProperties):
    def __init__(self, table):
        super().__init__()
        self._table = table

    def encode(self):
        return [struct.pack(">HI", self.FLAG_HEADERS, len(self._table)), self._table]


def nested(depth):
    table = b""
    for _ in range(depth):
        table = b"\x01aF" + struct.pack(">I", len(table)) + table
    return table


def test_no_property_header_or_key_stops_the_intake(it):
    odd = [
        *(pika.BasicProperties(timestamp=at) for at in (1_800_000_000 * 10**9, 2**64 - 1)),
        *(pika.BasicProperties(**{name: b"\xff\x00\xfe"}) for name in ("correlation_id", "message_id", "content_type")),
        pika.BasicProperties(expiration="315360000000", priority=255),
        pika.BasicProperties(headers={b"\xff": b"\xff", "traceparent": "\0", "x-death": "no", "ce-id": [1]}),
        RawHeaders(b"\x01tT" + b"\xff" * 8 + b"\x01dD\xff\x7f\xff\xff\xff" + nested(2_000)),
    ]
    losses = it.service.log.count("lost the broker")
    with connect(it.node.url) as connection:
        channel = connection.channel()
        channel.confirm_delivery()
        for at, properties in enumerate(odd):
            channel.basic_publish("wardrota.staffing", b"\xfe", json.dumps(waiting(f"odd{at}")), properties)
        wait_for(lambda: all(it.subscriber.named("event.waiting", ward=f"odd{at}") for at in range(len(odd))))
    assert it.service.log.count("lost the broker") == losses


def test_binary_mode_is_the_same_event_on_the_broker_and_over_http(it):
    told = waiting("binary")
    attributes, data = {name: value for name, value in told.items() if name != "data"}, json.dumps(told["data"])
    headers = {f"cloudEvents_{name}": value for name, value in attributes.items()}
    it.producer.send(
        data.encode(), content_type="application/json", headers=headers | {"cloudEvents_time": datetime.now(UTC)}
    )
    assert it.subscriber.wait("event.waiting", ward="binary")["event"]["id"] == told["id"]
    headers = {f"ce-{name}": value for name, value in (attributes | {"id": "second"}).items()}
    assert it.service.http.post("/api/v1/events", content=data, headers=headers).json()["status"] == "waiting"
    assert it.service.http.post("/api/v1/events", json=told | {"id": "second"}).json()["status"] == "duplicate"
    reaching_out = it.service.http.post("/api/v1/events", content=data + ', "subject": 1', headers=headers)
    assert reaching_out.json()["reason"] == "data: must be an object"


def test_a_full_subscriber_holds_up_no_other_and_catches_up(it):
    with connect(it.node.url) as connection:
        channel = connection.channel()
        channel.queue_declare("full", exclusive=True, arguments={"x-max-length": 1, "x-overflow": "reject-publish"})
        channel.queue_bind("full", "wardrota.rosters", "#")
        for at in range(4):
            it.is_answered(f"full{at}")
        last_seen = json.loads(channel.basic_get("full")[2])["id"]
    assert sum("full" in str(one["data"].get("ward")) for one in it.subscriber.events) == 4
    missed = it.service.http.get("/api/v1/events", params={"after_id": last_seen}).json()["events"]
    assert [one["data"]["ward"] for one in missed] == ["full1", "full2", "full3"]
    wait_for(lambda: 'held_publishes_total{outcome="refused"} 3' in it.service.http.get("/metrics").text)
    assert ("queue is full" in it.service.log, it.service.status()) == (True, 200)


@pytest.mark.parametrize("exchange", ["wardrota.staffing", "wardrota.work"])
def test_a_deleted_exchange_gets_its_binding_back(it, exchange):
    with connect(it.node.url) as connection:
        connection.channel().exchange_delete(exchange)
        connection.channel().exchange_declare(exchange, "topic", durable=True)
    ward = exchange.removeprefix("wardrota.")
    settings = event("ward.configured", ward=ward, timezone="UTC", demand={"day": [0], "night": [0]})
    it.producer.send(settings, event("roster.requested", ward=ward, week=day(400)))
    assert it.subscriber.wait("roster.proposed", ward=ward)


def test_an_alarm_shows_and_does_not_stop_the_consumers(it):
    """They wait for a locked table, so that their deliveries are still unanswered when the alarm starts."""
    before = count(it.database, "events")
    with it.database.engine.connect() as holding:
        holding.exec_driver_sql("LOCK TABLE events")
        it.producer.send(*(waiting("alarm") for _ in range(100)))
        with it.node.alarm():
            wait_for(lambda: it.service.http.get("/readyz").json()["broker"] is False)
            holding.rollback()
            wait_for(lambda: count(it.database, "events") == before + 100)
    wait_for(lambda: len(it.subscriber.named("event.waiting", ward="alarm")) == 100)
    assert it.service.ready()


def test_a_frozen_node_shows_and_a_lost_one_is_left_for_the_next(it):
    with frozen(it.node):
        wait_for(lambda: it.service.status() == 503)
    it.service.ready()
    it.cable.is_plugged = False
    it.cable.cut()
    assert it.is_answered("failover")
    assert ":guest@" not in it.service.log
