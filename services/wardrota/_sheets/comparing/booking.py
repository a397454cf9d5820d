"""Absences from a sheet, against those on record."""

import hashlib
from collections.abc import Collection
from datetime import date
from typing import Literal, NamedTuple, cast

from wardrota_contracts import AbsenceCancelled, LeaveBooked, SicknessReported
from wardrota_domain import DAY, Absence, _, in_figures

from ..._intake.new_events import SICKNESS_SUFFIX
from ..layout.dates import say_date
from ..meaning.job import Change, Job
from ..meaning.lines import Line
from ..words import say_absence

AbsenceKind = Literal["sickness", "annual", "training", "unavailable"]
_Place = tuple[str, date, bool]


class Told(NamedTuple):
    line: Line
    absence: Absence
    given_id: str | None = None


def kind_of(word: str, line: Line) -> AbsenceKind:
    if word == "other leave":
        line.job.findings.note(
            _("booked as annual leave is, so that she is not asked to make up the time"), line.number
        )
        return "annual"
    return cast(AbsenceKind, word)


def say_pending(what: str, is_on_record: bool) -> str:
    if is_on_record:
        return _("pending, so not booked; what is on record stays: {what}", what=what)
    return _("pending, so not booked: {what}", what=what)


def _dates(absence: Absence) -> str:
    first, last = say_date(absence.first_day), absence.last_day and say_date(absence.last_day)
    if first == last and absence.from_noon:
        return _("{day}, afternoon", day=first)
    if first == last:
        return _("{day}, morning", day=first) if absence.until_noon else first
    if absence.from_noon:
        first = _("{day}, noon", day=first) + ","
    if not last:
        return _("{first} until further notice", first=first)
    return _("{first} to {last}", first=first, last=_("{day}, noon", day=last) if absence.until_noon else last)


def _describe(absence: Absence) -> str:
    words = f"{say_absence(absence.kind)}, {_dates(absence)}"
    return (
        words
        if absence.hours is None
        else _("{absence}, credited as {hours} hours", absence=words, hours=in_figures(absence.hours))
    )


def _with_hours_of(old: Absence | None, told: Told) -> Absence:
    """A sheet says nothing of a leave's hours, so they stay for as long as they are those of the same dates."""
    if old is None or old.hours is None:
        return told.absence
    kept = told.absence._replace(hours=old.hours)
    if kept == old or (kept._replace(kind=old.kind) == old and kept.kind in ("annual", "training")):
        return kept
    words = _(
        "the leave on record is credited as {hours} hours, which this change would drop",
        hours=in_figures(old.hours),
    )
    told.line.job.findings.doubt(words, told.line.number)
    return told.absence


def _place(absence: Absence) -> _Place:
    """Rows with no id are the same absence if they agree in this."""
    return absence.nurse, absence.first_day, absence.kind == "sickness"


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def grid_id(absence: Absence) -> str:
    return f"grid-{_digest(f'{absence.nurse}/{absence.first_day}/{absence.kind}')}"


class Booker:
    def __init__(self, job: Job) -> None:
        self._job, self._kept = job, job.record.absences
        self._by_place: dict[_Place, list[str]] = {}
        for key, absence in sorted(self._kept.items()):
            self._by_place.setdefault(_place(absence), []).append(key)
        self._booked: dict[str, Told] = {}
        self._withdrawals: list[Told] = []
        self._named: set[str] = set()
        self._are_sickness: set[bool] = set()

    def _words(self, absence: Absence) -> str:
        return f"{self._job.name_of(absence.nurse)}: {_describe(absence)}"

    def _id_of(self, told: Told) -> str:
        absence, alike = told.absence, self._by_place.get(_place(told.absence), [])
        same = next((key for key in alike if self._kept[key]._replace(hours=None) == absence), None)
        if told.given_id:
            return same if same and same.startswith("sheet-") and told.given_id not in self._kept else told.given_id
        key = f"sheet-{_digest(f'{absence.nurse}/{absence.first_day}')}" + SICKNESS_SUFFIX * (
            absence.kind == "sickness"
        )
        key = same or next(iter(alike), key)

        def is_another(other: Absence | None) -> bool:
            is_other_half = other and sorted((one.from_noon, one.until_noon) for one in (other, absence)) == [
                (False, True),
                (True, False),
            ]
            return bool(other and (_place(other) != _place(absence) or is_other_half))

        while is_another(self._booked[key].absence if key in self._booked else self._kept.get(key)):
            key += "+"
        return key

    def book(self, told: Told, key: str | None = None) -> bool:
        """True if it is news."""
        job, absence, key = self._job, told.absence, key or self._id_of(told)
        self._are_sickness.add(absence.kind == "sickness")
        earlier, old = self._booked.setdefault(key, told), self._kept.get(key)
        if old and old.nurse != absence.nurse:
            told.line.fault("absence", _("is already the id of an absence of {name}", name=job.name_of(old.nurse)))
        elif earlier.absence != absence:
            both = _(
                "this row has {this}, and that one has {that}", this=_describe(absence), that=_describe(earlier.absence)
            )
            told.line.fault("nurse", _("contradicts row {row}: {both}", row=earlier.line.number, both=both))
        elif earlier is told:
            absence = _with_hours_of(old, told)
            fields = {"ward": job.ward, "absence": key, **absence._asdict()}
            is_sickness = absence.kind == "sickness"
            event = (SicknessReported if is_sickness else LeaveBooked).model_validate(
                {name: value for name, value in fields.items() if name not in ("kind", "hours") or not is_sickness}
            )
            job.compare(event, self._words(absence), old and _describe(old), told.line.number, old == absence)
            return old != absence
        return False

    def book_from_grid(self, told: Told, shown: Collection[date]) -> None:
        """A grid shows only part of an absence that goes beyond it, so dates that are on record stay as they are."""

        absence, kept = told.absence, self._job.record.absences_of.get(told.absence.nurse, {})
        hers = {key: one for key, one in kept.items() if key not in self._named}
        if (old := hers.get(key := grid_id(absence))) and old.last_day in shown:
            self.book(told, key)
            return
        first, last = absence.span
        near = [
            one for one in hers.values() if one.kind == absence.kind and one.first_day <= last and one.span[1] >= first
        ]
        days = [first + DAY * at for at in range((last - first).days + 1)]
        new = [day for day in days if not any(absence.halves_of(day) <= one.halves_of(day) for one in near)]
        for start in (day for day in new if day - DAY not in new):
            part = absence._replace(
                first_day=start, last_day=next(day for day in new if day >= start and day + DAY not in new)
            )
            self.book(Told(told.line, part), grid_id(part))

    def drop(self, key: str, row: int) -> None:
        self._named.add(key)
        withdrawal = AbsenceCancelled(ward=self._job.ward, absence=key)
        self._job.changes.append(Change("withdraw", self._words(self._kept[key]), withdrawal, row))

    def leave_pending(self, told: Told) -> None:
        self._are_sickness.add(False)
        self._named.add(key := self._id_of(told))
        self._job.findings.note(say_pending(self._words(told.absence), key in self._kept), told.line.number)

    def withdraw(self, told: Told) -> None:
        self._are_sickness.add(told.absence.kind == "sickness")
        self._withdrawals.append(told)

    def finish(self) -> None:
        job = self._job
        for told in self._withdrawals:
            key, row = self._id_of(told), told.line.number
            old, booked = self._kept.get(key), self._booked.get(key)
            is_same = old and old.nurse == told.absence.nurse and (told.given_id or old.span == told.absence.span)
            if booked and (told.given_id or booked.absence == told.absence):
                job.findings.doubt(
                    _("is rejected or cancelled, but row {row} books the same", row=booked.line.number), row
                )
            elif key not in self._named and not booked and (is_same or not job.record.setup):
                self._named.add(key)
                words = self._words(old) if old else self._words(told.absence) + _(", if it was booked")
                job.changes.append(Change("withdraw", words, AbsenceCancelled(ward=job.ward, absence=key), row))
            else:
                job.findings.note(_("rejected or cancelled, so not booked"), row, told.line.whom)

    def lacks(self, key: str) -> None:
        if key not in self._booked and key not in self._named:
            self._job.lacks(self._words(self._kept[key]), AbsenceCancelled(ward=self._job.ward, absence=key))

    def list_lacking(self, spared: Collection[str]) -> None:
        """Absences that have not ended. A list of leave says nothing of sickness, nor the reverse."""
        for key, absence in sorted(self._kept.items(), key=lambda item: item[1].first_day):
            is_of_this_kind = (absence.kind == "sickness") in self._are_sickness
            if is_of_this_kind and absence.span[1] >= self._job.today and absence.nurse not in spared:
                self.lacks(key)
