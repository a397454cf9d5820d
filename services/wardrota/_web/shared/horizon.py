"""The one check that no address names a date past the horizon."""

from contextlib import suppress
from datetime import date

from fastapi import HTTPException, Request

from wardrota_domain import horizon, say_past_horizon

from ..._runtime.clock import live_clock

_DATES = "day", "of", "start", "also"
"""The names of all parameters that are dates. A test compares them with the routes."""


async def within_horizon(request: Request) -> None:
    """A malformed date is left for its route to refuse."""
    today = live_clock().date()
    for name, text in (*request.path_params.items(), *request.query_params.multi_items()):
        with suppress(ValueError):
            if name in _DATES and date.fromisoformat(text) > horizon(today):
                raise HTTPException(422, say_past_horizon(name, today))
