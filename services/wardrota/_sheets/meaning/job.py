"""One import under way: what it was given, and the changes that it has found."""

import hashlib
from dataclasses import dataclass, field
from datetime import date
from typing import Literal, NamedTuple

from wardrota_contracts import SheetMapped, StaffingData
from wardrota_domain import _

from ..findings import Findings
from ..layout.headings import choices_for
from ..preview import Instructions, Kind, Part
from ..words import fold
from .on_record import OnRecord

Verb = Literal["add", "change", "withdraw", "keep"]


class Change(NamedTuple):
    verb: Verb
    words: str
    event: StaffingData
    row: int | None


def one_for_each_event(changes: list[Change]) -> list[Change]:
    """The changed cells of a roster are listed one by one, and sent as one event."""
    return list({id(change.event): change for change in changes}.values())


def code_key(text: str) -> str:
    """Codes keep their punctuation: "-" and "/" may differ."""
    return text.casefold()


@dataclass
class Job:
    ward: str
    record: OnRecord
    instructions: Instructions
    today: date
    findings: Findings = field(default_factory=Findings)
    changes: list[Change] = field(default_factory=list)
    lacking: dict[str, Change] = field(default_factory=dict)
    new_names: dict[str, str] = field(default_factory=dict)
    """Of the nurses whom the ward does not know."""
    newcomers: list[str] = field(default_factory=list)
    mapped: dict[Part, dict[str, str]] = field(default_factory=dict)

    def name_of(self, nurse: str) -> str:
        return self.record.names.get(nurse) or self.new_names.get(nurse) or nurse

    def compare(self, event: StaffingData, words: str, before: str | None, row: int | None, is_same: bool) -> None:
        """`before` says what is on record in its place, if anything is."""
        if is_same or before is None:
            self.changes.append(Change("keep" if is_same else "add", words, event, row))
        else:
            self.changes.append(Change("change", _("{new}; was {old}", new=words, old=before), event, row))

    def lacks(self, words: str, withdrawal: StaffingData) -> str:
        """Returns the key by which the user can withdraw it."""
        key = hashlib.sha256(withdrawal.model_dump_json().encode()).hexdigest()[:8]
        self.lacking[key] = Change("withdraw", words, withdrawal, None)
        return key

    def learn_meanings(self, kind: Kind) -> None:
        """Those that the ward remembers, and those given now, which it is to remember."""
        news: dict[str, dict[str, str | None]] = {}
        part: Part
        for part in ("columns", "codes", "nurses"):
            key_of = fold if part == "columns" else code_key
            given = {key_of(text): meaning for text, meaning in getattr(self.instructions, part).items() if text}
            known = self.record.mapped(kind, part)
            self.mapped[part] = {text: meaning for text, meaning in (known | given).items() if meaning}
            news[part] = {
                text: one or None for text, one in given.items() if one != known.get(text, "") and len(text) <= 256
            }
        for title, meaning in self.mapped["columns"].items():
            if meaning not in choices_for(kind):
                self.findings.fault(f"--column {title}: must be one of {', '.join(choices_for(kind))}")
        if any(news.values()):
            said = (
                _("{text} is {meaning}", text=text, meaning=meaning or _("forgotten"))
                for one in news.values()
                for text, meaning in one.items()
            )
            event = SheetMapped.model_validate({"ward": self.ward, "sheet": kind, **news})
            self.changes.append(
                Change("add", _("To remember for such sheets: {meanings}", meanings="; ".join(said)), event, None)
            )
