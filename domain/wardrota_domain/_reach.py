"""Which weeks a fact reaches."""

from datetime import date, datetime
from typing import NamedTuple

from wardrota_contracts import WardConfigured

from ._facts import NEVER, Fact
from ._week import DAY, WEEK, Week, current_week, local_date

_FALLS_IN_A_WEEK = ("absence", "wishes", "pin", "booking", "adjustment", "demand")


class Reach(NamedTuple):
    opens: set[date]
    """Weeks that are planned even if they never were."""
    stirs_from: date
    """Weeks from this one on are planned again if they have a proposal."""


def reach_of(settings: WardConfigured, now: datetime, fact: Fact, before: Fact | None) -> Reach:
    current, (first, last) = current_week(settings, now).start, fact.span

    def week_of(day: date) -> date:
        return Week.holding(settings, max(day, current)).start

    if fact.kind == "request":
        return Reach({week_of(first)} if first >= current else set(), date.max)
    if fact.kind in ("ward", "nurse"):
        return Reach(set(), current)
    opens: set[date] = set()
    last = first if last == date.max else last
    if fact.kind in _FALLS_IN_A_WEEK and last >= current:
        horizon = local_date(settings, now) + settings.policy.horizon_weeks * WEEK
        opens = {week_of(first) + ahead * WEEK for ahead in range((min(last, horizon) - week_of(first)).days // 7 + 1)}
    firsts = [one.span[0] for one in (fact, before) if one and one.span != NEVER]
    night_before = DAY * (fact.kind == "absence")
    return Reach(opens, week_of(min(firsts) - night_before) if firsts else date.max)
