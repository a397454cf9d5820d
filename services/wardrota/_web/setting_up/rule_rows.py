"""Rules as rows of a form, each a sentence with blanks, and back. Nothing here knows a rule by its name."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count, takewhile
from string import Formatter
from typing import Any, NamedTuple

from pydantic import ValidationError

from wardrota_contracts import Rules, explain_error
from wardrota_domain import N_, SENTENCES, WEEKDAYS, Blank, Entry, Firmness, Sentence, _

from ..shared.plain_words import say_cause
from ..shared.sending import Fields, NotTaken, number
from .merging import Layout

_WEIGHTS = {N_("Matters a lot"): (60, 40), N_("Matters"): (20, 8), N_("Matters a little"): (4, 1)}
"""Each with the weight that it sets, and the least weight that it stands for."""
_LONGEST_PATTERN = 26 * 7
_LISTS = "shifts", "cells", "nurses", "pairs"


class RuleRow(NamedTuple):
    """One sentence on the page."""

    sentence: Sentence
    fields: dict[str, str]
    """The text of each blank, the `firmness`, and the `origin`: "own", "inherited" or "new"."""

    @property
    def pieces(self) -> list[tuple[str, Blank | None]]:
        """Its words, each with the blank that follows them."""
        blanks = {blank.name: blank for blank in self.sentence.blanks}
        return [(words, blanks.get(name or "")) for words, name, *_format in Formatter().parse(self.sentence.text)]

    @property
    def title(self) -> str:
        return "".join(words + ("…" if blank else "") for words, blank in self.pieces)

    def filled(self, blank: Blank) -> int:
        """How many places of a list are in use."""
        places = (
            name.rpartition("/")[2] for name, text in self.fields.items() if text and name.startswith(f"{blank.name}/")
        )
        return max((int(place) + 1 for place in places if place.isdecimal() and len(place) < 4), default=0)

    @property
    def firmness_choices(self) -> list[tuple[str, str]]:
        """A weight that was set in another way keeps its value, under the nearest words."""
        chosen = self.fields["firmness"]
        weights = {words: str(weight) for words, (weight, _least) in _WEIGHTS.items()}
        if chosen.isdecimal() and len(chosen) < 6 and int(chosen):
            weights[next(words for words, (_weight, least) in _WEIGHTS.items() if int(chosen) >= least)] = chosen
        choices = [("must", _("Must"))]
        if self.sentence.usual_firmness == "avoid":
            choices.append(("avoid", _("Rather a bank shift")))
        choices += [(weight, _(words)) for words, weight in weights.items()]
        return [("", _("Do not add")), *choices] if self.fields["origin"] == "new" else [*choices, ("0", _("No rule"))]


def _texts(blank: Blank, value: Any) -> dict[str, str]:
    name = blank.name
    match blank.kind:
        case _ if value is None:
            return {}
        case "number":
            return {name: f"{value:g}"}
        case "percent":
            return {name: f"{100 * value:g}"}
        case "weekdays":
            return {f"{name}/{weekday}": "on" for weekday in value}
        case "pairs":
            return {f"{name}/{at}": word for at, word in enumerate(word for pair in value for word in pair)}
        case "grid":
            return {name: str(len(value))} | {f"{name}/{at}": cell for at, cell in enumerate(value) if cell != "*"}
    return {f"{name}/{at}": word for at, word in enumerate(value)} if blank.kind in _LISTS else {name: str(value)}


def row_of(entry: Entry, origin: str) -> RuleRow:
    fields = defaultdict(str, firmness="" if origin == "new" else str(entry.firmness), origin=origin)
    for blank in entry.sentence.blanks:
        fields.update(_texts(blank, entry.values.get(blank.name)))
    return RuleRow(entry.sentence, fields)


def new_rows(shown: Iterable[Entry], is_hers: bool, first_day: object) -> Iterator[RuleRow]:
    """An empty row for each sentence that could be added. A pattern starts as one free week from `first_day`."""
    there = {entry.sentence for entry in shown}
    for sentence in SENTENCES.values():
        if sentence.is_offered and (is_hers or not sentence.is_hers_alone):
            usual = {"date": first_day, "grid": ["*"] * 7}
            values = {blank.name: usual.get(blank.kind, blank.usual) for blank in sentence.blanks}
            if sentence.shape.repeats or sentence not in there:
                yield row_of(Entry(sentence, values), "new")


def fields_in(rows: Iterable[RuleRow]) -> dict[str, str]:
    """The rules that are in force. The empty rows after them are no part of what is stored."""
    fields: dict[str, str] = {}
    for at, row in enumerate(rows):
        if row.fields["origin"] != "new":
            fields |= {f"rule/{at}/{name}": text for name, text in (row.fields | {"key": row.sentence.key}).items()}
    return fields


def _marks(row: Fields) -> list[Hashable]:
    """A sentence is there once, or once for each shift, or else as often as she likes."""
    sentence = SENTENCES.get(row["key"])
    if not sentence or not row["firmness"]:
        return [None, None]
    if sentence.shape.repeats and not row["shift"]:
        others = "origin", "inherited", "firmness"
        return [frozenset((name, text) for name, text in row.items() if text and name not in others), row["key"]]
    return [(row["key"], row["shift"]), row["key"]]


LAYOUT = Layout(lists={"rule": _marks}, pointers=("origin", "inherited"))


def rows_in(form: Fields) -> list[RuleRow]:
    by_row = defaultdict[str, dict[str, str]](lambda: defaultdict(str))
    for name, text in form.items():
        start, _slash, rest = name.partition("/")
        at, _slash, field = rest.partition("/")
        if start == "rule":
            by_row[at][field] = text
    rows = takewhile(lambda fields: fields["key"], (by_row[str(at)] for at in count()))
    found = [RuleRow(SENTENCES[fields["key"]], fields) for fields in rows if fields["key"] in SENTENCES]
    for row in found:
        row.fields.setdefault("origin", "own")  # she has changed a rule that somebody else has removed
    return found


def _value(row: RuleRow, blank: Blank) -> Any:
    """What makes no sense is left for the contracts to refuse."""
    text = row.fields[blank.name]
    words = [row.fields[f"{blank.name}/{at}"] for at in range(row.filled(blank))]
    match blank.kind:
        case "number":
            return number(text) if text else None
        case "percent":
            share = number(text)
            return share if isinstance(share, str) else round(share / 100, 6)
        case "weekdays":
            return [weekday for weekday in WEEKDAYS if row.fields[f"{blank.name}/{weekday}"]]
        case "pairs":
            return [words[at : at + 2] for at in range(0, len(words), 2) if any(words[at : at + 2])]
        case "grid":
            length = number(text)
            if not isinstance(length, int) or not 1 <= length <= _LONGEST_PATTERN:
                raise NotTaken(_("a pattern must repeat after 1 to {most} dates.", most=_LONGEST_PATTERN))
            if length < len(words):
                raise NotTaken(
                    _(
                        "the pattern repeats after {length} dates, but its date {place} is filled in.",
                        length=length,
                        place=len(words),
                    )
                )
            return [row.fields[f"{blank.name}/{at}"] or "*" for at in range(length)]
    return list(filter(None, words)) if blank.kind in _LISTS else text


def _firmness(row: RuleRow) -> Firmness:
    text = row.fields["firmness"]
    if text not in dict(row.firmness_choices):
        raise NotTaken(_("“{rule}” must say how firm it is.", rule=row.title))
    return "must" if text == "must" else "avoid" if text == "avoid" else int(text)


def _check(row: RuleRow, entry: Entry) -> None:
    """By itself, so that the message can name the sentence and the blank."""
    blanks = {blank.name: blank for blank in row.sentence.blanks}
    for blank in blanks.values():
        if blank.name not in entry.values and not blank.is_optional:
            raise NotTaken(_("in “{rule}”, fill in “{label}”.", rule=row.title, label=blank.label))
    try:
        Rules.model_validate(written([entry]))
    except ValidationError as error:
        fault = error.errors()[0]
        named = [blanks[part] for part in fault["loc"] if isinstance(part, str) and part in blanks]
        blank = named[-1] if named else next(iter(blanks.values()))
        said = say_cause(_("“{label}”", label=blank.label), explain_error({**fault, "loc": ()}))
        raise NotTaken(_("in “{rule}”, {fault}.", rule=row.title, fault=said)) from None


def _entry(row: RuleRow) -> Entry:
    values = {blank.name: value for blank in row.sentence.blanks if (value := _value(row, blank)) not in (None, "", [])}
    entry = Entry(row.sentence, values, _firmness(row))
    _check(row, entry)
    return entry


def written(entries: Iterable[Entry]) -> dict[str, Any]:
    rules: dict[str, Any] = {}
    for entry in entries:
        entry.sentence.shape.write(entry, rules)
    return rules


def own_entries(rows: Sequence[RuleRow], inherited: Sequence[Entry]) -> Iterator[Entry]:
    """An inherited rule becomes her own, or the ward's, only if it was changed. Its row says which one it was."""
    for row in rows:
        if not row.fields["firmness"] or row.fields["remove"]:
            continue
        entry, at = _entry(row), number(row.fields["inherited"])
        was = inherited[at] if isinstance(at, int) and 0 <= at < len(inherited) else None
        if was and was.sentence is entry.sentence:
            if (entry.values, entry.firmness) == (was.values, was.firmness):
                continue
            if not entry.sentence.shape.replaces(entry, was):
                yield replace(was, firmness=0)
        yield entry
