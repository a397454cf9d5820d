"""A nurse's own times: her other duties, her training, and the shifts that she worked at other hours."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date, time

from wardrota_contracts import DutyBooked

from ..ward import DAY, LOOK_BACK, Calendar, Nurse, Stint, Times, minute_of

_TRAINING = {"am": (time(9), time(13)), "pm": (time(13), time(17))}
_LONGEST_COURSE_WITH_A_WEEKEND = 6 * DAY


def stint_of(duty: DutyBooked, calendar: Calendar) -> Stint:
    start, end = map(minute_of, calendar.span_of(duty.date, duty.start, duty.end))
    return Stint(start, end, max(0, end - start - duty.break_minutes))


def _training(nurse: Nurse, calendar: Calendar, first: date, last: date) -> Iterator[tuple[date, Stint]]:
    """A course of a week or more has its weekends free. Sickness keeps her from it, and a duty gives its real times."""
    sick = [one for one in nurse.standing_absences if one.kind == "sickness"]
    halves = defaultdict[date, set[str]](set)
    for course in (one for one in nurse.standing_absences if one.kind == "training"):
        is_long = course.span[1] - course.span[0] >= _LONGEST_COURSE_WITH_A_WEEKEND
        day = max(first, course.first_day)
        while day <= min(last, course.span[1]):
            if nurse.is_employed(day) and not (is_long and day.weekday() >= 5):
                halves[day] |= course.halves_of(day).difference(*(one.halves_of(day) for one in sick))
            day += DAY
    timed = {duty.date for duty in nurse.duties if duty.kind == "training"}
    for day, its in halves.items():
        if its and day not in timed:
            start, end = map(minute_of, calendar.span_of(day, _TRAINING[min(its)][0], _TRAINING[max(its)][1]))
            yield day, Stint(start, end, end - start, is_counted=False)


def times_of(nurse: Nurse, times: Times, training_is_work: bool) -> Times:
    """The ward's `times` themselves if she has nothing of her own, so that she shares her rules' graphs."""
    period, calendar = times.period, times.period.calendar
    first, last = period.start - LOOK_BACK, period.end + LOOK_BACK
    stints = [(duty.date, stint_of(duty, calendar)) for duty in nurse.duties if first <= duty.date <= last]
    if training_is_work:
        stints += _training(nurse, calendar, first, last)
    others = defaultdict[int, tuple[Stint, ...]](tuple)
    for day, stint in sorted(stints):
        others[(day - period.start).days] += (stint,)
    clocked = {
        ((day - period.start).days, calendar.own.today(code)): its
        for day, (code, its) in nurse.clocked.items()
        if first <= day <= last
    }
    return Times(period, dict(others), clocked) if others or clocked else times
