"""Sheets for the tests, read alone or against a made-up ward."""

import io
from datetime import UTC, datetime, timedelta

import openpyxl

from wardrota._intake.intake import Intake
from wardrota._runtime.errors import UserError
from wardrota._sheets.comparing.applying import _apply, review_in
from wardrota._sheets.comparing.importing import review
from wardrota._sheets.meaning.on_record import OnRecord
from wardrota._sheets.preview import Import, Instructions

NOW = datetime(2026, 12, 31, 9, tzinfo=UTC)
NAMES = {"001": "Example Alder", "002": "Example Birch", "003": "Zoë Müller"}


def asked(kind, content, **instructions):
    content = content.encode() if isinstance(content, str) else content
    return Import(kind=kind, content=content, instructions=Instructions(**instructions), with_events=True)


def alone(kind, content, **instructions):
    return review("w", OnRecord(), asked(kind, content, **instructions), NOW).preview


def data_of(preview):
    if not preview.is_readable:
        raise UserError("\n".join(preview.faults or preview.doubts))
    return [{name: value for name, value in one.data.items() if name != "ward"} for one in preview.events]


def imported(kind, content, **instructions):
    return data_of(alone(kind, content, **instructions))


def compared(ward, kind, content, **instructions):
    return review_in(ward.database, "w", asked(kind, content, **instructions), ward.now).preview


def applied(ward, kind, content, **instructions):
    ward.now += timedelta(seconds=1)
    reviewed = review_in(ward.database, "w", asked(kind, content, **instructions), ward.now)
    assert reviewed.preview.is_readable, reviewed.preview
    _apply(Intake(ward.database, lambda: ward.now), reviewed, "import", ward.now)
    ward.now += timedelta(seconds=1)
    ward.feed()
    return reviewed.preview


def staffed(ward):
    ward.configure()
    for nurse, name in NAMES.items():
        ward.nurse(nurse, name=name)
    return ward


def workbook(rows, formats=(), change=lambda sheet: None):
    book, content = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["A cover page"])
    sheet = book.create_sheet("Data")
    for row in rows:
        sheet.append(row)
    for cell, form in dict(formats).items():
        sheet[cell].number_format = form
    change(sheet)
    book.save(content)
    return content.getvalue()
