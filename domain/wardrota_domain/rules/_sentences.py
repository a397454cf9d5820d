"""A rule as a ward says it: a sentence with blanks, and how firmly it holds."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

from ..ward import Scheme
from ..words import N_, _, any_of, in_figures, in_turn, ngettext, translated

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
_WEEKDAY_WORDS = {
    "monday": N_("Mondays"),
    "tuesday": N_("Tuesdays"),
    "wednesday": N_("Wednesdays"),
    "thursday": N_("Thursdays"),
    "friday": N_("Fridays"),
    "saturday": N_("Saturdays"),
    "sunday": N_("Sundays"),
}
"""As they stand after "on"."""


@dataclass(frozen=True)
class Blank:
    """One value that a ward fills in."""

    name: str
    kind: BlankKind
    english_label: str
    usual: Any = None
    """What a new sentence starts with."""
    choices: tuple[str, ...] = ()
    is_optional: bool = False

    @property
    def label(self) -> str:
        """For someone who cannot see the sentence around it."""
        return _(self.english_label)

    @property
    def named_choices(self) -> list[tuple[str, str]]:
        """Each with its word in the spoken language."""
        return [(choice, _(choice)) for choice in self.choices]


@dataclass(frozen=True, eq=False)
class Sentence:
    """One way to ask for a kind of rule."""

    name: str
    """Its field in `Rules`, and its name in events."""
    english: str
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
    def text(self) -> str:
        """In the spoken language, with each blank's name in braces."""
        return translated(self.english)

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
            return in_figures(value)
        case "percent":
            return in_figures(100 * value)
        case "shift":
            return scheme.say(value)
        case "cell":
            return scheme.say_one(value)
        case "shifts":
            return any_of(map(scheme.say, value))
        case "cells" | "grid":
            return in_turn(map(scheme.say_one, value))
        case "pairs":
            return "; ".join(in_turn(map(scheme.say_one, pair)) for pair in value)
        case "weekdays":
            return any_of(_(_WEEKDAY_WORDS[weekday]) for weekday in value)
        case "nurse" | "nurses":  # a sentence goes into events, where nothing may remain of an erased nurse
            return _("a certain colleague")
        case "choice":
            return _(value)
        case "date":
            return str(value)


def say_hours(count: float) -> str:
    return ngettext("{count} hour", "{count} hours", count)


def say_rest(hours: float) -> str:
    return ngettext("{count} hour's rest", "{count} hours' rest", hours)


def say_weekends(count: float) -> str:
    return ngettext("{count} weekend", "{count} weekends", count)


def filled_in(entry: Entry, scheme: Scheme) -> str:
    words = {blank.name: say_value(blank, entry.value(blank.name), scheme) for blank in entry.sentence.blanks}
    return entry.sentence.text.format_map(words)
