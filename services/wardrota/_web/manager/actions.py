"""The events behind each of the month's forms."""

from collections.abc import Callable
from typing import Any, NamedTuple

from wardrota_domain import AskedFact, Setup

from ..._store.wards import WardStore
from ..shared.absences import same_absence
from ..shared.sending import Fields, NotTaken, Told, id_of, listed, number
from ..shared.wishing import when_of, wish_event
from .editing import edited_from

DONE = {
    "accept": "The option is now the roster.",
    "decline": "The proposal is declined.",
    "request": "It is being planned.",
    "sickness": "The sickness is recorded.",
    "leave": "The leave is booked.",
    "grant": "The leave is booked.",
    "close": "The request is declined.",
    "cancel": "The absence is removed.",
    "duty": "The duty is booked.",
    "unduty": "The duty is cancelled.",
    "worked": "It is recorded as worked.",
    "wish": "The wish is recorded.",
    "pin": "The pin is recorded.",
    "unpin": "The pin is removed.",
    "edit": "The roster is published with your changes.",
    "pin_cells": "The cells are pinned, and the rest is being planned around them.",
    "give": "The shift is hers, as overtime.",
    "swap": "The swap keeps the rules and the cover.",
    "open": "The shift is on the pages of those who can work it.",
    "unopen": "The open shift is withdrawn.",
    "bank": "The bank booking is recorded.",
    "upload": "The sheet is applied.",
}


class Posted(NamedTuple):
    store: WardStore
    setup: Setup
    form: Fields
    by: str

    def picked(self, *names: str) -> dict[str, Any]:
        return {name: self.form[name] or None for name in names}


def _absence(posted: Posted, name: str, *more: str) -> list[Told]:
    form, data = posted.form, posted.picked("nurse", "first_day", "last_day", *more)
    data |= {half: bool(form[half]) for half in ("from_noon", "until_noon", "keeps_night_before")}
    if name == "leave.booked" and form["hours"]:
        data["hours"] = number(form["hours"])
    return [Told(name, data | {"absence": form["absence"] or same_absence(posted.store, data) or id_of(form)})]


def _timed(posted: Posted, *more: str) -> dict[str, Any]:
    pause = {"break_minutes": number(posted.form["break_minutes"])} if posted.form["break_minutes"] else {}
    return posted.picked("nurse", "date", "start", "end", *more) | pause


def _bank(posted: Posted) -> list[Told]:
    booking = {"booking": posted.form["booking"] or id_of(posted.form)} | posted.picked("name", "agency")
    return [Told("bank.booked", _gap(posted, posted.form["count"]) | booking)]


def _grant(posted: Posted) -> list[Told]:
    fact = posted.store.fact(AskedFact, posted.form["request"])
    if not fact or not fact.value.is_open or fact.value.kind == "swap":
        raise NotTaken("that request no longer waits.")
    asked = fact.value
    dates = {"absence": asked.id, "first_day": asked.dates[0], "last_day": asked.dates[-1]}
    return [
        Told(
            "leave.booked",
            dates | asked.model_dump(include={"nurse", "kind", "from_noon", "until_noon"}),
            is_private=True,
        )
    ]


def _wish(posted: Posted) -> list[Told]:
    form = posted.form
    when, strength = when_of(form["date"], bool(form["standing"])), number(form["strength"])
    return [wish_event(posted.store, posted.setup, form["nurse"], when, form["shift"], bool(form["want"]), strength)]


def _gap(posted: Posted, count: str) -> dict[str, Any]:
    grade = posted.form["grade"]
    # A role may hold a comma, so each has a field of its own.
    roles = [role for name, role in posted.form.items() if name.startswith("roles/") and role]
    who = {"grade": number(grade) if grade else None, "roles": roles}
    return posted.picked("date", "shift", "role") | who | {"count": number(count)}


def _accept(posted: Posted) -> list[Told]:
    option = {"option": number(posted.form["option"]), "by": posted.by}
    return [Told("proposal.accepted", {"proposal": one, **option}) for one in posted.form["proposal"].split(" ")]


def _request(posted: Posted) -> list[Told]:
    how = {name: bool(posted.form[name]) for name in ("from_scratch", "compare")}
    return [Told("roster.requested", {"week": day, **how}) for day in posted.form["week"].split(" ")]


def _swap(posted: Posted) -> list[Told]:
    dates = listed(f"{posted.form['date']},{posted.form['other_date']}")
    return [Told("swap.requested", posted.picked("nurse", "colleague") | {"swap": id_of(posted.form), "dates": dates})]


def _give(posted: Posted) -> list[Told]:
    cell = posted.picked("nurse", "date", "shift") | {"extra": True}
    return [Told("roster.edited", {"cells": [cell], "by": posted.by})]


def _pin(posted: Posted) -> list[Told]:
    return [Told("shift.pinned", posted.picked("nurse", "date", "shift") | {"extra": bool(posted.form["extra"])})]


ACTIONS: dict[str, Callable[[Posted], list[Told]]] = {
    "accept": _accept,
    "decline": lambda it: [Told("proposal.declined", it.picked("proposal") | {"by": it.by})],
    "request": _request,
    "sickness": lambda it: _absence(it, "sickness.reported"),
    "leave": lambda it: _absence(it, "leave.booked", "kind"),
    "grant": _grant,
    "close": lambda it: [Told("request.closed", it.picked("request"))],
    "cancel": lambda it: [Told("absence.cancelled", it.picked("absence"))],
    "duty": lambda it: [Told("duty.booked", _timed(it, "kind") | {"duty": id_of(it.form)})],
    "unduty": lambda it: [Told("duty.cancelled", it.picked("duty"))],
    "worked": lambda it: [Told("shift.worked", _timed(it, "shift"))],
    "wish": _wish,
    "pin": _pin,
    "edit": lambda it: edited_from(it.form["draft"]).as_edits(it.setup, it.by),
    "pin_cells": lambda it: edited_from(it.form["draft"]).as_pins(it.setup),
    "give": _give,
    "swap": _swap,
    "open": lambda it: [Told("shift.opened", _gap(it, it.form["count"]) | {"opening": id_of(it.form)})],
    "unopen": lambda it: [Told("shift.opened", _gap(it, "0") | it.picked("opening"))],
    "bank": _bank,
}
