"""A sheet's rows, read field by field. What cannot be read becomes a fault that names its row and column."""

from collections.abc import Callable, Iterator, Mapping
from datetime import date
from typing import Any, Literal, TypeVar

from openpyxl.utils import get_column_letter
from pydantic import ValidationError

from wardrota_contracts import FIRST_YEAR, LAST_YEAR, StaffingData, explain_error
from wardrota_domain import _

from ..files.reading import Sheet
from ..files.tables import Row
from ..findings import Unreadable, quoted
from ..layout.dates import is_endless, may_be_turned, order_of, read_date, say_date, taken_apart
from ..layout.people_lines import WHO as WHO
from ..preview import IGNORE
from ..words import STATUSES, YES_OR_NO, Vocabulary, fold, is_total, telling_word
from . import cells
from .job import Job, code_key

Value = TypeVar("Value")
Data = TypeVar("Data", bound=StaffingData)
_DATES = "date", "first_day", "last_day", "back_on", "week", "valid_from", "supernumerary_until"
_NEVER_CODED = *WHO, *_DATES, "absence", "duty", "start", "end", "note"


class Lines:
    def __init__(self, job: Job, sheet: Sheet, columns: dict[str, int]) -> None:
        self.job, self.sheet, self.columns = job, sheet, columns
        self.marked: list[Line] = []
        """The hidden rows that were left out."""
        rows = [row for row in sheet.rows if job.instructions.include_marked or not (row.is_hidden or row.struck)]
        dated = [(row.number, row.cell(columns[field])) for row in rows for field in _DATES if field in columns]
        self.order = job.instructions.date_order or order_of(dated, job.findings)
        if sheet.table.is_workbook and may_be_turned({text for _, text in dated if text}):
            job.findings.doubt(
                _("some dates are text and others are not; Excel may have swapped day and month in those")
            )

    def note_formats(self) -> None:
        findings, rows = self.job.findings, self.sheet.rows
        if commented := self.sheet.table.commented:
            places = ", ".join(commented[:30]) + (_(" and more") if len(commented) > 30 else "")
            findings.note(_("The comments on {cells} are not read.", cells=places))
        if len({row.colours for row in rows}) > 1:
            usual = max({row.colours for row in rows[:100]}, key=[row.colours for row in rows[:100]].count)
            for row in rows:
                if row.colours != usual:
                    findings.note(_("coloured unlike the others; colours are not read"), row.number)

    def is_left_out(self, line: "Line", struck_counts_in: set[int]) -> bool:
        row = line.row
        if self.job.instructions.include_marked or not (row.is_hidden or row.struck & struck_counts_in):
            return False
        how = _("hidden") if row.is_hidden else _("struck out")
        self.job.findings.note(
            _("{marked}, so not read (--include-marked reads it)", marked=how), row.number, line.whom
        )
        self.marked += [line] * row.is_hidden
        return True

    def _repeats_header(self, row: Row) -> bool:
        return all(fold(row.cell(at)) == fold(self.sheet.header.cell(at)) for at in self.columns.values())

    def __iter__(self) -> Iterator["Line"]:
        header, findings = self.sheet.header, self.job.findings
        used = {at for field, at in self.columns.items() if field != "note"}
        self.note_formats()
        for row in self.sheet.rows:
            line, filled = Line(self, row), [cell for cell in row.cells if cell]
            if self._repeats_header(row) or self.is_left_out(line, used):
                continue
            if (len(filled) > 2 and len(set(filled)) == 1 and not filled[0].isdigit()) or line.is_total:
                findings.note(_("taken as a heading or a total, and not read"), row.number, filled[0])
            elif any(row.cells[len(header.cells) :]):
                findings.fault(
                    _("has more cells than the header; a cell with a comma needs quotation marks"), row.number
                )
            elif IGNORE in (line.meant("kind"), line.meant("status"), line.meant("shift")):
                findings.note(_("has a code that is to be ignored, and was not read"), row.number)
            else:
                yield line


class Line:
    def __init__(self, lines: Lines, row: Row) -> None:
        self.lines, self.job, self.row, self.number = lines, lines.job, row, row.number
        self.is_faulty = False
        self.continued: list[tuple[int, set[date]]] = []
        """Later rows about the same nurse, each with the dates that it adds."""

    def has(self, field: str) -> bool:
        return field in self.lines.columns

    def written(self, field: str) -> str:
        return self.row.cell(self.lines.columns[field]) if field in self.lines.columns else ""

    @property
    def whom(self) -> str:
        return " ".join(filter(None, map(self.written, WHO)))

    @property
    def is_total(self) -> bool:
        return is_total(self.whom or self.row.cell(0)) and not any(
            map(self.written, (*_DATES, "grade", "roles", "band"))
        )

    def meant(self, field: str, text: str | None = None) -> str:
        """The cell, or what the ward means by it."""
        text, codes = self.written(field) if text is None else text, self.job.mapped["codes"]
        if codes and text and field not in _NEVER_CODED:
            for key in (code_key(f"{field}:{text}"), code_key(text)):
                if key in codes:
                    self.job.findings.ask("codes", key, {codes[key]: codes[key]}, codes[key], is_urgent=False)
                    return codes[key]
        return text

    def fault(self, field: str, cause: str, at: int | None = None) -> None:
        at = self.lines.columns.get(field) if at is None else at
        column = field if at is None else f"{field} ({get_column_letter(at + 1)})"
        self.job.findings.fault(_(", column {column}: {cause}", column=column, cause=cause), self.number)
        self.is_faulty = True

    def read(self, field: str, reader: Callable[[str], Value], required: bool = False) -> Value | None:
        text = self.meant(field) if field in self.lines.columns else ""
        try:
            if text and text != IGNORE:
                cells.check_computed(text)
                return reader(text)
            if required:
                self.fault(field, _("is empty"))
        except ValueError as error:
            cause = str(error) if isinstance(error, Unreadable) else _("is not a date ({cause})", cause=error)
            self.fault(field, f"{quoted(text)} {cause}")
        return None

    def unknown(self, field: str, text: str, choices: Mapping[str, str], near: str | None = None) -> ValueError:
        self.job.findings.ask("codes", f"{field}:{text}", {**choices, IGNORE: IGNORE})
        meaning = near if near and text.isalpha() else "MEANING"  # a word more, such as "not", may reverse it
        advice = _('say what it means with --code "{text}={meaning}"', text=text[:60], meaning=meaning)
        return Unreadable(_("must be one of {choices}; {advice}", choices=", ".join(choices), advice=advice))

    def word(self, field: str, vocabulary: Vocabulary, required: bool = False) -> str | None:
        if not required and not self.has(field):
            return None

        def read_word(text: str) -> str:
            if meaning := vocabulary.get(text):
                return meaning
            raise self.unknown(
                field, self.written(field), {one: one for one in vocabulary.meanings}, vocabulary.near(text)
            )

        return self.read(field, read_word, required)

    def status(self) -> str:
        """Approved, pending or cancelled. In a sheet that has statuses, a row with none is pending."""
        status, approved = self.word("status", STATUSES), self.meant("approved")
        if self.meant("cancelled") and YES_OR_NO.get(self.meant("cancelled")) != "no":
            return "cancelled"
        if self.has("approved") and not status:
            return STATUSES.get(approved) or ("approved" if self.word("approved", YES_OR_NO) == "yes" else "pending")
        return status or ("pending" if self.has("status") else "approved")

    def check_note(self, about: Literal["status", "absences", "wishes"]) -> None:
        if self.has("note") and (word := telling_word(self.written("note"), about)):
            self.job.findings.doubt(_('its note says "{word}…", and notes are not read', word=word), self.number)

    def _read_date(self, text: str) -> date:
        day = read_date(text, self.lines.order, self.lines.sheet.table.epoch)
        if not FIRST_YEAR <= day.year <= LAST_YEAR:
            raise Unreadable(_("must lie in the years {first} to {last}", first=FIRST_YEAR, last=LAST_YEAR))
        return day

    def date(self, field: str, required: bool = False) -> date | None:
        if not required and (not self.has(field) or (field == "last_day" and is_endless(self.written(field)))):
            return None
        day = self.read(field, self._read_date, required)
        if day and taken_apart(text := self.written(field)).weekday not in (None, day.weekday()):
            self.job.findings.doubt(
                _("{text} is {day}, which is another weekday", text=quoted(text), day=say_date(day)), self.number
            )
        return day

    def event(self, model: type[Data], **data: Any) -> Data | None:
        try:
            return model.model_validate({"ward": self.job.ward, **data})
        except ValidationError as error:
            for fault in error.errors():
                field = next(
                    (str(part) for part in reversed(fault["loc"]) if self.has(str(part))), str(fault["loc"][0])
                )
                if (
                    fault["input"] is not None or not self.is_faulty
                ):  # None stands for a cell that has its fault already
                    self.fault(field, explain_error(fault).partition(": ")[2])
            return None
