"""What the commands do on the broker: send, watch, and look after dead letters."""

from collections.abc import AsyncIterator, Callable, Iterable
from contextlib import asynccontextmanager
from typing import Any

import aio_pika
from aio_pika.abc import AbstractChannel
from aiormq import AMQPError, ChannelInvalidStateError, ChannelNotFoundEntity, DeliveryError

from wardrota_contracts import CONTENT_TYPE, ROSTERS_EXCHANGE, STAFFING_EXCHANGE

from .._runtime.errors import UserError, first_line, without_secrets
from .topology import DEAD, INTAKE


@asynccontextmanager
async def _channel(url: str) -> AsyncIterator[AbstractChannel]:
    try:
        async with await aio_pika.connect(url, timeout=10) as connection:
            yield await connection.channel(on_return_raises=True)
    except (ChannelNotFoundEntity, DeliveryError):
        raise UserError("the broker has no queue for this; start `wardrota serve` with it once") from None
    except (AMQPError, ChannelInvalidStateError, OSError) as error:
        raise UserError(f"the broker at {without_secrets(url)}: {first_line(error)}") from None


def _persistent(body: bytes) -> aio_pika.Message:
    return aio_pika.Message(body, content_type=CONTENT_TYPE, delivery_mode=aio_pika.DeliveryMode.PERSISTENT)


async def send(url: str, bodies: Iterable[bytes]) -> None:
    async with _channel(url) as channel:
        exchange = await channel.get_exchange(STAFFING_EXCHANGE, ensure=False)
        for body in bodies:
            await exchange.publish(_persistent(body), "send", timeout=30)


async def watch(url: str, key: str, on_ready: Callable[[], None], on_event: Callable[[bytes], None]) -> None:
    async with _channel(url) as channel:
        queue = await channel.declare_queue(exclusive=True)
        await queue.bind(ROSTERS_EXCHANGE, key)
        on_ready()
        async with queue.iterator(no_ack=True) as messages:
            async for message in messages:
                on_event(message.body)
    raise UserError("the broker closed the connection")


async def dead_letters(url: str, resend: bool, tell: Callable[[str, str, bytes], None]) -> int:
    """Tell each one's queue, reason and body. Those not sent again return to their place when the channel closes."""
    count = 0
    async with _channel(url) as channel:
        queue = await channel.declare_queue(DEAD, passive=True)
        while count < (queue.declaration_result.message_count or 0) and (message := await queue.get(fail=False)):
            deaths: Any = message.headers.get("x-death") or [{}]
            origin = str(deaths[0].get("queue", INTAKE.name))
            if resend:  # straight to its own queue: other subscribers have had it
                await channel.default_exchange.publish(_persistent(message.body), origin, timeout=30)
                await message.ack()
            tell(origin, str(deaths[0].get("reason", "")), message.body)
            count += 1
    return count
