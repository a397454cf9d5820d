"""The HTTP API."""

import json
from contextlib import suppress
from datetime import date, datetime
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response
from pydantic import BaseModel
from sqlalchemy import select

from wardrota_contracts import (
    CONTENT_TYPE,
    MAX_BYTES,
    AnyBank,
    AnyProposed,
    AnySurplus,
    Date,
    EventRef,
    InvalidEvent,
    parse_staffing_event,
)
from wardrota_domain import Calendar, Mode, PeriodRecord, lines_of, lists_of, planning_for, proposal_id

from ..._audit import trail
from ..._hours.reporting import Report, report_of
from ..._intake.binary_mode import structured_from_http
from ..._intake.intake import Status
from ..._runtime.clock import live_clock
from ..._store import chain
from ..._store.sessions import PERSON_SOURCE
from ..._store.tables import audit
from ..._store.wards import WardStore, configured_wards, find_proposal
from ..._telemetry import metrics
from ..shared.access import Caller, Served, body_of, require_manager, ward_settings
from ..shared.gaps import gaps_of, openings_of, requests_of

router = APIRouter(prefix="/api/v1")


class Answer(BaseModel):
    status: Status
    event: EventRef | None
    reason: str | None


class Page(BaseModel):
    events: list[dict[str, Any]]
    next: int
    """Pass this as `after` to get what follows."""


class WardName(BaseModel):
    ward: str
    name: str | None


class Roster(BaseModel):
    proposal: str
    option: int
    accepted_at: datetime
    shifts: dict[str, str] | dict[str, list[str | None]]


class WeekState(BaseModel):
    week: date
    """The first date of the week, or of the period of a ward with its own shifts."""
    last_day: date
    proposal: AnyProposed | None
    """The latest."""
    is_pending: bool
    """Whether the latest proposal waits for a decision."""
    waiting: list[AnyProposed]
    """All that wait for one: a planned proposal, and any swaps."""
    roster: Roster | None
    publication: int
    bank: list[AnyBank]
    surplus: list[AnySurplus]


class OpenShift(BaseModel):
    opening: str
    date: date
    shift: str
    grade: int | None
    role: str | None
    roles: list[str]
    count: int
    offered_to: list[str]


class SwapState(BaseModel):
    swap: str
    nurse: str
    colleague: str
    dates: list[date]
    state: Literal["offered", "waiting", "accepted", "refused", "declined", "withdrawn"]
    """An offered swap waits for the colleague, and a waiting one for the manager."""


async def _message(request: Request, grant: Caller) -> bytes:
    require_manager(grant)
    return await body_of(request, MAX_BYTES, "message: is larger than the limit of 1 MiB")


@router.post(
    "/events",
    status_code=202,
    responses={422: {"model": Answer, "description": "Rejected"}},
    openapi_extra={
        "requestBody": {
            "required": True,
            "content": {CONTENT_TYPE: {"schema": {"$ref": "#/components/schemas/StaffingEvent"}}},
        }
    },
)
def send_event(
    backend: Served, grant: Caller, body: Annotated[bytes, Depends(_message)], request: Request, response: Response
) -> Answer:
    """Take one staffing event, as from the exchange. It is stored before the answer is sent."""
    try:
        body = structured_from_http(body, request.headers.get("content-type"), request.headers.raw)
    except InvalidEvent as error:
        metrics.REJECTIONS.inc()
        response.status_code = 422
        return Answer(status="rejected", event=None, reason=error.reason)
    try:
        event = parse_staffing_event(body)
        ward, source = event.data.ward, event.source
    except InvalidEvent as error:
        ward, source = error.ward or "", error.event.source if error.event else ""
    if source and grant.source not in (None, source):
        raise HTTPException(403, "source: this token is bound to another.")
    if source.startswith(PERSON_SOURCE):
        raise HTTPException(403, f"source: {PERSON_SOURCE} is kept for people who have signed in.")
    if ward and not grant.covers(ward):
        raise HTTPException(403, "This token is not for that ward.")
    receipt = backend.intake.take(body, request.headers.get("traceparent"))
    if receipt.status == "rejected":
        response.status_code = 422
    elif receipt.status == "stored" and not receipt.reason:
        receipt = receipt._replace(reason=backend.intake.warnings_of(event.data))
    return Answer(**receipt._asdict())


@router.get("/events")
def published_events(
    backend: Served,
    grant: Caller,
    after: Annotated[int | None, Query(ge=0, lt=2**63)] = None,
    after_id: Annotated[str | None, Query(pattern=r"^[\w-]+$")] = None,
) -> Page:
    """Published events, a page at a time, after a place or an event's id. Else, the present place."""
    theirs = [trail.IS_PUBLISHED, *([] if grant.wards is None else [audit.c.ward.in_(grant.wards)])]
    with backend.database.reading() as connection:
        last = chain.head(connection)[0]
        if (
            after_id
            and (after := connection.scalar(select(audit.c.seq).where(audit.c.event_id == after_id, *theirs))) is None
        ):
            raise HTTPException(404, "after_id: there is no such event; after a restore, start again from after=0.")
    page = Page(events=[], next=last)
    if after is not None:
        for record in trail.read(backend.database, audit.c.seq <= last, *theirs, after=after):
            with suppress(ValueError):
                page.events.append(json.loads(record.body))
            if len(page.events) == 100:
                return Page(events=page.events, next=record.seq)
    return page


@router.get("/wards")
def wards(backend: Served, grant: Caller) -> list[WardName]:
    """The wards that this token may see."""
    with backend.database.reading() as connection:
        return [
            WardName(ward=one.ward, name=one.name) for one in configured_wards(connection) if grant.covers(one.ward)
        ]


def _state(store: WardStore, calendar: Calendar, record: PeriodRecord) -> WeekState:
    revisions = {record.last_revision, *(one.revision for one in record.waiting)} - {0}
    found = {one: find_proposal(store.connection, proposal_id(store.ward, record.start, one)) for one in revisions}
    latest = found.get(record.last_revision)
    accepted, period = record.accepted, calendar.holding(record.start)
    return WeekState(
        week=record.start,
        last_day=period.last_day,
        proposal=latest.data if latest else None,
        is_pending=any(one.revision == record.last_revision for one in record.waiting),
        waiting=[stored.data for one in record.waiting if (stored := found[one.revision])],
        roster=Roster(
            proposal=accepted.proposal,
            option=accepted.option,
            accepted_at=accepted.at,
            shifts=(lists_of if period.traits.event_version == 2 else lines_of)(accepted.shifts),
        )
        if accepted
        else None,
        publication=record.publication,
        bank=record.bank,
        surplus=record.surplus,
    )


@router.get("/wards/{ward}/weeks")
def unfinished_weeks(backend: Served, grant: Caller, ward: str) -> list[WeekState]:
    """The proposal and the accepted roster of every week that has not ended: all that a late subscriber needs."""
    with backend.database.reading() as connection:
        store = WardStore(connection, ward)
        calendar = ward_settings(store, grant).calendar
        records = store.records(calendar.current(live_clock()).start)
        return [_state(store, calendar, record) for record in records if calendar.starts_period(record.start)]


@router.get("/wards/{ward}/weeks/{day}")
def week(backend: Served, grant: Caller, ward: str, day: Date) -> WeekState:
    """The proposal and the accepted roster of the week that holds this date."""
    with backend.database.reading() as connection:
        store = WardStore(connection, ward)
        calendar = ward_settings(store, grant).calendar
        return _state(store, calendar, store.record(calendar.holding(day).start))


@router.get("/wards/{ward}/weeks/{day}/gaps")
def gaps(backend: Served, grant: Caller, ward: str, day: Date) -> list[AnyBank]:
    """What the accepted roster lacks at this moment, each gap with its ranked candidates."""
    with backend.database.reading() as connection:
        store = WardStore(connection, ward)
        setup = ward_settings(store, grant)
        facts = store.load(setup, setup.calendar.holding(day))
    return list(gaps_of(planning_for(facts, day, live_clock(), Mode())))


@router.get("/wards/{ward}/weeks/{day}/report")
def report(backend: Served, grant: Caller, ward: str, day: Date) -> Report:
    """The hours of the period that holds this date. It tells sickness from leave, so it needs the scope `manage`."""
    with backend.database.reading() as connection:
        store = WardStore(connection, ward)
        ward_settings(store, grant)
        require_manager(grant)
        return report_of(store, day, live_clock())


@router.get("/wards/{ward}/open-shifts")
def open_shifts(backend: Served, grant: Caller, ward: str) -> list[OpenShift]:
    """The open shifts that have places left, and have not begun."""
    with backend.database.reading() as connection:
        store = WardStore(connection, ward)
        found = openings_of(store, ward_settings(store, grant), live_clock())
    return [OpenShift(opening=one.id, **dict(one)) for one in found]


@router.get("/wards/{ward}/swaps")
def swaps(backend: Served, grant: Caller, ward: str) -> list[SwapState]:
    """Each swap whose last date has not passed."""
    with backend.database.reading() as connection:
        store = WardStore(connection, ward)
        found = requests_of(store, ward_settings(store, grant).calendar.local_date(live_clock()))
    return [SwapState(swap=one.id, **dict(one)) for one in found if one.kind == "swap"]
