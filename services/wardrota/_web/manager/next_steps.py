"""What comes next in a ward's round, and by when. The first of these steps is the board's first line."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Literal, NamedTuple

from wardrota_domain import DAY, Period, Setup, deadlines_of, period_open_for_wishes, takes_wishes

from ..._round.answers import yet_to_answer
from ..._store.agenda import causes_of, mode_of, set_aside_weeks
from ..._store.wards import WardStore

Stage = Literal["opening", "wishes", "draft", "planning", "publish", "repair", "work", "close"]


class Step(NamedTuple):
    """Where one period stands in its round."""

    stage: Stage
    period: Period
    due: date
    """The date on which its wishes open, or else the last date that is in time for this stage."""
    is_late: bool = False
    unanswered: tuple[str, ...] = ()
    """While wishes are open: the nurses who have not answered."""


class _Round:
    """A ward's periods as they stand at one moment."""

    def __init__(self, store: WardStore, setup: Setup, now: datetime) -> None:
        self._store, self._setup, self._now = store, setup, now
        self._today = setup.calendar.local_date(now)
        self._accepted = store.accepted_starts()

    def _period_to_close(self) -> Period | None:
        """Periods are closed in order, and only those in which the ward counts hours."""
        calendar = self._setup.calendar
        if not self._setup.latest.shifts:
            return None
        if last := self._store.last_closing():
            period = calendar.holding(last.last_day + DAY)
            return period if period.has_ended(self._now) else None
        current = calendar.current(self._now).start
        ended = [start for start in self._accepted if calendar.own_from <= start < current]
        return calendar.holding(max(ended)) if ended else None

    def _first_without_roster(self) -> Period:
        """A ward is not asked for the periods before its first."""
        calendar, starts_on = self._setup.calendar, self._setup.latest.period.starts_on
        current = calendar.current(self._now)
        started = (one.start for one in self._store.records(current.start) if one.accepted or one.waiting)
        if first := next(started, None):
            period = calendar.holding(first)
        elif self._accepted:
            period = current
        elif starts_on and starts_on >= current.start:
            period = calendar.holding(starts_on)
        else:
            period = current.shifted(1)
        while period.start in self._accepted:
            period = period.shifted(1)
        return period

    def _is_being_planned(self, period: Period) -> bool:
        connection, ward = self._store.connection, self._store.ward
        if not (causes := causes_of(connection, ward, period.start)):
            return False
        if takes_wishes(self._setup, period, self._today) and not mode_of(causes).requested:
            return False
        return (ward, period.start) not in set_aside_weeks(connection)

    def step_of(self, period: Period) -> Step:
        """For a period that has not ended."""
        record, deadlines = self._store.record(period.start), deadlines_of(self._setup, period)
        has_options = any(one.is_for(period) and not one.swap for one in record.waiting)
        if record.accepted:
            return Step("repair" if has_options else "work", period, period.last_day)
        due = deadlines.roster_due if deadlines else period.start - DAY
        if has_options:
            return Step("publish", period, due, is_late=due < self._today)
        if self._is_being_planned(period):
            return Step("planning", period, due, is_late=due < self._today)
        if not deadlines or deadlines.wishes_close < self._today:
            return Step("draft", period, due, is_late=due < self._today)
        before = deadlines_of(self._setup, period.shifted(-1))
        if before and self._today <= before.wishes_close:
            return Step("opening", period, before.wishes_close + DAY)
        return Step("wishes", period, deadlines.wishes_close, unanswered=tuple(yet_to_answer(self._store, period)))

    def steps_of_the_ward(self) -> Iterator[Step]:
        if period := self._period_to_close():
            yield Step("close", period, period.end)
        first = self._first_without_roster()
        yield self.step_of(first)
        asking = period_open_for_wishes(self._setup, self._today)
        if asking and asking.start > first.start and asking.start not in self._accepted:
            yield self.step_of(asking)


def next_steps(store: WardStore, setup: Setup, shown: list[Period], now: datetime) -> list[Step]:
    """First what the periods in view need, then what the ward's others need, by date, and last the roster at work."""
    stages = _Round(store, setup, now)
    in_view = [stages.step_of(period) for period in shown if not period.has_ended(now)]
    to_do = [step for step in in_view if step.stage != "work"]
    to_do.sort(key=lambda step: step.stage != "repair")
    steps = to_do[:1]
    for step in sorted(stages.steps_of_the_ward(), key=lambda step: step.due):
        if not steps or step.period.start != steps[0].period.start:
            steps.append(step)
    if in_view and in_view[0].stage == "work":
        steps.append(in_view[0])
    return steps
