"""Merges an event's facts into its ward, and marks the weeks that they reach."""

from datetime import date, datetime
from typing import NamedTuple

from wardrota_contracts import Event, InvalidEvent, RosterRequested, StaffingData, WardConfigured
from wardrota_contracts._values import MAX_NURSES
from wardrota_domain._acceptance import after_booking
from wardrota_domain._facts import Fact
from wardrota_domain._nurse import is_known, most_at_once
from wardrota_domain._reach import reach_of
from wardrota_domain._ward import settings_of
from wardrota_domain._week import WEEK, Week, current_week

from .._store import outbox
from .._store.agenda import Agenda, Ask, Cause
from .._store.wards import WardStore

WARD = ("ward", "")
Known = dict[tuple[str, str], Fact]


class _Change(NamedTuple):
    fact: Fact
    before: Fact | None
    source: str
    id: str


def _check_conflicts(store: WardStore, new: Fact, before: Fact | None, now: datetime) -> None:
    if new.kind == "absence" and before and len({new.nurse, before.nurse} - {None}) > 1:
        raise InvalidEvent("data.absence: this id already belongs to another nurse's absence")
    if new.kind == "ward" and _moves_weeks(new.merged(before), before) and before and store.has_accepted():
        raise InvalidEvent("data.week_starts_on: cannot change once a roster has been accepted")
    if new.kind == "nurse" and store.may_have_staff(MAX_NURSES):
        others = [fact for fact in store.staff_from(now.date()) if fact.key != new.key]
        crowd = most_at_once([*others, new.merged(before)], now.date())
        if crowd > max(MAX_NURSES, most_at_once([*others, before] if before else others, now.date())):
            raise InvalidEvent(f"data.nurse: the ward would have more than {MAX_NURSES} nurses at one time, the limit")


def _moves_weeks(ward: Fact, before: Fact | None) -> bool:
    return before is None or ward.latest.said["week_starts_on"] != before.latest.said["week_starts_on"]


def _waiting_for(ward: str, changes: list[Fact], known: Known) -> str | None:
    if WARD not in known:
        return f"ward {ward} is not known yet; the event applies once it is configured"
    nurses = sorted({fact.nurse for fact in changes if fact.nurse and not is_known(known.get(("nurse", fact.nurse)))})
    if nurses:
        named = ", ".join(nurses[:10]) + " and others" * (len(nurses) > 10)
        return f"nurse {named} is not known yet; the event applies once she is"
    if any(fact.kind == "absence" and known[fact.kind, fact.key].nurse is None for fact in changes):
        return "the absence is not known yet; the event applies once it is"
    return None


def _released(store: WardStore, settings: WardConfigured, change: _Change, now: datetime) -> list[_Change]:
    """The facts that were waiting for this ward or nurse."""
    fact, before = change.fact, change.before
    is_new_nurse = fact.kind == "nurse" and is_known(fact) and not is_known(before)
    if not is_new_nurse and not (fact.kind == "ward" and _moves_weeks(fact, before)):
        return []
    kept = store.facts_from(current_week(settings, now).start, fact.nurse)
    nurses = {one.key for one in kept if one.kind == "nurse" and is_known(one)}
    return [
        _Change(one, None, *max(statement[:3] for statement in one.statements.values())[1:])
        for one in kept
        if one.kind not in ("ward", "nurse") and (one.nurse is None or one.nurse in nurses)
    ]


def _ask_of(fact: Fact) -> Ask:
    if fact.kind != "request":
        return "nothing"
    return "from_scratch" if fact.latest.said["from_scratch"] else "roster"


def _mark(agenda: Agenda, settings: WardConfigured, changes: list[_Change], now: datetime) -> None:
    known = agenda.weeks_from(current_week(settings, now).start)
    marks: list[tuple[date, Cause]] = []
    for fact, before, source, event_id in changes:
        opens, stirs_from = reach_of(settings, now, fact, before)
        stirred = {week for week in known if week >= stirs_from}
        marks += [(week, Cause(source, event_id, _ask_of(fact))) for week in sorted(opens | stirred)]
    agenda.mark(marks)


def _report_cover(store: WardStore, settings: WardConfigured, booking: _Change, now: datetime) -> None:
    weeks = {Week.holding(settings, fact.span[0]).start for fact in (booking.fact, booking.before) if fact}
    for week in (Week(settings, start) for start in sorted(weeks)):
        if not week.has_ended(now) and store.record(week.start).accepted:
            record, news = after_booking(store.load(week), week, now)
            store.save_record(record)
            outbox.publish(store.connection, news, now)


def keys_for(told: list[Fact]) -> set[tuple[str, str]]:
    """The stored facts that merging these will read."""
    return {WARD, *(("nurse", fact.nurse) for fact in told if fact.nurse), *((fact.kind, fact.key) for fact in told)}


def merge(store: WardStore, agenda: Agenda, event: Event[StaffingData], told: list[Fact], now: datetime) -> str | None:
    """Return what the event is waiting for, if anything. Raise `InvalidEvent` for a conflict."""
    known = store.find(keys_for(told))
    changes = []
    for fact in told:
        before = known.get((fact.kind, fact.key))
        _check_conflicts(store, fact, before, now)
        known[fact.kind, fact.key] = merged = fact.merged(before)
        if merged != before or fact.kind == "request":
            changes.append(_Change(fact if fact.kind == "request" else merged, before, event.source, event.id))
    settings = settings_of(store.ward, known[WARD]) if WARD in known else None
    if isinstance(event.data, RosterRequested):
        earliest = current_week(settings, now).start if settings else now.date() - WEEK
        if event.data.week < earliest:
            raise InvalidEvent("data.week: that week has ended")
    store.save_facts([known[change.fact.kind, change.fact.key] for change in changes])

    if settings and changes:
        unknown = {fact.nurse for fact in told if fact.nurse and not is_known(known.get(("nurse", fact.nurse)))}
        due = [one for one in changes if one.fact.nurse not in unknown]
        _mark(agenda, settings, due + _released(store, settings, changes[0], now), now)
        if changes[0].fact.kind == "booking":
            _report_cover(store, settings, changes[0], now)
    return _waiting_for(store.ward, told, known)
