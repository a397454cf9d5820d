"""A nurse gives a shift away. Once a colleague has taken it, it is a swap to which both have agreed."""

from datetime import date

from wardrota_contracts import HandoverOffered, HandoverTaken, InvalidEvent, RequestWaiting
from wardrota_domain import DAY, Asked, AskedFact, Refusal, _, takers_of

from .case import Case
from .swaps import answer, checked_swap, close, refuse, take_off_the_agenda


def _offer_to(case: Case, asked: Asked, takers: list[str]) -> None:
    case.keep(asked.model_copy(update={"state": "offered", "colleague": None, "offered_to": takers}))
    for taker in takers:
        case.publish(
            RequestWaiting(
                ward=case.store.ward, request=asked.id, asker=asked.nurse, colleague=taker, dates=asked.dates
            )
        )


def offer_handover(case: Case, data: HandoverOffered) -> None:
    case.require_nurse("nurse", data.nurse)
    if earlier := case.store.fact(AskedFact, data.swap):
        if earlier.value.is_handover and (earlier.value.nurse, earlier.value.dates) == (data.nurse, [data.date]):
            return
        raise InvalidEvent("data.swap: this id already belongs to another request")
    period = case.period_of(data.date)
    ward = case.load(period)
    nurse = ward.nurses.get(data.nurse)
    if not nurse or not (cell := ward.accepted_row(nurse, period)[period.dates.index(data.date)]):
        raise InvalidEvent("data.date: there is no shift to give away then")
    if case.setup.calendar.begins(data.date, cell) <= case.now:
        raise InvalidEvent("data.date: the shift has begun")
    hers = case.store.facts_between(AskedFact, data.date, data.date, data.nurse)
    if any(fact.value.is_handover and fact.value.is_open for fact in hers):
        raise InvalidEvent("data.date: the shift is on offer already")
    if not (takers := takers_of(ward, period, case.now, data.nurse, data.date)):
        raise InvalidEvent("data.date: no colleague may take that shift")
    asked = Asked(
        id=data.swap, kind="swap", nurse=data.nurse, dates=[data.date], cells=[(cell, None)], is_handover=True
    )
    _offer_to(case, asked, takers)


def offer_again(case: Case, asked: Asked) -> None:
    """The colleague who took a handover steps back, so it goes to the others."""
    period = case.period_of(asked.dates[0])
    takers = takers_of(case.load(period), period, case.now, asked.nurse, asked.dates[0])
    if others := [taker for taker in takers if taker != asked.colleague]:
        take_off_the_agenda(case, asked)
        _offer_to(case, asked, others)
    else:
        close(case, asked, "declined")


def review_handovers(case: Case) -> None:
    """Ends the offers of shifts that their givers no longer have."""
    ahead = case.store.facts_between(AskedFact, case.now.date() - DAY, date.max)
    offers = [fact.value for fact in ahead if fact.value.is_handover and fact.value.state == "offered"]
    for period in case.periods_of(asked.dates[0] for asked in offers):
        its = [asked for asked in offers if asked.dates[0] in period.dates]
        givers = case.store.load_nurses({asked.nurse for asked in its}, period.start, period.start)
        for asked in its:
            cell = givers.accepted_row(givers.nurses[asked.nurse], period)[period.dates.index(asked.dates[0])]
            if (cell, None) != period.scheme.renamed(asked.cells[0]):
                refuse(case, asked, Refusal.because(_("those shifts have changed since it was asked for")))


def take_handover(case: Case, data: HandoverTaken) -> None:
    """If she may not take it after all, it stays on offer for the others."""
    case.require_nurse("nurse", data.nurse)
    fact = case.store.fact(AskedFact, data.swap)
    if not fact or not fact.value.is_handover:
        raise InvalidEvent("data.swap: no such shift was offered")
    if fact.value.colleague == data.nurse and fact.value.state in ("waiting", "accepted"):
        return
    if fact.value.state != "offered":
        raise InvalidEvent("data.swap: the shift is no longer on offer")
    if fact.value.nurse == data.nurse:
        raise InvalidEvent("data.nurse: must be another nurse")
    asked = fact.value.model_copy(update={"colleague": data.nurse, "state": "waiting", "offered_to": []})
    try:
        swap = checked_swap(case, asked)
    except Refusal:
        raise InvalidEvent("data.nurse: may not take that shift, as things are now") from None
    answer(case, asked, swap)
