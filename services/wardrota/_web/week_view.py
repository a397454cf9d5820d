"""All that the board shows of one week."""

from collections import Counter
from datetime import date, datetime
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from wardrota_contracts import Option
from wardrota_domain._option import with_todays_wishes
from wardrota_domain._records import Mode, WeekRecord, proposal_id
from wardrota_domain._table import Table
from wardrota_domain._week import WEEK, Week, current_week, local_date, say

from .._grid import grid_of
from .._store.agenda import causes_of, set_aside_weeks
from .._store.wards import WardStore, find_proposal


class Absence(NamedTuple):
    id: str
    nurse: str
    kind: str
    first_day: date
    last_day: date | None


class Entry(NamedTuple):
    """A pin or a wish."""

    nurse: str
    date: date
    shift: str
    remark: str


class Burden(NamedTuple):
    name: str
    total: int
    pieces: list[tuple[date, int, int]]
    """For each past week: its start, the penalty before it, and its own."""


def _absences(table: Table) -> list[Absence]:
    facts = [fact for nurse in table.ward.nurses.values() for fact in nurse.facts["absence"]]
    found = [
        Absence(
            fact.key, fact.latest.said["nurse"], fact.latest.said["kind"], first, None if last == date.max else last
        )
        for fact in facts
        for first, last in [fact.span]
        if first <= table.week.dates[-1] and last >= table.week.start
    ]
    return sorted(found, key=lambda absence: (absence.first_day, absence.nurse))


def _names(table: Table) -> dict[str, str]:
    """Namesakes are told apart by their ids."""
    names = {key: nurse.terms_in(table.week).name or key for key, nurse in table.ward.nurses.items()}
    bearers = Counter(name.casefold() for name in names.values())
    return {key: f"{name} ({key})" if bearers[name.casefold()] > 1 else name for key, name in names.items()}


def _pins(table: Table) -> list[Entry]:
    return [
        Entry(row.id, table.week.dates[day], pin.said["shift"], remark="cannot hold" * (day in row.failed_pins))
        for row in table.rows
        for day, pin in table.ward.nurses[row.id].pins_in(table.week).items()
    ]


def _wishes(table: Table) -> list[Entry]:
    return [
        Entry(row.id, table.week.dates[day], shift, remark=f"strength {strength}")
        for row in table.rows
        for (day, shift), strength in row.tastes.wishes.items()
    ]


def _burdens(table: Table, names: dict[str, str]) -> list[Burden]:
    burdens = []
    for row in table.rows:
        pieces, total = [], 0
        for back, base in reversed(list(enumerate(row.past_bases, 1))):
            pieces += [(table.week.start - back * WEEK, total, base)] * bool(base)
            total += base
        burdens.append(Burden(names[row.id], total, pieces))
    return sorted(burdens, key=lambda burden: -burden.total)


def _accepted_option(store: WardStore, record: WeekRecord) -> Option | None:
    found = find_proposal(store.connection, record.accepted.proposal) if record.accepted else None
    return found.data.options[record.accepted.option - 1] if found and record.accepted else None


def week_view(store: WardStore, week: Week, now: datetime, shown: int | None, manages: bool) -> dict[str, Any]:
    """`shown` is an option's number, or 0 for the accepted roster."""
    table = Table(store.load(week), week.start, now, Mode())
    record, has_ended, names = table.record, week.has_ended(now), _names(table)
    waiting = record.latest if record.is_pending and not (has_ended and record.accepted) else None
    found = find_proposal(store.connection, proposal_id(store.ward, week.start, waiting.revision)) if waiting else None
    accepted = _accepted_option(store, record)
    rosters = {option.option: option for option in (found.data.options if found else [])} | (
        {0: accepted} if accepted else {}
    )
    shown = shown if shown in rosters else next(iter(rosters), None)
    option = None if shown is None else rosters[shown] if shown else with_todays_wishes(table, rosters[0])
    zone, current = ZoneInfo(week.settings.timezone), current_week(week.settings, now).start
    is_set_aside = (store.ward, week.start) in set_aside_weeks(store.connection)
    return {
        "settings": week.settings,
        "week": week,
        "today": local_date(week.settings, now),
        "now": now,
        "local": lambda moment: f"{say(moment.astimezone(zone))}, {moment.astimezone(zone):%H:%M}",
        "has_ended": has_ended,
        "is_planning": not is_set_aside and bool(causes_of(store.connection, store.ward, week.start)),
        "is_set_aside": is_set_aside,
        "other_pending": [
            one.start
            for one in store.records(current)
            if one.is_pending and one.start != week.start and (one.start - current).days % 7 == 0
        ],
        "record": record,
        "proposal": found.data if found else None,
        "accepted": accepted,
        "shown": shown,
        "option": option,
        "grid": grid_of(table, option) if option else None,
        "bank": table.cover.still_open(record.bank) if shown == 0 else option.bank if option else [],
        "bookings": table.cover.bookings,
        "surplus": {one.booking: one.count for one in record.surplus},
        "levels": table.cover.levels,
        "names": names,
        "absences": _absences(table) if manages else [],
        "pins": _pins(table),
        "wishes": _wishes(table),
        "burdens": _burdens(table, names),
    }
