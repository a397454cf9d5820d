"""`wardrota`, with a clock that is ahead by the seconds in the file `ahead`, and that looks at its deadlines often."""

from datetime import datetime, timedelta
from pathlib import Path

from wardrota._cli.main import run
from wardrota._planner import sweeping
from wardrota._runtime import clock

AHEAD = Path("ahead")


class Ahead:
    @staticmethod
    def now(zone):
        return datetime.now(zone) + timedelta(seconds=float(AHEAD.read_text()) if AHEAD.exists() else 0)


clock.datetime, sweeping.FORGOTTEN_SECONDS = Ahead, 1
if __name__ == "__main__":  # worker processes import this too
    run()
