"""What a worker process and the process that supervises it share of a plan, in memory that both can see."""

import ctypes
import math
import time
from datetime import date
from multiprocessing.sharedctypes import RawValue
from typing import get_args

from wardrota_domain import Stage, Watcher

_STAGES: tuple[Stage, ...] = get_args(Stage)


class _Shared(ctypes.Structure):
    _fields_ = (("week", ctypes.c_int), ("stage", ctypes.c_int), ("is_asked_to_stop", ctypes.c_bool))


class Dial(Watcher):
    """The worker shows what it is planning and how far it has got. The supervisor can ask for its best so far."""

    def __init__(self, seconds: float) -> None:
        self.seconds: float = seconds
        self._shared = RawValue(_Shared)
        self._deadline = math.inf

    def clear(self) -> None:
        self._shared.week = 0
        self._shared.stage = 0
        self._shared.is_asked_to_stop = False

    def ask_to_stop(self) -> None:
        self._shared.is_asked_to_stop = True

    @property
    def week(self) -> date | None:
        return date.fromordinal(self._shared.week) if self._shared.week else None

    @property
    def stage(self) -> Stage:
        place: int = self._shared.stage
        return _STAGES[place]

    def begin_period(self, week: date) -> None:
        self._shared.week = week.toordinal()
        self._shared.stage = 0
        self._deadline = time.monotonic() + self.seconds

    def reach(self, stage: Stage) -> None:
        self._shared.stage = max(self._shared.stage, _STAGES.index(stage))

    def seconds_left(self) -> float:
        return 0.0 if self._shared.is_asked_to_stop else self._deadline - time.monotonic()
