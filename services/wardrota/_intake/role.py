"""The intake as a consumer: it takes the deliveries that are waiting in one batch."""

from wardrota_contracts import MAX_BYTES

from .._runtime.workers import Batcher
from .intake import Intake


class IntakeRole:
    def __init__(self, intake: Intake) -> None:
        self._taking = Batcher[tuple[bytes, str | None]]("intake", intake.take_all)

    def is_in_burst(self) -> bool:
        return self._taking.backlog > 2

    async def handle(self, body: bytes, traceparent: str | None) -> bool:
        await self._taking.do((body, traceparent))
        return len(body) <= MAX_BYTES  # the database keeps the first MiB of a larger one, the dead-letter queue all
