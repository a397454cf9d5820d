"""What a manager should know of her staff's terms, on either kind of ward."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache

from wardrota_contracts import NurseUpdated

from ..words import N_, _, all_of, by_id
from ._calendar import Period, say
from ._nurse import Nurse
from ._ward import Ward

_RULES_CHANGE = {
    "week": N_("The rules of {name} change on {day}, and count from the next week, which starts on {start}."),
    "period": N_("The rules of {name} change on {day}, and count from the next period, which starts on {start}."),
    "month": N_("The rules of {name} change on {day}, and count from the next month, which starts on {start}."),
}
_TERMS_CHANGE = N_("The terms of {name} change on {day}, and count from the next week, which starts on {start}.")


@lru_cache(2**16)
def plain_id(nurse: str) -> str:
    """Without what a spreadsheet or a typist may change: leading zeros, and case."""
    return re.sub(r"(?<!\d)0+(?=\d)", "", nurse.casefold())


def say_overridden(terms: NurseUpdated) -> str:
    """For the system that sent them."""
    return (
        f"the latest terms of {terms.nurse} have no date, and those from {terms.valid_from} override them; "
        "give them a valid_from"
    )


def _held_for_a_period(terms: NurseUpdated) -> object:
    """Hours, roles and barred shifts count date by date."""
    rules = {name: value for name, value in terms.rules if name != "max_shifts"}
    by_shifts = terms.contract if terms.grade else None
    limited = {code: most for code, most in terms.rules.max_shifts.items() if most != 0}
    return terms.grade, by_shifts, terms.prefers, terms.head, terms.teams, rules, limited


def _on_terms(nurse: Nurse, period: Period, name: str) -> Iterator[str]:
    if len(nurse.all_terms(period.traits.counts_hours)) == 1:
        return
    held = nurse.terms_in(period)
    if nurse.overriding(period.traits.counts_hours) is held:
        yield _(
            "The latest terms of {name} have no date, and those from {since} override them; "
            "give them the date from which they count.",
            name=name,
            since=held.valid_from,
        )
    later = (one for one in nurse.all_terms(period.traits.counts_hours) if one.valid_from in period.dates)
    last = next(reversed(list(later)), held)
    is_later = last.valid_from and (not held.valid_from or last.valid_from > held.valid_from)
    if last.valid_from and is_later and _held_for_a_period(last) != _held_for_a_period(held):
        text = _RULES_CHANGE[period.noun] if period.traits.counts_hours else _TERMS_CHANGE
        yield _(text, name=name, day=say(last.valid_from), start=say(period.end))


def remarks_on(ward: Ward, period: Period) -> Iterator[str]:
    alike, names = defaultdict[str, list[str]](list), ward.names(period)
    for key, nurse in ward.staff(period).items():
        if any(map(nurse.is_employed, period.dates)):
            alike[plain_id(key)].append(key)
            yield from _on_terms(nurse, period, names[key])
    for keys in alike.values():
        if len(keys) > 1:
            yield _(
                "{first} and {name} are rostered as different nurses, but their ids differ only by zeros or case.",
                first=all_of(map(by_id, keys[:-1])),
                name=by_id(keys[-1]),
            )
