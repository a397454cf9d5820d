"""The cover that a grid usually has, by shift, role and weekday."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from typing import Any

from wardrota_domain import WEEKDAYS

from .habits import Row

Needs = dict[tuple[str, str], list[int | None]]
"""By a shift's code and a role ("" is anybody), how many from Monday to Sunday. None: it is not worked that day."""


def _usual(counts: list[int]) -> int:
    """The number that is reached on at least three dates in four."""
    return sorted(counts)[len(counts) // 4] if counts else 0


def _filled_in(dates: set[date], worked: set[date]) -> set[date]:
    """A ward may be closed on some dates, but a whole week with no shift is one that is not planned yet."""
    first = min(dates, default=date.min)
    weeks = {(day - first).days // 7 for day in worked}
    return {day for day in dates if (day - first).days // 7 in weeks}


def suggest_cover(rows: Sequence[tuple[Sequence[str], Row]]) -> Needs:
    """`rows` has each nurse's roles and cells. She is counted once, under the commonest of her roles."""
    holders = Counter(role for roles, _ in rows for role in roles)
    on_duty = defaultdict[tuple[str, str], Counter[date]](Counter)
    for roles, row in rows:
        if holders and not roles:  # a line for anybody would count the others a second time
            continue
        role = max(roles, key=holders.__getitem__, default="")
        for day, code in row.items():
            if code and code.shift:
                on_duty[code.shift.code, role][day] += 1
    filled_in = _filled_in({day for _, row in rows for day in row}, {day for one in on_duty.values() for day in one})
    by_weekday = [[day for day in filled_in if day.weekday() == weekday] for weekday in range(7)]
    needs: Needs = {}
    for line, counts in sorted(on_duty.items()):
        seen = [[counts[day] for day in days] for days in by_weekday]
        needs[line] = [None if one and not any(one) else _usual(one) for one in seen]
    return needs


def cover_lines(needs: Mapping[tuple[str, str], Sequence[int | None]]) -> list[dict[str, Any]]:
    """As `ward.configured` takes them. A line that asks for nobody lets the planner give its shift."""
    lines = []
    for (code, role), counts in needs.items():
        for least in sorted({count for count in counts if count is not None}, reverse=True):
            weekdays = [weekday for weekday, count in zip(WEEKDAYS, counts, strict=True) if count == least]
            line = {"shifts": [code], "roles": [role] if role else [], "min": least}
            lines.append(line | {"weekdays": weekdays if len(weekdays) < 7 else None})
    return lines
