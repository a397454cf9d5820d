"""Signing in and out, the list of wards, and setting up a new one."""

from collections import defaultdict
from typing import Annotated, Any
from zoneinfo import available_timezones

from fastapi import APIRouter, Depends, HTTPException, Request, Response
from fastapi.responses import RedirectResponse
from starlette.datastructures import FormData

from wardrota_contracts import is_text
from wardrota_domain import WEEKDAYS

from .._intake.new_events import event_body
from .._store.wards import WardStore, configured_wards
from .access import COOKIE, Backend, Served, SignedForm, Visiting, Visitor, grant_for, require_manager, same_site_form
from .actions import ACTIONS, in_plain_words
from .pages import page

router = APIRouter(include_in_schema=False)


def text_fields(form: FormData) -> dict[str, str]:
    return defaultdict(str, {name: value.strip() for name, value in form.items() if isinstance(value, str)})


def act(backend: Backend, visitor: Visitor, ward: str, fields: dict[str, str]) -> str | None:
    """Send a form's event. Return why it was rejected, if it was."""
    name, data_of = ACTIONS[fields["action"]]
    fields["by"] = visitor.grant.name
    receipt = backend.intake.take(event_body(name, {"ward": ward, **data_of(fields)}, f"board/{visitor.grant.name}"))
    return in_plain_words(receipt.reason or "") if receipt.status == "rejected" else None


@router.get("/login")
def sign_in(backend: Served, request: Request, token: str = "") -> Response:
    grant_for(backend, token)
    response = RedirectResponse("/", 303)
    response.set_cookie(COOKIE, token, httponly=True, samesite="lax", secure=request.url.scheme == "https")
    return response


@router.post("/login")
def sign_in_by_form(backend: Served, request: Request, form: Annotated[FormData, Depends(same_site_form)]) -> Response:
    return sign_in(backend, request, text_fields(form)["token"])


@router.post("/logout")
def sign_out(_: SignedForm) -> Response:
    response = RedirectResponse("/", 303)
    response.delete_cookie(COOKIE)
    return response


def _wards_page(backend: Backend, visitor: Visitor, status: int = 200, **context: Any) -> Response:
    with backend.database.reading() as connection:
        wards = [one for one in configured_wards(connection) if visitor.grant.covers(one.ward)]
    may_add = visitor.manages and (visitor.grant.wards is None or len(wards) < len(set(visitor.grant.wards)))
    zones = sorted(available_timezones() - {"localtime"})
    return page(
        "wards", status, visitor=visitor, wards=wards, may_add=may_add, zones=zones, weekdays=WEEKDAYS, **context
    )


@router.get("/")
def wards(backend: Served, visitor: Visiting) -> Response:
    return _wards_page(backend, visitor)


@router.post("/")
def set_up_ward(backend: Served, visitor: Visiting, form: SignedForm) -> Response:
    require_manager(visitor.grant)
    fields = text_fields(form)
    fields["action"], ward = "ward", fields["ward"]
    if not visitor.grant.covers(ward):
        raise HTTPException(403, "Your token is not for that ward.")
    with backend.database.reading() as connection:
        exists = is_text(ward) and WardStore(connection, ward).settings() is not None
    fault = "there is already a ward with this id." if exists else None
    if ward in (".", ".."):  # a browser would take it as a step in the address
        fault = "the ward's id needs a letter or a digit."
    if fault := fault or act(backend, visitor, ward, fields):
        return _wards_page(backend, visitor, 422, faults=[fault], sent=fields)
    return RedirectResponse(f"/wards/{ward}?done=ward", 303)
