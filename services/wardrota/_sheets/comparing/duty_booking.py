"""Duties from a sheet, against those on record."""

import hashlib
from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date, datetime, timedelta
from typing import NamedTuple

from wardrota_contracts import DutyBooked, DutyCancelled, minutes_between
from wardrota_domain import N_, _

from ..layout.dates import say_date
from ..meaning.job import Change, Job
from ..meaning.lines import Line
from .booking import say_pending

_MADE_ID = "sheet-"
_KINDS = {
    "training": N_("training"),
    "office": N_("office"),
    "elsewhere": N_("work elsewhere"),
    "other": N_("other duty"),
}


class DutyRow(NamedTuple):
    """What one row says. Its duty has no id yet."""

    line: Line
    duty: DutyBooked
    given_id: str | None
    status: str


def _span(duty: DutyBooked) -> tuple[datetime, datetime]:
    """On the ward's clock."""
    start = datetime.combine(duty.date, duty.start)
    return start, start + timedelta(minutes=minutes_between(duty.start, duty.end))


def _overlap(one: DutyBooked, other: DutyBooked) -> bool:
    (start, end), (other_start, other_end) = _span(one), _span(other)
    return one.nurse == other.nurse and start < other_end and other_start < end


def _describe(duty: DutyBooked) -> str:
    words = f"{_(_KINDS[duty.kind])}, {say_date(duty.date)}, {duty.start:%H:%M}–{duty.end:%H:%M}"
    return (
        _("{duty}, with a break of {minutes} minutes", duty=words, minutes=duty.break_minutes)
        if duty.break_minutes
        else words
    )


def _made_id(duty: DutyBooked) -> str:
    """Ids go into logs, so it does not show who she is."""
    return _MADE_ID + hashlib.sha256(f"{duty.nurse}/{duty.date}/{duty.start}".encode()).hexdigest()[:16]


class _Comparison:
    """Finds the duty on record that each row means, and the events that make the record agree with the sheet."""

    def __init__(self, job: Job) -> None:
        self._job, self._kept = job, job.record.duties
        self._kept_on = defaultdict[tuple[str, date], list[DutyBooked]](list)
        for _key, duty in sorted(self._kept.items()):
            self._kept_on[duty.nurse, duty.date].append(duty)
        self._booked: dict[str, DutyRow] = {}
        self._pending: set[str] = set()
        self._withdrawn: set[str] = set()

    def _words(self, duty: DutyBooked) -> str:
        return f"{self._job.name_of(duty.nurse)}: {_describe(duty)}"

    def _is_named(self, key: str) -> bool:
        return key in self._booked or key in self._pending or key in self._withdrawn

    def _overlapped(self, duty: DutyBooked) -> Iterator[DutyBooked]:
        """The other duties on record that it overlaps."""
        for days in (-1, 0, 1):
            near = self._kept_on.get((duty.nurse, duty.date + timedelta(days)), [])
            yield from (one for one in near if one.duty != duty.duty and _overlap(one, duty))

    def _on_record(self, row: DutyRow) -> str | None:
        """The id of the duty that the row repeats: by its id, or else by its times."""
        if row.given_id in self._kept:
            return row.given_id
        for kept in self._kept_on.get((row.duty.nurse, row.duty.date), []):
            if _span(kept) == _span(row.duty) and (not row.given_id or kept.duty.startswith(_MADE_ID)):
                return kept.duty
        return None

    def _key_for(self, row: DutyRow) -> str:
        """For a row that repeats nothing. With no id, it gives new times to a duty of that date which it overlaps."""
        if row.given_id:
            return row.given_id
        for kept in self._overlapped(row.duty):
            if kept.date == row.duty.date and not self._is_named(kept.duty):
                return kept.duty
        key = _made_id(row.duty)
        while key in self._kept or key in self._booked:
            key += "+"
        return key

    def _book(self, row: DutyRow, key: str) -> None:
        line, old = row.line, self._kept.get(key)
        unsaid = {field: getattr(old, field) for field in ("kind", "break_minutes") if old and not line.has(field)}
        if unsaid.get("break_minutes", 0) >= minutes_between(row.duty.start, row.duty.end):
            del unsaid["break_minutes"]
        duty = row.duty.model_copy(update=unsaid | {"duty": key})
        earlier = self._booked.setdefault(key, row._replace(duty=duty))
        if old and old.nurse != duty.nurse:
            line.fault("duty", _("is already the id of a duty of {name}", name=self._job.name_of(old.nurse)))
        elif earlier.duty != duty and row.given_id:
            line.fault(
                "duty", _("is also the id in row {row}; each duty needs its own, or none", row=earlier.line.number)
            )
        elif earlier.duty != duty:
            line.fault("start", _("overlaps her duty in row {row}", row=earlier.line.number))

    def _withdraw(self, duty: DutyBooked, row: int | None, remark: str = "") -> None:
        self._withdrawn.add(duty.duty)
        withdrawal = DutyCancelled(ward=self._job.ward, duty=duty.duty)
        self._job.changes.append(Change("withdraw", self._words(duty) + remark, withdrawal, row))

    def _cancel(self, row: DutyRow) -> None:
        findings, number, key = self._job.findings, row.line.number, self._on_record(row) or row.given_id
        if key in self._booked:
            findings.doubt(
                _("is rejected or cancelled, but row {row} books the same", row=self._booked[key].line.number), number
            )
        elif key in self._kept and self._kept[key].nurse != row.duty.nurse:
            row.line.fault("duty", _("is the id of a duty of {name}", name=self._job.name_of(self._kept[key].nurse)))
        elif key in self._kept and key not in self._withdrawn:
            self._withdraw(self._kept[key], number)
        elif not self._job.record.setup:
            self._withdraw(
                row.duty.model_copy(update={"duty": key or _made_id(row.duty)}), number, _(", if it was booked")
            )
        else:
            findings.note(_("rejected or cancelled, so not booked"), number, row.line.whom)

    def _leave_pending(self, row: DutyRow) -> None:
        if key := self._on_record(row):
            self._pending.add(key)
        self._job.findings.note(say_pending(self._words(row.duty), bool(key)), row.line.number)

    def match(self, rows: list[DutyRow]) -> None:
        """Rows that repeat a duty claim it first, so that no other row is taken to change it."""
        news: dict[tuple[DutyBooked, str | None], DutyRow] = {}
        for row in rows:
            if row.status == "pending":
                self._leave_pending(row)
            elif row.status == "approved" and (key := self._on_record(row)):
                self._book(row, key)
            elif row.status == "approved":
                news.setdefault((row.duty, row.given_id), row)
        for row in rows:
            if row.status == "cancelled" and self._on_record(row):
                self._cancel(row)
        for row in news.values():
            self._book(row, self._key_for(row))
        for row in rows:
            if row.status == "cancelled" and not self._on_record(row):
                self._cancel(row)

    def check_rows_apart(self) -> None:
        ends_last: DutyRow | None = None
        for row in sorted(self._booked.values(), key=lambda one: (one.duty.nurse, _span(one.duty))):
            if ends_last and _overlap(ends_last.duty, row.duty):
                first, second = sorted((ends_last.line, row.line), key=lambda line: line.number)
                second.fault("start", _("overlaps her duty in row {row}", row=first.number))
                ends_last = max(ends_last, row, key=lambda one: _span(one.duty)[1])
            else:
                ends_last = row

    def _lacks(self, duty: DutyBooked) -> str:
        return self._job.lacks(self._words(duty), DutyCancelled(ward=self._job.ward, duty=duty.duty))

    def list_lacking(self, spared: Collection[str]) -> None:
        for duty in sorted(self._kept.values(), key=_span):
            if duty.date >= self._job.today and duty.nurse not in spared and not self._is_named(duty.duty):
                self._lacks(duty)

    def _make_way(self, row: DutyRow, sent: Collection[str]) -> None:
        """The ward takes no duty that overlaps another, not even between two events of one sheet."""
        for kept in self._overlapped(row.duty):
            if kept.duty in self._withdrawn or kept.duty in sent:
                continue
            if kept.duty in self._booked:
                self._withdraw(kept, self._booked[kept.duty].line.number, _(", to be booked again at its new times"))
                continue
            key = self._lacks(kept)
            if {key, "all"}.isdisjoint(self._job.instructions.withdraw):
                advice = _("cancel that one in a row of its own, or with --withdraw {key}", key=key)
                row.line.fault(
                    "start", _("overlaps her duty on record ({duty}); {advice}", duty=_describe(kept), advice=advice)
                )

    def book_all(self) -> list[DutyRow]:
        """Changes go before new duties, which may take the time that they free."""
        sent: set[str] = set()
        for key, row in sorted(self._booked.items(), key=lambda one: (one[0] not in self._kept, one[1].line.number)):
            old = self._kept.get(key)
            if old != row.duty:
                self._make_way(row, sent)
            is_same = old == row.duty and key not in self._withdrawn
            before = _describe(old) if old else None
            self._job.compare(row.duty, self._words(row.duty), before, row.line.number, is_same)
            sent.add(key)
        return [row for key, row in self._booked.items() if self._kept.get(key) != row.duty]


def compare_duties(job: Job, rows: list[DutyRow], spared: Collection[str]) -> list[DutyRow]:
    """Returns the rows that are news. The duties of `spared` nurses are not listed as lacking."""
    comparison = _Comparison(job)
    comparison.match(rows)
    comparison.check_rows_apart()
    comparison.list_lacking(spared)
    return comparison.book_all()
