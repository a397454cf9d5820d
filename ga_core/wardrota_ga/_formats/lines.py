"""Lines of a text file that know where they are, so that every complaint names its place."""

import re
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from .._errors import ProblemError
from .._periods.problem import PeriodProblem, Roster
from .._periods.rules import MOST_COST


@dataclass(frozen=True)
class Benchmark:
    """An instance of a public benchmark."""

    problem: PeriodProblem
    write: Callable[[Roster], Mapping[str, list[Any]]]
    """Gives a roster in the benchmark's own form."""


@dataclass(frozen=True)
class Line:
    file: str
    number: int
    text: str

    def error(self, cause: str) -> ProblemError:
        return ProblemError(f"{self.file}, line {self.number}: {cause}")

    def fields(self, names: str, separator: str | None = None, *, more: bool = False) -> list[str]:
        """One field for each of the comma-separated `names`, and perhaps `more`."""
        fields, wanted = [field.strip() for field in self.text.split(separator)], names.count(",") + 1
        while len(fields) > wanted and not fields[-1]:  # a spreadsheet fills every line up with commas
            fields.pop()
        if len(fields) < wanted or (len(fields) > wanted and not more):
            raise self.error(f"has {len(fields)} fields, but needs {'at least ' * more}{wanted}: {names}")
        return fields

    def whole(self, text: str, what: str, lowest: int = 0, highest: int = MOST_COST) -> int:
        if not re.fullmatch(r"[-+]?[0-9]{1,18}", text) or not lowest <= int(text) <= highest:
            raise self.error(f"{what} must be a whole number from {lowest:,} to {highest:,}, not {text!r:.40}")
        return int(text)

    def known(self, name: str, what: str, names: Collection[str]) -> str:
        if name not in names:
            raise self.error(f"there is no {what} {name!r:.40}")
        return name

    def new(self, name: str, what: str, names: Collection[str]) -> str:
        if not name or not name.isprintable():
            raise self.error(f"a {what} needs a name of printable characters, not {name!r:.40}")
        if name in names:
            raise self.error(f"the {what} {name!r:.40} is there twice")
        return name


def lines_of(file: str, text: str) -> Iterator[Line]:
    """Without blank lines and comments."""
    for number, line in enumerate(re.split(r"\r\n|\r|\n", text.removeprefix("\ufeff")), 1):
        if line.strip(", \t\xa0\x1a") and not line.lstrip().startswith("#"):
            yield Line(file, number, line.strip())
