"""The ways in which a field of `Rules` holds its sentences. Each reads and writes the JSON of an event."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ._sentences import Entry, Firmness, Sentence

Json = dict[str, Any]


def _limit_and_firmness(value: Any) -> tuple[Any, Firmness]:
    """A plain value is hard. A switch that is false is no rule."""
    limit = value["limit"] if isinstance(value, dict) else value
    if limit is False:
        return limit, 0
    return limit, value["weight"] if isinstance(value, dict) else "must"


def _with_firmness(limit: Any, firmness: Firmness) -> Any:
    return limit if firmness == "must" else {"limit": limit, "weight": firmness}


def _values_of(sentence: Sentence, limit: Any) -> Json:
    """For a sentence with one blank, or with none."""
    return {blank.name: limit for blank in sentence.blanks}


class Shape(ABC):
    """Between one field of `Rules` and the entries that it stands for."""

    repeats = False
    """Whether the sentence may be there several times."""
    is_a_setting = True

    @abstractmethod
    def read(self, sentence: Sentence, rules: Json) -> Iterator[Entry]: ...

    @abstractmethod
    def write(self, entry: Entry, rules: Json) -> None:
        """Adds it to `rules`."""

    def key_of(self, sentence: Sentence) -> str:
        """Tells apart the sentences that share a name."""
        return sentence.name

    def replaces(self, later: Entry, earlier: Entry) -> bool:
        """Whether a nurse's entry takes the place of her ward's, or a ward's that of its preset."""
        return True


class Single(Shape):
    """One value, as in `"min_rest_hours": 11`, or one switch."""

    def read(self, sentence: Sentence, rules: Json) -> Iterator[Entry]:
        if rules.get(sentence.name) is not None:
            limit, firmness = _limit_and_firmness(rules[sentence.name])
            yield Entry(sentence, _values_of(sentence, limit), firmness)

    def write(self, entry: Entry, rules: Json) -> None:
        limit = next(iter(entry.values.values()), True)
        rules[entry.sentence.name] = _with_firmness(limit, entry.firmness)


class ByShift(Shape):
    """A limit for each code or group, as in `"max_consecutive": {"nights": 4}`."""

    repeats = True

    def read(self, sentence: Sentence, rules: Json) -> Iterator[Entry]:
        for shift, value in rules.get(sentence.name, {}).items():
            limit, firmness = _limit_and_firmness(value)
            yield Entry(sentence, {"shift": shift, "limit": limit}, firmness)

    def write(self, entry: Entry, rules: Json) -> None:
        by_shift = rules.setdefault(entry.sentence.name, {})
        by_shift[entry.value("shift")] = _with_firmness(entry.value("limit"), entry.firmness)

    def replaces(self, later: Entry, earlier: Entry) -> bool:
        return bool(later.value("shift") == earlier.value("shift"))


class Each(Shape):
    """A list of values, as in `"apart_from": ["bea"]`. A nurse's list adds to her ward's."""

    repeats = True

    def read(self, sentence: Sentence, rules: Json) -> Iterator[Entry]:
        for limit, firmness in map(_limit_and_firmness, rules.get(sentence.name, ())):
            yield Entry(sentence, _values_of(sentence, limit), firmness)

    def write(self, entry: Entry, rules: Json) -> None:
        (value,) = entry.values.values()
        rules.setdefault(entry.sentence.name, []).append(_with_firmness(value, entry.firmness))

    def replaces(self, later: Entry, earlier: Entry) -> bool:
        return later.values == earlier.values


def _entry_of(sentence: Sentence, item: Json) -> Entry:
    values = {blank.name: item[blank.name] for blank in sentence.blanks if item.get(blank.name) not in (None, [])}
    return Entry(sentence, values, item.get("weight", "must"))


def _item_of(entry: Entry) -> Json:
    return dict(entry.values) | ({} if entry.firmness == "must" else {"weight": entry.firmness})


class Item(Shape):
    """An object with a field for each blank. It is hard unless it has a `weight`."""

    def read(self, sentence: Sentence, rules: Json) -> Iterator[Entry]:
        if sentence.name in rules:
            yield _entry_of(sentence, rules[sentence.name])

    def write(self, entry: Entry, rules: Json) -> None:
        rules[entry.sentence.name] = _item_of(entry)


@dataclass(frozen=True)
class Items(Shape):
    """A list of such objects. A nurse's list adds to her ward's, but she can switch an item off by repeating it."""

    repeats = True
    told_by: str | None = None
    """The field that shows an item to be this sentence, where several share the list."""
    unless: tuple[str, ...] = ()

    def key_of(self, sentence: Sentence) -> str:
        return f"{sentence.name}.{self.told_by}" if self.told_by else sentence.name

    def read(self, sentence: Sentence, rules: Json) -> Iterator[Entry]:
        for item in rules.get(sentence.name, ()):
            if (not self.told_by or self.told_by in item) and item.keys().isdisjoint(self.unless):
                yield _entry_of(sentence, item)

    def write(self, entry: Entry, rules: Json) -> None:
        rules.setdefault(entry.sentence.name, []).append(_item_of(entry))

    def replaces(self, later: Entry, earlier: Entry) -> bool:
        return later.values == earlier.values and later.firmness == 0


@dataclass(frozen=True)
class Implied(Shape):
    """No field says it: it follows from the ward's other settings."""

    is_a_setting = False
    about: str

    def key_of(self, sentence: Sentence) -> str:
        return f"{sentence.name}.{self.about}"

    def read(self, sentence: Sentence, rules: Json) -> Iterator[Entry]:
        return iter(())

    def write(self, entry: Entry, rules: Json) -> None:
        raise ValueError(f"{entry.sentence.key} is not a setting")
