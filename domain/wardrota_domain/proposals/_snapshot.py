"""Everything that a proposal was computed from, so that it can be computed again."""

import json
import zlib
from datetime import date, datetime
from typing import NamedTuple

from pydantic_core import to_json

from wardrota_ga import ENGINE_VERSION

from ..facts import from_stored, to_stored
from ..planning import Planning, Search
from ..ward import READING, Mode, PeriodRecord, Ward
from ._drafts import planning_to_search
from ._models import planning_for

MODEL_VERSION = 1
"""Raised whenever the same facts may give other options."""
ENGINE = f"model {MODEL_VERSION}, search {ENGINE_VERSION}"


class Snapshot(NamedTuple):
    planning: Planning
    search: Search | None
    """None for a roster that people made."""
    engine: str
    erased: tuple[str, ...] = ()
    """The nurses whose facts have been taken out since."""

    def pack(self) -> bytes:
        ward, occasion = self.planning.ward, self.planning.occasion
        content = {
            "format": READING,
            "engine": self.engine,
            "search": self.search and self.search.stored(),
            "ward": ward.id,
            "week": str(occasion.period.start),
            "now": occasion.now.isoformat(),
            "mode": occasion.mode.model_dump(),
            "facts": [(fact.kind, fact.key, to_stored(fact)) for fact in ward.facts],
            "records": list(ward.records.values()),
        }
        return zlib.compress(to_json(content), 3)

    @classmethod
    def unpack(cls, packed: bytes) -> "Snapshot":
        content = json.loads(zlib.decompress(packed))
        facts = (from_stored(content["ward"], *fact) for fact in content["facts"])
        records = map(PeriodRecord.model_validate, content["records"])
        ward = Ward(content["ward"], facts, records, reading=content["format"])
        start, now = date.fromisoformat(content["week"]), datetime.fromisoformat(content["now"])
        planning_of = planning_to_search if content["search"] else planning_for
        planning = planning_of(ward, start, now, Mode.stored(content["mode"]))
        as_released = {"evens_out": False, "takes_proven": False}
        search = Search(**as_released | content["search"]) if content["search"] else None
        return cls(planning, search, content["engine"], tuple(content.get("erased", ())))
