"""Which column of a sheet holds what."""

import re
from collections.abc import Collection, Mapping
from functools import lru_cache

from openpyxl.utils import get_column_letter

from wardrota_domain import N_, _

from ..files.reading import Sheet
from ..findings import Findings, quoted
from ..preview import IGNORE, Kind
from ..words import DUTIES, HALVES, STATUSES, WANTS, Vocabulary, fold, words_in

_WHO = {
    "nurse": "nurse id, employee id, employee no, employee number, emp id, emp no, staff id, staff no, staff number, "
    "payroll no, payroll number, personnel no, personnel number, assignment no, assignment number, personalnummer, "
    "personalnr, persnr, pnr, mitarbeiternummer, mitarbeiternr, mitarbeiter id, id, kürzel",
    "name": "full name, nurse name, employee name, staff name, employee, staff member, staff, person, who, names, "
    "mitarbeiter, mitarbeiterin, mitarbeiter/in, mitarbeitende, pflegekraft, name vorname, vor- und nachname",
    "surname": "last name, family name, nachname, familienname",
    "first_name": "forename, given name, vorname",
}
_STATUS = {
    "status": "approval status, request status, leave status, approval, decision, state, outcome, "
    "genehmigungsstatus, antragsstatus, genehmigung, entscheidung",
    "approved": "authorised, authorized, confirmed, agreed, genehmigt, bewilligt",
    "cancelled": "canceled, rejected, withdrawn, deleted, storniert, storno, abgelehnt, gelöscht",
}
_NOTE = {"note": "notes, comment, comments, remark, remarks, bemerkung, bemerkungen, kommentar, notiz, anmerkung"}
_LAST_DAY = (
    "to, until, end date, end, date to, to date, last date, last day of absence, absence end date, leave end, "
    "finish, till, bis, ende, enddatum, datum bis, letzter tag"
)
HEADINGS: dict[Kind, Vocabulary] = {
    "staff": Vocabulary(
        _WHO
        | _NOTE
        | {
            "grade": "level, stufe, qualifikationsstufe",
            "band": "pay band, afc band",
            "roles": "role, job title, job, position, skills, rolle, rollen, funktion, qualifikation, beruf",
            "contract": "vertrag",
            "hours": "contract hours, contracted hours, weekly hours, hours per week, hours/week, hours a week, hrs, "
            "h/week, hrs/week, hrs/wk, stunden, wochenstunden, stunden pro woche, std/woche, std, wochenarbeitszeit",
            "monthly_hours": "hours a month, hours per month, hours/month, hrs/month, h/month, hrs per month, "
            "hours monthly, contracted hours per month, monthly contract hours, monatsstunden, stunden pro monat, "
            "stunden im monat, stunden/monat, std/monat, h/monat, monatsarbeitszeit, monatliche arbeitszeit",
            "leave_hours": "leave hours a year, leave hours per year, annual leave hours, holiday hours, "
            "leave entitlement hours, annual leave entitlement hours, urlaubsstunden, urlaub in stunden, "
            "urlaubsanspruch in stunden, urlaubsanspruch stunden",
            "fte": "WTE, %, percentage, FTE %, VK, VZÄ, stellenanteil, stellenumfang, beschäftigungsumfang, pensum, "
            "beschäftigungsgrad, teilzeitgrad",
            "prefers": "preference, preferred, bevorzugt, präferenz",
            "head": "head nurse, leitung, stationsleitung",
            "teams": "team, care team, gruppe",
            "valid_from": "effective from, effective date, from, gültig ab, ab",
            "first_day": "start date, start, joined, date joined, hire date, eintritt, eintrittsdatum, beginn",
            "last_day": "leaving date, end date, end, date left, left, termination date, austritt, austrittsdatum",
            "opening_balance_hours": "opening balance, anfangssaldo",
            "supernumerary_until": "einarbeitung bis",
            "email": "mail, email address, mail address, work email, e-mail-adresse, mailadresse",
            "phone": "mobile, mobile phone, mobile number, mobile no, cell phone, phone number, phone no, telephone, "
            "telephone number, tel, handy, handynummer, mobil, mobilnummer, telefon, telefonnummer, rufnummer",
            "status": "employment status",
            "active": "aktiv",
        }
    ),
    "absences": Vocabulary(
        _WHO
        | _STATUS
        | _NOTE
        | {
            "kind": "absence type, leave type, type of absence, type of leave, type, category, absence reason, reason, "
            "code, abwesenheitsart, art, typ, abwesenheit, abwesenheitsgrund, fehlgrund, grund",
            "first_day": "from, start date, start, date from, from date, first date, first day of absence, "
            "absence start date, leave start, begin, von, ab, beginn, startdatum, datum von, erster tag",
            "last_day": _LAST_DAY,
            "date": "datum",
            "back_on": "return date, return to work, back at work, returns, rückkehr, zurück am",
            "half_day": "half days, half, am/pm, part day, part of day, session, halber tag, halbtags, halbtag",
            "first_half": "start half, start half day, start am/pm, first day half",
            "last_half": "end half, end half day, end am/pm, last day half",
            "days": "duration, total days, number of days, no of days, working days, tage, anzahl tage, dauer",
            "absence": "",
        }
    ),
    "duties": Vocabulary(
        _WHO
        | _STATUS
        | _NOTE
        | {
            "date": "datum, duty date, start date, day, tag, when",
            "start": "start time, from, time from, starts, begin, beginn, von, uhrzeit von, anfang, startzeit",
            "end": "end time, to, time to, until, ends, finish, finish time, ende, bis, uhrzeit bis, endzeit",
            "break_minutes": "break, break min, break mins, unpaid break, unpaid break minutes, pause, pause min, "
            "pause minuten, pause in minuten, pausenminuten",
            "kind": "duty type, type of duty, kind of duty, type, category, activity, art, dienstart, typ, tätigkeit",
            "duty": "duty id, duty no, booking id, dienst id, dienstnummer",
        }
    ),
    "wishes": Vocabulary(
        _WHO
        | _STATUS
        | _NOTE
        | {
            "date": "datum, from, first day, start date, von, when, day, tag",
            "weekday": "wochentag, day of week, day of the week",
            "last_day": _LAST_DAY,
            "shift": "duty, dienst, schicht",
            "request": "wish, requested shift, preferred shift, wanted shift, wunsch, wunschdienst, dienstwunsch",
            "want": "wants, for or against, for/against, für/gegen",
            "strength": "priority, importance, weight, priorität, wichtigkeit, stärke",
        }
    ),
    "worked": Vocabulary(
        _WHO
        | _NOTE
        | {
            "week": "week commencing, week beginning, week starting, w/c, woche, wochenbeginn",
            "shifts": "dienste, schichten",
            "date": "datum, day, tag",
            "shift": "duty, dienst, schicht",
        }
    ),
}
_FIELD_WORDS = {
    words.replace(" ", "_"): words
    for words in (
        *(N_("nurse"), N_("name"), N_("surname"), N_("first name"), N_("note")),
        *(N_("grade"), N_("band"), N_("roles"), N_("contract"), N_("hours")),
        *(N_("monthly hours"), N_("leave hours"), N_("fte"), N_("prefers"), N_("head")),
        *(N_("teams"), N_("valid from"), N_("first day"), N_("last day"), N_("opening balance hours")),
        *(N_("supernumerary until"), N_("email"), N_("phone"), N_("status"), N_("active")),
        *(N_("approved"), N_("cancelled"), N_("kind"), N_("date"), N_("back on")),
        *(N_("half day"), N_("first half"), N_("last half"), N_("days"), N_("absence")),
        *(N_("start"), N_("end"), N_("break minutes"), N_("duty"), N_("weekday")),
        *(N_("shift"), N_("request"), N_("want"), N_("strength"), N_("week")),
        *(N_("shifts"), N_("ignore")),
    )
}
_FORMAT_HINT = re.compile(r"\s*\((?:[dmytj./ -]+|optional|yes/no|y/n|am/pm)\)\s*$", re.IGNORECASE)
_TELLING_HEADING = re.compile(
    "status|approv|half|partial|genehm|halb|leaver|leaving|uhrzeit|^(start|end|from|to|von|bis)(time|date)?\\d*$"
)
_WITHDRAWING_HEADING = re.compile("cancel|reject|declin|withdr|delet|storn|abgelehnt|loesch")
_TERMS_HEADING = re.compile(r"(?!.*(leave|holiday|urlaub)).*\b(to|until|bis|hours|hrs|stunden|fte|wte|percent)\b")


@lru_cache(2**12)
def _everyday(kind: Kind, title: str) -> str | None:
    return HEADINGS[kind].get(title) or HEADINGS[kind].get(_FORMAT_HINT.sub("", title))


def field_of(kind: Kind, title: str, mapped: Mapping[str, str]) -> str | None:
    return mapped.get(fold(title)) or _everyday(kind, title)


def choices_for(kind: Kind) -> dict[str, str]:
    return {field: _(_FIELD_WORDS[field]) for field in (*HEADINGS[kind].meanings, IGNORE)}


def _may_change_meaning(kind: Kind, title: str, values: set[str], has_status: bool) -> bool:
    is_telling = bool(_TELLING_HEADING.search(fold(title)))
    withdraws = bool(_WITHDRAWING_HEADING.search(fold(title)))
    if words_in(title)[1:][-1:] in (("by",), ("von",), ("durch",), ("on",), ("am",)):  # who decided, or when
        return not has_status and (withdraws or (is_telling and "" in values))
    if is_telling or withdraws:
        return True
    if kind == "staff":
        return bool(_TERMS_HEADING.match(" ".join(words_in(title)))) and any(map(str.isdigit, "".join(values)))
    if kind == "absences" and (fold(title) in ("hours", "stunden") or {"am", "pm"} & set(map(HALVES.get, values))):
        return True
    if kind == "duties" and re.search("break|pause|repeat|wiederhol", fold(title)):
        return True
    takes_sides = kind == "wishes" and any(WANTS.get(value) and len(value) > 3 for value in values)
    return takes_sides or not {"pending", "cancelled"}.isdisjoint(map(STATUSES.get, values))


def _report_unused(kind: Kind, sheet: Sheet, unused: list[int], has_status: bool, findings: Findings) -> None:
    names = []
    for at in unused:
        title, values = sheet.header.cell(at), {row.cell(at) for row in sheet.rows}
        if not title and not any(values):
            continue
        name = title or f"column {get_column_letter(at + 1)}"
        is_telling = any(values) and _may_change_meaning(kind, title, values, has_status)
        findings.ask("columns", name, choices_for(kind), is_urgent=is_telling)
        if is_telling:
            words = _(
                "the column {heading} is not understood, and may change what rows mean; "
                'say what it is, or that it can be left: --column "{answer}"',
                heading=quoted(name),
                answer=name[:60] + "=" + IGNORE,
            )
            findings.add("alarm", words)
        else:
            names.append(f"{name:.60}")
    if names:
        listed = ", ".join(names[:20]) + (_(" and more") if len(names) > 20 else "")
        findings.note(_("Columns not used: {headings}.", headings=listed))


def columns_of(
    kind: Kind, sheet: Sheet, mapped: Mapping[str, str], findings: Findings, beside: Collection[int] | None = None
) -> dict[str, int]:
    """Of two headings for one field, a mapped or else the plainer one counts. Of a grid, only those `beside` it."""
    columns, unused, titles = dict[str, int](), [], sheet.header.cells

    def name_at(at: int) -> str:
        return sheet.header.cell(at) or f"column {get_column_letter(at + 1)}"

    def precedence(at: int) -> tuple[bool, int]:
        return fold(name_at(at)) not in mapped, HEADINGS[kind].rank(_FORMAT_HINT.sub("", name_at(at)))

    for at in sorted(range(len(titles)) if beside is None else sorted(beside), key=precedence):
        field = field_of(kind, name_at(at), mapped)
        if fold(name_at(at)) in mapped:
            findings.ask("columns", name_at(at), choices_for(kind), field, is_urgent=False)
        if field == IGNORE:
            continue
        if field is None or (beside is not None and field not in _WHO):
            unused.append(at)
        elif (first := columns.setdefault(field, at)) != at and any(
            row.cell(at) != row.cell(first) for row in sheet.rows
        ):
            if precedence(at) == precedence(first):
                findings.fault(_("the header has the column {field} twice", field=field), sheet.header.number)
            unused.append(at)
    if "weekday" in columns and "date" not in columns:
        columns["date"] = columns.pop("weekday")
    if "absence" in columns and "kind" not in columns:
        columns["kind"] = columns.pop("absence")
    if "duty" in columns and "kind" not in columns and any(DUTIES.get(row.cell(columns["duty"])) for row in sheet.rows):
        columns["kind"] = columns.pop("duty")
    _report_unused(kind, sheet, sorted(unused), "status" in columns, findings)
    for field, at in columns.items():
        if at in sheet.table.hidden_columns:
            findings.note(
                _("The column {heading} is hidden, and was read as {field}.", heading=quoted(name_at(at)), field=field)
            )
    return columns
