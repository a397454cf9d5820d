"""The pages on which a manager keeps her ward's settings and staff, and gives nurses their links."""

from collections import defaultdict
from datetime import date
from typing import Any
from urllib.parse import urlsplit

import segno
from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import RedirectResponse

from wardrota_domain import N_, Mode, Nurse, NurseFact, Setup, _, model_of, ngettext, planning_for

from ..._language.catalogues import language_names
from ..._notifier.failures import failed_notices
from ..._notifier.links import can_send_mail, send_links
from ..._runtime.clock import live_clock
from ..._store.sessions import end_sessions_of_nurse, signed_in_nurses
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
    public_address,
    require_manager,
    text_fields,
)
from ..shared.pages import page
from ..shared.sending import Fields, NotTaken, Told, send
from . import settings_form, staff_form
from .calendar_names import calendar_names
from .clashes import form_context, status_of
from .entrance import ZONES
from .merging import SAVING, SHOWN, Merged, merge

router = APIRouter(prefix="/wards/{ward}", include_in_schema=False)
_DONE = {
    "ward": N_("The ward is set up. Add its staff, and check its Settings and its Rules."),
    "upload": N_("The staff list is applied."),
    "nurse": N_("Her details are saved."),
    "revoke": N_("Her link and her calendar no longer work."),
    "settings": N_("The settings are saved."),
}


def _say_done(done: str, count: int = 0) -> str | None:
    if done == "send" and count > 0:
        return ngettext("{count} link is on its way.", "{count} links are on their way.", count)
    return _(_DONE[done]) if done in _DONE else None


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


def _settings_page(
    backend: Backend, visitor: Visitor, ward: str, setup: Setup, merged: Merged | None, **context: Any
) -> Response:
    with backend.database.reading() as connection:
        context |= _capacity(WardStore(connection, ward), setup)
    stored = settings_form.fields_of(setup.latest)
    form = merged.fields if merged else stored
    context |= form_context(stored, merged) | calendar_names()
    context["rows"] = {
        part: sum(name.startswith(part) and name.endswith("/name") for name in form)
        for part in settings_form.LAYOUT.lists
    }
    languages = dict(language_names())
    if setup.latest.language:  # an event may name one for which there is no translation yet
        languages.setdefault(setup.latest.language, setup.latest.language)
    context |= {"zones": ZONES, "languages": languages, "warnings": model_of(context["period"]).warnings(setup)}
    return page("settings", status_of(merged), visitor=visitor, settings=setup, was=form, **context)


def _setup(backend: Backend, visitor: Visitor, ward: str) -> Setup:
    with backend.database.reading() as connection:
        return managed(WardStore(connection, ward), visitor)


@router.get("/settings")
def settings_page(backend: Served, visitor: Visiting, ward: str, done: str = "") -> Response:
    return _settings_page(backend, visitor, ward, _setup(backend, visitor, ward), None, done=_say_done(done))


@router.post("/settings")
def save_settings(backend: Served, visitor: Visiting, ward: str, form: SignedForm) -> Response:
    faults = []
    with SAVING:
        setup = _setup(backend, visitor, ward)
        merged = merge(text_fields(form), settings_form.fields_of(setup.latest), settings_form.LAYOUT)
        try:
            if not merged.clashes:
                told = Told("ward.configured", settings_form.settings_from(merged.fields, setup.latest))
                send(backend, ward, visitor.source, [told], labels=settings_form.labels_of(merged.fields, setup.latest))
                return RedirectResponse(f"/wards/{ward}/settings?done=settings", 303)
        except NotTaken as error:
            faults.append(str(error))
    return _settings_page(backend, visitor, ward, setup, merged, faults=faults)


def _staff_page(
    backend: Backend,
    visitor: Visitor,
    ward: str,
    editing: str = "",
    merged: Merged | None = None,
    stored: Fields | None = None,
    **context: Any,
) -> Response:
    """A form that comes back brings what was `stored` when it was merged."""
    with backend.database.reading() as connection:
        store = WardStore(connection, ward)
        setup = managed(store, visitor)
        today, staff, contacts = setup.calendar.local_date(live_clock()), staff_of(store), store.contacts()
        theirs = [grant for grant in grants(connection) if grant.nurse and grant.covers(ward)]
        linked = {grant.nurse for grant in theirs if grant.scope == "nurse"}
        context["revocable"] = {grant.nurse for grant in theirs} | signed_in_nurses(connection, ward)
        context |= _capacity(store, setup) | {"failures": failed_notices(connection, ward)}
    forms = {key: staff_form.page_fields(nurse, contacts.get(key), setup, today) for key, nurse in staff.items()}
    if stored is None:
        stored = forms.get(editing, defaultdict(str))
    context |= form_context(stored, merged) | {"was": merged.fields if merged else stored, "editing": editing}
    context["changes_on"], context["last_days"] = {}, {}
    for key, nurse in staff.items():
        coming = (one.valid_from for one in nurse.all_terms(bool(setup.latest.shifts))[1:] if one.valid_from)
        context["changes_on"][key] = [day for day in coming if day > today]
        if forms[key].get("last_day"):
            context["last_days"][key] = nurse.employment[-1][1]
    gone = {key for key, one in staff.items() if not one.employment or one.employment[-1][1] < today}
    in_order = sorted(forms.items(), key=lambda one: (one[0] in gone, one[1].get("name", one[0]).casefold()))
    roles = sorted({role for line in setup.latest.cover or () for role in line.roles})
    context |= {"staff": dict(in_order), "gone": gone, "linked": linked, "roles": roles, "is_back": bool(merged)}
    status = status_of(merged) if merged or not context.get("faults") else 422
    return page("staff", status, visitor=visitor, settings=setup, can_send_mail=can_send_mail(), **context)


@router.get("/staff")
def staff_page(
    backend: Served, visitor: Visiting, ward: str, done: str = "", edit: str = "", count: int = 0
) -> Response:
    return _staff_page(backend, visitor, ward, edit, done=_say_done(done, count))


def _save_nurse(backend: Backend, visitor: Visitor, ward: str, sent: Fields) -> Response:
    editing, faults = sent["editing"], []
    with SAVING:
        with backend.database.reading() as connection:
            store = WardStore(connection, ward)
            setup, staff, contacts = managed(store, visitor), staff_of(store), store.contacts()
            today = setup.calendar.local_date(live_clock())
            has_past = has_past_rosters(store, today)
        nurse = staff.get(editing)
        if sent.get(SHOWN) and not nurse:  # she has been erased, and must not come back by an old page
            raise HTTPException(404, _("This ward has no such nurse."))
        stored = staff_form.page_fields(nurse, contacts.get(editing), setup, today) if nurse else {}
        merged = merge(sent, stored, staff_form.LAYOUT)
        try:
            if not merged.clashes:
                form = merged.fields
                key = editing if nurse else staff_form.new_id(form, staff)
                events = staff_form.events_for(form, setup, key, nurse, today, has_past)
                events = staff_form.only_changes(events, form, stored, setup, key)
                send(backend, ward, visitor.source, events, labels=staff_form.labels_of(form))
                return RedirectResponse(f"/wards/{ward}/staff?done=nurse", 303)
        except NotTaken as error:
            faults.append(str(error))
    return _staff_page(backend, visitor, ward, editing, merged, stored, faults=faults)


def _send_links(backend: Backend, visitor: Visitor, request: Request, ward: str, nurse: str) -> Response:
    """To one nurse, or else to all who have a mail address."""
    with backend.database.writing() as connection:
        managed(WardStore(connection, ward), visitor)
        address = public_address(backend, request)
        reached = send_links(connection, ward, address, [nurse] if nurse else None) if can_send_mail() else None
    if reached:
        return RedirectResponse(f"/wards/{ward}/staff?done=send&count={len(reached)}", 303)
    if reached is None:
        return _staff_page(backend, visitor, ward, faults=[_("your operator has not set up a mail server.")])
    return _staff_page(backend, visitor, ward, faults=[_("a link can be sent only to a nurse with a mail address.")])


def _links_page(backend: Backend, visitor: Visitor, request: Request, ward: str, nurse: str) -> Response:
    """For one nurse, or else for all who have none. Only hashes are kept, so a link can be shown just once."""
    address = public_address(backend, request)
    with backend.database.writing() as connection:
        store = WardStore(connection, ward)
        setup, names, issued = managed(store, visitor), store.names(), {grant.name for grant in grants(connection)}
        present = [fact.key for fact in store.staff_from(setup.calendar.local_date(live_clock()))]
        chosen = [key for key in present if key == nurse or (not nurse and page_name(ward, key) not in issued)]
        links = {names.get(key, key): f"{address}/me/{issue_page(connection, ward, key)}" for key in chosen}
    cards = [(name, link, segno.make(link, error="m").svg_data_uri(scale=4)) for name, link in sorted(links.items())]
    is_local = urlsplit(address).hostname in ("127.0.0.1", "localhost", "::1")
    return page("links", visitor=visitor, settings=setup, cards=cards, is_local=is_local)


def _revoke(backend: Backend, visitor: Visitor, ward: str, nurse: str) -> None:
    with backend.database.writing() as connection:
        store = WardStore(connection, ward)
        managed(store, visitor)
        if store.fact(NurseFact, nurse):
            revoke(connection, page_name(ward, nurse))
            revoke(connection, calendar_grant(ward, nurse).name)
            end_sessions_of_nurse(connection, ward, nurse)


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
        case "send":
            return _send_links(backend, visitor, request, ward, fields["nurse"])
        case "nurse":
            return _save_nurse(backend, visitor, ward, fields)
        case _:
            raise HTTPException(422, _("This form is not known."))
    return RedirectResponse(f"/wards/{ward}/staff?done={fields['action']}", 303)
