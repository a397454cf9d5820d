"""Why an event that is kept has no effect yet. Events come in any order, so what it lacks may still arrive."""

from collections.abc import Mapping
from datetime import datetime
from typing import NamedTuple

from wardrota_contracts import (
    EventWaiting,
    InvalidEvent,
    NurseUpdated,
    ShiftWorked,
    StaffingData,
    WardConfigured,
    WeekWorked,
    nurses_in_rules,
)
from wardrota_domain import DAY, AbsenceFact, DutyFact, Fact, NurseFact, Setup, about, is_known, objection_to, plain_id

from .._store.wards import WardStore

WARD = ("ward", "")
Known = Mapping[tuple[str, str], Fact]


class Hindrance(NamedTuple):
    """What keeps an event from applying, until other events remove it."""

    fault: str
    """The field and the cause."""
    until: str
    nurses: tuple[str, ...] = ()
    """Those whom `fault` names."""

    @property
    def as_refusal(self) -> InvalidEvent:
        return InvalidEvent(about(f"data.{self.fault}", *self.nurses))

    @property
    def as_waiting(self) -> str:
        return about(f"data.{self.fault}; {self.until}", *self.nurses)


def _is_mistaken(setup: Setup, data: StaffingData) -> bool:
    """Whether an objection is to the event itself: to settings, or to the times of a shift that the ward has."""
    if not isinstance(data, ShiftWorked):
        return isinstance(data, WardConfigured)
    period = setup.calendar.holding(data.date)
    return period.has_own_shifts and (data.shift == "off" or period.scheme.today(data.shift) in period.known_shifts)


def hindrance_in_settings(setup: Setup, data: StaffingData, now: datetime) -> Hindrance | None:
    """Raises `InvalidEvent` for an objection that no later settings are expected to remove."""
    if not (objection := objection_to(setup, data, now)):
        return None
    weeks = data.shifts if isinstance(data, WeekWorked) else ()
    named = tuple(nurse for nurse in weeks if objection.startswith(f"shifts.{nurse}: "))
    hindrance = Hindrance(objection, "the event is kept, and applies in full once the ward's settings allow it", named)
    if _is_mistaken(setup, data):
        raise hindrance.as_refusal
    return hindrance


def _overlap_with(other: DutyFact) -> Hindrance:
    assert other.standing
    when = f"{other.standing.start:%H:%M} to {other.standing.end:%H:%M} on {other.standing.date}"
    until = "it is kept, and applies once that one is moved or cancelled"
    return Hindrance(f"start: it overlaps her other duty, from {when}", until, (other.standing.nurse,))


def overlaps_of(store: WardStore, duty: DutyFact) -> tuple[Hindrance | None, list[EventWaiting]]:
    """What this duty waits for, and the news for those that were booked later but arrived first, and now wait."""
    if not (booked := duty.standing):
        return None, []
    near = store.facts_between(DutyFact, booked.date - DAY, booked.date + DAY, booked.nurse)
    near.sort(key=lambda other: other.last_stamp)
    displaced = [
        EventWaiting(ward=store.ward, event=other.last_stamp.event, reason=_overlap_with(duty).as_waiting)
        for other in near
        if other.waits_for(duty)
    ]
    return next((_overlap_with(other) for other in near if duty.waits_for(other)), None), displaced


def _for_its_subject(store: WardStore, told: list[Fact], known: Known) -> str | None:
    if WARD not in known:
        return f"ward {store.ward} is not known yet; the event applies once it is configured"
    nurses = sorted({fact.nurse for fact in told if fact.nurse and not is_known(known.get(("nurse", fact.nurse)))})
    if nurses:
        named = ", ".join(nurses[:10]) + (" and others" if len(nurses) > 10 else "")
        plain = plain_id(nurses[0])
        alike = [key for key in store.staff_ids() if key != nurses[0] and plain_id(key) == plain]
        hint = f". Is {nurses[0]} meant to be {alike[0]}?" if alike else ""
        return about(f"nurse {named} is not known yet; the event applies once she is{hint}", *nurses[:10], *alike[:1])
    for fact in told:
        if isinstance(fact, AbsenceFact | DutyFact) and known[fact.kind, fact.key].nurse is None:
            return f"the {fact.kind} is not known yet; the event applies once it is"
    return None


def _for_her_terms(store: WardStore, setup: Setup, terms: NurseUpdated) -> str | None:
    if not (setup.thesis if terms.grade else setup.latest.shifts):
        needed = "roles and contract.hours" if terms.grade else "a grade, and contract.days and nights"
        return f"data.contract: is of the other kind of ward, and has no effect; this one needs {needed}"
    for field, colleague in nurses_in_rules(terms.rules):
        if not is_known(store.fact(NurseFact, colleague)):
            return about(f"data.{field}: nurse {colleague} is not known yet; the rule applies once she is", colleague)
    return None


def waiting_for(store: WardStore, data: StaffingData, told: list[Fact], known: Known) -> str | None:
    """The ward, nurse, absence or duty that an event names and that is not known yet. `known` has its merged facts."""
    if waiting := _for_its_subject(store, told, known):
        return waiting
    setup = store.setup_of(known[WARD]) if isinstance(data, NurseUpdated) else None
    return _for_her_terms(store, setup, data) if setup and isinstance(data, NurseUpdated) else None
