"""What each code of a grid probably stands for: a shift, a day off, or a kind of absence."""

import re
from collections import Counter
from collections.abc import Collection
from datetime import time
from itertools import chain, count
from typing import NamedTuple

from pydantic import ValidationError

from wardrota_contracts import OwnShift

from .._runtime.errors import UserError
from .._sheets.layout.wall import WallGrid
from .._sheets.preview import IGNORE
from .._sheets.words import ABSENCES, HALVES, OFF, SHIFTS, Vocabulary, words_in
from .legend import Entry, read_legend, times_in, words_of

SHIFT, DAY_OFF = "shift", "off"
_MOST_CODES, _LONGEST_CODE = 200, 4
_USUAL_TIMES = {
    "early": (time(7), time(15)),
    "late": (time(13, 30), time(21, 30)),
    "night": (time(21), time(7)),
    "day": (time(8), time(16)),
    "long day": (time(7), time(19, 30)),
    "long night": (time(19), time(7, 30)),
    "twilight": (time(16), time(0)),
}
_LIKELY_SHIFTS = Vocabulary(
    {
        "early": "F, M, AM, morning",
        "late": "A, P, PM, afternoon, evening",
        "long day": "LD, long",
        "long night": "LN",
        "twilight": "TW, TWI",
    }
)
_LIKELY_OTHERS = Vocabulary(
    {DAY_OFF: "X, R, W/O", "annual": "BH, PH, H, V, vac", "training": "SD, SL, ST, TR", "sickness": "S, SK"}
)


class Code(NamedTuple):
    """A text in the grid's cells, and what it means."""

    text: str
    uses: int
    meaning: str
    """`SHIFT`, `DAY_OFF`, "ignore", or a kind of absence."""
    basis: str
    """Where the suggestion comes from, in words for the manager."""
    is_guess: bool = False
    shift: OwnShift | None = None

    @property
    def is_absence(self) -> bool:
        return self.meaning not in (SHIFT, DAY_OFF, IGNORE)


def _usual_break(shift: OwnShift) -> int:
    hours = len(shift.span) / 60
    if hours > 10:
        return 60
    return 30 if hours > 6 else 0


def _is_code(text: str) -> bool:
    try:
        OwnShift.model_validate({"code": text, "start": "07:00", "end": "15:00"})
    except ValidationError:
        return False
    return True


def _short_code(text: str, taken: Collection[str]) -> str:
    """`taken` is in lower case."""
    words = [word.upper() for word in words_in(text)] or ["S"]
    if times := times_in(text):
        wanted = [f"{times[0]:%H}{times[1]:%H}"]
    elif len(words) > 1:
        wanted = ["".join(word[0] for word in words)[:_LONGEST_CODE]]
    else:
        wanted = [words[0][:length] for length in range(1, _LONGEST_CODE + 1)]
    numbered = (f"S{number}" for number in count(1))
    return next(one for one in chain(wanted, numbered) if one.casefold() not in taken and _is_code(one))


def _no_shift(text: str) -> str | None:
    """The meaning of an everyday word for a day off or an absence."""
    if not words_in(text) or OFF.get(text):
        return DAY_OFF
    first, _, last = text.rpartition(" ")
    if (kind := ABSENCES.get(first)) and HALVES.get(last) in ("am", "pm"):
        return f"{kind} {HALVES.get(last)}"
    return ABSENCES.get(text)


def _kind_of_shift(text: str, texts: Collection[str]) -> str | None:
    """One of `_USUAL_TIMES`. The grid's other `texts` tell a German S from sickness, and a long night from a short."""
    if text.casefold() == "s" and "f" in texts:
        return "late"
    kind = SHIFTS.get(text) or _LIKELY_SHIFTS.get(text)
    has_lates = any(one == "s" or SHIFTS.get(one) == "late" for one in texts)
    if kind == "night" and not has_lates and any(_LIKELY_SHIFTS.get(one) == "long day" for one in texts):
        return "long night"
    return kind if kind in _USUAL_TIMES else None


def _as_shift(text: str, uses: int, entry: Entry, kind: str | None, taken: set[str]) -> Code:
    code = text if _is_code(text) else _short_code(text, taken)
    taken.add(code.casefold())
    start, end = entry.times or _USUAL_TIMES[kind or "day"]
    name = entry.words or (text if code != text and not times_in(text) else (kind or "").capitalize())
    shift = OwnShift.model_validate(
        {"code": code, "name": name[:60] or None, "start": f"{start:%H:%M}", "end": f"{end:%H:%M}"}
    )
    has_break = entry.break_minutes is not None and entry.break_minutes < len(shift.span)
    shift = shift.model_copy(update={"break_minutes": entry.break_minutes if has_break else _usual_break(shift)})
    if entry.times:
        basis = "Times and break from the sheet" if has_break else "Times from the sheet; the break is a guess"
    else:
        basis = "Its times are a guess" if kind else "Not known: that it is a shift is a guess"
    return Code(text, uses, SHIFT, basis, not entry.times, shift)


def _suggest(text: str, uses: int, entry: Entry, texts: Collection[str], taken: set[str]) -> Code:
    if entry.words and (meaning := _no_shift(entry.words)):
        return Code(text, uses, meaning, "From the legend")
    stem = re.sub(r"(?<=[^\W\d])\d+$", "", text)  # as in RD2
    kind = _kind_of_shift(entry.words, texts) or _kind_of_shift(stem, texts)
    if not entry.times and not kind:
        if meaning := _no_shift(text):
            return Code(text, uses, meaning, "Its usual meaning")
        if meaning := _no_shift(stem) or _LIKELY_OTHERS.get(stem):
            return Code(text, uses, meaning, "A guess", is_guess=True)
    return _as_shift(text, uses, entry, kind, taken)


def suggest_codes(grid: WallGrid) -> list[Code]:
    """Shifts first, and the commonest first. Codes that differ only by case are one, as they are in every sheet."""
    written = Counter(text for person in grid.people for text in person.cells.values() if text)
    spellings, uses = dict[str, str](), Counter[str]()
    for text, times in written.most_common():
        uses[spellings.setdefault(text.casefold(), text)] += times
    if len(uses) > _MOST_CODES:
        raise UserError(f"its cells hold {len(uses):,} different texts, and at most {_MOST_CODES} can be codes")
    without_cells = (words_of(person) for person in grid.people if not any(person.cells.values()))
    legend, taken = read_legend([*grid.left_out, *without_cells], written), set(spellings)
    codes: dict[str, Code] = {}
    for text in sorted(uses, key=len):
        plain = codes.get(text.strip("*?!()+ ").casefold())
        if plain and text.casefold() not in legend:
            code = plain._replace(text=text, uses=uses[text], basis=f"A guess: the same as {plain.text}", is_guess=True)
        else:
            entry = legend.get(text.casefold()) or Entry(times=times_in(text))
            code = _suggest(text, uses[text], entry, spellings, taken)
        codes[text.casefold()] = code
    return sorted(codes.values(), key=lambda code: (code.shift is None, -code.uses))
