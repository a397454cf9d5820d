"""A value, with the event that said it. Of two values for the same thing, the later event's wins."""

from collections.abc import Mapping
from datetime import datetime
from typing import Generic, NamedTuple, TypeVar

from wardrota_contracts import EventRef

Value = TypeVar("Value", covariant=True)
Key = TypeVar("Key")


class Stamp(NamedTuple):
    """Orders events: by time, and those of one time by source and id."""

    time: datetime
    source: str
    id: str

    @property
    def event(self) -> EventRef:
        return EventRef(source=self.source, id=self.id)


class Said(NamedTuple, Generic[Value]):
    stamp: Stamp
    value: Value


def later(kept: Said[Value], new: Said[Value]) -> Said[Value]:
    return new if new.stamp > kept.stamp else kept


def later_if_any(kept: Said[Value] | None, new: Said[Value] | None) -> Said[Value] | None:
    return later(kept, new) if kept and new else kept or new


def later_of_each(kept: Mapping[Key, Said[Value]], new: Mapping[Key, Said[Value]]) -> dict[Key, Said[Value]]:
    return dict(kept) | {key: later(kept.get(key, said), said) for key, said in new.items()}
