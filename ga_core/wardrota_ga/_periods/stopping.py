"""Lets a search end while its model is still being built."""

import threading
import time
from collections.abc import Callable

from .result import Standing

Check = Callable[[], None]
"""Called between the steps of building, which it ends by raising."""
_TICK_SECONDS = 0.1


class StoppedError(Exception):
    """The search was told to stop before it had a model."""


def go_on() -> None:
    """The check of a model that is needed in any case."""


class BuildWatch:
    """A `Check` that reports to `watch`, and heeds `stop` if the search `can_end`, which is asked once at most."""

    def __init__(
        self, watch: Callable[[Standing], None] | None, stop: threading.Event, can_end: Callable[[], bool]
    ) -> None:
        self._watch, self._stop, self._can_end = watch, stop, can_end
        self._started = self._next_tick = time.monotonic()
        self._must_go_on = False

    def __call__(self) -> None:
        if self._watch and (now := time.monotonic()) >= self._next_tick:
            self._next_tick = now + _TICK_SECONDS
            self._watch(Standing(None, 0, now - self._started))
        if self._stop.is_set() and not self._must_go_on:
            if self._can_end():
                raise StoppedError
            self._must_go_on = True
