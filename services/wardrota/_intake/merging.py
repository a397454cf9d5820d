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
    minutes_between,
    minutes_into_day,
    nurses_in_rules,
)
from wardrota_domain import (
    DAY,
    WEEK,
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
    is_known,
    most_at_once,
    objection_to,
    plain_id,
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

WARD = ("ward", "")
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


def _on_the_wall_clock(duty: DutyBooked) -> range:
    start = 24 * 60 * duty.date.toordinal() + minutes_into_day(duty.start)
    return range(start, start + minutes_between(duty.start, duty.end))


def _check_duty(store: WardStore, new: DutyFact, before: Fact | None) -> None:
    if before and len({new.nurse, before.nurse} - {None}) > 1:
        raise InvalidEvent("data.duty: this id already belongs to another nurse's duty")
    if not new.booked or not (duty := new.merged(before).standing):
        return
    span = _on_the_wall_clock(duty)
    for fact in store.facts_between(DutyFact, duty.date - DAY, duty.date + DAY, duty.nurse):
        if fact.id != new.id and (other := fact.standing):
            theirs = _on_the_wall_clock(other)
            if theirs.start < span.stop and span.start < theirs.stop:
                when = f"{other.start:%H:%M} to {other.end:%H:%M} on {other.date}"
                raise InvalidEvent(f"data.start: it overlaps her other duty, from {when}")


def _check_conflicts(store: WardStore, new: Fact, before: Fact | None, now: datetime) -> None:
    if isinstance(new, DutyFact):
        _check_duty(store, new, before)
    if isinstance(new, AbsenceFact) and before and len({new.nurse, before.nurse} - {None}) > 1:
        raise InvalidEvent("data.absence: this id already belongs to another nurse's absence")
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


def _waiting_for(store: WardStore, changes: list[Fact], known: Known) -> str | None:
    if WARD not in known:
        return f"ward {store.ward} is not known yet; the event applies once it is configured"
    nurses = sorted({fact.nurse for fact in changes if fact.nurse and not is_known(known.get(("nurse", fact.nurse)))})
    if nurses:
        named = ", ".join(nurses[:10]) + " and others" * (len(nurses) > 10)
        alike = [key for key in store.staff_ids() if key != nurses[0] and plain_id(key) == plain_id(nurses[0])]
        hint = f". Is {nurses[0]} meant to be {alike[0]}?" if alike else ""
        return f"nurse {named} is not known yet; the event applies once she is{hint}"
    for fact in changes:
        if isinstance(fact, AbsenceFact | DutyFact) and known[fact.kind, fact.key].nurse is None:
            return f"the {fact.kind} is not known yet; the event applies once it is"
    return None


def _waiting_for_kind(setup: Setup | None, data: StaffingData) -> str | None:
    if setup and isinstance(data, NurseUpdated) and not (setup.thesis if data.grade else setup.latest.shifts):
        needed = "roles and contract.hours" if data.grade else "a grade, and contract.days and nights"
        return f"data.contract: is of the other kind of ward, and has no effect; this one needs {needed}"
    return None


def _waiting_for_colleague(store: WardStore, data: StaffingData) -> str | None:
    for field, colleague in nurses_in_rules(data.rules) if isinstance(data, NurseUpdated) else ():
        if not is_known(store.fact(NurseFact, colleague)):
            return f"data.{field}: nurse {colleague} is not known yet; the rule applies once she is"
    return None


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
    known, today = agenda.starts_from(current), setup.calendar.local_date(now)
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


def merge(store: WardStore, agenda: Agenda, event: Event[StaffingData], told: list[Fact], now: datetime) -> str | None:
    """Return what the event is waiting for, if anything. Raise `InvalidEvent` for a conflict."""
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
    earliest = current.start if current else now.date() - WEEK
    if isinstance(event.data, RosterRequested) and event.data.week < earliest:
        raise InvalidEvent(f"data.week: that {current.noun if current else 'week'} has ended")
    if settings and (objection := objection_to(settings, event.data, now)):
        raise InvalidEvent(f"data.{objection}")
    if isinstance(event.data, ShiftWorked) and event.data.date > now.date() + DAY:
        raise InvalidEvent("data.date: lies in the future; only a shift that has begun can be recorded")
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
    waiting = _waiting_for(store, told, known) or _waiting_for_kind(settings, event.data)
    return waiting or _waiting_for_colleague(store, event.data)
