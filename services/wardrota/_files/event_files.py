"""Event files: JSON Lines, one JSON array, or objects written over several lines."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from .._runtime.errors import UserError
from .text import plain_lines, read_bytes, unicode_encoding

_BETWEEN = re.compile(r"[\s,\ufeff]*")


class Entry(NamedTuple):
    place: str
    body: bytes


def _bodies(text: str) -> Iterator[tuple[int, str]]:
    """Each message with its line number. What is not JSON is one message a line, to be rejected as such."""
    is_array = re.match(r"\s*\[\s*[{\]]", text) is not None and text.rstrip().endswith("]")
    position, end = (text.index("[") + 1, text.rindex("]")) if is_array else (0, len(text))
    decoder, line, counted = json.JSONDecoder(), 1, 0
    while (between := _BETWEEN.match(text, position)) and (start := between.end()) < end:
        line, counted = line + text.count("\n", counted, start), start
        try:
            position = decoder.raw_decode(text, start)[1] if text[start] == "{" else start
        except (ValueError, RecursionError) as error:
            if is_array and isinstance(error, json.JSONDecodeError):
                raise UserError(f"line {error.lineno}: is not JSON ({error.msg})") from None
            position = start
        if position == start:
            position = found if (found := text.find("\n", start, end)) >= 0 else end
        yield line, text[start:position]


def read_events(path: Path) -> list[Entry]:
    content = read_bytes(path)
    encoding = unicode_encoding(content)
    try:
        # Bytes that are not UTF-8 spoil their own line only.
        text = plain_lines(content.decode(encoding, "surrogateescape" if "8" in encoding else "strict"))
        entries = [Entry(f"{path}, line {line}", body.encode(errors="surrogateescape")) for line, body in _bodies(text)]
    except UnicodeDecodeError:
        raise UserError(f"{path}: is not readable as {encoding.upper()}; save it as UTF-8") from None
    except UserError as error:
        raise UserError(f"{path}, {error}") from None
    if not entries:
        raise UserError(f"{path}: holds no events")
    return entries
