"""A nurse's own pages, which are served under each of `entry.PREFIXES`."""

from contextlib import suppress
from datetime import date
from typing import Annotated, Any

from fastapi import APIRouter, Depends, HTTPException, Response
from fastapi.responses import PlainTextResponse, RedirectResponse
from starlette.datastructures import FormData

from wardrota_contracts import Date
from wardrota_domain import DAY, N_, AskedFact, _

from ..._store.tokens import calendar_grant, calendar_token_of, issue, page_name
from ..shared.access import public_address, require_form_key, same_site_form, text_fields
from ..shared.ledger_view import ledger_lines
from ..shared.pages import page
from ..shared.rates import NURSES_FORMS, rates_of
from ..shared.sending import Fields, NotTaken, date_of, send
from ..shared.wishing import say_shift_name
from .actions import ACTIONS, DONE, HerForm, is_so_already
from .entry import Entering, Entry
from .news import HerNews
from .partners import SWAP_REACH, can_be_taken, partners_on
from .sickness import sickness_from, sicknesses_of, taken_by
from .view import Day, NurseView
from .wishes import Wishing

router = APIRouter(include_in_schema=False)
_NO_HOURS = {
    "week": N_("You have no hours in that week."),
    "period": N_("You have no hours in that period."),
    "month": N_("You have no hours in that month."),
}


def _page(name: str, entry: Entry, view: NurseView, **context: Any) -> Response:
    status = 422 if context.get("faults") else 200
    return page(name, status, me=view, settings=view.setup, here=entry.here, visitor=entry.visitor, **context)


def _calendar_address(entry: Entry, token: str) -> str:
    return f"{public_address(entry.backend, entry.request)}/calendar/{token}.ics"


def _home(entry: Entry, start: Date | None, **context: Any) -> Response:
    with entry.view() as view:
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
            "calendar": None if entry.visitor else _calendar_address(entry, calendar_token_of(entry.token)),
        }
        return _page("me", entry, view, **context)


@router.get("")
def home(entry: Entering, start: Date | None = None, done: str = "") -> Response:
    return _home(entry, start, done=_(DONE[done]) if done in DONE else None)


@router.get("/version")
def version(entry: Entering) -> Response:
    """What her page polls, to learn that it is out of date."""
    with entry.view() as view:
        return PlainTextResponse(HerNews(view).version)


def _day_page(entry: Entry, day: date, **context: Any) -> Response:
    with entry.view() as view:
        hers, calendar = view.day(day), view.setup.calendar
        has_begun = calendar.begins(day, hers.shift.code) <= view.now if hers.shift else day < view.today
        may_swap = hers.has_roster and not hers.is_away and not has_begun
        context |= {
            "period": calendar.holding(day),
            "news": HerNews(view),
            "wishing": Wishing(view),
            "may_swap": may_swap,
            "can_be_taken": may_swap and hers.shift and can_be_taken(view, day),
            "partners": partners_on(view, day) if may_swap else [],
        }
        return _page("me_day", entry, view, day=hers, shift_name=say_shift_name, **context)


@router.get("/{day}")
def day_page(entry: Entering, day: Date) -> Response:
    return _day_page(entry, day)


@router.get("/{day}/ward")
def ward_page(entry: Entering, day: Date) -> Response:
    with entry.view() as view:
        period = view.setup.calendar.holding(day)
        # As a wall does, it holds the current roster and those to come.
        has_ended = period.last_day < view.today - DAY
        rows = [] if has_ended else view.wall(period)
        context = {"period": period, "rows": rows, "has_ended": has_ended, "shift_name": say_shift_name}
        return _page("me_ward", entry, view, **context)


@router.get("/{day}/hours")
def hours_page(entry: Entering, day: Date) -> Response:
    with entry.view() as view:
        period = view.setup.calendar.holding(day)
        if not (statement := view.statement(period)):
            raise HTTPException(404, _(_NO_HOURS[period.noun]))
        has_earlier = bool(view.store.record(period.shifted(-1).start).accepted)
        lines = ledger_lines(statement, period)
        return _page(
            "me_hours", entry, view, period=period, lines=lines, figures=statement.figures, has_earlier=has_earlier
        )


def _is_ahead(view: NurseView, hers: Day, theirs: Day) -> bool:
    starts = (view.setup.calendar.begins(one.date, one.shift.code) for one in (hers, theirs) if one.shift)
    return all(start > view.now for start in starts)


def _swap_page(entry: Entry, day: date, colleague: str, ticked: list[str], **context: Any) -> Response:
    with entry.view() as view:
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
        return _page("me_swap", entry, view, chosen=day, colleague=colleague, pairs=pairs, ticked=ticked, **context)


@router.get("/{day}/swap")
def swap_page(entry: Entering, day: Date, colleague: str, also: Date | None = None) -> Response:
    return _swap_page(entry, day, colleague, [str(one) for one in (day, also) if one])


def _sickness_page(entry: Entry, fields: Fields) -> Response:
    with entry.view() as view:
        sickness = sickness_from(view, fields)
        return _page("me_sick", entry, view, sickness=sickness, taken=taken_by(view, sickness))


def _calendar_page(entry: Entry) -> Response:
    """Signed in, she has no link from which her calendar's address could follow, so she makes one."""
    with entry.backend.database.writing() as connection:
        store, _setup, nurse = entry.nurse(connection)
        token = issue(connection, calendar_grant(store.ward, nurse))
    with entry.view() as view:
        return _page("me_calendar", entry, view, calendar=_calendar_address(entry, token))


def _act(entry: Entry, fields: Fields, dates: list[str]) -> None:
    with entry.view() as view:
        if fields["action"] not in ACTIONS:
            raise HTTPException(422, _("This form is not known."))
        if is_so_already(HerForm(view, fields, dates)):
            return
        told = ACTIONS[fields["action"]](HerForm(view, fields, dates))
    ward, names = view.store.ward, {view.nurse: view.name_of(view.nurse)}
    try:
        send(entry.backend, ward, page_name(ward, view.nurse), [told._replace(is_private=True)], names)
    except NotTaken:
        with entry.view() as view:
            if is_so_already(HerForm(view, fields, dates)):  # two taps came at once, and the other was first
                return
        if told.name == "handover.taken":  # the reason may be about the colleague who gives it away
            raise NotTaken(_("you can no longer take that shift.")) from None
        raise
    with entry.view() as view:
        fact = view.store.fact(AskedFact, told.data.get("swap", ""))
        if fact and fact.value.state in ("refused", "impossible"):
            raise NotTaken(_("that swap cannot be made: {why}.", why=view.why_not(fact.value)))


@router.post("")
def act(entry: Entering, form: Annotated[FormData, Depends(same_site_form)]) -> Response:
    fields, dates = text_fields(form), [one for one in form.getlist("dates") if isinstance(one, str)]
    if entry.visitor:
        require_form_key(form, entry.visitor)
    with entry.backend.database.reading() as connection:
        store, _setup, nurse = entry.nurse(connection)
    rates_of(entry.request).count(NURSES_FORMS, store.ward, nurse)
    if entry.visitor and fields["action"] == "calendar":
        return _calendar_page(entry)
    try:
        if fields["action"] == "check_sick":  # posted, so that no address tells who is sick when
            return _sickness_page(entry, fields)
        _act(entry, fields, dates)
    except NotTaken as error:
        faults = [str(error)]
        with suppress(NotTaken, HTTPException):  # back to where she was, unless that page no longer exists
            if fields["action"] in ("wish", "give"):
                return _day_page(entry, date_of(fields["date"]), faults=faults, sent=fields)
            return _swap_page(entry, date_of(fields["chosen"]), fields["colleague"], dates, faults=faults)
        return _home(entry, None, faults=faults, sent=fields)
    return RedirectResponse(f"{entry.here}?done={fields['action']}", 303)
