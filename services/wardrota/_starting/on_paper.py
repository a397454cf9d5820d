"""A ward that is not stored yet, for sheets to be checked against."""

from collections.abc import Iterable
from datetime import datetime

from wardrota_contracts import StaffingData, parse_staffing_event
from wardrota_domain import facts_of

from .._intake.new_events import event_body
from .._sheets.meaning.on_record import OnRecord


def on_paper(events: Iterable[StaffingData], now: datetime) -> OnRecord:
    """`events` has the settings, and at most one event for each nurse."""
    bodies = (event_body(one.event_name, as_sent(one), "paper", now) for one in events)
    return OnRecord(fact for body in bodies for fact in facts_of(parse_staffing_event(body)))


def as_sent(event: StaffingData) -> dict[str, object]:
    return event.model_dump(mode="json", exclude_defaults=True, by_alias=True)
