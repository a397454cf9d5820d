"""A nurse confirms that she knows what has changed for her."""

from wardrota_contracts import ChangesConfirmed, InvalidEvent
from wardrota_domain import with_seen

from .case import Case


def confirm_changes(case: Case, data: ChangesConfirmed) -> None:
    case.require_nurse("nurse", data.nurse)
    period = case.period_of(data.date)
    record = case.store.record(period.start)
    if not (unseen := record.unseen.get(data.nurse)):
        return
    if data.publication and data.publication < unseen.publication:
        raise InvalidEvent("data.publication: the shifts have changed again since")
    case.store.save_record(with_seen(record, period, data.nurse, period.dates))
