"""Chooses a page's language: the ward's, or else the browser's."""

import re

from fastapi import Request
from fastapi.concurrency import run_in_threadpool
from sqlalchemy import Connection

from wardrota_contracts import is_text
from wardrota_domain import speak

from ..._language.catalogues import language_for
from ..._store.sessions import find_session
from ..._store.tokens import find_grant
from ..._store.wards import WardStore
from .access import COOKIE, Backend, Served


def _ward_in_view(connection: Connection, request: Request) -> str | None:
    """Only for somebody who may see that ward. A nurse's token names her ward itself."""
    if "token" in request.path_params:
        grant = find_grant(connection, request.path_params["token"])
        return grant.wards[0] if grant and grant.nurse and grant.wards else None
    ward: str = request.path_params["ward"]
    session = find_session(connection, request.cookies[COOKIE])
    return ward if session and is_text(ward) and (session.grant.covers(ward) or ward in session.nurses) else None


def _of_the_ward(backend: Backend, request: Request) -> str | None:
    with backend.database.reading() as connection:
        ward = _ward_in_view(connection, request)
        setup = WardStore(connection, ward).settings() if ward else None
    return setup.latest.language if setup else None


async def in_the_visitors_language(request: Request, backend: Served) -> None:
    if "authorization" in request.headers:
        return  # programs are answered in English
    has_ward = "token" in request.path_params or ("ward" in request.path_params and COOKIE in request.cookies)
    of_the_ward = await run_in_threadpool(_of_the_ward, backend, request) if has_ward else None
    of_the_browser = re.findall(r"(?:^|,)\s*([a-z]{2,3})\b", request.headers.get("accept-language", "").lower())
    speak(language_for(of_the_ward, *of_the_browser))
