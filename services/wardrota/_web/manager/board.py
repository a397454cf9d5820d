"""The manager's month: its page, its forms, and the check of her changes."""

from datetime import date
from typing import Any
from urllib.parse import urlencode

from fastapi import APIRouter, HTTPException, Response
from fastapi.responses import RedirectResponse

from wardrota_contracts import Date
from wardrota_domain import AbsenceFact, AskedFact, Setup, _, horizon, say_stored, wish_outcomes

from ..._hours.leave import leave_warnings
from ..._runtime.clock import live_clock
from ..._sheets.export import exporting
from ..._store.wards import WardStore
from ..shared.access import (
    Backend,
    Served,
    SignedForm,
    Visiting,
    Visitor,
    managed,
    require_manager,
    text_fields,
    ward_settings,
)
from ..shared.pages import fragment, page
from ..shared.sending import Fields, NotTaken, Told, send
from .actions import ACTIONS, DONE, Posted
from .editing import check, edited_from
from .imports import preview_page
from .month_view import month_from, month_view
from .undoing import as_booked, require_as_booked
from .version import page_version

router = APIRouter(include_in_schema=False)


def first_shown(store: WardStore, setup: Setup) -> date:
    """The first unfinished period that has anything to show; or else the ward's first, or the next."""
    current, starts_on = setup.calendar.current(live_clock()), setup.latest.period.starts_on
    last = horizon(live_clock().date())
    unplanned = starts_on if starts_on and current.start <= starts_on <= last else current.end
    return next((one.start for one in store.records(current.start, last)), setup.calendar.holding(unplanned).start)


@router.get("/wards/{ward}")
def ward_home(backend: Served, visitor: Visiting, ward: str, done: str = "") -> Response:
    with backend.database.reading() as connection:
        store = WardStore(connection, ward)
        start = first_shown(store, ward_settings(store, visitor.grant))
    query = f"?done={done}" if done in DONE else ""
    return RedirectResponse(f"/wards/{ward}/{start}{query}", 303)


def _month_page(
    backend: Backend, visitor: Visitor, ward: str, day: date, shown: dict[date, int], leave: str = "", **context: Any
) -> Response:
    with backend.database.reading() as connection:
        store, now = WardStore(connection, ward), live_clock()
        setup = ward_settings(store, visitor.grant)
        version = page_version(store, setup, now)
        shown = {setup.calendar.holding(day).start: option for day, option in shown.items()}
        context |= month_view(store, setup, day, now, shown, visitor.manages)
        context["warnings"] = leave_warnings(store, setup, leave, context["today"]) if leave and visitor.manages else []
        status = 422 if context.get("faults") else 200
        return page("month", status, visitor=visitor, version=version, sheets=exporting.COLUMNS, **context)


@router.get("/wards/{ward}/version")
def ward_version(backend: Served, visitor: Visiting, ward: str) -> int:
    """What the page polls, to learn that it is out of date."""
    with backend.database.reading() as connection:
        store = WardStore(connection, ward)
        return page_version(store, ward_settings(store, visitor.grant), live_clock())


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
    booked: str = "",
    leave: str = "",
) -> Response:
    shown = {} if show is None else {of or day: show}
    message = _(DONE[done]) if done in DONE else None
    return _month_page(backend, visitor, ward, day, shown, leave, done=message, did=done, undo=undo, booked=booked)


@router.get("/wards/{ward}/{day}/wishes")
def wishes_page(backend: Served, visitor: Visiting, ward: str, day: Date) -> Response:
    """A page of its own, since each reason is found by trying changes to the roster."""
    with backend.database.reading() as connection:
        store = WardStore(connection, ward)
        setup = managed(store, visitor)
        periods = month_from(setup, day)
        loaded = store.load(setup, *periods)
    names = loaded.names(periods[0])
    outcomes = [one for period in periods for one in wish_outcomes(loaded, period, live_clock())]
    outcomes.sort(key=lambda one: (names[one.nurse].casefold(), one.date))
    return page(
        "wishes",
        visitor=visitor,
        settings=setup,
        first=periods[0].start,
        last=periods[-1].last_day,
        names=names,
        is_published=any(loaded.record(period).accepted for period in periods),
        met=[one for one in outcomes if one.is_met],
        unmet=[one for one in outcomes if not one.is_met],
    )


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


def _refusal_of_swap(backend: Backend, ward: str, swap: str) -> str | None:
    with backend.database.reading() as connection:
        fact = WardStore(connection, ward).fact(AskedFact, swap)
    if not fact or fact.value.state != "refused":
        return None
    return "; ".join(say_stored(words) for _rule, words in fact.value.causes)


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
            query |= {"undo": events[0].data["absence"], "booked": as_booked(events[0].data)}
        if action == "cancel":
            require_as_booked(store, fields)
    if events and events[0].name == "leave.booked":
        query["leave"] = events[0].data["absence"]
    send(backend, ward, visitor.source, events, names)
    if action == "swap" and (refusal := _refusal_of_swap(backend, ward, events[0].data["swap"])):
        raise NotTaken(_("that swap cannot be made. {cause}.", cause=refusal[0].upper() + refusal[1:]))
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
        raise HTTPException(422, _("This form is not known."))
    try:
        return RedirectResponse(_act(backend, visitor, ward, day, fields), 303)
    except NotTaken as error:
        return _month_page(
            backend, visitor, ward, day, {}, faults=[str(error)], sent=fields, did="", undo="", booked=""
        )
