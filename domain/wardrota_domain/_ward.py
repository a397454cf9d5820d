"""A ward around one week: its facts, and the records of the weeks near it."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date

from wardrota_contracts import Demand, SurplusBooking, WardConfigured

from ._facts import Fact
from ._nurse import Nurse, is_known
from ._patterns import OFF_WEEK, keeping
from ._records import WeekRecord
from ._week import DAY, WEEK, WEEKDAYS, Week

NEIGHBOUR_WEEKS = 2  # the longest allowed run of shifts reaches this far


def settings_of(ward: str, fact: Fact) -> WardConfigured:
    return WardConfigured.model_validate({"ward": ward, **fact.latest.said})


def window(week: Week) -> tuple[date, date]:
    """The first and last date whose facts and rosters bear on the week."""
    back = max(week.settings.policy.history_weeks, NEIGHBOUR_WEEKS)
    return week.start - back * WEEK, week.start + (1 + NEIGHBOUR_WEEKS) * WEEK - DAY


class Ward:
    def __init__(self, ward: str, facts: Iterable[Fact], records: Iterable[WeekRecord]) -> None:
        self.id, self.facts = ward, list(facts)
        self.records = {record.start: record for record in records}
        self._by_kind: dict[str, dict[str, Fact]] = defaultdict(dict)
        for fact in sorted(self.facts, key=lambda fact: fact.key):
            self._by_kind[fact.kind][fact.key] = fact
        self.settings = settings_of(ward, self._by_kind["ward"][""])
        self.nurses = {key: Nurse(key, fact) for key, fact in self._by_kind["nurse"].items() if is_known(fact)}
        for fact in self.facts:
            if fact.kind != "nurse" and (nurse := self.nurses.get(fact.nurse or "")):
                nurse.facts[fact.kind].append(fact)

    def week(self, day: date) -> Week:
        return Week.holding(self.settings, day)

    def record(self, week: Week) -> WeekRecord:
        return self.records.get(week.start) or WeekRecord(start=week.start)

    def demand_on(self, day: date) -> Demand:
        changed = self._by_kind["demand"].get(str(day))
        if changed and changed.latest.said["demand"]:
            return Demand.model_validate(changed.latest.said["demand"])
        return self.settings.demand_by_weekday.get(WEEKDAYS[day.weekday()], self.settings.demand)

    def bookings_in(self, week: Week) -> list[SurplusBooking]:
        bookings = (SurplusBooking.model_validate(fact.latest.said) for fact in self._by_kind["booking"].values())
        return [booking for booking in bookings if booking.count and booking.date in week.dates]

    def accepted_line(self, nurse: Nurse, week: Week) -> str:
        """Her accepted week, less what absence has taken since."""
        accepted = self.record(week).accepted
        return _less_absence(nurse, week, accepted.shifts if accepted else {})

    def past_line(self, nurse: Nurse, week: Week) -> str:
        """What she worked, or else the accepted roster, or else the first option."""
        record = self.record(week)
        shifts = record.accepted.shifts if record.accepted else record.latest.first_option if record.latest else {}
        return nurse.worked_in(week, _less_absence(nurse, week, shifts))


def _less_absence(nurse: Nurse, week: Week, shifts: dict[str, str]) -> str:
    line = shifts.get(nurse.id, OFF_WEEK)
    return line if line == OFF_WEEK else keeping(line, ~nurse.away_in(week).lost)
