"""One ward's line of the overview, read from the same views as its board. It holds no nurse's name."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime, time, timedelta
from typing import Literal, NamedTuple

from wardrota_contracts import OptionV2
from wardrota_domain import DAY, Period, Setup, deadlines_of

from ..._store.agenda import set_aside_weeks
from ..._store.wards import WardStore
from ..shared.gaps import requests_of
from .board import first_shown
from .gap_counts import SOON, Gap, gap_counts, missing_soon
from .month_view import LEAVE_LOOK_BACK, month_from
from .period_view import PeriodView

_Kind = Literal["repair", "draft", "swap", "leave"]
AHEAD = timedelta(days=14)
"""A period counts as not yet published from this long before its roster is due."""


class Count(NamedTuple):
    """A figure, with the first date of the board's page that shows it."""

    page: date
    number: int


class Decision(NamedTuple):
    """So many of one kind wait on one page of the board."""

    kind: _Kind
    page: date
    number: int


class Unpublished(NamedTuple):
    start: date
    is_late: bool
    cannot_be_planned: bool


class Strain(NamedTuple):
    """In the published roster of one period. A thesis ward knows only short rests."""

    page: date
    heavy: int = 0
    light: int = 0
    short_rests: int | None = None


@dataclass
class WardFigures:
    """They hold until the ward changes, or until `valid_until`."""

    name: str | None
    valid_until: datetime
    home: date
    has_started: bool
    """Whether any published roster of the ward has begun."""
    gaps: dict[date, list[Gap]] = field(default_factory=dict)
    to_book: list[Count] = field(default_factory=list)
    decisions: list[Decision] = field(default_factory=list)
    unpublished: list[Unpublished] = field(default_factory=list)
    without_roster: date | None = None
    """The first period of the next 72 hours that has no published roster."""
    failing: list[date] = field(default_factory=list)
    """The periods that the planner has set aside."""
    strain: Strain | None = None

    def gaps_soon(self, now: datetime) -> list[Count]:
        counts = (Count(page, missing_soon(gaps, now)) for page, gaps in self.gaps.items())
        return [count for count in counts if count.number]


def _next_turn(setup: Setup, now: datetime) -> datetime:
    """The next start or end of a shift, or else midnight. Nothing lapses or falls due between two of them."""
    calendar = setup.calendar
    today = calendar.local_date(now)
    turns = [calendar.moment(today + DAY, time.min)]
    for day in (today - DAY, today):
        for code in calendar.holding(day).shifts:
            turns += [calendar.begins(day, code), calendar.ends(day, code)]
    # When the clocks change, 72 hours from one midnight do not end at another.
    turns.append(calendar.moment(calendar.local_date(now + SOON) + DAY, time.min) - SOON)
    return min(turn for turn in turns if turn > now)


def _periods_from(first: Period) -> Iterator[Period]:
    while True:
        yield first
        first = first.shifted(1)


def _roster_due(setup: Setup, period: Period) -> date:
    deadlines = deadlines_of(setup, period)
    return deadlines.roster_due if deadlines else period.start - DAY


def _strain_in(view: PeriodView) -> Strain | None:
    option = view.option
    if option is None:
        return None
    if not isinstance(option, OptionV2):
        return Strain(view.period.start, short_rests=len(option.short_rests))
    heavy = sum(strain.level == "heavy" for strain in option.strains)
    return Strain(view.period.start, heavy, len(option.strains) - heavy)


class _Reader:
    """Fills in the figures of one ward at one moment."""

    def __init__(self, store: WardStore, setup: Setup, now: datetime) -> None:
        self._store, self._setup, self._now = store, setup, now
        calendar = setup.calendar
        self._today, self._current = calendar.local_date(now), calendar.current(now)
        self._last_soon = calendar.local_date(now + SOON)
        stored = store.records(self._current.start)
        self._records = {one.start: one for one in stored if calendar.starts_period(one.start)}
        self._published = [start for start, record in self._records.items() if record.accepted]
        has_started = any(start <= self._today for start in store.accepted_starts())
        self.figures = WardFigures(setup.name, _next_turn(setup, now), first_shown(store, setup), has_started)

    def read_unpublished(self) -> None:
        """A ward is not asked for the periods before its first."""
        figures = self.figures
        for period in _periods_from(self._current):
            due = _roster_due(self._setup, period)
            if due > self._today + AHEAD and period.start > figures.home:
                break
            if period.start in self._published:
                continue
            if period.start <= self._last_soon and period.last_day >= self._today:
                figures.without_roster = figures.without_roster or period.start
            if figures.has_started or period.start >= figures.home:
                record = self._records.get(period.start)
                is_refused = bool(record and record.refusal)
                figures.unpublished.append(Unpublished(period.start, due < self._today, is_refused))
        set_aside = set_aside_weeks(self._store.connection)
        figures.failing = [
            start for ward, start in set_aside if ward == self._store.ward and start >= self._current.start
        ]

    def _periods_to_view(self) -> list[Period]:
        """Building a period's planning is the costly step, so those in which no figure can lie are left out."""
        starts = {start for start in self._published if start <= self._last_soon} | set(self._strained())
        for start, record in self._records.items():
            if record.waiting or (record.accepted and record.accepted.agreed_bank):
                starts.add(start)
        return [self._setup.calendar.holding(start) for start in sorted(starts)]

    def _strained(self) -> list[date]:
        """The period whose strain is shown: today's, or else the next that is published."""
        todays = self._setup.calendar.holding(self._today).start
        return [start for start in self._published if start >= todays][:1]

    def _page_of(self, period: Period, page: list[Period]) -> list[Period]:
        """A thesis ward's page has four weeks. Pages follow one another as the board's "Later" leads."""
        while period.start >= page[-1].end:
            page = month_from(self._setup, page[-1].end)
        return page

    def read_rosters(self) -> None:
        if not (periods := self._periods_to_view()):
            return
        figures, ward = self.figures, self._store.load(self._setup, *periods)
        page, to_book, decisions = (
            month_from(self._setup, self._current.start),
            Counter[date](),
            Counter[tuple[_Kind, date]](),
        )
        for period in periods:
            page = self._page_of(period, page)
            first, view = page[0].start, PeriodView(self._store, ward, period, self._now, shown=0)
            accepted = view.record.accepted
            if accepted and (period.start <= self._last_soon or accepted.agreed_bank):
                counts = gap_counts(view.planning)
                figures.gaps.setdefault(first, []).extend(counts.gaps)
                to_book[first] += counts.to_book
            if view.proposal:
                decisions["repair" if accepted else "draft", first] += 1
            decisions["swap", first] += len(view.swaps)
            if period.start in self._strained():
                figures.strain = _strain_in(view)
        figures.to_book = [Count(first, number) for first, number in to_book.items() if number]
        figures.decisions += [Decision(kind, first, number) for (kind, first), number in decisions.items() if number]

    def read_leave_requests(self) -> None:
        """Every page of the board lists them all."""
        requests = requests_of(self._store, self._today - LEAVE_LOOK_BACK)
        if number := sum(one.is_open and one.kind != "swap" for one in requests):
            self.figures.decisions.append(Decision("leave", self.figures.home, number))


def figures_of(store: WardStore, setup: Setup, now: datetime) -> WardFigures:
    reader = _Reader(store, setup, now)
    reader.read_unpublished()
    reader.read_rosters()
    reader.read_leave_requests()
    return reader.figures
