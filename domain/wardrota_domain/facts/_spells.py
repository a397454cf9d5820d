"""Spells of employment, from all the first and last days that were ever given. docs/events.md has the rules."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, timedelta
from itertools import groupby, pairwise

from ._said import Said

Span = tuple[date, date]
Days = Sequence[Said[date]]
_SHORTEST_BREAK = timedelta(weeks=4)


def _latest(days: Iterable[Said[date]]) -> Said[date]:
    return max(days, key=lambda said: said.stamp)


def _breaks(firsts: Days, lasts: Days) -> Iterator[tuple[Days, Days]]:
    """In the order of their dates: the last days given for one spell, and the first days given for the next."""
    marks = sorted([*((said, False) for said in firsts), *((said, True) for said in lasts)], key=_by_date)
    ending: Days = []
    for is_last, run in groupby(marks, key=lambda mark: mark[1]):
        if is_last:
            ending = [said for said, _ in run]
        else:
            yield ending, [said for said, _ in run]
            ending = []
    yield ending, []


def _by_date(mark: tuple[Said[date], bool]) -> tuple[date, bool]:
    return mark[0].value, mark[1]


def _calls_off(last: Said[date], first: Said[date], ending: Days, has_joined_before: bool) -> bool:
    """Whether a last day before a first day means that she does not come after all."""
    gap, said_on = first.value - last.value, last.stamp.time.date()
    if last.stamp.time < first.stamp.time:
        return False
    if has_joined_before:
        return gap.days == 1 and any(other.stamp < last.stamp for other in ending)
    return gap <= _SHORTEST_BREAK or last.value <= said_on < first.value


def spells_of(firsts: Days, lasts: Days) -> list[Span]:
    """Of several first days with no last day between them, the one given last corrects the others; and the reverse."""
    spells: list[Span] = []
    since: date | None = date.min
    breaks = [*_breaks(firsts, lasts), ([], [])]
    for at, ((ending, starting), (next_ending, _)) in enumerate(pairwise(breaks)):
        calling_off = [last for last in ending if any(_calls_off(last, first, ending, at > 0) for first in starting)]
        standing = [last for last in calling_off if all(later.stamp < last.stamp for later in next_ending)]
        if since and (ends := [last for last in ending if last not in calling_off]):
            spells.append((since, min(last.value for last in (_latest(ends), *standing))))
        if starting:
            first = _latest(starting)
            since = None if any(_calls_off(last, first, ending, at > 0) for last in standing) else first.value
        elif since and not ending:
            spells.append((since, date.max))
    return spells


def single_spell(firsts: Days, lasts: Days) -> list[Span]:
    """As the first release read them: the latest word of each kind alone."""
    first, last = _latest(firsts).value if firsts else date.min, _latest(lasts).value if lasts else date.max
    if first <= last:
        return [(first, last)]
    return [(date.min, last), (first, date.max)] if _latest(firsts).stamp.time > _latest(lasts).stamp.time else []
