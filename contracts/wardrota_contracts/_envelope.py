"""The CloudEvents envelope, and reading one from bytes."""

import base64
import json
import re
from collections.abc import Mapping
from contextlib import suppress
from datetime import UTC, datetime
from typing import Annotated, Any, Generic, Literal, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, SerializeAsAny, ValidationError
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
_LEAP_SECOND = re.compile(r"(.{11}\d\d:\d\d):60(?:\.\d+)?([Zz+-].*)", re.ASCII)
_TRACEPARENT = re.compile(r"[0-9a-f]{2}-(?!0{32})[0-9a-f]{32}-(?!0{16})[0-9a-f]{16}-[0-9a-f]{2}(-[!-~]{0,200})?")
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


def _without_leap_second(value: object) -> object:
    """Python has no 23:59:60. The last microsecond before midnight keeps its place in the order, and its date."""
    if isinstance(value, str) and (leap := _LEAP_SECOND.fullmatch(value)):
        before = f"{leap[1]}:59.999999{leap[2].upper()}"
        with suppress(ValueError, OverflowError):
            if f"{datetime.fromisoformat(before).astimezone(UTC):%H:%M}" == "23:59":
                return before
    return value


def _trace_or_none(value: object) -> str | None:
    """A broken trace is no reason to lose an event."""
    return value if isinstance(value, str) and _TRACEPARENT.fullmatch(value) else None


class Event(BaseModel, Generic[Data_co]):
    """A CloudEvents 1.0 event in structured JSON. Other attributes are allowed, and ignored.

    An event that was sent with no `time` has the time at which it was read, and `model_fields_set` then lacks "time".
    """

    model_config = ConfigDict(frozen=True)
    specversion: Literal["1.0"]
    id: Text
    source: Text
    type: str
    time: Annotated[Moment, BeforeValidator(_without_leap_second)] = Field(default_factory=lambda: datetime.now(UTC))
    data: SerializeAsAny[Data_co]
    traceparent: Annotated[str | None, BeforeValidator(_trace_or_none)] = Field(default=None, exclude=True, repr=False)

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


class _RepeatedField(Exception):
    pass


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields = dict(pairs)
    if len(fields) < len(pairs):
        raise _RepeatedField
    return fields


def _number(text: str) -> float:
    """To JSON Schema, 5.0 is an integer."""
    return int(number) if (number := float(text)).is_integer() else number


_DECODER = json.JSONDecoder(object_pairs_hook=_without_repeats, parse_float=_number)


def _decode(body: bytes, field: str = "message") -> dict[str, Any]:
    try:
        text = body.decode().removeprefix("\ufeff")
    except UnicodeDecodeError as error:
        raise InvalidEvent(f"{field}: is not JSON, because byte {error.start} is not UTF-8") from None
    if text.count("[") + text.count("{") > MAX_DEPTH:
        depth = 0
        for token in _STRING_OR_BRACKET.finditer(text):
            depth += {"[": 1, "{": 1, "]": -1, "}": -1}.get(token[0], 0)
            if depth > MAX_DEPTH:
                raise InvalidEvent(f"{field}: is nested deeper than the limit of {MAX_DEPTH} levels")
    try:
        message = _DECODER.decode(text)
    except json.JSONDecodeError as error:
        raise InvalidEvent(
            f"{field}: is not JSON ({error.msg.removesuffix(' at')} at character {error.pos + 1})"
        ) from None
    except _RepeatedField:
        raise InvalidEvent(f"{field}: an object has the same field twice") from None
    except ValueError:
        raise InvalidEvent(f"{field}: holds a number with too many digits") from None
    if not isinstance(message, dict):
        raise InvalidEvent(f"{field}: must be a JSON object")
    return message


def _data_in_base64(message: dict[str, Any]) -> dict[str, Any]:
    if message.get("data") is not None:
        raise InvalidEvent("data_base64: must not be given together with data")
    try:
        content = base64.b64decode(message["data_base64"], validate=True)
    except (ValueError, TypeError):
        raise InvalidEvent("data_base64: must be Base64, with padding and with no line breaks") from None
    return _decode(content, "data_base64")


def _validate(message: dict[str, Any], known: Mapping[str, type[Data]]) -> Event[Data]:
    if message.get("data_base64") is not None:
        message["data"] = _data_in_base64(message)
    if message.get("time") is None:  # to CloudEvents, null is the same as absent
        message.pop("time", None)
    kind = message.get("type")
    if not isinstance(kind, str) or kind not in known:
        raise InvalidEvent("type: is not a known event type" if "type" in message else "type: is required")
    return envelope_of(known[kind]).model_validate(message)


def _parse(body: bytes, known: Mapping[str, type[Data]]) -> Event[Data]:
    message = _decode(body)
    try:
        return _validate(message, known)
    except ValidationError as error:
        reason = explain(error)
    except InvalidEvent as error:
        reason = error.reason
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
