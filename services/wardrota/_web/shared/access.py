"""Who is asking. Programs send a bearer token; a browser has a session's cookie, which also signs its forms."""

import hmac
from collections import defaultdict
from collections.abc import Callable, Mapping
from typing import Annotated, NamedTuple

from fastapi import Depends, HTTPException, Request
from fastapi.security import HTTPAuthorizationCredentials, HTTPBearer
from sqlalchemy import Connection
from starlette.datastructures import FormData

from wardrota_contracts import is_text
from wardrota_domain import DAY, N_, NurseFact, Setup

from ..._intake.intake import Intake
from ..._runtime.clock import live_clock
from ..._runtime.settings import Settings
from ..._sheets.files.tables import MOST_BYTES
from ..._store.database import Database
from ..._store.sessions import Session, find_session
from ..._store.tokens import Grant, Scope, find_grant
from ..._store.wards import WardStore
from .recent_tokens import RecentTokens

COOKIE = "wardrota"
MOST_UPLOAD_BYTES = MOST_BYTES * 4 // 3 + 2**18  # in base64, with its instructions


class Backend(NamedTuple):
    database: Database
    intake: Intake
    readiness: Callable[[], dict[str, bool]]
    settings: Settings = Settings.model_construct()


class WrongSecret(HTTPException):
    """Refuses a link or a sign-in that does not work, and counts towards the rate of wrong guesses."""

    def __init__(self, secret: str, status: int, detail: str, headers: Mapping[str, str] | None = None) -> None:
        super().__init__(status, detail, headers)
        self.secret = secret


class Visitor(NamedTuple):
    """Whoever asks for a page."""

    grant: Grant
    """Her rights for this request, as `_for_request` gives them."""
    form_key: str
    session: Session
    """All her rights, whichever ward the request is about."""

    @property
    def manages(self) -> bool:
        return self.grant.scope == "manage"

    @property
    def source(self) -> str:
        return self.grant.source or f"board/{self.grant.name}"

    def scope_on(self, ward: str) -> Scope | None:
        return self.session.grant.scope_on(ward)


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
        if grant and grant.scope == "metrics":
            raise HTTPException(403, N_("This token is for metrics alone."))
    raise _no_token()


def _no_token() -> HTTPException:
    return HTTPException(401, N_("This needs a valid token."), {"WWW-Authenticate": "Bearer"})


def _for_request(grant: Grant, request: Request) -> Grant:
    """Gives a grant with several scopes one scope, so that a route need only ask for `scope` and `covers`.

    That is its scope on the ward in the address. With no ward there, a request that reads covers all its wards, and
    one that writes, such as an event, covers those that it manages.
    """
    if "ward" in request.path_params:
        is_as_manager = request.path_params["ward"] in grant.managed
    else:
        is_as_manager = request.method not in ("GET", "HEAD")
    return grant.as_manager() if is_as_manager else grant


_Bearer = Annotated[HTTPAuthorizationCredentials | None, Depends(HTTPBearer(auto_error=False))]


def _caller(backend: Served, request: Request, bearer: _Bearer) -> Grant:
    return _for_request(grant_for(backend, bearer.credentials if bearer else None), request)


def _visitor_with(secret: str, session: Session, request: Request) -> Visitor:
    form_key = hmac.new(secret.encode(errors="replace"), b"form", "sha256").hexdigest()
    return Visitor(_for_request(session.grant, request), form_key, session)


def visitor_in_session(backend: Backend, request: Request) -> Visitor:
    if secret := request.cookies.get(COOKIE):
        with backend.database.reading() as connection:
            if session := find_session(connection, secret):
                return _visitor_with(secret, session, request)
    raise _no_token()


def _visitor(backend: Served, request: Request, bearer: _Bearer) -> Visitor:
    if bearer:
        return _visitor_with(bearer.credentials, Session(grant_for(backend, bearer.credentials), {}), request)
    return visitor_in_session(backend, request)


async def _metrics_caller(request: Request, bearer: _Bearer) -> Grant:
    """It answers while the database is away or frozen, if this process has verified the token recently."""
    recent: RecentTokens = request.app.state.recent_tokens
    grant = await recent.grant_for(bearer.credentials) if bearer else None
    if grant is None or grant.scope not in ("read", "manage", "metrics"):
        raise _no_token()
    if grant.wards is not None:
        raise HTTPException(403, "Metrics need a token for metrics, or for all wards.")
    return grant


MetricsCaller = Annotated[Grant, Depends(_metrics_caller)]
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


def require_form_key(form: FormData, visitor: Visitor) -> None:
    if not hmac.compare_digest(str(form.get("form_key", "")).encode(), visitor.form_key.encode()):
        raise HTTPException(403, N_("This form is out of date or from another site. Reload the page and try again."))


async def _signed_form(request: Request, visitor: Visiting) -> FormData:
    form = await same_site_form(request)
    require_form_key(form, visitor)
    return form


SignedForm = Annotated[FormData, Depends(_signed_form)]


def text_fields(form: FormData) -> dict[str, str]:
    return defaultdict(str, {name: value.strip() for name, value in form.items() if isinstance(value, str)})


def public_address(backend: Backend, request: Request) -> str:
    """The one that the operator has given, or else the one at which this page was opened."""
    return (backend.settings.public_url or str(request.base_url)).rstrip("/")


def her_ward(connection: Connection, ward: str, nurse: str) -> tuple[WardStore, Setup, str] | None:
    """None once she has left."""
    store = WardStore(connection, ward)
    setup, fact = store.settings(), store.fact(NurseFact, nurse)
    if setup and fact and fact.span[1] >= setup.calendar.local_date(live_clock()) - DAY:  # her last night ends later
        return store, setup, nurse
    return None


def her_grant(connection: Connection, token: str, scope: Scope) -> tuple[WardStore, Setup, str]:
    """For a nurse's own address. It ends when she has left."""
    grant = find_grant(connection, token)
    found = None
    if grant and grant.scope == scope and grant.wards and grant.nurse:
        found = her_ward(connection, grant.wards[0], grant.nurse)
    if found:
        return found
    raise WrongSecret(token, 404, N_("This link does not work any more. Please ask your ward manager for a new one."))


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
