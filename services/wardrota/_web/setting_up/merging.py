"""A form carries what it showed, so that saving it changes only what was changed in it.

Three versions of a form meet here: what the page showed, what she typed, and what is stored now.
"""

import json
import re
from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from threading import Lock
from typing import Literal, NamedTuple

from fastapi import HTTPException
from pydantic import TypeAdapter, ValidationError

from wardrota_domain import _

from ..shared.sending import Fields

SHOWN = "shown"
"""The hidden field that carries what the page showed."""
SAVING = Lock()
"""Held from reading what is stored until the merged form is saved, so that no other form slips in between."""
_TICKED = "on"
_IN_A_ROW = re.compile(r"(\w+)/(\d{1,4})/(.+)", re.ASCII)
_TEXTS = TypeAdapter(dict[str, str])

Row = dict[str, str]
Identify = Callable[[Fields], Sequence[Hashable]]
"""Gives the marks by which a row is known again after it has moved or changed, the surest first. None is no mark."""


@dataclass(frozen=True)
class Layout:
    """What merging needs to know of one form."""

    lists: Mapping[str, Identify] = field(default_factory=dict)
    """The parts whose fields are named `part/number/field`."""
    pointers: tuple[str, ...] = ()
    """The hidden fields by which a row points at what is stored."""
    optional: tuple[str, ...] = ()
    """The fields that stay as they are if they are not sent, even by a form that does not say what it showed."""


class Clash(NamedTuple):
    """Two people have changed one field in different ways, or one has removed a row that the other has changed."""

    kind: Literal["field", "removed by them", "removed by her"]
    theirs: str = ""
    hers: str = ""


class Merged(NamedTuple):
    """What is stored now, with her changes on top. Where they clash, it holds what she typed."""

    fields: dict[str, str]
    clashes: dict[str, Clash]
    """By the name of a field, or by the start that the names in a row share."""


def carried(fields: Fields) -> str:
    """The value for `SHOWN`."""
    return json.dumps({name: text for name, text in fields.items() if text}, ensure_ascii=False, separators=(",", ":"))


def _split(form: Fields, layout: Layout) -> tuple[Row, dict[str, dict[int, Row]]]:
    """Its single fields, and the rows of each list by their numbers."""
    single: Row = {}
    lists: dict[str, dict[int, Row]] = {part: {} for part in layout.lists}
    for name, text in form.items():
        found = _IN_A_ROW.fullmatch(name)
        if found and found[1] in lists:
            lists[found[1]].setdefault(int(found[2]), {})[found[3]] = text
        else:
            single[name] = text
    return single, {part: dict(sorted(rows.items())) for part, rows in lists.items()}


def _changes(shown: Fields, typed: Fields) -> Row:
    """A browser sends nothing for a box that is not ticked. Any other field that is missing was not on the page."""
    unticked = {name: "" for name, text in shown.items() if text == _TICKED}
    return {name: text for name, text in {**unticked, **typed}.items() if text != shown.get(name, "")}


def _merge_fields(shown: Fields, typed: Fields, stored: Fields, prefix: str, merged: Merged) -> None:
    changes = _changes(shown, typed)
    for name, text in {**dict.fromkeys(typed, ""), **stored, **changes}.items():
        merged.fields[prefix + name] = text
    for name, hers in changes.items():
        theirs = stored.get(name, "")
        if theirs not in (hers, shown.get(name, "")):
            merged.clashes[prefix + name] = Clash("field", theirs, hers)


def _without(row: Fields, names: Sequence[str]) -> Row:
    return {name: text for name, text in row.items() if name not in names}


def _content(row: Fields, layout: Layout) -> Hashable:
    return frozenset((name, text) for name, text in _without(row, layout.pointers).items() if text)


def _pairs(ours: Mapping[int, Sequence[Hashable]], theirs: Mapping[int, Sequence[Hashable]]) -> dict[int, int]:
    """For each of their rows, the one of ours that shares the surest mark with it."""
    pairs: dict[int, int] = {}
    for rank in range(max(map(len, ours.values()), default=0)):
        paired = set(pairs.values())
        waiting = defaultdict[Hashable, list[int]](list)
        for at, marks in ours.items():
            if at not in paired and marks[rank] is not None:
                waiting[marks[rank]].append(at)
        for at, marks in theirs.items():
            if at not in pairs and waiting[marks[rank]]:
                pairs[at] = waiting[marks[rank]].pop(0)
    return pairs


def _merge_list(
    part: str, layout: Layout, shown: dict[int, Row], typed: dict[int, Row], stored: dict[int, Row], merged: Merged
) -> None:
    """The stored rows keep their numbers, and those that she has added follow them."""
    identify = layout.lists[part]

    def marks(rows: dict[int, Row]) -> dict[int, Sequence[Hashable]]:
        return {at: [_content(row, layout), *identify(defaultdict(str, row))] for at, row in rows.items()}

    def surest_of_new(rows: dict[int, Row], old: Mapping[int, object]) -> dict[int, Sequence[Hashable]]:
        return {at: identify(defaultdict(str, row))[:1] for at, row in rows.items() if at not in old}

    pairs = _pairs(marks(shown), marks(stored))
    pairs |= _pairs(surest_of_new(typed, shown), surest_of_new(stored, pairs))  # both have added the same thing
    for at, row in stored.items():
        before, hers = shown.get(pairs.get(at, -1), {}), typed.get(pairs.get(at, -1), {})
        before, hers = _without(before, layout.pointers), _without(hers, layout.pointers)
        _merge_fields(before, hers, row, f"{part}/{at}/", merged)
        if hers.get("remove") and _content(before, layout) != _content(row, layout):
            merged.clashes[f"{part}/{at}/"] = Clash("removed by her")

    next_number, paired = len(stored), set(pairs.values())
    for at, row in typed.items():
        if at in paired or (at in shown and (row.get("remove") or not _changes(shown[at], row))):
            continue
        prefix = f"{part}/{next_number}/"
        next_number += 1
        if at in shown:
            merged.clashes[prefix] = Clash("removed by them")
        kept = _without(row, layout.pointers) if at in shown else row
        merged.fields.update({prefix + name: text for name, text in kept.items()})


def merge(sent: Fields, stored: Fields, layout: Layout) -> Merged:
    """`stored` has the fields that the page would show now. A form that does not say what it showed is taken whole."""
    if not sent.get(SHOWN):
        kept = {name: stored.get(name, "") for name in layout.optional}
        return Merged(defaultdict(str, {**kept, **sent}), {})
    try:
        shown, shown_rows = _split(_TEXTS.validate_json(sent[SHOWN]), layout)
    except ValidationError:
        raise HTTPException(422, _("This form is damaged. Reload the page and try again.")) from None
    typed, typed_rows = _split(_without(sent, [SHOWN]), layout)
    now, stored_rows = _split(stored, layout)
    merged = Merged(defaultdict(str), {})
    _merge_fields(shown, typed, now, "", merged)
    for part in layout.lists:
        _merge_list(part, layout, shown_rows[part], typed_rows[part], stored_rows[part], merged)
    return merged
