"""A long plan on the board: how far it has got, and cancelling it."""

import time
from datetime import date
from typing import NamedTuple, get_args

from fastapi import APIRouter, HTTPException, Response
from fastapi.responses import HTMLResponse, RedirectResponse
from sqlalchemy import Connection

from wardrota_contracts import Date
from wardrota_domain import N_, Stage, _, ngettext

from ..._planner.line import cancel
from ..._store import plans
from ..._store.wards import WardStore
from ..shared.access import Served, SignedForm, Visiting, managed, text_fields, ward_settings
from ..shared.pages import fragment

router = APIRouter(include_in_schema=False)
_STAGES: tuple[str, ...] = get_args(Stage)
_DOING = {
    "preparing": N_("Working out what each nurse may work."),
    "searching": N_("Searching for the best roster."),
    "varying": N_("Looking for other options."),
}


class Progress(NamedTuple):
    """What the board says of a long plan."""

    plan: str
    """Tells this plan from a later one of the same period."""
    is_repair: bool
    step: int
    """0 while it waits."""
    words: str
    steps: int = len(_STAGES)


def _waiting(connection: Connection, ward: str) -> str:
    line = plans.wards_in_line(connection)
    if ward not in line:
        return _("It starts when the ward's other period has been planned.")
    if ahead := line.index(ward):
        return ngettext("It waits behind {count} other ward.", "It waits behind {count} other wards.", ahead)
    return _("It is next in line.")


def progress_of(connection: Connection, ward: str, week: date) -> Progress | None:
    plan = plans.plan_of(connection, ward, week)
    if plan is None:
        return None
    name = repr(plan.waiting_since)
    if not (plan.is_under_way and plan.started_at and plan.deadline_at):
        return Progress(name, plan.is_repair, 0, _waiting(connection, ward))
    stage = plan.stage or _STAGES[0]
    most = round(plan.deadline_at - plan.started_at)
    passed = min(max(round(time.time() - plan.started_at), 0), most)
    times = _("It has run for {passed} s, and stops after {most} s at the latest.", passed=passed, most=most)
    return Progress(name, plan.is_repair, _STAGES.index(stage) + 1, f"{_(_DOING[stage])} {times}")


@router.get("/wards/{ward}/{day}/progress")
def progress(backend: Served, visitor: Visiting, ward: str, day: Date) -> Response:
    """What the page polls while the plan lasts, so that the grid need not be drawn again."""
    with backend.database.reading() as connection:
        setup = ward_settings(WardStore(connection, ward), visitor.grant)
        found = progress_of(connection, ward, setup.calendar.holding(day).start)
    return HTMLResponse(fragment("month/progress", progress=found) if found else "")


@router.post("/wards/{ward}/{day}/cancel")
def cancel_plan(backend: Served, visitor: Visiting, ward: str, day: Date, form: SignedForm) -> Response:
    with backend.database.reading() as connection:
        start = managed(WardStore(connection, ward), visitor).calendar.holding(day).start
    try:
        waiting_since = float(text_fields(form)["plan"])
    except ValueError:
        raise HTTPException(422, _("This form is not known.")) from None
    is_cancelled = cancel(backend.database, ward, start, waiting_since, visitor.grant.name)
    return RedirectResponse(f"/wards/{ward}/{start}?done={'plan_cancelled' if is_cancelled else 'plan_over'}", 303)
