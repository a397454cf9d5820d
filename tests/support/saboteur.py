"""`wardrota`, with faults for tests. A file named trap-PORT arms one; SABOTAGE switches a safeguard off."""

import multiprocessing
import os
import signal
import uuid
from pathlib import Path

from wardrota._cli.main import run
from wardrota._intake import intake
from wardrota._messaging.publishing import Publisher
from wardrota._planner import planner, sweeping
from wardrota._store import outbox

TRAP = Path(f"trap-{os.environ['WARDROTA_HTTP_PORT']}")
publish, plan, relay, log_once = Publisher.publish, planner.plan, outbox.relay, intake.log_once


def spring(moment, victim=None):
    if TRAP.exists() and TRAP.read_text() == moment:
        TRAP.unlink(missing_ok=True)
        os.kill(victim or os.getpid(), signal.SIGKILL)


async def trapped_publish(link, letters):
    if any(letter.key.endswith("roster.proposed") for letter in letters):
        spring("between commit and publish")
    return await publish(link, letters)


def trapped_plan(planning, search):
    options = plan(planning, search)
    spring("mid-search", victim=multiprocessing.parent_process().pid)
    spring("worker, mid-search")
    return options


def forget_then_deliver(database, deliver):
    letters = []
    count = relay(database, lambda taken: letters.extend(taken) or {})
    if letters:
        deliver(letters)
    return count


Publisher.publish, planner.plan = trapped_publish, trapped_plan
if os.environ.get("SABOTAGE") == "outbox":
    outbox.relay = forget_then_deliver
    # It loses "due" messages too, and the test need not wait a minute for the sweep to replace them.
    recall, sweeping.FORGOTTEN_SECONDS = sweeping.recall_forgotten, 4
    sweeping.recall_forgotten = lambda database, seconds: recall(database, min(seconds, 4))
if os.environ.get("SABOTAGE") == "duplicates":
    intake.log_once = lambda connection, rows: log_once(connection, [row | {"id": uuid.uuid4().hex} for row in rows])
if __name__ == "__main__":  # worker processes import this too
    run()
