"""Everything that a proposal was computed from, so that it can be computed again."""

import json
import zlib
from datetime import date, datetime
from typing import NamedTuple

from wardrota_ga import ENGINE_VERSION

from ._facts import Fact
from ._planning import MODEL_VERSION, Search
from ._records import Mode, WeekRecord
from ._table import Table
from ._ward import Ward

ENGINE = f"model {MODEL_VERSION}, search {ENGINE_VERSION}"


class Snapshot(NamedTuple):
    table: Table
    search: Search
    engine: str

    def pack(self) -> bytes:
        table = self.table
        content = {
            "format": 1,
            "engine": self.engine,
            "search": vars(self.search),
            "ward": table.ward.id,
            "week": str(table.week.start),
            "now": table.now.isoformat(),
            "mode": table.mode.model_dump(),
            "facts": [(fact.kind, fact.key, fact.statements) for fact in table.ward.facts],
            "records": [record.model_dump(mode="json") for record in table.ward.records.values()],
        }
        return zlib.compress(json.dumps(content).encode(), 3)

    @classmethod
    def unpack(cls, packed: bytes) -> "Snapshot":
        content = json.loads(zlib.decompress(packed))
        facts = (Fact.from_json(*fact) for fact in content["facts"])
        ward = Ward(content["ward"], facts, map(WeekRecord.model_validate, content["records"]))
        start, now = date.fromisoformat(content["week"]), datetime.fromisoformat(content["now"])
        return cls(Table(ward, start, now, Mode(**content["mode"])), Search(**content["search"]), content["engine"])
