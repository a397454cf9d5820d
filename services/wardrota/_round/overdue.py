"""What the passing of time brings: reminders, the first plan once wishes have closed, and lapses."""

from collections.abc import Callable, Iterator
from datetime import date, datetime
from functools import partial
from weakref import WeakKeyDictionary

from wardrota_contracts import EventRef, WishesDue
from wardrota_domain import (
    DAY,
    Asked,
    AskedFact,
    OpeningFact,
    Period,
    Setup,
    deadlines_of,
    lapses_at,
    proposal_id,
)

from .._decisions import openings, swaps
from .._decisions.case import Case
from .._decisions.consents import review_consents
from .._store.agenda import Ask, earliest_open_week, lock_ward, version_of
from .._store.database import Database
from .._store.wards import WardStore, configured_wards, find_proposal
from .answers import yet_to_answer
from .starts import has_begun, have_lapsed

CLOCK_SOURCE = "wardrota/clock"
"""Of the causes that no event brought."""
REMINDER_DAYS = 3

Task = Callable[[Case], None]
_REPAIR_LAPSES: WeakKeyDictionary[Database, dict[str, tuple[tuple[int, date], datetime | None]]] = WeakKeyDictionary()
"""By ward: its version and current period, and when the repair that then waited lapses."""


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


def _is_too_late(setup: Setup, asked: Asked, now: datetime) -> bool:
    exchanged = ((day, pair) for day, pair in zip(asked.dates, asked.cells, strict=False) if pair[0] != pair[1])
    return any(has_begun(setup.calendar, day, cell, now) for day, pair in exchanged for cell in pair)


def _when_repair_lapses(store: WardStore, setup: Setup, period: Period) -> datetime | None:
    record = store.record(period.start)
    latest = record.latest
    if not (record.accepted and latest and latest in record.waiting and latest.revision != record.lapsed):
        return None
    if not latest.is_for(period):
        return None
    found = find_proposal(store.connection, proposal_id(store.ward, period.start, latest.revision))
    ward = store.load(setup, period)
    ends = (lapses_at(ward, period, option) for option in (found.data.options if found else ()))
    return min(filter(None, ends), default=None)


def _remembered_lapse(database: Database, store: WardStore, setup: Setup, period: Period) -> datetime | None:
    """Working it out loads the whole ward. It cannot change until something is written to the ward."""
    known, state = _REPAIR_LAPSES.setdefault(database, {}), (version_of(store.connection, store.ward), period.start)
    if store.ward not in known or known[store.ward][0] != state:
        known[store.ward] = state, _when_repair_lapses(store, setup, period)
    return known[store.ward][1]


def _lapses(store: WardStore, setup: Setup, now: datetime, repair_lapses: datetime | None) -> Iterator[Task]:
    today, current = setup.calendar.local_date(now), setup.calendar.current(now)
    for asked in (fact.value for fact in store.facts_between(AskedFact, current.start - DAY, today)):
        if asked.kind == "swap" and asked.is_open and _is_too_late(setup, asked, now):
            yield partial(swaps.lapse, asked=asked)
    for opening in (fact.value for fact in store.facts_between(OpeningFact, today - DAY, today)):
        if opening.count and has_begun(setup.calendar, opening.date, opening.shift, now):
            yield partial(openings.withdraw, opening=opening)
    for consent in (one for one in store.consents(earliest_open_week(now), today) if one.is_open):
        if have_lapsed(setup.calendar.holding(consent.first_day), [consent], now):
            yield review_consents
    if repair_lapses and repair_lapses <= now and (latest := store.record(current.start).latest):
        yield partial(_plan, current, "answer", {"lapsed": latest.revision})


def _tasks(store: WardStore, setup: Setup, now: datetime, repair_lapses: datetime | None) -> list[Task]:
    return [*_lapses(store, setup, now, repair_lapses), *_of_the_round(store, setup, now)]


def catch_up(database: Database, ward: str, now: datetime) -> None:
    """Locks the ward only if something is due, since a lock raises its version and pages reload."""
    with database.reading() as connection:
        store = WardStore(connection, ward)
        if not (setup := store.settings()):
            return
        if not _tasks(store, setup, now, _remembered_lapse(database, store, setup, setup.calendar.current(now))):
            return
    with database.writing() as connection:
        agenda, store = lock_ward(connection, ward, earliest_open_week(now)), WardStore(connection, ward)
        setup, event = store.settings() or setup, EventRef(source=CLOCK_SOURCE, id=now.isoformat(timespec="seconds"))
        case = Case(store, agenda, setup, event, now, now, database.resumed_at())
        for task in _tasks(store, setup, now, _when_repair_lapses(store, setup, setup.calendar.current(now))):
            task(case)


def wards_to_watch(database: Database) -> list[str]:
    """The ward of the thesis has no round, and nothing of it lapses by itself."""
    with database.reading() as connection:
        return [setup.ward for setup in configured_wards(connection) if setup.latest.shifts]
