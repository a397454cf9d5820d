"""Sheets over HTTP: the API's route, and the board's preview."""

import base64
import binascii
from typing import Annotated, Any, get_args

from fastapi import APIRouter, Depends, HTTPException, Path, Request, Response
from fastapi.responses import RedirectResponse
from pydantic import ValidationError
from starlette.datastructures import FormData, UploadFile

from wardrota_contracts import ID_PATTERN, explain
from wardrota_domain import N_, _

from ..._sheets.comparing.applying import take_import
from ..._sheets.layout.headings import field_of
from ..._sheets.preview import Import, Part, Preview
from ..._store.wards import WardStore
from ..shared.access import (
    MOST_UPLOAD_BYTES,
    Backend,
    Caller,
    Served,
    Visitor,
    body_of,
    require_manager,
    text_fields,
    ward_settings,
)
from ..shared.pages import page

router = APIRouter(prefix="/api/v1")
_OPTIONS = "date_order", "month", "worksheet", "encoding", "full_time_hours", "layout", "cells"
_FAULTS = {
    "content": N_("Choose a file of at most 10 MB."),
    "month": N_("The month of a grid's first date must be one such as 2027-03."),
    "full_time_hours": N_("Full time must be between 1 and 100 hours a week."),
}


async def _body(request: Request, grant: Caller) -> bytes:
    require_manager(grant)
    return await body_of(request, MOST_UPLOAD_BYTES, "The file is larger than 10 MB.")


@router.post(
    "/wards/{ward}/imports",
    openapi_extra={
        "requestBody": {
            "required": True,
            "content": {"application/json": {"schema": {"$ref": "#/components/schemas/Import"}}},
        }
    },
)
def import_sheet(
    backend: Served,
    grant: Caller,
    ward: Annotated[str, Path(pattern=ID_PATTERN)],
    body: Annotated[bytes, Depends(_body)],
) -> Preview:
    """Compare a sheet with the ward and, with `apply`, take it whole or not at all. `is_applied` says which."""
    if not grant.covers(ward):
        raise HTTPException(403, "This token is not for that ward.")
    try:
        asked = Import.model_validate_json(body)
    except ValidationError as error:
        raise HTTPException(422, explain(error)) from None
    return take_import(backend.database, backend.intake, ward, asked, grant.source or "import")


def import_components() -> dict[str, Any]:
    schema = Import.model_json_schema(ref_template="#/components/schemas/{model}")
    return {**schema.pop("$defs"), "Import": schema}


def _pasted_staff(text: str) -> bytes:
    """Rows with no headings are taken to be name, role and hours, as the form says."""
    first = text.strip().splitlines()[0]
    separator = next((one for one in "\t;" if one in first), ",")
    has_headings = any(
        field_of("staff", cell.strip(), {}) for line in text.splitlines()[:5] for cell in line.split(separator)
    )
    ranked = "grade" if first.split(separator)[1:2] and first.split(separator)[1].strip().isdigit() else "roles"
    return (f"name{separator}{ranked}{separator}hours\n" * (not has_headings) + text).encode()


def _asked(form: FormData) -> Import:
    """The preview's form carries the file, so that nothing of it is stored until it is applied."""
    fields, upload = text_fields(form), form.get("sheet")
    content = upload.file.read() if isinstance(upload, UploadFile) else base64.b64decode(fields["content"])
    content = _pasted_staff(str(form["pasted"])) if fields["pasted"] else content
    instructions: dict[str, Any] = {name: fields[name] for name in _OPTIONS if fields[name]}
    instructions |= {name: bool(fields[name]) for name in ("include_marked", "accept", "confirmed")}
    instructions |= {name: form.getlist(name) for name in ("leave_out", "read")}
    blocks = ((name.removeprefix("block/"), one) for name, one in fields.items() if name.startswith("block/"))
    instructions["blocks"] = {row: answer for row, answer in blocks if answer}
    for part in get_args(Part):
        answers = ((name.removeprefix(f"{part}/"), one) for name, one in fields.items() if name.startswith(f"{part}/"))
        instructions[part] = {text: answer.removeprefix("-forget-") for text, answer in answers if answer}
    return Import.model_validate(
        {
            "kind": fields["kind"],
            "content": content,
            "instructions": instructions | {"withdraw": form.getlist("withdraw")},
        }
        | {"apply": bool(fields["apply"]), "digest": fields["digest"]}
    )


def _unreadable(error: ValidationError | binascii.Error) -> str:
    """Names the control at fault as the form labels it."""
    if not isinstance(error, ValidationError):
        return _("Choose a file.")
    for field in error.errors()[0]["loc"]:
        if field in _FAULTS:
            return _(_FAULTS[str(field)])
    return _("The form could not be read. Go back, and choose the file again.")


def preview_page(backend: Backend, visitor: Visitor, ward: str, form: FormData, here: str) -> Response:
    """Once the sheet is applied, it leads back to `here`."""
    with backend.database.reading() as connection:
        ward_settings(WardStore(connection, ward), visitor.grant)
    try:
        asked = _asked(form)
    except (ValidationError, binascii.Error) as error:
        raise HTTPException(422, _unreadable(error)) from None
    preview = take_import(backend.database, backend.intake, ward, asked, visitor.source)
    if preview.is_applied:
        return RedirectResponse(f"{here}?done=upload", 303)
    shown = {"preview": preview, "asked": asked, "content": base64.b64encode(asked.content).decode()}
    return page("preview", 422 if preview.faults else 200, visitor=visitor, here=here, faults=preview.faults, **shown)
