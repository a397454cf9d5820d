"""The manager's month: its page, its forms, and the check of her changes."""

from datetime import date
from typing import Any
from urllib.parse import urlencode

from fastapi import APIRouter, HTTPException, Response
from fastapi.responses import RedirectResponse

from wardrota_contracts import Date
from wardrota_domain import AbsenceFact, AskedFact, Setup

from ..._hours.leave import leave_warnings
from ..._runtime.clock import live_clock
from ..._sheets.export import exporting
from ..._store.agenda import version_of
from ..._store.wards import WardStore
from ..shared.access import Backend, Served, SignedForm, Visiting, Visitor, require_manager, text_fields, ward_settings
from ..shared.pages import fragment, page
from ..shared.sending import Fields, NotTaken, Told, send
from .actions import ACTIONS, DONE, Posted
from .editing import check, edited_from
from .imports import preview_page
from .month_view import month_from, month_view

router = APIRouter(include_in_schema=False)


def first_shown(store: WardStore, setup: Setup) -> date:
    """The first unfinished period that has anything to show; or else the ward's first, or the next."""
    current, starts_on = setup.calendar.current(live_clock()), setup.latest.period.starts_on
    unplanned = starts_on if starts_on and starts_on >= current.start else current.end
    return next((record.start for record in store.records(current.start)), setup.calendar.holding(unplanned).start)


@router.get("/wards/{ward}")
def ward_home(backend: Served, visitor: Visiting, ward: str, done: str = "") -> Response:
    with backend.database.reading() as connection:
        store = WardStore(connection, ward)
        start = first_shown(store, ward_settings(store, visitor.grant))
    return RedirectResponse(f"/wards/{ward}/{start}" + f"?done={done}" * (done in DONE), 303)


def _month_page(
    backend: Backend, visitor: Visitor, ward: str, day: date, shown: dict[date, int], leave: str = "", **context: Any
) -> Response:
    with backend.database.reading() as connection:
        store = WardStore(connection, ward)
        setup = ward_settings(store, visitor.grant)
        shown = {setup.calendar.holding(day).start: option for day, option in shown.items()}
        context |= month_view(store, setup, day, live_clock(), shown, visitor.manages)
        context["warnings"] = leave_warnings(store, setup, leave, context["today"]) if leave and visitor.manages else []
        status, version = 422 if context.get("faults") else 200, version_of(connection, ward)
        return page("month", status, visitor=visitor, version=version, sheets=exporting.COLUMNS, **context)


@router.get("/wards/{ward}/version")
def ward_version(backend: Served, visitor: Visiting, ward: str) -> int:
    """What the page polls, to learn that it is out of date."""
    with backend.database.reading() as connection:
        ward_settings(WardStore(connection, ward), visitor.grant)
        return version_of(connection, ward)


@router.get("/wards/{ward}/{day}")
def month_page(
    backend: Served,
    visitor: Visiting,
    ward: str,
    day: Date,
    show: int | None = None,
    of: Date | None = None,
    done: str = "",
    undo: str = "",
    leave: str = "",
) -> Response:
    shown = {} if show is None else {of or day: show}
    return _month_page(backend, visitor, ward, day, shown, leave, done=DONE.get(done), did=done, undo=undo)


@router.post("/wards/{ward}/{day}/check")
def check_edits(backend: Served, visitor: Visiting, ward: str, day: Date, form: SignedForm) -> dict[str, Any]:
    require_manager(visitor.grant)
    with backend.database.reading() as connection:
        store, now = WardStore(connection, ward), live_clock()
        setup = ward_settings(store, visitor.grant)
        periods = month_from(setup, day)
        try:
            answer = check(store, setup, periods, edited_from(text_fields(form)["draft"]), now)
        except NotTaken as error:
            raise HTTPException(422, str(error)) from None
    dates = [day for period in periods for day in period.dates]
    return answer | {
        "cover": fragment("cover", cover=answer["cover"], dates=dates, today=setup.calendar.local_date(now))
    }


@router.post("/wards/{ward}/{day}/draft")
def save_draft(backend: Served, visitor: Visiting, ward: str, day: Date, form: SignedForm) -> dict[str, Any]:
    require_manager(visitor.grant)
    with backend.database.reading() as connection:
        store = WardStore(connection, ward)
        setup, names = ward_settings(store, visitor.grant), store.names()
    start = setup.calendar.holding(day).start
    try:
        told = edited_from(text_fields(form)["draft"]).as_draft(setup, start, visitor.grant.name)
        send(backend, ward, visitor.source, [told], names)
    except NotTaken as error:
        raise HTTPException(422, f"The draft is not saved: {error}") from None
    with backend.database.reading() as connection:
        draft = WardStore(connection, ward).record(start).draft
    return {"id": draft and draft.stamp.time.isoformat()}


def _refusal_of_swap(backend: Backend, ward: str, swap: str) -> str | None:
    with backend.database.reading() as connection:
        fact = WardStore(connection, ward).fact(AskedFact, swap)
    return "; ".join(words for _, words in fact.value.causes) if fact and fact.value.state == "refused" else None


def _act(backend: Backend, visitor: Visitor, ward: str, day: date, fields: Fields) -> str:
    """Returns where to go on. Raises `NotTaken`."""
    action, query = (
        fields["action"],
        {"done": "unpin" if fields["action"] == "pin" and not fields["shift"] else fields["action"]},
    )
    with backend.database.reading() as connection:
        store = WardStore(connection, ward)
        setup = ward_settings(store, visitor.grant)
        events: list[Told] = ACTIONS[action](Posted(store, setup, fields, visitor.grant.name))
        names, month = store.names(), month_from(setup, day)
        if action in ("sickness", "leave") and not store.fact(AbsenceFact, events[0].data["absence"]):
            query["undo"] = events[0].data["absence"]
    if action in ("leave", "grant"):
        query["leave"] = events[0].data["absence"]
    send(backend, ward, visitor.source, events, names)
    if action == "swap" and (refusal := _refusal_of_swap(backend, ward, events[0].data["swap"])):
        raise NotTaken(f"that swap cannot be made. {refusal[0].upper()}{refusal[1:]}.")
    if (
        action == "request"
        and not month[0].start <= (asked := date.fromisoformat(events[0].data["week"])) < month[-1].end
    ):
        day = asked
    return f"/wards/{ward}/{day}?{urlencode(query)}"


@router.post("/wards/{ward}/{day}")
def month_action(backend: Served, visitor: Visiting, ward: str, day: Date, form: SignedForm) -> Response:
    require_manager(visitor.grant)
    fields = text_fields(form)
    if fields["action"] == "upload":
        return preview_page(backend, visitor, ward, form, f"/wards/{ward}/{day}")
    if fields["action"] not in ACTIONS:
        raise HTTPException(422, "This form is not known.")
    try:
        return RedirectResponse(_act(backend, visitor, ward, day, fields), 303)
    except NotTaken as error:
        return _month_page(backend, visitor, ward, day, {}, faults=[str(error)], sent=fields, did="", undo="")
