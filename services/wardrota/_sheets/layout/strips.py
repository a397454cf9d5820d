"""Blocks that stand side by side need not be in line with each other, so each strip of a table is read on its own."""

from collections.abc import Collection

from .blocks import Block, find_blocks
from .date_runs import long_spans
from .views import Context, View


def _strips(view: View, context: Context) -> list[range]:
    """A strip ends where its dates do, in all its lines."""
    order, width = context.instructions.date_order, max(len(line.cells) for line in view.lines)
    spans = [span for line in view.lines for span in long_spans(line.cells, order, view.table.epoch)]
    starts, end = [0], 0
    for span in sorted(spans, key=lambda one: one.start):
        if 0 < end <= span.start:
            starts.append(end)
        end = max(end, span.stop)
    return [range(start, stop) for start, stop in zip(starts, [*starts[1:], width], strict=True)]


def _cut_out(view: View, strip: range, kept: Collection[int]) -> View:
    lines = []
    for line in view.lines:
        cells = [""] * strip.start + line.cells[strip.start : strip.stop]
        for at in kept:
            cells[at] = line.cell(at)
        if any(cells):
            lines.append(line._replace(cells=cells))
    return view._replace(lines=lines, start=strip.start)


def blocks_in(view: View, context: Context) -> list[Block]:
    """In the order in which they are read. A strip with no names of its own has those of the one before."""
    strips = _strips(view, context) if view.lines else []
    if len(strips) < 2:
        return find_blocks(view, context)
    ranked, names = [], dict[str, int]()
    for strip in strips:
        blocks = find_blocks(_cut_out(view, strip, ()), context)
        if not any(block.names for block in blocks):
            blocks = find_blocks(_cut_out(view, strip, names.values()), context, names)
        names = next((block.names for block in blocks if block.names), names)
        bands = list(dict.fromkeys(block.header.number for block in blocks))
        ranked += [(0 if view.is_turned else bands.index(block.header.number), block) for block in blocks]
    return [block for _, block in sorted(ranked, key=lambda pair: pair[0])]
