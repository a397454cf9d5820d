"""Background loops, which outlive their own failures and end together."""

import asyncio
from collections.abc import Awaitable, Callable, Coroutine, Iterable
from contextlib import suppress
from typing import Any

from .._telemetry.logs import log

Loop = Coroutine[Any, Any, None]
POLL_SECONDS = 0.5  # for what other processes have stored


async def repeat(step: Callable[[], Awaitable[None]], seconds: float, wake: asyncio.Event | None = None) -> None:
    wake = wake or asyncio.Event()
    while True:
        wake.clear()
        try:
            await step()
        except Exception:
            log.exception("a background step failed", step=step.__name__)
        with suppress(TimeoutError):
            async with asyncio.timeout(seconds):
                await wake.wait()


async def run_together(loops: Iterable[Loop], on_stop: Callable[[], None]) -> None:
    """Until this is cancelled or a loop fails. Each then finishes what it has begun."""
    tasks = [asyncio.create_task(loop) for loop in loops]
    try:
        for ended in (await asyncio.wait(tasks, return_when=asyncio.FIRST_EXCEPTION))[0]:
            ended.result()
    finally:
        on_stop()
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
