"""A ward's way of counting one period: what each date makes due, and on which an absence credits."""

from calendar import monthrange
from datetime import date
from functools import cache

from wardrota_contracts import HoursContract, NurseUpdated

from ..ward import Period, Setup
from ._days import weekly_minutes
from ._holidays import is_holiday

LEDGER_EDITION = 3
_LAST_WEEKDAY_LOWERED = {"none": -1, "monday_to_friday": 4, "monday_to_saturday": 5}


@cache
def _working_days(year: int, month: int) -> int:
    first_weekday, days = monthrange(year, month)
    return sum((first_weekday + at) % 7 < 5 for at in range(days))


class Reckoning:
    """It is the same for all nurses."""

    def __init__(self, setup: Setup, period: Period, edition: int) -> None:
        self._settings, self._counting = setup.latest, setup.counting(period)
        self.credits_working_days = self._counting.absence == "working_days"
        is_as_ever = (self._counting.due, self._counting.holidays, self._counting.absence) == (
            "weeks",
            "none",
            "fifths",
        )
        self.is_by_ward_weeks = edition < LEDGER_EDITION and is_as_ever
        """The period was accepted under an earlier edition, and keeps its figures."""
        self.is_lowered = cache(self._is_lowered)

    def _is_lowered(self, day: date) -> bool:
        """Whether it is a public holiday that lowers what is due."""
        return day.weekday() <= _LAST_WEEKDAY_LOWERED[self._counting.holidays] and is_holiday(day, self._settings)

    def due_on(self, day: date, terms: NurseUpdated) -> float:
        """In minutes, before any holiday."""
        by_working_days, contract = self._counting.due == "working_days", terms.contract
        if not isinstance(contract, HoursContract) or (by_working_days and day.weekday() >= 5):
            return 0
        if contract.per == "week":
            return weekly_minutes(terms) / (5 if by_working_days else 7)
        days = _working_days(day.year, day.month) if by_working_days else monthrange(day.year, day.month)[1]
        return 60 * contract.hours / days

    def is_working_day(self, day: date) -> bool:
        return day.weekday() < 5 and not self.is_lowered(day)
