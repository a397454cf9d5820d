"""A rule as a ward says it: a sentence with blanks, and how firmly it holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from ..ward import Scheme

if TYPE_CHECKING:
    from ._shapes import Shape

Firmness = int | Literal["must", "avoid"]
"""What each unit missed costs, with 0 for no rule at all. A `must` is hard. The planner never gives what it is to
`avoid`, but people may choose it."""
Strain = Literal["heavy", "light"]
BlankKind = Literal[
    "number",
    "percent",
    "choice",
    "shift",
    "shifts",
    "cell",
    "cells",
    "pairs",
    "weekdays",
    "nurse",
    "nurses",
    "date",
    "grid",
]
"""A shift is a code or a group. A cell may also be a day off."""


@dataclass(frozen=True)
class Blank:
    """One value that a ward fills in."""

    name: str
    kind: BlankKind
    label: str
    """For someone who cannot see the sentence around it."""
    usual: Any = None
    """What a new sentence starts with."""
    choices: tuple[str, ...] = ()
    is_optional: bool = False


@dataclass(frozen=True, eq=False)
class Sentence:
    """One way to ask for a kind of rule."""

    name: str
    """Its field in `Rules`, and its name in events."""
    text: str
    """With each blank's name in braces."""
    shape: "Shape"
    blanks: tuple[Blank, ...] = ()
    fixed: Mapping[str, Any] = field(default_factory=dict)
    """The values that make it a case of its kind, as days running are a run of any shift."""
    usual_firmness: Firmness = "must"
    strain: Strain | None = None
    """What a miss counts as, unless the rule is hard."""
    is_hers_alone: bool = False
    is_outdated: bool = False
    """Another sentence says the same, so the board shows this one only if it is set."""

    @property
    def is_offered(self) -> bool:
        return self.shape.is_a_setting and not self.is_outdated

    @property
    def key(self) -> str:
        return self.shape.key_of(self)


@dataclass(frozen=True)
class Entry:
    """A sentence with its blanks filled in."""

    sentence: Sentence
    values: Mapping[str, Any]
    firmness: Firmness = "must"
    without: frozenset[str] = frozenset()
    """The codes that a looser limit has taken out of its group."""

    def value(self, name: str, otherwise: Any = None) -> Any:
        found = self.values.get(name, self.sentence.fixed.get(name))
        return otherwise if found is None else found


def number(label: str, usual: float | None = None, name: str = "limit") -> Blank:
    return Blank(name, "number", label, usual)


def say_value(blank: Blank, value: Any, scheme: Scheme) -> str:
    match blank.kind:
        case "number":
            return f"{value:g}"
        case "percent":
            return f"{100 * value:g}"
        case "shift":
            return scheme.say(value)
        case "cell":
            return scheme.say_one(value)
        case "shifts":
            return " or ".join(map(scheme.say, value))
        case "cells" | "grid":
            return ", then ".join(map(scheme.say_one, value))
        case "pairs":
            return "; ".join(", then ".join(map(scheme.say_one, pair)) for pair in value)
        case "weekdays":
            return " or ".join(f"{weekday.capitalize()}s" for weekday in value)
        case "nurse" | "nurses":  # a sentence goes into events, where nothing may remain of an erased nurse
            return "a certain colleague"
        case "choice" | "date":
            return str(value)


def filled_in(entry: Entry, scheme: Scheme) -> str:
    words = {blank.name: say_value(blank, entry.value(blank.name), scheme) for blank in entry.sentence.blanks}
    return entry.sentence.text.format_map(words)
