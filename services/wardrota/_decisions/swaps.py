"""A swap is offered, agreed, proposed and accepted, or ends on the way."""

from datetime import date
from typing import Literal

from wardrota_contracts import (
    InvalidEvent,
    RequestWaiting,
    SwapOffered,
    SwapRefused,
    SwapRequested,
)
from wardrota_domain import (
    N_,
    Asked,
    AskedFact,
    Dictated,
    Proposed,
    Refusal,
    Stale,
    Swap,
    _,
    is_accepted_at_once,
    roster_of,
    say,
)

from .case import Case
from .publishing import accept_dictated, carry_out, proposal_of, publish_proposal

_MOST_PERIODS = 2
_TOO_MANY_PERIODS = {
    "week": N_("its dates must lie in at most two weeks"),
    "period": N_("its dates must lie in at most two periods"),
    "month": N_("its dates must lie in at most two months"),
}
_NOT_ACCEPTED = {
    "week": N_("that week has no accepted roster"),
    "period": N_("that period has no accepted roster"),
    "month": N_("that month has no accepted roster"),
}
_ONE_NOT_ACCEPTED = {
    "week": N_("the week from {day} has no accepted roster"),
    "period": N_("the period from {day} has no accepted roster"),
    "month": N_("the month from {day} has no accepted roster"),
}


def open_swap(case: Case, swap: str) -> Asked | None:
    fact = case.store.fact(AskedFact, swap)
    return fact.value if fact and fact.value.is_open else None


def _asked(case: Case, data: SwapOffered | SwapRequested) -> Asked:
    case.require_nurse("nurse", data.nurse)
    case.require_nurse("colleague", data.colleague)
    asked = Asked(id=data.swap, kind="swap", nurse=data.nurse, colleague=data.colleague, dates=sorted(set(data.dates)))
    earlier = fact.value if (fact := case.store.fact(AskedFact, data.swap)) else asked
    if ({earlier.nurse, earlier.colleague}, earlier.dates) != ({asked.nurse, asked.colleague}, asked.dates):
        raise InvalidEvent("data.swap: this id already belongs to another request")
    if earlier.state not in ("offered", "waiting", "refused", "impossible"):
        raise InvalidEvent(f"data.swap: it was {earlier.state} already")
    return earlier.model_copy(update={"state": "waiting"}) if earlier.is_open else asked


def take_off_the_agenda(case: Case, asked: Asked) -> None:
    for period in case.periods_of(asked.dates):
        record = case.store.record(period.start)
        if (others := [one for one in record.swaps if one.swap != asked.id]) != record.swaps:
            case.store.save_record(record.model_copy(update={"swaps": others}))


def refuse(case: Case, asked: Asked, refusal: Refusal, state: str = "refused") -> None:
    take_off_the_agenda(case, asked)
    case.keep(asked.model_copy(update={"state": state, "causes": refusal.causes}))
    about = {
        "ward": case.store.ward,
        "swap": asked.id,
        "nurses": [] if state == "impossible" else list(filter(None, (asked.nurse, asked.colleague))),
    }
    case.publish(SwapRefused.model_validate(about | {"reason": str(refusal), "rules": refusal.rules}))


def close(case: Case, asked: Asked, outcome: Literal["declined", "withdrawn"]) -> None:
    words = _("it was declined") if outcome == "declined" else _("it was withdrawn")
    refuse(case, asked, Refusal.because(words), outcome)


def lapse(case: Case, asked: Asked) -> None:
    refuse(case, asked, Refusal.because(_("it lapsed, because the shift has begun"), "lapsed"), "lapsed")


def checked_swap(case: Case, asked: Asked) -> Swap:
    periods = case.periods_of(asked.dates)
    if len(periods) > _MOST_PERIODS:
        raise Refusal.because(_(_TOO_MANY_PERIODS[periods[0].noun]))
    for period in periods:
        if not case.store.record(period.start).accepted:
            texts = _NOT_ACCEPTED if len(periods) == 1 else _ONE_NOT_ACCEPTED
            raise Refusal.because(_(texts[period.noun], day=say(period.start)))
    return Swap(case.load(*periods), periods, case.now, asked)


def offer_swap(case: Case, data: SwapOffered) -> None:
    asked = _asked(case, data)
    if open_swap(case, asked.id):
        return
    try:
        asked = checked_swap(case, asked).asked
    except Refusal as refusal:
        refuse(case, asked, refusal, "impossible")
        return
    case.keep(asked.model_copy(update={"state": "offered"}))
    about = {"request": asked.id, "asker": asked.nurse, "colleague": asked.colleague, "dates": asked.dates}
    case.publish(RequestWaiting.model_validate({"ward": case.store.ward, **about}))


def _waiting(dictated: Dictated, swap: str) -> Proposed | None:
    """The swap's proposal in that period, if it still holds."""
    waiting, roster = dictated.planning.occasion.record.waiting, roster_of(dictated.option.shifts)
    return next((one for one in waiting if one.swap == swap and one.first_option == roster), None)


def _propose(case: Case, dictated: Dictated, swap: str) -> None:
    proposal, record = proposal_of(case, dictated, swap), dictated.planning.occasion.record
    swaps = [*(one for one in record.swaps if one.swap != swap), proposal.about]
    case.store.save_record(record.model_copy(update={"swaps": swaps, "revisions": proposal.about.revision}))
    publish_proposal(case.store, proposal, [case.event], [], case.now)


def answer(case: Case, asked: Asked, checked: Swap | None = None) -> None:
    """With a proposal for each of its periods, or a refusal, unless the proposals that it has still hold."""
    try:
        swap = checked or checked_swap(case, asked)
        asked, dictated = swap.asked, swap.dictate()
        if all(is_accepted_at_once(one.planning, one.option) for one in dictated):
            carry_out(case, dictated, "auto_accept", asked.id)
            case.keep(asked.model_copy(update={"state": "accepted"}))
            return
    except (Refusal, Stale) as error:
        refuse(case, asked, error if isinstance(error, Refusal) else Refusal.because(str(error)))
        return
    for one in dictated:
        if not _waiting(one, asked.id):
            _propose(case, one, asked.id)
            case.keep(asked)


def request_swap(case: Case, data: SwapRequested) -> None:
    answer(case, _asked(case, data))


def review_swaps(case: Case, waiting: list[Proposed]) -> None:
    """After the facts or the accepted roster have changed."""
    for asked in filter(None, (open_swap(case, str(one.swap)) for one in waiting)):
        answer(case, asked)


def accept_swap(case: Case, start: date, about: Proposed, by: str | None) -> None:
    """`about` is its proposal in the period from `start`. That of its other period is accepted with it."""
    if not (asked := open_swap(case, str(about.swap))):
        raise InvalidEvent("data.proposal: its swap no longer waits")
    try:
        dictated = checked_swap(case, asked).dictate()
    except Refusal:
        raise Stale("things have changed, and it would now break a rule or the cover") from None
    abouts = [about if one.planning.occasion.period.start == start else _waiting(one, asked.id) for one in dictated]
    standing = [
        its
        for one, its in zip(dictated, abouts, strict=True)
        if its and its.first_option == roster_of(one.option.shifts)
    ]
    if len(standing) < len(dictated):
        raise Stale("the roster has changed since")
    for events in accept_dictated(case, dictated, standing, by):
        case.publish(*events)
    case.keep(asked.model_copy(update={"state": "accepted"}))
