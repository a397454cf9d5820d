"""The ward's own roster becomes a period's draft, exactly as it is written."""

from collections.abc import Iterator
from datetime import date, time, timedelta
from typing import NamedTuple

from wardrota_contracts import AS_IS, AnyBank, OptionV2, RosterImported, ShiftPinned

from ..facts import Fact, PinFact, Said, Stamp, Worked, WorkedFact
from ..planning import Planning
from ..ward import DAY, Cell, Draft, DraftCell, Mode, Nurse, Period, Roster, Row, Ward, Written, proposal_id, roster_of
from ..words import about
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
            raise Unadoptable(about(f"shifts.{nurse}: this ward has no such nurse", nurse))
        if unknown := next((one for one in row if one not in (None, AS_IS) and not period.code_of(str(one))), None):
            raise Unadoptable(about(f"shifts.{nurse}: {period.scheme.say_unknown(unknown)}", nurse))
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
    accepted, recorded = ward.record(period).accepted, nurse.recorded_in(period)
    row = nurse.worked_in(period, ward.accepted_row(nurse, period))
    has_no_row = not accepted or not any(accepted.shifts.get(nurse.id, ()))  # her team's sheet may come after another's

    def is_news(at: int) -> bool:
        if at < today:
            return (at, cells[at]) not in recorded.items() if has_no_row else cells[at] != row[at]
        has_begun = any(period.begins(at, code) <= stamp.time for code in (row[at], cells[at]) if code)
        return accepted is not None and has_begun and cells[at] != row[at]

    return {at: cell for at, cell in cells.items() if is_news(at)}


def _unpinned(ward: Ward, nurse: Nurse, period: Period, cells: Cells, stamp: Stamp) -> Iterator[PinFact]:
    for at, (pinned, pin) in nurse.pins_in(period).items():
        if at in cells and period.code_of(str(pin.shift)) != cells[at]:
            later = stamp._replace(time=max(stamp.time, pinned.time + timedelta(microseconds=1)))
            yield PinFact(Said(later, ShiftPinned(ward=ward.id, nurse=nurse.id, date=pin.date, shift=None)))


def _row(ward: Ward, nurse: Nurse, period: Period, cells: Cells) -> Row:
    """What it does not say stays as the accepted roster or else an earlier sheet has it. An absence on record holds."""
    record = ward.record(period)
    earlier = None if record.accepted else record.own_draft(period)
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
    return Written(since=min(since, stamp.time), first_due=first_due, end=max(one.end for one in written))


def _agreed_gaps(planning: Planning, option: OptionV2, first: date, written: Written) -> list[AnyBank]:
    """Those that the sheet itself leaves. Any others still wait for a proposal."""
    record, period = planning.occasion.record, planning.occasion.period
    gaps = planning.cover.bank(roster_of(option.shifts))
    if record.accepted:
        usual = {nurse: planning.usual_row(nurse) for nurse in planning.nurses}
        empty = {
            day for at, day in enumerate(period.dates[: written.end]) if not any(row[at] for row in usual.values())
        }
        newly_written = (gap for gap in gaps if gap.date in empty and gap.date >= first)
        return [*record.bank, *planning.cover.opened(usual, roster_of(option.shifts)), *newly_written]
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
    own, first = _written(ward, period, data, stamp), data.first_day
    if not record.accepted and (earlier := record.own_draft(period)) and earlier.own:
        first = min(first, period.dates[0] + DAY * earlier.own.first_due)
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
    known = {
        "shifts": roster_of(option.shifts),
        "bank": _agreed_gaps(planning, option, first, own),
        "unmet_wishes": unmet,
    }
    # A repair starts from the accepted roster, and takes a draft's cells along.
    changed = [
        DraftCell(nurse=one.nurse, date=one.date, cell=one.after, was=one.before, is_from_sheet=True)
        for one in option.changes
        if (one.date - period.start).days in written.get(one.nurse, ())
        and one.date >= period.start + DAY * own.first_due
    ]
    return Adoption(planning, option, draft.model_copy(update=known | {"cells": [] if data.accept else changed}), facts)
