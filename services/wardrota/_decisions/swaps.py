"""A swap is offered, agreed, proposed and accepted, or ends on the way."""

from typing import Literal

from wardrota_contracts import InvalidEvent, RequestWaiting, SwapOffered, SwapRefused, SwapRequested
from wardrota_domain import Asked, AskedFact, Proposed, Refusal, Stale, Swap, is_accepted_at_once, roster_of

from .case import Case
from .publishing import accept_dictated, carry_out, proposal_of, publish_proposal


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


def _take_off_the_agenda(case: Case, asked: Asked) -> None:
    record = case.store.record(case.period_of(asked.dates[0]).start)
    if (others := [one for one in record.swaps if one.swap != asked.id]) != record.swaps:
        case.store.save_record(record.model_copy(update={"swaps": others}))


def _refuse(case: Case, asked: Asked, refusal: Refusal, state: str = "refused") -> None:
    _take_off_the_agenda(case, asked)
    case.keep(asked.model_copy(update={"state": state, "causes": refusal.causes}))
    about = {
        "ward": case.store.ward,
        "swap": asked.id,
        "nurses": [asked.nurse, asked.colleague] * (state != "impossible"),
    }
    case.publish(SwapRefused.model_validate(about | {"reason": str(refusal), "rules": refusal.rules}))


def close(case: Case, asked: Asked, outcome: Literal["declined", "withdrawn"]) -> None:
    _refuse(case, asked, Refusal([(None, f"it was {outcome}")]), outcome)


def _swap(case: Case, asked: Asked) -> Swap:
    period = case.period_of(asked.dates[0])
    return Swap(case.load(period), period, case.now, asked)


def offer_swap(case: Case, data: SwapOffered) -> None:
    asked = _asked(case, data)
    if open_swap(case, asked.id):
        return
    try:
        asked = _swap(case, asked).asked
    except Refusal as refusal:
        _refuse(case, asked, refusal, "impossible")
        return
    case.keep(asked.model_copy(update={"state": "offered"}))
    about = {"request": asked.id, "asker": asked.nurse, "colleague": asked.colleague, "dates": asked.dates}
    case.publish(RequestWaiting.model_validate({"ward": case.store.ward, **about}))


def _answer(case: Case, asked: Asked) -> None:
    """With a proposal or a refusal, unless the proposal that it has still holds."""
    try:
        swap = _swap(case, asked)
        asked, dictated = swap.asked, swap.dictate()
    except Refusal as refusal:
        _refuse(case, asked, refusal)
        return
    record = dictated.planning.occasion.record
    if is_accepted_at_once(dictated.planning):
        carry_out(case, dictated, "auto_accept", asked.id)
        case.keep(asked.model_copy(update={"state": "accepted"}))
        return
    earlier = next((one for one in record.waiting if one.swap == asked.id), None)
    if earlier and earlier.first_option == roster_of(dictated.option.shifts):
        return
    proposal = proposal_of(case, dictated, asked.id)
    swaps = [*(one for one in record.swaps if one.swap != asked.id), proposal.about]
    case.store.save_record(record.model_copy(update={"swaps": swaps, "revisions": proposal.about.revision}))
    case.keep(asked)
    publish_proposal(case.store, proposal, [case.event], [], case.now)


def request_swap(case: Case, data: SwapRequested) -> None:
    _answer(case, _asked(case, data))


def review_swaps(case: Case, waiting: list[Proposed]) -> None:
    """After the facts or the accepted roster have changed."""
    for asked in filter(None, (open_swap(case, str(one.swap)) for one in waiting)):
        _answer(case, asked)


def accept_swap(case: Case, about: Proposed, by: str | None) -> None:
    if not (asked := open_swap(case, str(about.swap))):
        raise InvalidEvent("data.proposal: its swap no longer waits")
    try:
        dictated = _swap(case, asked).dictate()
    except Refusal:
        raise Stale("things have changed, and it would now break a rule or the cover") from None
    if roster_of(dictated.option.shifts) != about.first_option:
        raise Stale("the roster has changed since")
    case.publish(*accept_dictated(case, dictated, about, by))
    case.keep(asked.model_copy(update={"state": "accepted"}))
