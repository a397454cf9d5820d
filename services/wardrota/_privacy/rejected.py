"""Rejected messages. They may be anything, so their fields are read as far as there are any."""

import json
import re
from collections.abc import Iterator
from functools import cached_property

from sqlalchemy import RowMapping

from .._store.erased import as_text, values_in
from .._store.tables import rejections
from .amending import Amender, Json, rows_of
from .names import Names

_WARD = re.compile(r"[\w.@-]+")


class Rejected:
    """One message, with its row."""

    def __init__(self, row: RowMapping) -> None:
        self.row = row

    @cached_property
    def text(self) -> str:
        return as_text(self.row["body"])

    def has_name(self, names: Names) -> bool:
        """A name of one word counts only as a whole value, and not in an event about another nurse."""
        for text in (self.text, as_text(self.row["body"], "cp1252")):
            if names.full.found_in(text):
                return True
            is_about_somebody = values_in(text, "nurse")
            if not is_about_somebody and any(map(names.is_one, values_in(text, "name", "by"))):
                return True
        return False

    def is_answered_by(self, data: Json) -> bool:
        """Whether this is the data of its `event.rejected`."""
        event = data["event"]
        is_same_event = not event or f'"{event["id"]}"' in self.text or json.dumps(event["id"]) in self.text
        return data["reason"] == self.row["reason"] and is_same_event

    def erase(self, store: Amender, reason: str) -> None:
        store.set(rejections, self.row, body=b"", size=0, reason=reason)


def rejected_of(store: Amender) -> Iterator[Rejected]:
    """Those of the ward, and those that name no ward."""
    ours = (rejections.c.ward == store.ward) | rejections.c.ward.is_(None)
    for message in map(Rejected, rows_of(store.connection, rejections, ours)):
        named = [ward for ward in values_in(message.text, "ward") if _WARD.fullmatch(ward)]
        if message.row["ward"] or not named or store.ward in named:
            yield message
