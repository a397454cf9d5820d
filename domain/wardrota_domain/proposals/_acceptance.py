"""Accepting an option, and what an acceptance or a booking makes known."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from wardrota_contracts import AnyBank, AnyOption, EventRef, RosterData

from ..planning import Planning
from ..ward import Accepted, Mode, Period, PeriodRecord, Proposed, Roster, Ward, proposal_id, roster_of
from ._models import model_of, planning_for
from ._news import News


class Stale(Exception):
    """An option can no longer be accepted. The message says why."""


class Outcome(NamedTuple):
    record: PeriodRecord
    events: list[RosterData]


def _check(planning: Planning, proposal: Proposed, option: AnyOption, now: datetime) -> None:
    if planning.occasion.period.has_ended(now):
        raise Stale(f"the {planning.occasion.period.noun} has ended")
    if proposal.revision in planning.occasion.record.declined:
        raise Stale("it was declined")
    if proposal.against != planning.occasion.record.accepted_option:
        raise Stale("it was planned against a roster that has since been replaced")
    if option.valid_until and option.valid_until <= now:
        raise Stale(f"it expired at {option.valid_until:%Y-%m-%d %H:%M} UTC, when its first new or moved shift began")
    if reason := planning.broken_rule(option):
        raise Stale(f"things have changed, and {reason}")


def accept(
    planning: Planning,
    proposal: Proposed,
    option: AnyOption,
    now: datetime,
    by: str | None,
    acceptance: EventRef | None,
    called: Sequence[AnyBank] | None = None,
) -> Outcome:
    """`planning` holds today's facts, with the proposal's clock and mode. `called` replaces the option's `bank`."""
    _check(planning, proposal, option, now)
    ward, period, record = planning.ward, planning.occasion.period, planning.occasion.record
    roster, before = roster_of(option.shifts), record.accepted
    accepted = Accepted(
        proposal=proposal_id(ward.id, period.start, proposal.revision),
        option=option.option,
        at=now,
        shifts=roster,
        standings=planning.standings(roster),
        carried=planning.carried(),
        edition=planning.occasion.edition,
        since=before.since if before else proposal.now,
        **planning.cover.agreement(roster, option.bank if called is None else called, before)._asdict(),
    )
    record = record.model_copy(update={"accepted": accepted, "publication": record.publication + 1})
    news = News(ward.id, period, accepted.proposal, record.publication)
    events = [news.published(option, by, acceptance), *news.shifts_changed(before.shifts if before else {}, roster)]
    record, of_cover = _with_cover(ward, period, now, record, accepted, roster, planning)
    return Outcome(record, [*events, *of_cover])


def _with_cover(
    ward: Ward,
    period: Period,
    now: datetime,
    record: PeriodRecord,
    accepted: Accepted,
    roster: Roster,
    planning: Planning | None = None,
) -> Outcome:
    cover = model_of(period).cover(ward, period, now)
    bank, surplus = list(cover.to_book(roster, accepted.agreed_bank)), list(cover.surplus(roster))
    if (bank, surplus) == (cover.still_open(record.bank), cover.still_open(record.surplus)):
        return Outcome(record, [])
    if bank and (not planning or planning.occasion.now != now):
        planning = planning_for(ward, period.start, now, Mode())
    offered = planning.with_candidates(bank, roster) if planning else bank
    needed = News(ward.id, period, accepted.proposal, record.publication).cover_needed(offered, surplus)
    return Outcome(record.model_copy(update={"bank": bank, "surplus": surplus}), [needed])


def after_booking(ward: Ward, period: Period, now: datetime) -> Outcome:
    record = ward.record(period)
    if (accepted := record.accepted) is None:
        return Outcome(record, [])
    record = record.model_copy(update={"publication": record.publication + 1})
    roster = {key: ward.accepted_row(nurse, period) for key, nurse in ward.nurses.items()}
    return _with_cover(ward, period, now, record, accepted, roster)
