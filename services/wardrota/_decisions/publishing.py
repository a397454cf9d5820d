"""Stores and publishes a proposal, and what follows from an acceptance."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import select

from wardrota_contracts import AnyOption, EventRef, RosterData
from wardrota_domain import (
    ENGINE,
    Dictated,
    News,
    Period,
    Planning,
    Proposed,
    Snapshot,
    Submission,
    proposal_id,
    proposed,
    publish,
)

from .._store import chain, outbox
from .._store.tables import proposals
from .._store.wards import WardStore
from .case import Case

_ADD = proposals.insert()


class Proposal(NamedTuple):
    period: Period
    about: Proposed
    options: Sequence[AnyOption]
    snapshot: bytes


def publish_proposal(
    store: WardStore, proposal: Proposal, causes: list[EventRef], acceptance: list[RosterData], now: datetime
) -> None:
    """With the events of its `acceptance`, if it is accepted at once."""
    period, about, options, snapshot = proposal
    news = News(store.ward, period, proposal_id(store.ward, period.start, about.revision))
    data = news.proposed(about, causes, options, is_accepted=bool(acceptance))
    letter = outbox.publish(store.connection, [data, *acceptance], now)[0]
    stored = {"proposed": about.model_dump_json(), "event_id": letter.event_id, "body": letter.body}
    row = {"proposal": data.proposal, "ward": store.ward, "week": period.start, "snapshot": snapshot, **stored}
    store.connection.execute(_ADD, row)
    chain.append(store.connection, [chain.fact_seals([row])])


def proposal_of(case: Case, dictated: Dictated, swap: str | None) -> Proposal:
    planning, options = dictated.planning, [dictated.option]
    about = proposed(planning, options, is_searched=False).model_copy(
        update={"swap": swap, "resumed_at": case.resumed_at}
    )
    return Proposal(planning.occasion.period, about, options, Snapshot(planning, None, ENGINE).pack())


def as_searched(store: WardStore, proposal: str, otherwise: Planning) -> Planning:
    """The planning that made a proposal. Its facts may have expired."""
    packed = store.connection.scalar(select(proposals.c.snapshot).where(proposals.c.proposal == proposal))
    return Snapshot.unpack(packed).planning if packed else otherwise


def accept_dictated(
    case: Case, dictated: Sequence[Dictated], abouts: Sequence[Proposed], by: str | None
) -> list[list[RosterData]]:
    """One of each for each period. Returns each one's events to publish. Raises `Stale`."""
    submissions = [
        Submission(one.planning, about, one.option, one.origin, one.called)
        for one, about in zip(dictated, abouts, strict=True)
    ]
    outcomes = publish(submissions, case.now, by, case.event)
    for one, about, (record, _) in zip(dictated, abouts, outcomes, strict=True):
        period, others = one.planning.occasion.period, [other for other in record.swaps if other.swap != about.swap]
        revisions = max(record.last_revision, about.revision)
        case.store.save_record(record.model_copy(update={"swaps": others, "revisions": revisions}))
        case.store.save_facts([*one.pins])
        case.agenda.stir_others(case.setup, period, [case.cause], case.now, is_accepted=True)
        case.agenda.mark([(period.start, case.cause)])  # a repair or a swap that was waiting is proposed afresh
    return [outcome.events for outcome in outcomes]


def carry_out(case: Case, dictated: Sequence[Dictated], by: str | None, swap: str | None = None) -> None:
    """Proposed and accepted in one step, so that the trail has it like any other roster. Raises `Stale`."""
    made = [proposal_of(case, one, swap) for one in dictated]
    for proposal, events in zip(made, accept_dictated(case, dictated, [one.about for one in made], by), strict=True):
        publish_proposal(case.store, proposal, [case.event], events, case.now)
