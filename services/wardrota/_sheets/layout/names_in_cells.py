"""A grid whose lines are shifts, and whose cells name those who work them."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Collection

from wardrota_domain import _

from ..._runtime.errors import UserError
from ..files.tables import Row, Wrapped
from ..words import NOTHING, is_total
from .blocks import Block
from .grid_dates import names_month
from .people_lines import field_in, headed_names, is_count, is_everyday_code
from .views import Context, View

_SEPARATOR = re.compile(r"\s*[;/+&|、]\s*| (?:and|und|et) ")
_MOST_WORDS_IN_A_NAME, _ENOUGH_TO_TELL = 5, 200


def _is_code_like(text: str) -> bool:
    is_short = len(text) <= 2 and (text.isascii() or len(text) == 1)
    is_times = re.search(r"\d ?h? ?[-–] ?\d", text) is not None
    return is_everyday_code(text) or is_short or is_times or (len(text) <= 4 and not text.istitle() and text.isascii())


def _is_mostly(test: Callable[[str], object], texts: Collection[str]) -> bool:
    return 2 * sum(bool(test(text)) for text in texts) > len(texts)


def _known_in(text: str, context: Context) -> list[str]:
    """Known names that follow each other with only spaces between them, or else the text."""
    words, names = text.split(), []
    while words and context.has_staff:
        lengths = range(min(len(words), _MOST_WORDS_IN_A_NAME), 0, -1)
        if not (length := next((one for one in lengths if context.is_nurse(" ".join(words[:one]))), 0)):
            return [text]
        names.append(" ".join(words[:length]))
        del words[:length]
    return names or [text]


class NameSplitter:
    """Takes apart cells that name several people. "Example, Ada" is one, if neither part is met in other company."""

    def __init__(self, texts: Collection[str], context: Context) -> None:
        self._context, self._company = context, defaultdict[str, set[frozenset[str]]](set)
        for piece in {piece for text in texts for piece in self._pieces(text)}:
            for part in (parts := frozenset(part.strip() for part in piece.split(","))):
                self._company[part].add(parts)

    def _pieces(self, text: str) -> list[str]:
        if self._context.is_nurse(text):
            return [str(text)]
        lines = text.lines if isinstance(text, Wrapped) else [text]
        return [piece.strip(", ") for line in lines for piece in _SEPARATOR.split(line.replace("，", ","))]

    def _is_one_name(self, piece: str, parts: list[str]) -> bool:
        if self._context.is_nurse(piece):
            return True
        if len(parts) != 2 or any(map(self._context.is_nurse, parts)) or all(" " in part for part in parts):
            return False
        return any(len(self._company[part]) == 1 for part in parts) and not any(
            frozenset([part]) in self._company[part] for part in parts
        )

    def names_in(self, text: str) -> list[str]:
        if not text or NOTHING.get(text):
            return []
        names = []
        for piece in filter(None, self._pieces(text)):
            parts = [part.strip() for part in piece.split(",") if part.strip()]
            for part in [piece] if self._is_one_name(piece, parts) else parts:
                names += _known_in(part, self._context)
        return names


def shift_lines(view: View, block: Block, context: Context) -> list[tuple[Row, str]]:
    """Each with its shift. A line with no label goes on with the shift before it."""
    found, shift = list[tuple[Row, str]](), ""
    for line in block.lines:
        label, texts = block.label(line), {line.cell(at) for at in block.run} - {""}
        shift = label or shift
        is_title = all(is_count(text) or "=" in text or names_month(text) for text in texts) or texts == {label}
        is_known = any(map(context.is_nurse, texts)) and not all(map(is_count, texts))
        is_aside = is_total(shift) or field_in(shift, context) == "note" or (is_title and not is_known)
        is_legend = any(label == earlier for _, earlier in found) and all(map(_is_code_like, texts)) and not is_known
        if shift and (view.label(line) in context.instructions.read or not (is_aside or is_legend)):
            found.append((line, shift))
    return found


def has_names_in_cells(view: View, blocks: list[Block], context: Context) -> bool:
    if context.instructions.cells:
        return context.instructions.cells == "names"
    if any(headed_names(block.header, list(block.names.values()), context) for block in blocks):
        return False
    lines = [(block, line) for block in blocks for line in block.lines if not is_total(block.label(line))]
    lines = [(block, line) for block, line in lines if any(line.cell(at) for at in block.run)][:_ENOUGH_TO_TELL]
    cells = [(id(block), at, line.cell(at)) for block, line in lines for at in block.run]
    cells = [cell for cell in cells if cell[2] and not is_count(cell[2]) and not NOTHING.get(cell[2])]
    labels = {block.label(line) for block, line in lines if not all(is_count(line.cell(at) or "0") for at in block.run)}
    labels -= {""}
    texts = [text for *_, text in cells[:: 1 + len(cells) // _ENOUGH_TO_TELL]]
    splitter = NameSplitter(texts, context)
    names = [name for text in texts for name in splitter.names_in(text)]
    if not labels or not names:
        return False
    tests: list[tuple[bool, bool]] = [  # the surest first; each speaks for names in the cells, or for codes
        (_is_mostly(context.is_nurse, names), _is_mostly(context.is_nurse, labels)),
        (_is_mostly(is_everyday_code, labels), _is_mostly(is_everyday_code, texts)),
        (any(field_in(block.label(block.header), context) in ("shift", "shifts") for block in blocks), False),
        (_is_mostly(_is_code_like, labels), _is_mostly(_is_code_like, texts)),
        (False, _is_mostly(lambda label: " " in label, labels) and not _is_mostly(lambda one: " " in one, names)),
        (any(set(splitter.names_in(text)) & set(texts) - {text} for text in texts), False),  # several in a cell
        (False, max(Counter(cells).values()) > 1),  # nobody works two shifts on one date
    ]
    for speaks_for_names, speaks_for_codes in tests:
        if speaks_for_names != speaks_for_codes:
            return speaks_for_names
    raise UserError(
        _(
            'do the cells, such as "{text}", hold shifts or the names of those who work them? Say which '
            "(--cells codes or --cells names)",
            text=texts[0][:30],
        )
    )
