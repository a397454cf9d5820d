"""Hands each decision to its handler."""

from collections.abc import Callable
from datetime import datetime
from typing import Any

import wardrota_contracts as events
from wardrota_contracts import Decision, Event, InvalidEvent

from .._store.agenda import Agenda
from .._store.wards import WardStore
from . import adopting, closing, confirming, consents, edits, handovers, openings, proposals, requests, swaps
from .case import Case

_HANDLERS: dict[type[Decision], Callable[[Case, Any], None]] = {
    events.ProposalAccepted: proposals.accept_proposal,
    events.ProposalDeclined: proposals.decline_proposal,
    events.RosterEdited: edits.edit_roster,
    events.DraftSaved: edits.save_draft,
    events.SwapOffered: swaps.offer_swap,
    events.SwapRequested: swaps.request_swap,
    events.LeaveRequested: requests.request_leave,
    events.RequestClosed: requests.close_request,
    events.ShiftOpened: openings.open_shift,
    events.RosterImported: adopting.import_roster,
    events.PeriodClosed: closing.close_period,
    events.ShiftClaimed: openings.claim_shift,
    events.RepairAsked: consents.ask_repair,
    events.MovesAnswered: consents.answer_moves,
    events.ChangesConfirmed: confirming.confirm_changes,
    events.HandoverOffered: handovers.offer_handover,
    events.HandoverTaken: handovers.take_handover,
}


def decide(
    store: WardStore, agenda: Agenda, decision: Decision, event: Event[Any], now: datetime, resumed_at: datetime | None
) -> None:
    """Raises `InvalidEvent`."""
    if not (setup := store.settings()):
        is_about_proposal = isinstance(decision, events.ProposalAccepted | events.ProposalDeclined | events.DraftSaved)
        raise InvalidEvent(
            "data.proposal: this ward has no such proposal" if is_about_proposal else "data.ward: is not known"
        )
    case = Case(store, agenda, setup, event.ref, now, event.time, resumed_at)
    _HANDLERS[type(decision)](case, decision)
    consents.review_consents(case)
    handovers.review_handovers(case)
