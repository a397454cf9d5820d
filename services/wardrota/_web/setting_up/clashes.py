"""Puts clashes into the page's own words. Each control reports its label here while the form is drawn."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from wardrota_domain import _

from ..shared.sending import Fields
from .merging import Clash, Merged, carried


class Line(NamedTuple):
    """One clash in the list above the form."""

    anchor: str
    row: str
    """The title of the row that it is in, if any."""
    label: str
    clash: Clash


class ClashList:
    """The clashes of one page, in the order of its controls."""

    def __init__(self, clashes: Mapping[str, Clash]) -> None:
        self._clashes = clashes
        self._titles: dict[str, str] = {}
        self.lines: list[Line] = []

    def _listed(self, name: str, label: str, clash: Clash) -> dict[str, str]:
        row = next((title for prefix, title in self._titles.items() if name.startswith(prefix)), "")
        self.lines.append(Line(f"clash-{len(self.lines) + 1}", row, label, clash))
        return {"id": self.lines[-1].anchor, "data-clash": "yes"}

    def row(self, prefix: str, title: str) -> dict[str, str]:
        """Returns the attributes that mark the row, if it clashes."""
        self._titles[prefix] = title
        return self._listed(prefix, "", self._clashes[prefix]) if prefix in self._clashes else {}

    def control(self, name: str, label: str, options: Iterable[tuple[object, str]] = ()) -> dict[str, str]:
        """Returns the attributes that mark the control, if it clashes. A choice is told by its option's words."""
        if name not in self._clashes:
            return {}
        clash, words = self._clashes[name], {str(value): text for value, text in options}
        in_words = Clash(clash.kind, words.get(clash.theirs, clash.theirs), words.get(clash.hers, clash.hers))
        return self._listed(name, label, in_words)


def form_context(stored: Fields, merged: Merged | None) -> dict[str, Any]:
    """What merged.html needs, for a fresh form or for one that comes back."""
    context = {"shown": carried(stored), "clashes": ClashList(merged.clashes if merged else {})}
    if merged and merged.clashes:
        return context | {"faults": [_("somebody else has changed the same things since you opened this page.")]}
    return context


def status_of(merged: Merged | None) -> int:
    if merged is None:
        return 200
    return 409 if merged.clashes else 422
