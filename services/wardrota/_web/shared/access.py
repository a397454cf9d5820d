"""Who is asking. Programs send a bearer token; the board keeps it in a cookie and signs its forms with it."""

import hmac
from collections import defaultdict
from collections.abc import Callable
from typing import Annotated, NamedTuple

from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from sqlalchemy import Connection
from starlette.datastructures import FormData

from wardrota_contracts import is_text
from wardrota_domain import DAY, N_, NurseFact, Setup

from ..._intake.intake import Intake
from ..._runtime.clock import live_clock
from ..._sheets.files.tables import MOST_BYTES
from ..._store.database import Database
from ..._store.tokens import Grant, Scope, find_grant
from ..._store.wards import WardStore

COOKIE = "wardrota"
MOST_UPLOAD_BYTES = MOST_BYTES * 4 // 3 + 2**18  # in base64, with its instructions


class Backend(NamedTuple):
    database: Database
    intake: Intake
    readiness: Callable[[], dict[str, bool]]


class Visitor(NamedTuple):
    grant: Grant
    form_key: str

    @property
    def manages(self) -> bool:
        return self.grant.scope == "manage"

    @property
    def source(self) -> str:
        return self.grant.source or f"board/{self.grant.name}"


async def _backend(request: Request) -> Backend:
    backend: Backend = request.app.state.backend
    return backend


Served = Annotated[Backend, Depends(_backend)]


def grant_for(backend: Backend, token: str | None) -> Grant:
    if token:
        with backend.database.reading() as connection:
            grant = find_grant(connection, token)
        if grant and grant.scope in ("read", "manage"):
            return grant
    raise HTTPException(401, N_("This needs a valid token."), {"WWW-Authenticate": "Bearer"})


_Bearer = Annotated[HTTPAuthorizationCredentials | None, Depends(HTTPBearer(auto_error=False))]


def _caller(backend: Served, bearer: _Bearer) -> Grant:
    return grant_for(backend, bearer.credentials if bearer else None)


def _visitor(backend: Served, request: Request, bearer: _Bearer) -> Visitor:
    token = bearer.credentials if bearer else request.cookies.get(COOKIE, "")
    return Visitor(grant_for(backend, token), hmac.new(token.encode(), b"form", "sha256").hexdigest())


Caller = Annotated[Grant, Depends(_caller)]
Visiting = Annotated[Visitor, Depends(_visitor)]


async def body_of(request: Request, most_bytes: int, refusal: str) -> bytes:
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > most_bytes:
            raise HTTPException(413, refusal)
    return bytes(body)


async def same_site_form(request: Request) -> FormData:
    length = request.headers.get("content-length", "")
    if not length.isdecimal() or int(length) > MOST_UPLOAD_BYTES:
        raise HTTPException(413, N_("The file is larger than 10 MB."))
    if request.headers.get("sec-fetch-site", "same-origin") not in ("same-origin", "none"):
        raise HTTPException(403, N_("This form was sent from another site."))
    return await request.form(max_files=1, max_fields=4_000, max_part_size=MOST_UPLOAD_BYTES)


async def _signed_form(request: Request, visitor: Visiting) -> FormData:
    form = await same_site_form(request)
    if not hmac.compare_digest(str(form.get("form_key", "")).encode(), visitor.form_key.encode()):
        raise HTTPException(403, N_("This form is out of date or from another site. Reload the page and try again."))
    return form


SignedForm = Annotated[FormData, Depends(_signed_form)]


def text_fields(form: FormData) -> dict[str, str]:
    return defaultdict(str, {name: value.strip() for name, value in form.items() if isinstance(value, str)})


def her_grant(connection: Connection, token: str, scope: Scope) -> tuple[WardStore, Setup, str]:
    """For a nurse's own address. It ends when she has left."""
    grant = find_grant(connection, token)
    if grant and grant.scope == scope and grant.wards and grant.nurse:
        store = WardStore(connection, grant.wards[0])
        setup, fact = ward_settings(store, grant), store.fact(NurseFact, grant.nurse)
        if fact and fact.span[1] >= setup.calendar.local_date(live_clock()) - DAY:  # her last night ends a date later
            return store, setup, grant.nurse
    raise HTTPException(404, N_("This link does not work any more. Please ask your ward manager for a new one."))


def require_manager(grant: Grant) -> None:
    if grant.scope != "manage":
        raise HTTPException(403, N_("This token may read, but not manage."))


def ward_settings(store: WardStore, grant: Grant) -> Setup:
    """Another ward is answered as one that does not exist."""
    settings = store.settings() if grant.covers(store.ward) and is_text(store.ward) else None
    if settings is None:
        raise HTTPException(404, N_("There is no such ward."))
    return settings


def managed(store: WardStore, visitor: Visitor) -> Setup:
    setup = ward_settings(store, visitor.grant)
    require_manager(visitor.grant)
    return setup
