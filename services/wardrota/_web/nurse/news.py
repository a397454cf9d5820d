"""What waits for a nurse or has become of her requests: questions, changes, offers, and what has lapsed."""

import hashlib
from datetime import date, datetime
from functools import cached_property
from typing import NamedTuple

from wardrota_contracts import Move
from wardrota_domain import DAY, Asked, Consent, Period, PeriodRecord

from ..shared.gaps import openings_of, requests_of
from .view import Day, NurseView

_LAPSE_IS_NEWS_FOR = 2 * DAY


class DayChange(NamedTuple):
    """One of her dates, before and after."""

    before: Day
    after: Day


class Question(NamedTuple):
    """Whether a repair may move her."""

    consent: Consent
    changes: list[DayChange]

    @property
    def key(self) -> str:
        """It names the moves, so that her answer still counts if a newer proposal asks the same of her."""
        return _digest(self.consent.moves)


class Unconfirmed(NamedTuple):
    """What has changed for her in one period since she last confirmed."""

    period: Period
    publication: int
    changes: list[DayChange]


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:16]


class HerNews:
    """Whatever has a shift that has begun counts as lapsed at once, before the store says so."""

    def __init__(self, view: NurseView) -> None:
        self._view, self._calendar, self._nurse = view, view.setup.calendar, view.nurse
        self._since = view.today - _LAPSE_IS_NEWS_FOR

    def _day(self, day: date, cell: str | None) -> Day:
        period = self._calendar.holding(day)
        code = period.scheme.today(cell) if cell else None
        shift = self._calendar.type_on(day, code) if code and code in period.known_shifts else None
        return Day(day, shift, is_away=False, has_roster=True)

    def _changes(self, moves: list[Move]) -> list[DayChange]:
        return [DayChange(self._day(one.date, one.before), self._day(one.date, one.after)) for one in moves]

    def _has_begun(self, days: list[Day]) -> bool:
        starts: list[datetime] = [self._calendar.begins(one.date, one.shift.code) for one in days if one.shift]
        return any(start <= self._view.now for start in starts)

    @cached_property
    def _records(self) -> list[PeriodRecord]:
        return self._view.store.records(self._calendar.holding(self._view.today - DAY).start)

    @cached_property
    def questions(self) -> list[Question]:
        """Whatever became of them."""
        questions = []
        for consent in self._view.store.consents(self._since):
            if consent.nurse != self._nurse:
                continue
            changes = self._changes(consent.moves)
            has_lapsed = consent.is_open and self._has_begun([day for change in changes for day in change])
            questions.append(
                Question(consent.model_copy(update={"state": "lapsed"}) if has_lapsed else consent, changes)
            )
        return sorted(questions, key=lambda one: one.consent.first_day)

    def questions_that_are(self, *states: str) -> list[Question]:
        return [one for one in self.questions if one.consent.state in states]

    @cached_property
    def unconfirmed(self) -> list[Unconfirmed]:
        found = []
        for record in self._records:
            period = self._calendar.holding(record.start)
            if self._nurse in record.unseen and (
                moves := record.renamed(period.scheme).unseen_moves(period)[self._nurse]
            ):
                found.append(Unconfirmed(period, record.unseen[self._nurse].publication, self._changes(moves)))
        return found

    @cached_property
    def before(self) -> dict[date, Day]:
        """What she had on each date whose change she has yet to confirm."""
        return {change.before.date: change.before for one in self.unconfirmed for change in one.changes}

    def shifts_of(self, asked: Asked) -> list[Day]:
        """Those that a swap or a handover moves."""
        pairs = zip(asked.dates, asked.cells, strict=False)
        return [
            self._day(day, cell) for day, (hers, theirs) in pairs if hers != theirs for cell in (hers, theirs) if cell
        ]

    @cached_property
    def _asked(self) -> list[Asked]:
        found = []
        for asked in requests_of(self._view.store, self._since):
            may_take = asked.colleague is None and self._nurse in asked.offered_to
            if may_take or self._nurse in (asked.nurse, asked.colleague):
                has_lapsed = asked.is_open and self._has_begun(self.shifts_of(asked))
                found.append(asked.model_copy(update={"state": "lapsed"}) if has_lapsed else asked)
        return found

    @cached_property
    def requests(self) -> list[Asked]:
        """Those that she has made or has a part in."""
        coming = (one for one in self._asked if max(one.dates) >= self._view.today)
        return [one for one in coming if self._nurse in (one.nurse, one.colleague)]

    @property
    def swaps_offered(self) -> list[Asked]:
        offered = (one for one in self.requests if one.state == "offered" and one.colleague == self._nurse)
        return [one for one in offered if not self._is_overtaken(one)]

    def _is_overtaken(self, asked: Asked) -> bool:
        """Whether one of the two is now away on one of its dates."""
        return any(self._view.day(day, nurse).is_away for day in asked.dates for nurse in (asked.nurse, self._nurse))

    @property
    def handovers(self) -> list[Asked]:
        """Colleagues' shifts that she may take."""
        offered = (one for one in self._asked if one.is_handover and one.state == "offered")
        return [one for one in offered if one.nurse != self._nurse]

    def own_handover(self, day: date) -> Asked | None:
        hers = (one for one in self.requests if one.is_handover and one.is_open and one.nurse == self._nurse)
        return next((one for one in hers if day in one.dates), None)

    @property
    def lapsed_requests(self) -> list[Asked]:
        return [one for one in self._asked if one.state == "lapsed" and min(one.dates) >= self._since]

    @property
    def version(self) -> str:
        """It changes with her news. The ward's own version would tell her whenever a colleague does anything."""
        view = self._view
        rows = [record.accepted.shifts.get(self._nurse) for record in self._records if record.accepted]
        consents = [one.consent for one in self.questions]
        publications = [one.publication for one in self.unconfirmed]
        openings = openings_of(view.store, view.setup, view.now)
        return _digest([view.today, rows, consents, publications, self._asked, openings])
