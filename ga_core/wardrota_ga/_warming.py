"""Gets an engine ready."""

from ._patterns.solve import warm_up_patterns
from ._periods.solve import warm_up_periods
from ._settings import PeriodSettings, Settings, ThesisSettings


def warm_up(settings: Settings | ThesisSettings | PeriodSettings | None = None) -> None:
    """Compile the engine that takes these settings, or load it from disk, so that no search waits for that."""
    if isinstance(settings, PeriodSettings):
        warm_up_periods()
    else:
        warm_up_patterns(settings)
