"""Keeps one connection up, on whichever of the broker's nodes answers."""

import asyncio
import time
from abc import ABC, abstractmethod
from itertools import cycle
from urllib.parse import parse_qs, urlsplit

from .._runtime.errors import first_line
from .._telemetry.logs import log
from .tolerance import tolerate_any_properties

PROBE_SECONDS = 1.0
TIMEOUT = 6.0
"""After which a node that answers nothing counts as lost."""
_STALE_SECONDS = 3.5


def _with_heartbeat(url: str) -> str:
    """So that the broker soon frees the deliveries of a process that has frozen."""
    parts = urlsplit(url)
    return url if "heartbeat" in parse_qs(parts.query) else f"{url}{'&' if parts.query else '?'}heartbeat=15"


class Kept(ABC):
    purpose: str

    def __init__(self, urls: list[str]) -> None:
        tolerate_any_properties()
        self._urls, self._answered_at, self._was_up = list(map(_with_heartbeat, urls)), 0.0, False

    @property
    def is_up(self) -> bool:
        """Whether a probe was answered just now: an open socket proves nothing of a frozen node."""
        return time.monotonic() - self._answered_at < _STALE_SECONDS

    def _answered(self) -> None:
        if not self._was_up:
            log.info("connected to the broker", purpose=self.purpose)
        self._answered_at, self._was_up = time.monotonic(), True

    def _lost(self) -> None:
        self._answered_at = 0.0

    @abstractmethod
    async def _use(self, url: str) -> None:
        """Until the connection is lost."""

    async def keep_up(self) -> None:
        wait = 0.25
        for url in cycle(self._urls):
            cause, self._was_up = "it closed the connection or a consumer", False
            try:
                await self._use(url)
            except Exception as error:
                cause = first_line(error)
            self._lost()
            node = urlsplit(url).netloc.rpartition("@")[2]
            log.warning(
                "lost the broker" if self._was_up else "waiting for the broker",
                purpose=self.purpose,
                node=node,
                cause=cause,
            )
            wait = 0.25 if self._was_up else min(2 * wait, 3)
            await asyncio.sleep(wait / len(self._urls))
