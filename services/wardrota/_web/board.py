"""The ward board: one week's page, its forms, and its downloads."""

from datetime import date, timedelta
from typing import Any

from fastapi import APIRouter, HTTPException, Request, Response
from fastapi.responses import RedirectResponse
from starlette.datastructures import FormData

from wardrota_contracts import Date, is_text
from wardrota_domain import AbsenceFact

from .._runtime.clock import live_clock
from .._runtime.errors import UserError
from .._sheets import exporting
from .._sheets.calendar import feed
from .._sheets.preview import Kind
from .._store.agenda import version_of
from .._store.tokens import calendar_grant, find_grant, issue
from .._store.wards import WardStore
from .access import Backend, Served, SignedForm, Visiting, Visitor, require_manager, ward_settings
from .actions import ACTIONS, DONE
from .entrance import act, text_fields
from .imports import upload
from .pages import page
from .week_view import week_view

router = APIRouter(include_in_schema=False)
downloads = APIRouter()
RECENT = timedelta(weeks=13)


@router.get("/wards/{ward}")
def ward_home(backend: Served, visitor: Visiting, ward: str, done: str = "") -> Response:
    """Opens the first unfinished week that has anything to show, or else next week."""
    with backend.database.reading() as connection:
        store = WardStore(connection, ward)
        current = ward_settings(store, visitor.grant).calendar.current(live_clock())
        start = next((record.start for record in store.records(current.start)), current.shifted(1).start)
    return RedirectResponse(f"/wards/{ward}/{start}" + f"?done={done}" * (done in DONE), 303)


def _week_page(
    backend: Backend, visitor: Visitor, ward: str, day: date, shown: int | None = None, **context: Any
) -> Response:
    with backend.database.reading() as connection:
        store = WardStore(connection, ward)
        view = week_view(store, ward_settings(store, visitor.grant), day, live_clock(), shown, visitor.manages)
        version = version_of(connection, ward)
    return page(
        "week",
        422 if context.get("faults") else 200,
        visitor=visitor,
        version=version,
        sheets=exporting.COLUMNS,
        **view,
        **context,
    )


@router.get("/wards/{ward}/version")
def ward_version(backend: Served, visitor: Visiting, ward: str) -> int:
    """What the page polls, to learn that it is out of date."""
    with backend.database.reading() as connection:
        ward_settings(WardStore(connection, ward), visitor.grant)
        return version_of(connection, ward)


@router.get("/wards/{ward}/{day}")
def week_page(
    backend: Served, visitor: Visiting, ward: str, day: Date, show: int | None = None, done: str = ""
) -> Response:
    return _week_page(backend, visitor, ward, day, show, done=DONE.get(done))


def _preview_page(backend: Backend, visitor: Visitor, here: str, ward: str, form: FormData) -> Response:
    shown = upload(backend, visitor, ward, form)
    if shown["preview"].is_applied:
        return RedirectResponse(f"{here}?done=upload", 303)
    faults = shown["preview"].faults
    return page("preview", 422 if faults else 200, visitor=visitor, here=here, faults=faults, **shown)


def _same_absence(store: WardStore, fields: dict[str, str]) -> str:
    """The id of an absence that says just what the form does, so that reporting it again adds none."""
    told = fields["kind"] or "sickness", fields["first_day"], fields["last_day"]
    halves = bool(fields["from_noon"]), bool(fields["until_noon"])
    for fact in store.facts_from(live_clock().date() - RECENT, fields["nurse"]) if is_text(fields["nurse"]) else []:
        known = fact.latest.value if isinstance(fact, AbsenceFact) else None
        if known and told == (known.kind, str(known.first_day), str(known.last_day or "")) and halves == known[-2:]:
            return fact.key
    return ""


def _calendar_link(backend: Backend, request: Request, ward: str, nurse: str) -> dict[str, Any]:
    with backend.database.writing() as connection:
        if not nurse.isprintable() or not WardStore(connection, ward).find({("nurse", nurse)}):
            return {"faults": ["choose a nurse."]}
        token = issue(connection, calendar_grant(ward, nurse))
    done = f"This is the private calendar link of nurse {nurse}. It is shown only now, and replaces any earlier one."
    return {"done": done, "notes": [f"{request.base_url}calendar/{token}.ics"]}


@router.post("/wards/{ward}/{day}")
def week_action(
    backend: Served, visitor: Visiting, request: Request, ward: str, day: Date, form: SignedForm
) -> Response:
    require_manager(visitor.grant)
    fields = text_fields(form)
    with backend.database.reading() as connection:
        store = WardStore(connection, ward)
        ward_settings(store, visitor.grant)
        if fields["action"] in ("sickness", "leave") and not fields["absence"]:
            fields["absence"] = _same_absence(store, fields)
    if fields["action"] == "upload":
        return _preview_page(backend, visitor, f"/wards/{ward}/{day}", ward, form)
    if fields["action"] == "calendar":
        outcome = _calendar_link(backend, request, ward, fields["nurse"])
    elif fields["action"] not in ACTIONS.keys() - {"ward"}:
        raise HTTPException(422, "This form is not known.")
    elif fault := act(backend, visitor, ward, fields):
        outcome = {"faults": [fault]}
    else:
        target = date.fromisoformat(fields["week"]) if fields["action"] == "request" else day
        done = "unpin" if fields["action"] == "pin" and not fields["shift"] else fields["action"]
        return RedirectResponse(f"/wards/{ward}/{target}?done={done}", 303)
    return _week_page(backend, visitor, ward, day, sent=fields if "faults" in outcome else {}, **outcome)


def _download(content: bytes, name: str, form: exporting.Form) -> Response:
    headers = {"Content-Disposition": f'attachment; filename="{name}.{form}"'}
    return Response(content, headers=headers, media_type=exporting.MEDIA_TYPES[form])


@router.get("/templates/{kind}.{form}")
def sheet_template(_: Visiting, kind: Kind, form: exporting.Form) -> Response:
    return _download(exporting.template(kind, form), kind, form)


@downloads.get("/wards/{ward}/{day}/roster.{form}", response_class=Response)
def roster_file(backend: Served, visitor: Visiting, ward: str, day: Date, form: exporting.Form) -> Response:
    """The accepted roster, one row a nurse. It takes the same bearer token as the API."""
    with backend.database.reading() as connection:
        store = WardStore(connection, ward)
        settings = ward_settings(store, visitor.grant)
        period = settings.calendar.holding(day)
        facts = store.load(settings, period)
    try:
        return _download(exporting.roster(facts, period, form), f"roster-{ward}-{period.start}", form)
    except UserError:
        raise HTTPException(404, f"This {period.noun} has no accepted roster.") from None


@downloads.get("/calendar/{token}.ics", response_class=Response)
def calendar_feed(backend: Served, token: str) -> Response:
    """One nurse's shifts. Calendars send no headers, so her token, which opens nothing else, is in the address."""
    with backend.database.reading() as connection:
        grant = find_grant(connection, token)
        if not grant or not grant.nurse or not grant.wards:
            raise HTTPException(404, "There is no such calendar.")
        store = WardStore(connection, grant.wards[0])
        content = feed(ward_settings(store, grant), grant.nurse, store.records(live_clock().date() - RECENT))
    return Response(content, media_type="text/calendar")
