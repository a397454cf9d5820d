"""A nurse's own page. Her link is all that she needs, so it carries her token."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date
from typing import Annotated, Any

from fastapi import APIRouter, Depends, HTTPException, Request, Response
from fastapi.responses import RedirectResponse
from starlette.datastructures import FormData

from wardrota_contracts import Date
from wardrota_domain import DAY, AskedFact

from ..._runtime.clock import live_clock
from ..._store.tokens import calendar_token_of, page_name
from ..._store.wards import WardStore
from ..shared.access import Backend, Served, her_grant, same_site_form, text_fields
from ..shared.ledger_view import ledger_lines
from ..shared.pages import page
from ..shared.sending import NotTaken, date_of, send
from .actions import ACTIONS, DONE, HerForm
from .view import NurseView

router = APIRouter(prefix="/me/{token}", include_in_schema=False)
_SWAP_REACH = 7 * DAY


@contextmanager
def _hers(backend: Backend, token: str) -> Iterator[tuple[WardStore, NurseView]]:
    with backend.database.reading() as connection:
        store, setup, nurse = her_grant(connection, token, "nurse")
        yield store, NurseView(store, setup, nurse, live_clock())


def _page(name: str, token: str, view: NurseView, **context: Any) -> Response:
    return page(
        name, 422 if context.get("faults") else 200, me=view, settings=view.setup, here=f"/me/{token}", **context
    )


def _home(backend: Backend, request: Request, token: str, start: Date | None, **context: Any) -> Response:
    with _hers(backend, token) as (_, view):
        weeks = view.weeks_from(start or view.today)
        context |= {
            "weeks": weeks,
            "hours": list(view.hours_from(start or view.today)),
            "later": weeks[-1][-1].date + DAY,
        }
        return _page(
            "me", token, view, calendar=f"{request.base_url}calendar/{calendar_token_of(token)}.ics", **context
        )


@router.get("")
def home(backend: Served, request: Request, token: str, start: Date | None = None, done: str = "") -> Response:
    return _home(backend, request, token, start, done=DONE.get(done))


@router.get("/{day}")
def day_page(backend: Served, token: str, day: Date) -> Response:
    with _hers(backend, token) as (_, view):
        return _page("me_day", token, view, day=view.day(day), period=view.setup.calendar.holding(day))


@router.get("/{day}/hours")
def hours_page(backend: Served, token: str, day: Date) -> Response:
    with _hers(backend, token) as (store, view):
        period = view.setup.calendar.holding(day)
        if not (statement := view.statement(period)):
            raise HTTPException(404, f"You have no hours in that {period.noun}.")
        has_earlier = bool(store.record(period.shifted(-1).start).accepted)
        lines = ledger_lines(statement, period)
        return _page(
            "me_hours", token, view, period=period, lines=lines, figures=statement.figures, has_earlier=has_earlier
        )


def _swap_page(backend: Backend, token: str, day: date, colleague: str, ticked: list[str], **context: Any) -> Response:
    with _hers(backend, token) as (_, view):
        if colleague not in dict(view.colleagues_on(day)):
            raise HTTPException(404, "There is nothing to swap with that colleague on that date.")
        period = view.setup.calendar.holding(day)
        reach = (day - _SWAP_REACH, day + _SWAP_REACH)  # a date near a period's end can be swapped with one beyond it
        near = [one for one in (period.shifted(-1), period.shifted(1)) if one.start <= reach[1] and reach[0] < one.end]
        both = [
            pair
            for one in sorted([period, *near], key=lambda one: one.start)
            for pair in zip(view.days_in(one, view.nurse), view.days_in(one, colleague), strict=True)
            if one is period or reach[0] <= pair[0].date <= reach[1]
        ]
        pairs = [
            (hers, theirs)
            for hers, theirs in both
            if hers.date >= view.today and hers.shift != theirs.shift and not (hers.is_away or theirs.is_away)
        ]
        return _page("me_swap", token, view, chosen=day, colleague=colleague, pairs=pairs, ticked=ticked, **context)


@router.get("/{day}/swap")
def swap_page(backend: Served, token: str, day: Date, colleague: str) -> Response:
    return _swap_page(backend, token, day, colleague, [str(day)])


def _act(backend: Backend, token: str, form: FormData) -> str:
    fields, dates = text_fields(form), [one for one in form.getlist("dates") if isinstance(one, str)]
    with _hers(backend, token) as (store, view):
        if fields["action"] not in ACTIONS:
            raise HTTPException(422, "This form is not known.")
        told = ACTIONS[fields["action"]](HerForm(store, view, fields, dates))
    send(
        backend,
        store.ward,
        page_name(store.ward, view.nurse),
        [told._replace(is_private=True)],
        {view.nurse: view.name_of(view.nurse)},
    )
    with _hers(backend, token) as (store, view):
        fact = store.fact(AskedFact, told.data.get("swap", ""))
        if fact and fact.value.state in ("refused", "impossible"):
            raise NotTaken(f"that swap cannot be made: {view.why_not(fact.value)}.")
    return fields["action"]


@router.post("")
def act(backend: Served, request: Request, token: str, form: Annotated[FormData, Depends(same_site_form)]) -> Response:
    try:
        return RedirectResponse(f"/me/{token}?done={_act(backend, token, form)}", 303)
    except NotTaken as error:
        fields, faults = text_fields(form), [str(error)]
        with suppress(NotTaken, HTTPException):  # back to where she was, unless that page no longer exists
            ticked = list(map(str, form.getlist("dates")))
            return _swap_page(backend, token, date_of(fields["chosen"]), fields["colleague"], ticked, faults=faults)
        return _home(backend, request, token, None, faults=faults, sent=fields)
