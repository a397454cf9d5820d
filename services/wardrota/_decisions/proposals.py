"""Accepting and declining a proposal."""

from datetime import date

from wardrota_contracts import InvalidEvent, ProposalAccepted, ProposalDeclined, RosterDeclined
from wardrota_domain import Period, Stale, accept, planning_for, proposal_id

from .._store.agenda import earliest_open_week
from .._store.wards import StoredProposal, find_proposal
from . import swaps
from .case import Case


class StaleAcceptance(InvalidEvent):
    """Rejected, and the week is to be planned again."""

    def __init__(self, reason: str, week: date) -> None:
        super().__init__(reason)
        self.week = week


def _waiting(case: Case) -> str:
    records = case.store.records(earliest_open_week(case.now))
    named = [proposal_id(case.store.ward, record.start, one.revision) for record in records for one in record.waiting]
    return f"; waiting: {', '.join(named[-3:])}" * bool(named)


def named_proposal(case: Case, name: str, option: int = 1) -> tuple[StoredProposal, Period]:
    found = find_proposal(case.store.connection, name)
    if not found or found.data.ward != case.store.ward:
        raise InvalidEvent(f"data.proposal: this ward has no such proposal{_waiting(case)}")
    resumed_at = found.proposed.resumed_at
    if name != found.data.reference and resumed_at and case.sent_at < resumed_at.replace(microsecond=0):
        raise InvalidEvent("time: is before this proposal was made, so it meant an earlier one with the same id")
    if option > len(found.data.options):
        raise InvalidEvent(f"data.option: the proposal's last option is {len(found.data.options)}")
    period = case.period_of(found.data.first_day)
    if period.start != found.data.first_day or not found.proposed.is_for(period):
        raise InvalidEvent("data.proposal: the ward's weeks now start on another day, or its periods have changed")
    return found, period


def _accept_option(case: Case, found: StoredProposal, period: Period, decision: ProposalAccepted) -> None:
    planning = planning_for(case.load(period), period.start, found.proposed.now, found.proposed.mode)
    option = found.data.options[decision.option - 1]
    record, news = accept(planning, found.proposed, option, case.now, decision.by, case.event)
    case.store.save_record(record)
    case.publish(*news)
    case.agenda.stir_others(case.setup, period, [case.cause], case.now, is_accepted=True)
    has_others = record.swaps or record.openings or record.latest != found.proposed
    if has_others or planning.fingerprint() != found.proposed.fingerprint:
        case.agenda.mark([(period.start, case.cause)])


def accept_proposal(case: Case, decision: ProposalAccepted) -> None:
    found, period = named_proposal(case, decision.proposal, decision.option)
    record = case.store.record(period.start)
    if record.accepted_option == (found.data.proposal, decision.option):
        return
    if found.proposed.revision in record.declined:
        raise InvalidEvent("data.proposal: it was declined")
    try:
        if found.proposed.swap:
            swaps.accept_swap(case, found.proposed, decision.by)
        else:
            _accept_option(case, found, period, decision)
    except Stale as stale:
        raise StaleAcceptance(f"data.option: cannot be accepted, because {stale}", period.start) from None


def decline_proposal(case: Case, decision: ProposalDeclined) -> None:
    found, period = named_proposal(case, decision.proposal)
    record, revision = case.store.record(period.start), found.proposed.revision
    if revision in record.declined:
        return
    if found.proposed.against != record.accepted_option:
        raise InvalidEvent("data.proposal: it was accepted, or planned against a roster that has since been replaced")
    case.store.save_record(record.model_copy(update={"declined": [*record.declined, revision]}))
    case.publish(
        RosterDeclined(ward=decision.ward, first_day=period.start, proposal=found.data.proposal, by=decision.by)
    )
    if found.proposed.swap and (asked := swaps.open_swap(case, found.proposed.swap)):
        swaps.close(case, asked, "declined")
