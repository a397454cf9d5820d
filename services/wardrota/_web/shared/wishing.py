"""Wishes as people give and read them. On a thesis ward, a day off is two wishes: the date, and the night before."""

from collections.abc import Iterator
from datetime import date
from typing import Any, cast

from wardrota_contracts import Weekday, Wish
from wardrota_domain import DAY, N_, WEEKDAYS, Setup, WishesFact, _, say, say_weekday

from ..._store.wards import WardStore
from .sending import Told, date_of

When = date | str
"""A date, or a weekday for a standing wish."""
STRENGTHS = {1: N_("matters a little"), 2: N_("matters somewhat"), 3: N_("matters"), 4: N_("matters a lot")}
_BUILT_IN_SHIFTS = {"early": N_("early"), "late": N_("late"), "night": N_("night")}


def when_of(text: str, is_standing: bool = False) -> When:
    if text in WEEKDAYS:
        return text
    return WEEKDAYS[date_of(text).weekday()] if is_standing else date_of(text)


def _before(when: When) -> When:
    return when - DAY if isinstance(when, date) else WEEKDAYS[WEEKDAYS.index(when) - 1]


def _is_day_off(wish: Wish | None) -> bool:
    return bool(wish and wish.strength and wish.shift == "any" and not wish.want)


def _needs_the_night(setup: Setup, when: When) -> bool:
    return not (setup.calendar.holding(when) if isinstance(when, date) else setup).traits.has_wishes_to_work


def _on_record(store: WardStore, nurse: str, when: When, shift: str) -> Wish | None:
    fact = store.fact(WishesFact, f"{nurse}/{when}")
    wish = fact.by_shift[shift].value if fact and shift in fact.by_shift else None
    return wish if wish and wish.strength else None


def wish_event(store: WardStore, setup: Setup, nurse: str, when: When, shift: str, want: bool, strength: Any) -> Told:
    def wish(on: When, about: str, is_for: bool, how_much: Any) -> dict[str, Any]:
        return {"date" if isinstance(on, date) else "weekday": on, "shift": about, "want": is_for, "strength": how_much}

    wishes = [wish(when, shift, want, strength)]
    if shift == "any" and _needs_the_night(setup, when):
        old, night = _on_record(store, nurse, when, "any"), _on_record(store, nurse, _before(when), "night")
        came_with_it = old and night and _is_day_off(old) and (night.strength, night.want) == (old.strength, False)
        if came_with_it or (not night and strength and not want):  # a wish of its own for that night stays
            wishes.append(wish(_before(when), "night", False, 0 if want else strength))
    return Told("wishes.changed", {"nurse": nurse, "wishes": wishes})


def _place(when: When) -> int:
    """Weekdays come before dates."""
    return when.toordinal() + len(WEEKDAYS) if isinstance(when, date) else WEEKDAYS.index(when)


def her_wishes(store: WardStore, setup: Setup, nurse: str, first: date) -> Iterator[tuple[When, Wish]]:
    """The standing ones first; less the nights that only go with a day off."""
    facts = (fact for fact in store.facts_from(first, nurse) if isinstance(fact, WishesFact))
    wishes = {
        (fact.day, shift): one.value for fact in facts for shift, one in fact.by_shift.items() if one.value.strength
    }
    implied = {
        (_before(when), "night", wish.strength, False)
        for (when, _shift), wish in wishes.items()
        if _is_day_off(wish) and _needs_the_night(setup, when)
    }
    for (when, shift), wish in sorted(wishes.items(), key=lambda item: (_place(item[0][0]), item[0][1])):
        if (when, shift, wish.strength, wish.want) not in implied:
            yield when, wish


def say_when(when: When) -> str:
    if isinstance(when, date):
        return say(when)
    return _("Every {weekday}", weekday=say_weekday(cast("Weekday", when)))


def say_shift_name(name: str) -> str:
    """The names that a ward has given stay as they are."""
    return _(_BUILT_IN_SHIFTS[name]) if name in _BUILT_IN_SHIFTS else name


def say_wished(setup: Setup, shift: str, want: bool) -> str:
    if shift == "any":
        return _("free to work") if want else _("day off")
    known = setup.calendar.known_shifts.get(shift)
    if shift == "day" and not known:
        return _("for day") if want else _("against day")
    name = say_shift_name(known.name if known else shift)
    return _("for {shift}", shift=name) if want else _("against {shift}", shift=name)
