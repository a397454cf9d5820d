"""Sends events, one to a line of standard input. Usage: python producer.py amqp://producer:PASSWORD@HOST/"""

import asyncio
import sys

import aio_pika


async def main(url):
    async with await aio_pika.connect(url) as connection:
        # With `mandatory`, an event that reaches no queue raises an error. Without, the broker confirms and drops it.
        channel = await connection.channel(publisher_confirms=True, on_return_raises=True)
        exchange = await channel.get_exchange("wardrota.staffing", ensure=False)
        for line in sys.stdin.buffer:
            if not line.strip():
                continue
            message = aio_pika.Message(
                line, content_type="application/cloudevents+json", delivery_mode=aio_pika.DeliveryMode.PERSISTENT
            )
            # A real producer keeps the event until this returns, and sends it again otherwise.
            await exchange.publish(message, "example", mandatory=True)


if __name__ == "__main__":
    asyncio.run(main(sys.argv[1]))
