"""Signing in, with a token or through the identity provider, and signing out."""

import asyncio
import re
import secrets
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Annotated, Any, TypeVar
from urllib.parse import quote, unquote

from fastapi import APIRouter, Depends, HTTPException, Query, Request, Response
from fastapi.concurrency import run_in_threadpool
from fastapi.responses import RedirectResponse
from starlette.datastructures import FormData

from wardrota_domain import N_

from ..._store.sessions import end_session, start_for_person, start_for_token
from ..._telemetry.logs import log
from ..shared.access import (
    COOKIE,
    Backend,
    Served,
    SignedForm,
    Visiting,
    WrongSecret,
    grant_for,
    same_site_form,
    text_fields,
)
from ..shared.pages import page
from ..shared.rates import PROVIDER_STEPS, SIGN_INS, address_of, rates_of
from ..shared.refusals import single_sign_on_link
from .attempt import CALLBACK, Attempt, ProviderAway, SignInRefused
from .claims import Claims, groups_in, mail_address_in, session_from

router = APIRouter(include_in_schema=False)
Answer = TypeVar("Answer")
_ATTEMPT_SECONDS = 15 * 60
_LONGEST_WAIT_SECONDS = 20
_ASK_AGAIN_COOKIE = "wardrota_ask_again"
"""The provider outlasts our session. Without this, the next person at a shared computer would enter as the last."""
_OWN_PAGE = re.compile(r"/(?![/\\]|login)[!-~]{0,500}")
_THREADS = ThreadPoolExecutor(8, "provider")
"""A provider that hangs must not hold the threads of the other routes."""
_AWAY = N_("The hospital's sign-in service is not answering. Please try again shortly.")
_REFUSED = N_("The hospital's sign-in service did not confirm who you are. Try again, or ask your IT department.")
_OUT_OF_DATE = N_("This sign-in took too long, or was begun in another browser. Please sign in again.")


def _set_cookie(backend: Backend, request: Request, response: Response, name: str, value: str, **more: Any) -> None:
    """`Lax`, because a browser sends no `Strict` cookie when it comes back from the provider or from a mail."""
    is_https = request.url.scheme == "https" or (backend.settings.public_url or "").startswith("https:")
    response.set_cookie(name, value, httponly=True, samesite="lax", secure=is_https, **more)


def _attempt_cookie(state: str) -> str:
    """Each attempt has its own, so that two tabs can sign in at once."""
    return f"wardrota_attempt_{state}"


def _end_earlier_session(backend: Backend, request: Request) -> None:
    if COOKIE in request.cookies:
        with backend.database.writing() as connection:
            end_session(connection, request.cookies[COOKIE])


def _enter(backend: Backend, request: Request, secret: str, path: str) -> Response:
    _end_earlier_session(backend, request)
    response = RedirectResponse(path, 303)
    _set_cookie(backend, request, response, COOKIE, secret)
    return response


@router.get("/login")
def sign_in(backend: Served, request: Request, token: str = "") -> Response:
    try:
        grant = grant_for(backend, token)
    except HTTPException as error:
        raise WrongSecret(token, error.status_code, error.detail, error.headers) from None
    rates_of(request).count(SIGN_INS, "token", grant.name)
    with backend.database.writing() as connection:
        secret = start_for_token(connection, token, backend.settings.session_hours)
    return _enter(backend, request, secret, "/")


@router.post("/login")
def sign_in_by_form(backend: Served, request: Request, form: Annotated[FormData, Depends(same_site_form)]) -> Response:
    return sign_in(backend, request, text_fields(form)["token"])


@router.post("/logout")
def sign_out(backend: Served, request: Request, visitor: Visiting, _form: SignedForm) -> Response:
    _end_earlier_session(backend, request)
    response = RedirectResponse("/", 303)
    _set_cookie(backend, request, response, COOKIE, "", max_age=0)
    if visitor.session.subject:
        _ask_again(backend, request, response)
    return response


def _ask_again(backend: Backend, request: Request, response: Response) -> None:
    _set_cookie(backend, request, response, _ASK_AGAIN_COOKIE, "1", max_age=90 * 86_400, path="/login")


async def _with_a_provider(backend: Served, request: Request) -> None:
    if not backend.settings.oidc_issuer:
        raise HTTPException(404)
    rates_of(request).count(PROVIDER_STEPS, address_of(request))


async def _from_the_provider(ask: Callable[[], Answer]) -> Answer:
    try:
        return await asyncio.wait_for(asyncio.get_running_loop().run_in_executor(_THREADS, ask), _LONGEST_WAIT_SECONDS)
    except (ProviderAway, TimeoutError) as error:
        log.warning("the identity provider cannot be used", cause=str(error) or "it is too slow")
        raise HTTPException(503, _AWAY) from None
    except SignInRefused as error:
        raise _refused(str(error)) from None


def _refused(cause: str) -> HTTPException:
    log.warning("a sign-in was refused", cause=cause[:300])
    return HTTPException(403, _REFUSED)


@router.get("/login/sso", dependencies=[Depends(_with_a_provider)])
async def go_to_the_provider(
    backend: Served, request: Request, path: Annotated[str, Query(alias="next")] = "/"
) -> Response:
    """Reached by a link. The pages' policy would not let a form end at another site."""
    from .provider import sign_in_address  # Authlib is loaded only where it is used

    attempt, asks_again = Attempt(secrets.token_urlsafe(32)), _ASK_AGAIN_COOKIE in request.cookies
    address = await _from_the_provider(partial(sign_in_address, backend.settings, attempt, asks_again))
    response = RedirectResponse(address, 303)
    kept = f"{attempt.secret}.{quote(_own_page(path), safe='')}"
    _set_cookie(
        backend, request, response, _attempt_cookie(attempt.state), kept, max_age=_ATTEMPT_SECONDS, path=CALLBACK
    )
    return response


def _own_page(path: str) -> str:
    return path if _OWN_PAGE.fullmatch(path) else "/"


def _admit(backend: Backend, request: Request, claims: Claims, path: str) -> Response:
    settings = backend.settings
    rates_of(request).count(SIGN_INS, "person", str(claims["sub"]))
    with backend.database.writing() as connection:
        session = session_from(connection, settings, claims)
        has_rights = session.grant.wards != [] or bool(session.nurses)
        address = mail_address_in(settings, claims)
        secret = start_for_person(connection, session, settings.session_hours, address) if has_rights else None
    if secret:
        response = _enter(backend, request, secret, path)
        _set_cookie(backend, request, response, _ASK_AGAIN_COOKIE, "", max_age=0, path="/login")
        return response
    groups = groups_in(settings, claims)
    log.info("a person with no rights signed in", claims=sorted(claims), groups=len(groups))
    _end_earlier_session(backend, request)
    response = page("no_rights", 403, name=session.grant.name, groups=groups, link=single_sign_on_link(request))
    _ask_again(backend, request, response)
    return response


@router.get(CALLBACK, dependencies=[Depends(_with_a_provider)])
async def back_from_the_provider(
    backend: Served, request: Request, state: str = "", code: str = "", error: str = "", error_description: str = ""
) -> Response:
    from .provider import verified_claims

    secret, _, path = request.cookies.get(_attempt_cookie(state), "").partition(".")
    attempt = Attempt(secret)
    if error:
        raise _refused(f"{error}: {error_description}")
    if not (secret and code and attempt.state == state):
        raise HTTPException(400, _OUT_OF_DATE)
    claims = await _from_the_provider(partial(verified_claims, backend.settings, attempt, code))
    response = await run_in_threadpool(_admit, backend, request, claims, _own_page(unquote(path)))
    _set_cookie(backend, request, response, _attempt_cookie(state), "", max_age=0, path=CALLBACK)
    return response
