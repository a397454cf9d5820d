"""What the passing of time brings: reminders, the first plan once wishes have closed, and lapses."""

from collections.abc import Callable, Iterator
from datetime import date, datetime
from functools import partial

from wardrota_contracts import EventRef, WishesDue
from wardrota_domain import (
    DAY,
    Asked,
    AskedFact,
    OpeningFact,
    Period,
    PeriodRecord,
    Setup,
    deadlines_of,
    first_start,
    lapses_at,
    proposal_id,
)

from .._decisions import openings, swaps
from .._decisions.case import Case
from .._decisions.consents import review_consents
from .._store.agenda import Ask, earliest_open_week, lock_ward
from .._store.database import Database
from .._store.wards import WardStore, configured_wards, find_proposal
from .answers import yet_to_answer

CLOCK_SOURCE = "wardrota/clock"
"""Of the causes that no event brought."""
REMINDER_DAYS = 3

Task = Callable[[Case], None]


def _remind(period: Period, closes_on: date, case: Case) -> None:
    case.agenda.mark([(period.start, case.cause)])  # so that the store knows the period
    case.store.save_record(case.store.record(period.start).model_copy(update={"wishes": "reminded"}))
    if nurses := yet_to_answer(case.store, period):
        dates = {"first_day": period.start, "last_day": period.last_day, "closes_on": closes_on}
        case.publish(WishesDue(ward=case.store.ward, nurses=nurses, **dates))


def _plan(period: Period, asks: Ask, noted: dict[str, object], case: Case) -> None:
    case.agenda.mark([(period.start, case.cause._replace(asks=asks))])
    case.store.save_record(case.store.record(period.start).model_copy(update=noted))


def _of_the_round(store: WardStore, setup: Setup, now: datetime) -> Iterator[Task]:
    today, period = setup.calendar.local_date(now), setup.calendar.current(now).shifted(1)
    while (deadlines := deadlines_of(setup, period)) and deadlines.wishes_close - REMINDER_DAYS * DAY <= today:
        record = store.record(period.start)
        if not record.accepted and period.start >= setup.calendar.own_from and store.may_have_staff(1):
            if today > deadlines.wishes_close and record.wishes != "closed":
                yield partial(_plan, period, "nothing", {"wishes": "closed"})
            elif today <= deadlines.wishes_close and record.wishes != "reminded":
                yield partial(_remind, period, deadlines.wishes_close)
        period = period.shifted(1)


def _has_begun(setup: Setup, day: date, cell: str | None, now: datetime) -> bool:
    code = cell and setup.calendar.holding(day).code_of(cell)
    return bool(code and setup.calendar.begins(day, code) <= now)


def _is_too_late(setup: Setup, asked: Asked, now: datetime) -> bool:
    exchanged = ((day, pair) for day, pair in zip(asked.dates, asked.cells, strict=False) if pair[0] != pair[1])
    return any(_has_begun(setup, day, cell, now) for day, pair in exchanged for cell in pair)


def _has_lapsed_repair(store: WardStore, setup: Setup, record: PeriodRecord, now: datetime) -> bool:
    latest, period = record.latest, setup.calendar.holding(record.start)
    if not (record.accepted and latest and latest in record.waiting and latest.revision != record.lapsed):
        return False
    if not latest.is_for(period):
        return False
    found = find_proposal(store.connection, proposal_id(store.ward, period.start, latest.revision))
    ward = store.load(setup, period)
    ends = (lapses_at(ward, period, option) for option in (found.data.options if found else ()))
    return any(end and end <= now for end in ends)


def _lapses(store: WardStore, setup: Setup, now: datetime) -> Iterator[Task]:
    today, current = setup.calendar.local_date(now), setup.calendar.current(now)
    for asked in (fact.value for fact in store.facts_between(AskedFact, current.start - DAY, today)):
        if asked.kind == "swap" and asked.is_open and _is_too_late(setup, asked, now):
            yield partial(swaps.lapse, asked=asked)
    for opening in (fact.value for fact in store.facts_between(OpeningFact, today - DAY, today)):
        if opening.count and _has_begun(setup, opening.date, opening.shift, now):
            yield partial(openings.withdraw, opening=opening)
    for consent in (one for one in store.consents(earliest_open_week(now), today) if one.is_open):
        if (start := first_start(setup.calendar.holding(consent.first_day), consent.moves)) and start <= now:
            yield review_consents
    if (record := store.record(current.start)).latest and _has_lapsed_repair(store, setup, record, now):
        yield partial(_plan, current, "answer", {"lapsed": record.latest.revision})


def _tasks(store: WardStore, setup: Setup, now: datetime) -> list[Task]:
    return [*_lapses(store, setup, now), *_of_the_round(store, setup, now)]


def catch_up(database: Database, ward: str, now: datetime) -> None:
    """Locks the ward only if something is due, since a lock raises its version and pages reload."""
    with database.reading() as connection:
        store = WardStore(connection, ward)
        if not ((setup := store.settings()) and _tasks(store, setup, now)):
            return
    with database.writing() as connection:
        agenda, store = lock_ward(connection, ward, earliest_open_week(now)), WardStore(connection, ward)
        setup, event = store.settings() or setup, EventRef(source=CLOCK_SOURCE, id=now.isoformat(timespec="seconds"))
        case = Case(store, agenda, setup, event, now, now, database.resumed_at())
        for task in _tasks(store, setup, now):
            task(case)


def wards_to_watch(database: Database) -> list[str]:
    """The ward of the thesis has no round, and nothing of it lapses by itself."""
    with database.reading() as connection:
        return [setup.ward for setup in configured_wards(connection) if setup.latest.shifts]
