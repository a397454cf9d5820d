"""The example programs, and the subscriber of the releases, beside a running service and a real broker."""

import json
import subprocess
import sys
from datetime import UTC, datetime, timedelta
from pathlib import Path

import pika
import pytest

from tests.support.running import ROOT, connect, queue_length
from tests.support.servers import wait_for
from tests.support.wards import event

RELEASED = Path(__file__).with_name("stored") / "subscriber.py.txt"
TODAY = datetime.now(UTC).date()
MONDAY = str(TODAY + timedelta(days=14 - TODAY.weekday()))
QUEUES = "subscriber.example", "guest.example", "guest.example.unread", "payroll.feed", "payroll.feed.unread"


class Listening:
    def __init__(self, folder, program, *arguments):
        self._output = folder / f"{len(list(folder.iterdir()))}.out"
        with self._output.open("wb") as output:
            self.process = subprocess.Popen([sys.executable, program, *arguments], stdout=output)

    def lines(self, count):
        """Those after "listening", once there are so many."""
        wait_for(lambda: self._output.read_text().count("\n") > count or self.process.poll() is not None)
        assert self.process.poll() is None
        return self._output.read_text().splitlines()[1:]

    def stop(self):
        self.process.kill()
        self.process.wait()


@pytest.fixture
def channel(rabbit):
    with connect(rabbit.url) as connection:
        channel = connection.channel()
        channel.confirm_delivery()
        yield channel
        for name in QUEUES:
            channel.queue_delete(name)


@pytest.fixture
def listen(channel, tmp_path, tidy):
    def start(*command):
        tidy((program := Listening(tmp_path, *command)).stop)
        return program

    return start


def wards_of_both_kinds():
    week = {"timezone": "UTC", "week_starts_on": "monday"}
    own = {"period": {"weeks": 1, "starts_on": MONDAY}, "cover": [{"shifts": ["LD"], "min": 1, "weekdays": ["monday"]}]}
    return [
        event("ward.configured", ward="old", demand={"day": [0], "night": [0]}, **week),
        event("nurse.updated", ward="old", nurse="a", grade=1, contract={"days": 1, "nights": 0}),
        event("shift.pinned", ward="old", nurse="a", date=MONDAY, shift="early"),
        event("roster.requested", ward="old", week=MONDAY),
        event("ward.configured", ward="new", shifts=[{"code": "LD", "start": "07:00", "end": "19:00"}], **week, **own),
        event("nurse.updated", ward="new", nurse="b", roles=[], contract={"hours": 12}),
        event("roster.requested", ward="new", week=MONDAY),
    ]


def test_the_examples_serve_both_kinds_of_ward_and_the_released_subscriber_still_works(rabbit, serve, listen, clients):
    service = serve(broker_url=rabbit.url).ready()
    example, released = listen(ROOT / "examples/subscriber.py", rabbit.url), listen(RELEASED, rabbit.url)
    producer, witness = clients()
    assert example.lines(0) == released.lines(0) == []

    with_blank_lines = "\n" + "\r\n \r\n".join(map(json.dumps, wards_of_both_kinds())) + "\n\n"
    subprocess.run(
        [sys.executable, ROOT / "examples/producer.py", rabbit.url], input=with_blank_lines.encode(), check=True
    )

    def proposal_for(ward):
        proposals = (one["data"] for one in list(witness.events) if "roster.proposed" in one["type"])
        return next((one["proposal"] for one in proposals if one["ward"] == ward), None)

    for count, ward in enumerate(("new", "old"), 1):
        proposal = wait_for(lambda ward=ward: proposal_for(ward))
        producer.send(event("proposal.accepted", ward=ward, proposal=proposal, option=1, by="manager"))
        example.lines(count)
    assert example.lines(2) == [f"new {MONDAY} b LD - - - - - -", f"old {MONDAY} a E------"]
    assert released.lines(1) == [f"old {MONDAY} a E------"]
    assert witness.named("event.rejected") == []
    assert queue_length(rabbit.url, "guest.example.unread") == 0
    service.kill()


def changed(publication, after, version=1):
    data = {"ward": "w", "week": MONDAY, "nurse": "a", "publication": publication, "after": after}
    return json.dumps({"type": f"wardrota.shifts.changed.v{version}", "data": data}).encode()


def publish(channel, *bodies):
    for body in bodies:
        channel.basic_publish("wardrota.rosters", "w.v9.shifts.changed.a", body, pika.BasicProperties(delivery_mode=2))


def test_the_subscriber_loses_nothing_and_prints_nothing_twice(rabbit, channel, listen):
    channel.exchange_declare("wardrota.rosters", "topic", durable=True)
    command = [ROOT / "examples/subscriber.py", rabbit.url, "payroll.feed"]
    with subprocess.Popen([sys.executable, *command], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as failing:
        assert failing.stdout.readline() == b"listening\n"
        failing.stdout.close()  # so it cannot do its work
        publish(channel, changed(2, "L------"))
        assert failing.wait(60) != 0

    example = listen(*command)
    assert example.lines(1) == [f"w {MONDAY} a L------"]
    unreadable = [changed(3, "N------", version=9), b"\xff{", b"[]", changed(None, "N------"), b"[" * 5000]
    publish(channel, changed(2, "L------"), changed(1, "E------"), *unreadable, changed(3, "-L-----"))
    assert example.lines(2)[1:] == [f"w {MONDAY} a -L-----"]
    assert [channel.basic_get("payroll.feed.unread", auto_ack=True)[2] for _ in unreadable] == unreadable
