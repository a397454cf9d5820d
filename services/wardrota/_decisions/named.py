"""The proposal that a decision names."""

from wardrota_contracts import InvalidEvent
from wardrota_domain import Period, PeriodRecord, proposal_id

from .._store.agenda import earliest_open_week
from .._store.wards import StoredProposal, find_proposal
from .case import Case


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


def require_current(found: StoredProposal, record: PeriodRecord) -> None:
    if found.proposed.against != record.accepted_option:
        raise InvalidEvent("data.proposal: it was accepted, or planned against a roster that has since been replaced")
