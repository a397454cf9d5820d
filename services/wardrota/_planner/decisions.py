"""Acceptances. They hold the ward's lock, so of two at once exactly one wins."""

from collections.abc import Sequence
from datetime import date, datetime

from wardrota_contracts import EventRef, InvalidEvent, ProposalAccepted
from wardrota_domain._acceptance import Stale, accept
from wardrota_domain._table import Table
from wardrota_domain._ward import NEIGHBOUR_WEEKS
from wardrota_domain._week import WEEK, Week, current_week

from .._store import outbox
from .._store.agenda import Agenda, Cause
from .._store.wards import WardStore, find_proposal


class StaleAcceptance(InvalidEvent):
    """Rejected, and the week is to be planned again."""

    def __init__(self, reason: str, week: date) -> None:
        super().__init__(reason)
        self.week = week


def stir_other_weeks(agenda: Agenda, week: Week, causes: Sequence[Cause], now: datetime, is_accepted: bool) -> None:
    """A roster is the past of later weeks; once accepted it also limits how the weeks before it may end."""
    first = max(week.start - is_accepted * NEIGHBOUR_WEEKS * WEEK, current_week(week.settings, now).start)
    others = [start for start in agenda.weeks_from(first) if start != week.start]
    agenda.mark((start, cause._replace(asks="nothing")) for start in others for cause in causes)


def decide(store: WardStore, agenda: Agenda, decision: ProposalAccepted, event: EventRef, now: datetime) -> None:
    settings, found = store.settings(), find_proposal(store.connection, decision.proposal)
    if not settings or not found or found.data.ward != store.ward:
        raise InvalidEvent("data.proposal: this ward has no such proposal")
    if decision.option > len(found.data.options):
        raise InvalidEvent(f"data.option: the proposal's last option is {len(found.data.options)}")
    week = Week.holding(settings, found.data.week)
    if week.start != found.data.week:
        raise InvalidEvent("data.proposal: the ward's weeks now start on another day")
    ward = store.load(week)
    if ward.record(week).accepted_option == (decision.proposal, decision.option):
        return
    table = Table(ward, week.start, found.proposed.now, found.proposed.mode)
    try:
        record, news = accept(table, found.proposed, found.data.options[decision.option - 1], now, decision.by, event)
    except Stale as stale:
        raise StaleAcceptance(f"data.option: cannot be accepted, because {stale}", week.start) from None
    store.save_record(record)
    outbox.publish(store.connection, news, now)
    cause = Cause(event.source, event.id)
    stir_other_weeks(agenda, week, [cause], now, is_accepted=True)
    if table.fingerprint != found.proposed.fingerprint or record.latest != found.proposed:
        agenda.mark([(week.start, cause)])
