"""The rules in force for one nurse: the preset's, then the ward's, then her own. docs/own-shifts.md has the sources."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any, NamedTuple

from wardrota_contracts import OwnShift, Rules, Soft

from ..ward import ShiftType

Key = tuple[str, frozenset[str]]
"""A rule's name, and the codes that it is about if it goes by code."""
ALL: frozenset[str] = frozenset()
SHAPES = "min_consecutive", "min_consecutive_days", "min_consecutive_off", "max_consecutive_off", "whole_weekends"
"""The rules on the shape of her runs, which a day off can break too."""

WORDS = {
    "absence": "she is away for all or part of the shift",
    "past": "a shift has begun",
    "pin": "another shift or a day off is pinned",
    "dropped": "the ward no longer has that shift",
    "notice": "it changes a shift within the notice time",
    "min_rest_hours": "too little rest between two shifts",
    "weekly_rest_hours": "a week without its long rest",
    "rest_after_nights_hours": "too little rest after nights",
    "max_consecutive_days": "too many days running",
    "min_consecutive_days": "too few days running",
    "min_consecutive_off": "too few days off together",
    "max_consecutive_off": "too many days off together",
    "max_consecutive": "too many such shifts running",
    "min_consecutive": "too few such shifts running",
    "forbidden": "a shift that may not follow the one before",
    "max_week_hours": "too many hours in a week",
    "max_shifts": "more of one shift than she may work",
    "max_weekends": "too many weekends",
    "max_consecutive_weekends": "too many weekends running",
    "whole_weekends": "a split weekend",
    "forward_rotation": "turning back to an earlier shift",
    "hours_tolerance": "a balance of hours beyond the tolerance",
}


class Limit(NamedTuple):
    value: Any
    weight: int | None = None
    """None makes it hard."""


Limits = dict[Key, Limit]


def _preset(name: str, shifts: list[OwnShift], nights: frozenset[str]) -> Limits:
    limits = {
        ("hours_tolerance", ALL): Limit(12),
        ("min_consecutive_off", ALL): Limit(2, 3),
        ("whole_weekends", ALL): Limit(True, 5),
        ("forward_rotation", ALL): Limit(True, 2),
    }
    can_follow_itself = any(shift.code in nights and len(shift.span) <= 13 * 60 for shift in shifts)
    if can_follow_itself:
        limits["min_consecutive", nights] = Limit(2, 5)
    hard = {} if name == "none" else {"min_rest_hours": 11, "weekly_rest_hours": 35, "max_consecutive_days": 6}
    if name == "germany":
        hard["max_week_hours"] = 60
    if name == "nhs":
        hard |= {"rest_after_nights_hours": 46, "max_week_hours": 72}
        long = frozenset(shift.code for shift in shifts if len(shift.span) > 10 * 60)
        limits |= {("max_consecutive", codes): Limit(most) for codes, most in ((long, 5), (nights, 4)) if codes}
    return limits | {(rule, ALL): Limit(value) for rule, value in hard.items()}


def _given(rules: Rules, codes: Collection[str]) -> Iterator[tuple[Key, Limit]]:
    def limit_of(value: object) -> Limit:
        return Limit(value.limit, value.weight) if isinstance(value, Soft) else Limit(value)

    for name, value in rules:
        if isinstance(value, dict):
            yield from (((name, frozenset([code])), limit_of(one)) for code, one in value.items() if code in codes)
        elif value is not None and name != "preset":
            yield (name, ALL), limit_of(value)


def limits_of(ward: Rules, hers: Rules, shifts: list[OwnShift], types: Mapping[str, ShiftType]) -> Limits:
    nights = frozenset(code for code, shift in types.items() if shift.is_night)
    limits = _preset(hers.preset or ward.preset or "eu", shifts, nights)
    for (name, codes), limit in (*_given(ward, types), *_given(hers, types)):
        for group in [group for rule, group in limits if rule == name and codes and codes < group]:
            shared = limits[name, group]
            if shared.weight or limit.weight == 0 or limit.value > shared.value:
                del limits[name, group]  # a preset's limit for all nights gives way, for this code alone
                limits.setdefault((name, group - codes), shared)
        limits[name, codes] = limit
    in_order = sorted(limits.items(), key=lambda item: (item[0][0], sorted(item[0][1])))
    return {key: limit for key, limit in in_order if limit.weight != 0 and limit.value is not False}


def barred_codes(limits: Limits) -> frozenset[str]:
    never = (codes for (name, codes), limit in limits.items() if name == "max_shifts" and limit == Limit(0))
    return ALL.union(*never)
