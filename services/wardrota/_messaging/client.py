"""What the commands do on the broker: send, watch, and look after dead letters."""

import asyncio
from collections.abc import AsyncIterator, Callable, Iterable, Mapping
from contextlib import asynccontextmanager, suppress
from typing import Any

import aio_pika
from aio_pika.abc import AbstractChannel, AbstractConnection
from aiormq import AMQPError, ChannelInvalidStateError, ChannelNotFoundEntity, DeliveryError

from wardrota_contracts import CONTENT_TYPE, ROSTERS_EXCHANGE, STAFFING_EXCHANGE

from .._intake.binary_mode import structured
from .._runtime.errors import UserError, first_line, without_secrets
from .._runtime.settings import broker_urls
from .failover import TIMEOUT
from .tolerance import tolerate_any_properties
from .topology import DEAD, INTAKE, NOTIFIER, PLANNER


async def _connect(urls: list[str]) -> AbstractConnection:
    tolerate_any_properties()
    for url in urls[:-1]:
        with suppress(AMQPError, OSError):
            return await asyncio.wait_for(aio_pika.connect(url), TIMEOUT)
    return await asyncio.wait_for(aio_pika.connect(urls[-1]), TIMEOUT)


@asynccontextmanager
async def _channel(url: str) -> AsyncIterator[AbstractChannel]:
    try:
        async with await _connect(broker_urls(url)) as connection:
            yield await connection.channel(on_return_raises=True)
    except (ChannelNotFoundEntity, DeliveryError):
        raise UserError("the broker has no queue for this; start `wardrota serve` with it once") from None
    except (AMQPError, ChannelInvalidStateError, OSError) as error:
        raise UserError(
            f"the broker at {', '.join(map(without_secrets, broker_urls(url)))}: {first_line(error)}"
        ) from None


def _persistent(body: bytes) -> aio_pika.Message:
    return aio_pika.Message(body, content_type=CONTENT_TYPE, delivery_mode=aio_pika.DeliveryMode.PERSISTENT)


async def send(url: str, bodies: Iterable[bytes]) -> None:
    async with _channel(url) as channel:
        exchange = await channel.get_exchange(STAFFING_EXCHANGE, ensure=False)
        for body in bodies:
            await exchange.publish(_persistent(body), "send", mandatory=True, timeout=30)


async def watch(url: str, key: str, on_ready: Callable[[], None], on_event: Callable[[bytes], None]) -> None:
    async with _channel(url) as channel:
        queue = await channel.declare_queue(exclusive=True)
        await queue.bind(ROSTERS_EXCHANGE, key)
        on_ready()
        async with queue.iterator(no_ack=True) as messages:
            async for message in messages:
                on_event(message.body)
    raise UserError("the broker closed the connection")


def _last_death(headers: Mapping[str, Any]) -> Mapping[str, object]:
    deaths = headers.get("x-death")
    return deaths[0] if isinstance(deaths, list) and deaths and isinstance(deaths[0], dict) else {}


async def dead_letters(url: str, resend: bool, tell: Callable[[str, str, bytes], None]) -> int:
    """Tell each one's queue, reason and body. Those not sent again return to their place when the channel closes."""
    count = 0
    async with _channel(url) as channel:
        queue = await channel.declare_queue(DEAD, passive=True)
        while count < (queue.declaration_result.message_count or 0) and (message := await queue.get(fail=False)):
            body, death = structured(message.body, message.content_type, message.headers), _last_death(message.headers)
            origin = next((one.name for one in (PLANNER, NOTIFIER) if one.name == death.get("queue")), INTAKE.name)
            if resend:  # straight to its own queue: other subscribers have had it
                await channel.default_exchange.publish(_persistent(body), origin, timeout=30)
                await message.ack()
            tell(origin, str(death.get("reason", "")), body)
            count += 1
    return count
