"""Facts as the store and the snapshots keep them: under each label, [time, source, id, what was said].

The labels are part of the released format. Nothing outside this file knows them.
"""

from collections.abc import Callable, Iterator
from datetime import date, datetime, time
from typing import Any, TypeVar

from pydantic import BaseModel

import wardrota_contracts as events
from wardrota_contracts import cells_of, shortest_form

from . import _kinds as kinds
from ._answers import CompletedFact, Consent, ConsentFact, RefusedFact, RefusedMove
from ._books import Closing, ClosingFact, Correction, CorrectionFact, Statement, StatementFact
from ._contacts import ContactFact
from ._dealings import Asked, AskedFact, Opening, OpeningFact
from ._duties import DutyFact
from ._said import Said, Stamp

Fields = dict[str, Any]
Stored = dict[str, tuple[str, str, str, Fields]]
Value = TypeVar("Value")
Data = TypeVar("Data", bound=events.StaffingData)

_SINGLES: dict[str, tuple[Callable[[Said[Any]], kinds.Fact], type[events.StaffingData]]] = {
    "demand": (kinds.DemandFact, events.DemandChanged),
    "pin": (kinds.PinFact, events.ShiftPinned),
    "booking": (kinds.BookingFact, events.BankBooked),
    "request": (kinds.RequestFact, events.RosterRequested),
    "completed": (CompletedFact, events.WishesCompleted),
}


_KEPT: dict[str, tuple[Callable[[Said[Any]], kinds.Fact], type[BaseModel]]] = {
    "asked": (AskedFact, Asked),
    "opening": (OpeningFact, Opening),
    "consent": (ConsentFact, Consent),
    "refused": (RefusedFact, RefusedMove),
    "closing": (ClosingFact, Closing),
    "statement": (StatementFact, Statement),
    "correction": (CorrectionFact, Correction),
}
"""What decisions leave, as against what events tell."""

STANDING_MARKS = {
    "wishes": tuple(f'"strength": {strength}' for strength in range(1, 5)),
    "pin": ('"shift": "',),
    "asked": ('"state": "offered"', '"state": "waiting"'),
}
"""By kind: the JSON of a fact that is not withdrawn or answered holds one of these, so a database can count them."""


def _time(moment: datetime) -> str:
    return moment.isoformat(timespec="microseconds")


def _labelled(fact: kinds.Fact) -> Iterator[tuple[str, Said[object]]]:
    match fact:
        case kinds.SettingsFact():
            yield "latest", fact.latest
            yield from [("thesis", fact.thesis)] if fact.thesis and fact.value.shifts else []
            yield from ((f"shift/{code}", said) for code, said in fact.shifts.items())
            yield from ((f"meaning/{at:04}", said) for at, said in enumerate(fact.meanings))
            yield from ((f"earlier/{at:04}", said) for at, said in enumerate(fact.earlier))
            yield from ((f"counting/{day}", said) for day, said in fact.countings.items())
            yield from ((f"codes/{at:04}", said) for at, said in enumerate(fact.codes))
        case DutyFact():
            yield from [("booked", fact.booked)] if fact.booked else []
            yield from [("cancelled", fact.cancelled)] if fact.cancelled else []
        case ContactFact():
            yield from fact.by_field.items()
        case kinds.SingleFact():
            yield "latest", fact.latest
        case kinds.NurseFact():
            for (first, is_in_hours), terms in fact.terms.items():
                yield f"terms/{first or ''}" + "/hours" * is_in_hours, terms
            yield from ((f"joined/{first}", said) for first, said in fact.joinings.items())
            yield from ((f"named/{last}/{_time(at)}", said) for (last, at), said in fact.leavings.items())
        case kinds.AbsenceFact():
            yield "latest", fact.latest
            for (first, last, moment), report in fact.reports.items():
                yield f"named/{first}/{last}/{_time(moment)}", report
        case kinds.WishesFact():
            yield from fact.by_shift.items()
        case kinds.AdjustmentFact():
            yield from fact.by_pattern.items()


def _fields(fact: kinds.Fact, value: object) -> Fields:
    if isinstance(fact, ContactFact):
        return {"nurse": fact.nurse, "value": value}
    match value:
        case events.Wish():
            return {"nurse": fact.nurse, **value.model_dump(mode="json")}
        case kinds.Worked(nurse, first_day, cells, clocked):
            record: Fields = {"nurse": nurse, "week": str(first_day), "line": shortest_form(cells)}
            if clocked:
                record["clocked"] = [one.isoformat() if isinstance(one, time) else one for one in clocked]
            return record
        case kinds.Mapped():
            return value._asdict()
        case kinds.Absence(nurse, why, first_day, last_day, from_noon, until_noon, hours, keeps_night_before):
            flags = {"from_noon": from_noon, "until_noon": until_noon, "keeps_night_before": keeps_night_before}
            halves = {name: True for name, is_set in flags.items() if is_set}
            dates = {"first_day": str(first_day), "last_day": last_day and str(last_day)}
            return {"kind": why, "absence": fact.key, "nurse": nurse, **dates, **halves} | (
                {} if hours is None else {"hours": hours}
            )
        case tuple():
            return {"codes": list(value)}
        case BaseModel():
            return value.model_dump(mode="json", exclude={"ward"})
    return {fact.kind: fact.key}  # a cancellation


def to_stored(fact: kinds.Fact) -> Stored:
    return {
        label: (_time(stamp.time), stamp.source, stamp.id, _fields(fact, value))
        for label, (stamp, value) in sorted(_labelled(fact), key=lambda labelled: labelled[0])
    }


def _read(stored: Stored, prefix: str, value_of: Callable[[Fields], Value]) -> list[Said[Value]]:
    return [
        Said(Stamp(datetime.fromisoformat(moment), source, id), value_of(fields))
        for label, (moment, source, id, fields) in stored.items()
        if label.startswith(prefix)
    ]


def _read_data(ward: str, stored: Stored, prefix: str, model: type[Data]) -> list[Said[Data]]:
    return _read(stored, prefix, lambda fields: model.model_validate({"ward": ward, **fields}))


def _absence(fields: Fields) -> kinds.Absence:
    last_day = date.fromisoformat(fields["last_day"]) if fields["last_day"] else None
    halves = "from_noon" in fields, "until_noon" in fields
    first_day = date.fromisoformat(fields["first_day"])
    more = fields.get("hours"), "keeps_night_before" in fields
    return kinds.Absence(fields["nurse"], fields["kind"], first_day, last_day, *halves, *more)


def _worked(fields: Fields) -> kinds.Worked:
    worked = kinds.Worked(fields["nurse"], date.fromisoformat(fields["week"]), cells_of(fields["line"]))
    if "clocked" not in fields:
        return worked
    start, end, pause = fields["clocked"]
    return worked._replace(
        clocked=kinds.Clocked(start and time.fromisoformat(start), end and time.fromisoformat(end), pause)
    )


def _wish(fields: Fields) -> events.Wish:
    return events.Wish.model_validate({name: value for name, value in fields.items() if name != "nurse"})


def _settings_fact(ward: str, stored: Stored) -> kinds.SettingsFact:
    (latest,) = _read_data(ward, stored, "latest", events.WardConfigured)
    thesis = next(iter(_read_data(ward, stored, "thesis", events.WardConfigured)), None)
    earlier = tuple(_read_data(ward, stored, "earlier/", events.WardConfigured))
    shifts = {said.value.code: said for said in _read(stored, "shift/", events.OwnShift.model_validate)}
    meanings = tuple(_read(stored, "meaning/", events.OwnShift.model_validate))
    told = _read(stored, "counting/", events.Counting.model_validate) or [Said(latest.stamp, latest.value.hours)]
    countings = {said.stamp.time.date(): said for said in told}
    codes = tuple(_read(stored, "codes/", lambda fields: tuple(fields["codes"])))
    thesis = thesis if latest.value.shifts else latest
    return kinds.SettingsFact(latest, thesis, shifts, meanings, earlier, countings, codes)


def _nurse_fact(ward: str, nurse: str, stored: Stored) -> kinds.NurseFact:
    leavings = _read_data(ward, stored, "named/", events.NurseLeft)
    return kinds.NurseFact(
        nurse,
        terms={kinds.TermsKey.of(said.value): said for said in _read_data(ward, stored, "terms/", events.NurseUpdated)},
        joinings={said.value.first_day: said for said in _read_data(ward, stored, "joined", events.NurseJoined)},
        leavings={(said.value.last_day, said.stamp.time): said for said in leavings},
    )


def _absence_fact(absence: str, stored: Stored) -> kinds.AbsenceFact:
    (latest,) = _read(stored, "latest", lambda fields: _absence(fields) if "nurse" in fields else None)
    reports = _read(stored, "named/", _absence)
    return kinds.AbsenceFact(
        absence, latest, {(said.value.first_day, said.value.last_day, said.stamp.time): said for said in reports}
    )


def from_stored(ward: str, kind: str, key: str, stored: Stored) -> kinds.Fact:
    nurse, _, day = key.partition("/")
    match kind:
        case "ward":
            return _settings_fact(ward, stored)
        case "nurse":
            return _nurse_fact(ward, key, stored)
        case "absence":
            return _absence_fact(key, stored)
        case "wishes":
            wishes = _read(stored, "", _wish)
            return kinds.WishesFact(nurse, wishes[0].value.date or day, {said.value.shift: said for said in wishes})
        case "adjustment":
            made = _read_data(ward, stored, "", events.PenaltyAdjusted)
            return kinds.AdjustmentFact(nurse, date.fromisoformat(day), {said.value.pattern: said for said in made})
        case "mapping":
            return kinds.MappingFact(*_read(stored, "latest", lambda fields: kinds.Mapped(**fields)))
        case "contact":
            return ContactFact(
                key, {label: _read(stored, label, lambda fields: fields["value"])[0] for label in stored}
            )
        case "duty":
            booked = _read_data(ward, stored, "booked", events.DutyBooked)
            cancelled = _read(stored, "cancelled", lambda _: None)
            return DutyFact(key, next(iter(booked), None), next(iter(cancelled), None))
        case _ if kind in _KEPT:
            kept_as, value = _KEPT[kind]
            return kept_as(*_read(stored, "latest", value.model_validate))
        case "worked":
            return kinds.WorkedFact(*_read(stored, "latest", _worked))
    fact_of, model = _SINGLES[kind]
    return fact_of(*_read_data(ward, stored, "latest", model))
