"""Stores what a search found as a proposal, and accepts it at once where the ward has asked for that."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from wardrota_contracts import AnyOption, EventRef
from wardrota_domain import (
    Origin,
    Outcome,
    Planning,
    Proposed,
    Stale,
    Submission,
    edits_held,
    is_accepted_at_once,
    pins_of,
    planning_for,
    proposed,
    publish,
    roster_of,
)

from .._decisions.publishing import Proposal, publish_proposal
from .._store.agenda import Agenda, Cause
from .._store.wards import WardStore

MOST_CAUSES_NAMED = 1_000


class Searched(NamedTuple):
    planning: Planning
    options: Sequence[AnyOption]
    snapshot: bytes


def _accept_at_once(
    store: WardStore, planned: Planning, about: Proposed, option: AnyOption, now: datetime, is_current: bool
) -> Outcome:
    """Raises `Stale`."""
    occasion, period = planned.occasion, planned.occasion.period
    today, origin, pins = planned, None, []
    if occasion.saved_draft or not is_current:
        ward = store.load(store.settings() or planned.ward.setup, period)
        as_now = ward.setup.calendar.holding(period.start)
        if as_now.start != period.start or not about.is_for(as_now):
            raise Stale("the ward's weeks now start on another day")
        if draft := occasion.saved_draft:
            pins = pins_of(ward, as_now, edits_held(ward, as_now, option), draft.stamp)
        today = planning_for(ward.with_facts(pins), period.start, occasion.now, occasion.mode)
        origin = Origin(planned, roster_of(option.shifts), option)
        if not is_accepted_at_once(today, option):
            raise Stale("the settings have changed")
    (outcome,) = publish([Submission(today, about, option, origin)], now, by="auto_accept", acceptance=None)
    store.save_facts([*pins])
    return outcome


def propose(
    store: WardStore,
    agenda: Agenda,
    searched: Searched,
    causes: list[Cause],
    now: datetime,
    resumed_at: datetime | None,
    is_current: bool,
) -> None:
    """`is_current` says that nothing about the ward has changed since it was read."""
    planning, options, snapshot = searched
    occasion, period = planning.occasion, planning.occasion.period
    latest = proposed(planning, options).model_copy(update={"resumed_at": resumed_at})
    outcome = Outcome(store.record(period.start), [])
    if occasion.mode.from_scratch:
        outcome = Outcome(outcome.record.model_copy(update={"draft": None}), [])
    if is_accepted_at_once(planning, options[0]):
        try:
            outcome = _accept_at_once(store, planning, latest, options[0], now, is_current)
        except Stale:  # overtaken during the search: what was asked for is asked again
            agenda.mark((period.start, cause) for cause in causes)
    named = list(dict.fromkeys(EventRef(source=cause.source, id=cause.id) for cause in causes))
    publish_proposal(
        store, Proposal(period, latest, options, snapshot), named[-MOST_CAUSES_NAMED:], outcome.events, now
    )
    store.save_record(
        outcome.record.model_copy(update={"latest": latest, "refusal": None}),
        sum(one.count for one in options[0].bank),
    )
    if outcome.events or (period.traits.reads_proposals and not occasion.accepted):
        agenda.stir_others(planning.ward.setup, period, causes[-20:], now, bool(outcome.events))
