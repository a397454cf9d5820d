"""A roster laid out for people, for the terminal and the board alike."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from wardrota_contracts import AnyOption, DutyBooked, Explanation, ExplanationV2, NurseHours, OptionV2, StrainV2

from ..planning import CoverCell, Planning
from ..ward import Cell, Row, roster_of


class GridCell(NamedTuple):
    date: date
    code: Cell
    was: Cell
    """In the accepted roster."""
    is_away: bool
    is_pinned: bool
    is_unwished: bool
    is_short_of_rest: bool
    is_in_breach: bool
    strains: tuple[StrainV2, ...] = ()
    duties: tuple[DutyBooked, ...] = ()
    clocks: str = ""
    """The times that she really worked, if they were not the shift's."""

    @property
    def strain_level(self) -> str | None:
        levels = {strain.level for strain in self.strains}
        return "heavy" if "heavy" in levels else next(iter(levels), None)

    @property
    def is_changed(self) -> bool:
        return self.code != self.was


class GridRow(NamedTuple):
    nurse: str
    name: str
    grade: int | None
    cells: list[GridCell]
    explanation: Explanation | ExplanationV2 | None
    roles: str
    hours: NurseHours | None

    @property
    def at_work(self) -> Row:
        return tuple(None if cell.is_away else cell.code for cell in self.cells)


class Grid(NamedTuple):
    dates: tuple[date, ...]
    rows: list[GridRow]
    cover: dict[str, list[CoverCell]]

    @property
    def changes(self) -> dict[str, list[GridCell]]:
        changed = {row.nurse: [cell for cell in row.cells if cell.is_changed] for row in self.rows}
        return {nurse: cells for nurse, cells in sorted(changed.items()) if cells}


def _rows(planning: Planning, option: AnyOption) -> Iterator[GridRow]:
    period, roster, planned = planning.occasion.period, roster_of(option.shifts), set(planning.nurses)
    names = planning.ward.names(period)
    before = {(change.nurse, change.date): None if change.before == "-" else change.before for change in option.changes}
    if isinstance(option, OptionV2):
        before |= {(change.nurse, change.date): change.before for change in option.draft_changes or ()}
        hours, short_rests, breaches = option.hours, set(), {(one.nurse, one.date) for one in option.breaches}
    else:
        hours, short_rests, breaches = {}, {(one.nurse, one.date) for one in option.short_rests}, set()
    strains = defaultdict[tuple[str, date], list[StrainV2]](list)
    for strain in option.strains if isinstance(option, OptionV2) else ():
        strains[strain.nurse, min(strain.date, period.last_day)].append(strain)
    for key in {*roster, *(change.nurse for change in option.changes)}:
        nurse = planning.ward.nurses[key] if key in planned else None
        away = nurse.away_in(period) if nurse else None
        pins, explanation = planning.held_pins(key) if nurse else {}, option.explanations.get(key)
        unwished = {wish.date for wish in explanation.unmet_wishes} if explanation else set()
        cells = [
            GridCell(
                day,
                code,
                was=before.get((key, day), code),
                is_away=not away or away.shows(at, code) or (at, code) in away.lost,
                is_pinned=at in pins and pins[at] == code,
                is_unwished=day in unwished,
                is_short_of_rest=(key, day) in short_rests,
                is_in_breach=(key, day) in breaches,
                strains=tuple(strains[key, day]),
                duties=tuple(duty for duty in nurse.duties if duty.date == day) if nurse else (),
                clocks=nurse.clocks_worked(period, day, code) if nurse else "",
            )
            for at, (day, code) in enumerate(zip(period.dates, roster.get(key, period.off_row), strict=True))
        ]
        terms = nurse.terms_in(period) if nurse else None
        grade, roles = (terms.grade, ", ".join(terms.roles)) if terms else (None, "")
        yield GridRow(key, names.get(key, key), grade, cells, explanation, roles, hours.get(key))


def grid_of(planning: Planning, option: AnyOption) -> Grid:
    rows = sorted(_rows(planning, option), key=lambda row: (row.grade or 99, row.roles, row.nurse))
    at_work = {row.nurse: row.at_work for row in rows}
    return Grid(planning.occasion.period.dates, rows, planning.cover.lines(at_work))
