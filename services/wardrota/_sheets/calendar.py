"""A nurse's accepted shifts as an iCalendar feed."""

from datetime import UTC, datetime, timedelta

import icalendar

from wardrota_domain import PeriodRecord, Setup


def feed(settings: Setup, nurse: str, records: list[PeriodRecord], configured: list[datetime]) -> bytes:
    """`configured` has the moments at which the ward's settings arrived; each may have changed the times of shifts."""
    place = settings.name or f"Ward {settings.ward}"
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
    for record in records:
        if not record.accepted:
            continue
        period = settings.calendar.holding(record.start)
        for shift in period.shifts_of(record.accepted.shifts.get(nurse, ())):
            entry = icalendar.Event()
            # One shift a date, so a shift that moves from early to late is the same entry.
            entry.add("uid", f"{settings.ward}/{nurse}/{shift.date}@wardrota")
            entry.add("sequence", record.publication + max(0, len(configured) - 1))
            entry.add("dtstamp", max([record.accepted.at, *configured]).astimezone(UTC))
            entry.add("dtstart", shift.start.astimezone(UTC))
            entry.add("dtend", shift.end.astimezone(UTC))
            entry.add("summary", f"{shift.type.name[0].upper()}{shift.type.name[1:]} shift")
            entry.add("location", place)
            calendar.add_component(entry)
    content: bytes = calendar.to_ical()
    return content
