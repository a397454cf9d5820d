"""The list of wards, and setting up a new one."""

import re
from itertools import chain, count
from typing import Any
from zoneinfo import available_timezones

from fastapi import APIRouter, HTTPException, Response
from fastapi.responses import RedirectResponse

from wardrota_domain import DAY, _

from ..._runtime.clock import live_clock
from ..._sheets.words import words_in
from ..._store.wards import configured_wards
from ..shared.access import (
    Backend,
    Served,
    SignedForm,
    Visiting,
    Visitor,
    her_ward,
    require_manager,
    text_fields,
)
from ..shared.pages import page
from ..shared.sending import Fields, NotTaken, Told, date_of, send
from .starters import STARTERS, starter, starter_presets

router = APIRouter(include_in_schema=False)
ZONES = sorted(available_timezones() - {"localtime"})


def _wards_page(backend: Backend, visitor: Visitor, status: int = 200, **context: Any) -> Response:
    with backend.database.reading() as connection:
        configured = configured_wards(connection)
    wards = [one for one in configured if visitor.scope_on(one.ward)]
    context["own_wards"] = [one for one in configured if one.ward in visitor.session.nurses]
    manager, taken = visitor.grant.as_manager(), {one.ward for one in configured}
    may_add = manager.scope == "manage" and (manager.wards is None or not taken.issuperset(manager.wards))
    today = live_clock().date()
    choices = {
        "zones": ZONES,
        "starters": {name: _(words) for name, words in STARTERS.items()},
        "presets": starter_presets(),
        "monday": today + DAY * (7 - today.weekday()),
    }
    return page("wards", status, visitor=visitor, wards=wards, may_add=may_add, **choices, **context)


@router.get("/")
def wards(backend: Served, visitor: Visiting) -> Response:
    if visitor.grant.wards == [] and len(visitor.session.nurses) == 1:
        ((ward, nurse),) = visitor.session.nurses.items()
        with backend.database.reading() as connection:
            if her_ward(connection, ward, nurse):  # else she stays here, where she can sign out
                return RedirectResponse(f"/my/{ward}", 303)
    return _wards_page(backend, visitor)


def _new_id(visitor: Visitor, fields: Fields, taken: set[str]) -> str:
    if fields["ward"] in taken:
        raise NotTaken(_("there is already a ward with this id."))
    if fields["ward"] in (".", ".."):  # a browser would take it as a step in the address
        raise NotTaken(_("the ward's id needs a letter or a digit."))
    stem = re.sub("[^a-z0-9-]", "", "-".join(words_in(fields["name"]))).strip("-")[:50] or "ward"
    made = chain([stem], (f"{stem}-{number}" for number in count(2)))
    return fields["ward"] or next((one for one in visitor.grant.wards or made if one not in taken), stem)


def new_ward_id(backend: Backend, visitor: Visitor, fields: Fields) -> str:
    """The one in the field `ward`, or else the next that her token allows, or else one made from `name`."""
    if fields["ward"] and not visitor.grant.covers(fields["ward"]):
        raise HTTPException(403, _("Your token is not for that ward."))
    with backend.database.reading() as connection:
        taken = {one.ward for one in configured_wards(connection)}
    ward = _new_id(visitor, fields, taken)
    if ward in taken or not visitor.grant.covers(ward):
        raise NotTaken(_("your token allows no further ward."))
    return ward


@router.post("/")
def set_up_ward(backend: Served, visitor: Visiting, form: SignedForm) -> Response:
    require_manager(visitor.grant)
    fields = text_fields(form)
    try:
        ward, first_day = new_ward_id(backend, visitor, fields), date_of(fields["first_day"])
        named = {"name": fields["name"] or None, "timezone": fields["timezone"]}
        send(
            backend,
            ward,
            visitor.source,
            [Told("ward.configured", named | starter(fields["starter"], first_day, fields["preset"]))],
            labels={"period": _("First day of the first roster")},
        )
    except NotTaken as error:
        return _wards_page(backend, visitor, 422, faults=[str(error)], sent=fields)
    return RedirectResponse(f"/wards/{ward}/staff?done=ward", 303)
