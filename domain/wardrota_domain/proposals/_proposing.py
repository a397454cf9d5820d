"""From a planning to a proposal, and whether that is worth publishing."""

import hashlib
import zlib
from collections.abc import Sequence

from wardrota_contracts import AnyOption, OptionV2

from ..planning import Planning, Search
from ..ward import Period, Proposed, Ward, proposal_id, roster_of
from ..words import ENGLISH, speaking
from ._drafts import planning_to_search
from ._gate import faults_of_draft
from ._models import planning_for


def seed_for(ward: str, period: Period) -> int:
    """Not from the order of events, so that the same facts always give the same options."""
    return zlib.crc32(f"{ward}/{period.start}".encode())


def plan(planning: Planning, search: Search) -> Sequence[AnyOption]:
    """Options are stored and published, so their words are English whoever asks for them."""
    with speaking(ENGLISH):
        return planning.options(search)


def is_unchanged(planning: Planning, ward: Ward) -> bool:
    """Whether an unrequested plan would only repeat the last proposal. `ward` is without the pins of a draft."""
    occasion, latest = planning.occasion, planning.occasion.record.latest
    if occasion.mode.requested or latest is None or occasion.record.refusal:
        return False
    if latest.against != occasion.record.accepted_option:
        return False
    start = occasion.period.start
    as_then = planning if latest.mode == occasion.mode else planning_to_search(ward, start, occasion.now, latest.mode)
    if as_then.fingerprint() == latest.fingerprint:
        return True
    if (draft := occasion.saved_draft) and draft.proposal == proposal_id(ward.id, start, latest.revision):
        # To pick one of its options is no reason to replace the others.
        return planning_for(ward, start, occasion.now, latest.mode).fingerprint() == latest.fingerprint
    return False


def _changes_nothing(planning: Planning, option: AnyOption) -> bool:
    record, cover = planning.occasion.record, planning.cover
    return bool(
        record.accepted
        and not option.changes
        and not planning.has_new_breach(option)
        and [one.model_copy(update={"candidates": []}) for one in option.bank] == cover.still_open(record.bank)
        and cover.surplus(roster_of(option.shifts)) == cover.still_open(record.surplus)
    )


def _to_book(option: AnyOption) -> int:
    return sum(one.count for one in option.bank)


def _breaches(option: AnyOption) -> str:
    """As a digest, which names nobody."""
    found = [*option.breaches, *(one for one in option.excesses if one.is_hard)] if isinstance(option, OptionV2) else []
    return hashlib.sha256(repr(found).encode()).hexdigest()[:16] if found else ""


def is_news(planning: Planning, options: Sequence[AnyOption]) -> bool:
    record, best = planning.occasion.record, options[0]
    if planning.occasion.mode.requested or record.is_pending or not record.latest:
        return True
    latest, is_as_then = record.latest, record.latest.against == record.accepted_option
    as_it_was = latest.first_option, latest.to_book, latest.breaches
    if is_as_then and as_it_was == (roster_of(best.shifts), _to_book(best), _breaches(best)):
        return False  # it was declined
    if any(isinstance(option, OptionV2) and "restoring" in option.best_at for option in options):
        return True
    return not _changes_nothing(planning, best) or not set(planning.failed_pins()) <= set(record.latest.failed_pins)


def proposed(planning: Planning, options: Sequence[AnyOption], is_searched: bool = True) -> Proposed:
    occasion, record = planning.occasion, planning.occasion.record
    return Proposed(
        revision=record.last_revision + 1,
        now=occasion.now,
        mode=occasion.mode,
        against=record.accepted_option,
        fingerprint=planning.fingerprint() if is_searched else "",
        first_option=roster_of(options[0].shifts),
        failed_pins=planning.failed_pins(),
        last_day=None if occasion.period.traits.is_weekly else occasion.period.last_day,
        to_book=_to_book(options[0]),
        breaches=_breaches(options[0]),
        changes_nothing=all(_changes_nothing(planning, option) for option in options),
    )


def is_accepted_at_once(planning: Planning, option: AnyOption) -> bool:
    """A breach that nobody can mend waits for the manager, so that she learns of it."""
    auto_accept = planning.ward.setup.of(planning.occasion.period).policy.auto_accept
    if auto_accept == "never" or planning.is_in_doubt() or faults_of_draft(planning, option):
        return False
    if planning.occasion.mode.compare or planning.occasion.own_draft:
        return False
    if planning.occasion.accepted:
        return bool(option.changes) or not planning.has_new_breach(option)
    return auto_accept == "always" and planning.occasion.mode.requested
