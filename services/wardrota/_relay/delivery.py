"""Where letters go: to the broker, or straight to this process's own handlers. Both run in the relay's thread."""

import asyncio
from collections.abc import Callable

from .._messaging.publishing import Publisher
from .._store.outbox import WORK_EXCHANGE, Deliver, Held, Letter


def through_broker(publisher: Publisher) -> Deliver:
    loop = asyncio.get_running_loop()
    return lambda letters: asyncio.run_coroutine_threadsafe(publisher.publish(letters), loop).result()


def in_process(announce: Callable[[list[bytes]], None], call_planner: Callable[[bytes], None]) -> Deliver:
    def deliver(letters: list[Letter]) -> dict[str, Held]:
        announce([letter.body for letter in letters if letter.exchange != WORK_EXCHANGE])
        for letter in letters:
            if letter.exchange == WORK_EXCHANGE:
                call_planner(letter.body)
        return {}

    return deliver
