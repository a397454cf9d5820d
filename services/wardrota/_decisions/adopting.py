"""The ward's own roster becomes the draft, or the accepted roster."""

from wardrota_contracts import InvalidEvent, RosterData, RosterImported
from wardrota_domain import (
    ENGINE,
    LATER_PERIODS,
    Mode,
    Period,
    PeriodRecord,
    Snapshot,
    Stale,
    Submission,
    Unadoptable,
    adoption,
    joined,
    planning_for,
    proposed,
    publish,
)

from .case import Case
from .publishing import Proposal, publish_proposal


def save_own_roster(case: Case, period: Period, record: PeriodRecord) -> None:
    """Saves its accepted record. What it breaks together with an accepted neighbour is the ward's own breach too."""
    near = (period.shifted(at) for at in range(-1, LATER_PERIODS + 1) if at)
    neighbours = [one for one in near if not one.has_ended(case.now) and case.store.record(one.start).accepted]
    before = [planning_for(case.load(one), one.start, case.now, Mode()) for one in neighbours]
    case.store.save_record(record)
    for neighbour, earlier in zip(neighbours, before, strict=True):
        planning = planning_for(case.load(neighbour), neighbour.start, case.now, Mode())
        theirs = planning.occasion.record
        if theirs.accepted and (standings := planning.standings_beside(earlier)):
            accepted = theirs.accepted.model_copy(update={"standings": standings})
            case.store.save_record(theirs.model_copy(update={"accepted": accepted}))
    case.agenda.mark([(period.start, case.cause)])  # for the dates that it leaves unwritten


def import_roster(case: Case, data: RosterImported) -> None:
    period = case.period_of(data.first_day)
    try:
        ward = case.load(period)
        planning, option, draft, facts = adoption(ward, period, data, case.stamp)
    except Unadoptable as error:
        raise InvalidEvent(joined("", ["data.", str(error)])) from None
    case.store.save_facts(facts)
    case.agenda.mark([(period.start, case.cause)])
    record = ward.record(period).model_copy(update={"draft": draft, "refusal": None})
    planning = planning_for(planning.ward.with_record(record), period.start, case.now, Mode())
    is_whole = bool(record.accepted or (draft.own and draft.own.end == len(period.dates)))
    # With a fingerprint, a draft stays as it is until a fact changes. Without, its unwritten dates are planned.
    about = proposed(planning, [option], is_searched=is_whole and not data.accept)
    about = about.model_copy(update={"resumed_at": case.resumed_at})
    news: list[RosterData] = []
    if data.accept:
        try:
            ((record, news),) = publish([Submission(planning, about, option, None)], case.now, data.by, case.event)
        except Stale as stale:
            raise InvalidEvent(joined(" ", ["data.shifts: cannot be published, because", str(stale)])) from None
        save_own_roster(case, period, record.model_copy(update={"latest": about}))
        case.agenda.stir_others(case.setup, period, [case.cause], case.now, is_accepted=True)
    else:
        case.store.save_record(record.model_copy(update={"latest": about}))
    proposal = Proposal(period, about, [option], Snapshot(planning, None, ENGINE).pack())
    publish_proposal(case.store, proposal, [case.event], news, case.now)
