"""What a manager should know of her staff's terms, on either kind of ward."""

import re
from collections import defaultdict
from collections.abc import Iterator
from functools import lru_cache

from wardrota_contracts import NurseUpdated

from ._calendar import Period, say
from ._nurse import Nurse
from ._ward import Ward


@lru_cache(2**16)
def plain_id(nurse: str) -> str:
    """Without what a spreadsheet or a typist may change: leading zeros, and case."""
    return re.sub(r"(?<!\d)0+(?=\d)", "", nurse.casefold())


def say_overridden(terms: NurseUpdated, name: str | None = None) -> str:
    return (
        f"the latest terms of {name or terms.nurse} have no date, and those from {terms.valid_from} override them; "
        "give them a valid_from"
    )


def _held_for_a_period(terms: NurseUpdated) -> object:
    """Hours, roles and barred shifts count date by date."""
    rules = {name: value for name, value in terms.rules if name != "max_shifts"}
    by_shifts = terms.contract if terms.grade else None
    limited = {code: most for code, most in terms.rules.max_shifts.items() if most != 0}
    return terms.grade, by_shifts, terms.prefers, terms.head, terms.teams, rules, limited


def _on_terms(nurse: Nurse, period: Period, name: str) -> Iterator[str]:
    held = nurse.terms_in(period)
    if nurse.overriding(period.has_own_shifts) is held:
        yield f"T{say_overridden(held, name)[1:]}."
    later = (one for one in nurse.all_terms(period.has_own_shifts) if one.valid_from in period.dates)
    last = next(reversed(list(later)), held)
    is_later = last.valid_from and (not held.valid_from or last.valid_from > held.valid_from)
    if last.valid_from and is_later and _held_for_a_period(last) != _held_for_a_period(held):
        what = "rules" if period.has_own_shifts else "terms"
        yield (
            f"The {what} of {name} change on {say(last.valid_from)}, and count from the next {period.noun}, "
            f"which starts on {say(period.end)}."
        )


def remarks_on(ward: Ward, period: Period) -> Iterator[str]:
    alike, names = defaultdict[str, list[str]](list), ward.names(period)
    for key, nurse in ward.staff(period).items():
        if any(map(nurse.is_employed, period.dates)):
            alike[plain_id(key)].append(key)
            yield from _on_terms(nurse, period, names[key])
    for keys in alike.values():
        if len(keys) > 1:
            yield f"{' and '.join(keys)} are rostered as different nurses, but their ids differ only by zeros or case."
