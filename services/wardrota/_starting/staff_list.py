"""The staff list that may come with a grid, read as any staff sheet is."""

from datetime import date, datetime
from typing import NamedTuple

from wardrota_contracts import NurseUpdated, StaffingData, WardConfigured

from .._runtime.errors import UserError
from .._sheets.comparing.importing import review
from .._sheets.meaning.job import Job
from .._sheets.meaning.people import People
from .._sheets.preview import Import, Instructions
from .on_paper import on_paper

UNNAMED = "new"
"""The ward's id until it has its own."""
_ANY_WARD = WardConfigured.model_validate(
    {"ward": UNNAMED, "timezone": "UTC", "shifts": [{"code": "D", "start": "08:00", "end": "16:00"}], "cover": []}
)


class StaffList(NamedTuple):
    """What a staff sheet says, by each nurse's id."""

    terms: dict[str, NurseUpdated]
    """Those of today."""
    dated: dict[str, list[StaffingData]]
    """Her first and last days, and her later terms."""
    people: People
    doubts: list[str]


def read_staff_list(content: bytes, now: datetime) -> StaffList:
    """With no content, the list is empty."""
    events: list[StaffingData] = []
    doubts: list[str] = []
    if content:
        asked = Import(kind="staff", content=content, instructions=Instructions(confirmed=True))
        preview, changes = review(UNNAMED, on_paper([_ANY_WARD], now), asked, now)
        if preview.faults:
            raise UserError("\n".join(preview.faults))
        events, doubts = [change.event for change in changes], preview.doubts
    terms, dated = dict[str, NurseUpdated](), dict[str, list[StaffingData]]()
    for event in events:  # terms come in the order of their dates
        nurse = getattr(event, "nurse", "")
        if isinstance(event, NurseUpdated) and (nurse not in terms or (event.valid_from or date.min) <= now.date()):
            terms[nurse] = event
        else:
            dated.setdefault(nurse, []).append(event)
    job = Job(UNNAMED, on_paper([_ANY_WARD, *terms.values()], now), Instructions(), now.date())
    return StaffList(terms, dated, People(job), doubts)
