"""The CloudEvents envelope, and reading one from bytes."""

import json
import re
from collections.abc import Mapping
from datetime import datetime
from typing import Any, Generic, Literal, TypeVar

from pydantic import BaseModel, ConfigDict, SerializeAsAny, ValidationError
from pydantic_core import ErrorDetails

from ._decisions import INCOMING
from ._incoming import StaffingData
from ._outgoing import EventRef, RosterData
from ._outgoing_v2 import ALL_OUTGOING
from ._values import (
    EMAIL_PATTERN,
    ID_PATTERN,
    LANGUAGE_PATTERN,
    MAX_BYTES,
    MAX_DEPTH,
    PHONE_PATTERN,
    Moment,
    Text,
    is_text,
)

CONTENT_TYPE = "application/cloudevents+json"
STAFFING_EXCHANGE = "wardrota.staffing"
ROSTERS_EXCHANGE = "wardrota.rosters"

Data_co = TypeVar("Data_co", bound=StaffingData | RosterData, covariant=True)
Data = TypeVar("Data", bound=StaffingData | RosterData)

# A string that never closes runs to the end, so that the scan stays linear.
_STRING_OR_BRACKET = re.compile(r'"(?:[^"\\]++|\\.?)*+"?|[\[\]{}]', re.DOTALL)
_PATTERN_WORDS = {
    EMAIL_PATTERN: "must be one mail address, such as name@example.org",
    PHONE_PATTERN: "must be a phone number, such as +44 20 7946 0000",
    LANGUAGE_PATTERN: "must be a language's code, such as de",
    ID_PATTERN: "must be 1 to 64 of A-Z a-z 0-9 . _ @ -",
    r"^[ELN-]{7}$": "must be seven of E, L, N and -",
    r"^[A-Z]{2}(-[A-Z0-9]{1,4})?$": "must be a country such as GB or DE-BY, or a list of dates",
    r"^[01]{14}$": "must be 14 of 0 and 1",
}
_ERROR_WORDS = {"extra_forbidden": "unknown field", "missing": "is required", "model_type": "must be an object"}


class InvalidEvent(ValueError):
    """A message that cannot be taken. `reason` names field and cause, and repeats no value: one may be health data."""

    def __init__(self, reason: str, ward: str | None = None, event: EventRef | None = None) -> None:
        super().__init__(reason)
        self.reason, self.ward, self.event = reason, ward, event


class Event(BaseModel, Generic[Data_co]):
    """A CloudEvents 1.0 event in structured JSON. Other attributes are allowed, and ignored."""

    model_config = ConfigDict(frozen=True)
    specversion: Literal["1.0"]
    id: Text
    source: Text
    type: str
    time: Moment
    data: SerializeAsAny[Data_co]

    @property
    def ref(self) -> EventRef:
        return EventRef(source=self.source, id=self.id)

    def to_bytes(self) -> bytes:
        return self.model_dump_json().encode()


_ENVELOPES: dict[type, Any] = {data: Event[data] for data in (*INCOMING, *ALL_OUTGOING)}  # type: ignore[valid-type]


def type_of(data: type[Data]) -> str:
    return f"wardrota.{data.event_name}.v{data.version}"


def envelope_of(data: type[Data]) -> type[Event[Data]]:
    return _ENVELOPES.get(data) or Event[data]  # type: ignore[valid-type]


def new_event(data: Data, *, source: str, id: str, time: datetime) -> Event[Data]:
    return envelope_of(type(data))(
        specversion="1.0", id=id, source=source, type=type_of(type(data)), time=time, data=data
    )


def routing_key(data: RosterData) -> str:
    ward, nurse = getattr(data, "ward", None), getattr(data, "nurse", None)
    version = "" if data.version == 1 else f"v{data.version}."  # keeps it from those bound to version 1
    key = f"{(ward or '_').replace('.', '~')}.{version}{data.event_name}"
    return f"{key}.{nurse.replace('.', '~')}" if nurse else key


def explain_error(error: ErrorDetails) -> str:
    path = "".join(f"[{part}]" if isinstance(part, int) else f".{part:.64}" for part in error["loc"] if part != "[key]")
    cause = _ERROR_WORDS.get(error["type"]) or _PATTERN_WORDS.get(error.get("ctx", {}).get("pattern", ""))
    cause = cause or re.sub(r"^(Value error, )|^\w+ (?=should)", "", error["msg"]).replace("should", "must", 1)
    return "".join(letter if is_text(letter) else "?" for letter in f"{path[1:]}: {cause}" if path) or cause


def explain(error: ValidationError) -> str:
    faults = [explain_error(fault) for fault in error.errors(include_url=False, include_input=False)[:6]]
    return "; ".join(faults[:5]) + ("; and more" if len(faults) > 5 else "")


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        raise InvalidEvent("message: an object has the same field twice")
    return fields


def _number(text: str) -> float:
    """To JSON Schema, 5.0 is an integer."""
    return int(number) if (number := float(text)).is_integer() else number


def _decode(body: bytes) -> dict[str, Any]:
    try:
        text = body.decode("utf-8-sig")
    except UnicodeDecodeError as error:
        raise InvalidEvent(f"message: is not JSON, because byte {error.start} is not UTF-8") from None
    if text.count("[") + text.count("{") > MAX_DEPTH:
        depth = 0
        for token in _STRING_OR_BRACKET.finditer(text):
            depth += {"[": 1, "{": 1, "]": -1, "}": -1}.get(token[0], 0)
            if depth > MAX_DEPTH:
                raise InvalidEvent(f"message: is nested deeper than the limit of {MAX_DEPTH} levels")
    try:
        message = json.loads(text, object_pairs_hook=_without_repeats, parse_float=_number)
    except json.JSONDecodeError as error:
        raise InvalidEvent(
            f"message: is not JSON ({error.msg.removesuffix(' at')} at character {error.pos + 1})"
        ) from None
    except InvalidEvent:
        raise
    except ValueError:
        raise InvalidEvent("message: holds a number with too many digits") from None
    if not isinstance(message, dict):
        raise InvalidEvent("message: must be a JSON object")
    return message


def _parse(body: bytes, known: Mapping[str, type[Data]]) -> Event[Data]:
    message = _decode(body)
    kind = message.get("type")
    if isinstance(kind, str) and kind in known:
        try:
            return envelope_of(known[kind]).model_validate(message)
        except ValidationError as error:
            reason = explain(error)
    else:
        reason = "type: is not a known event type" if "type" in message else "type: is required"
    ward = message["data"].get("ward") if isinstance(message.get("data"), dict) else None
    names = {name: message.get(name) for name in ("source", "id")}
    readable = all(is_text(name) and 0 < len(str(name)) <= 256 for name in names.values())
    raise InvalidEvent(
        reason,
        ward if isinstance(ward, str) and re.fullmatch(ID_PATTERN, ward) else None,
        EventRef.model_validate(names) if readable else None,
    )


_STAFFING = {type_of(data): data for data in INCOMING}
_ROSTERS = {type_of(data): data for data in ALL_OUTGOING}


def parse_staffing_event(body: bytes) -> Event[StaffingData]:
    """Read an event for `wardrota.staffing`, or raise `InvalidEvent`."""
    if len(body) > MAX_BYTES:
        raise InvalidEvent("message: is larger than the limit of 1 MiB")
    return _parse(body, _STAFFING)


def parse_roster_event(body: bytes) -> Event[RosterData]:
    """Read an event from `wardrota.rosters`, or raise `InvalidEvent`."""
    return _parse(body, _ROSTERS)
