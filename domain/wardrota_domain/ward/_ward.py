"""A ward around one period: its facts, and the records of the periods near it."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date

from wardrota_contracts import BankBooked, DemandChanged, Policy

from ..facts import BookingFact, DemandFact, Fact, NurseFact, SettingsFact
from ._calendar import DAY, WEEK, Period
from ._nurse import Nurse
from ._records import PeriodRecord
from ._roster import Roster, Row

NEIGHBOUR_WEEKS = 2  # the longest allowed run of shifts reaches this far


def window(period: Period, policy: Policy) -> tuple[date, date]:
    """The first and last date whose facts and rosters bear on the period."""
    back = max(policy.history_weeks, NEIGHBOUR_WEEKS)
    return period.start - back * WEEK, period.end + NEIGHBOUR_WEEKS * WEEK - DAY


class Ward:
    def __init__(self, ward: str, facts: Iterable[Fact], records: Iterable[PeriodRecord]) -> None:
        self.id, self.facts = ward, list(facts)
        self.records = {record.start: record for record in records}
        by_nurse: dict[str | None, list[Fact]] = defaultdict(list)
        for fact in self.facts:
            by_nurse[fact.nurse].append(fact)
        common = sorted(by_nurse[None], key=lambda fact: fact.key)
        (self.settings,) = (fact.value for fact in common if isinstance(fact, SettingsFact))
        self.demands: dict[date, DemandChanged] = {
            fact.value.date: fact.value for fact in common if isinstance(fact, DemandFact)
        }
        self._bookings = [fact.value for fact in common if isinstance(fact, BookingFact)]
        known = {fact.id: fact for fact in self.facts if type(fact) is NurseFact and fact.terms}
        self.nurses = {key: Nurse(known[key], by_nurse[key]) for key in sorted(known)}

    def record(self, period: Period) -> PeriodRecord:
        return self.records.get(period.start) or PeriodRecord(start=period.start)

    def bookings_in(self, period: Period) -> list[BankBooked]:
        return [booking for booking in self._bookings if booking.count and booking.date in period.dates]

    def accepted_row(self, nurse: Nurse, period: Period) -> Row:
        """Her accepted shifts, less what absence has taken since."""
        record = self.records.get(period.start)
        return _less_absence(nurse, period, record.accepted.shifts if record and record.accepted else {})

    def past_row(self, nurse: Nurse, period: Period) -> Row:
        """What she worked, or else the accepted roster, or else the first option."""
        record = self.records.get(period.start)
        return nurse.worked_in(period, _less_absence(nurse, period, record.likeliest_roster if record else {}))


def _less_absence(nurse: Nurse, period: Period, roster: Roster) -> Row:
    row = roster.get(nurse.id, period.off_row)
    return nurse.away_in(period).taken_from(row) if any(row) else row
