"""Checks counts, sequences, patterns, averages and the rules between nurses, from their definitions in docs/rules.md.

It shares no code with the product. Each function gives the names of the hard rules that are missed, with a date.
"""

import math
from datetime import date

from .dates import DAY, WEEKDAYS, dates_from


def _hard(ward, nurse, name):
    """The ward's items and hers."""
    lists = (rules.get(name, []) for rules in (ward.ward.get("rules", {}), ward.nurses[nurse].get("rules", {})))
    return [item for items in lists for item in items if "weight" not in item]


def _windows(count, period, cells):
    if length := count.get("in_any_days"):
        firsts = dates_from(period[0] - (length - 1) * DAY, period[-1])
    else:
        length = 7 * count.get("per_weeks", 0) or len(period)
        firsts = period[::length]
    for first in firsts:
        whole = dates_from(first, first + (length - 1) * DAY)
        yield whole, [day for day in whole if day in (cells if "in_any_days" in count else period)]


def _counts(ward, nurse, period, cells):
    for count in _hard(ward, nurse, "counts"):
        of, weekdays = count.get("of", "shifts"), count.get("weekdays", WEEKDAYS)
        weekdays = {WEEKDAYS.index(day) for day in weekdays} - (set(range(5)) if of == "weekends" else set())
        codes = set().union(*map(ward.codes, count.get("shifts", ["any-shift"])))
        for whole, known in _windows(count, period, cells):
            worked = [day for day in known if cells[day] in codes and day.weekday() in weekdays]
            total = {"shifts": len(worked), "hours": ward.worked(cells, worked), "weekends": len(ward.weekends(worked))}
            if total[of] > count.get("max", math.inf) + 1e-6 and set(worked) & set(period):
                yield "counts", known[-1]
            counted = [day for day in whole if day.weekday() in weekdays]
            present = [day for day in counted if day in known and not ward.is_away(nurse, day)]
            least = count.get("min", 0) * len(present) / max(1, len(counted))
            is_judged = "in_any_days" not in count or whole == known
            if is_judged and total[of] < (least - 1 / 60 if of == "hours" else math.floor(least + 1e-6)):
                yield "counts", known[-1]


def _sequences(ward, nurse, cells):
    for sequence in _hard(ward, nurse, "sequences"):
        steps = [ward.codes(word) for word in sequence.get("never") or sequence["after"]]
        if "comes" in sequence:
            steps.append({None, *ward.shifts} - ward.codes(sequence["comes"]))
        for last in cells:
            days = dates_from(last - (len(steps) - 1) * DAY, last)
            is_completed = all(day in cells and cells[day] in step for day, step in zip(days, steps, strict=True))
            if is_completed and (cells[last] or not ward.is_away(nurse, last)):
                yield "sequences", last


def _pattern(ward, nurse, period, cells):
    pattern = ward.nurses[nurse].get("rules", {}).get("pattern")
    for day in period if pattern and "weight" not in pattern else ():
        since = (day - date.fromisoformat(pattern["starts_on"])).days
        word = pattern["cells"][since % len(pattern["cells"])]
        if since >= 0 and word != "*":
            possible = {code for code in ward.codes(word) if not code or not ward.is_lost(nurse, day, code)}
            if possible and cells[day] not in possible:
                yield "pattern", day


def _average(ward, nurse, period, cells):
    average = ward.rules(nurse).get("max_average_hours")
    for last_week in {ward.week_of(day) for day in period} if average and "weight" not in average else ():
        weeks = average.get("weeks", 17)
        days = [day for day in dates_from(last_week - 7 * (weeks - 1) * DAY, last_week + 6 * DAY) if day in cells]
        present = [day for day in days if not ward.is_away(nurse, day)]
        if ward.worked(cells, days) / max(len(present) / 7, min(4, weeks)) > average["limit"] + 1e-6:
            yield "max_average_hours", last_week


def row_faults(ward, nurse, period, cells):
    yield from _counts(ward, nurse, period, cells)
    yield from _sequences(ward, nurse, cells)
    yield from _pattern(ward, nurse, period, cells)
    yield from _average(ward, nurse, period, cells)
    for day in period:
        roles = cells[day] and ward.shifts[cells[day]].get("roles")
        if roles and not set(roles) & set(ward.nurses[nurse]["roles"]):
            yield "roles", day


def roster_faults(ward, period, shifts):
    """Each with its nurse, or with None for a hard maximum of cover."""
    cells = {nurse: ward.standing_cells(nurse) | dict(zip(period, row, strict=True)) for nurse, row in shifts.items()}
    spans = {nurse: {day: ward.span(day, code) for day, code in hers.items() if code} for nurse, hers in cells.items()}
    for nurse, row in shifts.items():
        rules = ward.nurses[nurse].get("rules", {})
        for other in (other for other in rules.get("apart_from", []) if isinstance(other, str)):
            for day, (start, end) in spans[nurse].items():
                theirs = (span for other_day, span in spans[other].items() if day in period or other_day in period)
                if any(start < other_end and other_start < end for other_start, other_end in theirs):
                    yield nurse, "apart_from", day
        if "with" in rules and "weight" not in rules["with"]:
            mentors = [shifts[mentor] for mentor in rules["with"]["nurses"]]
            together = [any(theirs[at] == code for theirs in mentors) for at, code in enumerate(row) if code]
            if sum(together) < rules["with"]["share"] * len(together) - 1e-6:
                yield nurse, "with", period[-1]
    for at, day in enumerate(period):
        for line in (line for line in ward.lines_on(day) if line.get("max_is_hard")):
            on_duty = (nurse for nurse, row in shifts.items() if row[at] in ward.codes_on(line))
            if sum(ward.counts_on(line, nurse) for nurse in on_duty) > line["max"]:
                yield None, "max_is_hard", day
