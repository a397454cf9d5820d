"""Prints each nurse's new week. Usage: python subscriber.py amqp://subscriber:PASSWORD@HOST/"""

import asyncio
import json
import sys

import aio_pika


async def main(url):
    newest = {}  # a real subscriber stores this, in the transaction of whatever it does
    async with await aio_pika.connect_robust(url) as connection:
        channel = await connection.channel()
        await channel.set_qos(prefetch_count=20)
        queue = await channel.declare_queue("subscriber.example", durable=True, arguments={"x-queue-type": "quorum"})
        await queue.bind("wardrota.rosters", "*.shifts.changed.*")
        print("listening", flush=True)
        async with queue.iterator() as messages:
            async for message in messages:
                async with message.process():
                    change = json.loads(message.body)["data"]
                    about = change["ward"], change["week"], change["nurse"]
                    if change["publication"] > newest.get(about, 0):  # drops duplicates and late arrivals alike
                        newest[about] = change["publication"]
                        print(*about, change["after"], flush=True)


if __name__ == "__main__":
    asyncio.run(main(sys.argv[1]))
