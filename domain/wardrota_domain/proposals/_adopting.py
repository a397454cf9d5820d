"""The ward's own roster becomes a period's draft, exactly as it is written."""

from collections.abc import Iterator
from datetime import time, timedelta
from typing import NamedTuple

from wardrota_contracts import AS_IS, AnyBank, OptionV2, RosterImported, ShiftPinned

from ..facts import Fact, PinFact, Said, Stamp, Worked, WorkedFact
from ..planning import Planning
from ..ward import Cell, Draft, Mode, Nurse, Period, Roster, Row, Ward, Written, proposal_id, roster_of
from ._models import planning_for

Cells = dict[int, Cell]
"""By place in the period."""


class Unadoptable(Exception):
    """The message names the field and the cause."""


class Adoption(NamedTuple):
    planning: Planning
    """With the `facts` and the `draft`."""
    option: OptionV2
    draft: Draft
    facts: list[Fact]
    """What has passed, as worked; and the end of the pins that the roster goes against."""


def _cells_of(ward: Ward, period: Period, data: RosterImported) -> dict[str, Cells]:
    first, staff, cells = (data.first_day - period.start).days, ward.staff(period), dict[str, Cells]()
    if first + data.days > len(period.dates):
        raise Unadoptable(f"shifts: must end with the {period.noun}, on {period.last_day}; send one event for each")
    for nurse, row in data.shifts.items():
        if nurse not in staff:
            raise Unadoptable(f"shifts.{nurse}: this ward has no such nurse")
        if unknown := next((one for one in row if one not in (None, AS_IS) and not period.code_of(str(one))), None):
            raise Unadoptable(f"shifts.{nurse}: {period.scheme.say_unknown(unknown)}")
        cells[nurse] = {at: word and period.code_of(word) for at, word in enumerate(row, first) if word != AS_IS}
    return cells


def _as_worked(nurse: str, period: Period, cells: Cells, stamp: Stamp) -> Iterator[WorkedFact]:
    """In stretches of at most seven dates, as `week.worked` has them."""
    left = sorted(cells)
    while left:
        stretch = [at for number, at in enumerate(left[:7]) if at == left[0] + number]
        yield WorkedFact(Said(stamp, Worked(nurse, period.dates[left[0]], tuple(cells[at] for at in stretch))))
        left = left[len(stretch) :]


def _passed(ward: Ward, nurse: Nurse, period: Period, cells: Cells, stamp: Stamp) -> Cells:
    """The cells that are news about the past. On an accepted roster, that includes a shift that has begun."""
    today = (period.calendar.local_date(stamp.time) - period.start).days
    if not ward.record(period).accepted:
        recorded = nurse.recorded_in(period)
        return {at: cell for at, cell in cells.items() if at < today and (at, cell) not in recorded.items()}
    row = nurse.worked_in(period, ward.accepted_row(nurse, period))

    def has_begun(at: int) -> bool:
        return at < today or any(period.begins(at, code) <= stamp.time for code in (row[at], cells[at]) if code)

    return {at: cell for at, cell in cells.items() if cell != row[at] and has_begun(at)}


def _unpinned(ward: Ward, nurse: Nurse, period: Period, cells: Cells, stamp: Stamp) -> Iterator[PinFact]:
    for at, (pinned, pin) in nurse.pins_in(period).items():
        if at in cells and period.code_of(str(pin.shift)) != cells[at]:
            later = stamp._replace(time=max(stamp.time, pinned.time + timedelta(microseconds=1)))
            yield PinFact(Said(later, ShiftPinned(ward=ward.id, nurse=nurse.id, date=pin.date, shift=None)))


def _row(ward: Ward, nurse: Nurse, period: Period, cells: Cells) -> Row:
    """What it does not say stays as an earlier sheet or the accepted roster has it. An absence on record holds."""
    earlier = ward.record(period).own_draft(period)
    base = earlier.shifts.get(nurse.id, period.off_row) if earlier else ward.accepted_row(nurse, period)
    return nurse.away_in(period).taken_from(tuple(cells.get(at, cell) for at, cell in enumerate(base)))


def _written(ward: Ward, period: Period, data: RosterImported, stamp: Stamp) -> Written:
    first = (data.first_day - period.start).days
    today = (period.calendar.local_date(stamp.time) - period.start).days
    written = [
        Written(
            since=period.calendar.moment(data.first_day, time()), first_due=max(first, today), end=first + data.days
        )
    ]
    if (earlier := ward.record(period).own_draft(period)) and earlier.own:
        written.append(earlier.own)
    since, first_due = min(one.since for one in written), min(one.first_due for one in written)
    return Written(since=since, first_due=first_due, end=max(one.end for one in written))


def _agreed_gaps(planning: Planning, option: OptionV2, written: Written) -> list[AnyBank]:
    """Those that the sheet itself leaves. Any others still wait for a proposal."""
    record, period = planning.occasion.record, planning.occasion.period
    if record.accepted:
        usual = {nurse: planning.usual_row(nurse) for nurse in planning.nurses}
        return [*record.bank, *planning.cover.opened(usual, roster_of(option.shifts))]
    first = period.calendar.local_date(written.since)
    gaps = planning.cover.bank(roster_of(option.shifts))
    return [gap for gap in gaps if gap.date >= first and (gap.date - period.start).days < written.end]


def adoption(ward: Ward, period: Period, data: RosterImported, stamp: Stamp) -> Adoption:
    """Raises `Unadoptable`."""
    if period.has_ended(stamp.time):
        raise Unadoptable(f"first_day: that {period.noun} has ended; send week.worked")
    written, facts = _cells_of(ward, period, data), list[Fact]()
    for key, cells in written.items():
        facts += _as_worked(key, period, _passed(ward, ward.nurses[key], period, cells, stamp), stamp)
        facts += _unpinned(ward, ward.nurses[key], period, cells, stamp)
    ward, record = ward.with_facts(facts), ward.record(period)
    roster: Roster = {key: _row(ward, nurse, period, written.get(key, {})) for key, nurse in ward.staff(period).items()}
    own = _written(ward, period, data, stamp)
    draft = Draft(
        proposal=proposal_id(ward.id, period.start, record.last_revision + 1),
        option=1,
        against=record.accepted_option,
        last_day=period.last_day,
        stamp=stamp,
        by=data.by,
        cells=[],
        shifts=roster,
        bank=[],
        unmet_wishes={},
        own=own,
    )
    planning = planning_for(
        ward.with_record(record.model_copy(update={"draft": draft})), period.start, stamp.time, Mode()
    )
    if not (option := planning.as_written(roster)):
        raise Unadoptable("first_day: only a ward with its own shifts can import its roster")
    unmet = {key: one.unmet_wishes for key, one in option.explanations.items() if one.unmet_wishes}
    known = {"shifts": roster_of(option.shifts), "bank": _agreed_gaps(planning, option, own), "unmet_wishes": unmet}
    return Adoption(planning, option, draft.model_copy(update=known), facts)
