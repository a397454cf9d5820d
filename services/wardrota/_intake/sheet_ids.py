"""The first release gave a sheet's sickness the id of leave from the same day. It moves to an id of its own."""

import re
from dataclasses import replace

from wardrota_domain import AbsenceFact, Fact

from .._store.wards import WardStore
from .new_events import SICKNESS_SUFFIX

_SHEET_ID = re.compile(f"(sheet-[0-9a-f]{{16}})({SICKNESS_SUFFIX})?")


def with_moved_sickness(store: WardStore, told: list[Fact]) -> list[Fact]:
    """So that a sheet that is imported again doubles nothing, and leave does not replace the sickness."""
    if len(told) != 1 or not isinstance(new := told[0], AbsenceFact) or not (found := _SHEET_ID.fullmatch(new.id)):
        return told
    if not found[2] and (new.latest.value is None or new.latest.value.kind == "sickness"):
        return told
    old = store.find({("absence", found[1])}).get(("absence", found[1]))
    if not isinstance(old, AbsenceFact) or not old.latest.value or old.latest.value.kind != "sickness":
        return told
    vacated = [AbsenceFact(old.id, new.latest._replace(value=None))] if found[2] else []
    return [replace(old, id=old.id + SICKNESS_SUFFIX), *vacated, new]
