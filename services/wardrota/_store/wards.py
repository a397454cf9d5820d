"""One ward's facts, periods and proposals, within a transaction."""

import json
from collections import Counter
from collections.abc import Collection, Sequence
from datetime import date
from typing import Any, NamedTuple, TypeVar

from sqlalchemy import ColumnElement, Connection, Executable, Row, bindparam, func, or_, select, update

from wardrota_contracts import AnyProposed, is_text, parse_roster_event
from wardrota_domain import (
    DAY,
    STANDING_MARKS,
    WEEK,
    AbsenceFact,
    AskedFact,
    Closing,
    ClosingFact,
    Consent,
    ConsentFact,
    ContactFact,
    Fact,
    NurseFact,
    Period,
    PeriodRecord,
    Proposed,
    SettingsFact,
    Setup,
    Ward,
    from_stored,
    to_stored,
    told_apart,
    window,
)

from .bulk import BulkInsert, Insert
from .database import defer
from .parsed import fact_from
from .tables import facts, proposals, weeks

Kept = TypeVar("Kept", bound=Fact)
_NOT_PLANNED_WITH = "request", "mapping", "asked", "opening", "statement", "contact", "completed", "consent"
_OF_HOURS = "nurse", "absence", "duty", "worked", "pin"
_FACTS = select(facts.c.kind, facts.c.key, facts.c.statements).where(facts.c.ward == bindparam("ward"))
_BY_KEY = _FACTS.where(
    facts.c.kind.in_(bindparam("kinds", expanding=True)), facts.c.key.in_(bindparam("keys", expanding=True))
)
# Every sick call runs these, and building a statement takes longer than running it.
_IN_SPAN = _FACTS.where(facts.c.last_day >= bindparam("first"), facts.c.first_day <= bindparam("last"))
_PLANNED_WITH = _IN_SPAN.where(*(facts.c.kind != kind for kind in _NOT_PLANNED_WITH))
_OF_KIND = _IN_SPAN.where(facts.c.kind == bindparam("kind"))
_HERS_OF_KIND = _OF_KIND.where(facts.c.nurse == bindparam("nurse"))
_RECORDS = select(weeks.c.record).where(weeks.c.ward == bindparam("ward"), weeks.c.week <= bindparam("last"))
_RECORDS_BETWEEN = _RECORDS.where(weeks.c.week >= bindparam("first")).order_by(weeks.c.week)
_LAST_ACCEPTED = _RECORDS.where(weeks.c.is_accepted).order_by(weeks.c.week.desc()).limit(1)
_SAVE_RECORD = update(weeks).where(weeks.c.ward == bindparam("name"), weeks.c.week == bindparam("start"))


class StoredProposal(NamedTuple):
    proposed: Proposed
    data: AnyProposed


def _replacing(insert: Insert) -> Executable:
    changing = {name: insert.excluded[name] for name in ("nurse", "first_day", "last_day", "statements")}
    return insert.on_conflict_do_update(index_elements=["ward", "kind", "key"], set_=changing)


_SAVE_FACTS = BulkInsert(facts, _replacing)


def _save_facts(connection: Connection, rows: list[dict[str, Any]]) -> None:
    """One statement may change a row only once, so the last version of each is saved."""
    _SAVE_FACTS(connection, list({(row["ward"], row["kind"], row["key"]): row for row in rows}.values()))


def _facts(ward: str, rows: Sequence[Row[*tuple[Any, ...]]]) -> list[Fact]:
    return [fact_from(ward, kind, key, statements) for kind, key, statements in rows]


def _standing(ward: str, kind: str, first: date) -> ColumnElement[bool]:
    is_marked = or_(*(facts.c.statements.contains(mark) for mark in STANDING_MARKS[kind]))
    return (facts.c.ward == ward) & (facts.c.kind == kind) & (facts.c.last_day >= first) & is_marked


def configured_wards(connection: Connection) -> list[Setup]:
    rows = connection.execute(
        select(facts.c.ward, facts.c.statements).where(facts.c.kind == "ward").order_by(facts.c.ward)
    )
    found = (from_stored(ward, "ward", "", json.loads(statements)) for ward, statements in rows)
    return [Setup(fact) for fact in found if isinstance(fact, SettingsFact)]


def find_proposal(connection: Connection, name: str) -> StoredProposal | None:
    """By its id, or by its reference."""
    named = select(proposals.c.proposed, proposals.c.body).where(proposals.c.proposal == name.partition(":")[0])
    row = connection.execute(named).first()
    data = parse_roster_event(row.body).data if row else None
    if not row or not isinstance(data, AnyProposed) or name not in (data.proposal, data.reference):
        return None
    return StoredProposal(Proposed.model_validate_json(row.proposed), data)


class WardStore:
    def __init__(self, connection: Connection, ward: str) -> None:
        self.connection, self.ward = connection, ward
        self._setup: tuple[Fact, Setup] | None = None
        self.has_saved = False

    def setup_of(self, fact: Fact | None) -> Setup | None:
        """The same one for a batch's events, so that its calendar is worked out once."""
        if not isinstance(fact, SettingsFact):
            return None
        if self._setup is None or self._setup[0] is not fact:
            self._setup = fact, Setup(fact)
        return self._setup[1]

    def find(self, wanted: set[tuple[str, str]]) -> dict[tuple[str, str], Fact]:
        kinds, keys = map(sorted, map(set, zip(*wanted, strict=True)))
        found = _facts(
            self.ward, self.connection.execute(_BY_KEY, {"ward": self.ward, "kinds": kinds, "keys": keys}).all()
        )
        return {(fact.kind, fact.key): fact for fact in found}

    def _where(self, *conditions: ColumnElement[bool]) -> list[Fact]:
        return self._found(_FACTS.where(*conditions))

    def _found(self, statement: Executable, **given: object) -> list[Fact]:
        return _facts(self.ward, self.connection.execute(statement, {"ward": self.ward, **given}).all())

    def facts_from(self, first: date, nurse: str | None = None) -> list[Fact]:
        return self._where(facts.c.last_day >= first, *([facts.c.nurse == nurse] if nurse else []))

    def facts_of(self, kinds: list[str], first: date = date.min) -> list[Fact]:
        return self._where(facts.c.kind.in_(kinds), facts.c.last_day >= first)

    def fact(self, kind: type[Kept], key: str) -> Kept | None:
        found = self.find({(kind.kind, key)}).get((kind.kind, key)) if is_text(key) else None
        return found if isinstance(found, kind) else None

    def names(self) -> dict[str, str]:
        """Of the nurses who have one."""
        staff = (fact for fact in self.staff_from(date.min) if isinstance(fact, NurseFact))
        return told_apart({fact.id: name for fact in staff if (name := fact.latest_name)})

    def contacts(self) -> dict[str, ContactFact]:
        return {fact.id: fact for fact in self.facts_of([ContactFact.kind]) if isinstance(fact, ContactFact)}

    def consents(self, first: date, last: date = date.max) -> list[Consent]:
        """Those with a move between these dates, whatever became of them."""
        return sorted((fact.value for fact in self.facts_between(ConsentFact, first, last)), key=lambda one: one.nurse)

    def staff_ids(self) -> list[str]:
        return list(
            self.connection.scalars(select(facts.c.key).where(facts.c.ward == self.ward, facts.c.kind == "nurse"))
        )

    def staff_from(self, first: date) -> list[Fact]:
        return self._where(facts.c.kind == "nurse", facts.c.last_day >= first)

    def may_have_staff(self, count: int) -> bool:
        """False only if it has fewer nurses than this, past ones included."""
        staff = select(func.count()).where(facts.c.ward == self.ward, facts.c.kind == "nurse")
        return self.connection.execute(staff).scalar_one() >= count

    def count_standing(self, kind: str, first: date) -> int:
        """The facts of pins or of wishes from that date on, less those that are withdrawn."""
        return self.connection.execute(select(func.count()).where(_standing(self.ward, kind, first))).scalar_one()

    def waiting_requests(self, first: date) -> Counter[str]:
        """By nurse, those that reach that date or a later one. Leave that is booked under its id answers a request."""
        leave = facts.alias()
        is_booked = select(leave.c.key).filter_by(ward=self.ward, kind=AbsenceFact.kind, key=facts.c.key).exists()
        waiting = select(facts.c.nurse).where(_standing(self.ward, AskedFact.kind, first), ~is_booked)
        return Counter(self.connection.scalars(waiting))

    def save_facts(self, merged: list[Fact]) -> None:
        self.has_saved = self.has_saved or bool(merged)
        rows = [
            {
                "ward": self.ward,
                "kind": fact.kind,
                "key": fact.key,
                "nurse": fact.nurse,
                "first_day": fact.span[0],
                "last_day": fact.span[1],
                "statements": json.dumps(to_stored(fact)),
            }
            for fact in merged
        ]
        defer(self.connection, _save_facts, rows)

    def settings(self) -> Setup | None:
        return self.setup_of(self.find({("ward", "")}).get(("ward", "")))

    def records(self, first: date, last: date = date.max) -> list[PeriodRecord]:
        stored = self.connection.scalars(_RECORDS_BETWEEN, {"ward": self.ward, "first": first, "last": last})
        return [PeriodRecord.model_validate_json(one) for one in stored if one]

    def record(self, start: date) -> PeriodRecord:
        return next(iter(self.records(start, start)), PeriodRecord(start=start))

    def _last_accepted(self, period: Period) -> PeriodRecord | None:
        stored = self.connection.scalar(_LAST_ACCEPTED, {"ward": self.ward, "last": period.start})
        return PeriodRecord.model_validate_json(stored) if stored else None

    def window_of(self, settings: Setup, period: Period) -> tuple[date, date]:
        return window(settings, period, self._last_accepted(period))

    def load(self, settings: Setup, *periods: Period) -> Ward:
        """What bears on these periods; the rest of the ward's history is not read."""
        windows = [self.window_of(settings, period) for period in periods]
        first, last = min(one[0] for one in windows), max(one[1] for one in windows)
        near = self._found(_PLANNED_WITH, first=first, last=last)
        if periods[-1].traits.counts_hours:
            near += self._absences_leading_up_to(near, first)
        return Ward(self.ward, near, self.records(first, last))

    def _absences_leading_up_to(self, near: list[Fact], first: date) -> list[Fact]:
        """Those that end before `first` and touch one of `near`, since an absence is counted from its first date."""
        found: list[Fact] = []
        starts = {(one.nurse, one.span[0]) for one in near if isinstance(one, AbsenceFact) and one.latest.value}
        for nurse, start in sorted(one for one in starts if one[1] <= first):
            hers = facts.c.kind == "absence", facts.c.nurse == nurse, facts.c.last_day < first
            for fact in sorted(self._where(*hers), key=lambda one: one.span[1], reverse=True):
                if fact.span[1] >= start - DAY and fact not in found:
                    found.append(fact)
                    start = min(start, fact.span[0])
        return found

    def load_nurses(self, nurses: Collection[str], first: date, last: date) -> Ward:
        """Enough for their own hours in the periods that start from `first` to `last`."""
        theirs = facts.c.nurse.in_(nurses) & facts.c.kind.in_(_OF_HOURS)
        is_near = (facts.c.last_day >= first - WEEK) | (facts.c.kind.in_(["absence", "nurse"]))
        return Ward(self.ward, self._where((facts.c.kind == "ward") | (theirs & is_near)), self.records(first, last))

    def last_closing(self) -> Closing | None:
        closings = _FACTS.where(facts.c.kind == ClosingFact.kind).order_by(facts.c.key.desc()).limit(1)
        found = _facts(self.ward, self.connection.execute(closings, {"ward": self.ward}).all())
        return next((one.value for one in found if isinstance(one, ClosingFact)), None)

    def facts_between(self, kind: type[Kept], first: date, last: date, nurse: str | None = None) -> list[Kept]:
        found = self._found(_HERS_OF_KIND if nurse else _OF_KIND, kind=kind.kind, first=first, last=last, nurse=nurse)
        return [one for one in found if isinstance(one, kind)]

    def accepted_starts(self) -> list[date]:
        accepted = select(weeks.c.week).where(weeks.c.ward == self.ward, weeks.c.is_accepted)
        return list(self.connection.scalars(accepted.order_by(weeks.c.week)))

    def save_record(self, record: PeriodRecord, uncovered: int | None = None) -> None:
        values = {
            "record": record.model_dump_json(),
            "is_accepted": record.accepted is not None,
            "is_settled": record.accepted is not None and not (record.is_pending or record.swaps or record.openings),
            "uncovered": sum(one.count for one in record.bank) if uncovered is None else uncovered,
        }
        self.connection.execute(_SAVE_RECORD, {"name": self.ward, "start": record.start, **values})
