"""Finds strain in one nurse's cells, from the definitions in docs/rules.md. It shares no code with the product."""

from itertools import groupby, pairwise

from .dates import DAY, HOUR, dates_from


def _runs(cells, fits):
    return [list(run) for is_fit, run in groupby(sorted(cells), fits) if is_fit]


def _of_runs(ward, nurse, cells):
    for name, fits in (("long_shifts_running", ward.is_long), ("nights_running", ward.is_night)):
        for run in _runs(cells, lambda day, fits=fits: bool(cells[day]) and fits(cells[day])):
            if len(run) > 3:
                yield ("heavy", name, run[4]) if len(run) > 4 else ("light", name, run[3])
    for run in _runs(cells, lambda day: bool(cells[day])):
        if over := [day for at, day in enumerate(run) if ward.worked(cells, run[: at + 1]) > 55 + 1e-6]:
            yield "heavy", "hours_between_days_off", over[0]
    for run in _runs(cells, lambda day: not cells[day]):
        if len(run) == 1 and run[0] - DAY in cells and run[0] + DAY in cells:
            yield "light", "min_consecutive_off", run[0]
    lost = {day for day in ward.taken_by_absence(nurse) if day in cells}
    for run in _runs(cells, lambda day: not cells[day] and not ward.is_away(nurse, day) and day not in lost):
        if len(run) > 7 and ward.nurses[nurse]["contract"]["hours"] >= 28:
            yield "light", "days_off_running", run[7]


def _of_nights(ward, cells):
    for (day, code), (next_day, next_code) in pairwise(sorted(one for one in cells.items() if one[1])):
        is_night_next = next_day == day + DAY and ward.is_night(next_code)
        rest = (ward.span(next_day, next_code)[0] - ward.span(day, code)[1]) / HOUR
        if ward.is_night(code) and not is_night_next and rest < 46:
            yield "heavy" if rest < 24 else "light", "rest_after_nights", next_day
        if is_night_next and ward.is_long(code) and not ward.is_night(code):
            yield "light", "long_day_into_night", next_day


def _of_weekends(ward, cells):
    def touching(saturday):
        days = (day for day in (saturday - DAY, saturday, saturday + DAY) if cells.get(day))
        return [day for day in days if ward.span(day, cells[day])[1] > ward.at(saturday)]

    for saturday in (day for day in dates_from(min(cells), max(cells) + DAY) if day.weekday() == 5):
        if all(touching(saturday - 7 * DAY * back) for back in range(4)):
            yield "heavy", "weekends_running", touching(saturday)[0]
        if saturday in cells and saturday + DAY in cells and bool(cells[saturday]) != bool(cells[saturday + DAY]):
            yield "light", "whole_weekends", saturday + DAY


def _of_weeks(ward, nurse, cells):
    over = [day for day in cells if cells[day] and ward.worked(cells, dates_from(day - 6 * DAY, day)) > 60 + 1e-6]
    yield from (("heavy", "hours_in_seven_dates", day) for day in over if day - DAY not in over)
    contract, lost = ward.nurses[nurse]["contract"]["hours"], ward.taken_by_absence(nurse)
    leeway = max([12, *(ward.usual_hours(code) for code in ward.workable(nurse))])
    for first in sorted({ward.week_of(day) for day in cells}):
        week = dates_from(first, first + 6 * DAY)
        distance, is_whole = ward.worked(cells, week) - contract, all(day in cells for day in week)
        is_present = not any(ward.is_away(nurse, day) or day in lost for day in week)
        if is_present and (distance > leeway + 1e-6 or (is_whole and -distance > leeway + 1e-6)):
            yield "light", "week_from_contract", first


def strains(ward, nurse, cells):
    """Each as its level, its name and the date on which it first shows. `cells` are dates running."""
    found = *_of_runs(ward, nurse, cells), *_of_nights(ward, cells), *_of_weekends(ward, cells)
    return sorted([*found, *_of_weeks(ward, nurse, cells)])
