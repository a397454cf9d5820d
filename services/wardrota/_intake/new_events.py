"""Events that the board, the sheets and the commands make."""

import json
import uuid
from datetime import UTC, datetime
from typing import Any

SICKNESS_SUFFIX = "-2"  # tells a sheet's sickness from leave that starts on the same day


def event_body(name: str, data: dict[str, Any], source: str, time: datetime | None = None, actor: str = "") -> bytes:
    """`actor` is kept with the event, but unlike its source it is never repeated to subscribers."""
    envelope = {"specversion": "1.0", "id": str(uuid.uuid4()), "source": source, "type": f"wardrota.{name}.v1"}
    envelope |= {"actor": actor} if actor else {}
    return json.dumps(envelope | {"time": (time or datetime.now(UTC)).isoformat(), "data": data}, default=str).encode()
