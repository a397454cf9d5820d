"""Finds an absence that is reported twice."""

from datetime import timedelta
from typing import Any

from wardrota_contracts import is_text
from wardrota_domain import AbsenceFact

from ..._runtime.clock import live_clock
from ..._store.wards import WardStore

RECENT = timedelta(weeks=13)


def same_absence(store: WardStore, data: dict[str, Any]) -> str | None:
    """The id of an absence that says just what `data` does, so that reporting it again adds none."""
    told = data.get("kind", "sickness"), str(data["first_day"]), str(data["last_day"])
    halves = bool(data.get("from_noon")), bool(data.get("until_noon"))
    for fact in store.facts_from(live_clock().date() - RECENT, data["nurse"]) if is_text(data["nurse"]) else []:
        known = fact.latest.value if isinstance(fact, AbsenceFact) else None
        if (
            known
            and told == (known.kind, str(known.first_day), str(known.last_day))
            and halves == (known.from_noon, known.until_noon)
        ):
            return fact.key
    return None
