"""All the events that make a ward and give it its roster, checked before any is stored."""

from collections.abc import Sequence
from datetime import datetime

from wardrota_contracts import NurseUpdated, StaffingData, WardConfigured

from .._runtime.errors import UserError
from .._sheets.comparing.importing import review
from .._sheets.meaning.job import one_for_each_event
from .._sheets.preview import Import, Instructions
from .on_paper import on_paper


def founding_events(
    settings: WardConfigured,
    terms: Sequence[NurseUpdated],
    dated: Sequence[StaffingData],
    grid: bytes,
    instructions: Instructions,
    now: datetime,
) -> list[StaffingData]:
    """`dated` has the staff's first and last days and later terms. Raises `UserError` if the grid does not fit."""
    instructions = instructions.model_copy(update={"accept": True, "confirmed": True})
    asked = Import(kind="roster", content=grid, instructions=instructions)
    preview, changes = review(settings.ward, on_paper([settings, *terms], now), asked, now)
    if preview.faults:
        raise UserError("\n".join(preview.faults))
    return [settings, *dated, *terms, *(change.event for change in one_for_each_event(changes))]
