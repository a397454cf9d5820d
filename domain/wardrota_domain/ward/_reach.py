"""Which periods a fact reaches."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import NamedTuple

from ..facts import (
    ALWAYS,
    NEVER,
    AbsenceFact,
    AskedFact,
    CompletedFact,
    ConsentFact,
    ContactFact,
    DutyFact,
    Fact,
    NurseFact,
    OpeningFact,
    PinFact,
    RequestFact,
    WishesFact,
    WorkedFact,
)
from ._calendar import DAY, WEEK, Calendar, Period
from ._setup import Setup
from ._ward import NEIGHBOUR_WEEKS, weeks_seen


class Reach(NamedTuple):
    opens: set[date]
    """Periods that are planned even if they never were."""
    stirs_from: date
    """Periods from this one on are planned again if they have a proposal, and look back as far as `last_day`."""
    last_day: date = date.max


def looks_back_to(setup: Setup, start: date, is_settled: bool) -> date:
    """The earliest date whose facts can change a period's proposal.

    Carry-over alone moves nobody in an accepted week. A balance of hours, though, reaches every later period.
    """
    if start >= setup.calendar.own_from or not setup.thesis:
        return date.min
    return start - WEEK * (NEIGHBOUR_WEEKS if is_settled else weeks_seen(setup.thesis.policy, is_accepted=False))


def _starts_until(period: Period, last: date) -> Iterator[date]:
    while period.start <= last:
        yield period.start
        period = period.shifted(1)


def _is_work(fact: Fact | None) -> bool:
    if isinstance(fact, AbsenceFact):
        return bool(fact.latest.value and fact.latest.value.kind == "training")
    return isinstance(fact, DutyFact)


def reach_of(calendar: Calendar, horizon_weeks: int, now: datetime, fact: Fact, before: Fact | None) -> Reach:
    current, (first, last) = calendar.current(now).start, fact.span

    def period_of(day: date) -> Period:
        return calendar.holding(max(day, current))

    if isinstance(fact, AskedFact | OpeningFact | CompletedFact | ConsentFact | ContactFact):
        return Reach(set(), date.max)
    if isinstance(fact, RequestFact):
        return Reach({period_of(first).start} if first >= current else set(), date.max)
    if isinstance(fact, NurseFact) or fact.span == ALWAYS:
        return Reach(set(), current)
    opens: set[date] = set()
    last = first if last == date.max else last
    if not isinstance(fact, WorkedFact) and last >= current:
        horizon = calendar.local_date(now) + horizon_weeks * WEEK
        opens = set(_starts_until(period_of(first), min(last, horizon)))
    firsts = [one.span[0] for one in (fact, before) if one and one.span != NEVER]
    bears_back = isinstance(fact, AbsenceFact) or (
        isinstance(fact, WishesFact | PinFact) and first >= calendar.own_from
    )
    before_it = WEEK if _is_work(fact) or _is_work(before) else DAY * bears_back  # work needs its rest before it
    last_day = max(one.span[1] for one in (fact, before) if one)
    return Reach(opens, period_of(min(firsts) - before_it).start if firsts else date.max, last_day)
