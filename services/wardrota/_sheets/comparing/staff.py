"""A staff list: terms, first and last days, and contacts."""

import re
from collections import Counter
from datetime import date
from itertools import filterfalse
from typing import Any

from wardrota_contracts import MAX_NURSES, HoursContract, NurseJoined, NurseLeft, NurseUpdated
from wardrota_domain import N_, _, any_of, in_figures, ngettext

from ..layout.dates import say_date
from ..meaning import cells
from ..meaning.contracts import UNITS, contract_in
from ..meaning.job import Job
from ..meaning.lines import Line, Lines
from ..meaning.people import People, name_in
from ..meaning.plausible import Plausible
from ..words import NOT_ON_STAFF, NOTHING, SIDES, YES_OR_NO, fold, nearest
from .contacts import Contacts

_RANKS = "grade", "band", "roles"
_ONLY_IN_HOURS = "opening_balance_hours", "leave_hours", "supernumerary_until"


def _in_words(contract: HoursContract) -> str:
    return (
        _("{hours} hours a month", hours=in_figures(contract.hours))
        if contract.per == "month"
        else _("{hours} hours", hours=in_figures(contract.hours))
    )


def _say_contract(terms: NurseUpdated) -> str:
    contract = terms.contract
    if isinstance(contract, HoursContract):
        return _in_words(contract)
    days = ngettext("{count} day", "{count} days", contract.days)
    return any_of([days, ngettext("{count} night", "{count} nights", contract.nights)])


def _parts(terms: NurseUpdated) -> dict[str, bool]:
    """Each in words, with whether it is worth saying of a new nurse."""
    none, balance = _("none"), terms.opening_balance_hours
    rank = _("grade {grade}", grade=terms.grade) if terms.grade else _(" and ").join(terms.roles) or _("no role")
    prefers = {"days": _("prefers days"), "nights": _("prefers nights"), None: _("prefers neither")}
    leave = _("leave hours none")
    if terms.leave_hours is not None:
        leave = _("{hours} hours of leave a year", hours=in_figures(terms.leave_hours))
    return {
        rank: True,
        _say_contract(terms): True,
        prefers[terms.prefers]: bool(terms.prefers),
        _("head nurse") if terms.head else _("no head nurse"): terms.head,
        _("team {teams}", teams=_(" and ").join(terms.teams) or none): bool(terms.teams),
        _("opening balance {hours}", hours=none if balance is None else balance): balance is not None,
        leave: terms.leave_hours is not None,
        _("supernumerary until {day}", day=terms.supernumerary_until or none): bool(terms.supernumerary_until),
        _("called {name}", name=terms.name or _("nothing")): False,
    }


def _describe(terms: NurseUpdated, but: NurseUpdated | None = None) -> str:
    """What `but` says too is left out."""
    if but:
        return ", ".join(filterfalse(_parts(but).__contains__, _parts(terms)))
    return ", ".join(part for part, is_worth_saying in _parts(terms).items() if is_worth_saying)


def _listed(line: Line, field: str, spellings: dict[str, str]) -> list[str]:
    """`spellings` keeps each one's first, so that Red and red are one."""
    parts = (line.meant(field, part.strip()) for part in re.split("[,;|]", line.read(field, str) or ""))
    kept = (part for part in parts if part and part != "ignore" and not NOTHING.get(part))
    return list(dict.fromkeys(spellings.setdefault(part.casefold(), part) for part in kept))


class _Staff:
    def __init__(self, job: Job, lines: Lines) -> None:
        self._job, self._lines, self._people, self._plausible = (
            job,
            lines,
            People(job, may_be_new=True),
            Plausible(job, None),
        )
        used = {field for field, at in lines.columns.items() if any(row.cell(at) for row in lines.sheet.rows)}
        self._in_hours = (
            job.record.traits.counts_hours
            if job.record.setup
            else "grade" not in used and bool(used & {"roles", "hours", "monthly_hours", "band"})
        )
        self._rank = next((one for one in _RANKS[:: -1 if self._in_hours else 1] if one in used), None)
        cover = job.record.setup.latest.cover if job.record.setup else None
        self._roles = {role.casefold(): role for line in cover or () for role in line.roles}
        self._spellings: dict[str, str] = dict(self._roles)
        self._terms: dict[tuple[str, date | None], tuple[Line, NurseUpdated]] = {}
        self._days: dict[tuple[date, bool, str], int] = {}
        self._contacts = Contacts(job)
        self._seen: set[str] = set()
        self._leavers: set[str] = set()

    def _known_parts(self, role: str) -> list[str]:
        parts = [self._roles.get(part.strip().casefold(), "") for part in re.split("[/+&]", role)]
        return parts if all(parts) and role.casefold() not in self._roles else [role]

    def _check_against_record(self, line: Line, terms: NurseUpdated, old: NurseUpdated, first: date | None) -> None:
        job, covered = self._job, set(self._roles.values())
        if covered.intersection(old.roles) and covered.isdisjoint(terms.roles):
            job.findings.doubt(_("she would no longer count on any line of cover that names a role"), line.number)
        spells = job.record.nurses[terms.nurse].employment
        is_serving = any(start <= job.today and end == date.max for start, end in spells)
        if first and first > job.today and is_serving and terms.nurse not in self._leavers:
            words = _("she works here now, and would be off the roster until this first day")
            job.findings.doubt(_("{doubt}; new terms take a column valid_from", doubt=words), line.number)

    def _keep(self, line: Line, terms: NurseUpdated, first: date | None) -> None:
        """Rows of one nurse that differ, each with its first day, are a history of her contracts."""
        earlier, same = self._terms.setdefault((terms.nurse, terms.valid_from), (line, terms))
        other_first = earlier.date("first_day") if same != terms and not terms.valid_from else None
        if first and other_first and first != other_first:
            rows = {first: (line, terms), other_first: (earlier, same)}
            self._terms[terms.nurse, None], (later_line, later) = rows[min(rows)], rows[since := max(rows)]
            self._keep(later_line, later.model_copy(update={"valid_from": since}), None)
        elif same != terms:
            line.fault(
                "nurse", _("contradicts row {row}; terms that change need a column valid_from", row=earlier.number)
            )
        elif earlier is not line and not line.written("nurse") and not first:
            self._job.findings.add(
                "alarm",
                _("has the name of row {row}; if they are two nurses, give them ids", row=earlier.number),
                line.number,
            )

    def _read_roles(self, line: Line, rank: str) -> list[str]:
        roles = _listed(line, rank, self._spellings)
        roles = [part for role in roles for part in self._known_parts(role)]
        if rank != "roles":
            roles = [
                self._roles.get(f"{rank} {one}", f"{rank} {one}") if one.isdigit() and one not in self._roles else one
                for one in roles
            ]
        for role in roles if self._roles else ():
            if role.casefold() not in self._roles:
                near = self._roles.get(nearest(role.casefold(), self._roles) or "")
                self._job.findings.ask(
                    "codes", f"{rank}:{role}", {one: one for one in self._roles.values()}, is_urgent=bool(near)
                )
                words = _("no line of cover asks for the role {role}", role=role[:60]) + _(
                    "; is it {name}?", name=near
                ) * bool(near)
                self._job.findings.add("doubt" if near else "note", words, line.number)
        return roles

    def _read_grade(self, line: Line, rank: str) -> int | None:
        def read(text: str) -> int:
            if rank == "roles" and not text.isdigit():
                raise line.unknown(rank, text, {str(grade): _("grade {grade}", grade=grade) for grade in range(1, 7)})
            return cells.read_grade(text)

        grade, text = line.read(rank, read, required=True), line.written(rank)
        if (rank == "band" or fold(text).startswith("band")) and line.meant(rank) == text:
            self._job.findings.ask(
                "codes", f"{rank}:{text}", {str(grade): _("grade {grade}", grade=grade) for grade in range(1, 7)}
            )
            self._job.findings.doubt(
                _(
                    'bands count upwards, but grade 1 is the most senior; map each, as in --code "{column}:7=1"',
                    column=rank,
                )
            )
        return grade

    def _fields(self, line: Line, old: NurseUpdated | None) -> dict[str, Any]:
        """Those that the sheet has columns for."""
        fields: dict[str, Any] = {}
        if any(map(line.has, ("name", "surname", "first_name"))) or " " in line.written("nurse"):
            fields["name"] = name_in(line) or (line.written("nurse") if " " in line.written("nurse") else None)
        if self._rank and self._in_hours:
            fields["roles"] = self._read_roles(line, self._rank)
        elif self._rank or not (old or self._in_hours):
            fields["grade"] = self._read_grade(line, self._rank or "grade")
        if any(map(line.has, UNITS)) or not old:
            fields["contract"] = contract_in(line, self._in_hours, old.contract if old else None)
        prefers = line.word("prefers", SIDES)
        optional: dict[str, Any] = {
            "prefers": None if prefers == "none" else prefers,
            "head": line.word("head", YES_OR_NO) == "yes",
            "teams": _listed(line, "teams", self._spellings),
            "opening_balance_hours": line.read("opening_balance_hours", cells.read_number),
            "leave_hours": line.read("leave_hours", cells.read_number),
            "supernumerary_until": line.date("supernumerary_until"),
        }
        for field in ("head", "teams") if self._in_hours else _ONLY_IN_HOURS:
            if optional.pop(field):
                self._job.findings.note(_("The column {field} is not used by this kind of ward.", field=field))
        return fields | {field: value for field, value in optional.items() if line.has(field)}

    def _read(self, line: Line) -> None:
        nurse, valid_from, job = self._people.find(line), line.date("valid_from"), self._job
        first, last = line.date("first_day"), line.date("last_day")
        self._seen.add(nurse or "")
        if not last and (NOT_ON_STAFF.get(line.meant("status")) or line.word("active", YES_OR_NO) == "no"):
            job.findings.note(_("not active, so not read; a column last_day records a leaver"), line.number, line.whom)
            return
        if first and last and last < first:
            line.fault("last_day", _("is before first_day"))
        old = job.record.terms(nurse or "", valid_from or job.today, self._in_hours)
        data = (dict(old) if old else {}) | self._fields(line, old)
        if old and old.valid_from != valid_from and valid_from and not line.has("opening_balance_hours"):
            data["opening_balance_hours"] = None
        terms = (
            line.event(NurseUpdated, **data | {"nurse": nurse, "valid_from": valid_from})
            if nurse or line.is_faulty
            else None
        )
        if not terms or line.is_faulty:
            return
        self._keep(line, terms, first)
        self._contacts.read(line, terms.nurse)
        self._leavers.update([terms.nurse] * bool(last))
        if old:
            self._check_against_record(line, terms, old, first)
        for day in filter(None, (valid_from, first)):
            self._plausible.check(line.number, day)
        self._days |= {
            (day, is_last, terms.nurse): line.number for is_last, day in ((False, first), (True, last)) if day
        }

    def _dated(self, terms: NurseUpdated, old: NurseUpdated) -> NurseUpdated:
        """An undated row means "as of now": it must neither hide behind dated terms nor rewrite past hours."""
        record, today = self._job.record, self._job.today
        if terms.model_copy(update={"valid_from": old.valid_from}) == old:
            return old
        has_past = self._in_hours and terms.contract != old.contract and (record.first_accepted or date.max) <= today
        if not old.valid_from and not has_past:
            return terms
        since = max(today, old.valid_from or today)
        is_carried = since != old.valid_from and terms.opening_balance_hours == old.opening_balance_hours
        return terms.model_copy(update={"valid_from": since} | ({"opening_balance_hours": None} if is_carried else {}))

    def _compare_terms(self) -> None:
        job, rows = self._job, Counter(nurse for nurse, _ in self._terms)
        for line, terms in sorted(self._terms.values(), key=lambda one: one[1].valid_from or date.min):
            old = job.record.terms(
                terms.nurse, terms.valid_from or (job.today if rows[terms.nurse] == 1 else date.min), self._in_hours
            )
            terms = self._dated(terms, old) if old and not terms.valid_from and rows[terms.nurse] == 1 else terms
            since = _(", from {day}", day=say_date(terms.valid_from)) if terms.valid_from else ""
            news = (old and _describe(terms, old)) or _describe(terms)
            before = (old and _describe(old, terms)) or None
            job.compare(terms, f"{job.name_of(terms.nurse)}: {news}{since}", before, line.number, terms == old)
        job.newcomers += [nurse for nurse in rows if nurse not in job.record.staff]

    def _compare_days(self) -> None:
        """In the order of their dates, so that a leaving is not taken to call off a later return."""
        job = self._job
        for (day, is_last, nurse), row in sorted(self._days.items()):
            spells = job.record.nurses[nurse].employment if nurse in job.record.nurses else []
            event = (
                NurseLeft(ward=job.ward, nurse=nurse, last_day=day)
                if is_last
                else NurseJoined(ward=job.ward, nurse=nurse, first_day=day)
            )
            said = N_("{name}: last day {day}") if is_last else N_("{name}: first day {day}")
            words = _(said, name=job.name_of(nurse), day=say_date(day))
            job.compare(event, words, None, row, any(spell[is_last] == day for spell in spells))

    def _note_staff(self) -> None:
        job, given = self._job, [terms for _, terms in self._terms.values()]
        present = [
            key for key, one in job.record.nurses.items() if any(last >= job.today for _, last in one.employment)
        ]
        others = [key for key in present if key not in self._seen]
        if others:
            names = ", ".join(map(job.name_of, others[:30])) + _(" and more") * (len(others) > 30)
            job.findings.note(
                _("Not in the sheet, and kept as they are: {names}. A column last_day records a leaver.", names=names)
            )
        if len({*present, *job.newcomers} - self._leavers) > MAX_NURSES:
            job.findings.note(
                _("A ward takes at most {most} nurses at one time, so this sheet cannot be applied.", most=MAX_NURSES)
            )
        kept = filter(None, (job.record.terms(key, job.today, in_hours=False) for key in others))
        grades = {terms.nurse: terms.grade for terms in (*kept, *given) if terms.grade}
        if grades:
            best = min(grades.values())
            seniors = [job.name_of(nurse) for nurse, grade in grades.items() if grade == best]
            warning = _("Nobody has grade 1, the most senior; are these pay bands, which count upwards? ") * (best > 1)
            names = ", ".join(seniors[:10]) + _(" and more") * (len(seniors) > 10)
            job.findings.note(
                _("{warning}The most senior, with grade {grade}: {names}.", warning=warning, grade=best, names=names)
            )

    def read(self) -> None:
        for line in self._lines:
            self._read(line)
        self._compare_days()  # first, so that past leavers never count towards the ward's size
        self._compare_terms()
        self._contacts.compare()
        self._note_staff()


def read_staff(job: Job, lines: Lines) -> None:
    _Staff(job, lines).read()
