"""The events behind each of the month's forms."""

from collections.abc import Callable
from typing import Any, NamedTuple

from wardrota_domain import N_, AskedFact, BookingFact, Mode, Setup, _, planning_for

from ..._runtime.clock import live_clock
from ..._store.wards import WardStore
from ..shared.absences import same_absence
from ..shared.sending import Fields, NotTaken, Told, date_of, id_of, listed, number
from ..shared.wishing import when_of, wish_event
from .amending import amended_absence, named_booking
from .editing import edited_from

DONE = {
    "accept": N_("The option is now the roster."),
    "decline": N_("The proposal is declined."),
    "request": N_("It is being planned."),
    "plan_cancelled": N_("Planning is cancelled. The next change to these dates starts it again."),
    "plan_over": N_("That plan had already ended, so nothing was cancelled."),
    "sickness": N_("The sickness is recorded."),
    "leave": N_("The leave is booked."),
    "grant": N_("The leave is booked."),
    "close": N_("The request is declined."),
    "cancel": N_("The absence is removed."),
    "duty": N_("The duty is booked."),
    "unduty": N_("The duty is cancelled."),
    "worked": N_("It is recorded as worked."),
    "wish": N_("The wish is recorded."),
    "pin": N_("The pin is recorded."),
    "unpin": N_("The pin is removed."),
    "edit": N_("The roster is published with your changes."),
    "pin_cells": N_("The cells are pinned, and the rest is being planned around them."),
    "give": N_("The shift is hers, as overtime."),
    "swap": N_("The swap keeps the rules and the cover."),
    "open": N_("The shift is on the pages of those who can work it."),
    "unopen": N_("The open shift is withdrawn."),
    "bank": N_("The bank booking is recorded."),
    "upload": N_("The sheet is applied."),
    "amend": N_("The absence is changed."),
    "name_bank": N_("The bank booking is recorded."),
    "ask": N_("They are asked on their own pages. If you ring them, record their answers on the card."),
    "agree": N_("Her yes is recorded. Once all have agreed, the option is the roster."),
    "refuse": N_("Her no is recorded. That move is not proposed again."),
    "told": N_("She is ticked off."),
}


class Posted(NamedTuple):
    """A form as it was sent, with its ward and its sender."""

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


def _require_gap(posted: Posted) -> None:
    """A form from the list of gaps says how many were missing. Another tab may have filled some since."""
    form, period = posted.form, posted.setup.calendar.holding(date_of(posted.form["date"]))
    if not isinstance(seen := number(form["missing"]), int):
        return
    planning = planning_for(posted.store.load(posted.setup, period), period.start, live_clock(), Mode())
    gaps = planning.cover.bank({nurse: planning.usual_row(nurse) for nurse in planning.nurses})
    if sum(gap.count for gap in gaps if (str(gap.date), gap.shift) == (form["date"], form["shift"])) < seen:
        raise NotTaken(_("somebody has filled a gap on that shift meanwhile."))


def _bank(posted: Posted) -> list[Told]:
    is_repeated = posted.store.fact(BookingFact, id_of(posted.form)) is not None
    if posted.form["missing"] and not is_repeated:
        _require_gap(posted)
    booking = {"booking": posted.form["booking"] or id_of(posted.form)} | posted.picked("name", "agency")
    return [Told("bank.booked", _gap(posted, posted.form["count"]) | booking)]


def _grant(posted: Posted) -> list[Told]:
    fact = posted.store.fact(AskedFact, posted.form["request"])
    if not fact or not fact.value.is_open or fact.value.kind == "swap":
        raise NotTaken(_("that request no longer waits."))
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
    if posted.form["missing"]:
        _require_gap(posted)
        cell["was"] = "off"
    return [Told("roster.edited", {"cells": [cell], "by": posted.by})]


def _about_option(posted: Posted) -> dict[str, Any]:
    return posted.picked("proposal") | {"option": number(posted.form["option"]), "by": posted.by}


def _answer(posted: Posted, agrees: bool) -> list[Told]:
    return [Told("moves.answered", _about_option(posted) | posted.picked("nurse") | {"agrees": agrees})]


def _told(posted: Posted) -> list[Told]:
    seen = {"publication": number(posted.form["publication"]), "by": posted.by}
    return [Told("changes.confirmed", posted.picked("nurse", "date") | seen)]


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
    "amend": lambda it: [amended_absence(it.store, it.form)],
    "name_bank": lambda it: [named_booking(it.store, it.form)],
    "ask": lambda it: [Told("repair.asked", _about_option(it))],
    "agree": lambda it: _answer(it, agrees=True),
    "refuse": lambda it: _answer(it, agrees=False),
    "told": _told,
}
