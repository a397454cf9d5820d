"""Setting a ward up from the roster on its wall. The pages carry the files, so nothing is stored until the end."""

import base64
import re
from collections.abc import Mapping
from datetime import datetime
from typing import Any, NamedTuple

from fastapi import APIRouter, Depends, HTTPException, Request, Response
from fastapi.responses import RedirectResponse
from pydantic import ValidationError
from starlette.datastructures import FormData, UploadFile

from wardrota_contracts import MAX_NURSES, explain
from wardrota_domain import N_, _, ngettext

from ..._runtime.clock import live_clock
from ..._runtime.errors import UserError
from ..._sheets.files.tables import MOST_BYTES
from ..._sheets.layout.wall import wall_grid
from ..._sheets.preview import Instructions
from ..._starting.codes import suggest_codes
from ..._starting.heading import MONTH, MOST_WEEKS
from ..._starting.on_paper import as_sent
from ..._starting.staff import suggest_staff
from ..._starting.staff_list import StaffList, read_staff_list
from ..shared.access import (
    MOST_UPLOAD_BYTES,
    Backend,
    Served,
    SignedForm,
    Visiting,
    Visitor,
    require_manager,
    text_fields,
)
from ..shared.pages import page
from ..shared.plain_words import in_plain_words
from ..shared.sending import NotTaken, Told, listed, send
from .calendar_names import calendar_names
from .entrance import ZONES, new_ward_id
from .starters import starter_presets
from .starting_form import MEANINGS, SHOWN, Reading, StartingForm, cover_field
from .starting_words import say_basis, say_meaning

_MOST_FIELDS = 12_000  # eight for each of 500 nurses, and the codes and the cover
_OPTIONS = "month", "date_order", "worksheet", "layout", "cells", "include_marked"
_ANSWERS = *_OPTIONS, "leave_out", "same_month", "next_month"
_MISTYPED = {
    "month": N_("its month must be one such as 2027-03"),
    "leave_out": N_("what to leave out must be rows or columns, such as 7, C"),
    "blocks": N_("the rows whose dates repeat must be numbers, such as 12, 24"),
}
_FLAG_OF_A_COMMAND = re.compile(r" \((in a command, )?--[a-z][^()]*\)")


async def _large_form(request: Request, visitor: Visiting) -> None:
    """This form has two files and more fields than others may. The request keeps it for `SignedForm` to check."""
    require_manager(visitor.grant)
    length = request.headers.get("content-length", "")
    if not length.isdecimal() or int(length) > MOST_UPLOAD_BYTES:
        raise HTTPException(413, _("The files are larger than 10 MB."))
    await request.form(max_files=2, max_fields=_MOST_FIELDS, max_part_size=MOST_UPLOAD_BYTES)


router = APIRouter(include_in_schema=False)


class _Files(NamedTuple):
    """The two uploads. The staff list may be empty."""

    grid: bytes
    staff_list: bytes


def _file(form: FormData, name: str) -> bytes:
    """The one that was just chosen, or else the one that the page carries."""
    upload = form.get(name)
    if isinstance(upload, UploadFile) and (content := upload.file.read()):
        return content
    try:
        return base64.b64decode(str(form.get(f"carried_{name}", "")))
    except ValueError:
        raise HTTPException(422, _("Choose the file again.")) from None


def _page(name: str, status: int, visitor: Visitor, files: _Files, **context: Any) -> Response:
    carried = {f"carried_{part}": base64.b64encode(content).decode() for part, content in files._asdict().items()}
    return page(name, status, visitor=visitor, carried=carried, answers=_ANSWERS, **context)


def _instructions(fields: Mapping[str, str]) -> Instructions:
    """Her answers about how the grid is laid out."""
    answers: dict[str, Any] = {name: fields[name] for name in _OPTIONS if fields.get(name)}
    answers["leave_out"] = listed(fields.get("leave_out", "").upper())
    answers["blocks"] = {
        row: repeat for repeat in ("same", "next") for row in listed(fields.get(f"{repeat}_month", ""))
    }
    try:
        return Instructions.model_validate(answers)
    except ValidationError as error:
        field = str(error.errors()[0]["loc"][0])
        raise UserError(_(_MISTYPED[field]) if field in _MISTYPED else in_plain_words(explain(error), {})) from None


def _read(files: _Files, staff_list: StaffList, fields: Mapping[str, str], now: datetime) -> Reading:
    if len(files.grid) + len(files.staff_list) > MOST_BYTES:
        raise UserError(_("together with the staff list, it is larger than 10 MB"))
    instructions = _instructions(fields)
    grid = wall_grid(files.grid, instructions, now.date())
    if max(len(grid.people), len(staff_list.terms)) > MAX_NURSES:
        raise UserError(_("a ward takes at most {most} nurses", most=MAX_NURSES))
    return Reading(files.grid, instructions, grid, suggest_codes(grid), suggest_staff(grid, staff_list), staff_list)


def _said_of(file: str, error: UserError) -> list[str]:
    return [f"{file}: {_FLAG_OF_A_COMMAND.sub('', line)}" for line in str(error).splitlines()]


def _suggestions(visitor: Visitor, files: _Files, form: StartingForm, faults: list[str], done: str = "") -> Response:
    periods = [(MONTH, _("A calendar month"))]
    periods += [(str(weeks), ngettext("{count} week", "{count} weeks", weeks)) for weeks in range(1, MOST_WEEKS + 1)]
    meanings = {one: say_meaning(one) for one in (*MEANINGS, *(code.meaning for code in form.reading.codes))}
    choices: dict[str, Any] = {"zones": ZONES, "presets": starter_presets(), "periods": periods, "meanings": meanings}
    choices |= {"usual_meanings": MEANINGS, "say_basis": say_basis} | calendar_names()
    shown = {"reading": form.reading, "was": form.fields, "needs": form.needs, "cover_field": cover_field}
    status = 422 if faults else 200
    return _page("starting", status, visitor, files, faults=faults, done=done, shown=SHOWN, **choices, **shown)


def _found(backend: Backend, visitor: Visitor, form: StartingForm, now: datetime) -> Response:
    """The settings, the staff and the roster are stored together, or not at all."""
    ward = new_ward_id(backend, visitor, form.fields)
    events = [Told(event.event_name, as_sent(event)) for event in form.events(ward, now)]
    send(backend, ward, visitor.source, events, {member.id: member.name for member in form.reading.staff})
    dates = form.reading.grid.dates
    if max(dates) < now.date():
        return RedirectResponse(f"/wards/{ward}?done=upload", 303)
    # Option 0 is the accepted roster, which stays in view when the comparison arrives.
    return RedirectResponse(f"/wards/{ward}/{max(min(dates), now.date())}?show=0&done=upload", 303)


@router.get("/start")
def start_again() -> Response:
    return RedirectResponse("/", 303)


@router.post("/start", dependencies=[Depends(_large_form)])
def start_from_grid(backend: Served, visitor: Visiting, posted: SignedForm) -> Response:
    files, sent, now = _Files(_file(posted, "grid"), _file(posted, "staff_list")), text_fields(posted), live_clock()
    try:
        staff_list = read_staff_list(files.staff_list, now)
    except UserError as error:
        faults = _said_of(_("The staff list"), error)
        return _page("starting_question", 422, visitor, _Files(files.grid, b""), faults=faults, sent=sent)
    try:
        reading = _read(files, staff_list, sent, now)
    except UserError as error:
        return _page("starting_question", 422, visitor, files, faults=_said_of(_("The roster"), error), sent=sent)
    if sent.get("step") != "found":
        form = StartingForm(reading, sent, suggests_again=True)
        return _suggestions(visitor, files, form, form.faults if sent.get("step") else [])
    form = StartingForm(reading, sent, suggests_again=False)
    if form.faults:
        return _suggestions(visitor, files, form, form.faults)
    if form.has_new_cover or sent.get("month") != sent.get(SHOWN + "month"):
        done = _("Your corrections have changed other suggestions. Look at them, and then set the ward up.")
        return _suggestions(visitor, files, StartingForm(reading, sent, suggests_again=True), [], done)
    try:
        return _found(backend, visitor, form, now)
    except NotTaken as error:
        return _suggestions(visitor, files, form, [str(error)])
    except UserError as error:
        return _suggestions(visitor, files, form, _said_of(_("The roster"), error))
