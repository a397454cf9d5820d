"""Wishes: the cells that go against each, and what that costs."""

from collections import Counter
from collections.abc import Iterator

from wardrota_contracts import Policy, UnmetWishV2

from ..planning import PlacedWish
from ..ward import ANY_SHIFT, Cell, Nurse, Period, Row
from ..words import N_

_WISH_POINTS = 10  # for each point of `wish_costs`, so that a wish outweighs a small dislike
_MOST_DEBT = 10
WISH_WORDS = {"any": N_("Any shift"), "day": N_("Any day shift"), "night": N_("Any night")}


def codes_wished(period: Period, word: str) -> list[str]:
    if word in WISH_WORDS and word not in period.shifts:
        return [code for code, shift in period.shifts.items() if word == "any" or shift.is_night == (word == "night")]
    if word in period.scheme.groups:
        return sorted(period.scheme.groups[word])
    if code := period.code_of(word):
        return [code]
    if word in ("early", "late") and (letter := word[0].upper()) in period.shifts:
        return [letter]
    return [code for code, shift in period.shifts.items() if shift.time_of_day == word]


def wishes_of(nurse: Nurse, period: Period) -> Iterator[PlacedWish]:
    """With the next period's first date, into which this one's last night runs."""
    overnight = [code for code, shift in period.shifts.items() if shift.needs_next_date]
    for at, day in enumerate((*period.dates, period.end)):
        for wish in nurse.wishes_on(day):
            codes = codes_wished(period, wish.shift)
            others = [cell for cell in (None, *period.shifts) if cell not in codes] if codes else []
            against = {(at, cell) for cell in (others if wish.want else codes) if day < period.end}
            if wish.shift in ("any", ANY_SHIFT) and not wish.want and at:
                against |= {(at - 1, code) for code in overnight}
            if against:
                said = UnmetWishV2(date=day, shift=wish.shift, strength=wish.strength, want=wish.want)
                yield PlacedWish(said, frozenset(against))


def debt_of(wishes: Iterator[PlacedWish], row: Row, policy: Policy) -> int:
    debt = sum(policy.wish_costs[one.wish.strength - 1] for one in wishes if one.is_unmet(row))
    return debt if policy.history_weeks and debt >= policy.debt_threshold else 0


def wish_costs(wishes: list[PlacedWish], debt: int, policy: Policy) -> Counter[tuple[int, Cell]]:
    costs = Counter[tuple[int, Cell]]()
    for wish, against in wishes:
        cost = _WISH_POINTS * policy.wish_costs[wish.strength - 1] * (5 + min(debt, _MOST_DEBT)) // 5
        costs.update(dict.fromkeys(against, cost))
    return costs
