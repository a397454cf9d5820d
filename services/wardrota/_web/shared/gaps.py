"""The gaps of an accepted roster, and the open shifts and requests that wait."""

from collections.abc import Sequence
from datetime import date, datetime

from wardrota_contracts import AnyBank
from wardrota_domain import AbsenceFact, Asked, AskedFact, Opening, OpeningFact, Planning, Setup

from ..._round.starts import has_begun
from ..._store.wards import WardStore


def gaps_of(planning: Planning) -> Sequence[AnyBank]:
    """With their candidates. Absence counts at once, whether or not its repair has been accepted."""
    roster = {nurse: planning.usual_row(nurse) for nurse in planning.nurses}
    return planning.with_candidates(planning.cover.bank(roster), roster) if planning.occasion.accepted else []


def openings_of(store: WardStore, setup: Setup, now: datetime) -> list[Opening]:
    """Those with places left that have not begun. Their gaps may have been filled in another way."""

    def is_ahead(one: Opening) -> bool:
        is_known = setup.calendar.holding(one.date).code_of(one.shift) is not None
        return is_known and not has_begun(setup.calendar, one.date, one.shift, now)

    facts = store.facts_of([OpeningFact.kind], setup.calendar.local_date(now))
    openings = (fact.value for fact in facts if isinstance(fact, OpeningFact))
    return sorted((one for one in openings if one.count and is_ahead(one)), key=lambda one: (one.date, one.shift))


def requests_of(store: WardStore, first: date) -> list[Asked]:
    """Leave counts as accepted once it is booked, by whomever."""
    requests = []
    for asked in (fact.value for fact in store.facts_of([AskedFact.kind], first) if isinstance(fact, AskedFact)):
        if asked.kind != "swap" and (booked := store.fact(AbsenceFact, asked.id)):
            asked = asked.model_copy(update={"state": "accepted" if booked.latest.value else "withdrawn"})
        requests.append(asked)
    return sorted((one for one in requests if one.state != "impossible"), key=lambda asked: (asked.dates, asked.id))
