"""Accepting and declining a proposal."""

from datetime import date

from wardrota_contracts import InvalidEvent, ProposalAccepted, ProposalDeclined, RosterDeclined
from wardrota_domain import (
    PIN_SOURCE,
    Origin,
    Period,
    Stale,
    Submission,
    edits_held,
    edits_to_take_along,
    joined,
    pins_of,
    pins_to_keep,
    planning_for,
    publish,
    roster_of,
)

from .._store.wards import StoredProposal
from . import swaps
from .adopting import save_own_roster
from .case import Case
from .edits import publish_edits
from .named import named_proposal, require_current
from .publishing import as_searched


class StaleAcceptance(InvalidEvent):
    """Rejected, and the week is to be planned again."""

    def __init__(self, reason: str, week: date) -> None:
        super().__init__(reason)
        self.week = week


def _accept_option(case: Case, found: StoredProposal, period: Period, decision: ProposalAccepted) -> None:
    ward, option = case.load(period), found.data.options[decision.option - 1]
    if edits := edits_to_take_along(ward, period, found.data.proposal, option):
        publish_edits(case, ward, edits, decision.by, found, option, field="option")
        return
    pins = pins_of(ward, period, edits_held(ward, period, option), case.stamp._replace(source=PIN_SOURCE))
    planning = planning_for(ward.with_facts(pins), period.start, found.proposed.now, found.proposed.mode)
    origin, is_as_planned = None, planning.fingerprint() == found.proposed.fingerprint
    if not is_as_planned:
        origin = Origin(as_searched(case.store, found.data.proposal, planning), roster_of(option.shifts), option)
    submission = Submission(planning, found.proposed, option, origin)
    ((record, news),) = publish([submission], case.now, decision.by, case.event)
    if planning.occasion.own_draft:
        save_own_roster(case, period, record)
    else:
        case.store.save_record(record)
    case.store.save_facts([*pins_to_keep(planning.occasion.saved_draft, pins)])
    case.publish(*news)
    case.agenda.stir_others(case.setup, period, [case.cause], case.now, is_accepted=True)
    if record.swaps or record.openings or record.latest != found.proposed or not is_as_planned:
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
            swaps.accept_swap(case, period.start, found.proposed, decision.by)
        else:
            _accept_option(case, found, period, decision)
    except Stale as stale:
        raise StaleAcceptance(
            joined(" ", ["data.option: cannot be accepted, because", str(stale)]), period.start
        ) from None


def decline_proposal(case: Case, decision: ProposalDeclined) -> None:
    found, period = named_proposal(case, decision.proposal)
    record, revision = case.store.record(period.start), found.proposed.revision
    if revision in record.declined:
        return
    require_current(found, record)
    is_of_the_draft = found.proposed == record.latest or (record.draft and record.draft.proposal == found.data.proposal)
    declined = {"declined": [*record.declined, revision], "draft": None if is_of_the_draft else record.draft}
    case.store.save_record(record.model_copy(update=declined))
    case.publish(
        RosterDeclined(ward=decision.ward, first_day=period.start, proposal=found.data.proposal, by=decision.by)
    )
    if found.proposed.swap and (asked := swaps.open_swap(case, found.proposed.swap)):
        swaps.close(case, asked, "declined")
