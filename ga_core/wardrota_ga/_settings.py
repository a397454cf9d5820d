"""Validated settings for the engines."""

import dataclasses
from dataclasses import dataclass
from typing import Any, Literal, Self, get_args

Crossover = Literal["uniform", "1-point", "2-point", "n-point"]
Replacement = Literal["total", "best", "duel", "lives", "distance", "mix"]
Segments = Literal["none", "crossover", "niches"]


class SettingsError(ValueError):
    """A setting is unknown or impossible. The message names it."""


def _ranged(default: Any, lowest: float, highest: float, whole: bool = False) -> Any:
    return dataclasses.field(default=default, metadata={"range": (lowest, highest), "whole": whole})


def _one_of(default: str, choices: object) -> Any:
    return dataclasses.field(default=default, metadata={"choices": get_args(choices)})


def _fault(field: dataclasses.Field[Any], value: object) -> str | None:
    if choices := field.metadata.get("choices"):
        return None if value in choices else f"one of {', '.join(choices)}"
    if "range" not in field.metadata:
        return None if isinstance(value, bool) else "true or false"
    if value is None and "None" in str(field.type):
        return None
    (lowest, highest), whole = field.metadata["range"], field.metadata["whole"]
    if not isinstance(value, bool) and isinstance(value, int if whole else int | float) and lowest <= value <= highest:
        return None
    return f"a {'whole ' if whole else ''}number from {lowest:g} to {highest:g}"


@dataclass(frozen=True, kw_only=True)
class _Checked:
    def __post_init__(self) -> None:
        for field in dataclasses.fields(self):
            if expected := _fault(field, getattr(self, field.name)):
                raise SettingsError(f"{field.name}: must be {expected}, not {getattr(self, field.name)!r}")

    def changed(self, **changes: Any) -> Self:
        names = [field.name for field in dataclasses.fields(self)]
        if unknown := changes.keys() - names:
            raise SettingsError(f"{min(unknown)}: is not a setting of this engine, which has {', '.join(names)}")
        return dataclasses.replace(self, **changes)


@dataclass(frozen=True, kw_only=True)
class Settings(_Checked):
    """The default engine. It needs no tuning; `effort` trades time for a greater chance of the optimum."""

    effort: float = _ranged(1.0, 0.01, 10_000)
    population: int = _ranged(16, 2, 1_000, whole=True)
    seconds: float | None = _ranged(None, 0, 1e6)


@dataclass(frozen=True, kw_only=True)
class PeriodSettings(_Checked):
    """The search over a period. It ends at a proof or at either limit; with neither set, `work` is 20."""

    work: float | None = _ranged(None, 0, 1e6)
    """In thousand millions of counted steps, of which one core takes about one a second."""
    seconds: float | None = _ranged(None, 0, 1e6)
    threads: int = _ranged(2, 1, 4, whole=True)
    population: int = _ranged(6, 2, 100, whole=True)
    breeding: bool = True
    """False leaves only independent dives, to measure what the GA adds."""
    names_conflicts: bool = True
    """False leaves the `rules` of a `NoLegalRowError` empty, which saves a search for each of her hard rules."""
    gap: float | None = _ranged(None, 0, 1e12)
    """Ends the search once the best roster is this near to the relaxation's value, and spends no work on a bound."""
    option_gap: float | None = _ranged(None, 0, 1e12)
    """A roster that costs at most this much more than the best will do as a further option, with no search for one."""
    scale: float | None = _ranged(None, 1, 1e9)
    """The size of the costs that the search steers by. By default it is the smallest cost in the problem."""
    patience: int | None = _ranged(None, 1, 1e9, whole=True)
    """Ends the search after so many dives or children running have found no better roster."""
    keeps_graphs: bool = False
    """Lets later searches reuse what this one builds. Then equal rules must always act alike, and no problem change."""


@dataclass(frozen=True, kw_only=True)
class ThesisSettings(_Checked):
    """The GA of Aickelin (1996), with the defaults of its section 4.2. docs/search.md describes each field."""

    population: int = _ranged(1200, 12, 100_000, whole=True)
    cover_weight: int = _ranged(20, 1, 1_000_000, whole=True)
    mutation_rate: float = _ranged(0.01, 0, 1)
    reproduction_rate: float = _ranged(0.05, 0, 1)
    crossover: Crossover = _one_of("uniform", Crossover)
    crossover_points: int = _ranged(3, 1, 1_000, whole=True)
    parents: int = _ranged(2, 2, 4, whole=True)
    replacement: Replacement = _one_of("total", Replacement)
    kept_share: float = _ranged(0.1, 0, 0.99)
    duel_share: float = _ranged(1.0, 0, 1)
    elitism: bool = False
    generations: int | None = _ranged(200, 1, 1e9, whole=True)
    stagnation: int | None = _ranged(None, 1, 1e9, whole=True)
    seconds: float | None = _ranged(None, 0, 1e6)
    intelligent_mutation: bool = False
    reinitialisation_rate: float = _ranged(0.0, 0, 1)
    swap_rate: float = _ranged(0.0, 0, 1)
    swap_max_misses: int | None = _ranged(None, 0, 1e9, whole=True)
    ring_swaps: bool = True
    cover_phase: int = _ranged(1, 1, 1e6, whole=True)
    wish_phase: int = _ranged(0, 0, 1e6, whole=True)
    shrink_rate: float = _ranged(0.0, 0, 0.5)
    learning_weights: bool = False
    segments: Segments = _one_of("none", Segments)
    migration_rate: float = _ranged(0.01, 0, 1)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.generations is None and self.stagnation is None and self.seconds is None:
            raise SettingsError("generations: one of generations, stagnation and seconds must be set")
        if self.mutation_rate + self.reproduction_rate + self.reinitialisation_rate > 1:
            raise SettingsError("mutation_rate: with reproduction_rate and reinitialisation_rate it exceeds 1")


_TUNED = ThesisSettings(reproduction_rate=0.02, cover_weight=5, replacement="best", parents=4)

PRESETS: dict[str, Settings | ThesisSettings] = {
    "default": Settings(),
    "basic": ThesisSettings(),
    "tuned": _TUNED,
    "final": _TUNED.changed(
        population=2000,
        cover_weight=25,
        kept_share=0.2,
        elitism=True,
        generations=None,
        stagnation=20,
        swap_rate=0.1,
        segments="niches",
    ),
}
