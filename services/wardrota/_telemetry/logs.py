"""Logs as JSON lines, or as text on a terminal."""

import logging
import sys
import traceback
from pathlib import Path

import structlog
from structlog.typing import EventDict, Processor, WrappedLogger

from .._runtime.errors import without_secrets

# These log addresses with their secrets, or message bodies. What matters of theirs is logged by the caller.
_SILENCED = ("apprise", "aio_pika", "aiormq", "urllib3")

log: structlog.stdlib.BoundLogger = structlog.get_logger()


def _locate_failure(_: WrappedLogger, __: str, entry: EventDict) -> EventDict:
    """An exception's text may quote an event, which may be health data. Its kind and place are enough."""
    failure = entry.pop("exc_info", None)
    error = failure[1] if isinstance(failure, tuple) else failure if isinstance(failure, BaseException) else None
    if error := error or (failure and sys.exception()):
        frames = traceback.extract_tb(error.__traceback__)[-6:]
        entry["error"] = type(error).__name__
        entry["at"] = " > ".join(f"{Path(frame.filename).name}:{frame.lineno}" for frame in frames)
    return entry


def _hide_secrets(_: WrappedLogger, __: str, entry: EventDict) -> EventDict:
    return {name: without_secrets(value) if isinstance(value, str) else value for name, value in entry.items()}


def configure_logs(level: str, form: str = "auto") -> None:
    shared: list[Processor] = [
        structlog.contextvars.merge_contextvars,
        structlog.stdlib.add_log_level,
        structlog.processors.TimeStamper(fmt="iso"),
        _locate_failure,
        _hide_secrets,
    ]
    as_text = form == "text" or (form == "auto" and sys.stderr.isatty())
    renderer = (
        structlog.dev.ConsoleRenderer(colors=sys.stderr.isatty()) if as_text else structlog.processors.JSONRenderer()
    )
    structlog.configure(
        processors=[*shared, structlog.stdlib.ProcessorFormatter.wrap_for_formatter],
        logger_factory=structlog.stdlib.LoggerFactory(),
        wrapper_class=structlog.make_filtering_bound_logger(level.upper()),
    )
    handler = logging.StreamHandler()
    handler.setFormatter(structlog.stdlib.ProcessorFormatter(processor=renderer, foreign_pre_chain=shared))
    logging.basicConfig(handlers=[handler], level=logging.WARNING, force=True)
    logging.getLogger("wardrota").setLevel(logging.DEBUG)
    for name in _SILENCED:
        logging.getLogger(name).setLevel(logging.CRITICAL + 1)
