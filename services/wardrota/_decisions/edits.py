"""A manager's own changes to a roster, and to a draft."""

from collections.abc import Sequence

from wardrota_contracts import AnyOption, DraftSaved, EditedCell, InvalidEvent, RosterEdited
from wardrota_domain import (
    PIN_SOURCE,
    Change,
    Edit,
    Fault,
    NotAllowed,
    Period,
    Shown,
    Stale,
    Ward,
    about,
    draft_of,
    edits_held,
    edits_to_take_along,
    joined,
    merged,
    planning_for,
    roster_of,
    say,
    say_fault,
)

from .._store.wards import StoredProposal
from .case import Case
from .named import named_proposal, require_current
from .publishing import as_searched, carry_out


def in_ids(fault: Fault) -> str:
    """A rejection is logged, so it names nobody."""
    return about(f"nurse {say_fault(fault, {})} ({fault.rule})", fault.nurse)


def _edits(case: Case, cells: Sequence[EditedCell], only_in: Period | None) -> list[Edit]:
    edits = {}
    for at, cell in enumerate(cells):
        if only_in and cell.date not in only_in.dates:
            raise InvalidEvent(f"data.cells[{at}].date: must lie in the {only_in.noun} from {only_in.start}")
        case.require_nurse(f"cells[{at}].nurse", cell.nurse)
        code = case.cell_named(f"cells[{at}].shift", case.period_of(cell.date), cell.shift)
        edits[cell.nurse, cell.date] = Edit(cell.nurse, cell.date, code, cell.extra and code is not None)
    return list(edits.values())


def _check_unchanged(
    case: Case, ward: Ward, cells: Sequence[EditedCell], option: AnyOption | None, drafted: Sequence[Edit]
) -> None:
    """A shift that an absence has taken may have been seen as that shift, or as a day off.

    The `drafted` edits lie over the option. To send one of them again changes nothing.
    """
    over = {(edit.nurse, edit.date): edit.cell for edit in drafted}
    for at, cell in enumerate(cells):
        if cell.was is None:
            continue
        period, nurse = case.period_of(cell.date), ward.nurses.get(cell.nurse)
        roster = roster_of(option.shifts) if option else ward.record(period).likeliest_roster(period)
        row, place = roster.get(cell.nurse, period.off_row), period.dates.index(cell.date)
        if (cell.nurse, cell.date) in over:
            row = (*row[:place], over[cell.nurse, cell.date], *row[place + 1 :])
            if row[place] == period.code_of(cell.shift):
                continue
        standing = nurse.away_in(period).taken_from(row) if nurse else row
        was = None if cell.was == "off" else period.code_of(cell.was) or cell.was
        if was not in (row[place], standing[place]):
            cause = (
                f"somebody has changed the cell of nurse {cell.nurse} on {say(cell.date)} "
                f"since, and it is now {period.word_for(row[place])}"
            )
            raise InvalidEvent(joined(": ", [f"data.cells[{at}].was", about(cause, cell.nurse)]))


def publish_edits(
    case: Case,
    ward: Ward,
    edits: list[Edit],
    by: str | None,
    found: StoredProposal | None = None,
    option: AnyOption | None = None,
    field: str = "cells",
) -> None:
    """Of the accepted roster, or else of that option of the proposal `found`."""
    periods, shown = case.periods_of(edit.date for edit in edits), None
    if found and option:
        today = planning_for(ward, periods[0].start, found.proposed.now, found.proposed.mode)
        shown = Shown(found.proposed, option, as_searched(case.store, found.data.proposal, today))
        edits = merged(edits_held(ward, periods[0], option), edits)
    change = Change(ward, periods, case.now, {edit.nurse for edit in edits}, shown)
    if faults := change.faults(edits):
        whose = "" if field == "cells" else "the edits of its draft "
        raise InvalidEvent(joined("; ", [f"data.{field}: {whose}would break a rule", *map(in_ids, faults[:5])]))
    try:
        carry_out(case, change.dictate(edits, case.stamp._replace(source=PIN_SOURCE)), by)
    except NotAllowed as error:
        opening = f"data.{field}: the roster has to be repaired first"
        raise InvalidEvent(joined("; ", [opening, in_ids(error.fault)])) from None
    except Stale as stale:
        raise InvalidEvent(joined(" ", [f"data.{field}: cannot be published, because", str(stale)])) from None


def edit_roster(case: Case, data: RosterEdited) -> None:
    found, option, only_in = None, None, None
    periods = case.periods_of(cell.date for cell in data.cells)
    if data.proposal:
        found, only_in = named_proposal(case, data.proposal, data.option)
        if found.proposed.swap or found.proposed not in case.store.record(only_in.start).waiting:
            raise InvalidEvent("data.proposal: is not the planned proposal that waits")
        option = found.data.options[data.option - 1]
    elif unaccepted := next((one for one in periods if not case.store.record(one.start).accepted), None):
        raise InvalidEvent(
            f"data.proposal: is required, because the {unaccepted.noun} from {unaccepted.start} has no accepted roster"
        )
    edits, ward = _edits(case, data.cells, only_in), case.load(*([only_in] if only_in else periods))
    drafted = edits_to_take_along(ward, only_in, found.data.proposal, option) if only_in and found and option else []
    _check_unchanged(case, ward, data.cells, option, drafted)
    publish_edits(case, ward, merged(drafted, edits), data.by, found, option)


def save_draft(case: Case, data: DraftSaved) -> None:
    found, period = named_proposal(case, data.proposal, data.option)
    record, option = case.store.record(period.start), found.data.options[data.option - 1]
    if not period.traits.has_drafts:
        raise InvalidEvent("data.proposal: only a ward with its own shifts has drafts")
    if found.proposed.swap:
        raise InvalidEvent("data.proposal: is a swap, which can only be accepted or declined")
    if found.proposed.revision in record.declined:
        raise InvalidEvent("data.proposal: it was declined")
    require_current(found, record)
    edits, ward = _edits(case, data.cells, period), case.load(period)
    _check_unchanged(case, ward, data.cells, option, edits_to_take_along(ward, period, found.data.proposal, option))
    shown, stamp = Shown(found.proposed, option), case.stamp._replace(source=PIN_SOURCE)
    draft = draft_of(ward, period, found.data.proposal, shown, edits, stamp, data.by)
    case.store.save_record(record.model_copy(update={"draft": draft}))
    if found.proposed != record.latest:  # what has happened since is laid over it
        case.agenda.mark([(period.start, case.cause._replace(asks="answer"))])
