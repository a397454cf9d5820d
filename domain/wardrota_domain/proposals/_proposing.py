"""From a planning to a proposal, and whether that is worth publishing."""

import zlib
from collections.abc import Sequence

from wardrota_contracts import AnyBank, AnyOption, BankShiftV2

from ..planning import Planning, Search
from ..ward import Period, Proposed, roster_of
from ._models import planning_for


def seed_for(ward: str, period: Period) -> int:
    """Not from the order of events, so that the same facts always give the same options."""
    return zlib.crc32(f"{ward}/{period.start}".encode())


def plan(planning: Planning, search: Search) -> Sequence[AnyOption]:
    return planning.options(search)


def is_unchanged(planning: Planning) -> bool:
    """Whether an unrequested plan would only repeat the last proposal."""
    occasion, latest = planning.occasion, planning.occasion.record.latest
    if occasion.mode.requested or latest is None or occasion.record.refusal:
        return False
    if latest.mode != occasion.mode:
        planning = planning_for(planning.ward, occasion.period.start, occasion.now, latest.mode)
    return planning.fingerprint() == latest.fingerprint


def _less_candidates(bank: AnyBank) -> AnyBank:
    return bank.model_copy(update={"candidates": []}) if isinstance(bank, BankShiftV2) else bank


def is_news(planning: Planning, best: AnyOption) -> bool:
    record, cover = planning.occasion.record, planning.cover
    if planning.occasion.mode.requested or record.is_pending or not record.accepted or not record.latest:
        return True
    return bool(
        best.changes
        or list(map(_less_candidates, best.bank)) != cover.still_open(record.bank)
        or cover.surplus(roster_of(best.shifts)) != cover.still_open(record.surplus)
        or set(planning.failed_pins()) - set(record.latest.failed_pins)
    )


def proposed(planning: Planning, best: AnyOption) -> Proposed:
    occasion, record = planning.occasion, planning.occasion.record
    return Proposed(
        revision=record.latest.revision + 1 if record.latest else 1,
        now=occasion.now,
        mode=occasion.mode,
        against=record.accepted_option,
        fingerprint=planning.fingerprint(),
        first_option=roster_of(best.shifts),
        failed_pins=planning.failed_pins(),
        last_day=occasion.period.last_day if occasion.period.has_own_shifts else None,
    )


def is_accepted_at_once(planning: Planning) -> bool:
    auto_accept = planning.ward.setup.of(planning.occasion.period).policy.auto_accept
    if planning.occasion.accepted:
        return auto_accept != "never"
    return auto_accept == "always" and planning.occasion.mode.requested
