"""One nurse's terms as the fields of a form, and back."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date
from itertools import count
from typing import Any

from wardrota_contracts import NurseUpdated, Rules, with_new_codes
from wardrota_domain import DAY, ContactFact, Nurse, Setup, _

from ..shared.sending import Fields, NotTaken, Told, date_of, listed, number
from .merging import Layout

_CONTACT = "email", "phone"
_TERMS = (
    *("name", "prefers", "roles", "hours", "monthly_hours", "leave_hours", "opening_balance_hours"),
    *("supernumerary_until", "grade", "teams", "days", "nights", "head"),
)
LAYOUT = Layout(optional=_CONTACT)


def terms_today(nurse: Nurse, setup: Setup, today: date) -> NurseUpdated:
    """Or her first ones. With none of the ward's kind, the other kind at least gives her name."""
    terms = nurse.all_terms(bool(setup.latest.shifts)) or nurse.all_terms(not setup.latest.shifts)
    held = next((one for one in reversed(terms) if (one.valid_from or date.min) <= today), terms[0])
    return held.model_copy(update={"rules": with_new_codes(held.rules, setup.calendar.own.renames)})


def _text(value: object) -> str:
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def fields_of(nurse: Nurse, terms: NurseUpdated) -> dict[str, str]:
    first, last = nurse.employment[-1] if nurse.employment else (date.min, date.max)
    for since, until in reversed(nurse.employment[:-1]):  # a last day that was taken back is no break
        first = since if until + DAY == first else first
    told: dict[str, Any] = (
        dict(terms) | dict(terms.contract) | {"valid_from": None, "head": "on" if terms.head else None}
    )
    if told.pop("per", None) == "month":
        told |= {"hours": "", "monthly_hours": told["hours"]}
    told |= {"roles": ", ".join(terms.roles), "teams": ", ".join(terms.teams)}
    told |= {"first_day": None if first == date.min else first, "last_day": None if last == date.max else last}
    told |= {f"never/{code}": "on" for code, most in terms.rules.max_shifts.items() if most == 0}
    return defaultdict(str, {name: _text(one) for name, one in told.items() if one is not None})


def _is_a_term(name: str, setup: Setup) -> bool:
    return name in _TERMS or any(name == f"never/{shift.code}" for shift in setup.latest.shifts)


def page_fields(nurse: Nurse, contact: ContactFact | None, setup: Setup, today: date) -> dict[str, str]:
    """All that the Staff page shows of her."""
    told = fields_of(nurse, terms_today(nurse, setup, today))
    fields = {name: text for name, text in told.items() if _is_a_term(name, setup) or name.endswith("_day")}
    if contact:
        fields |= {"email": contact.email or "", "phone": contact.phone or ""}
    return defaultdict(str, fields)


def labels_of(form: Fields) -> dict[str, str]:
    """Where the Staff page has a label of its own."""
    return {
        "nurse": _("Id in other systems"),
        "contract.hours": _("Hours a week") if form["hours"] else _("Or hours a month, in place of those"),
        "first_day": _("First day on the ward"),
        "last_day": _("Last day on the ward"),
    }


def _contract(form: Fields) -> dict[str, Any]:
    if bool(form["hours"]) == bool(form["monthly_hours"]):
        raise NotTaken(_("give her hours either for a week or for a month, and leave the other field empty."))
    if form["monthly_hours"]:
        return {"hours": number(form["monthly_hours"]), "per": "month"}
    return {"hours": number(form["hours"])}


def _in_hours(form: Fields, setup: Setup, old: NurseUpdated | None) -> dict[str, Any]:
    rules = with_new_codes(old.rules if old else Rules(), setup.calendar.own.renames).model_dump(
        mode="json", exclude_defaults=True
    )
    ticks = {shift.code for shift in setup.latest.shifts}
    limited = {word: most for word, most in rules.get("max_shifts", {}).items() if most != 0 or word not in ticks}
    never = {shift.code: 0 for shift in setup.latest.shifts if form[f"never/{shift.code}"]}
    spellings = {role.casefold(): role for line in setup.latest.cover or () for role in line.roles}
    return {
        "roles": [spellings.get(role.casefold(), role) for role in listed(form["roles"])],
        "contract": _contract(form),
        "leave_hours": number(form["leave_hours"]) if form["leave_hours"] else None,
        "rules": rules | {"max_shifts": limited | never},
        "opening_balance_hours": number(form["opening_balance_hours"]) if form["opening_balance_hours"] else None,
        "supernumerary_until": form["supernumerary_until"] or None,
    }


def _by_grade(form: Fields) -> dict[str, Any]:
    contract = {side: number(form[side]) for side in ("days", "nights")}
    return {
        "grade": number(form["grade"]),
        "contract": contract,
        "head": bool(form["head"]),
        "teams": listed(form["teams"]),
    }


def _terms(form: Fields, setup: Setup, key: str, old: NurseUpdated | None) -> dict[str, Any]:
    common = {"nurse": key, "name": form["name"] or None, "prefers": form["prefers"] or None}
    return common | (_in_hours(form, setup, old) if setup.latest.shifts else _by_grade(form))


def new_id(form: Fields, taken: Collection[str]) -> str:
    """Ids go into logs and events, so a made one does not show her name."""
    if form["nurse"].casefold() in map(str.casefold, taken):
        raise NotTaken(_("there is already a nurse with this id."))
    return form["nurse"] or next(one for at in count(len(taken) + 1) if (one := f"n{at:02}") not in taken)


def events_for(form: Fields, setup: Setup, key: str, nurse: Nurse | None, today: date, has_past: bool) -> list[Told]:
    """Undated terms count from today wherever they would otherwise alter past rosters."""
    old = terms_today(nurse, setup, today) if nurse else None
    before = fields_of(nurse, old) if nurse and old else defaultdict(str)
    if before["first_day"] and not form["first_day"]:
        raise NotTaken(_("her first day can be corrected, but not removed."))
    terms = _terms(form, setup, key, old)
    since = date_of(form["valid_from"]) if form["valid_from"] else old.valid_from if old else None
    if old and has_past and not form["valid_from"]:
        since = max(today, since or today)
    if old and since != old.valid_from and form["opening_balance_hours"] == before["opening_balance_hours"]:
        terms["opening_balance_hours"] = None  # given again, it would start her balance afresh
    events = [Told("nurse.updated", terms | {"valid_from": since})]
    changed = {name: form[name] for name in {*form, *before} - {"opening_balance_hours"} if form[name] != before[name]}
    if changed.keys() & {"hours", "monthly_hours"}:  # together they are one contract
        changed |= {name: form[name] for name in ("hours", "monthly_hours")}
    for later in nurse.all_terms(bool(setup.latest.shifts)) if nurse else ():
        if nurse and later.valid_from and later.valid_from > (since or date.min):  # they would undo the change
            theirs = _terms(defaultdict(str, fields_of(nurse, later) | changed), setup, key, later)
            events.append(Told("nurse.updated", theirs | {"valid_from": later.valid_from}))
    for name, day in (("nurse.joined", "first_day"), ("nurse.left", "last_day")):
        if before[day] and not form[day] and day == "last_day":
            events.append(Told("nurse.joined", {"nurse": key, "first_day": date_of(before[day]) + DAY}))
        elif form[day] and form[day] != before[day]:
            events.append(Told(name, {"nurse": key, day: form[day]}))
    return events


def only_changes(events: list[Told], form: Fields, stored: Fields, setup: Setup, key: str) -> list[Told]:
    """Leaves her terms out if they are as they were, and adds what is new about how she is reached."""
    changed = {name for name in {*form, *stored} if form.get(name, "") != stored.get(name, "")}
    if stored and not form["valid_from"] and not any(_is_a_term(name, setup) for name in changed):
        events = [event for event in events if event.name != "nurse.updated"]
    if contact := {name: form[name] or None for name in _CONTACT if name in changed}:
        return [*events, Told("contact.changed", {"nurse": key, **contact})]
    return events
