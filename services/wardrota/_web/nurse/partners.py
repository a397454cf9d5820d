"""The colleagues with whom a swap of one date would work, by itself or with one other date in return."""

from datetime import date
from typing import NamedTuple

from wardrota_domain import DAY, swap_partners, takers_of

from .view import Day, NurseView

SWAP_REACH = 7 * DAY
_MOST_DATES_IN_RETURN = 4
_ENOUGH_PARTNERS = 10
"""With this many, no further date in return is tried, since each is judged for the whole staff."""


class Partner(NamedTuple):
    """A colleague, what she has on the date, and the other date that the swap needs, if it needs one."""

    nurse: str
    theirs: Day
    in_return: date | None


def _dates_in_return(view: NurseView, hers: Day) -> list[date]:
    """The nearest that would keep her number of shifts: days off for a shift, and shifts for a day off."""
    first, last = max(view.today, hers.date - SWAP_REACH), hers.date + SWAP_REACH
    days = (one for period in view.periods_of([first, hers.date, last]) for one in view.days_in(period, view.nurse))
    near = (one for one in days if first <= one.date <= last and one.has_roster and not one.is_away)
    opposite = [one.date for one in near if bool(one.shift) != bool(hers.shift)]
    return sorted(opposite, key=lambda other: abs(other - hers.date))[:_MOST_DATES_IN_RETURN]


def partners_on(view: NurseView, day: date) -> list[Partner]:
    colleagues = dict(view.colleagues_on(day))
    if not colleagues:
        return []
    others = _dates_in_return(view, view.day(day))
    ward = view.store.load(view.setup, *view.periods_of([day, *others]))
    found: dict[str, date | None] = {}
    for other in [None, *others]:
        dates = sorted([day, other]) if other else [day]
        for key in swap_partners(ward, view.periods_of(dates), view.now, view.nurse, dates):
            found.setdefault(key, other)
        if len(found.keys() & colleagues.keys()) >= min(len(colleagues), _ENOUGH_PARTNERS):
            break
    return [Partner(key, theirs, found[key]) for key, theirs in colleagues.items() if key in found]


def can_be_taken(view: NurseView, day: date) -> bool:
    """Whether anybody may take her shift of that date."""
    period = view.setup.calendar.holding(day)
    return bool(takers_of(view.ward(period), period, view.now, view.nurse, day))
