"""Finds the table in a CSV or xlsx file, however it was saved."""

from collections.abc import Callable
from typing import NamedTuple

from wardrota_domain import _, in_figures

from ..._runtime.errors import UserError
from ..findings import Findings
from ..preview import Instructions
from .csv_file import decode, text_sources
from .tables import MOST_BYTES, MOST_ROWS, Row, Source, Table
from .workbook import workbook_sources


class Sheet(NamedTuple):
    above: list[Row]
    header: Row
    rows: list[Row]
    name: str
    table: Table


def _sources(content: bytes, instructions: Instructions, findings: Findings) -> list[Source]:
    if len(content) > MOST_BYTES:
        raise UserError(_("the file is larger than 10 MB"))
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise UserError(_("this is an old xls file, or has a password; save it as xlsx or CSV"))
    if not content.startswith(b"PK\x03"):
        text, is_guessed = decode(content, instructions.encoding)
        if is_guessed:
            findings.note(_("The file was read as Windows-1252. If names look wrong, save it as UTF-8."))
        return text_sources(text)
    sources, wanted = workbook_sources(content), instructions.worksheet
    chosen = [one for one in sources if not wanted or one.name.casefold() == wanted.casefold()]
    if wanted and not chosen:
        raise UserError(
            _(
                'there is no worksheet "{name}", only {names}',
                name=wanted,
                names=", ".join(one.name for one in sources),
            )
        )
    return chosen


def read_sheet(
    content: bytes,
    likeness: Callable[[Row], int],
    instructions: Instructions,
    findings: Findings,
    merit: Callable[[list[Row]], int] = lambda _: 0,
) -> Sheet:
    """The header is the first row, of any worksheet and under any delimiter, with the greatest `likeness`.

    `merit` adds what the first rows show only together, such as dates that run down.
    """
    sources = [one for one in _sources(content, instructions, findings) if one.head]
    if not sources:
        raise UserError(_("the file is empty"))
    headers = [max(one.head, key=likeness) for one in sources]
    source, header = max(zip(sources, headers, strict=True), key=lambda pair: likeness(pair[1]) + merit(pair[0].head))
    if others := [one.name for one in sources if one.name != source.name]:
        findings.note(
            _(
                'Only the worksheet "{name}" was read, not {names} (--worksheet chooses).',
                name=source.name,
                names=", ".join(others),
            )
        )
    table, at = source.load(), source.head.index(header)
    if len(table.rows) - at - 1 > MOST_ROWS:
        raise UserError(_("the sheet has more than {most} rows", most=in_figures(MOST_ROWS, ",")))
    return Sheet(table.rows[:at], table.rows[at], table.rows[at + 1 :], source.name, table)
