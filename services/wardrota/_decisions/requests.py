"""A nurse's request for leave, and the end of any request."""

from wardrota_contracts import InvalidEvent, LeaveRequested, RequestAnswered, RequestClosed, RequestWaiting
from wardrota_domain import AbsenceFact, Asked, AskedFact

from . import handovers, swaps
from .case import Case


def request_leave(case: Case, data: LeaveRequested) -> None:
    case.require_nurse("nurse", data.nurse)
    fields = data.model_dump(include={"kind", "nurse", "from_noon", "until_noon"})
    asked, earlier = (
        Asked(id=data.absence, dates=[data.first_day, data.last_day], **fields),
        case.store.fact(AskedFact, data.absence),
    )
    if earlier and earlier.value == asked:
        return
    if earlier or case.store.fact(AbsenceFact, data.absence):
        raise InvalidEvent("data.absence: this id already belongs to another request or absence")
    case.keep(asked)
    case.publish(RequestWaiting(ward=data.ward, request=asked.id))


def close_request(case: Case, data: RequestClosed) -> None:
    if not (fact := case.store.fact(AskedFact, data.request)):
        raise InvalidEvent("data.request: this ward has no such request")
    asked = fact.value
    if asked.state == data.outcome:
        return
    if not asked.is_open or (asked.kind != "swap" and case.store.fact(AbsenceFact, asked.id)):
        raise InvalidEvent("data.request: it has been answered already")
    if asked.is_handover and asked.colleague and data.outcome == "declined":
        handovers.offer_again(case, asked)
    elif asked.kind == "swap":
        swaps.close(case, asked, data.outcome)
    else:
        case.keep(asked.model_copy(update={"state": data.outcome}))
        case.publish(RequestAnswered(ward=data.ward, request=asked.id, outcome=data.outcome))
