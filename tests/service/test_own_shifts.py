"""A ward with its own shifts, in the commands and in a running service."""

import json
import random
from datetime import UTC, datetime, timedelta

import icalendar
import pytest

from tests.support.own_wards import own_ward
from tests.support.running import wardrota
from tests.support.servers import wait_for
from tests.support.wards import coming_sunday, day, event, random_ward


def test_the_demo_is_short_and_explains_itself(tmp_path):
    told = wardrota(tmp_path, "demo", "--db", "sqlite:///demo.db").stdout
    for part in ("Balance", "is accepted", "calls in sick", "N to away", "moves nobody"):
        assert part in told
    assert len(told.splitlines()) <= 90
    explained = wardrota(tmp_path, "explain", "oak", "eva", "--db", "sqlite:///demo.db").stdout
    assert "A day off in its place" in explained
    first_day = explained.split("/")[1]
    asked = wardrota(
        tmp_path, "explain", "oak", "eva", "--date", first_day, "--shift", "N", "--db", "sqlite:///demo.db"
    )
    assert "a shift that she never works" in asked.stdout
    assert wardrota(tmp_path, "audit", "replay", "oak", "--db", "sqlite:///demo.db").returncode == 0


@pytest.mark.parametrize("with_broker", [False, True], ids=["embedded", "RabbitMQ and PostgreSQL"])
def test_a_period_is_planned_accepted_and_exported(serve, request, with_broker):
    settings = {}
    if with_broker:
        settings = {
            "broker_url": request.getfixturevalue("rabbit").url,
            "database_url": request.getfixturevalue("postgres").new_database(),
        }
    service = serve(**settings).ready()
    token = service.run("token", "create", "t", "--all-wards", "--scope", "manage").stdout.strip()
    service.http.headers["Authorization"] = f"Bearer {token}"
    events = service.run("example", "oak").stdout
    request_id, start = (json.loads(events.splitlines()[-1])[part] for part in ("id", "data"))
    assert service.run("send", "-", stdin=events).returncode == 0

    def state():
        return service.http.get(f"/api/v1/wards/oak/weeks/{start['week']}").json()

    wait_for(lambda: request_id in json.dumps(state()), 60, "the proposal")
    assert service.run("accept", state()["proposal"]["proposal"], 1).returncode == 0
    row = wait_for(lambda: state()["roster"], 30, "the roster")["shifts"]["amy"]
    assert len(row) == 28
    exported = service.http.get(f"/wards/oak/{start['week']}/roster.csv").text
    assert "amy,Amy,RN," + ",".join(code or "" for code in row) in exported
    calendar = service.http.get(service.run("token", "calendar", "oak", "amy").stdout.strip())
    assert len(icalendar.Calendar.from_ical(calendar.content).walk("VEVENT")) == sum(map(bool, row))
    wait_for(
        lambda: "roster.published" in service.run("audit", "list", "--week", state()["last_day"]).stdout,
        30,
        "the trail",
    )
    assert service.drain() == 0


def test_a_sick_call_overtakes_another_wards_long_plan(serve):
    service, now, rng, week = serve(search_seconds=600).ready(), datetime.now(UTC), random.Random(1), coming_sunday()
    token = service.run("token", "create", "t", "--all-wards", "--scope", "manage").stdout.strip()
    service.http.headers["Authorization"] = f"Bearer {token}"
    start = week + timedelta(days=1)

    def send(*events):
        assert {service.http.post("/api/v1/events", json=one).status_code for one in events} == {202}

    def state(ward):
        return service.http.get(f"/api/v1/wards/{ward}/weeks/{start}").json()

    send(*random_ward(rng, now, week, size=8, auto_accept="always"), event("roster.requested", week=str(week)))
    wait_for(lambda: state("w")["roster"], 30, "the roster")
    send(*own_ward(rng, now, "three shifts", 100, {"weeks": 8, "starts_on": str(start)}, "big", demand=1.4))
    send(event("roster.requested", ward="big", week=str(start)))
    wait_for(lambda: "It has run for" in service.http.get(f"/wards/big/{start}/progress").text, 30, "the long plan")
    nurse = next(nurse for nurse, line in state("w")["roster"]["shifts"].items() if line[3] != "-")
    send(event("sickness.reported", absence="s", nurse=nurse, first_day=day(3, week), last_day=day(3, week)))
    wait_for(lambda: state("w")["roster"]["shifts"][nurse][3] == "-", 30, "the repair")
    assert state("big")["proposal"] is None
    assert service.drain() == 0
