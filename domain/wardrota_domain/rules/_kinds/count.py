"""How many shifts, hours or weekends she has within some dates."""

import math
from collections.abc import Iterator, Sequence
from functools import cached_property

from ...ward import ANY_SHIFT, WEEKDAYS, Row, Scheme
from ...words import N_, _, any_of, in_figures, ngettext
from .._frame import WEEKENDS, Burden, Frame
from .._parts import HOUR, Part, Rank
from .._rule import Miss, Rule
from .._sentences import Blank, Entry, Sentence, number, say_hours, say_value, say_weekends
from .._shapes import ByShift, Items, Single
from .._strain import strain
from .._windows import EVERY_WEEKDAY, WEEKEND, Measure, Window, as_machine, as_totals, ward_weeks

_SHIFTS = Blank("shifts", "shifts", N_("Only these shifts"), is_optional=True)
_WEEKDAYS = Blank("weekdays", "weekdays", N_("Only on these weekdays"), is_optional=True)
_WHAT = (
    Blank("min", "number", N_("At least"), is_optional=True),
    Blank("max", "number", N_("At most"), is_optional=True),
    Blank("of", "choice", N_("What is counted"), "shifts", (N_("shifts"), N_("hours"), N_("weekends"))),
    _SHIFTS,
    _WEEKDAYS,
)
_MOST_STATES = 200
"""Of one count's own machine. Beyond this it is handed to the search as totals."""


class Count(Rule):
    """A unit is one of what it counts. Of a strain, it is each shift that goes over."""

    sentences = (
        Sentence(
            "max_week_hours",
            N_("At most {limit} hours in a week"),
            Single(),
            (number(N_("Hours"), 48),),
            {"of": "hours", "in_ward_weeks": True},
        ),
        Sentence(
            "max_shifts",
            N_("At most {limit} {shift} in a period"),
            ByShift(),
            (number(N_("Number"), 7), Blank("shift", "shift", N_("Shifts"), "nights")),
        ),
        Sentence(
            "max_weekends",
            N_("At most {limit} weekends in a period"),
            Single(),
            (number(N_("Weekends"), 2),),
            {"of": "weekends"},
        ),
        Sentence(
            "counts",
            N_("At least {min} and at most {max} {of} in a period, counting {shifts} on {weekdays}"),
            Items(unless=("per_weeks", "in_any_days")),
            _WHAT,
        ),
        Sentence(
            "counts",
            N_(
                "At least {min} and at most {max} {of} in each block of {per_weeks} weeks, "
                "counting {shifts} on {weekdays}"
            ),
            Items("per_weeks"),
            (*_WHAT, number(N_("Weeks"), 2, "per_weeks")),
        ),
        Sentence(
            "counts",
            N_("At least {min} and at most {max} {of} in any {in_any_days} dates, counting {shifts} on {weekdays}"),
            Items("in_any_days"),
            (*_WHAT, number(N_("Number of dates"), 7, "in_any_days")),
        ),
        strain(
            "heavy",
            "hours_in_seven_dates",
            N_("At most {limit} hours in any 7 dates"),
            number(N_("Hours"), 60),
            of="hours",
            in_any_days=7,
        ),
    )

    def __init__(self, entry: Entry, scheme: Scheme) -> None:
        super().__init__(entry, scheme)
        self._of: str = entry.value("of", "shifts")
        self._least: float = entry.value("min", 0)
        self._most: float | None = entry.value("max", entry.value("limit"))
        self._words: list[str] = entry.value("shifts") or [entry.value("shift", ANY_SHIFT)]
        self._rolling_days: int | None = entry.value("in_any_days")
        self._block_days: int = 7 * entry.value("per_weeks", 0)
        self._scale = HOUR if self._of == "hours" else 1
        self._weekdays = frozenset(map(WEEKDAYS.index, entry.value("weekdays", ()))) or EVERY_WEEKDAY
        if self._of == "weekends":
            self._weekdays &= WEEKEND

    @property
    def rank(self) -> Rank:
        return Rank.SHAPE if self._least else Rank.REST

    @property
    def reach(self) -> int:
        return self._rolling_days or 7

    @property
    def is_costly(self) -> bool:
        return bool(self._rolling_days) and not self._least

    @cached_property
    def _codes(self) -> frozenset[str]:
        return frozenset[str]().union(*map(self.scheme.codes_of, self._words)) - self.entry.without

    @property
    def bars(self) -> frozenset[str]:
        is_never = self.is_hard and self._most == 0 and self._of == "shifts" and self._weekdays == EVERY_WEEKDAY
        return self._codes if is_never else frozenset()

    def most_of(self, burden: Burden, days: int) -> float:
        if burden.name == WEEKENDS:
            is_limited = self._of != "hours" and self._weekdays >= WEEKEND and self._codes >= self.scheme.shifts.keys()
        else:
            is_limited = self._of == "shifts" and self._weekdays == EVERY_WEEKDAY
            is_limited = is_limited and burden.codes is not None and burden.codes <= self._codes
        if not is_limited or self._most is None:
            return math.inf
        return self._most * days / (self._rolling_days or self._block_days or days)

    def _measure(self, frame: Frame) -> Measure:
        codes = frozenset(frame.codes) if self._words == [ANY_SHIFT] else self._codes
        is_all_work = self._words == [ANY_SHIFT] and self._of != "shifts" and not frame.times.is_plain
        is_hours, is_weekends = self._of == "hours", self._of == "weekends"
        return Measure(frame.times, codes - self.entry.without, self._weekdays, is_hours, is_weekends, is_all_work)

    def _spans(self, frame: Frame) -> Iterator[range]:
        if self.entry.value("in_ward_weeks"):
            yield from ward_weeks(frame)
        elif length := self._rolling_days:
            yield from (range(first, first + length) for first in range(1 - length, frame.days))
        else:
            length = self._block_days or frame.days
            yield from (range(first, first + length) for first in range(0, frame.days, length))

    def _windows(self, frame: Frame, measure: Measure) -> Iterator[Window]:
        """Absence lowers the minimum in proportion, and so does the end of the period in a block's midst."""
        highest = None if self._most is None else round(self._scale * self._most)
        for span in self._spans(frame):
            last = (
                span[-1] if self._rolling_days or self.entry.value("in_ward_weeks") else min(span[-1], frame.days - 1)
            )
            lowest = 0
            if self._least and span[0] in frame.known and last in frame.known:
                counted = [day for day in span if measure.weekday(day) in self._weekdays]
                present = [day for day in counted if day <= last and day not in frame.excused]
                lowest = math.floor(self._scale * self._least * len(present) / max(1, len(counted)) + 1e-6)
            yield Window(span[0], last, lowest, highest)

    def _needs_a_machine(self, frame: Frame, measure: Measure) -> bool:
        """A total does for one sum with one limit. Sums that overlap, or have a narrow range, are searched better by
        a machine, as long as that stays small."""
        if frame.is_lean:
            return False
        if measure.is_weekends:  # a total takes any shift on a Saturday as making its Sunday count no more
            is_of_any_shift = self._words == [ANY_SHIFT] and self._weekdays == WEEKEND and frame.times.is_plain
            return bool(self._rolling_days) or not is_of_any_shift
        sizes = len({frame.minutes[0][code] for code in measure.codes}) if measure.is_minutes else 1
        if self._rolling_days and not measure.is_minutes:
            remembered = int(max(self._least, self._most or 0))
            return sum(math.comb(self._rolling_days - 1, count) for count in range(remembered + 1)) <= _MOST_STATES
        if self._rolling_days:
            return self._rolling_days <= 7
        return bool(self._least and self._block_days) and math.comb(self._block_days + sizes, sizes) <= _MOST_STATES

    def parts(self, frame: Frame) -> Iterator[Part]:
        if self.bars:
            return
        measure = self._measure(frame)
        windows, unit = list(self._windows(frame, measure)), 24 * HOUR if self.strain else self._scale
        if self._needs_a_machine(frame, measure):
            yield as_machine(windows, measure, self.rank, unit)
        else:
            yield from as_totals(windows, measure, frame, self.rank, unit, bool(self._rolling_days))

    def _day_of(self, window: Window) -> int | None:
        """A sum over any dates running belongs to its last, and one over a week or a block to its first."""
        if self._rolling_days:
            return window.last
        return max(0, window.first) if self._block_days or self.entry.value("in_ward_weeks") else None

    def misses(self, frame: Frame, row: Row, parts: Sequence[Part]) -> Iterator[Miss]:
        measure, cells = self._measure(frame), frame.cells(row)
        for window in () if self.bars else self._windows(frame, measure):
            total = measure.total(window.days, cells)
            if total > window.lowest:
                is_echo = self._rolling_days and not measure.amount(window.last, cells.get(window.last))
                if is_echo or not measure.total(window.within(frame), cells):
                    continue  # an earlier window has the same shifts, or this period has none of them
            if beyond := window.beyond(total):
                yield Miss(self, self._day_of(window), math.ceil(beyond / self._scale))

    def _say_counted(self, count: float | None) -> str:
        """Such as "3 nights" or "20 hours of nights". With no `count`, there is no number."""
        if self._of == "shifts":
            first, *others = self._words
            amount = self.scheme.say(first) if count is None else self.scheme.say_count(first, count)
            return any_of([amount, *(self.scheme.say(word, is_one=count == 1) for word in others)])
        if count is None:
            amount = _(self._of)
        elif self._of == "hours":
            amount = say_hours(count)
        else:
            amount = say_weekends(count)
        if self._words == [ANY_SHIFT]:
            return amount
        return _("{amount} of {shifts}", amount=amount, shifts=any_of(map(self.scheme.say, self._words)))

    def _say_limit(self, count: float | None) -> str:
        """Such as "3 nights on Mondays in any 6 dates"."""
        amount = self._say_counted(count)
        if weekdays := self.entry.value("weekdays"):
            amount = _("{amount} on {weekdays}", amount=amount, weekdays=say_value(_WEEKDAYS, weekdays, self.scheme))
        if dates := self._rolling_days:
            return ngettext("{amount} in any {count} date", "{amount} in any {count} dates", dates, amount=amount)
        if self._block_days == 7 or self.entry.value("in_ward_weeks"):
            return _("{amount} in a week", amount=amount)
        if self._block_days:
            return _("{amount} in a block of {weeks} weeks", amount=amount, weeks=self._block_days // 7)
        return _("{amount} in a period", amount=amount)

    def say(self) -> str:
        if self._most is None:
            return _("At least {amount}", amount=self._say_limit(self._least))
        if self._least:
            return _("Between {least} and {amount}", least=in_figures(self._least), amount=self._say_limit(self._most))
        if self._most:
            return _("At most {amount}", amount=self._say_limit(self._most))
        return _("No {amount}", amount=self._say_limit(None))

    def missed(self, units: int) -> str:
        if self._most is None:
            return _("fewer than {amount}", amount=self._say_limit(self._least))
        most = self._say_limit(self._most)
        if self._least:
            return _("fewer than {least} or more than {amount}", least=in_figures(self._least), amount=most)
        return _("more than {amount}", amount=most)
