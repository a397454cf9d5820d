"""What a search, or one job in it, may spend."""

import time
from dataclasses import dataclass


@dataclass(frozen=True)
class Budget:
    """Either limit may be infinite. Only the `deadline` makes a result depend on the machine."""

    work: float
    deadline: float

    def seconds_left(self) -> float:
        return max(0.0, self.deadline - time.monotonic())

    def after(self, work: float) -> "Budget":
        return Budget(max(0.0, self.work - work), self.deadline)

    def part(self, of_work: float, of_time: float) -> "Budget":
        return Budget(self.work * of_work, time.monotonic() + self.seconds_left() * of_time)
