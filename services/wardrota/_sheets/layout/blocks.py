"""Cuts a table into blocks: each is a run of dates, with the lines that belong to it."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from wardrota_domain import N_, _

from ..._runtime.errors import UserError
from ..files.tables import Row
from ..words import is_total
from .calendar_words import first_weekdays, usual_weekdays
from .date_runs import Run, date_run, is_cycle, offsets, step
from .grid_dates import names_month
from .people_lines import field_in, headed_names, is_count, is_person, likeliest_names
from .views import Context, View

_WEEK = 7


class _Axis(NamedTuple):
    """A line of dates, by its place among the view's lines."""

    at: int
    line: Row
    run: Run

    @property
    def days(self) -> list[int]:
        return [one.day for one in self.run.values()]


@dataclass
class Block:
    """One run of dates, and the lines that it dates."""

    header: Row
    run: Run
    weekdays: Row | None
    columns: range
    """Its part of the lines, where blocks stand side by side."""
    names: dict[str, int]
    """The columns that say whom or what a line is about, by their fields."""
    titles: list[Row]
    lines: list[Row]
    people: list[Row]
    """Those of its lines that are not headings, totals or legends."""

    def label(self, line: Row) -> str:
        fields = ("first_name", "name", "surname")
        name = " ".join(filter(None, (line.cell(self.names[one]) for one in fields if one in self.names)))
        return name or (line.cell(self.names["nurse"]) if "nurse" in self.names else "")


def richness(run: Run) -> int:
    """Bare numbers may count anything. With a month or a weekday they are surely dates."""
    headings = run.values()
    return any(one.month for one in headings) + any(one.month or one.weekday for one in headings)


def _axes(view: View, context: Context) -> list[_Axis]:
    order, found = context.instructions.date_order, []
    for at, line in enumerate(view.lines):
        if view.label(line) not in context.instructions.read and (run := date_run(line.cells, order, view.table.epoch)):
            beside = [text for text in line.cells[: min(run)] if text]
            is_somebody = any(context.is_nurse(text) and not is_count(text) for text in beside)
            is_weekdays = is_cycle(line.cells[min(run) : max(run) + 1]) and len(run) < max(run) - min(run)
            if len(run) >= _WEEK or not (is_somebody or any(map(is_total, beside))):
                found += [] if is_weekdays else [_Axis(at, line, run)]
    if not found:
        return []
    best = max(found, key=lambda axis: (len(set(axis.run.values())), richness(axis.run)))

    return [axis for axis in found if axis is best or _is_like(axis, best)]


def _is_like(axis: _Axis, best: _Axis) -> bool:
    """Whether it is a line of dates too. A few numbers in step may as well be codes, hours or totals."""
    if len(set(axis.days)) >= _WEEK or axis.days == best.days:
        return True
    span = range(min(best.run), max(best.run) + 1)
    others = [axis.line.cell(at) for at in span if at not in axis.run and axis.line.cell(at)]
    if min(axis.run) not in span or len(set(axis.days)) < len(axis.days) or len(others) > len(axis.run):
        return False
    if any(one.year or one.weekday or (one.month and not is_count(axis.line.cell(at))) for at, one in axis.run.items()):
        return True
    corner, best_corner = (set(one.line.cells[: span.start]) - {""} for one in (axis, best))
    is_headed_alike = corner <= best_corner and (bool(corner) or len(axis.run) > 2)
    return is_headed_alike and all(map(is_total, others[:1]))


def _stretches(run: Run, lines: list[Row]) -> list[Run]:
    """A run in its unbroken parts. The dates end where totals begin, even if those are numbered."""
    parts: list[Run] = [{min(run): run[min(run)]}]
    for before, at in pairwise(run):
        if at > before + 1 or run[at].day < run[before].day or not step(run[before], run[at]):
            parts.append({})
        parts[-1][at] = run[at]

    def texts_of(part: Run) -> set[str]:
        return {line.cell(at) for line in lines for at in part} - {""}

    main = max(parts, key=len)
    has_numeric_codes = all(map(is_count, texts_of(main)))

    def is_totals(at: int) -> bool:
        part, is_before = parts[at], max(parts[at]) < min(main)
        if part is main or len(part) >= _WEEK or richness(part) >= max(1, richness(main)):
            return False
        one, other = (max(part), min(parts[at + 1])) if is_before else (max(parts[at - 1]), min(part))
        is_in_step, texts = step(run[one], run[other]) == 1, texts_of(part)
        if texts and all(map(is_count, texts)) and not has_numeric_codes:
            return not (is_in_step and run[other].day > run[one].day)
        if is_before:
            return not step(run[one], run[other])
        return other > one + 1 and run[other].day < run[one].day and all(map(is_count, texts))

    kept: list[Run] = []
    for part in [part for at, part in enumerate(parts) if not is_totals(at)]:
        if kept and min(part) == max(kept[-1]) + 1:
            kept[-1] = kept[-1] | part
        else:
            kept.append(part)
    return kept


def _is_weekdays(line: Row, axis: _Axis, context: Context) -> bool:
    run = max(_stretches(axis.run, []), key=len)
    words, beside = [line.cell(at) for at in run], [text for text in line.cells[: min(axis.run)] if text]
    beside = [text for text in beside if not is_count(text) and not names_month(text)]
    if not all(words[:_WEEK]) or any(map(context.is_nurse, beside)):
        return False
    while not words[-1]:
        words.pop()
    is_headed = not beside or any(field_in(text, context) or text in axis.line.cells for text in beside)
    if is_headed and (all(map(usual_weekdays, words)) or is_cycle(words)):
        return True
    is_telling = is_headed or len(words) >= _WEEK or min(map(len, words)) > 2
    is_named = is_telling and first_weekdays(list(zip(offsets(list(run.values())), words, strict=False)))
    return bool(is_named) or (len(words) >= 2 * _WEEK and is_cycle(words))


def _blocks_of(
    view: View,
    axis: _Axis,
    weekdays: Row | None,
    titles: list[Row],
    lines: list[Row],
    names: dict[str, int],
    context: Context,
) -> Iterator[Block]:
    """Those that stand side by side. One with no names of its own has those of the one before."""
    header, runs = axis.line, _stretches(axis.run, lines)
    start = min(runs[0])
    width = max(len(line.cells) for line in (header, *lines))
    for other in (*titles[-1:], *lines[:1], weekdays):  # the headings may have a line of their own
        is_headings = other and (other is weekdays or headed_names(other, range(start), context))
        if other and is_headings and (other is weekdays or not any(other.cell(at) for at in axis.run)):
            merged = [header.cell(at) if at in axis.run else other.cell(at) or header.cell(at) for at in range(width)]
            titles = [*titles, header._replace(cells=header.cells[:start])]
            header, lines = header._replace(cells=merged), [line for line in lines if line is not other]
    for at, run in enumerate(runs):
        columns = range(max(runs[at - 1]) + 1 if at else view.start, width if run is runs[-1] else max(run) + 1)
        beside = [one for one in columns if one < min(run) or (len(runs) == 1 and one > max(axis.run))]
        filled = [line for line in lines if any(line.cell(one) for one in run)] or lines
        if not (own := headed_names(header, beside, context)):
            column, is_likely = likeliest_names(header, filled, beside, context)
            own = {"name": column} if column is not None and (is_likely or not (names or view.start)) else {}
        names = own or names
        if weekdays:
            run = {one: heading._replace(weekday=weekdays.cell(one)) for one, heading in run.items()}
        codes = {line.cell(one) for line in lines for one in run} - {""}
        people = [
            line
            for line in lines
            if (view.label(line) in context.instructions.read or is_person(line, names, run, codes, context))
            and any(line.cell(one) for one in (*names.values(), *run))
        ]
        yield Block(header, run, weekdays, columns, names, titles, lines, people)


def _named(blocks: list[Block]) -> list[Row]:
    return [line for block in blocks for line in block.people if block.label(line)]


def _rival(view: View, one: _Axis, other: _Axis) -> _Axis:
    """Of two lines of dates for the same people, the one that says more."""
    merits = [(len(axis.run) >= _WEEK, richness(axis.run), len(axis.run)) for axis in (one, other)]
    if merits[0][:2] == merits[1][:2] and one.days != other.days and one.run.keys() == other.run.keys():
        first, second = view.label(one.line), view.label(other.line)
        if view.is_turned:
            words = N_("columns {first} and {second} could both be the dates; leave one out (--leave-out {first})")
        else:
            words = N_("rows {first} and {second} could both be the dates; leave one out (--leave-out {first})")
        raise UserError(_(words, first=first, second=second))
    return one if merits[0] >= merits[1] else other


def find_blocks(view: View, context: Context, names: dict[str, int] | None = None) -> list[Block]:
    """Empty if the view has no line of dates. `names` are the columns for blocks that have none of their own."""
    axes, weekdays = _axes(view, context), dict[int, Row]()
    if not axes:
        return []
    taken = {axis.at for axis in axes}
    for axis in axes:
        for at in (axis.at + 1, axis.at - 1):
            if 0 <= at < len(view.lines) and at not in taken and _is_weekdays(view.lines[at], axis, context):
                weekdays.setdefault(axis.at, view.lines[at])
                taken.add(at)
    edges = pairwise([-1, *(axis.at for axis in axes), len(view.lines)])
    between = [[view.lines[at] for at in range(start + 1, end) if at not in taken] for start, end in edges]

    def cut(axis: _Axis, titles: list[Row], lines: list[Row]) -> list[Block]:
        return list(_blocks_of(view, axis, weekdays.get(axis.at), titles, lines, names or {}, context))

    above = _named(cut(axes[0], [], between[0]))
    if above and not _named(cut(axes[-1], [], between[-1])) and (len(axes) == 1 or _has_codes(above, axes[0])):
        return [block for axis, lines in zip(axes, between, strict=False) for block in _footed(cut(axis, [], lines))]
    labels = (text for line in above for text in line.cells[: min(axes[0].run)] if not is_count(text))
    if _has_codes(above, axes[0]) and any(map(context.is_nurse, labels)):
        label = view.label(above[0])
        line = _("column {letter}", letter=label) if view.is_turned else _("row {row}", row=label)
        raise UserError(
            _(
                "{line} has a nurse before the dates, and others come after them; "
                "move it, or leave it out (--leave-out {label})",
                line=line,
                label=label,
            )
        )
    blocks, titles, waiting, previous = list[Block](), between[0], None, None
    for axis, lines in zip(axes, between[1:], strict=True):
        axis = _rival(view, waiting, axis) if waiting else axis
        found, waiting = cut(axis, titles, lines), None
        if not _named(found) and (blocks or axis.at < axes[-1].at) and not any(block.people for block in found):
            is_foot = previous is not None and axis.days == previous.days
            waiting = None if is_foot or lines else axis
            titles = [*titles, *lines]
            continue
        last = max((line.number for line in _named(found)), default=0)
        titles = [line for line in lines if line.number > last]
        if axis.at < axes[-1].at:
            for block in found:  # a line with no name and few cells, such as the weeks' numbers, leads in the next
                block.people = [one for one in block.people if one.number <= last or _is_full(one, block)]
        blocks += found
        previous = axis
    return blocks


def _is_full(line: Row, block: Block) -> bool:
    return any(text and not any(map(str.isdigit, text)) for text in map(line.cell, block.run))


def _has_codes(lines: list[Row], axis: _Axis) -> bool:
    return any(sum(bool(line.cell(at)) for at in axis.run) > 1 for line in lines)


def _footed(blocks: list[Block]) -> list[Block]:
    """With the dates at their foot, the titles are what stands above the first person."""
    first = min((line.number for line in _named(blocks)), default=0)
    for block in blocks:
        block.titles = [line for line in block.lines if line.number < first]
        block.people = [line for line in block.people if line.number >= first]
    return blocks
