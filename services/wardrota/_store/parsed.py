"""Facts that were read lately. Parsing a ward's facts again would be a tenth of the answer to a sick call."""

import json
import threading

from cachetools import LRUCache

from wardrota_domain import Fact, from_stored

_MOST_CHARACTERS = 2**22  # of their stored text
_kept: LRUCache[tuple[str, str, str, str], tuple[Fact, int]] = LRUCache(_MOST_CHARACTERS, lambda entry: entry[1])
_lock = threading.Lock()


def fact_from(ward: str, kind: str, key: str, statements: str) -> Fact:
    """A fact never changes, and is kept under its whole stored text, so what is found here is never out of date."""
    row = ward, kind, key, statements
    with _lock:
        if entry := _kept.get(row):
            return entry[0]
    fact = from_stored(ward, kind, key, json.loads(statements))
    if len(statements) < _MOST_CHARACTERS:
        with _lock:
            _kept[row] = fact, len(statements)
    return fact
