"""Saves the edits of an option as the period's draft, and keeps those that another tab has saved meanwhile."""

from collections.abc import Iterable
from datetime import date
from typing import Any, NamedTuple

from fastapi import APIRouter, HTTPException

from wardrota_contracts import Date
from wardrota_domain import _

from ..._store.wards import WardStore
from ..shared.access import Served, SignedForm, Visiting, managed, text_fields
from ..shared.sending import NotTaken, send
from .editing import ChangedCell, Edited, edited_from, say_clash

router = APIRouter(include_in_schema=False)


class Content(NamedTuple):
    """What an edit puts into a cell."""

    code: str | None
    extra: bool


Contents = dict[tuple[str, date], Content]
"""By nurse and date."""


def _contents(cells: Iterable[ChangedCell]) -> Contents:
    return {(cell.nurse, cell.date): Content(cell.code or None, cell.extra) for cell in cells}


def _saved(store: WardStore, start: date) -> Contents:
    draft = store.record(start).draft
    return {(one.nurse, one.date): Content(one.cell, one.extra) for one in draft.cells} if draft else {}


def _merged(edited: Edited, saved: Contents, names: dict[str, str]) -> tuple[list[ChangedCell], list[str]]:
    """The cells to save, and the clashes in words. Where both have changed a cell, the saved edit stays."""
    if edited.base is None:
        return edited.cells, []
    base, mine = _contents(edited.base), _contents(edited.cells)
    cells, clashes = [], []
    for place in sorted({*base, *mine, *saved}):
        nurse, day = place
        hers, theirs = mine.get(place), saved.get(place)
        if theirs == base.get(place):
            kept = hers
        elif hers == base.get(place):
            kept = theirs
        else:
            kept = theirs or hers
            if hers and theirs and hers.code != theirs.code:
                clash = say_clash(names.get(nurse, nurse), day, theirs.code, hers.code)
                clashes.append(clash + " " + _("Theirs is kept. To use yours, enter it again."))
        if kept:
            cells.append(ChangedCell(nurse=nurse, date=day, code=kept.code, extra=kept.extra))
    return cells, clashes


@router.post("/wards/{ward}/{day}/draft")
def save_draft(backend: Served, visitor: Visiting, ward: str, day: Date, form: SignedForm) -> dict[str, Any]:
    with backend.database.reading() as connection:
        store = WardStore(connection, ward)
        setup, names = managed(store, visitor), store.names()
        start = setup.calendar.holding(day).start
        saved = _saved(store, start)
    try:
        edited = edited_from(text_fields(form)["draft"])
        cells, clashes = _merged(edited, saved, names)
        told = edited.model_copy(update={"cells": cells}).as_draft(setup, start, visitor.grant.name)
        send(backend, ward, visitor.source, [told], names)
    except NotTaken as error:
        raise HTTPException(422, _("The draft is not saved: {reason}", reason=error)) from None
    with backend.database.reading() as connection:
        draft = WardStore(connection, ward).record(start).draft
    return {
        "id": draft and draft.stamp.time.isoformat(),
        "is_merged": _contents(cells) != _contents(edited.cells),
        "clashes": clashes,
    }
