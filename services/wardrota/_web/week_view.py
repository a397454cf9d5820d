"""All that the board shows of one period."""

from dataclasses import replace
from datetime import date, datetime
from typing import Any, NamedTuple

from wardrota_contracts import AnyOption
from wardrota_domain import (
    Mode,
    Period,
    PeriodRecord,
    Planning,
    Setup,
    Ward,
    grid_of,
    model_of,
    planning_for,
    proposal_id,
    say,
)

from .._store.agenda import causes_of, mode_of, set_aside_weeks
from .._store.wards import WardStore, find_proposal


class Absence(NamedTuple):
    id: str
    nurse: str
    kind: str
    first_day: date
    last_day: date | None
    from_noon: bool
    until_noon: bool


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


def _absences(ward: Ward, period: Period) -> list[Absence]:
    found = [
        Absence(fact.id, *absence)
        for nurse in ward.nurses.values()
        for fact in nurse.absences
        if (absence := fact.latest.value) and any(map(absence.holds, period.dates))
    ]
    return sorted(found, key=lambda absence: (absence.first_day, absence.nurse))


def _pins(planning: Planning) -> list[Entry]:
    return [
        Entry(nurse, pin.date, pin.shift or "", remark="cannot hold" * (at not in planning.held_pins(nurse)))
        for nurse in planning.nurses
        for at, (_, pin) in planning.ward.nurses[nurse].pins_in(planning.occasion.period).items()
    ]


def _wishes(ward: Ward, period: Period, nurses: list[str]) -> list[Entry]:
    return [
        Entry(nurse, day, wish.shift, remark="wants it, " * wish.want + f"strength {wish.strength}")
        for nurse in nurses
        for day in period.dates
        for wish in ward.nurses[nurse].wishes_on(day)
    ]


def _burdens(planning: Planning, names: dict[str, str]) -> list[Burden]:
    burdens = []
    for nurse in planning.nurses:
        pieces, total = [], 0
        for start, penalty in planning.past_penalties(nurse).items():
            pieces += [(start, total, penalty)] * bool(penalty)
            total += penalty
        burdens.append(Burden(names[nurse], total, pieces))
    return sorted(burdens, key=lambda burden: -burden.total)


def _accepted_option(store: WardStore, record: PeriodRecord) -> AnyOption | None:
    found = find_proposal(store.connection, record.accepted.proposal) if record.accepted else None
    return found.data.options[record.accepted.option - 1] if found and record.accepted else None


def week_view(
    store: WardStore, settings: Setup, day: date, now: datetime, shown: int | None, manages: bool
) -> dict[str, Any]:
    """`shown` is an option's number, or 0 for the accepted roster."""
    calendar, period = settings.calendar, settings.calendar.holding(day)
    model = model_of(period)
    ward = store.load(settings, period)
    planning = planning_for(ward, period.start, now, Mode())
    record, has_ended, names = ward.record(period), period.has_ended(now), ward.names(period)
    waiting = record.latest if record.is_pending and not (has_ended and record.accepted) else None
    waiting = waiting if waiting and waiting.is_for(period) else None
    found = (
        find_proposal(store.connection, proposal_id(store.ward, period.start, waiting.revision)) if waiting else None
    )
    accepted = _accepted_option(store, record)
    rosters: dict[int, AnyOption] = {option.option: option for option in (found.data.options if found else [])}
    rosters |= {0: accepted} if accepted else {}
    shown = shown if shown in rosters else next(iter(rosters), None)
    option = None if shown is None else rosters[shown] if shown else planning.with_todays_wishes(rosters[0])
    zone, current = calendar.zone, calendar.current(now).start
    is_set_aside = (store.ward, period.start) in set_aside_weeks(store.connection)
    causes = [] if is_set_aside else causes_of(store.connection, store.ward, period.start)
    return {
        "settings": settings,
        "period": period,
        "shift_types": list(period.shifts.values()),
        "shift_name": period.name_of,
        "shift_tone": lambda code: period.known_shifts[code].time_of_day if code else "off",
        "policy": settings.of(period).policy,
        "roles": sorted({role for key in planning.nurses for role in ward.nurses[key].terms_in(period).roles}),
        "wish_choices": model.wish_choices(period),
        "today": calendar.local_date(now),
        "now": now,
        "local": lambda moment: f"{say(moment.astimezone(zone))}, {moment.astimezone(zone):%H:%M}",
        "has_ended": has_ended,
        "is_planning": bool(causes),
        "is_planning_long": bool(causes) and model.takes_long(replace(planning.occasion, mode=mode_of(causes))),
        "is_set_aside": is_set_aside,
        "other_pending": [
            one.start
            for one in store.records(current)
            if one.is_pending and one.start != period.start and calendar.starts_period(one.start)
        ],
        "record": record,
        "proposal": found.data if found else None,
        "accepted": accepted,
        "shown": shown,
        "option": option,
        "grid": grid_of(planning, option) if option else None,
        "bank": planning.with_candidates(planning.cover.still_open(record.bank), record.likeliest_roster(period))
        if shown == 0
        else option.bank
        if option
        else [],
        "bookings": planning.cover.bookings,
        "surplus": {one.booking: one.count for one in record.surplus},
        "levels": planning.cover.levels,
        "names": names,
        "absences": _absences(ward, period) if manages else [],
        "pins": _pins(planning),
        "wishes": _wishes(ward, period, planning.nurses),
        "burdens": [] if period.has_own_shifts else _burdens(planning, names),
    }
