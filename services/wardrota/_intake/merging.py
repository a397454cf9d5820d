"""Merges an event's facts into its ward, and marks the periods that they reach."""

from datetime import date, datetime
from typing import NamedTuple

from wardrota_contracts import (
    LAST_YEAR,
    MAX_NURSES,
    DutyBooked,
    Event,
    EventRef,
    InvalidEvent,
    NurseUpdated,
    RequestAnswered,
    RosterRequested,
    ShiftWorked,
    StaffingData,
)
from wardrota_domain import (
    DAY,
    LONGEST_PERIOD,
    AbsenceFact,
    AskedFact,
    BookingFact,
    ContactFact,
    DutyFact,
    Fact,
    Nurse,
    NurseFact,
    Period,
    RequestFact,
    Resettling,
    SettingsFact,
    Setup,
    WishesFact,
    after_booking,
    horizon,
    is_known,
    most_at_once,
    publish,
    reach_of,
    say_overridden,
    takes_wishes,
)

from .._hours.correcting import correct_closed
from .._store import outbox
from .._store.agenda import Agenda, Ask, Cause
from .._store.sent_links import end_links_to_old_address
from .._store.wards import WardStore
from .limits import check_caps
from .waiting import WARD, hindrance_in_settings, overlaps_of, waiting_for

Known = dict[tuple[str, str], Fact]


class _Change(NamedTuple):
    fact: Fact
    before: Fact | None
    source: str
    id: str


def _check_accepted_periods(store: WardStore, new: Setup, old: Setup) -> None:
    accepted = [old.calendar.holding(start) for start in store.accepted_starts()]
    if all(period.is_same(new.calendar.holding(period.start)) for period in accepted):
        return
    if new.latest.shifts and not accepted[-1].has_own_shifts:
        raise InvalidEvent(f"data.period.starts_on: must be {accepted[-1].end} or later, after the accepted weeks")
    is_own = accepted[-1].has_own_shifts
    field = "week_starts_on" if not is_own else "period" if new.latest.shifts else "shifts"
    raise InvalidEvent(f"data.{field}: cannot change once a roster has been accepted")


def _may_add_staff(merged: NurseFact, before: Fact | None, now: datetime) -> bool:
    is_as_before = (
        is_known(before) and isinstance(before, NurseFact) and Nurse(before).employment == Nurse(merged).employment
    )
    return is_known(merged) and merged.span[1] >= now.date() and not is_as_before


def _check_conflicts(store: WardStore, new: Fact, before: Fact | None, now: datetime) -> None:
    if isinstance(new, AbsenceFact | DutyFact) and before and len({new.nurse, before.nurse} - {None}) > 1:
        raise InvalidEvent(f"data.{new.kind}: this id already belongs to another nurse's {new.kind}")
    if (
        isinstance(new, SettingsFact)
        and isinstance(before, SettingsFact)
        and _moves_periods(new.merged(before), before)
    ):
        _check_accepted_periods(store, Setup(new.merged(before)), Setup(before))
    if (
        isinstance(new, NurseFact)
        and _may_add_staff(new.merged(before), before, now)
        and store.may_have_staff(MAX_NURSES)
    ):
        others = [fact for fact in store.staff_from(now.date()) if fact.key != new.key]
        crowd = most_at_once([*others, new.merged(before)], now.date())
        if crowd > max(MAX_NURSES, most_at_once([*others, before] if before else others, now.date())):
            raise InvalidEvent(f"data.nurse: the ward would have more than {MAX_NURSES} nurses at one time, the limit")


def _moves_periods(fact: Fact, before: Fact | None) -> bool:
    if not isinstance(fact, SettingsFact):
        return False
    return not isinstance(before, SettingsFact) or Setup(fact).moves_periods(Setup(before))


def overridden(store: WardStore, data: StaffingData) -> str | None:
    """Why terms that were just stored have no effect."""
    if not isinstance(data, NurseUpdated) or data.valid_from:
        return None
    fact = store.find({("nurse", data.nurse)}).get(("nurse", data.nurse))
    dated = Nurse(fact).overriding(in_hours=not data.grade) if isinstance(fact, NurseFact) else None
    return say_overridden(dated) if dated else None


def _released(store: WardStore, current: Period, change: _Change) -> list[_Change]:
    """The facts that were waiting for this ward or nurse."""
    fact, before = change.fact, change.before
    is_new_nurse = is_known(fact) and not is_known(before)
    if not is_new_nurse and not _moves_periods(fact, before):
        return []
    kept = store.facts_from(current.start, fact.nurse)
    nurses = {one.key for one in kept if is_known(one)}
    if isinstance(before, SettingsFact):  # what lies in a period that has not moved has had its effect
        old, new = Setup(before).calendar, current.calendar
        ends = ((one, max(one.span[0], min(one.span[1], date(LAST_YEAR, 1, 1)))) for one in kept)
        kept = [one for one, last in ends if not old.holding(last).is_same(new.holding(last))]
    return [
        _Change(one, None, one.last_stamp.source, one.last_stamp.id)
        for one in kept
        if not isinstance(one, SettingsFact | NurseFact) and (one.nurse is None or one.nurse in nurses)
    ]


def _ask_of(fact: Fact) -> Ask:
    if not isinstance(fact, RequestFact):
        return "nothing"
    if fact.value.compare:
        return "compare"
    return "from_scratch" if fact.value.from_scratch else "roster"


def _mark(agenda: Agenda, setup: Setup, current: Period, changes: list[_Change], now: datetime) -> None:
    today, furthest = setup.calendar.local_date(now), horizon(now.date())
    known = [start for start in agenda.starts_from(current) if start <= furthest]
    marks: list[tuple[date, Cause]] = []
    for fact, before, source, event_id in changes:
        opens, stirs_from, last_day = reach_of(current.calendar, setup.latest.policy.horizon_weeks, now, fact, before)
        stirred = agenda.reached(known, setup, stirs_from, last_day)
        starts = sorted(opens | stirred)
        if isinstance(fact, WishesFact):
            starts = [start for start in starts if not takes_wishes(setup, setup.calendar.holding(start), today)]
        marks += [(start, Cause(source, event_id, _ask_of(fact))) for start in starts]
    agenda.mark(marks)


def _report_cover(store: WardStore, settings: Setup, booking: _Change, now: datetime) -> None:
    calendar = settings.calendar
    starts = {calendar.holding(fact.span[0]).start for fact in (booking.fact, booking.before) if fact}
    for period in map(calendar.holding, sorted(starts)):
        if not period.has_ended(now) and store.record(period.start).accepted:
            record, news = after_booking(store.load(settings, period), period, now)
            store.save_record(record)
            outbox.publish(store.connection, news, now)


def _resettle(store: WardStore, settings: Setup, before: Setup, event: EventRef, now: datetime) -> None:
    """Tells those whose shifts get new times or a new code."""
    changes = []
    for record in store.records(settings.calendar.current(now).start):
        earlier, period = before.calendar.holding(record.start), settings.calendar.holding(record.start)
        if period.start == record.start and period.is_same(earlier):
            changes.append(Resettling(store.ward, record, earlier, period))
    for change, (record, news) in zip(changes, publish(changes, now, "settings", event), strict=True):
        if record != change.record:
            store.save_record(record)
            outbox.publish(store.connection, news, now)


def _is_leave(fact: Fact | None) -> bool:
    return isinstance(fact, AbsenceFact) and fact.latest.value is not None and fact.latest.value.kind != "sickness"


def _answer_requests(store: WardStore, changes: list[_Change], known: Known, now: datetime) -> None:
    """Leave that is booked under the id of a request grants it."""
    for fact, before, *_ in changes:
        if _is_leave(fact) and not _is_leave(before) and (AskedFact.kind, fact.key) in known:
            answer = RequestAnswered(ward=store.ward, request=fact.key, outcome="granted")
            outbox.publish(store.connection, [answer], now)


def keys_for(told: list[Fact]) -> set[tuple[str, str]]:
    """The stored facts that merging these will read."""
    nurses = {("nurse", fact.nurse) for fact in told if fact.nurse}
    requests = {(AskedFact.kind, fact.key) for fact in told if _is_leave(fact)}
    return {WARD, *nurses, *requests, *((fact.kind, fact.key) for fact in told)}


def _check_clock(data: StaffingData, current: Period | None, now: datetime) -> None:
    earliest = current.start if current else now.date() - LONGEST_PERIOD
    if isinstance(data, RosterRequested) and data.week < earliest:
        raise InvalidEvent(f"data.week: that {current.noun if current else 'week'} has ended")
    if isinstance(data, ShiftWorked) and data.date > now.date() + DAY:
        raise InvalidEvent("data.date: lies in the future; only a shift that has begun can be recorded")


def merge(
    store: WardStore, agenda: Agenda, event: Event[StaffingData], told: list[Fact], now: datetime, may_wait: bool = True
) -> str | None:
    """Return what the event is waiting for, if anything. Raise `InvalidEvent` for a conflict.

    A person who sees the ward as it is has made a slip, if her event does not suit its settings or overlaps a duty.
    Without `may_wait`, that is refused.
    """
    known = store.find(keys_for(told))
    changes = []
    for fact in told:
        before = known.get((fact.kind, fact.key))
        _check_conflicts(store, fact, before, now)
        known[fact.kind, fact.key] = merged = fact.merged(before)
        if merged != before or isinstance(fact, RequestFact):
            changes.append(_Change(fact if isinstance(fact, RequestFact) else merged, before, event.source, event.id))
    settings = store.setup_of(known.get(WARD))
    current = settings.calendar.current(now) if settings else None
    _check_clock(event.data, current, now)
    hindrance = hindrance_in_settings(settings, event.data, now) if settings else None
    if changes and isinstance(duty := changes[0].fact, DutyFact) and isinstance(event.data, DutyBooked):
        overlap, displaced = overlaps_of(store, duty)
        hindrance = hindrance or overlap
        if displaced:
            outbox.publish(store.connection, displaced, now)
    if hindrance and not may_wait:
        raise hindrance.as_refusal
    check_caps(store, agenda.version, ((change.fact, change.before) for change in changes), now.date())
    if settings and current:
        as_told = {(fact.kind, fact.key): fact for fact in told}
        for fact, before, *_ in changes:
            correct_closed(store, settings, current.start, as_told[fact.kind, fact.key], fact, before)
    store.save_facts([known[change.fact.kind, change.fact.key] for change in changes])

    _answer_requests(store, changes, known, now)
    for contact in (change.fact for change in changes if isinstance(change.fact, ContactFact)):
        end_links_to_old_address(store.connection, store.ward, contact)
    if settings and current and changes:
        unknown = {fact.nurse for fact in told if fact.nurse and not is_known(known.get(("nurse", fact.nurse)))}
        due = [one for one in changes if one.fact.nurse not in unknown]
        _mark(agenda, settings, current, due + _released(store, current, changes[0]), now)
        if isinstance(changes[0].fact, BookingFact):
            _report_cover(store, settings, changes[0], now)
        if isinstance(before := changes[0].before, SettingsFact):
            _resettle(store, settings, Setup(before), event.ref, now)
    return hindrance.as_waiting if hindrance else waiting_for(store, event.data, told, known)
