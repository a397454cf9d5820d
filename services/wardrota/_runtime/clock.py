"""The time, which tests and event files supply themselves."""

from collections.abc import Callable
from datetime import UTC, datetime

Clock = Callable[[], datetime]


def live_clock() -> datetime:
    return datetime.now(UTC)
