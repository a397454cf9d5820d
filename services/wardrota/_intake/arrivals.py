"""From a message's bytes to what the intake stores: the event with a time, and a body whose data can be read."""

import base64
import json
import threading
from datetime import datetime, timedelta
from typing import NamedTuple

from wardrota_contracts import Event, StaffingData, parse_staffing_event

from .._runtime.clock import Clock

_TICK, _SET_BACK = timedelta(microseconds=1), timedelta(seconds=1)


class Arrival(NamedTuple):
    """An event that has passed the parser."""

    event: Event[StaffingData]
    body: bytes
    traceparent: str | None
    has_own_time: bool


def _with_plain_data(body: bytes) -> bytes:
    """Erasure, export and the trail read `data` in stored bodies, so it is never stored in Base64."""
    if b"data_base64" not in body and b"\\u00" not in body:  # a field's name may be written with escapes
        return body
    message = json.loads(body)
    if (encoded := message.pop("data_base64", None)) is None:
        return body
    return json.dumps(message | {"data": json.loads(base64.b64decode(encoded))}).encode()


class Arrivals:
    """Reads messages, and gives each event that has no time that of its arrival."""

    def __init__(self, clock: Clock) -> None:
        self._clock, self._lock = clock, threading.Lock()
        self._latest: datetime | None = None

    def _next_time(self) -> datetime:
        """Later than the last even if the clock stands still, so that of two such events the second holds."""
        with self._lock:
            moment = self._clock()
            if self._latest and moment <= self._latest < moment + _SET_BACK:
                moment = self._latest
            self._latest = moment + _TICK
            return self._latest

    def read(self, body: bytes, traceparent: str | None = None) -> Arrival:
        """Or raise `InvalidEvent`. The event's own trace goes before that of the hop by which it came."""
        event = parse_staffing_event(body)
        has_own_time = "time" in event.model_fields_set
        if not has_own_time:
            event = event.model_copy(update={"time": self._next_time()})
        return Arrival(event, _with_plain_data(body), event.traceparent or traceparent, has_own_time)
