"""The cells that a manager has changed in her browser, and what they would break."""

from datetime import date, datetime
from typing import Any

from pydantic import BaseModel, Field, ValidationError

from wardrota_contracts import Date, explain, is_text
from wardrota_domain import (
    Edit,
    Editor,
    Period,
    Setup,
    Shown,
    Ward,
    say,
    say_excess,
    say_strain,
    say_to_manager,
    say_who,
)

from .._store.wards import WardStore, find_proposal
from .sending import NotTaken, Told
from .tallies import Sums, cover_rows, tally


class DraftCell(BaseModel):
    nurse: str
    date: Date
    code: str | None
    extra: bool = False


class Draft(BaseModel):
    cells: list[DraftCell] = Field(max_length=2_000)
    shown: dict[Date, tuple[str, int]] = {}
    """By the start of each period that shows an option: its proposal and number."""

    def edits_by_period(self, setup: Setup) -> dict[date, list[Edit]]:
        edits: dict[date, list[Edit]] = {}
        for cell in sorted(self.cells, key=lambda cell: cell.date):
            period = setup.calendar.holding(cell.date)
            if cell.code not in (None, *period.shifts):
                raise NotTaken(f"the ward has no shift {cell.code}.")
            edits.setdefault(period.start, []).append(Edit(cell.nurse, cell.date, cell.code, cell.extra))
        return edits

    @staticmethod
    def _cell(setup: Setup, edit: Edit) -> dict[str, Any]:
        word = setup.calendar.holding(edit.date).word_for(edit.cell)
        return {"nurse": edit.nurse, "date": edit.date, "shift": word, "extra": edit.extra}

    def as_edits(self, setup: Setup, by: str) -> list[Told]:
        events = []
        for start, edits in self.edits_by_period(setup).items():
            proposal, option = self.shown.get(start, (None, 1))
            cells = [self._cell(setup, edit) for edit in edits]
            events.append(Told("roster.edited", {"cells": cells, "proposal": proposal, "option": option, "by": by}))
        return events

    def as_pins(self, setup: Setup) -> list[Told]:
        by_period = self.edits_by_period(setup).values()
        return [Told("shift.pinned", self._cell(setup, edit)) for edits in by_period for edit in edits]


def draft_of(text: str) -> Draft:
    try:
        return Draft.model_validate_json(text)
    except ValidationError as error:
        raise NotTaken(f"{explain(error)}.") from None


def _shown(store: WardStore, draft: Draft, period: Period) -> Shown | None:
    if period.start not in draft.shown:
        return None
    name, option = draft.shown[period.start]
    found = find_proposal(store.connection, name) if is_text(name) else None
    is_its = found and (found.data.ward, found.data.first_day) == (store.ward, period.start)
    if not found or not is_its or not found.proposed.is_for(period) or not 0 < option <= len(found.data.options):
        raise NotTaken("that option no longer exists.")
    return Shown(found.proposed, found.data.options[option - 1])


def _as_if_published(ward: Ward, period: Period, editor: Editor, edits: list[Edit]) -> None:
    """Weeks are published in order, so each is judged after the one before it."""
    record, roster = ward.record(period), editor.applied(edits)
    if record.accepted:
        change: dict[str, Any] = {"accepted": record.accepted.model_copy(update={"shifts": roster})}
    else:
        change = {"latest": record.latest and record.latest.model_copy(update={"first_option": roster})}
    ward.records[period.start] = record.model_copy(update=change)


def check(store: WardStore, setup: Setup, periods: list[Period], draft: Draft, now: datetime) -> dict[str, Any]:
    by_period, nurses = draft.edits_by_period(setup), {cell.nurse for cell in draft.cells}
    ward = store.load(setup, *periods)
    names, sums, covers = ward.names(periods[0]), {nurse: Sums() for nurse in nurses}, {}
    faults, gaps, warnings = list[dict[str, object]](), list[str](), list[str]()
    for period in periods:
        shown, edits = _shown(store, draft, period), by_period.get(period.start, [])
        if not shown and not ward.record(period).accepted:
            continue
        editor = Editor(ward, period, now, nurses, shown)
        roster = editor.applied(edits)
        for fault in editor.faults(edits):
            faults.append({"nurse": fault.nurse, "date": fault.day, "words": say_to_manager(fault, names)})
        for gap in editor.gaps_opened(edits):
            gaps.append(f"{say(gap.date)}, {period.name_of(period.code_of(gap.shift))}: {say_who(gap)} missing")
        warnings += [f"A strain for {say_strain(strain, names)}" for strain in editor.strains(edits)]
        warnings += [say_excess(excess) for excess in editor.excesses(edits) if not excess.is_hard]
        for nurse in nurses.intersection(editor.planning.nurses):
            extra = {edit.date for edit in edits if edit.nurse == nurse and edit.extra}
            sums[nurse].add(editor.planning, nurse, roster.get(nurse, period.off_row), extra)
        covers[period.start] = editor.cover.lines(roster)
        _as_if_published(ward, period, editor, edits)
    return {
        "faults": faults,
        "gaps": gaps,
        "warnings": warnings,
        "tallies": {nurse: tally(one) for nurse, one in sums.items()},
        "cover": cover_rows(periods, covers),
    }
