"""How a period went for the ward: its cover, its wishes and its strain."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from wardrota_contracts import Fill, WardFigures

from ..ward import DAY, Period, Roster, Times, Ward
from ._bank import Place
from ._cover import PeriodCover, name_of
from ._option import strains_of
from ._team import Team


def _length(times: Times, at: int, code: str) -> int:
    """What a shift gives to the cover. Stand-by alone gives its whole time."""
    start, end = times.span(at, code)
    return end - start if times.period.known_shifts[code].is_stand_by_alone else times.in_shift(at, code)


def _on_duty(team: Team, cover: PeriodCover, roster: Roster) -> Iterator[tuple[str, int, list[Place]]]:
    """Each shift of a nurse or of bank staff: its code, its minutes, and the places on which it counts."""
    for key, row in roster.items():
        for at, code in enumerate(row):
            if code:
                places = cover.places_of(at, code, cover.roles[key][at])
                yield code, _length(team.rows[key].times, at, code), [one for one in places if one in cover.open_lines]
    for booking in cover.bookings:
        at = (booking.date - cover.times.period.start).days
        places_filled = [one for one in cover.counts_of([booking]) if one in cover.open_lines]
        for _ in range(booking.count):
            yield booking.shift, _length(cover.times, at, booking.shift), places_filled


def _fill(needed: float, filled: float) -> Fill:
    return Fill(needed=round(needed / 60, 2), filled=round(filled / 60, 2))


def _fills(team: Team, cover: PeriodCover, roster: Roster) -> tuple[dict[str, Fill], Fill, Fill]:
    """By line, by day and by night. A nurse may count on several lines, so the last two are no sums of the first."""
    period, times = cover.times.period, cover.times
    lengths = {
        place: min(_length(times, place[0], code) for code in line.shifts) for place, line in cover.open_lines.items()
    }
    needed, filled = defaultdict[str, int](int), defaultdict[str, int](int)
    needed_by_night, filled_by_night = Counter[bool](), Counter[bool]()
    for place, line in cover.open_lines.items():
        needed[name_of(line)] += line.min * lengths[place]
    for one in cover.listed(+cover.needed):
        if not (shift := period.known_shifts[one.shift]).is_stand_by_alone:
            needed_by_night[shift.is_night] += one.count * _length(times, (one.date - period.start).days, one.shift)
    for code, minutes, places in _on_duty(team, cover, roster):
        for place in places:
            filled[name_of(cover.open_lines[place])] += min(minutes, lengths[place])
        if places and not (shift := period.known_shifts[code]).is_stand_by_alone:
            filled_by_night[shift.is_night] += minutes
    day, night = (_fill(needed_by_night[is_night], filled_by_night[is_night]) for is_night in (False, True))
    return {name: _fill(minutes, filled[name]) for name, minutes in needed.items()}, day, night


def ward_figures(ward: Ward, period: Period, team: Team, roster: Roster) -> WardFigures:
    """Less what only the trail knows: the notice, and the changes after publishing."""
    cover = PeriodCover(ward, period, period.begins(0, next(iter(period.shifts))) - 2 * DAY)
    lines, day, night = _fills(team, cover, roster)
    wishes = [
        one.is_unmet(row)
        for key, row in roster.items()
        for one in team.rows[key].wishes
        if one.wish.date < period.end and ward.nurses[key].is_employed(one.wish.date)
    ]
    strains = Counter(strain.level for strain in strains_of(team, roster))
    bookings = ward.bookings_in(period)
    return WardFigures(
        lines=lines,
        day=day,
        night=night,
        bank_shifts=sum(one.count for one in bookings if not one.agency),
        agency_shifts=sum(one.count for one in bookings if one.agency),
        short_shifts=cover.bank_needed(roster),
        wishes=len(wishes),
        wishes_met=wishes.count(False),
        heavy_strains=strains["heavy"],
        light_strains=strains["light"],
        notice_days=None,
        changes_after_publishing=0,
    )
