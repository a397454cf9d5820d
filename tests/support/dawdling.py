"""`wardrota`, whose plans misbehave while a file named after their ward says how. Each is noted in `plans.log`."""

import os
import time
from contextlib import suppress
from pathlib import Path

from wardrota._cli.main import run
from wardrota._planner import planner, role
from wardrota._store import plans

plan = planner.plan


def order_for(ward):
    with suppress(FileNotFoundError):
        return Path(f"{ward}.order").read_text()


def dawdle(planning, search):
    ward, hoard = planning.ward.id, []
    with Path("plans.log").open("a") as log:
        print(ward, planning.occasion.period.start, os.getpid(), file=log)
    while order := order_for(ward):
        if order in ("search", "grow") and search.is_over():
            break
        if order in ("grow", "hoard"):
            hoard.append(b"x" * 2**23)
        time.sleep(0.03)
    return plan(planning, search)


if __name__ == "__main__":  # the tests' fork server inherits this
    planner.plan, role.LONG_SECONDS, plans.LEASE_SECONDS = dawdle, 0.5, 4.0
    run()
