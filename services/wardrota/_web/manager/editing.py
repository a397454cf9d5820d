"""The cells that a manager has changed in her browser, and what they would break."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Any

from pydantic import BaseModel, Field, ValidationError

from wardrota_contracts import Date, is_text
from wardrota_domain import (
    Change,
    Edit,
    Editor,
    Fault,
    Period,
    Setup,
    Shown,
    Ward,
    _,
    ngettext,
    say,
    say_excess,
    say_strain,
    say_to_manager,
    say_who,
)

from ..._store.wards import WardStore, find_proposal
from ..shared.sending import NotTaken, Told
from ..shared.tallies import Sums, cover_rows, tally


class ChangedCell(BaseModel):
    nurse: str
    date: Date
    code: str | None
    extra: bool = False
    was: str | None = None
    """The code that the grid showed when she changed it, or "" for a day off."""


class Edited(BaseModel):
    cells: list[ChangedCell] = Field(max_length=2_000)
    shown: dict[Date, tuple[str, int]] = {}
    """By the start of each period that shows an option: its proposal and number."""
    base: list[ChangedCell] | None = Field(None, max_length=2_000)
    """The saved draft's cells as this tab last knew them."""

    def edits_by_period(self, setup: Setup) -> dict[date, list[Edit]]:
        edits: dict[date, list[Edit]] = {}
        for cell in sorted(self.cells, key=lambda cell: cell.date):
            period = setup.calendar.holding(cell.date)
            if cell.code not in (None, *period.shifts):
                raise NotTaken(_("the ward has no shift {code}.", code=cell.code))
            edits.setdefault(period.start, []).append(Edit(cell.nurse, cell.date, cell.code, cell.extra))
        return edits

    @staticmethod
    def _cell(setup: Setup, edit: Edit) -> dict[str, Any]:
        word = setup.calendar.holding(edit.date).word_for(edit.cell)
        return {"nurse": edit.nurse, "date": edit.date, "shift": word, "extra": edit.extra}

    def _cells(self, setup: Setup, edits: list[Edit]) -> list[dict[str, Any]]:
        seen = {(one.nurse, one.date): one.was for one in self.cells if one.was is not None}
        cells = []
        for edit in edits:
            period, was = setup.calendar.holding(edit.date), seen.get((edit.nurse, edit.date))
            is_known = was is not None and period.start not in self.shown and (not was or was in period.known_shifts)
            cells.append(self._cell(setup, edit) | {"was": period.word_for(was or None) if is_known else None})
        return cells

    def as_edits(self, setup: Setup, by: str) -> list[Told]:
        """One event for each option, and then one for all the accepted periods, which are judged together."""
        events, of_accepted = [], []
        for start, edits in self.edits_by_period(setup).items():
            if start in self.shown:
                proposal, option = self.shown[start]
                told = {"cells": self._cells(setup, edits), "proposal": proposal, "option": option, "by": by}
                events.append(Told("roster.edited", told))
            else:
                of_accepted += self._cells(setup, edits)
        return [*events, Told("roster.edited", {"cells": of_accepted, "by": by})] if of_accepted else events

    def as_draft(self, setup: Setup, start: date, by: str) -> Told:
        if start not in self.shown:
            raise NotTaken(_("only an option can be a draft."))
        (proposal, option), edits = self.shown[start], self.edits_by_period(setup).get(start, [])
        return Told(
            "draft.saved", {"proposal": proposal, "option": option, "cells": self._cells(setup, edits), "by": by}
        )

    def as_pins(self, setup: Setup) -> list[Told]:
        by_period = self.edits_by_period(setup).values()
        return [Told("shift.pinned", self._cell(setup, edit)) for edits in by_period for edit in edits]


def edited_from(text: str) -> Edited:
    try:
        return Edited.model_validate_json(text)
    except ValidationError:
        raise NotTaken(_("the changed cells could not be read. Reload the page and try again.")) from None


def _shown(store: WardStore, edited: Edited, period: Period) -> Shown | None:
    if period.start not in edited.shown:
        return None
    name, option = edited.shown[period.start]
    found = find_proposal(store.connection, name) if is_text(name) else None
    is_its = found and (found.data.ward, found.data.first_day) == (store.ward, period.start)
    if not found or not is_its or not found.proposed.is_for(period) or not 0 < option <= len(found.data.options):
        raise NotTaken(_("that option no longer exists."))
    return Shown(found.proposed, found.data.options[option - 1])


def _as_if_published(ward: Ward, period: Period, editor: Editor, edits: list[Edit]) -> None:
    """Weeks are published in order, so each is judged after the one before it."""
    record, roster = ward.record(period), editor.applied(edits)
    if record.accepted:
        change: dict[str, Any] = {"accepted": record.accepted.model_copy(update={"shifts": roster})}
    else:
        change = {"latest": record.latest and record.latest.model_copy(update={"first_option": roster})}
    ward.records[period.start] = record.model_copy(update=change)


def _fault(fault: Fault, names: dict[str, str]) -> dict[str, object]:
    return {"nurse": fault.nurse, "date": fault.day, "words": say_to_manager(fault, names)}


def say_clash(name: str, day: date, theirs: str | None, mine: str | None) -> str:
    return _(
        "{name}, {day}: somebody has changed this cell meanwhile. Theirs is {theirs}, and yours is {mine}.",
        name=name,
        day=say(day),
        theirs=theirs or _("off"),
        mine=mine or _("off"),
    )


def _clashes(edited: Edited, period: Period, editor: Editor, names: dict[str, str]) -> Iterator[dict[str, object]]:
    """The edited cells of an accepted roster that no longer hold what she saw there."""
    for one in edited.cells:
        if one.date not in period.dates or one.was is None:
            continue
        theirs = editor.cell(one.nurse, one.date)
        if theirs != (one.was or None):
            words = say_clash(names.get(one.nurse, one.nurse), one.date, theirs, one.code)
            yield {"nurse": one.nurse, "date": one.date, "words": words, "theirs": theirs or ""}


def _heading(count: int, faults: list[dict[str, object]], gaps: list[str], warnings: list[str]) -> str:
    if any("theirs" in fault for fault in faults):
        outcome = _("Choose which is to stay:")
    elif faults:
        outcome = _("This breaks a rule:")
    elif gaps:
        outcome = _("No rule is broken, but cover is:")
    elif warnings:
        outcome = _("No rule is broken, but mind this:")
    else:
        outcome = _("No rule or cover is broken.")
    changes = ngettext("{count} change, not yet published.", "{count} changes, not yet published.", count)
    return f"{changes} {outcome}"


def check(store: WardStore, setup: Setup, periods: list[Period], edited: Edited, now: datetime) -> dict[str, Any]:
    by_period, nurses = edited.edits_by_period(setup), {cell.nurse for cell in edited.cells}
    ward = store.load(setup, *periods)
    names, sums, covers = ward.names(periods[0]), {nurse: Sums() for nurse in nurses}, {}
    faults, gaps, warnings = list[dict[str, object]](), list[str](), list[str]()
    accepted = [one for one in periods if one.start in by_period.keys() - edited.shown and ward.record(one).accepted]
    if len(accepted) > 1:
        together = [edit for period in accepted for edit in by_period[period.start]]
        faults += [_fault(one, names) for one in Change(ward, accepted, now, nurses).faults(together)]
    for period in periods:
        shown, edits = _shown(store, edited, period), by_period.get(period.start, [])
        if not shown and not ward.record(period).accepted:
            continue
        editor = Editor(ward, period, now, nurses, shown)
        roster = editor.applied(edits)
        for fault in editor.faults(edits) if shown or len(accepted) < 2 else ():
            faults.append(_fault(fault, names))
        if not shown:
            faults = [*_clashes(edited, period, editor, names), *faults]
        for gap in editor.gaps_opened(edits):
            shift = period.name_of(period.code_of(gap.shift))
            gaps.append(_("{day}, {shift}: {who} missing", day=say(gap.date), shift=shift, who=say_who(gap)))
        warnings += [_("A strain for {strain}", strain=say_strain(one, names)) for one in editor.strains(edits)]
        warnings += [say_excess(excess) for excess in editor.excesses(edits) if not excess.is_hard]
        for nurse in nurses.intersection(editor.planning.nurses):
            extra = {edit.date for edit in edits if edit.nurse == nurse and edit.extra}
            sums[nurse].add(editor.planning, nurse, roster.get(nurse, period.off_row), extra)
        covers[period.start] = editor.cover.lines(roster)
        _as_if_published(ward, period, editor, edits)
    return {
        "heading": _heading(len(edited.cells), faults, gaps, warnings),
        "faults": faults,
        "gaps": gaps,
        "warnings": warnings,
        "tallies": {nurse: tally(one) for nurse, one in sums.items()},
        "cover": cover_rows(periods, covers),
    }
