"""The everyday words of a sheet's cells, in English and German."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from typing import Literal

from rapidfuzz import fuzz, process

from wardrota_domain import N_, _

_SPELT_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue", "%": " percent ", "½": " half ", "#": " no "})


@lru_cache(2**16)
def words_in(text: str) -> tuple[str, ...]:
    """Without case, accents and punctuation."""
    letters = unicodedata.normalize("NFKD", text.casefold().translate(_SPELT_OUT))
    return tuple(re.findall(r"[^\W_]+", re.sub("[\u0300-\u036f]", "", letters)))


@lru_cache(2**16)
def fold(text: str) -> str:
    return "".join(words_in(text)) or text


def nearest(text: str, known: Iterable[str], least: int = 82) -> str | None:
    found = process.extractOne(text, list(known), scorer=fuzz.ratio, score_cutoff=least)
    return found[0] if found else None


class Vocabulary:
    def __init__(self, spellings: dict[str, str]) -> None:
        """Each meaning with its other spellings, the plainest first."""
        self.meanings = list(spellings)
        spelt = ((word, meaning) for meaning, others in spellings.items() for word in (meaning, *others.split(", ")))
        self._by_word = {fold(word): meaning for word, meaning in spelt if word}
        self._ranks = {word: rank for rank, word in enumerate(self._by_word)}

    def get(self, text: str) -> str | None:
        return self._by_word.get(fold(text))

    def rank(self, text: str) -> int:
        return self._ranks.get(fold(text), -1)

    def near(self, text: str) -> str | None:
        return self._by_word.get(nearest(fold(text), (word for word in self._by_word if len(word) > 3)) or "")


ABSENCES = Vocabulary(
    {
        "sickness": "sick, sick leave, sick day, off sick, sickness absence, ill, illness, long term sick, LTS, "
        "short term sick, self certified, krank, krankheit, krankmeldung, krankenstand, arbeitsunfähig, "
        "arbeitsunfähigkeit, AU, K, kind krank, kur, reha",
        "annual": "leave, annual leave, holiday, holidays, hol, hols, vacation, AL, PTO, paid leave, urlaub, "
        "erholungsurlaub, jahresurlaub, resturlaub, zusatzurlaub, ferien, U",
        "training": "study, study leave, study day, course, fortbildung, weiterbildung, schulung, schule, "
        "bildungsurlaub, FB",
        "unavailable": "unpaid, unpaid leave, not available, TOIL, time off in lieu, lieu, unbezahlt, "
        "unbezahlter urlaub, nicht verfügbar, freizeitausgleich, zeitausgleich, überstundenfrei, FZA",
        "other leave": "maternity, maternity leave, mat leave, mat, paternity, paternity leave, parental, "
        "parental leave, adoption leave, compassionate, compassionate leave, bereavement, bereavement leave, "
        "carers leave, carer's leave, special leave, jury service, jury duty, mutterschutz, elternzeit, karenz, "
        "sonderurlaub, pflegezeit, beschäftigungsverbot",
    }
)
DUTIES = Vocabulary(
    {
        "training": "study, study day, study leave, course, teaching, mandatory training, induction, fortbildung, "
        "weiterbildung, schulung, schule, kurs, seminar, FB",
        "office": "office day, admin, admin day, administration, management, management day, meeting, büro, bürotag, "
        "bürodienst, verwaltung, leitungstag, besprechung",
        "elsewhere": "work elsewhere, other ward, another ward, lent, redeployed, secondment, second job, "
        "andere station, ausgeliehen, aushilfe, fremdeinsatz, nebentätigkeit, nebenjob",
        "other": "other duty, call-out, sonstiges, sonstige, andere, anderes, einsatz",
    }
)
STATUSES = Vocabulary(
    {
        "approved": "accepted, agreed, authorised, authorized, confirmed, granted, booked, taken, completed, OK, "
        "genehmigt, bewilligt, bestätigt, gebucht, genommen, angenommen",
        "pending": "requested, submitted, applied, open, new, draft, waiting, awaiting approval, pending approval, "
        "not yet approved, provisional, tentative, TBC, on hold, beantragt, offen, ausstehend, eingereicht, "
        "in prüfung, in bearbeitung, geplant, vorläufig, entwurf",
        "cancelled": "canceled, rejected, declined, denied, refused, not approved, withdrawn, deleted, revoked, void, "
        "abgelehnt, nicht genehmigt, storniert, storno, zurückgezogen, gelöscht, widerrufen, gestrichen, abgesagt",
    }
)
NOT_ON_STAFF = Vocabulary(
    {"inactive": "left, leaver, former, terminated, resigned, retired, inaktiv, ausgeschieden, ausgetreten, ehemalig"}
)
YES_OR_NO = Vocabulary({"yes": "y, true, 1, 1.0, x, ✓, ✔, ja, j, wahr", "no": "n, false, 0, 0.0, -, nein, falsch"})
HALVES = Vocabulary(
    {
        "am": "morning, first half, vormittag, vormittags, morgens, vorm, VM",
        "pm": "afternoon, second half, nachmittag, nachmittags, nachm, NM",
        "whole": "full, full day, whole day, all day, no, n, false, 0, -, n/a, nein, ganztags, ganztägig, ganzer tag",
    }
)
SHIFTS = Vocabulary(
    {
        "early": "e, earlies, early shift, früh, frühdienst, frühschicht, FD",
        "late": "l, lates, late shift, spät, spätdienst, spätschicht",
        "night": "n, nights, night shift, night duty, nacht, nachtdienst, nachtschicht, ND",
        "day": "d, days, day shift, tag, tagdienst",
        "any": "all, any shift, all day, alle",
    }
)
OFF = Vocabulary({"off": "day off, off duty, rest, rest day, free, DO, RD, RO, O, 0, frei, wunschfrei, WF, dienstfrei"})
WANTS = Vocabulary(
    {
        "for": "yes, y, true, 1, want, wants, work, prefer, on, ja, wahr, für, möchte",
        "against": "no, n, false, 0, not, avoid, off, nein, falsch, gegen, nicht",
    }
)
STRENGTHS = Vocabulary(
    {"1": "low, slight, niedrig, gering", "2": "medium, normal, mittel", "3": "high, hoch", "4": "essential, sehr hoch"}
)
SIDES = Vocabulary(
    {
        "days": "day, d, tag, tagdienst",
        "nights": "night, n, nacht, nachtdienst",
        "none": "-, no, either, any, n/a, egal",
    }
)
NOTHING = Vocabulary({"none": "-, --, –, —, /, ., ?, n/a, no, nil, null, no team, kein, keine, keins, k.A., ohne"})
WEEKDAYS = Vocabulary(
    {
        "monday": "mon, mo, mondays, montag, montags",
        "tuesday": "tue, tues, tu, tuesdays, dienstag, di, dienstags",
        "wednesday": "wed, weds, we, wednesdays, mittwoch, mi, mittwochs",
        "thursday": "thu, thur, thurs, th, thursdays, donnerstag, do, donnerstags",
        "friday": "fri, fr, fridays, freitag, freitags",
        "saturday": "sat, sa, saturdays, samstag, sonnabend, samstags",
        "sunday": "sun, su, sundays, sonntag, so, sonntags",
    }
)
_TOTALS = {"total", "totals", "subtotal", "summe", "gesamt", "anzahl", "besetzung"}
_TOTALS_IF_FIRST = _TOTALS | {"sum", "count", "required", "needed", "soll", "ist", "cover", "key", "legend", "legende"}


_ABSENCE_WORDS = {
    "annual": N_("annual leave"),
    "sickness": N_("sickness"),
    "training": N_("training"),
    "unavailable": N_("unavailable"),
    "other leave": N_("other leave"),
}


def say_absence(kind: str) -> str:
    return _(_ABSENCE_WORDS[kind]) if kind in _ABSENCE_WORDS else kind


def is_total(text: str) -> bool:
    return bool(words := words_in(text)) and (words[0] in _TOTALS_IF_FIRST or words[-1] in _TOTALS)


_UNDECIDED = (
    "cancel|reject|declin|withdrawn|not (yet )?approved|unapproved|pending|awaiting|provisional|tentative|tbc|postponed"
    "|storn|abgelehnt|nicht genehmigt|vorläufig|beantragt|verschoben"
)
_TELLING = {
    "status": _UNDECIDED,
    "absences": _UNDECIDED + r"|half|[ap]m\b|morning|afternoon|halbe|halbtag|vormittag|nachmittag",
    "wishes": _UNDECIDED + "|cannot|can.?t |not work|avoid|(un|not )?availab|kann nicht|(nicht )?verfügbar",
}


def telling_word(text: str, about: Literal["status", "absences", "wishes"]) -> str | None:
    """In a note or a title: one that may withdraw, shorten or reverse what it is about."""
    found = re.search(rf"(?i)\b({_TELLING[about]})", text)
    return found[0].lower() if found else None
