"""Reads a grid by its structure, and gives it back in one shape: a line for each person, with dates across."""

from collections.abc import Callable, Iterator
from datetime import date
from functools import partial
from typing import NamedTuple

from openpyxl.utils import get_column_letter

from wardrota_domain import _

from ..._runtime.errors import UserError
from ..files.reading import Sheet
from ..files.tables import Row, Table
from ..words import is_total, words_in
from .block_dates import Calendar
from .blocks import Block, find_blocks, richness
from .date_runs import date_run, long_spans
from .dates import say_date
from .drawing import Sketch
from .grid_dates import names_month, with_dated_weekdays
from .names_in_cells import NameSplitter, has_names_in_cells, shift_lines
from .people_lines import field_in, is_count, is_remark
from .strips import blocks_in
from .views import Context, Place, View, as_it_lies, turned

_DATES_DOWN_WITHIN, _FEWEST_DATES_DOWN, _SURELY_DATES = 8, 3, 7


class Person(NamedTuple):
    """One person's line in one part of a grid."""

    line: Row
    name: str
    section: str
    place: Callable[[int], Place]
    """Where in the sheet each of the line's cells is."""


class Part(NamedTuple):
    """People who share their dates and headings."""

    header: Row
    dates: dict[int, date]
    names: dict[str, int]
    beside: list[int]
    """The other columns that belong to it."""
    people: list[Person]
    table: Table


class Grid(NamedTuple):
    """A sheet's parts, and its rows that were not read."""

    parts: list[Part]
    left_out: list[Row]
    """A column that was not read has the number 0."""
    is_turned: bool


def has_dates_down(rows: list[Row], table: Table | None = None) -> bool:
    """In one of the first columns, or in the last."""
    width = max((len(row.cells) for row in rows), default=0)
    epoch = (table or Table([])).epoch
    columns = {*range(min(width, _DATES_DOWN_WITHIN)), max(0, width - 1)}
    lines = ([row.cell(at) for row in rows] for at in columns)
    return any(
        len(date_run(line, None, epoch)) >= _FEWEST_DATES_DOWN or long_spans(line, None, epoch) for line in lines
    )


def _merit(view: View, blocks: list[Block], context: Context) -> tuple[bool, ...]:
    """How well a reading fits. Rows numbered 1, 2, 3 look like dates too, but then the names would be dates."""
    main = max(blocks, key=lambda block: len(block.run))
    labels = [main.label(line) for line in main.lines]
    return (
        any(labels) and not date_run(labels, None, view.table.epoch),
        len(main.run) >= _SURELY_DATES,
        richness(main.run) > 0,
        any(context.is_nurse(label) and not is_count(label) for label in labels),
        field_in(main.label(main.header), context) == "nurse" and not view.is_turned,
        any(label and not is_count(label) for label in labels),
    )


def _oriented(table: Table, context: Context) -> tuple[View, list[Block]] | None:
    layout, across = context.instructions.layout, as_it_lies(table, context.instructions)
    readings, question = dict[tuple[bool, ...], tuple[View, list[Block]]](), None
    for direction in [layout] if layout else ["across", "down"]:
        is_settled = any(all(merit[:3]) for merit in readings)
        if direction == "down" and not layout and (is_settled or not has_dates_down(across.lines, table)):
            continue
        try:
            view = turned(across) if direction == "down" and across.lines else across
            blocks = blocks_in(view, context)
        except UserError as error:  # it stands only if the other reading is not a good one
            question = error
            continue
        if blocks and readings.setdefault(_merit(view, blocks, context), (view, blocks))[0] is not view:
            raise UserError(_("do the dates run across or down? Say which (--layout across or --layout down)"))
    if question and not any(all(merit[:2]) for merit in readings):
        raise question
    if readings:
        return readings[max(readings)]
    weeks = across._replace(lines=list(with_dated_weekdays(across.lines, context.instructions.date_order)))
    return (weeks, blocks) if layout != "down" and (blocks := find_blocks(weeks, context)) else None


def _heading_in(line: Row, context: Context) -> str:
    """The name of a group, if the line is one."""
    texts = set(line.cells) - {""}
    text = min(texts) if len(texts) == 1 else ""
    is_other = "=" in text or is_total(text) or field_in(text, context) or names_month(text) or is_count(text)
    return "" if is_other else text


def _corner(block: Block) -> Row:
    return Row(0, [block.header.cell(at) for at in block.names.values()])


def _people(view: View, block: Block, blocks: list[Block], context: Context) -> Iterator[Person]:
    is_own_corner = any(_corner(block) != _corner(other) for other in (blocks[0], blocks[-1], *blocks[1:2]))
    section = _heading_in(_corner(block), context) if is_own_corner else ""
    if len(blocks) > 1 and block.titles and not is_remark(above := _heading_in(block.titles[-1], context)):
        section = above or section
    numbers = {line.number for line in block.people}
    for line in block.lines:
        if line.number in numbers:
            yield Person(line, block.label(line), section, partial(view.place, line))
        else:
            section = _heading_in(line, context) or section


def _key(name: str) -> str:
    return " ".join(sorted(words_in(name))) or name


def _coded_parts(view: View, blocks: list[Block], calendar: Calendar, sketch: Sketch, context: Context) -> list[Part]:
    for block in blocks:
        for line in block.people:
            sketch.mark("name", (view.place(line, at) for at in block.names.values()))
            sketch.mark("code", (view.place(line, at) for at in block.run))
    parts = []
    for block in blocks:
        people = list(_people(view, block, blocks, context))
        dates = calendar.dates_of(block, {context.identify(one.name) or _key(one.name) for one in people})
        beside = [at for at in block.columns if at not in dates and at not in block.names.values()]
        parts.append(Part(block.header, dates, block.names, beside, people, view.table))
    return parts


def _say_place(place: Place) -> str:
    return f"{get_column_letter(place.column + 1)}{place.row}"


def _named_part(view: View, blocks: list[Block], calendar: Calendar, sketch: Sketch, context: Context) -> Part:
    """Somebody who is not named on a date is off."""
    shifts_of = [shift_lines(view, block, context) for block in blocks]
    texts = [line.cell(at) for block, own in zip(blocks, shifts_of, strict=True) for line, _ in own for at in block.run]
    splitter, spellings = NameSplitter(texts, context), dict[str, str]()
    worked, days = dict[str, dict[date, tuple[str, Place, Place]]](), set[date]()
    for block, shifts in zip(blocks, shifts_of, strict=True):
        named = []
        for line, shift in shifts:
            heading = view.place(line, min(block.names.values()))
            sketch.mark("code", [heading])
            for at in block.run:
                is_marked = line.cell(at) and (at in line.struck or line.is_hidden)
                if is_marked and not context.instructions.include_marked:
                    raise UserError(
                        _(
                            "the cell {cell} is struck out or hidden; empty it, or have it read (--include-marked)",
                            cell=_say_place(view.place(line, at)),
                        )
                    )
                sketch.mark("name", [view.place(line, at)])
                for name in splitter.names_in(line.cell(at)):
                    spelling = spellings.setdefault(context.identify(name) or _key(name), name)
                    named.append((spelling, at, (shift, heading, view.place(line, at))))
        dates = calendar.dates_of(block, {name for name, _, _ in named})
        days.update(dates.values())
        for name, at, entry in named:
            if (other := worked.setdefault(name, {}).setdefault(dates[at], entry))[0] != entry[0]:
                raise UserError(
                    _(
                        '"{name}" has two shifts on {day}: '
                        "{code} in cell {cell}, and {other_code} in cell {other_cell}",
                        name=name[:60],
                        day=say_date(dates[at]),
                        code=other[0][:30],
                        cell=_say_place(other[2]),
                        other_code=entry[0][:30],
                        other_cell=_say_place(entry[2]),
                    )
                )
    columns, people = dict(enumerate(sorted(days), 1)), []
    for name, hers in worked.items():
        first = next(iter(hers.values()))[2]
        line = Row(first.row, [name, *(hers[day][0] if day in hers else "" for day in columns.values())])
        places = [first, *(hers[day][1] if day in hers else first for day in columns.values())]
        people.append(Person(line, name, "", places.__getitem__))
    header = Row(view.place(blocks[0].header, min(blocks[0].run)).row, ["name", *map(str, columns.values())])
    return Part(header, columns, {"name": 0}, [], people, Table([], commented=view.table.commented))


def find_grid(sheet: Sheet, context: Context, sketch: Sketch) -> Grid | None:
    """None if it has no run of dates. Raises `UserError` with a question if two readings fit."""
    if not (reading := _oriented(sheet.table, context)):
        return None
    view, blocks = reading
    calendar = Calendar(view, sheet.name, context)
    sketch.is_turned, sketch.repeats = view.is_turned, calendar.repeats
    for block in blocks:
        for line in filter(None, (block.header, block.weekdays)):
            sketch.mark("date", (view.place(line, at) for at in block.run))
    if not any(block.names for block in blocks):
        raise UserError(_("the sheet has no nurses below its header"))
    blocks = [block for block in blocks if block.names]
    sketch.has_names_in_cells = has_names_in_cells(view, blocks, context)
    if sketch.has_names_in_cells:
        parts = [_named_part(view, blocks, calendar, sketch, context)]
        lines = [line for block in blocks for line, _ in shift_lines(view, block, context)]
    else:
        parts = _coded_parts(view, blocks, calendar, sketch, context)
        lines = [line for block in blocks for line in block.people]
    lines += [line for block in blocks for line in (block.header, block.weekdays) if line]
    read = {line.number for line in lines}
    left_out = [line for line in view.lines if line.number not in read]
    if view.is_turned:
        rows = {view.place(one.header, at).row for one in blocks for at in (*one.run, *one.names.values())}
        left_out = [row for row in sheet.table.rows if row.number not in rows] + [
            line._replace(number=0) for line in left_out
        ]
    return Grid(parts, left_out, view.is_turned)
