"""What is left of a nurse's annual leave, and whether more of it would go over a limit."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from typing import NamedTuple

from wardrota_domain import (
    DAY,
    Absence,
    AbsenceFact,
    AskedFact,
    Fact,
    Nurse,
    NurseFact,
    Said,
    Setup,
    Ward,
    _,
    in_figures,
    model_of,
    ngettext,
    say,
)

from .._store.wards import WardStore

_MOST_DATES_NAMED = 4


class Entitlement(NamedTuple):
    """One nurse's leave year, in hours."""

    first_day: date
    last_day: date
    hours: float
    taken: float
    booked: float

    @property
    def left(self) -> float:
        return self.hours - self.taken - self.booked


def _leave_year(setup: Setup, day: date) -> tuple[date, date]:
    first = date.fromisoformat(f"{day.year}-{setup.latest.hours.leave_year_starts}")
    if first > day:
        first = first.replace(year=day.year - 1)
    return first, first.replace(year=first.year + 1) - DAY


def _hours_by_date(ward: Ward, nurse: Nurse, first: date, last: date) -> dict[date, float]:
    leave = [one for one in nurse.standing_absences if one.kind == "annual"]
    period, hours = ward.setup.calendar.holding(first), dict[date, float]()
    while period.start <= last:
        if any(one.first_day <= period.end and one.span[1] >= period.start for one in leave):
            own = model_of(period).own_hours(ward, period, nurse.id)
            hours |= own.leave if own else {}
        period = period.shifted(1)
    return {day: its for day, its in hours.items() if first <= day <= last}


def _entitlement(ward: Ward, nurse: Nurse, day: date, today: date) -> Entitlement | None:
    first, last = _leave_year(ward.setup, day)
    if not nurse.all_terms(in_hours=True) or (hours := nurse.terms_on(last).leave_hours) is None:
        return None
    by_date = _hours_by_date(ward, nurse, first, last)
    taken = sum(its for one, its in by_date.items() if one < today)
    return Entitlement(first, last, hours, taken, sum(by_date.values()) - taken)


def _load_year(store: WardStore, setup: Setup, nurses: Collection[str], day: date) -> Ward:
    first, last = _leave_year(setup, day)
    return store.load_nurses(nurses, setup.calendar.holding(first).start, last)


def _has_entitlement(fact: Fact | None) -> bool:
    return isinstance(fact, NurseFact) and any(said.value.leave_hours is not None for said in fact.terms.values())


def entitlements(
    store: WardStore, setup: Setup, day: date, today: date, nurse: str | None = None
) -> dict[str, Entitlement]:
    """In the leave year of `day`: of that nurse, or else of all who have one."""
    staff = [store.fact(NurseFact, nurse)] if nurse else store.staff_from(_leave_year(setup, day)[0])
    if not (keys := [fact.key for fact in staff if fact and _has_entitlement(fact)]):
        return {}
    ward = _load_year(store, setup, keys, day)
    return {key: one for key in keys if (one := _entitlement(ward, ward.nurses[key], day, today))}


def _waiting(store: WardStore, first: date, last: date) -> Iterator[AbsenceFact]:
    """The requests for annual leave that wait, as if they were granted."""
    for fact in store.facts_between(AskedFact, first, last):
        asked = fact.value
        if asked.kind == "annual" and asked.is_open and not store.fact(AbsenceFact, asked.id):
            absence = Absence(asked.nurse, "annual", asked.dates[0], asked.dates[-1], asked.from_noon, asked.until_noon)
            said = Said(fact.latest.stamp, absence)
            yield AbsenceFact(asked.id, said, {(absence.first_day, absence.last_day, said.stamp.time): said})


def _over_entitlement(store: WardStore, setup: Setup, leave: Absence, today: date) -> Iterator[str]:
    if not _has_entitlement(store.fact(NurseFact, leave.nurse)):
        return
    for first, last in sorted({_leave_year(setup, day) for day in leave.span}):
        hers = [fact for fact in _waiting(store, first, last) if fact.nurse == leave.nurse]
        ward = _load_year(store, setup, [leave.nurse], first).with_facts(hers)
        entitlement = _entitlement(ward, ward.nurses[leave.nurse], first, today)
        if entitlement and entitlement.left < -0.005:
            over = round(-entitlement.left, 2)
            blanks = {"hours": in_figures(over, ".10g"), "day": say(last), "year": last.year}
            if hers:
                yield ngettext(
                    "That is {hours} hour more than the leave of the year to {day} {year}, "
                    "counting the requests that wait.",
                    "That is {hours} hours more than the leave of the year to {day} {year}, "
                    "counting the requests that wait.",
                    over,
                    **blanks,
                )
            else:
                yield ngettext(
                    "That is {hours} hour more than the leave of the year to {day} {year}.",
                    "That is {hours} hours more than the leave of the year to {day} {year}.",
                    over,
                    **blanks,
                )


def _say_dates(days: Sequence[date]) -> str:
    named = ", ".join(map(say, days[:_MOST_DATES_NAMED]))
    more = len(days) - _MOST_DATES_NAMED
    return _("{named} and {number} more", named=named, number=more) if more > 0 else named


def _over_limit(store: WardStore, setup: Setup, leave: Absence) -> Iterator[str]:
    if not (limits := setup.latest.hours.most_on_leave):
        return
    first, last = leave.span
    facts = (fact for fact in store.staff_from(first) if isinstance(fact, NurseFact))
    staff = {nurse.id: nurse for nurse in map(Nurse, facts) if nurse.all_terms(in_hours=True)}
    absences = (
        fact.latest.value for fact in (*store.facts_between(AbsenceFact, first, last), *_waiting(store, first, last))
    )
    on_leave = defaultdict[tuple[str, date], set[str]](set)
    for one in (one for one in absences if one and one.kind == "annual" and one.nurse in staff):
        nurse, day = staff[one.nurse], max(first, one.first_day)
        while day <= min(last, one.span[1]):
            for role in nurse.terms_on(day).roles if nurse.is_employed(day) else ():
                on_leave[role, day].add(nurse.id)
            day += DAY
    for role, most in limits.items():
        days = [day for (its, day), who in on_leave.items() if its == role and leave.nurse in who and len(who) > most]
        if days:
            yield _(
                "More than {most} {role} are on leave, or have asked for it, on {days}.",
                most=most,
                role=role,
                days=_say_dates(sorted(days)),
            )


def leave_warnings(store: WardStore, setup: Setup, key: str, today: date) -> list[str]:
    """Of the leave, or the waiting request, with this id. They name no colleague."""
    booked, asked = store.fact(AbsenceFact, key), store.fact(AskedFact, key)
    if not booked and asked:
        booked = next((one for one in _waiting(store, *asked.span) if one.id == key), None)
    leave = booked.latest.value if booked else None
    if not leave or leave.kind != "annual" or not setup.latest.shifts:
        return []
    return [*_over_entitlement(store, setup, leave, today), *_over_limit(store, setup, leave)]
