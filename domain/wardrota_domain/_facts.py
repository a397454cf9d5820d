"""Events become facts, which merge in any order, any number of times.

A fact holds *statements* under labels, and for each label the latest wins. What must outlive a later statement, such as
when an absent date was first named, has a label of its own.
"""

from dataclasses import dataclass
from datetime import UTC, date, datetime
from typing import Any, Literal, NamedTuple, Self

import wardrota_contracts as events
from wardrota_contracts import Event, EventRef, StaffingData

from ._week import DAY

Kind = Literal["ward", "nurse", "absence", "wishes", "demand", "pin", "booking", "adjustment", "worked", "request"]
LATEST = "latest"
ALWAYS = date.min, date.max
NEVER = date.min, date.min


class Statement(NamedTuple):
    time: str  # in UTC and of fixed width, so that text sorts as time does
    source: str
    id: str
    said: dict[str, Any]

    @property
    def moment(self) -> datetime:
        return datetime.fromisoformat(self.time)

    @property
    def event(self) -> EventRef:
        return EventRef(source=self.source, id=self.id)

    def day(self, field: str) -> date:
        """A date that was said; an open end is the last date there is."""
        return date.fromisoformat(self.said[field]) if self.said[field] else date.max


@dataclass(frozen=True)
class Fact:
    kind: Kind
    key: str
    statements: dict[str, Statement]

    @classmethod
    def from_json(cls, kind: Kind, key: str, statements: dict[str, list[Any]]) -> Self:
        return cls(kind, key, {label: Statement(*statement) for label, statement in statements.items()})

    def merged(self, other: "Fact | None") -> "Fact":
        statements = dict(other.statements) if other else {}
        for label, statement in self.statements.items():
            if label not in statements or statement[:3] > statements[label][:3]:
                statements[label] = statement
        return Fact(self.kind, self.key, dict(sorted(statements.items())))

    @property
    def latest(self) -> Statement:
        return self.statements[LATEST]

    def labelled(self, prefix: str) -> list[Statement]:
        return [statement for label, statement in self.statements.items() if label.startswith(prefix)]

    @property
    def nurse(self) -> str | None:
        return next((one.said["nurse"] for one in self.statements.values() if "nurse" in one.said), None)

    @property
    def span(self) -> tuple[date, date]:
        """The dates on which the fact bears, so that a week can be planned without reading the others."""
        first = next(iter(self.statements.values()))
        match self.kind:
            case "ward":
                return ALWAYS
            case "nurse":
                joined, left = self.statements.get("joined"), self.statements.get("left")
                gone_for_good = left and not (joined and joined.day("first_day") > left.day("last_day"))
                return (date.min, left.day("last_day")) if left and gone_for_good else ALWAYS
            case "absence":
                cancelled = "nurse" not in self.latest.said
                return NEVER if cancelled else (self.latest.day("first_day"), self.latest.day("last_day"))
            case "worked":
                return first.day("week"), first.day("week") + 6 * DAY
            case "adjustment" | "request":
                return first.day("week"), first.day("week")
        return first.day("date"), first.day("date")


def facts_of(event: Event[StaffingData]) -> list[Fact]:
    data, time = event.data, event.time.astimezone(UTC).isoformat(timespec="microseconds")
    said = data.model_dump(mode="json", exclude={"ward"})

    def fact(kind: Kind, key: object, *labels: str, said: dict[str, Any] = said) -> Fact:
        return Fact(
            kind, str(key), {label: Statement(time, event.source, event.id, said) for label in labels or [LATEST]}
        )

    match data:
        case events.WardConfigured():
            return [fact("ward", "")]
        case events.NurseUpdated():
            return [fact("nurse", data.nurse, f"terms/{data.valid_from or ''}")]
        case events.NurseJoined():
            return [fact("nurse", data.nurse, "joined")]
        case events.NurseLeft():
            return [fact("nurse", data.nurse, "left", f"named/{data.last_day}/{time}")]
        case events.SicknessReported() | events.LeaveBooked():
            named = f"named/{data.first_day}/{data.last_day}/{time}"
            return [fact("absence", data.absence, LATEST, named, said={"kind": "sickness"} | said)]
        case events.AbsenceCancelled():
            return [fact("absence", data.absence)]
        case events.WishesChanged():
            by_date: dict[str, Fact] = {}
            for wish in reversed(said["wishes"]):  # of two for the same shift, the later in the list stays
                one = fact("wishes", f"{data.nurse}/{wish['date']}", wish["shift"], said={"nurse": data.nurse, **wish})
                by_date[one.key] = one.merged(by_date.get(one.key))
            return list(by_date.values())
        case events.DemandChanged():
            return [fact("demand", data.date)]
        case events.ShiftPinned():
            return [fact("pin", f"{data.nurse}/{data.date}")]
        case events.BankBooked():
            return [fact("booking", data.booking)]
        case events.PenaltyAdjusted():
            return [fact("adjustment", f"{data.nurse}/{data.week}", data.pattern)]
        case events.WeekWorked():
            return [
                fact("worked", f"{nurse}/{data.week}", said={"nurse": nurse, "week": said["week"], "line": line})
                for nurse, line in data.shifts.items()
            ]
        case events.RosterRequested():
            return [fact("request", data.week)]
    return []
