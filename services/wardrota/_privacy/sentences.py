"""The sentences of a stored event or option, with the marks that its field `about` gives them."""

from collections.abc import Iterator

from wardrota_contracts import Passage
from wardrota_domain import Mark, joined, marked, marks_of, nurses_in

from .amending import Json
from .released import Released

_SINGLE = "summary", "reason"
GONE = "erased"
"""It stands where a passage was."""


def passages_about(text: str, nurse: str) -> list[str]:
    return [text[start:end] for start, end, nurses in marks_of(text) if nurse in nurses]


def without(text: str, nurse: str, instead: str = GONE) -> str:
    """The other passages stay whole, and keep their marks."""
    parts, at = [], 0
    for start, end, nurses in marks_of(text):
        passage = instead if nurse in nurses else marked(text[start:end], [Mark(0, end - start, nurses)])
        parts += [text[at:start], passage]
        at = end
    return joined("", [*parts, text[at:]])


class Sentences:
    """Those of one event's data, or of one option. `write` puts them back as they then are."""

    def __init__(self, data: Json, released: Released) -> None:
        self._data, self._released = data, released
        self.notes = [self._read("notes", note, at) for at, note in enumerate(data.get("notes", ()))]
        self.single: dict[str, str] = {field: self._read(field, data[field]) for field in _SINGLE if field in data}

    def _read(self, field: str, text: str, item: int | None = None) -> str:
        if "about" not in self._data:
            return self._released.reason(text) if field == "reason" else self._released.sentence(text)
        its = (one for one in self._data["about"] if (one["field"], one["item"]) == (field, item))
        return marked(text, (Mark(one["start"], one["end"], one["nurses"]) for one in its))

    def about(self, nurse: str) -> Json:
        """All that `take_out` removes."""
        found: Json = {"notes": [note for note in self.notes if nurse in nurses_in(note)]}
        found |= {field: "; ".join(passages_about(text, nurse)) for field, text in self.single.items()}
        return {field: words for field, words in found.items() if words}

    def take_out(self, nurse: str) -> None:
        self.notes = [note for note in self.notes if nurse not in nurses_in(note)]
        self.single = {field: without(text, nurse) for field, text in self.single.items()}
        if self.single.get("summary") == GONE:
            self.single["summary"] = ""

    def _passages(self) -> Iterator[Passage]:
        texts: list[tuple[str, int | None, str]] = [("notes", at, note) for at, note in enumerate(self.notes)]
        texts += [(field, None, text) for field, text in self.single.items()]
        for field, item, text in texts:
            for start, end, nurses in marks_of(text):
                yield Passage(field=field, item=item, start=start, end=end, nurses=list(nurses))

    def write(self) -> None:
        """An event without `about` stays without, since its sentences about colleagues have no marks."""
        self._data.update(self.single)
        if "notes" in self._data:
            self._data["notes"] = self.notes
        if "about" in self._data:
            self._data["about"] = [passage.model_dump() for passage in self._passages()]
