"""Tells the formats apart by their content."""

from collections.abc import Sequence

from .._errors import ProblemError
from .curtois import read_curtois
from .inrc2 import read_inrc2
from .lines import Benchmark, Line, lines_of

_INRC2 = {"SCENARIO": "scenario (Sc-)", "HISTORY": "history (H0-)", "WEEK_DATA": "week data (WD-)"}


def _first_word(lines: Sequence[Line]) -> str:
    return lines[0].text.partition("=")[0].strip() if lines else ""


def benchmark_format(text: str) -> str | None:
    """Returns "curtois", "inrc2", or None for any other text."""
    word = _first_word([line for line, _ in zip(lines_of("", text[:100_000]), range(1), strict=False)])
    return "curtois" if word.startswith("SECTION_") else "inrc2" if word in _INRC2 else None


def read_benchmark(files: Sequence[tuple[str, str]]) -> Benchmark:
    """Reads one instance from each file's name and text: one file of Curtois and Qu, or INRC-II's scenario, history
    and weeks, with the weeks in order. Raises `ProblemError`."""
    for name, text in files:
        if (found := benchmark_format(text)) is None:
            line = next(lines_of(name, text), Line(name, 1, ""))
            raise line.error(f"should be SECTION_HORIZON, or one of {', '.join(_INRC2)}")
        if found == "curtois" and len(files) > 1:
            raise ProblemError(f"{name}: is a whole instance, and cannot be joined with other files")
        if found == "curtois":
            return read_curtois(list(lines_of(name, text)))
    read = [list(lines_of(name, text)) for name, text in files]
    parts = {word: [lines for lines in read if _first_word(lines) == word] for word in _INRC2}
    for word in ("SCENARIO", "HISTORY"):
        if len(parts[word]) != 1:
            raise ProblemError(f"an INRC-II instance needs one {_INRC2[word]} file, and got {len(parts[word])}")
    return read_inrc2(parts["SCENARIO"][0], parts["HISTORY"][0], parts["WEEK_DATA"])
