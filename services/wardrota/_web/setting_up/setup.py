"""The pages on which a manager keeps her ward's settings and staff, and gives nurses their links."""

from collections import defaultdict
from datetime import date
from typing import Any

import segno
from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import RedirectResponse

from wardrota_domain import Mode, Nurse, NurseFact, Setup, model_of, planning_for

from ..._runtime.clock import live_clock
from ..._store.tokens import calendar_grant, grants, issue_page, page_name, revoke
from ..._store.wards import WardStore
from ..manager.board import first_shown
from ..manager.imports import preview_page
from ..shared.access import (
    Backend,
    Served,
    SignedForm,
    Visiting,
    Visitor,
    managed,
    require_manager,
    text_fields,
)
from ..shared.pages import page
from ..shared.sending import Fields, NotTaken, Told, send
from . import settings_form, staff_form
from .entrance import ZONES

router = APIRouter(prefix="/wards/{ward}", include_in_schema=False)
_DONE = {
    "ward": "The ward is set up. Add its staff, and check its Settings and its Rules.",
    "upload": "The staff list is applied.",
    "nurse": "Her details are saved.",
    "revoke": "Her link and her calendar no longer work.",
    "settings": "The settings are saved.",
}


def has_past_rosters(store: WardStore, today: date) -> bool:
    return min(store.accepted_starts(), default=date.max) <= today


def staff_of(store: WardStore) -> dict[str, Nurse]:
    return {fact.id: Nurse(fact) for fact in store.staff_from(date.min) if isinstance(fact, NurseFact) and fact.terms}


def _capacity(store: WardStore, setup: Setup) -> dict[str, Any]:
    """For the first period that has no roster."""
    period = setup.calendar.holding(first_shown(store, setup))
    while store.record(period.start).accepted:
        period = period.shifted(1)
    planning = planning_for(store.load(setup, period), period.start, live_clock(), Mode())
    return {"period": period, "capacity": planning.capacity() if planning.nurses else []}


def _settings_page(backend: Backend, visitor: Visitor, ward: str, sent: Fields | None, **context: Any) -> Response:
    with backend.database.reading() as connection:
        store = WardStore(connection, ward)
        setup = managed(store, visitor)
        context |= _capacity(store, setup)
    form = sent or settings_form.fields_of(setup.latest)
    rows = {part: sum(name.startswith(part) and name.endswith("/name") for name in form) for part in settings_form.ROWS}
    choices = {"zones": ZONES, "warnings": model_of(context["period"]).warnings(setup)}
    return page(
        "settings", 422 if sent else 200, visitor=visitor, settings=setup, was=form, rows=rows, **choices, **context
    )


@router.get("/settings")
def settings_page(backend: Served, visitor: Visiting, ward: str, done: str = "") -> Response:
    return _settings_page(backend, visitor, ward, None, done=_DONE.get(done))


@router.post("/settings")
def save_settings(backend: Served, visitor: Visiting, ward: str, form: SignedForm) -> Response:
    with backend.database.reading() as connection:
        setup, fields = managed(WardStore(connection, ward), visitor), text_fields(form)
    try:
        send(
            backend, ward, visitor.source, [Told("ward.configured", settings_form.settings_from(fields, setup.latest))]
        )
    except NotTaken as error:
        return _settings_page(backend, visitor, ward, text_fields(form), faults=[str(error)])
    return RedirectResponse(f"/wards/{ward}/settings?done=settings", 303)


def _staff_page(backend: Backend, visitor: Visitor, ward: str, **context: Any) -> Response:
    with backend.database.reading() as connection:
        store = WardStore(connection, ward)
        setup = managed(store, visitor)
        today, staff = setup.calendar.local_date(live_clock()), staff_of(store)
        linked = {grant.nurse for grant in grants(connection) if grant.scope == "nurse" and grant.covers(ward)}
        context |= _capacity(store, setup)
    forms = {key: staff_form.fields_of(one, staff_form.terms_today(one, setup, today)) for key, one in staff.items()}
    for key, nurse in staff.items():
        coming = (one.valid_from for one in nurse.all_terms(bool(setup.latest.shifts))[1:] if one.valid_from)
        forms[key]["changes_on"] = ", ".join(str(day) for day in coming if day > today)
    gone = {key for key, one in staff.items() if not one.employment or one.employment[-1][1] < today}
    in_order = sorted(forms.items(), key=lambda one: (one[0] in gone, (one[1]["name"] or one[0]).casefold()))
    roles = sorted({role for line in setup.latest.cover or () for role in line.roles})
    context |= {"staff": dict(in_order), "gone": gone, "linked": linked, "roles": roles, "blank": defaultdict(str)}
    return page("staff", 422 if context.get("faults") else 200, visitor=visitor, settings=setup, **context)


@router.get("/staff")
def staff_page(backend: Served, visitor: Visiting, ward: str, done: str = "", edit: str = "") -> Response:
    return _staff_page(backend, visitor, ward, done=_DONE.get(done), editing=edit)


def _save_nurse(backend: Backend, visitor: Visitor, ward: str, fields: Fields) -> None:
    with backend.database.reading() as connection:
        store = WardStore(connection, ward)
        setup, staff = managed(store, visitor), staff_of(store)
        today = setup.calendar.local_date(live_clock())
        has_past = has_past_rosters(store, today)
    key = fields["editing"] if fields["editing"] in staff else staff_form.new_id(fields, staff)
    send(backend, ward, visitor.source, staff_form.events_for(fields, setup, key, staff.get(key), today, has_past))


def _links_page(backend: Backend, visitor: Visitor, request: Request, ward: str, nurse: str) -> Response:
    """For one nurse, or else for all who have none. Only hashes are kept, so a link can be shown just once."""
    with backend.database.writing() as connection:
        store = WardStore(connection, ward)
        setup, names, issued = managed(store, visitor), store.names(), {grant.name for grant in grants(connection)}
        present = [fact.key for fact in store.staff_from(setup.calendar.local_date(live_clock()))]
        chosen = [key for key in present if key == nurse or (not nurse and page_name(ward, key) not in issued)]
        links = {names.get(key, key): f"{request.base_url}me/{issue_page(connection, ward, key)}" for key in chosen}
    cards = [(name, link, segno.make(link, error="m").svg_data_uri(scale=4)) for name, link in sorted(links.items())]
    is_local = request.url.hostname in ("127.0.0.1", "localhost", "::1")
    return page("links", visitor=visitor, settings=setup, cards=cards, is_local=is_local)


def _revoke(backend: Backend, visitor: Visitor, ward: str, nurse: str) -> None:
    with backend.database.writing() as connection:
        store = WardStore(connection, ward)
        managed(store, visitor)
        for name in (page_name(ward, nurse), calendar_grant(ward, nurse).name) if store.fact(NurseFact, nurse) else ():
            revoke(connection, name)


@router.post("/staff")
def staff_action(backend: Served, visitor: Visiting, request: Request, ward: str, form: SignedForm) -> Response:
    require_manager(visitor.grant)
    fields = text_fields(form)
    match fields["action"]:
        case "upload":
            return preview_page(backend, visitor, ward, form, f"/wards/{ward}/staff")
        case "link":
            return _links_page(backend, visitor, request, ward, fields["nurse"])
        case "revoke":
            _revoke(backend, visitor, ward, fields["nurse"])
        case "nurse":
            try:
                _save_nurse(backend, visitor, ward, fields)
            except NotTaken as error:
                return _staff_page(backend, visitor, ward, faults=[str(error)], sent=fields, editing=fields["editing"])
        case _:
            raise HTTPException(422, "This form is not known.")
    return RedirectResponse(f"/wards/{ward}/staff?done={fields['action']}", 303)
