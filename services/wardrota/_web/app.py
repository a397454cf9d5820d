"""The web application."""

from collections.abc import Awaitable, Callable
from importlib.metadata import version
from importlib.resources import files
from typing import Any

from fastapi import Depends, FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from starlette.exceptions import HTTPException

from wardrota_contracts import staffing_components
from wardrota_domain import N_

from .._hours.reporting import NoReport
from .._store.database import is_outage
from .._telemetry.logs import log
from .api import operations, routes
from .api.description import as_it_answers
from .manager import board, drafts, hours_page, imports, overview, progress
from .nurse import entry
from .nurse import page as nurse_page
from .setting_up import entrance, rules_page, setup, signing_in, starting
from .shared import downloads
from .shared.access import Backend, Visiting, WrongSecret
from .shared.horizon import within_horizon
from .shared.rates import Rates, address_of, rates_of
from .shared.recent_tokens import RecentTokens
from .shared.refusals import keep_the_language, refusal

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src data:; base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "no-referrer",
    "Cache-Control": "no-store",
}
_STATIC = {
    file.name: "text/css" if file.name.endswith(".css") else "text/javascript"
    for file in (files("wardrota._web") / "static").iterdir()
}
_BAD_DATE = N_("The date in this address must be one such as 2027-01-13.")
_BAD_ADDRESS = N_("This address is incomplete or mistyped. Go back, and follow the link again.")
_FOR_PEOPLE = progress, imports, signing_in, entrance, overview, starting, setup, rules_page, hours_page, drafts, board


def create_app(backend: Backend, with_board: bool = True) -> FastAPI:
    app = FastAPI(
        title="Wardrota", version=version("wardrota"), openapi_url=None, dependencies=[Depends(within_horizon)]
    )
    app.state.backend = backend
    app.state.rates = Rates()
    app.state.recent_tokens = RecentTokens(backend.database)
    app.include_router(operations.router)
    if with_board:
        app.include_router(routes.router)
        for part in _FOR_PEOPLE:
            app.include_router(part.router, dependencies=[Depends(keep_the_language)])
        for prefix in entry.PREFIXES:
            app.include_router(nurse_page.router, prefix=prefix, dependencies=[Depends(keep_the_language)])
        app.include_router(downloads.router)

    @app.get("/openapi.json", include_in_schema=False)
    def description(_: Visiting) -> dict[str, Any]:
        described = app.openapi()
        described["components"]["schemas"] |= (
            staffing_components() | imports.import_components()
        )  # read by their routes
        return as_it_answers(described)

    @app.get("/static/{name}", include_in_schema=False)
    def static(name: str) -> Response:
        """The same for everyone, and needed by the page that asks for a token."""
        if name not in _STATIC:
            raise HTTPException(404)
        return Response((files("wardrota._web") / "static" / name).read_bytes(), media_type=_STATIC[name])

    @app.exception_handler(HTTPException)
    def refused(request: Request, error: HTTPException) -> Response:
        return refusal(request, error.status_code, error.detail, error.headers)

    @app.exception_handler(WrongSecret)
    def guessed(request: Request, error: WrongSecret) -> Response:
        try:
            rates_of(request).count_wrong_guess(address_of(request), error.secret)
        except HTTPException as too_many:
            return refused(request, too_many)
        return refused(request, error)

    @app.exception_handler(NoReport)
    def unreported(request: Request, error: NoReport) -> Response:
        return refusal(request, 404, f"There is no report: {error}.", plainly=hours_page.NO_REPORT)

    @app.exception_handler(RequestValidationError)
    def malformed(request: Request, error: RequestValidationError) -> Response:
        fault = error.errors()[0]
        message = f"{fault['loc'][-1]}: {fault['msg'].removeprefix('Value error, ')}"
        return refusal(request, 422, message, plainly=_BAD_DATE if fault["loc"][-1] in ("day", "of") else _BAD_ADDRESS)

    @app.middleware("http")
    async def guard(request: Request, proceed: Callable[[Request], Awaitable[Response]]) -> Response:
        try:
            response = await proceed(request)
        except Exception as error:
            if is_outage(error):
                response = refusal(request, 503, N_("The database is not answering. Please try again shortly."))
            else:
                log.exception("request failed")
                response = refusal(request, 500, N_("Something went wrong in Wardrota. It is noted in the log."))
        response.headers.update(_HEADERS)
        return response

    return app
