"""What subscribers are told about a period's cover, once its roster or its bookings change."""

from datetime import datetime
from typing import NamedTuple

from wardrota_contracts import RosterData

from ..planning import Planning
from ..ward import Accepted, Mode, Period, PeriodRecord, Roster, Ward
from ._models import model_of, planning_for
from ._news import News


class Outcome(NamedTuple):
    record: PeriodRecord
    events: list[RosterData]


def with_cover(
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
    return with_cover(ward, period, now, record, accepted, roster)
