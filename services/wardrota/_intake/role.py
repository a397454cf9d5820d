"""The intake as a consumer: it takes the deliveries that are waiting in one batch."""

import math
import time

from wardrota_contracts import MAX_BYTES

from .._messaging.batches import Delivery, InBatches
from .._runtime.workers import Worker
from .._telemetry.logs import log
from .intake import Intake

_BETWEEN_BATCHES = 0.05


class IntakeRole:
    def __init__(self, intake: Intake) -> None:
        self._intake, self._worker = intake, Worker("intake")
        self._burst_ends = 0.0
        self.handle = InBatches(self._handle)

    def is_in_burst(self) -> bool:
        return time.monotonic() < self._burst_ends

    async def _handle(self, batch: list[Delivery]) -> list[bool]:
        if len(batch) <= 2:
            return await self._take(batch)
        self._burst_ends = math.inf
        try:
            return await self._take(batch)
        finally:
            self._burst_ends = time.monotonic() + _BETWEEN_BATCHES

    async def _take(self, batch: list[Delivery]) -> list[bool]:
        try:
            await self._worker.do(self._intake.take_all, batch)
        except Exception:
            if half := len(batch) // 2:  # so that only the message to blame fails
                return await self._take(batch[:half]) + await self._take(batch[half:])
            log.exception("handler failed", queue="wardrota.intake")
            return [False]
        # The database keeps the first MiB of a larger message, and the dead-letter queue all of it.
        return [len(body) <= MAX_BYTES for body, _ in batch]
