"""Prints each nurse's new shifts, for both kinds of ward.

Usage: python subscriber.py amqp://USER:PASSWORD@HOST/ [QUEUE]

The queue is USER.example unless you name another. The broker lets a user have only queues that begin with its name and
a dot. A message that this program cannot read is kept in the queue QUEUE.unread, for a later version of it.
"""

import argparse
import asyncio
import json
import sys
from contextlib import suppress
from urllib.parse import unquote, urlsplit

import aio_pika

QUORUM = {"x-queue-type": "quorum"}


def read(body):
    """Returns whose shifts they are, the number of the publication, and the shifts in one line."""
    event = json.loads(body)
    kind, change = event["type"], event["data"]
    if kind == "wardrota.shifts.changed.v1":
        first_day, shifts = change["week"], change["after"]
    elif kind == "wardrota.shifts.changed.v2":
        first_day, shifts = change["first_day"], " ".join(code or "-" for code in change["after"])
    else:
        raise ValueError(f"unknown type {kind!a}")
    return " ".join([change["ward"], first_day, change["nurse"]]), int(change["publication"]), shifts


async def handle(message, newest, unread):
    try:
        about, publication, shifts = read(message.body)
    except Exception as error:  # to reject it would drop it, and to put it back would bring it again at once
        copy = aio_pika.Message(
            message.body,
            headers=message.headers,
            content_type=message.content_type,
            message_id=message.message_id,
            delivery_mode=aio_pika.DeliveryMode.PERSISTENT,
        )
        await unread.publish(copy, message.routing_key, mandatory=True)  # returns once the broker has confirmed it
        print(f"kept in {unread.name}: {type(error).__name__}: {error}", file=sys.stderr, flush=True)
        return
    # An event may come twice, or after a newer one. Either way its publication is no higher than one already seen.
    if publication > newest.get(about, 0):
        print(about, shifts, flush=True)
        newest[about] = publication


async def main(url, queue_name):
    # This is forgotten at a restart, so a line may then be printed again. A real subscriber stores it in the
    # transaction of whatever it does.
    newest = {}
    async with await aio_pika.connect_robust(url) as connection:
        channel = await connection.channel(publisher_confirms=True, on_return_raises=True)
        await channel.set_qos(prefetch_count=20)
        unread = await channel.declare_exchange(f"{queue_name}.unread", aio_pika.ExchangeType.FANOUT, durable=True)
        await (await channel.declare_queue(unread.name, durable=True, arguments=QUORUM)).bind(unread)
        queue = await channel.declare_queue(queue_name, durable=True, arguments=QUORUM)
        await queue.bind("wardrota.rosters", "#.shifts.changed.*")  # "#" takes every version, and "*" only the first
        print("listening", flush=True)
        async with queue.iterator() as messages:
            async for message in messages:
                # If the program fails or the connection is lost before the acknowledgement, the message comes again.
                with suppress(aio_pika.exceptions.ChannelInvalidStateError, aio_pika.exceptions.AMQPConnectionError):
                    await handle(message, newest, unread)
                    await message.ack()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description="Prints each nurse's new shifts.")
    parser.add_argument("url", help="amqp://USER:PASSWORD@HOST/")
    parser.add_argument("queue", nargs="?", help="USER.example if left out")
    arguments = parser.parse_args()
    user = unquote(urlsplit(arguments.url).username or "guest")
    with suppress(KeyboardInterrupt):
        asyncio.run(main(arguments.url, arguments.queue or f"{user}.example"))
