"""A nurse's part in the call for wishes: the deadline, the limit on strong wishes, and what came of hers."""

from datetime import date
from functools import cached_property

from wardrota_contracts import Wish
from wardrota_domain import (
    STRONG,
    CompletedFact,
    Nurse,
    NurseFact,
    Period,
    Said,
    Stamp,
    WishesFact,
    WishOutcome,
    _,
    deadlines_of,
    ngettext,
    period_open_for_wishes,
    say,
    wish_outcomes,
)

from ..shared.sending import NotTaken
from ..shared.wishing import When
from .view import NurseView

_PERIODS_AHEAD = 12
"""A weekly wish is counted this far ahead, which finds the months that have its weekday five times."""


class Wishing:
    """Her wishes against the ward's round. A ward with no round has neither deadline nor limit."""

    def __init__(self, view: NurseView) -> None:
        self._view, self._setup = view, view.setup
        self.round = view.setup.latest.round
        self.limit = self.round.strong_wishes if self.round else None
        self.open_period = period_open_for_wishes(view.setup, view.today)

    def closes_on(self, period: Period) -> date | None:
        deadlines = deadlines_of(self._setup, period)
        return deadlines.wishes_close if deadlines else None

    def is_closed(self, period: Period) -> bool:
        closes_on = self.closes_on(period)
        return closes_on is not None and closes_on < self._view.today

    def _has_roster(self, period: Period) -> bool:
        return self._view.store.record(period.start).accepted is not None

    @property
    def awaited(self) -> tuple[Period, date] | None:
        """The period whose wishes closed last and the date that its roster is due, until that is out."""
        if not self.open_period:
            return None
        period = self.open_period.shifted(-1)
        deadlines = deadlines_of(self._setup, period)
        if not deadlines or period.start <= self._view.today or self._has_roster(period):
            return None
        return period, deadlines.roster_due

    def has_completed(self, period: Period) -> bool:
        return bool(self._view.store.facts_between(CompletedFact, period.start, period.last_day, self._view.nurse))

    @cached_property
    def _facts(self) -> dict[When, WishesFact]:
        facts = self._view.store.facts_between(WishesFact, self._view.today, date.max, self._view.nurse)
        return {fact.day: fact for fact in facts}

    @cached_property
    def _own(self) -> NurseFact:
        return self._view.store.fact(NurseFact, self._view.nurse) or NurseFact(self._view.nurse)

    def _strong_dates(self, facts: dict[When, WishesFact], period: Period) -> int:
        nurse = Nurse(self._own, facts.values())
        return sum(any(wish.strength == STRONG for wish in nurse.wishes_on(day)) for day in period.dates)

    def strong_left(self, period: Period) -> int | None:
        """On how many more dates she may have a strong wish. None if there is no limit."""
        if self.limit is None:
            return None
        return max(0, self.limit - self._strong_dates(self._facts, period))

    def _reached_by(self, when: When) -> list[Period]:
        if isinstance(when, date):
            return [self._setup.calendar.holding(when)]
        first = self.open_period or self._setup.calendar.holding(self._view.today)
        dates = [first.shifted(ahead).start for ahead in range(_PERIODS_AHEAD)]
        dates += [day for day in self._facts if isinstance(day, date) and day >= first.start]
        if self.awaited:
            dates.append(self.awaited[0].start)
        return self._view.periods_of(dates)

    def require_open(self, period: Period) -> None:
        if (closes_on := self.closes_on(period)) and self.is_closed(period):
            raise NotTaken(
                _("wishes for that period closed on {day}. Please talk to your manager.", day=say(closes_on))
            )

    def require_room_for_strong(self, when: When, shift: str) -> None:
        """A weekly wish counts on each of its dates."""
        if self.limit is None:
            return
        # Only its strength is read.
        strong = Said(Stamp(self._view.now, "", ""), Wish(date=self._view.today, shift="any", strength=STRONG))
        others = self._facts[when].by_shift if when in self._facts else {}
        with_it = self._facts | {when: WishesFact(self._view.nurse, when, {**others, shift: strong})}
        for period in self._reached_by(when):
            count = self._strong_dates(with_it, period)
            if count > max(self.limit, self._strong_dates(self._facts, period)):
                raise NotTaken(
                    ngettext(
                        "you would have strong wishes on {count} day from {first} to {last}; the limit is {limit}.",
                        "you would have strong wishes on {count} days from {first} to {last}; the limit is {limit}.",
                        count,
                        first=say(period.start),
                        last=say(period.last_day),
                        limit=self.limit,
                    )
                )

    def outcomes(self, periods: list[Period]) -> list[WishOutcome]:
        """Of her wishes from today on, in those periods whose roster is out."""
        view, found = self._view, []
        for period in periods if view.wishes else ():
            ward = view.ward(period)
            if ward.record(period).accepted and view.nurse in ward.staff(period):
                found += wish_outcomes(ward, period, view.now, view.nurse)
        return [one for one in found if one.date >= view.today]
