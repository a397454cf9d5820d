"""A manager's own changes to a roster."""

from wardrota_contracts import InvalidEvent, RosterEdited
from wardrota_domain import PIN_SOURCE, Edit, Editor, Fault, NotAllowed, Period, Shown, Stale, say_fault

from .case import Case
from .proposals import named_proposal
from .publishing import carry_out


def in_ids(fault: Fault) -> str:
    """A rejection is logged, so it names nobody."""
    return f"nurse {say_fault(fault, {})} ({fault.rule})"


def _edits(case: Case, period: Period, data: RosterEdited) -> list[Edit]:
    edits = {}
    for at, cell in enumerate(data.cells):
        if cell.date not in period.dates:
            raise InvalidEvent(f"data.cells[{at}].date: must lie in the {period.noun} from {period.start}")
        case.require_nurse(f"cells[{at}].nurse", cell.nurse)
        code = case.cell_named(f"cells[{at}].shift", period, cell.shift)
        edits[cell.nurse, cell.date] = Edit(cell.nurse, cell.date, code, cell.extra and code is not None)
    return list(edits.values())


def edit_roster(case: Case, data: RosterEdited) -> None:
    period, shown = case.period_of(data.cells[0].date), None
    if data.proposal:
        found, period = named_proposal(case, data.proposal, data.option)
        if found.proposed.swap or found.proposed not in case.store.record(period.start).waiting:
            raise InvalidEvent("data.proposal: is not the planned proposal that waits")
        shown = Shown(found.proposed, found.data.options[data.option - 1])
    elif not case.store.record(period.start).accepted:
        raise InvalidEvent(f"data.proposal: is required, because that {period.noun} has no accepted roster")
    edits = _edits(case, period, data)
    editor = Editor(case.load(period), period, case.now, {edit.nurse for edit in edits}, shown)
    if faults := editor.faults(edits):
        raise InvalidEvent(f"data.cells: would break a rule; {'; '.join(map(in_ids, faults[:5]))}")
    try:
        carry_out(case, editor.dictate(edits, case.stamp._replace(source=PIN_SOURCE)), data.by)
    except NotAllowed as error:
        raise InvalidEvent(f"data.cells: the roster has to be repaired first; {in_ids(error.fault)}") from None
    except Stale as stale:
        raise InvalidEvent(f"data.cells: cannot be published, because {stale}") from None
