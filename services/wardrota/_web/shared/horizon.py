"""The one check that no address names a date past the horizon."""

from contextlib import suppress
from datetime import date

from fastapi import HTTPException, Request

from wardrota_domain import N_, horizon, say_past_horizon

from ..._runtime.clock import live_clock

_DATES = "day", "of", "start", "also"
"""The names of all parameters that are dates. A test compares them with the routes."""
_FOR_PEOPLE = N_("The date in this address is more than 3 years ahead. Wardrota plans no further than that.")


async def within_horizon(request: Request) -> None:
    """A malformed date is left for its route to refuse."""
    today = live_clock().date()
    for name, text in (*request.path_params.items(), *request.query_params.multi_items()):
        with suppress(ValueError):
            if name in _DATES and date.fromisoformat(text) > horizon(today):
                wants_page = "text/html" in request.headers.get("accept", "")
                raise HTTPException(422, _FOR_PEOPLE if wants_page else say_past_horizon(name, today))
