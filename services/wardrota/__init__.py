"""The Wardrota service. Its public interface is the `wardrota` command, the events and the HTTP API.

The names below serve the project's benchmarks, and may change.
"""

from importlib import import_module
from typing import Any

__all__: list[str] = []

_HOMES = {
    "Database": ("._store.database", "Database"),
    "Intake": ("._intake.intake", "Intake"),
    "Verification": ("._audit.verify", "Verification"),
    "configure_logs": ("._telemetry.logs", "configure_logs"),
    "record_in_trail": ("._audit.trail", "record"),
}


def __getattr__(name: str) -> Any:
    """Imported when first asked for, so that `wardrota --help` need not load the whole service."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module, attribute = _HOMES[name]
    return getattr(import_module(module, __name__), attribute)
