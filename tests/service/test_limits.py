"""What lies past the horizon or a cap is refused, and what was stored there does no harm."""

import json
import re
from datetime import UTC, date, datetime
from typing import get_args

import pytest
from fastapi import routing
from fastapi.testclient import TestClient

from tests.support.own_wards import MONDAY, OwnDriver, on, planning_of, settings_of, settle_on, small
from tests.support.wards import event
from wardrota._cli.report import report
from wardrota._cli.sheets import export
from wardrota._intake import intake, limits
from wardrota._runtime.errors import UserError
from wardrota._web.app import create_app
from wardrota._web.shared.access import Backend
from wardrota._web.shared.plain_words import in_plain_words
from wardrota_contracts._decisions import INCOMING
from wardrota_domain import DAY, horizon
from wardrota_domain.own_shifts._history import History

FAR = "2999-01-07"
TOO_FAR = "is more than 3 years ahead; the last date that can be given is "
CELL = {"nurse": "a", "date": FAR, "shift": "E"}
AWAY = {"absence": "x", "nurse": "a", "first_day": FAR, "last_day": FAR}
SWAP = {"swap": "x", "nurse": "a", "colleague": "b", "dates": [on(0), FAR]}
REACHING = {
    "sickness.reported": ("first_day", AWAY),
    "leave.booked": ("first_day", AWAY),
    "leave.requested": ("first_day", AWAY),
    "wishes.changed": ("wishes[0].date", {"nurse": "a", "wishes": [{"date": FAR, "shift": "any", "strength": 1}]}),
    "wishes.completed": ("date", {"nurse": "a", "date": FAR}),
    "demand.changed": ("date", {"date": FAR, "cover": []}),
    "shift.pinned": ("date", CELL),
    "shift.worked": ("date", CELL),
    "bank.booked": ("date", {"booking": "x", "date": FAR, "shift": "E", "count": 1}),
    "penalty.adjusted": ("week", {"nurse": "a", "week": FAR, "pattern": "0" * 14, "penalty": 1}),
    "week.worked": ("week", {"week": FAR, "shifts": {}}),
    "duty.booked": ("date", {"duty": "x", "nurse": "a", "date": FAR, "start": "09:00", "end": "10:00"}),
    "roster.requested": ("week", {"week": FAR}),
    "roster.edited": ("cells[0].date", {"cells": [CELL]}),
    "draft.saved": ("cells[0].date", {"proposal": "x", "option": 1, "cells": [CELL]}),
    "swap.offered": ("dates[1]", SWAP),
    "swap.requested": ("dates[1]", SWAP),
    "handover.offered": ("date", {"swap": "x", "nurse": "a", "date": FAR}),
    "shift.opened": ("date", {"opening": "x", "date": FAR, "shift": "E"}),
    "roster.imported": ("first_day", {"first_day": FAR, "shifts": {"a": ["E"]}}),
    "period.closed": ("date", {"date": FAR}),
    "changes.confirmed": ("date", {"nurse": "a", "date": FAR}),
}
WITH_ANY_DATE = {"ward.configured", "nurse.updated", "nurse.joined", "nurse.left"}


def quiet_ward(nurses="ab"):
    return small(nurses, policy={"horizon_weeks": 0})


def refusal(ward, name, **data):
    ward.send(name, **data)
    return next((one["reason"] for one in ward.new("event.rejected")), None)


def test_every_event_that_reaches_past_the_horizon_is_refused_with_its_field():
    dated = {one.event_name for one in INCOMING if '"format": "date"' in json.dumps(one.model_json_schema())}
    assert dated == REACHING.keys() | WITH_ANY_DATE
    ward = quiet_ward()
    for name, (field, data) in REACHING.items():
        assert refusal(ward, name, **data) == f"data.{field}: {TOO_FAR}2030-02-09"
    assert in_plain_words(refusal(ward, "shift.pinned", **CELL), {}) == f"“Date” {TOO_FAR}2030-02-09."


def test_the_horizon_itself_is_in_reach_and_so_are_a_far_retirement_and_the_end_of_long_leave():
    ward = quiet_ward()
    assert refusal(ward, "shift.pinned", **CELL | {"date": "2030-02-09"}) is None
    assert refusal(ward, "shift.pinned", **CELL | {"date": "2030-02-10"})
    assert refusal(ward, "nurse.left", nurse="a", last_day="2999-12-31") is None
    assert refusal(ward, "leave.booked", **AWAY | {"first_day": "2029-01-01", "last_day": "2031-12-31"}) is None
    assert horizon(date(2028, 2, 29)) == date(2031, 2, 28)


def test_a_roster_of_a_mistyped_century_is_refused():
    reason = refusal(quiet_ward(), "roster.imported", first_day="1927-03-01", shifts={"a": ["E"]}, accept=True)
    assert reason == "data.first_day: is more than 10 years back; the first date that can be given is 2017-01-01"


def dated_addresses(app):
    """Each route with a date, once for each of its dates: the method, the address, and the name of the far one."""

    def is_date(annotation):
        return annotation is date or any(map(is_date, get_args(annotation)))

    for route in getattr(routing, "iter_route_contexts", list)(app.routes):  # older releases keep a flat list
        dates = [name for name, its in route.endpoint.__annotations__.items() if is_date(its)]
        for name in dates:
            values = {"day": MONDAY, name: FAR}
            path = re.sub(r"{(\w+)}", lambda found, values=values: str(values.get(found[1], "w")), route.path)
            yield min(route.methods), f"{path}?{name}={FAR}" if name != "day" else path, name


def test_every_address_refuses_a_date_past_the_horizon():
    database = OwnDriver().database
    app = create_app(Backend(database, intake.Intake(database), dict))
    client, addresses = TestClient(app), list(dated_addresses(app))
    assert ("GET", f"/api/v1/wards/w/weeks/{FAR}/gaps", "day") in addresses
    last = horizon(datetime.now(UTC).date())
    for method, address, name in addresses:
        answer = client.request(method, address)
        assert (answer.status_code, answer.json()) == (422, {"detail": f"{name}: {TOO_FAR}{last}"}), address
    page = client.get(f"/wards/w/{FAR}", headers={"Accept": "text/html"})
    assert f"The date in this address is more than {last.year - datetime.now(UTC).year} years ahead." in page.text


def test_the_commands_refuse_a_date_past_the_horizon(tmp_path):
    for command in (export, report):
        with pytest.raises(UserError, match=f"DATE: {TOO_FAR}"):
            command("w", datetime.fromisoformat(FAR), tmp_path / "out.csv")


def test_a_week_that_was_stored_past_the_horizon_costs_nothing_and_its_facts_can_be_withdrawn(monkeypatch):
    ward = small("ab")
    settle_on(ward, a="LD - LD - LD - -", b="- LD - LD - LD -")
    ward.send("week.worked", week="1900-01-01", shifts={"a": ["LD", *[None] * 6]})
    with monkeypatch.context() as as_released:
        as_released.setattr("wardrota_domain.ward._horizon.HORIZON_YEARS", 1_000)
        ward.send("shift.pinned", **CELL)
        far = ward.request(date.fromisoformat(FAR))
    assert far["shifts"]["a"][0] == "E"

    added, add = [], History._add
    monkeypatch.setattr(History, "_add", lambda *given: added.append(given[2].start) or add(*given))
    planning_of(ward, date.fromisoformat(FAR)).fingerprint()
    assert MONDAY in added
    assert len(added) < 10

    ward.send("sickness.reported", absence="s", nurse="a", first_day=on(0), last_day=on(2))
    assert [one["first_day"] for one in ward.new("roster.proposed")] == [on(0)]
    assert ward.accept() is None
    assert ward.new("roster.proposed") == []
    assert refusal(ward, "shift.pinned", **CELL | {"shift": None}) is None
    assert refusal(ward, "wishes.changed", nurse="a", wishes=[{"date": FAR, "shift": "any", "strength": 0}]) is None


def wishes(*dates, strength=2, shift="any"):
    return {"nurse": "a", "wishes": [{"date": on(at), "shift": shift, "strength": strength} for at in dates]}


def test_at_the_cap_wishes_and_pins_can_be_changed_and_withdrawn_which_makes_room(database_url, monkeypatch):
    monkeypatch.setattr(limits, "MOST_AHEAD", {"wishes": 3, "pin": 2})
    ward = OwnDriver(database_url)
    ward.send("ward.configured", **settings_of(policy={"horizon_weeks": 0}))
    full = "data.wishes: the ward would have more than 3 dates with wishes ahead, the limit"
    assert refusal(ward, "wishes.changed", **wishes(-40, 0, 1)) is None
    assert refusal(ward, "wishes.changed", **wishes(2, 3)) == full
    assert refusal(ward, "wishes.changed", **wishes(2)) is None
    assert refusal(ward, "wishes.changed", **wishes(3)) == full
    assert refusal(ward, "wishes.changed", **wishes(0, 1, 2, strength=4)) is None
    assert refusal(ward, "wishes.changed", **wishes(0, 9, strength=0)) is None
    assert refusal(ward, "wishes.changed", **wishes(3)) is None

    def pin(at, shift):
        return refusal(ward, "shift.pinned", nurse="a", date=on(at), shift=shift)

    assert [pin(0, "E"), pin(1, "off")] == [None, None]
    assert pin(2, "E") == "data.date: the ward would have more than 2 pins ahead, the limit"
    assert [pin(0, "N"), pin(1, None), pin(2, "E")] == [None, None, None]
    ward.now += 21 * DAY
    assert pin(3, "E") is None


def test_a_sheet_cannot_pass_a_cap_and_a_ward_that_is_past_one_can_still_withdraw(monkeypatch):
    ward = quiet_ward()
    ward.send("wishes.changed", **wishes(*range(5)))
    monkeypatch.setattr(limits, "MOST_AHEAD", {"wishes": 3, "pin": 2})
    assert refusal(ward, "wishes.changed", **wishes(0, strength=0)) is None
    pins = [event("shift.pinned", ward.now, nurse="a", date=on(at), shift="E") for at in range(3)]
    with pytest.raises(intake.Refused, match="more than 2 pins") as refused:
        intake.Intake(ward.database, lambda: ward.now).take_whole([json.dumps(one).encode() for one in pins])
    assert refused.value.at == 2
    assert refusal(ward, "shift.pinned", nurse="a", date=on(0), shift="E") is None


def test_one_date_takes_only_so_many_wishes():
    ward, many = quiet_ward(), [wishes(0, shift=f"Q{at}")["wishes"][0] for at in range(51)]
    assert refusal(ward, "wishes.changed", nurse="a", wishes=many[:50]) is None
    reason = refusal(ward, "wishes.changed", nurse="a", wishes=many[50:])
    assert reason == "data.wishes: would be more than 50 on one date, the limit"


def test_requests_count_only_while_they_wait(database_url, monkeypatch):
    monkeypatch.setattr(limits, "MOST_REQUESTS_OF_A_NURSE", 2)
    monkeypatch.setattr(limits, "MOST_REQUESTS", 3)
    ward = OwnDriver(database_url)
    ward.send("ward.configured", **settings_of(policy={"horizon_weeks": 0}))
    for nurse in "ab":
        ward.send("nurse.updated", nurse=nurse, contract={"hours": 30})

    def ask(key, name="leave.requested"):
        return refusal(ward, name, absence=key, nurse=key[0], first_day=on(1), last_day=on(2))

    assert [ask("a1"), ask("a2"), ask("a2"), ask("b1")] == [None] * 4
    assert ask("a3") == "data.nurse: would have more than 2 waiting requests, the limit"
    assert ask("b2") == "data.nurse: the ward would have more than 3 waiting requests, the limit"
    assert "2 waiting requests" in refusal(ward, "handover.offered", swap="h", nurse="a", date=on(0))
    assert refusal(ward, "request.closed", request="a1", outcome="withdrawn") is None
    assert [ask("a3"), ask("a3", "leave.booked"), ask("b2")] == [None] * 3
