"""The one way to a published roster.

An acceptance, an automatic one, an edit, a swap, a claim and new settings all come to `publish`. It judges each whole
roster against the facts of that moment, with the periods before and after it, and it tells everyone whom it concerns.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime
from typing import NamedTuple

from wardrota_contracts import AnyBank, AnyOption, EventRef, OptionV2

from ..planning import Cover, Fault, Planning
from ..ward import Accepted, Period, PeriodRecord, Proposed, Roster, Row, lists_of, proposal_id, roster_of, say
from ..words import N_, _, by_id, say_cover
from ._bank_news import Outcome, with_cover
from ._causes import has_lost_its_cause
from ._moves import unseen_after
from ._news import News

_HAS_ENDED = {
    "week": N_("the week has ended"),
    "period": N_("the period has ended"),
    "month": N_("the month has ended"),
}


class Stale(Exception):
    """A roster cannot be published, or no longer. The message says why."""


class Origin(NamedTuple):
    """What a roster was made from. What was wrong with that already is not held against it."""

    planning: Planning
    roster: Roster
    searched: AnyOption | None = None
    """The option, if the search made it."""


class Submission(NamedTuple):
    """A roster that is to be published."""

    planning: Planning
    """It holds today's facts, with the proposal's clock and mode."""
    proposal: Proposed
    option: AnyOption
    origin: Origin | None
    """None if it is as the search made it, and no fact has changed since."""
    called: Sequence[AnyBank] | None = None
    """In place of the option's `bank`."""


class Resettling(NamedTuple):
    """New settings for an accepted period. Its cells stay, but a shift may get new times or a new code."""

    ward: str
    record: PeriodRecord
    before: Period
    """As the earlier settings had it."""
    period: Period


def faults_later(planning: Planning, nurse: str, row: Row, seen: Planning, before: Row) -> list[Fault]:
    """What her row breaks in accepted later periods, beyond what the row `before` did as things were `seen`."""
    if not (faults := planning.later_faults(nurse, row)):
        return []
    known = seen.later_faults(nurse, before) if nurse in seen.nurses else {}
    return [fault for fault, units in faults.items() if units > known.get(fault, 0)]


def faults_of_draft(planning: Planning, option: AnyOption) -> list[Fault]:
    """A search keeps a draft's edits even where they break a rule. They must not get published that way."""
    period, draft = planning.occasion.period, planning.occasion.saved_draft
    if not draft or not isinstance(option, OptionV2) or not (option.breaches or option.excesses):
        return []
    after = {key: row for key, row in roster_of(option.shifts).items() if key in planning.nurses}
    before, extra = dict(after), defaultdict[str, set[int]](set)
    for one in (one for one in draft.cells if one.nurse in after and not one.is_from_sheet):
        row, at = before[one.nurse], period.dates.index(one.date)
        if row[at] == one.cell:
            before[one.nurse] = (*row[:at], one.was, *row[at + 1 :])
            extra[one.nurse] |= {at} if one.extra else set()
    in_breach = sorted(extra.keys() & {breach.nurse for breach in option.breaches})
    faults = [fault for key in in_breach for fault in planning.faults(key, before[key], after[key], extra[key])]
    return [*faults, *planning.faults_between(before, after), *too_many(planning.cover, period, before, after)]


def too_many(cover: Cover, period: Period, before: Roster, after: Roster) -> Iterator[Fault]:
    """Where a change puts more on duty than a hard maximum allows."""
    for excess in (excess for excess in cover.excesses_added(before, after) if excess.is_hard):
        at = period.dates.index(excess.date)
        added = (key for key, row in after.items() if row[at] not in (None, before.get(key, period.off_row)[at]))
        yield Fault(
            next(added), "max_is_hard", excess.date, _("too many on duty ({cover})", cover=say_cover(excess.cover))
        )


def _judge_against(origin: Origin, planning: Planning, roster: Roster) -> None:
    period = planning.occasion.period
    if origin.searched and has_lost_its_cause(origin.searched, origin.planning, planning):
        raise Stale(_("things have changed, and what it repairs is no longer so"))
    for nurse in sorted(roster.keys() & origin.roster.keys() & {*planning.nurses} & {*origin.planning.nurses}):
        refused, known = (one.ward.nurses[nurse].refused_in(period) for one in (planning, origin.planning))
        if origin.searched and (refused - known) & set(enumerate(roster[nurse])):
            raise Stale(_("a nurse whom it moves has said no to that"))
        for fault in faults_later(planning, nurse, roster[nurse], origin.planning, origin.roster[nurse]):
            reason = _("the row of {name} is not allowed: {words}", name=by_id(nurse), words=fault.words)
            raise Stale(_("things have changed, and {words}", words=reason))


def _judge(submission: Submission, now: datetime) -> None:
    planning, proposal, option, origin, _bank = submission
    if planning.occasion.period.has_ended(now):
        raise Stale(_(_HAS_ENDED[planning.occasion.period.noun]))
    if proposal.revision in planning.occasion.record.declined:
        raise Stale(_("it was declined"))
    if proposal.against != planning.occasion.record.accepted_option:
        raise Stale(_("it was planned against a roster that has since been replaced"))
    if option.valid_until and option.valid_until <= now:
        moment = f"{option.valid_until:%Y-%m-%d %H:%M}"
        raise Stale(_("it expired at {moment} UTC, when its first new or moved shift began", moment=moment))
    if reason := planning.broken_rule(option, is_searched=proposal.is_searched or bool(origin and origin.searched)):
        raise Stale(_("things have changed, and {words}", words=reason))
    for fault in faults_of_draft(planning, option) if proposal.is_searched or (origin and origin.searched) else ():
        words = _("{words}, on {day}", words=fault.words, day=say(fault.day)) if fault.day else fault.words
        name = by_id(fault.nurse)
        raise Stale(_("the draft's edits to the row of {name} break a rule: {words}", name=name, words=words))
    if origin:
        _judge_against(origin, planning, roster_of(option.shifts))


def _accepted(submission: Submission, now: datetime) -> Accepted:
    planning, proposal, option, origin, called = submission
    roster, before = roster_of(option.shifts), planning.occasion.accepted
    name, own = (
        proposal_id(planning.ward.id, planning.occasion.period.start, proposal.revision),
        planning.occasion.own_draft,
    )
    if called is None and own and own.shifts == roster:
        called = own.bank
    return Accepted(
        proposal=name,
        kept_excesses=list(planning.cover.kept_excesses),
        option=option.option,
        at=now,
        shifts=roster,
        standings=planning.standings(option, is_searched=proposal.is_searched or bool(origin and origin.searched)),
        carried=planning.carried(),
        edition=planning.occasion.edition,
        since=before.since if before else planning.ward.covered_since(planning.occasion.period, proposal.now),
        excesses=[one for one in option.excesses if one.is_hard] if isinstance(option, OptionV2) else [],
        **planning.cover.agreement(roster, option.bank if called is None else called, before)._asdict(),
    )


def _take(submission: Submission, now: datetime, by: str | None, acceptance: EventRef | None) -> Outcome:
    planning, option, accepted = submission.planning, submission.option, _accepted(submission, now)
    ward, period, record = planning.ward, planning.occasion.period, planning.occasion.record
    before = record.accepted.shifts if record.accepted else {}
    unseen = unseen_after(ward, period, record, accepted.shifts, now)
    record = record.model_copy(
        update={"accepted": accepted, "publication": record.publication + 1, "draft": None, "unseen": unseen}
    )
    news = News(ward.id, period, accepted.proposal, record.publication)
    events = [
        news.published(option.option, option.shifts, option.changes, by, acceptance),
        *news.shifts_changed(before, accepted.shifts),
    ]
    record, of_cover = with_cover(ward, period, now, record, accepted, accepted.shifts, planning)
    return Outcome(record, [*events, *of_cover])


def _resettle(change: Resettling, now: datetime, by: str | None, acceptance: EventRef | None) -> Outcome:
    """Settings are facts, so they cannot be refused. A breach that they bring gets a proposal of its own."""
    before, record = change.record.accepted, change.record.renamed(change.period.scheme)
    if not before or not record.accepted:
        return Outcome(record, [])
    news, roster = News(change.ward, change.period, before.proposal, record.publication + 1), record.accepted.shifts
    events = list(news.shifts_redefined(change.before, before.shifts, roster, now))
    if roster != before.shifts:
        events.insert(0, news.published(before.option, lists_of(roster), [], by, acceptance))
    return Outcome(record.model_copy(update={"publication": record.publication + bool(events)}), events)


def publish(
    changes: Sequence[Submission | Resettling], now: datetime, by: str | None, acceptance: EventRef | None
) -> list[Outcome]:
    """One for each period, and all of them or none. Raises `Stale`."""
    for change in changes:
        if isinstance(change, Submission):
            _judge(change, now)
    return [
        _take(one, now, by, acceptance) if isinstance(one, Submission) else _resettle(one, now, by, acceptance)
        for one in changes
    ]
