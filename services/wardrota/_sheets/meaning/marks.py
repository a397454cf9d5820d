"""What a roster's or a request's cell stands for: a shift, a day off, or an absence."""

import re
from collections.abc import Collection
from typing import Literal, NamedTuple

from wardrota_domain import _

from ..preview import IGNORE
from ..words import ABSENCES, HALVES, OFF, SHIFTS
from .job import Job
from .lines import Line

_AGAINST = re.compile(r"(?i)(?:no|not|kein|keine|keinen|nicht) (.+)")
_HALF = re.compile(r"(?i)(.+?)[ (/-]+(am|pm|vm|nm|vorm\w*|nachm\w*|morning|afternoon)[.)]*")
_HEDGED = re.compile(r"^\W|[?*!]|[^\w.)]$")  # "-N" may mean no night, and "(AL)" perhaps leave
_LETTERS = {"early": "E", "late": "L", "night": "N"}
_GERMAN = {"F": "early", "S": "late"}


class Mark(NamedTuple):
    kind: Literal["shift", "off", "absence", "nothing"]
    value: str = ""
    """A ward's own code, a word for a shift, or a kind of absence."""
    half: str | None = None
    is_against: bool = False

    @property
    def code(self) -> str | None:
        return _LETTERS.get(self.value, self.value) if self.kind == "shift" else None


class Marks:
    def __init__(self, job: Job, are_requests: bool, used: Collection[str] = (), is_own_export: bool = False) -> None:
        """`used` is all that the sheet's cells hold."""
        self._job, self._are_requests, setup = job, are_requests, job.record.setup
        self._is_own_export = is_own_export and not setup
        self._own = setup.calendar.known_shifts if setup and job.record.traits.has_codes else {}
        self._codes = {text.casefold(): one.code for one in self._own.values() for text in (one.name, one.code)}
        timed = [(f"{one.start:%H:%M}-{one.end:%H:%M}", one.code) for one in self._own.values()]
        self._codes |= {times: code for times, code in timed if sum(times == other for other, _ in timed) == 1}
        upper = {text.upper() for text in used}
        self._is_german = bool(setup and not self._own) and upper >= _GERMAN.keys() and upper.isdisjoint("EL")
        if self._is_german:
            job.findings.note(_("F is read as the early shift, and S as the late."))
        self._read: dict[str, Mark] = {}

    def _own_code(self, text: str) -> str | None:
        if text in self._own or (self._is_own_export and text != "away"):
            return text
        return self._codes.get(text.casefold())

    def _shift(self, text: str) -> str | None:
        if code := self._own_code(text):
            return code
        word = SHIFTS.get(text) or (_GERMAN.get(text.upper()) if self._is_german else None)
        if word in ("any", "day") or not word or (word == "night" and self._are_requests):
            return word if self._are_requests else None
        fitting = [code for code, one in self._own.items() if one.time_of_day == word and not one.is_stand_by_alone]
        return word if not self._own else fitting[0] if len(fitting) == 1 else None

    def _understood(self, text: str) -> Mark | None:
        if code := self._own_code(text):
            return Mark("shift", code)
        if text in ("", IGNORE, "-", "--", "–", "—", ".", "/", "away"):
            return Mark("nothing", "away" if text == "away" else "")
        if _HEDGED.search(text):
            return None
        if shift := self._shift(text):
            return Mark("shift", shift)
        if OFF.get(text) or (self._are_requests and text in ("x", "X")):
            return Mark("off")
        if kind := ABSENCES.get(text):
            return Mark("absence", kind)
        if (half := _HALF.fullmatch(text)) and (kind := ABSENCES.get(half[1])) and HALVES.get(half[2]):
            return Mark("absence", kind, HALVES.get(half[2]))
        if self._are_requests and (against := _AGAINST.fullmatch(text)) and (shift := self._shift(against[1])):
            return Mark("shift", shift, is_against=True)
        return None

    def knows(self, text: str) -> bool:
        """Whether this very spelling is a ward's own code, or has been read."""
        return text in self._read or text in self._own

    def read(self, line: Line, field: str, text: str) -> Mark:
        if text not in self._read:
            meant = line.meant(field, text)
            if (mark := self._understood(meant)) is None:
                shifts = {code: one.name for code, one in self._own.items()} or {one: one for one in _LETTERS}
                choices = shifts | {one: one for one in ("off", *ABSENCES.meanings)}
                if self._job.record.setup or len(meant) > 4 or not meant.isalnum():
                    raise line.unknown(field, text, choices, ABSENCES.near(meant))
                mark = Mark("shift", meant)
                if meant == text:
                    self._job.findings.doubt(
                        _("{code} is taken as one of the ward's own shifts; --code gives it another meaning", code=text)
                    )
            self._read[text] = mark
        return self._read[text]
