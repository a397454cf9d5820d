"""The events behind a nurse's forms. Who she is comes from her link alone, never from a field."""

from collections.abc import Callable
from datetime import date
from typing import NamedTuple

from wardrota_domain import DAY, Asked

from ..._store.wards import WardStore
from ..shared.absences import same_absence
from ..shared.sending import Fields, NotTaken, Told, date_of, id_of
from ..shared.wishing import when_of, wish_event
from .view import NurseView

_STRENGTH = 3
_SICKNESS_WITHIN = 7 * DAY, 90 * DAY
DONE = {
    "wish": "Your wish is noted. It counts when the roster is next planned.",
    "unwish": "Your wish is removed.",
    "sick": "You are recorded as sick. If your shift is soon, please also ring the ward.",
    "back": "Your last day of sickness is recorded.",
    "leave": "Your request is with the manager.",
    "offer": "Your colleague can now see your offer.",
    "agree": "You have agreed. Your requests, below, show where the swap stands.",
    "close": "The request is closed.",
    "claim": "The shift is yours. If it does not show below yet, it will once the manager has accepted the roster.",
}


class HerForm(NamedTuple):
    store: WardStore
    view: NurseView
    form: Fields
    dates: list[str]

    @property
    def new_id(self) -> str:
        return id_of({**self.form, "nurse": self.view.nurse, "dates": " ".join(self.dates)})

    def request(self) -> Asked:
        for asked in self.view.requests:
            if asked.id == self.form["request"] and asked.is_open:
                return asked
        raise NotTaken("that request no longer waits.")


def _wish(it: HerForm, strength: int) -> Told:
    when, (side, _, shift) = when_of(it.form["date"], bool(it.form["standing"])), it.form["wish"].partition(" ")
    if isinstance(when, date) and when < it.view.today:
        raise NotTaken("that date has passed.")
    return wish_event(it.store, it.view.setup, it.view.nurse, when, shift, side == "for", strength)


def _sick(it: HerForm) -> Told:
    first_day, (earliest, latest) = date_of(it.form["first_day"]), _SICKNESS_WITHIN
    if not -earliest <= first_day - it.view.today <= latest:
        raise NotTaken("the first day is too far from today; please tell your manager.")
    data = {"nurse": it.view.nurse, "first_day": first_day, "last_day": it.form["last_day"] or None}
    return Told("sickness.reported", data | {"absence": same_absence(it.store, data) or it.new_id})


def _back(it: HerForm) -> Told:
    if not (absence := dict(it.view.sicknesses).get(it.form["absence"])):
        raise NotTaken("that sickness has ended.")
    dates = {"first_day": absence.first_day, "from_noon": absence.from_noon, "last_day": date_of(it.form["last_day"])}
    return Told("sickness.reported", {"absence": it.form["absence"], "nurse": it.view.nurse, **dates})


def _leave(it: HerForm) -> Told:
    if date_of(it.form["first_day"]) < it.view.today:
        raise NotTaken("the first day has passed.")
    told = {name: it.form[name] for name in ("first_day", "last_day", "kind")}
    return Told("leave.requested", {"absence": it.new_id, "nurse": it.view.nurse, **told})


def _offer(it: HerForm) -> Told:
    if not it.dates:
        raise NotTaken("tick at least one date.")
    return Told(
        "swap.offered",
        {"swap": it.new_id, "nurse": it.view.nurse, "colleague": it.form["colleague"], "dates": it.dates},
    )


def _agree(it: HerForm) -> Told:
    asked = it.request()
    if (asked.colleague, asked.state) != (it.view.nurse, "offered"):
        raise NotTaken("that swap does not wait for you.")
    return Told("swap.requested", {"swap": asked.id, **asked.model_dump(include={"nurse", "colleague", "dates"})})


def _close(it: HerForm) -> Told:
    asked = it.request()
    return Told(
        "request.closed", {"request": asked.id, "outcome": "withdrawn" if asked.nurse == it.view.nurse else "declined"}
    )


ACTIONS: dict[str, Callable[[HerForm], Told]] = {
    "wish": lambda it: _wish(it, _STRENGTH),
    "unwish": lambda it: _wish(it, 0),
    "sick": _sick,
    "back": _back,
    "leave": _leave,
    "offer": _offer,
    "agree": _agree,
    "close": _close,
    "claim": lambda it: Told("shift.claimed", {"opening": it.form["opening"], "nurse": it.view.nurse}),
}
