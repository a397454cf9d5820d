"""Her hours a week, overtime included, on average over some weeks."""

import math
from collections.abc import Iterator, Sequence

from ...ward import Row
from ...words import N_, _, ngettext
from .._frame import Frame
from .._parts import HOUR, Part, Rank, units_beyond
from .._rule import Miss, Rule
from .._sentences import Sentence, number, say_hours
from .._shapes import Item

_SENTENCE = Sentence(
    "max_average_hours",
    N_("At most {limit} hours a week, on average over {weeks} weeks"),
    Item(),
    (number(N_("Hours"), 48), number(N_("Weeks"), 17, "weeks")),
)
_FEWEST_WEEKS = 4


class AverageHours(Rule):
    """An average ends with each ward week. A unit is an hour too many in all its weeks together."""

    sentences = (_SENTENCE,)
    rank = Rank.REST
    reach = 0

    @property
    def weeks_back(self) -> int:
        return int(self.entry.value("weeks"))

    def _limits(self, frame: Frame) -> Iterator[tuple[range, float]]:
        """For each average that the period bears on, its dates in the period and the minutes that they may hold."""
        first_week, length = -frame.times.place_in_week(0), 7 * self.weeks_back
        for last_week in range(first_week, max([frame.days - 1, *frame.other_weeks]) + 1, 7):
            span = range(last_week + 7 - length, last_week + 7)
            inside = range(max(0, span.start), min(frame.days, span.stop))
            outside = [worked for week, worked in frame.other_weeks.items() if week in span]
            days = sum(day in frame.present for day in inside) + sum(worked.days for worked in outside)
            weeks = max(days / 7, min(_FEWEST_WEEKS, self.weeks_back))
            if inside:
                yield inside, HOUR * self.entry.value("limit") * weeks - sum(worked.minutes for worked in outside)

    def parts(self, frame: Frame) -> Iterator[Part]:
        for inside, most in self._limits(frame):
            if most < min(frame.most_minutes, sum(max(frame.minutes[day].values()) for day in inside)):
                minutes = [frame.minutes[day] if day in inside else {} for day in range(frame.days)]
                yield Part.between(minutes, 0, most, self.rank, HOUR, inside[-1])

    def misses(self, frame: Frame, row: Row, parts: Sequence[Part]) -> Iterator[Miss]:
        worst: dict[int, int] = {}
        for inside, most in self._limits(frame):
            if minutes := sum(frame.times.working(day, row[day]) for day in inside):
                units = units_beyond(-math.inf, most, HOUR, minutes)
                worst[inside[-1]] = max(worst.get(inside[-1], 0), units)
        return (Miss(self, day, units) for day, units in worst.items() if units)

    def say(self) -> str:
        return _("At most {amount}", amount=self._say_limit())

    def missed(self, units: int) -> str:
        return _("more than {amount}", amount=self._say_limit())

    def _say_limit(self) -> str:
        return ngettext(
            "{amount} a week, on average over {count} week",
            "{amount} a week, on average over {count} weeks",
            self.weeks_back,
            amount=say_hours(self.entry.value("limit")),
        )
