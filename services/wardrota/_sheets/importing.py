"""Turns a sheet into events, or into a list of all that is wrong with it."""

import hashlib
import re
from collections.abc import Callable
from contextlib import suppress
from datetime import date, timedelta
from functools import partial
from typing import Any, Literal, NamedTuple, TypeVar

from openpyxl.utils import get_column_letter
from pydantic import ValidationError

import wardrota_contracts as events
from wardrota_contracts import ID_PATTERN, StaffingData, explain_error

from .._runtime.errors import UserError
from . import cells
from .reading import Sheet, read_sheet

Kind = Literal["staff", "wishes", "absences", "worked"]
Value = TypeVar("Value")

COLUMNS: dict[Kind, tuple[list[str], list[str]]] = {
    "staff": (["nurse", "name", "grade", "contract"], ["prefers", "head", "teams", "valid_from"]),
    "wishes": (["nurse", "date", "shift", "strength"], []),
    "absences": (["nurse", "kind", "first_day", "last_day"], ["absence"]),
    "worked": (["nurse", "week", "shifts"], []),
}
"""The required columns, and the optional ones."""

_OTHER_NAMES = {"nurse_id": "nurse", "team": "teams", "from": "first_day", "to": "last_day", "until": "last_day"}
_SHIFTS = {"day": "days,d", "night": "nights,n", "early": "e", "late": "l", "any": "all"}
_ABSENCES = {"sickness": "sick", "annual": "leave,annual leave,holiday", "training": "study", "unavailable": "unpaid"}
_LETTERS = {"e": "early", "l": "late", "n": "night", "-": "off,o,0,away"}


class SheetErrors(UserError):
    def __init__(self, faults: list[str]) -> None:
        super().__init__("\n".join(faults))
        self.faults = faults


class Imported(NamedTuple):
    events: list[StaffingData]
    notes: list[str]
    rows: list[int]
    """The row that each event came from."""


def _column_name(title: str) -> str:
    name = re.sub(r"[\W_]+", "_", title.casefold()).strip("_")
    return _OTHER_NAMES.get(name, name)


class _Row:
    def __init__(self, number: int, values: list[str], names: list[str], order: cells.DateOrder | None) -> None:
        self.number, self._names, self._order = number, names, order
        self._values = dict(zip(names, values, strict=False))
        self.faults: list[str] = []
        if any(values[len(names) :]):
            self.faults.append(
                f"row {number}: has more cells than the header; a cell with a comma needs quotation marks"
            )

    def fault(self, column: str, cause: str) -> None:
        letter = f" ({get_column_letter(self._names.index(column) + 1)})" if column in self._names else ""
        self.faults.append(f"row {self.number}, column {column}{letter}: {cause}")

    def read(self, column: str, reader: Callable[[str], Value], required: bool = True) -> Value | None:
        text = self._values.get(column, "")
        try:
            if text:
                cells.check_computed(text)
                return reader(text)
            if required:
                self.fault(column, "is empty")
        except ValueError as error:
            shown = "".join(letter if letter.isprintable() else "?" for letter in text)
            cause = str(error) if re.match("is |must |could |was ", str(error)) else f"is not a date ({error})"
            self.fault(column, f'"{shown:.60}" {cause}')
        return None

    def word(self, column: str, meanings: dict[str, str], required: bool = True) -> str | None:
        return self.read(column, lambda text: cells.read_word(text, meanings), required)

    def date(self, column: str, required: bool = True) -> date | None:
        return self.read(column, lambda text: cells.read_date(text, self._order), required)

    def event(self, model: type[StaffingData], **data: Any) -> list[StaffingData]:
        try:
            return [model.model_validate(data)]
        except ValidationError as error:
            for fault in error.errors():
                column = next(
                    (str(part) for part in reversed(fault["loc"]) if part in self._names), str(fault["loc"][0])
                )
                if fault["input"] is not None:  # None stands for a cell that has its fault already
                    self.fault(column, explain_error(fault).partition(": ")[2])
            return []


def _nurse_id(text: str) -> str:
    if not re.fullmatch(ID_PATTERN, text):
        raise ValueError("must be an id of letters, digits and . _ @ - with no spaces")
    return text


def _staff(row: _Row, spellings: dict[str, str], **who: Any) -> list[StaffingData]:
    """`spellings` keeps each team's first, so that Red and red are one team."""
    teams = filter(None, map(str.strip, re.split("[,;|]", row.read("teams", str, required=False) or "")))
    prefers = row.word("prefers", {"days": "day,d", "nights": "night,n", "none": "-,no,either,any"}, required=False)
    return row.event(
        events.NurseUpdated,
        **who,
        name=row.read("name", str, required=False),
        grade=row.read("grade", cells.read_whole),
        contract=row.read("contract", cells.read_contract),
        prefers=None if prefers == "none" else prefers,
        head=bool(row.read("head", cells.read_yes, required=False)),
        teams=[spellings.setdefault(team.casefold(), team) for team in teams],
        valid_from=row.date("valid_from", required=False),
    )


def _wish(row: _Row, **who: Any) -> list[StaffingData]:
    wish = {
        "date": row.date("date"),
        "shift": row.word("shift", _SHIFTS),
        "strength": row.read("strength", cells.read_whole),
    }
    return row.event(events.WishesChanged, **who, wishes=[wish])


def _absence(row: _Row, **who: Any) -> list[StaffingData]:
    kind, first = row.word("kind", _ABSENCES), row.date("first_day")
    last = row.date("last_day", required=kind not in ("sickness", None))
    # The same nurse and first day give the same id, so that a corrected sheet replaces the absence.
    made_up = "sheet-" + hashlib.sha256(f"{who['nurse']}/{first}".encode()).hexdigest()[:16]
    data = who | {"absence": row.read("absence", str, required=False) or made_up, "first_day": first, "last_day": last}
    return (
        row.event(events.SicknessReported, **data)
        if kind == "sickness"
        else row.event(events.LeaveBooked, **data, kind=kind)
    )


def _worked(row: _Row, ward: str, nurse: str | None) -> list[StaffingData]:
    return row.event(
        events.WeekWorked, ward=ward, week=row.date("week"), shifts={nurse: row.read("shifts", cells.read_line)}
    )


def _identity(data: StaffingData) -> object:
    """Two rows with the same identity contradict each other."""
    match data:
        case events.NurseUpdated():
            return data.nurse, data.valid_from
        case events.WishesChanged():
            return data.nurse, data.wishes[0].date, data.wishes[0].shift
        case events.WeekWorked():
            return *data.shifts, data.week
    return getattr(data, "absence", None)


def _week_of_columns(header: list[str], order: cells.DateOrder | None) -> dict[date, int]:
    """Seven dates in a row can be read in only one order, so there is no need to ask."""
    for tried in (order, "dmy", "mdy"):
        days = {}
        for at, title in enumerate(header):
            with suppress(ValueError):
                days[cells.read_date(title, tried)] = at
        if len(days) == 7 and max(days) - min(days) == timedelta(days=6):
            return dict(sorted(days.items()))
    return {}


def _from_grid(sheet: Sheet, order: cells.DateOrder | None) -> tuple[Sheet, list[str]]:
    """A roster as it is exported, with a column for each date, in the form of the `worked` template; and its faults."""
    days, names = _week_of_columns(sheet.header, order), list(map(_column_name, sheet.header))
    if "nurse" not in names or not days:
        return sheet, []
    for day, at in days.items():
        names[at] = str(day)
    lines, faults = [], []
    for number, values in sheet.rows:
        row = _Row(number, values, names, order)
        nurse = row.read("nurse", _nurse_id)
        line = "".join(row.word(str(day), _LETTERS, required=False) or "-" for day in days)
        faults += row.faults
        lines += [(number, [nurse, str(min(days)), line])] if nurse else []
    return sheet._replace(header=COLUMNS["worked"][0], rows=lines), faults


def import_sheet(
    kind: Kind, content: bytes, ward: str, order: cells.DateOrder | None = None, encoding: str | None = None
) -> Imported:
    required, optional = COLUMNS[kind]
    sheet = read_sheet(content, lambda row: len(set(required) & set(map(_column_name, row))), encoding)
    sheet, grid_faults = _from_grid(sheet, order) if kind == "worked" else (sheet, [])
    names = [_column_name(title) for title in sheet.header]
    faults = [f"row {sheet.header_row}: the header has no column {name}" for name in required if name not in names]
    faults += [
        f"row {sheet.header_row}: the header has the column {name} twice"
        for name in required + optional
        if names.count(name) > 1
    ]
    if faults or not sheet.rows:
        raise SheetErrors(faults or grid_faults or ["the sheet has no rows below its header"])

    readers: dict[Kind, Callable[..., list[StaffingData]]] = {
        "staff": partial(_staff, spellings={}),
        "wishes": _wish,
        "absences": _absence,
        "worked": _worked,
    }
    first_of: dict[object, tuple[int, StaffingData]] = {}
    for number, values in sheet.rows:
        row = _Row(number, values, names, order)
        for data in readers[kind](row, ward=ward, nurse=row.read("nurse", _nurse_id)):
            earlier, same = first_of.setdefault(_identity(data), (number, data))
            if same != data:
                row.fault("nurse", f"contradicts row {earlier}")
        faults += row.faults
    if grid_faults or faults:
        raise SheetErrors(grid_faults + faults)
    ignored = [
        title for title, name in zip(sheet.header, names, strict=True) if title and name not in required + optional
    ]
    return Imported(
        [data for _, data in first_of.values()],
        sheet.notes + [f"Columns not used: {', '.join(ignored)}."] * bool(ignored),
        [number for number, _ in first_of.values()],
    )
