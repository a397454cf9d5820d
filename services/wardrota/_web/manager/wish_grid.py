"""The grid before any plan: wishes, leave and patterns, and the dates on which too few are left."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date, datetime
from typing import NamedTuple

from wardrota_contracts import DAY_OFF, AnyBank, Wish
from wardrota_domain import STRONG, Nurse, Period, Setup, Ward, _, model_of, takes_wishes

from ..._round.answers import yet_to_answer
from ..._store.wards import WardStore
from ..shared.wishing import STRENGTHS, say_wished

_ANY_SHIFT = ("any", "any-shift")


class Mark(NamedTuple):
    """One thing that is known of a nurse's date. `kind` is its class on the page."""

    kind: str
    text: str
    meaning: str = ""
    keeps_her_off: bool = False


class WishRow(NamedTuple):
    """A nurse, with the marks of each date."""

    nurse: str
    name: str
    rank: str
    cells: list[list[Mark]]
    is_unanswered: bool


class Squeeze(NamedTuple):
    """A date on which the cover cannot be met if everybody has the day off that she wants."""

    date: date
    left: int
    needed: int
    ranks: list[str]
    """The roles or grades of those who could work these shifts. Empty if that is everybody."""


class WishGrid(NamedTuple):
    """The periods in view that have no roster yet."""

    dates: list[date]
    rows: list[WishRow]
    off: list[int]
    """By date: how many are away, or want the day off, or have it by their pattern or a pin."""
    squeezes: dict[date, Squeeze]
    asks_for_answers: bool


def _wish_mark(setup: Setup, wish: Wish) -> Mark:
    is_day_off = wish.shift in _ANY_SHIFT and not wish.want
    if is_day_off:
        text = "✕"
    else:
        groups = {"any": "", "any-shift": "", "day": _("day"), "night": _("night")}
        text = ("+" if wish.want else "−") + groups.get(wish.shift, wish.shift)
    kind = "wish strong" if wish.strength == STRONG else "wish"
    return Mark(kind, text, f"{say_wished(setup, wish.shift, wish.want)}, {_(STRENGTHS[wish.strength])}", is_day_off)


def _pattern_marks(nurse: Nurse, period: Period) -> Iterator[tuple[int, Mark]]:
    if not any(terms.rules.pattern for terms in nurse.all_terms(in_hours=True)):
        return
    for at, day in enumerate(period.dates):
        pattern = nurse.terms_on(day).rules.pattern
        if pattern and day >= max(pattern.starts_on, period.calendar.own_from):
            word = pattern.cells[(day - pattern.starts_on).days % len(pattern.cells)]
            if word == DAY_OFF:
                yield at, Mark("fixed", _("off"), _("Her pattern"), keeps_her_off=True)
            elif word != "*":
                text = "+" if word in _ANY_SHIFT else period.scheme.today(word)
                yield at, Mark("fixed", text, _("Her pattern"))


def _cells(setup: Setup, nurse: Nurse, period: Period, leave_asked: Collection[date]) -> list[list[Mark]]:
    cells = [[_wish_mark(setup, wish) for wish in nurse.wishes_on(day)] for day in period.dates]
    fixed = dict(_pattern_marks(nurse, period))
    for at, (_stamp, pin) in nurse.pins_in(period).items():
        code = period.code_of(pin.shift or "")
        fixed[at] = Mark("fixed", code or _("off"), _("Pinned"), keeps_her_off=code is None)
    for at, mark in fixed.items():
        cells[at].insert(0, mark)
    away = nurse.away_in(period)
    for at, day in enumerate(period.dates):
        if not nurse.is_employed(day):
            cells[at] = [Mark("none", "")]
        elif at in away.absent:
            cells[at] = [Mark("away", _("away"), keeps_her_off=True)]
        elif at in away.halves:
            cells[at].append(Mark("away", "½", _("Away for half the day")))
        elif day in leave_asked:
            cells[at].append(Mark("away", "?", _("She has asked for leave"), keeps_her_off=True))
    return cells


def _stand_ins(setup: Setup, shift: AnyBank) -> Iterator[AnyBank]:
    """A bank shift names one role, even where its line of cover would take any of several."""
    yield shift
    roles = set(getattr(shift, "roles", ()))
    for line in setup.latest.cover or ():
        if roles.intersection(line.roles):
            for other in set(line.roles) - roles:
                yield shift.model_copy(update={"roles": [other]})


def _tightest(
    day: date, shifts: Sequence[tuple[frozenset[str], int]], off: set[str], ranks: dict[str, str]
) -> Squeeze | None:
    """`shifts` has, for each kind of place to fill, who could fill it and how many such places there are."""
    groups = {able for able, _count in shifts}
    everybody = frozenset[str]().union(*groups)
    found = []
    for group in (*sorted(groups, key=sorted), everybody):
        needed = sum(count for able, count in shifts if able and able <= group)
        left = len(group - off)
        if left < needed and group & off:
            theirs = {ranks[nurse] for nurse in group}
            found.append(Squeeze(day, left, needed, [] if theirs == set(ranks.values()) else sorted(theirs - {""})))
    return max(found, key=lambda one: one.needed - one.left, default=None)


def _squeezes(
    ward: Ward, period: Period, now: datetime, ranks: dict[str, str], off: dict[date, set[str]]
) -> Iterator[Squeeze]:
    """By counting heads, so the rules on rest may still leave gaps on other dates."""
    cover = model_of(period).cover(ward, period, now)
    places: dict[date, list[tuple[frozenset[str], int]]] = {}
    for shift in cover.bank({}):
        if off[shift.date]:
            there = [nurse for nurse in ranks if ward.nurses[nurse].is_employed(shift.date)]
            kinds = _stand_ins(ward.setup, shift)
            able = frozenset(nurse for kind in kinds for nurse in there if cover.counts(nurse, kind))
            places.setdefault(shift.date, []).append((able, shift.count))
    for day, shifts in sorted(places.items()):
        if squeeze := _tightest(day, shifts, off[day], ranks):
            yield squeeze


def _rank(nurse: Nurse, period: Period) -> str:
    terms = nurse.terms_in(period)
    return _("grade {grade}", grade=terms.grade) if terms.grade else ", ".join(terms.roles)


def wish_grid(
    store: WardStore, ward: Ward, periods: list[Period], now: datetime, leave_asked: dict[str, set[date]]
) -> WishGrid:
    """`leave_asked` has, by nurse, the dates of her requests that wait."""
    setup, names = ward.setup, ward.names(periods[0])
    dates = [day for period in periods for day in period.dates]
    staff = {key: nurse for key, nurse in ward.staff(periods[0]).items() if any(map(nurse.is_employed, dates))}
    ranks = {key: _rank(nurse, periods[0]) for key, nurse in staff.items()}
    today = setup.calendar.local_date(now)
    # Of several weeks in view, answers are about the one whose wishes close next.
    asked_about = next((period for period in periods if takes_wishes(setup, period, today)), periods[0])
    unanswered = set(yet_to_answer(store, asked_about))
    rows, off = [], {day: set[str]() for day in dates}
    for key in sorted(staff, key=lambda key: (ranks[key], names[key].casefold())):
        cells = [cell for period in periods for cell in _cells(setup, staff[key], period, leave_asked.get(key, ()))]
        rows.append(WishRow(key, names[key], ranks[key], cells, key in unanswered))
        for day, marks in zip(dates, cells, strict=True):
            if any(mark.keeps_her_off for mark in marks):
                off[day].add(key)
    squeezes = {one.date: one for period in periods for one in _squeezes(ward, period, now, ranks, off)}
    return WishGrid(dates, rows, [len(off[day]) for day in dates], squeezes, setup.latest.round is not None)
