"""The embedded service over HTTP."""

import base64
import itertools
import json
import re
import subprocess
import sys
from datetime import UTC, datetime, timedelta

import icalendar
import jsonschema
import openapi_spec_validator
import pytest

from tests.support.running import Serving, environment
from tests.support.servers import wait_for
from tests.support.wards import coming_sunday, event

WEEK = str(coming_sunday())


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    running = Serving(tmp_path_factory.mktemp("embedded")).ready()
    events = [
        one
        for ward in ("mine", "theirs")
        for one in (
            event("ward.configured", ward=ward, timezone="UTC", demand={"day": [1], "night": [0]}),
            event("nurse.updated", ward=ward, nurse="a", grade=1, contract={"days": 5, "nights": 0}),
            event("sickness.reported", ward=ward, absence="flu", nurse="a", first_day=WEEK, last_day=WEEK),
        )
    ]
    assert running.run("send", "-", stdin=json.dumps(events)).returncode == 0
    running.tokens = {
        scope: running.run("token", "create", scope, "--ward", "mine", "--scope", scope).stdout.strip()
        for scope in ("read", "manage")
    }
    wait_for(lambda: running.log.count("roster proposed") == 2)
    yield running
    running.kill()


def call(service, scope, path, method="GET", **more):
    headers = {"Authorization": f"Bearer {service.tokens.get(scope, scope)}"} | more.pop("headers", {})
    return service.http.request(method, path, headers=headers, **more)


def request_week(service, scope, ward):
    return call(service, scope, "/api/v1/events", "POST", json=event("roster.requested", ward=ward, week=WEEK))


def test_the_description_tells_a_good_event_from_a_bad_one(service):
    described = call(service, "read", "/openapi.json").json()
    (body,) = described["paths"]["/api/v1/events"]["post"]["requestBody"]["content"].values()
    validator = jsonschema.Draft202012Validator(body["schema"] | {"components": described["components"]})
    assert validator.is_valid(event("nurse.left", nurse="a", last_day=WEEK))
    assert not validator.is_valid(event("nurse.left", nurse="a"))


def test_only_health_is_open(service):
    described = call(service, "read", "/openapi.json").json()["paths"]
    paths = [re.sub("{day}", WEEK, path).format(ward="mine", form="csv", token="guess") for path in described]
    paths += [
        "/",
        "/openapi.json",
        "/wards/mine",
        f"/wards/mine/{WEEK}",
        "/wards/mine/version",
        "/templates/staff.csv",
        "/login?token=guess",
    ]
    answers = {path: service.http.request("POST" if "imports" in path else "GET", path).status_code for path in paths}
    assert {path: status for path, status in answers.items() if status != 401} == {
        "/healthz": 200,
        "/readyz": 200,
        "/calendar/guess.ics": 404,
    }
    assert service.http.post("/api/v1/events", content=b"{}").status_code == 401


def test_a_wards_token_shows_nothing_of_another(service):
    for path in (
        "/api/v1/wards/{}/weeks",
        f"/api/v1/wards/{{}}/weeks/{WEEK}",
        f"/wards/{{}}/{WEEK}",
        "/wards/{}/version",
        f"/wards/{{}}/{WEEK}/wishes",
    ):
        assert [
            call(service, "manage", path.format(ward)).status_code for ward in ("mine", "theirs", "nobodys", "%00")
        ] == [200, 404, 404, 404]
    for path in ("/", "/api/v1/wards", "/api/v1/events?after=0"):
        assert "mine" in call(service, "manage", path).text
        assert "theirs" not in call(service, "manage", path).text
    assert call(service, "manage", "/metrics").status_code == 403
    assert request_week(service, "manage", "theirs").status_code == 403


def test_only_a_manager_acts_or_sees_why_someone_is_absent(service):
    assert "sickness" in call(service, "manage", f"/wards/mine/{WEEK}").text
    for path in (f"/wards/mine/{WEEK}", "/api/v1/wards/mine/weeks", "/api/v1/events?after=0"):
        assert not re.search("sick|flu", call(service, "read", path).text)
    assert request_week(service, "read", "mine").status_code == 403


def test_a_form_needs_its_key_and_its_own_site(service):
    def post(scope, key_of, **headers):
        key = re.search('form_key" value="(\\w+)', call(service, key_of, "/").text)[1] if key_of else ""
        form = {"action": "request", "week": WEEK, "form_key": key}
        return call(service, scope, f"/wards/mine/{WEEK}", "POST", data=form, headers=headers).status_code

    assert post("manage", "manage") == 303
    assert {
        post("manage", None),
        post("manage", "read"),
        post("read", "read"),
        post("manage", "manage", **{"Sec-Fetch-Site": "cross-site"}),
    } == {403}


def test_a_late_subscriber_fetches_proposal_and_roster(service):
    (week,) = call(service, "read", "/api/v1/wards/mine/weeks").json()
    assert service.run("accept", week["proposal"]["proposal"], 1).returncode == 0
    accepted = call(service, "read", f"/api/v1/wards/mine/weeks/{WEEK}").json()
    assert (week["roster"], accepted["roster"]["shifts"]) == (None, week["proposal"]["options"][0]["shifts"])


def test_tokens_are_stored_hashed_and_can_be_revoked(service):
    token = service.run("token", "create", "brief", "--all-wards").stdout.strip()
    calendar = service.run("token", "calendar", "mine", "a").stdout.strip()
    assert (call(service, token, "/metrics").status_code, service.http.get(calendar).status_code) == (200, 200)
    assert call(service, calendar.split("/")[2].removesuffix(".ics"), "/api/v1/wards").status_code == 401
    assert not any(token.encode() in path.read_bytes() for path in service.folder.glob("wardrota.db*"))
    service.run("token", "revoke", "brief")
    assert call(service, token, "/metrics").status_code == 401


def test_send_and_watch_find_the_local_token(service):
    command = [sys.executable, "-m", "wardrota", "watch", "*.event.*"]
    with subprocess.Popen(
        command, env=environment(service.folder, **service.settings), stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as watcher:
        try:
            watcher.stderr.readline()
            service.run("request", "theirs", WEEK)
            sent = service.run("send", "-", stdin='\n{"broken')
            assert (sent.returncode, sent.stderr.startswith("-, line 2: rejected: message: is not JSON")) == (1, True)
            assert json.loads(watcher.stdout.readline())["type"] == "wardrota.event.rejected.v1"
        finally:
            watcher.kill()


def test_with_no_destination_a_notice_is_logged(service):
    assert "notice with no destination" in service.log


def test_an_import_needs_a_manager_of_that_ward_and_waits_for_its_doubts(service, tmp_path):
    year = datetime.now(UTC).year - 80
    sheet = f"nurse,kind,first_day,last_day\nA,annual,{year}-03-15,{year}-03-16"
    asked = {"kind": "absences", "content": base64.b64encode(sheet.encode()).decode(), "apply": True}
    for scope, ward in (("read", "mine"), ("manage", "theirs")):
        assert call(service, scope, f"/api/v1/wards/{ward}/imports", "POST", json=asked).status_code == 403
    for more in ({}, {"instructions": {"confirmed": True}, "digest": "of another preview"}):
        assert not call(service, "manage", "/api/v1/wards/mine/imports", "POST", json=asked | more).json()["is_applied"]
    (tmp_path / "far.csv").write_text(sheet)
    command = "import", "absences", tmp_path / "far.csv", "--ward", "theirs", "--send"
    refused, taken, again = service.run(*command), service.run(*command, "--yes"), service.run(*command)
    assert (refused.returncode, "mistyped" in refused.stderr, "Sent 1 event." in taken.stderr) == (1, True, True)
    assert (again.stdout, "Sent 0 events." in again.stderr) == ("As on record: 1.\n", True)


def test_the_description_is_valid_and_says_what_is_answered(service):
    described = call(service, "read", "/openapi.json").json()
    openapi_spec_validator.validate(described)
    asked = [("guess", "mine", WEEK), ("read", "theirs", WEEK), ("read", "mine", "soon"), ("read", "mine", WEEK)]
    for path, operations in described["paths"].items():
        for (method, operation), (token, ward, day) in itertools.product(operations.items(), asked):
            answer = call(service, token, path.format(ward=ward, day=day, form="csv", token="guess"), method)
            assert answer.status_code != 401 or operation["security"] == [{"HTTPBearer": []}]
            content = operation["responses"][str(answer.status_code)].get("content", {})
            if answer.headers["content-type"] == "application/json":
                jsonschema.validate(
                    answer.json(), content["application/json"]["schema"] | {"components": described["components"]}
                )


def test_a_token_may_be_bound_to_its_source(service):
    token = service.run("token", "create", "hr", "--ward", "mine", "--scope", "manage", "--source", "hr").stdout.strip()
    told = event("nurse.joined", ward="mine", nurse="a", first_day="2020-01-01")
    statuses = [
        call(service, token, "/api/v1/events", "POST", json=told | {"source": one}).status_code
        for one in ("payroll", "hr")
    ]
    assert statuses == [403, 202]


def test_a_calendar_is_valid_when_empty_and_shows_new_times_as_newer(service):
    def entries(name):
        return icalendar.Calendar.from_ical(service.http.get(link).content).walk(name)

    def configure(start):
        settings = {"timezone": "UTC", "demand": {"day": [1], "night": [0]}, "policy": {"auto_accept": "always"}}
        times = {shift: {"start": start, "end": "15:00"} for shift in ("early", "late")}
        return json.dumps(event("ward.configured", ward="times", shift_times=times, **settings))

    nurse = event("nurse.updated", ward="times", nurse="a", grade=1, contract={"days": 1, "nights": 0})
    service.run("send", "-", stdin=f"{configure('07:00')}\n{json.dumps(nurse)}")
    link = service.run("token", "calendar", "times", "a").stdout.strip()
    assert (entries("VEVENT"), entries("VTIMEZONE")[0].to_tz().utcoffset(datetime.now(UTC))) == ([], timedelta())
    service.run("request", "times", WEEK)
    (old,), changed_at = wait_for(lambda: entries("VEVENT")), datetime.now(UTC).replace(microsecond=0)
    service.run("send", "-", stdin=configure("08:00"))
    (new,) = entries("VEVENT")
    assert (new.start.hour, new["uid"], new["sequence"] > old["sequence"]) == (8, old["uid"], True)
    assert changed_at <= new["dtstamp"].dt <= datetime.now(UTC)
