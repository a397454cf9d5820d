"""A refusal is a page for a person, in her language, and JSON in English for a program."""

import re
from collections.abc import Mapping
from urllib.parse import urlencode

from fastapi import Request, Response
from fastapi.responses import JSONResponse

from wardrota_domain import N_, Language, speaking, spoken

from ..._language.catalogues import language_for
from .access import Backend, Served
from .language import in_the_visitors_language
from .pages import page

_FOR_PEOPLE = {
    "Not Found": N_("There is no such page."),
    "Method Not Allowed": N_("This address cannot be opened in that way."),
    "This token may read, but not manage.": N_("Only a manager of the ward may do this."),
}


async def keep_the_language(request: Request, backend: Served) -> None:
    """Chooses the page's language, and keeps it for a refusal, which may be written outside the page's task."""
    await in_the_visitors_language(request, backend)
    request.state.language = spoken()


def _language_of(request: Request) -> Language:
    if chosen := getattr(request.state, "language", None):
        assert isinstance(chosen, Language)
        return chosen
    if "authorization" in request.headers:
        return language_for()
    accepted = request.headers.get("accept-language", "").lower()
    return language_for(*re.findall(r"(?:^|,)\s*([a-z]{2,3})\b", accepted))


def single_sign_on_link(request: Request) -> str | None:
    """It leads back to this page. It begins at the public address, where the way back must find its cookie."""
    backend: Backend = request.app.state.backend
    if not backend.settings.oidc_issuer:
        return None
    link, path = f"{backend.settings.public_url}/login/sso", request.url.path
    if request.method != "GET" or path == "/" or path.startswith(("/login", "/me/", "/calendar/")):
        return link
    return f"{link}?{urlencode({'next': f'{path}?{request.url.query}'.rstrip('?')})}"


def refusal(
    request: Request, status: int, message: str, headers: Mapping[str, str] | None = None, plainly: str | None = None
) -> Response:
    """`message` is translated if the catalogue has it. A person is told `plainly` instead, where that is given."""
    wants_page = "text/html" in request.headers.get("accept", "")
    is_own_script = request.headers.get("sec-fetch-site") == "same-origin" and hasattr(request.state, "language")
    if not wants_page and (not is_own_script or "authorization" in request.headers):
        return JSONResponse({"detail": message}, status, headers)
    with speaking(_language_of(request)):
        # Not through `_`, since a message may quote braces.
        words = spoken().translations.gettext(plainly or _FOR_PEOPLE.get(message, message))
        if not wants_page:
            return JSONResponse({"detail": words}, status, headers)
        context = {
            "asks_token": status == 401,
            "is_hers": request.url.path.startswith("/me/"),
            "is_signing_in": request.url.path.startswith("/login"),
            "single_sign_on": single_sign_on_link(request),
        }
        return page("refusal", status, headers, message=words, **context)
