"""A nurse's own page. Her link is all that she needs, so it carries her token."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date
from typing import Annotated, Any

from fastapi import APIRouter, Depends, HTTPException, Request, Response
from fastapi.responses import PlainTextResponse, RedirectResponse
from starlette.datastructures import FormData

from wardrota_contracts import Date
from wardrota_domain import DAY, N_, AskedFact, _

from ..._runtime.clock import live_clock
from ..._store.tokens import calendar_token_of, page_name
from ..shared.access import Backend, Served, her_grant, same_site_form, text_fields
from ..shared.ledger_view import ledger_lines
from ..shared.pages import page
from ..shared.sending import Fields, NotTaken, date_of, send
from ..shared.wishing import say_shift_name
from .actions import ACTIONS, DONE, HerForm, is_so_already
from .news import HerNews
from .partners import SWAP_REACH, can_be_taken, partners_on
from .sickness import sickness_from, sicknesses_of, taken_by
from .view import Day, NurseView
from .wishes import Wishing

router = APIRouter(prefix="/me/{token}", include_in_schema=False)
_NO_HOURS = {
    "week": N_("You have no hours in that week."),
    "period": N_("You have no hours in that period."),
    "month": N_("You have no hours in that month."),
}


@contextmanager
def _hers(backend: Backend, token: str) -> Iterator[NurseView]:
    with backend.database.reading() as connection:
        store, setup, nurse = her_grant(connection, token, "nurse")
        yield NurseView(store, setup, nurse, live_clock())


def _page(name: str, token: str, view: NurseView, **context: Any) -> Response:
    return page(
        name, 422 if context.get("faults") else 200, me=view, settings=view.setup, here=f"/me/{token}", **context
    )


def _home(backend: Backend, request: Request, token: str, start: Date | None, **context: Any) -> Response:
    with _hers(backend, token) as view:
        first, wishing = start or view.today, Wishing(view)
        weeks = view.weeks_from(first)
        context |= {
            "weeks": weeks,
            "hours": list(view.hours_from(first)),
            "later": weeks[-1][-1].date + DAY,
            "news": HerNews(view),
            "wishing": wishing,
            "outcomes": wishing.outcomes(view.periods_shown(first)),
            "sicknesses": sicknesses_of(view),
            "calendar": f"{request.base_url}calendar/{calendar_token_of(token)}.ics",
        }
        return _page("me", token, view, **context)


@router.get("")
def home(backend: Served, request: Request, token: str, start: Date | None = None, done: str = "") -> Response:
    return _home(backend, request, token, start, done=_(DONE[done]) if done in DONE else None)


@router.get("/version")
def version(backend: Served, token: str) -> Response:
    """What her page polls, to learn that it is out of date."""
    with _hers(backend, token) as view:
        return PlainTextResponse(HerNews(view).version)


def _day_page(backend: Backend, token: str, day: date, **context: Any) -> Response:
    with _hers(backend, token) as view:
        hers, calendar = view.day(day), view.setup.calendar
        has_begun = calendar.moment(day, hers.shift.start) <= view.now if hers.shift else day < view.today
        may_swap = hers.has_roster and not hers.is_away and not has_begun
        context |= {
            "period": calendar.holding(day),
            "news": HerNews(view),
            "wishing": Wishing(view),
            "may_swap": may_swap,
            "can_be_taken": may_swap and hers.shift and can_be_taken(view, day),
            "partners": partners_on(view, day) if may_swap else [],
        }
        return _page("me_day", token, view, day=hers, shift_name=say_shift_name, **context)


@router.get("/{day}")
def day_page(backend: Served, token: str, day: Date) -> Response:
    return _day_page(backend, token, day)


@router.get("/{day}/ward")
def ward_page(backend: Served, token: str, day: Date) -> Response:
    with _hers(backend, token) as view:
        period = view.setup.calendar.holding(day)
        # As a wall does, it holds the current roster and those to come.
        has_ended = period.last_day < view.today - DAY
        rows = [] if has_ended else view.wall(period)
        context = {"period": period, "rows": rows, "has_ended": has_ended, "shift_name": say_shift_name}
        return _page("me_ward", token, view, **context)


@router.get("/{day}/hours")
def hours_page(backend: Served, token: str, day: Date) -> Response:
    with _hers(backend, token) as view:
        period = view.setup.calendar.holding(day)
        if not (statement := view.statement(period)):
            raise HTTPException(404, _(_NO_HOURS[period.noun]))
        has_earlier = bool(view.store.record(period.shifted(-1).start).accepted)
        lines = ledger_lines(statement, period)
        return _page(
            "me_hours", token, view, period=period, lines=lines, figures=statement.figures, has_earlier=has_earlier
        )


def _is_ahead(view: NurseView, hers: Day, theirs: Day) -> bool:
    starts = (view.setup.calendar.begins(one.date, one.shift.code) for one in (hers, theirs) if one.shift)
    return all(start > view.now for start in starts)


def _swap_page(backend: Backend, token: str, day: date, colleague: str, ticked: list[str], **context: Any) -> Response:
    with _hers(backend, token) as view:
        if day < view.today or colleague not in dict(view.colleagues_on(day)):
            raise HTTPException(404, _("There is nothing to swap with that colleague on that date."))
        period = view.setup.calendar.holding(day)
        reach = (day - SWAP_REACH, day + SWAP_REACH)  # a date near a period's end can be swapped with one beyond it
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
            if _is_ahead(view, hers, theirs) and hers.shift != theirs.shift and not (hers.is_away or theirs.is_away)
        ]
        return _page("me_swap", token, view, chosen=day, colleague=colleague, pairs=pairs, ticked=ticked, **context)


@router.get("/{day}/swap")
def swap_page(backend: Served, token: str, day: Date, colleague: str, also: Date | None = None) -> Response:
    return _swap_page(backend, token, day, colleague, [str(one) for one in (day, also) if one])


def _sickness_page(backend: Backend, token: str, fields: Fields) -> Response:
    with _hers(backend, token) as view:
        sickness = sickness_from(view, fields)
        return _page("me_sick", token, view, sickness=sickness, taken=taken_by(view, sickness))


def _act(backend: Backend, token: str, fields: Fields, dates: list[str]) -> None:
    with _hers(backend, token) as view:
        if fields["action"] not in ACTIONS:
            raise HTTPException(422, _("This form is not known."))
        if is_so_already(HerForm(view, fields, dates)):
            return
        told = ACTIONS[fields["action"]](HerForm(view, fields, dates))
    ward, names = view.store.ward, {view.nurse: view.name_of(view.nurse)}
    try:
        send(backend, ward, page_name(ward, view.nurse), [told._replace(is_private=True)], names)
    except NotTaken:
        with _hers(backend, token) as view:
            if is_so_already(HerForm(view, fields, dates)):  # two taps came at once, and the other was first
                return
        if told.name == "handover.taken":  # the reason may be about the colleague who gives it away
            raise NotTaken(_("you can no longer take that shift.")) from None
        raise
    with _hers(backend, token) as view:
        fact = view.store.fact(AskedFact, told.data.get("swap", ""))
        if fact and fact.value.state in ("refused", "impossible"):
            raise NotTaken(_("that swap cannot be made: {why}.", why=view.why_not(fact.value)))


@router.post("")
def act(backend: Served, request: Request, token: str, form: Annotated[FormData, Depends(same_site_form)]) -> Response:
    fields, dates = text_fields(form), [one for one in form.getlist("dates") if isinstance(one, str)]
    try:
        if fields["action"] == "check_sick":  # posted, so that no address tells who is sick when
            return _sickness_page(backend, token, fields)
        _act(backend, token, fields, dates)
    except NotTaken as error:
        faults = [str(error)]
        with suppress(NotTaken, HTTPException):  # back to where she was, unless that page no longer exists
            if fields["action"] in ("wish", "give"):
                return _day_page(backend, token, date_of(fields["date"]), faults=faults, sent=fields)
            return _swap_page(backend, token, date_of(fields["chosen"]), fields["colleague"], dates, faults=faults)
        return _home(backend, request, token, None, faults=faults, sent=fields)
    return RedirectResponse(f"/me/{token}?done={fields['action']}", 303)
