"""What each kind of token opens, on every route."""

import json
import re
import sqlite3
import threading
import time
from contextlib import contextmanager
from unittest import mock

import httpx
import pytest
from sqlalchemy import exc
from typer.testing import CliRunner

from tests.support.wards import coming_sunday, event
from wardrota._cli import admin
from wardrota._intake.intake import Intake
from wardrota._runtime.errors import UserError
from wardrota._store import tables
from wardrota._store.database import Database
from wardrota._web import app as web_app
from wardrota._web.api import routes
from wardrota._web.shared import downloads, recent_tokens
from wardrota._web.shared.access import Backend

DAY = str(coming_sunday())
WARDS = "managed", "read", "closed"
NEEDS = {
    "GET /api/v1/wards/{ward}/weeks": "read",
    "GET /api/v1/wards/{ward}/weeks/{day}": "read",
    "GET /api/v1/wards/{ward}/weeks/{day}/gaps": "read",
    "GET /api/v1/wards/{ward}/weeks/{day}/report": "manage",
    "GET /api/v1/wards/{ward}/open-shifts": "read",
    "GET /api/v1/wards/{ward}/swaps": "read",
    "POST /api/v1/wards/{ward}/imports": "manage",
    "GET /wards/{ward}": "read",
    "GET /wards/{ward}/version": "read",
    "GET /wards/{ward}/{day}": "read",
    "GET /wards/{ward}/{day}/wishes": "manage",
    "GET /wards/{ward}/{day}/progress": "read",
    "GET /wards/{ward}/{day}/roster.{form}": "read",
    "POST /wards/{ward}/{day}": "manage",
    "POST /wards/{ward}/{day}/check": "manage",
    "POST /wards/{ward}/{day}/draft": "manage",
    "POST /wards/{ward}/{day}/cancel": "manage",
    "GET /wards/{ward}/hours": "manage",
    "GET /wards/{ward}/{day}/hours": "manage",
    "POST /wards/{ward}/{day}/hours": "manage",
    "GET /wards/{ward}/{day}/entries": "manage",
    "GET /wards/{ward}/{day}/report.{form}": "manage",
    "GET /wards/{ward}/settings": "manage",
    "POST /wards/{ward}/settings": "manage",
    "GET /wards/{ward}/staff": "manage",
    "POST /wards/{ward}/staff": "manage",
    "GET /wards/{ward}/rules": "manage",
    "POST /wards/{ward}/rules": "manage",
}
_REFUSALS = "This token may read, but not manage.", "There is no such ward.", "This token is not for that ward."


class Site:
    """The web application alone, in this process, with three wards that have one nurse each."""

    def __init__(self, folder):
        self.database = Database(f"sqlite:///{folder}/test.db")
        self.database.migrate()
        intake = Intake(self.database)
        shifts = [{"code": "E", "start": "07:00", "end": "15:00"}]
        for ward in WARDS:
            for told in (
                event(
                    "ward.configured",
                    ward=ward,
                    timezone="UTC",
                    shifts=shifts,
                    cover=[],
                    period={"weeks": 1, "starts_on": DAY},
                ),
                event("nurse.updated", ward=ward, nurse="a", contract={"hours": 8}),
                event("sickness.reported", ward=ward, absence="flu", nurse="a", first_day=DAY, last_day=DAY),
            ):
                assert intake.take(json.dumps(told).encode()).status == "stored"
        self.app = web_app.create_app(Backend(self.database, intake, dict))

    def command(self, *arguments):
        with mock.patch.object(admin, "open_database", return_value=self.database):  # it would also set up the log
            return CliRunner().invoke(admin.token, arguments, catch_exceptions=False).stdout.strip()

    def client(self, token=None):
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        return httpx.AsyncClient(transport=httpx.ASGITransport(self.app), base_url="http://127.0.0.1", headers=headers)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    made = Site(tmp_path_factory.mktemp("scopes"))
    made.mixed = made.command("create", "mixed", "--ward", "managed:manage", "--ward", "read")
    yield made
    made.database.close()


async def form_key_of(client):
    return re.search(r'form_key" value="(\w+)', (await client.get("/")).text)[1]


async def ask(client, route, ward, form_key=""):
    method, path = route.split()
    form = {"form_key": form_key} if method == "POST" else None
    return await client.request(method, path.format(ward=ward, day=DAY, form="csv") + "?nurse=a", data=form)


def test_the_table_has_every_route_of_a_ward():
    routers = [routes.router, downloads.router, *(part.router for part in web_app._FOR_PEOPLE)]
    found = {f"{method} {one.path}" for router in routers for one in router.routes for method in one.methods}
    assert {route for route in found if "{ward}" in route} == NEEDS.keys()


@pytest.mark.parametrize("way", ["bearer", "session"])
async def test_each_route_takes_the_scope_on_its_own_ward(site, way):
    client = site.client(site.mixed if way == "bearer" else None)
    await client.get(f"/login?token={site.mixed}")
    form_key, is_let_in, expected = await form_key_of(client), {}, {}
    for route, needed in NEEDS.items():
        if way == "session" and "/api/" in route:
            assert (await ask(client, route, "managed", form_key)).status_code == 401
            continue
        answers = [await ask(client, route, ward, form_key) for ward in WARDS]
        assert all(one.status_code not in (401, 500) for one in answers), route
        is_let_in[route] = [not any(words in one.text for words in _REFUSALS) for one in answers]
        expected[route] = [True, needed == "read", False]
    assert is_let_in == expected


async def test_routes_without_a_ward_in_their_address(site):
    client = site.client(site.mixed)
    sent = [await client.post("/api/v1/events", json=event("roster.requested", ward=ward, week=DAY)) for ward in WARDS]
    assert [one.status_code for one in sent] == [202, 403, 403]
    assert [one["ward"] for one in (await client.get("/api/v1/wards")).json()] == ["managed", "read"]
    for path in ("/", "/overview"):
        assert set(re.findall(r'href="/wards/(\w+)', (await client.get(path)).text)) == {"managed", "read"}
    assert ["sickness" in (await client.get(f"/wards/{ward}/{DAY}")).text for ward in WARDS] == [True, False, False]
    assert (await client.get("/metrics")).status_code == 403


async def test_a_new_ward_needs_the_scope_manage_on_its_id(site):
    client = site.client(site.command("create", "founder", "--all-wards", "--ward", "new:manage"))
    form = {"form_key": await form_key_of(client), "starter": "grades", "timezone": "UTC", "first_day": DAY}
    assert "Set up the ward" in (await client.get("/")).text
    assert [(await client.post("/", data=form | {"ward": ward})).status_code for ward in ("other", "new")] == [403, 303]
    assert "Set up the ward" not in (await client.get("/")).text


async def test_a_token_for_metrics_opens_nothing_else(site):
    token = site.command("create", "prometheus", "--scope", "metrics")
    client = site.client(token)
    others = [*NEEDS, "GET /", "GET /overview", "GET /api/v1/wards", "GET /api/v1/events", "POST /api/v1/events"]
    assert {(await ask(client, route, "read")).status_code for route in others} == {403}
    assert (await site.client().get(f"/login?token={token}")).status_code == 403
    assert (await client.get("/metrics")).status_code == 200


@pytest.mark.parametrize("fault", ["away", "frozen"])
async def test_a_token_that_was_verified_passes_for_metrics_alone_without_the_database(site, monkeypatch, fault):
    known, unknown, revoked = (site.command("create", f"{fault}{at}", "--all-wards") for at in range(3))
    grant_for, thawed = site.app.state.recent_tokens.grant_for, threading.Event()
    assert await grant_for(known)
    assert await grant_for(revoked)
    site.command("revoke", f"{fault}2")
    assert await grant_for(revoked) is None

    @contextmanager
    def reading():
        if fault == "frozen":
            thawed.wait(30)
        raise exc.OperationalError("", None, sqlite3.OperationalError())
        yield

    monkeypatch.setattr(site.database, "reading", reading)
    monkeypatch.setattr(recent_tokens, "_WAIT_IF_KNOWN_SECONDS", 0.05)
    monkeypatch.setattr(recent_tokens, "_WAIT_IF_NEW_SECONDS", 0.05)
    try:
        assert [(await grant_for(known)).name for _ in range(3)] == [f"{fault}0"] * 3
        assert [(await site.client(token).get("/metrics")).status_code for token in (unknown, revoked)] == [503, 503]
    finally:
        thawed.set()
    assert (await site.client(known).get("/api/v1/wards")).status_code == 503


async def test_a_token_expires(site):
    client = site.client(site.command("create", "locum", "--all-wards", "--expires", "2d"))
    assert [(await client.get(path)).status_code for path in ("/api/v1/wards", "/metrics")] == [200, 200]
    with site.database.writing() as connection:
        its = tables.tokens.select().filter_by(name="locum")
        assert connection.execute(its).one().expires_at == pytest.approx(time.time() + 2 * 86_400, abs=600)
        connection.execute(tables.tokens.update().filter_by(name="locum").values(expires_at=86_400))
    assert [(await client.get(path)).status_code for path in ("/api/v1/wards", "/metrics")] == [401, 401]
    assert "locum: read, all wards, expired 1970-01-02" in site.command("list")


def test_tokens_are_listed_with_their_rights(site):
    site.command("create", "old", "--ward", "b", "--ward", "a", "--scope", "manage", "--source", "hr")
    site.command("create", "dated", "--ward", "a:read", "--ward", "b", "--scope", "manage", "--expires", "2999-06-30")
    assert {"old: manage, b, a, as hr", "dated: manage, b; read, a, expires 2999-06-30T23:59:59+00:00"} <= set(
        site.command("list").splitlines()
    )
    listed = {one["name"]: one for one in map(json.loads, site.command("list", "--json").splitlines())}
    assert listed["dated"].items() >= {"scope": "read", "expires_at": "2999-06-30T23:59:59+00:00"}.items()
    assert (listed["dated"]["wards"], listed["dated"]["managed"]) == (["b", "a"], ["b"])


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("", "either --ward or --all-wards"),
        ("--all-wards --ward a", "either --ward or --all-wards"),
        ("--all-wards --scope manage --ward a:read", "either --ward or --all-wards"),
        ("--ward a:write", "a:read or a:manage"),
        ("--ward a --ward a:manage", "two scopes"),
        ("--ward a --scope metrics", "no --ward"),
        ("--ward a --expires 90", "such as 12h or 90d"),
        ("--ward a --expires 2020-01-01", "has passed"),
    ],
)
def test_flags_that_make_no_sense_are_refused(site, flags, cause):
    with pytest.raises(UserError, match=cause):
        site.command("create", "never", *flags.split())
