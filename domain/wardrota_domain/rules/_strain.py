"""Strain: what wears a nurse out, though it breaks no hard rule. Each is a sentence of some kind of rule."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from ._rule import Miss
from ._sentences import Blank, Entry, Sentence, Strain
from ._shapes import Json, Shape

LIGHT_WEIGHT = 12
"""Two light strains cost less than a wish of the usual strength."""
ALLOWED_HEAVY_WEIGHT = 60
"""Where a ward allows heavy strain, it outweighs any wish, and is still far below a missing place."""


@dataclass(frozen=True)
class _InLevel(Shape):
    """A field of `heavy_strain` or `light_strain`. What it leaves out stays as it usually is."""

    level: str
    topic: str

    def read(self, sentence: Sentence, rules: Json) -> Iterator[Entry]:
        value = (rules.get(self.level) or {}).get(self.topic)
        if value is None:
            return
        given = value if isinstance(value, dict) else {"limit": value, "weight": "must"}
        limit, firmness = given.get("limit"), given.get("weight", sentence.usual_firmness)
        values = {blank.name: blank.usual if limit is None else limit for blank in sentence.blanks}
        yield Entry(sentence, values, 0 if limit is False else firmness)

    def write(self, entry: Entry, rules: Json) -> None:
        value = limit = entry.value("limit", True)
        if entry.firmness == entry.sentence.usual_firmness:
            value = {"limit": limit}
        elif entry.firmness != "must":
            value = {"limit": limit, "weight": entry.firmness}
        rules.setdefault(self.level, {})[self.topic] = value


def strain(level: Strain, topic: str, text: str, *blanks: Blank, **fixed: Any) -> Sentence:
    """Every preset but `none` has it, with the usual values of its blanks."""
    shape = _InLevel(f"{level}_strain", topic)
    usual_firmness: Any = "avoid" if level == "heavy" else LIGHT_WEIGHT
    return Sentence(f"{shape.level}.{topic}", text, shape, blanks, fixed, usual_firmness, level)


def is_in_level(sentence: Sentence) -> bool:
    return isinstance(sentence.shape, _InLevel)


def _topic_of(miss: Miss) -> str:
    return miss.rule.name.rpartition(".")[2]


def distinct_strains(misses: Sequence[Miss]) -> list[Miss]:
    """A run that goes on is one strain, and a light one is not named beside the heavy one that it grows into."""
    runs: list[list[Miss]] = []
    for miss in misses:
        last = runs[-1][-1] if runs else None
        if last and last.rule is miss.rule and last.day is not None and miss.day == last.day + 1:
            runs[-1].append(miss)
        else:
            runs.append([miss])
    heavy = {(_topic_of(miss), miss.day) for miss in misses if miss.rule.strain == "heavy"}

    def is_outgrown(run: list[Miss]) -> bool:
        return run[0].rule.strain == "light" and any((_topic_of(miss), miss.day) in heavy for miss in run)

    return sorted((run[0] for run in runs if not is_outgrown(run)), key=lambda miss: miss.day or 0)
