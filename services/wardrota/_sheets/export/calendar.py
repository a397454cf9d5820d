"""A nurse's accepted shifts and her other duties, as an iCalendar feed."""

from collections.abc import Iterable, Iterator
from datetime import UTC, datetime, timedelta

import icalendar

from wardrota_domain import N_, DutyFact, PeriodRecord, Setup, _

from ..._store.calendar_uids import Uids

_DUTIES = {
    "training": N_("Training"),
    "office": N_("Office duty"),
    "elsewhere": N_("Work elsewhere"),
    "other": N_("Duty"),
}
_SEQUENCE_EPOCH = datetime(2024, 1, 1, tzinfo=UTC)


def _entry(
    uid: str, summary: str, span: tuple[datetime, datetime], sequence: int, changed: datetime
) -> icalendar.Event:
    entry = icalendar.Event()
    entry.add("uid", uid)
    entry.add("sequence", sequence)
    entry.add("dtstamp", changed.astimezone(UTC))
    entry.add("dtstart", span[0].astimezone(UTC))
    entry.add("dtend", span[1].astimezone(UTC))
    entry.add("summary", summary)
    return entry


def _of_duties(settings: Setup, uids: Uids, duties: Iterable[DutyFact]) -> Iterator[icalendar.Event]:
    for fact in duties:
        if fact.booked and (duty := fact.standing):
            changed, span = fact.booked.stamp.time, settings.calendar.span_of(duty.date, duty.start, duty.end)
            sequence = min(max(0, (changed - _SEQUENCE_EPOCH) // timedelta(seconds=1)), 2**31 - 1)
            yield _entry(uids.of_duty(duty.duty), _(_DUTIES[duty.kind]), span, sequence, changed)


def _of_shifts(
    settings: Setup, uids: Uids, nurse: str, record: PeriodRecord, configured: list[datetime]
) -> Iterator[icalendar.Event]:
    if not record.accepted:
        return
    version = record.publication + max(0, len(configured) - 1), max([record.accepted.at, *configured])
    for shift in settings.calendar.holding(record.start).shifts_of(record.accepted.shifts.get(nurse, ())):
        uid = uids.of_shift(record.start, nurse, shift.date)
        name = f"{shift.type.name[0].upper()}{shift.type.name[1:]}"
        if shift.type.is_stand_by_alone:
            yield _entry(uid, _("{shift} (on call)", shift=name), (shift.start, shift.end), *version)
            continue
        entry = _entry(uid, _("{shift} shift", shift=name), (shift.start, shift.end), *version)
        entry.add("location", settings.name or _("Ward {ward}", ward=settings.ward))
        yield entry
        if stand_by := settings.calendar.stand_by(shift.date, shift.type.code):
            yield _entry(uids.of_shift(record.start, nurse, shift.date, "/on-call"), _("On call"), stand_by, *version)


def feed(
    settings: Setup,
    nurse: str,
    records: list[PeriodRecord],
    configured: list[datetime],
    duties: Iterable[DutyFact],
    uids: Uids,
) -> bytes:
    """`configured` has the moments at which the ward's settings arrived; each may have changed the times of shifts."""
    place = settings.name or _("Ward {ward}", ward=settings.ward)
    calendar = icalendar.Calendar()
    calendar.add("prodid", "-//Wardrota//Roster//EN")
    calendar.add("version", "2.0")
    calendar.add("x-wr-calname", icalendar.vText(place))
    calendar.add("refresh-interval", timedelta(hours=1), parameters={"VALUE": "DURATION"})
    utc = icalendar.Timezone(tzid="UTC")  # a calendar needs one component, even with no shifts
    offsets = {"tzoffsetfrom": timedelta(), "tzoffsetto": timedelta(), "dtstart": datetime(1970, 1, 1)}  # noqa: DTZ001
    utc.add_component(standard := icalendar.TimezoneStandard())
    for name, value in offsets.items():
        standard.add(name, value)
    calendar.add_component(utc)
    shifts = (entry for record in records for entry in _of_shifts(settings, uids, nurse, record, configured))
    for entry in (*shifts, *_of_duties(settings, uids, duties)):
        calendar.add_component(entry)
    content: bytes = calendar.to_ical()
    return content
