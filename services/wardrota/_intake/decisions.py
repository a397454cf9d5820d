"""Acceptances. They hold the ward's lock, so of two at once exactly one wins."""

from datetime import date, datetime

from wardrota_contracts import EventRef, InvalidEvent, ProposalAccepted
from wardrota_domain import Stale, accept, planning_for, proposal_id

from .._store import outbox
from .._store.agenda import Agenda, Cause, earliest_open_week
from .._store.wards import WardStore, find_proposal


class StaleAcceptance(InvalidEvent):
    """Rejected, and the week is to be planned again."""

    def __init__(self, reason: str, week: date) -> None:
        super().__init__(reason)
        self.week = week


def _waiting(store: WardStore, now: datetime) -> str:
    pending = (one for one in store.records(earliest_open_week(now)) if one.is_pending)
    named = [proposal_id(store.ward, one.start, one.latest.revision) for one in pending if one.latest]
    return f"; waiting: {', '.join(named[-3:])}" * bool(named)


def decide(store: WardStore, agenda: Agenda, decision: ProposalAccepted, event: EventRef, now: datetime) -> None:
    settings, found = store.settings(), find_proposal(store.connection, decision.proposal)
    if not settings or not found or found.data.ward != store.ward:
        raise InvalidEvent(f"data.proposal: this ward has no such proposal{_waiting(store, now)}")
    if decision.option > len(found.data.options):
        raise InvalidEvent(f"data.option: the proposal's last option is {len(found.data.options)}")
    period = settings.calendar.holding(found.data.first_day)
    if period.start != found.data.first_day or not found.proposed.is_for(period):
        raise InvalidEvent("data.proposal: the ward's weeks now start on another day, or its periods have changed")
    ward = store.load(settings, period)
    if ward.record(period).accepted_option == (decision.proposal, decision.option):
        return
    planning = planning_for(ward, period.start, found.proposed.now, found.proposed.mode)
    try:
        record, news = accept(
            planning, found.proposed, found.data.options[decision.option - 1], now, decision.by, event
        )
    except Stale as stale:
        raise StaleAcceptance(f"data.option: cannot be accepted, because {stale}", period.start) from None
    store.save_record(record)
    outbox.publish(store.connection, news, now)
    cause = Cause(event.source, event.id)
    agenda.stir_others(period, [cause], now, is_accepted=True)
    if planning.fingerprint() != found.proposed.fingerprint or record.latest != found.proposed:
        agenda.mark([(period.start, cause)])
