"""The two counts of a published roster's gaps that the board and the overview both show."""

from collections.abc import Iterable
from datetime import datetime, timedelta
from typing import NamedTuple

from wardrota_domain import Planning

SOON = timedelta(hours=72)


class Gap(NamedTuple):
    """Nurses who are missing on one shift."""

    begins: datetime
    ends: datetime
    missing: int


class GapCounts(NamedTuple):
    """Of one published period."""

    gaps: list[Gap]
    to_book: int
    """Those that the roster was accepted with, for bank staff to fill, and that are not booked."""


def gap_counts(planning: Planning) -> GapCounts:
    period, accepted = planning.occasion.period, planning.occasion.accepted
    if not accepted:
        return GapCounts([], 0)
    roster = {nurse: planning.usual_row(nurse) for nurse in planning.nurses}
    gaps = []
    for one in planning.cover.bank(roster):
        at, code = (one.date - period.start).days, str(period.code_of(one.shift))
        gaps.append(Gap(period.begins(at, code), period.ends(at, code), one.count))
    to_book = sum(one.count for one in planning.cover.to_book(roster, accepted.agreed_bank))
    return GapCounts(gaps, to_book)


def missing_soon(gaps: Iterable[Gap], now: datetime) -> int:
    """On the shifts that are being worked, or begin in the next 72 hours."""
    return sum(gap.missing for gap in gaps if now < gap.ends and gap.begins <= now + SOON)
