"""Where letters go: to the broker, or straight to this process's own handlers. Both run in the relay's thread."""

import asyncio
from collections.abc import Callable, Sequence

from .._messaging.link import Link
from .._store.outbox import WORK_EXCHANGE, Letter

Deliver = Callable[[list[Letter]], None]


def through_broker(link: Link) -> Deliver:
    loop = asyncio.get_running_loop()
    return lambda letters: asyncio.run_coroutine_threadsafe(link.publish(letters), loop).result()


def in_process(subscribers: Sequence[Callable[[list[bytes]], None]], call_planner: Callable[[bytes], None]) -> Deliver:
    def deliver(letters: list[Letter]) -> None:
        news = [letter.body for letter in letters if letter.exchange != WORK_EXCHANGE]
        for take in subscribers:
            take(news)
        for letter in letters:
            if letter.exchange == WORK_EXCHANGE:
                call_planner(letter.body)

    return deliver
