"""A ward around one period: its facts, and the records of the periods near it."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Mapping
from datetime import UTC, date, datetime

from wardrota_contracts import BankBooked, DemandChanged, Policy

from ..facts import BookingFact, ClosingFact, DemandFact, Fact, NurseFact, SettingsFact
from ..words import about
from ._calendar import DAY, WEEK, Period
from ._nurse import Nurse
from ._records import Carried, PeriodRecord
from ._roster import Roster, Row
from ._setup import Setup

NEIGHBOUR_WEEKS = 2  # the longest allowed run of shifts reaches this far
LOOK_BACK = 8 * WEEK  # as far as the rules of a ward with its own shifts reach, and its balances stay open
LATER_PERIODS = 2
READING = 3
"""Of the facts. It is raised when a correction makes the same facts mean something else."""
_QUARTER_WEEKS = 13
_LONG_AGO = datetime(1, 1, 2, tzinfo=UTC)


def first_counted(setup: Setup, carried: Carried | None) -> date:
    """From where a ward with its own shifts adds up hours and fair shares."""
    if carried:
        return carried.since
    own_from = setup.calendar.own_from
    return own_from if own_from == date.min else own_from - setup.latest.policy.history_weeks * WEEK


def weeks_seen(policy: Policy, is_accepted: bool) -> int:
    """Of a thesis ward's past. A week of nights comes round seldom, so a first plan looks further back."""
    return max(policy.history_weeks, NEIGHBOUR_WEEKS, 0 if is_accepted or not policy.history_weeks else _QUARTER_WEEKS)


def window(setup: Setup, period: Period, last_accepted: PeriodRecord | None) -> tuple[date, date]:
    """The dates whose facts and rosters bear on the period. `last_accepted` is the latest up to it."""
    if not period.traits.counts_hours:
        back = weeks_seen(setup.of(period).policy, bool(last_accepted and last_accepted.start == period.start))
        return period.start - back * WEEK, period.end + NEIGHBOUR_WEEKS * WEEK - DAY
    carried = last_accepted.accepted.carried if last_accepted and last_accepted.accepted else None
    first = min(first_counted(setup, carried), period.calendar.holding(period.start - LOOK_BACK).start)
    return max(first, date.min + WEEK) - WEEK, period.shifted(LATER_PERIODS).end  # a week may straddle two periods


def told_apart(names: dict[str, str]) -> dict[str, str]:
    """By id. Namesakes get their ids beside their names."""
    bearers = Counter(name.casefold() for name in names.values())
    return {key: about(f"{name} ({key})" if bearers[name.casefold()] > 1 else name, key) for key, name in names.items()}


class Ward:
    def __init__(
        self, ward: str, facts: Iterable[Fact], records: Iterable[PeriodRecord], reading: int = READING
    ) -> None:
        """An earlier `reading` leaves out later corrections, to replay a proposal of that time."""
        self.id, self.facts, self._reading = ward, list(facts), reading
        by_nurse: dict[str | None, list[Fact]] = defaultdict(list)
        for fact in self.facts:
            by_nurse[fact.nurse].append(fact)
        common = sorted(by_nurse[None], key=lambda fact: fact.key)
        (self.setup,) = (Setup(fact, times_by_date=reading < 3) for fact in common if isinstance(fact, SettingsFact))
        self.records = {one.start: one.renamed(self.setup.calendar.scheme_on(one.start)) for one in records}
        self.demands: dict[date, DemandChanged] = {
            fact.value.date: fact.value for fact in common if isinstance(fact, DemandFact)
        }
        self.closings = {fact.value.first_day: fact.value for fact in common if isinstance(fact, ClosingFact)}
        self._bookings = [fact.value for fact in common if isinstance(fact, BookingFact)]
        known = {fact.id: fact for fact in self.facts if type(fact) is NurseFact and fact.terms}
        self.nurses = {key: Nurse(known[key], by_nurse[key], reading == 1) for key in sorted(known)}

    def only(self, nurses: Collection[str]) -> "Ward":
        """Enough to judge these nurses' rows by the hard rules, and much quicker to plan."""
        kept = {None, *nurses}
        return Ward(self.id, (fact for fact in self.facts if fact.nurse in kept), self.records.values())

    def with_facts(self, facts: Iterable[Fact]) -> "Ward":
        """Each in place of the one with its key."""
        return Ward(
            self.id, {(fact.kind, fact.key): fact for fact in (*self.facts, *facts)}.values(), self.records.values()
        )

    def with_record(self, record: PeriodRecord) -> "Ward":
        return Ward(self.id, self.facts, (self.records | {record.start: record}).values())

    def with_rosters(self, rosters: Mapping[date, Roster]) -> "Ward":
        """As if the accepted periods that start on those dates had these shifts."""
        records = dict(self.records)
        for start, roster in rosters.items():
            if accepted := records[start].accepted:
                changed = accepted.model_copy(update={"shifts": roster})
                records[start] = records[start].model_copy(update={"accepted": changed})
        return Ward(self.id, self.facts, records.values())

    def covered_since(self, period: Period, now: datetime) -> datetime:
        """A ward that starts within a period needs no cover for the shifts that have begun."""
        accepted, draft = self.record(period).accepted, self.record(period).own_draft(period)
        since = accepted.since if accepted else draft.own.since if draft and draft.own else now
        return since if since and self._reading > 1 else _LONG_AGO

    def staff(self, period: Period) -> dict[str, Nurse]:
        """Those whose terms are of the period's kind."""
        return {key: nurse for key, nurse in self.nurses.items() if nurse.has_terms_for(period)}

    def names(self, period: Period) -> dict[str, str]:
        return told_apart({key: nurse.terms_in(period).name or key for key, nurse in self.nurses.items()})

    def carried(self, period: Period) -> Carried | None:
        last = max(
            (start for start, one in self.records.items() if one.accepted and start <= period.start), default=None
        )
        return accepted.carried if last and (accepted := self.records[last].accepted) else None

    def record(self, period: Period) -> PeriodRecord:
        return self.records.get(period.start) or PeriodRecord(start=period.start)

    def bookings_in(self, period: Period) -> list[BankBooked]:
        return [booking for booking in self._bookings if booking.count and period.start <= booking.date < period.end]

    def accepted_row(self, nurse: Nurse, period: Period) -> Row:
        """Her accepted shifts, less what absence has taken since."""
        record = self.records.get(period.start)
        return _less_absence(nurse, period, record.accepted.shifts if record and record.accepted else {})

    def past_row(self, nurse: Nurse, period: Period) -> Row:
        """What she worked, or else the accepted roster, or else the first option."""
        record = self.records.get(period.start)
        return nurse.worked_in(period, _less_absence(nurse, period, record.likeliest_roster(period) if record else {}))


def _less_absence(nurse: Nurse, period: Period, roster: Roster) -> Row:
    row = roster.get(nurse.id, period.off_row)
    return nurse.away_in(period).taken_from(row) if any(row) else row
