"""Her hours in each ward week stay near her contract."""

import math
from collections.abc import Iterator, Sequence

from ...ward import Row
from ...words import N_, _
from .._frame import Frame
from .._parts import HOUR, Part, Rank
from .._rule import Miss, Rule
from .._sentences import number, say_hours
from .._strain import strain
from .._windows import Measure, Window, as_machine, as_totals, ward_weeks

_TEXT = N_("A week without absence is within {limit} hours of her contract, or within her longest shift")
_UNIT = 12 * HOUR


class EvenWeeks(Rule):
    """A unit is twelve hours beyond the limit, or a part of them."""

    sentences = (strain("light", "week_from_contract", _TEXT, number(N_("Hours"), 12)),)
    rank = Rank.SHAPE
    reach = 7

    def _windows(self, frame: Frame) -> Iterator[Window]:
        """Of a week that is not known whole, only too many hours can be judged."""
        for week in ward_weeks(frame) if frame.owed.weekly else ():
            inside = [day for day in week if 0 <= day < frame.days]
            if frame.excused.isdisjoint(week):
                contract = sum(frame.owed.weekly[day] for day in inside) / len(inside)
                barred = frame.barred[inside[0]]
                hers = (
                    one for one in self.scheme.shifts.values() if not one.is_stand_by_alone and one.code not in barred
                )
                leeway = max([HOUR * self.entry.value("limit"), *(one.length - one.break_minutes for one in hers)])
                is_known = week[0] in frame.known and week[-1] in frame.known
                lowest = max(0, math.ceil(contract - leeway)) if is_known else 0
                yield Window(week[0], week[-1], lowest, math.floor(contract + leeway))

    def _measure(self, frame: Frame) -> Measure:
        return Measure(frame.times, frozenset(frame.codes), is_minutes=True, is_all_work=True, is_as_counted=True)

    def parts(self, frame: Frame) -> Iterator[Part]:
        windows = list(self._windows(frame))
        if frame.is_lean:
            yield from as_totals(windows, self._measure(frame), frame, self.rank, _UNIT)
        else:
            yield as_machine(windows, self._measure(frame), self.rank, _UNIT)

    def misses(self, frame: Frame, row: Row, parts: Sequence[Part]) -> Iterator[Miss]:
        measure, cells = self._measure(frame), frame.cells(row)
        for window in self._windows(frame):
            if beyond := window.beyond(measure.total(window.days, cells)):
                yield Miss(self, max(0, window.first), math.ceil(beyond / _UNIT))

    def say(self) -> str:
        hours = say_hours(self.entry.value("limit"))
        return _("A week without absence is within {amount} of her contract, or within her longest shift", amount=hours)

    def missed(self, units: int) -> str:
        return _("a week more than {amount} from her contract", amount=say_hours(self.entry.value("limit")))
