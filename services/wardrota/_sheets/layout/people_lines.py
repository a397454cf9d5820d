"""Which column of a block has the names, and which of its lines are about somebody."""

import re
from collections.abc import Collection, Sequence

from ..files.tables import Row
from ..words import ABSENCES, OFF, SHIFTS, is_total
from .grid_dates import names_month
from .headings import field_of
from .views import Context

WHO = "nurse", "name", "surname", "first_name"
_COUNT = re.compile(r"-?[\d.,/:]*\d ?%?|\d[.,]\d+E[+-]\d+")
_LONGEST_CODE = 14


def is_count(text: str) -> bool:
    return _COUNT.fullmatch(text) is not None


def is_everyday_code(text: str) -> bool:
    return bool(SHIFTS.get(text) or OFF.get(text) or ABSENCES.get(text))


def field_in(title: str, context: Context) -> str | None:
    return field_of("worked", title, context.mapped) if title else None


def headed_names(header: Row, columns: Sequence[int], context: Context) -> dict[str, int]:
    """The columns whose headings say that they hold names or ids."""
    fields = ((field_in(header.cell(at), context), at) for at in reversed(columns))
    return {field: at for field, at in fields if field in WHO}


def likeliest_names(header: Row, lines: list[Row], columns: Sequence[int], context: Context) -> tuple[int | None, bool]:
    """The column that is most like names, and whether it is much like them."""
    scores = {}
    for at in columns:
        texts = [text for line in lines if (text := line.cell(at))]
        words = {text for text in texts if any(map(str.isalpha, text)) and not is_count(text)}
        is_numbering = texts == [str(number + 1) for number in range(len(texts))]
        known = 0 if is_numbering else sum(map(context.is_nurse, set(texts)))
        is_other = bool(field_of("staff", header.cell(at), context.mapped)) or is_total(header.cell(at))
        if texts:
            scores[at] = known, not is_other, len(words), sum(" " in word for word in words), -at
    if not scores:
        return None, False
    best = max(scores, key=scores.__getitem__)
    known, is_free, distinct, *_ = scores[best]
    return best, bool(known) or (is_free and 2 * distinct > len(lines))


def is_remark(text: str) -> bool:
    """A title or a legend, and no code."""
    if is_everyday_code(text):
        return False
    return "=" in text or len(text) > _LONGEST_CODE or (len(text) > 4 and names_month(text))


def is_person(line: Row, names: dict[str, int], dated: Collection[int], codes: set[str], context: Context) -> bool:
    """False for a total, a heading or a legend. `codes` are those of the whole block."""
    written = {field: line.cell(at) for field, at in names.items() if line.cell(at)}
    whom, nurse = " ".join(written.values()), written.get("nurse", "")
    if any(context.is_nurse(text) for text in (whom, nurse, written.get("name", "")) if text):
        return True
    texts = {line.cell(at) for at in dated}
    has_gaps = "" in texts
    texts -= {""}
    is_legend = whom in codes and not is_count(whom) and texts != {whom} and sum(map(bool, line.cells)) <= 6
    if is_legend or (texts and field_in(whom, context) == "note"):
        return False
    if nurse and " " not in nurse and (whom != nurse or not is_total(nurse)):
        return True
    if not texts or texts == {line.cell(0)}:
        return False
    if is_total(whom) and not all(text.isalpha() and len(text) <= 4 for text in texts):
        return False
    if all(map(is_count, texts)):  # with gaps, and with no staff to tell by, they may be a ward's codes
        return bool(whom) and has_gaps and not context.has_staff
    is_sparse = sum(bool(line.cell(at)) for at in dated) <= len(texts) or not whom
    return not (is_sparse and (all(map(is_remark, texts)) or any("=" in text for text in texts)))
