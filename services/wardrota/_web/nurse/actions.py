"""The events behind a nurse's forms. Who she is comes from her link alone, never from a field."""

from collections.abc import Callable
from datetime import date
from typing import NamedTuple

from pydantic import ValidationError

from wardrota_contracts import ContactChanged
from wardrota_domain import N_, STRONG, Asked, AskedFact, _

from ..shared.absences import same_absence
from ..shared.sending import Fields, NotTaken, Told, date_of, id_of
from ..shared.wishing import when_of, wish_event
from .news import HerNews
from .sickness import sickness_from, sicknesses_of
from .view import NurseView
from .wishes import Wishing

_USUAL_STRENGTH = 3
DONE = {
    "wish": N_("Your wish is noted. It counts when the roster is next planned."),
    "unwish": N_("Your wish is removed."),
    "complete": N_("Thank you. Your manager can see that you have no more wishes."),
    "sick": N_("You are recorded as sick. If your shift is soon, please also ring the ward."),
    "back": N_("Your last day of sickness is recorded."),
    "unsick": N_("Your sick report is withdrawn. Please check your shifts: some may have gone to a colleague."),
    "leave": N_("Your request is with the manager."),
    "offer": N_("Your colleague can now see your offer."),
    "agree": N_("You have agreed. Your requests, below, show where the swap stands."),
    "give": N_("Your shift is offered to those who may take it. It stays yours until your page says otherwise."),
    "take": N_("You have asked to take the shift. Your requests, below, show where that stands."),
    "close": N_("The request is closed."),
    "claim": N_("The shift is yours. If it does not show below yet, it will once the manager has accepted the roster."),
    "yes": N_("Thank you. You have said yes."),
    "no": N_("Your no is noted. That change will not be proposed again."),
    "confirm": N_("Thank you. Your manager can see that you know."),
    "contact": N_("Your contact details are saved."),
}
_CONTACT_FAULTS = {
    "email": N_("the e-mail address must be one such as ann@example.org."),
    "phone": N_("the phone number must be one such as +44 20 7946 0000."),
}
_TOO_LATE = {
    "accepted": N_("that change has been made already. Please ring the ward."),
    "refused": N_("you have already said no. Please ring the ward if you can do it after all."),
    "dropped": N_("the plan has changed, so that question is withdrawn. You may be asked again."),
    "lapsed": N_("that question has lapsed, because the shift has begun."),
}


class HerForm(NamedTuple):
    """What she sent, and the ward as it is now."""

    view: NurseView
    form: Fields
    dates: list[str]

    @property
    def new_id(self) -> str:
        return id_of({**self.form, "nurse": self.view.nurse, "dates": " ".join(self.dates)})

    def request(self) -> Asked:
        news = HerNews(self.view)
        if any(asked.id == self.form["request"] for asked in news.lapsed_requests):
            raise NotTaken(_("that has lapsed, because the shift has begun."))
        for asked in [*news.requests, *news.handovers]:
            if asked.id == self.form["request"] and asked.is_open:
                return asked
        raise NotTaken(_("that request no longer waits."))

    def has_agreed(self) -> bool:
        """To the swap or the handover that the form names."""
        fact = self.view.store.fact(AskedFact, self.form["request"])
        return bool(fact and fact.value.colleague == self.view.nurse and fact.value.state in ("waiting", "accepted"))


def _wish(it: HerForm, is_withdrawn: bool = False) -> Told:
    view, wishing = it.view, Wishing(it.view)
    when = when_of(it.form["date"], bool(it.form["standing"]))
    side, _space, shift = it.form["wish"].partition(" ")
    if isinstance(when, date) and when < view.today:
        raise NotTaken(_("that date has passed."))
    if isinstance(when, date) and not is_withdrawn:
        wishing.require_open(view.setup.calendar.holding(when))
    strength = 0 if is_withdrawn else _USUAL_STRENGTH
    if it.form["strong"] and wishing.round and not is_withdrawn:
        wishing.require_room_for_strong(when, shift)
        strength = STRONG
    return wish_event(view.store, view.setup, view.nurse, when, shift, side == "for", strength)


def _complete(it: HerForm) -> Told:
    period = it.view.setup.calendar.holding(date_of(it.form["date"]))
    Wishing(it.view).require_open(period)
    return Told("wishes.completed", {"nurse": it.view.nurse, "date": period.start})


def _sick(it: HerForm) -> Told:
    sickness = sickness_from(it.view, it.form)
    data = {name: getattr(sickness, name) for name in ("nurse", "first_day", "last_day", "keeps_night_before")}
    return Told("sickness.reported", data | {"absence": same_absence(it.view.store, data) or it.new_id})


def _back(it: HerForm) -> Told:
    absence = next((one.absence for one in sicknesses_of(it.view) if one.id == it.form["absence"]), None)
    if not absence:
        raise NotTaken(_("that sickness has ended."))
    kept = {name: getattr(absence, name) for name in ("nurse", "first_day", "from_noon", "keeps_night_before")}
    return Told("sickness.reported", kept | {"absence": it.form["absence"], "last_day": date_of(it.form["last_day"])})


def _unsick(it: HerForm) -> Told:
    sickness = next((one for one in sicknesses_of(it.view) if one.id == it.form["absence"]), None)
    if not sickness:
        raise NotTaken(_("that sick report has ended, or is withdrawn already."))
    if not sickness.may_withdraw:
        raise NotTaken(_("only your manager can withdraw that sick report."))
    return Told("absence.cancelled", {"absence": sickness.id})


def _leave(it: HerForm) -> Told:
    if date_of(it.form["first_day"]) < it.view.today:
        raise NotTaken(_("the first day has passed."))
    if date_of(it.form["last_day"]) < date_of(it.form["first_day"]):
        raise NotTaken(_("the last day is before the first day."))
    told = {name: it.form[name] for name in ("first_day", "last_day", "kind")}
    return Told("leave.requested", {"absence": it.new_id, "nurse": it.view.nurse, **told})


def _offer(it: HerForm) -> Told:
    if not it.dates:
        raise NotTaken(_("tick at least one date."))
    return Told(
        "swap.offered",
        {"swap": it.new_id, "nurse": it.view.nurse, "colleague": it.form["colleague"], "dates": it.dates},
    )


def _agree(it: HerForm) -> Told:
    asked = it.request()
    if (asked.colleague, asked.state) != (it.view.nurse, "offered"):
        raise NotTaken(_("that swap does not wait for you."))
    return Told("swap.requested", {"swap": asked.id, **asked.model_dump(include={"nurse", "colleague", "dates"})})


def _give(it: HerForm) -> Told:
    day = date_of(it.form["date"])
    if not it.view.day(day).shift:
        raise NotTaken(_("you have no shift on that date."))
    return Told("handover.offered", {"swap": it.new_id, "nurse": it.view.nurse, "date": day})


def _take(it: HerForm) -> Told:
    asked = it.request()
    if asked not in HerNews(it.view).handovers:
        raise NotTaken(_("that shift is not offered to you."))
    return Told("handover.taken", {"swap": asked.id, "nurse": it.view.nurse})


def _close(it: HerForm) -> Told:
    asked = it.request()
    if it.view.nurse not in (asked.nurse, asked.colleague):
        raise NotTaken(_("only the colleague who offers that shift can withdraw it."))
    return Told(
        "request.closed", {"request": asked.id, "outcome": "withdrawn" if asked.nurse == it.view.nurse else "declined"}
    )


def _state_of_question(it: HerForm) -> str | None:
    return next((one.consent.state for one in HerNews(it.view).questions if one.key == it.form["question"]), None)


def _answer(it: HerForm, agrees: bool) -> Told:
    consent = next((one.consent for one in HerNews(it.view).questions if one.key == it.form["question"]), None)
    if not consent:
        raise NotTaken(_("that question is no longer asked."))
    if not consent.is_open:
        raise NotTaken(_(_TOO_LATE[consent.state]))
    return Told("moves.answered", consent.model_dump(include={"proposal", "option", "nurse"}) | {"agrees": agrees})


def _has_confirmed(it: HerForm) -> bool:
    return all(str(one.period.start) != it.form["date"] for one in HerNews(it.view).unconfirmed)


def _confirm(it: HerForm) -> Told:
    for one in HerNews(it.view).unconfirmed:
        if (str(one.period.start), str(one.publication)) == (it.form["date"], it.form["publication"]):
            seen = {"date": one.period.start, "publication": one.publication}
            return Told("changes.confirmed", {"nurse": it.view.nurse, **seen})
    raise NotTaken(_("your shifts have changed again. Please look at them once more."))


def _changed_contact(it: HerForm) -> dict[str, str]:
    """The fields that she typed in, unless they say what is on record by now."""
    on_record = it.view.contact
    typed = {name: it.form[name] for name in on_record if name in it.form}
    return {name: value for name, value in typed.items() if value not in (it.form.get(f"was_{name}"), on_record[name])}


def _contact(it: HerForm) -> Told:
    changed = _changed_contact(it)
    for name, typed in changed.items():
        try:
            ContactChanged.model_validate({"ward": it.view.store.ward, "nurse": it.view.nurse, name: typed or None})
        except ValidationError:
            raise NotTaken(_(_CONTACT_FAULTS[name])) from None
        on_record = it.view.contact[name]
        if it.form.get(f"was_{name}", on_record) != on_record:
            raise NotTaken(
                _(
                    "meanwhile this was changed to “{theirs}”, and you typed “{yours}”. Save again to keep yours.",
                    theirs=on_record,
                    yours=typed,
                )
            )
    return Told("contact.changed", {"nurse": it.view.nurse} | {name: value or None for name, value in changed.items()})


ACTIONS: dict[str, Callable[[HerForm], Told]] = {
    "wish": _wish,
    "unwish": lambda it: _wish(it, is_withdrawn=True),
    "complete": _complete,
    "sick": _sick,
    "back": _back,
    "unsick": _unsick,
    "leave": _leave,
    "offer": _offer,
    "agree": _agree,
    "give": _give,
    "take": _take,
    "close": _close,
    "claim": lambda it: Told("shift.claimed", {"opening": it.form["opening"], "nurse": it.view.nurse}),
    "yes": lambda it: _answer(it, agrees=True),
    "no": lambda it: _answer(it, agrees=False),
    "confirm": _confirm,
    "contact": _contact,
}
_IS_SO_ALREADY: dict[str, Callable[[HerForm], bool]] = {
    "agree": HerForm.has_agreed,
    "give": lambda it: HerNews(it.view).own_handover(date_of(it.form["date"])) is not None,
    "take": HerForm.has_agreed,
    "yes": lambda it: _state_of_question(it) in ("agreed", "accepted"),
    "no": lambda it: _state_of_question(it) == "refused",
    "confirm": _has_confirmed,
    "contact": lambda it: not _changed_contact(it),
}


def is_so_already(it: HerForm) -> bool:
    """Whether the form asks for what is the case, as it does after a second tap."""
    check = _IS_SO_ALREADY.get(it.form["action"])
    return check is not None and check(it)
