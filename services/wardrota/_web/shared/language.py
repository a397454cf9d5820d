"""Chooses a page's language: the ward's, or else the browser's."""

import re

from fastapi import Request
from fastapi.concurrency import run_in_threadpool

from wardrota_contracts import is_text
from wardrota_domain import speak

from ..._language.catalogues import language_for
from ..._store.tokens import find_grant
from ..._store.wards import WardStore
from .access import COOKIE, Backend, Served


def _of_the_ward(backend: Backend, ward: str | None, token: str) -> str | None:
    """Only for somebody who may see that ward. A nurse's token names her ward itself."""
    with backend.database.reading() as connection:
        grant = find_grant(connection, token)
        if grant and grant.nurse and grant.wards:
            ward = grant.wards[0]
        if not (grant and ward and is_text(ward) and grant.covers(ward)):
            return None
        setup = WardStore(connection, ward).settings()
    return setup.latest.language if setup else None


async def in_the_visitors_language(request: Request, backend: Served) -> None:
    if "authorization" in request.headers:
        return  # programs are answered in English
    token = request.path_params.get("token") or request.cookies.get(COOKIE)
    ward = request.path_params.get("ward")
    of_the_ward = await run_in_threadpool(_of_the_ward, backend, ward, token) if token else None
    of_the_browser = re.findall(r"(?:^|,)\s*([a-z]{2,3})\b", request.headers.get("accept-language", "").lower())
    speak(language_for(of_the_ward, *of_the_browser))
