"""Empty sheets, the accepted roster as a file, and a nurse's calendar."""

from datetime import date

from fastapi import APIRouter, HTTPException, Response

from wardrota_contracts import Date
from wardrota_domain import N_, DutyFact, _, without_waiting

from ..._runtime.clock import live_clock
from ..._runtime.errors import UserError
from ..._sheets.export import exporting
from ..._sheets.export.calendar import feed
from ..._sheets.preview import Kind
from ..._store.calendar_uids import uids_of
from ..._store.messages import times_configured
from ..._store.wards import WardStore
from .absences import RECENT
from .access import Served, Visiting, her_grant, ward_settings

router = APIRouter()
_NO_ROSTER = {
    "week": N_("This week has no accepted roster."),
    "period": N_("This period has no accepted roster."),
    "month": N_("This month has no accepted roster."),
}


def download(content: bytes, name: str, form: exporting.Form) -> Response:
    headers = {"Content-Disposition": f'attachment; filename="{name}.{form}"'}
    return Response(content, headers=headers, media_type=exporting.MEDIA_TYPES[form])


@router.get("/templates/{kind}.{form}", include_in_schema=False)
def sheet_template(_visitor: Visiting, kind: Kind, form: exporting.Form) -> Response:
    return download(exporting.template(kind, form), kind, form)


@router.get("/wards/{ward}/{day}/roster.{form}", response_class=Response)
def roster_file(backend: Served, visitor: Visiting, ward: str, day: Date, form: exporting.Form) -> Response:
    """The accepted roster, one row a nurse. It takes the same bearer token as the API."""
    with backend.database.reading() as connection:
        store = WardStore(connection, ward)
        settings = ward_settings(store, visitor.grant)
        period = settings.calendar.holding(day)
        facts = store.load(settings, period)
    try:
        return download(exporting.roster(facts, period, form), f"roster-{ward}-{period.start}", form)
    except UserError:
        raise HTTPException(404, _(_NO_ROSTER[period.noun])) from None


@router.get("/calendar/{token}.ics", response_class=Response)
def calendar_feed(backend: Served, token: str) -> Response:
    """One nurse's shifts. Calendars send no headers, so her token, which opens nothing else, is in the address."""
    with backend.database.reading() as connection:
        store, setup, nurse = her_grant(connection, token, "calendar")
        first = live_clock().date() - RECENT
        duties = without_waiting(store.facts_between(DutyFact, first, date.max, nurse))
        configured, uids = times_configured(connection, store.ward), uids_of(connection, store.ward)
        content = feed(setup, nurse, store.records(first), configured, duties, uids)
    return Response(content, media_type="text/calendar")
