"""Stores and publishes a proposal, and what follows from an acceptance."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from wardrota_contracts import AnyOption, EventRef, RosterData
from wardrota_domain import (
    ENGINE,
    Dictated,
    News,
    Outcome,
    Period,
    Proposed,
    Snapshot,
    accept,
    proposal_id,
    proposed,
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


def accept_dictated(case: Case, dictated: Dictated, about: Proposed, by: str | None) -> list[RosterData]:
    """Returns the events to publish. Raises `Stale`."""
    period = dictated.planning.occasion.period
    outcome: Outcome = accept(dictated.planning, about, dictated.option, case.now, by, case.event, dictated.called)
    others = [one for one in outcome.record.swaps if one.swap != about.swap]
    revisions = max(outcome.record.last_revision, about.revision)
    case.store.save_record(outcome.record.model_copy(update={"swaps": others, "revisions": revisions}))
    case.store.save_facts([*dictated.pins])
    case.agenda.stir_others(case.setup, period, [case.cause], case.now, is_accepted=True)
    case.agenda.mark([(period.start, case.cause)])  # a repair or a swap that was waiting is proposed afresh
    return outcome.events


def carry_out(case: Case, dictated: Dictated, by: str | None, swap: str | None = None) -> None:
    """Proposed and accepted in one step, so that the trail has it like any other roster. Raises `Stale`."""
    proposal = proposal_of(case, dictated, swap)
    events = accept_dictated(case, dictated, proposal.about, by)
    publish_proposal(case.store, proposal, [case.event], events, case.now)
