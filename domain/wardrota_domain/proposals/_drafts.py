"""A period's draft: an option that a manager has picked, with her edits."""

from collections.abc import Sequence
from datetime import date, datetime

from wardrota_contracts import AnyOption, OptionV2

from ..facts import PinFact, Stamp
from ..planning import Occasion, Planning
from ..ward import Draft, DraftCell, Mode, Period, PeriodRecord, Roster, Ward, roster_of
from ._editing import Edit, Editor, Shown, pin_of
from ._models import model_of, planning_for


def _edits_of(ward: Ward, period: Period) -> list[Edit]:
    """Less those that a later pin has overruled."""
    if not (draft := ward.record(period).draft_for(period)):
        return []
    edits = (Edit(one.nurse, one.date, one.cell, one.extra) for one in draft.cells if one.nurse in ward.nurses)
    return [
        one for one in edits if (ward.nurses[one.nurse].pinned_at(one.date) or draft.stamp.time) <= draft.stamp.time
    ]


def _holds(roster: Roster, period: Period, edit: Edit) -> bool:
    return roster.get(edit.nurse, period.off_row)[(edit.date - period.start).days] == edit.cell


def edits_held(ward: Ward, period: Period, option: AnyOption) -> list[Edit]:
    """Those of the draft that an option has already, as one that was planned from it does."""
    roster = roster_of(option.shifts)
    return [edit for edit in _edits_of(ward, period) if _holds(roster, period, edit)]


def edits_to_take_along(ward: Ward, period: Period, proposal: str, option: AnyOption) -> list[Edit]:
    """Those of the draft that are still to be made, if it is a draft of this very option."""
    draft, roster = ward.record(period).draft_for(period), roster_of(option.shifts)
    if not draft or (draft.proposal, draft.option) != (proposal, option.option):
        return []
    return [edit for edit in _edits_of(ward, period) if not _holds(roster, period, edit)]


def merged(earlier: Sequence[Edit], later: Sequence[Edit]) -> list[Edit]:
    return list({(one.nurse, one.date): one for one in (*earlier, *later)}.values())


def draft_of(
    ward: Ward, period: Period, proposal: str, shown: Shown, edits: Sequence[Edit], stamp: Stamp, by: str | None
) -> Draft:
    """Edits that break a rule are kept too, since she may be half-way. They cannot be accepted."""
    assert isinstance(shown.option, OptionV2)
    edits = merged(edits_held(ward, period, shown.option), edits)
    editor = Editor(ward, period, stamp.time, set(), shown)
    roster, earlier = editor.applied(edits), ward.record(period).draft_for(period)
    were = {(edit.nurse, edit.date): editor.cell(edit.nurse, edit.date) for edit in edits}
    for one in earlier.cells if earlier else ():
        if editor.cell(one.nurse, one.date) == one.cell:
            were[one.nurse, one.date] = one.was
    written = {(one.nurse, one.date, one.cell) for one in earlier.cells if one.is_from_sheet} if earlier else set()
    return Draft(
        proposal=proposal,
        option=shown.option.option,
        against=shown.proposal.against,
        last_day=period.last_day,
        stamp=stamp,
        by=by,
        cells=[
            DraftCell(**edit._asdict(), was=were[edit.nurse, edit.date], is_from_sheet=edit[:3] in written)
            for edit in edits
        ],
        shifts=roster,
        bank=[*editor.cover.bank(roster)],
        own=earlier.own if earlier else None,
        unmet_wishes={key: one.unmet_wishes for key, one in shown.option.explanations.items() if one.unmet_wishes},
    )


def pins_of(ward: Ward, period: Period, edits: Sequence[Edit], stamp: Stamp) -> list[PinFact]:
    return [pin_of(ward, period, edit, stamp) for edit in edits]


def pins_to_keep(draft: Draft | None, pins: Sequence[PinFact]) -> list[PinFact]:
    """Once a draft is accepted. The cells of a sheet were pinned only for the search."""
    written = {(one.nurse, one.date) for one in draft.cells if one.is_from_sheet} if draft else set()
    return [pin for pin in pins if (pin.nurse, pin.value.date) not in written]


def occasion_to_search(record: PeriodRecord, period: Period, now: datetime, mode: Mode) -> Occasion:
    """A period with no accepted roster is planned from its draft. A repair starts from what nurses have been told."""
    occasion = Occasion(period, now, mode, record)
    return occasion if record.accepted else Occasion(period, now, mode, record, occasion.saved_draft)


def planning_to_search(ward: Ward, day: date, now: datetime, mode: Mode) -> Planning:
    """As `planning_for`, but from the period's draft, whose edits are then pins. A repair has those pins too."""
    period = ward.setup.calendar.holding(day)
    occasion = occasion_to_search(ward.record(period), period, now, mode)
    if not (draft := occasion.saved_draft):
        return planning_for(ward, day, now, mode)
    pins = pins_of(ward, period, _edits_of(ward, period), draft.stamp)
    return model_of(period).planning(ward.with_facts(pins), occasion)
