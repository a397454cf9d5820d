"""Whether the contracts can meet the cover, by adding up. The rules may still leave gaps."""

from collections import Counter
from collections.abc import Iterator, Mapping

from ..planning import Capacity
from ..ward import Period, say
from ..words import _, any_of, in_figures
from ._bank import Counts
from ._cover import PeriodCover, fits
from ._row import NurseRow

_MOST_DATES = 5


def _rounded(hours: float) -> str:
    return in_figures(hours, ",.0f")


def _hours_to_fill(places: Counts, cover: PeriodCover, period: Period) -> float:
    bank = cover.listed(places)
    return sum(one.count * cover.times.counted((one.date - period.start).days, one.shift) for one in bank) / 60


def _of_group(
    who: str, places: Counts, group: list[NurseRow], cover: PeriodCover, period: Period
) -> Iterator[Capacity]:
    needed, given = _hours_to_fill(places, cover, period), sum(max(0, row.duty.ledger.to_roster) for row in group) / 60
    words = _(
        "{name}: the cover needs about {needed} hours, and the contracts give {given}, after leave.",
        name=who,
        needed=_rounded(needed),
        given=_rounded(given),
    )
    is_short = needed - given >= 1
    if is_short:
        words += " " + _("That is {hours} short.", hours=_rounded(needed - given))
    yield Capacity(words, is_short)
    nights = {code for code, shift in period.shifts.items() if shift.is_night}
    by_night = Counter({place: count for place, count in places.items() if nights >= {*cover.open_lines[place].shifts}})
    needed_nights = _hours_to_fill(by_night, cover, period)
    able = (
        sum(max(0, row.duty.ledger.to_roster) for row in group if any(nights - barred for barred in row.frame.barred))
        / 60
    )
    if able < min(needed_nights, given):
        words = _(
            "{name}: the nights need about {needed} hours, and those who work nights give {given}.",
            name=who,
            needed=_rounded(needed_nights),
            given=_rounded(able),
        )
        yield Capacity(words, True)
    heads = Counter[int]()
    for one in cover.listed(places):
        heads[(one.date - period.start).days] += one.count
    thin = [at for at, count in heads.items() if count > sum(at not in row.duty.away.absent for row in group)]
    if thin and group:
        dates = ", ".join(say(period.dates[at]) for at in thin[:_MOST_DATES])
        if len(thin) > _MOST_DATES:
            yield Capacity(_("{name}: too few are there on {dates} and more dates.", name=who, dates=dates), True)
        else:
            yield Capacity(_("{name}: too few are there on {dates}.", name=who, dates=dates), True)


def capacity_of(rows: Mapping[str, NurseRow], cover: PeriodCover, period: Period) -> Iterator[Capacity]:
    by_roles: dict[tuple[str, ...], Counts] = {}
    for place, count in (cover.needed - cover.booked).items():
        by_roles.setdefault(tuple(cover.open_lines[place].roles), Counter())[place] = count
    for roles, places in by_roles.items():
        line = cover.open_lines[next(iter(places))]
        group = [row for key, row in rows.items() if any(fits(line, hers) for hers in cover.roles[key])]
        yield from _of_group(any_of(roles) or _("All staff"), places, group, cover, period)
