"""Generates the JSON Schemas and the AsyncAPI description."""

import json
from functools import cache
from typing import Any

from ._decisions import INCOMING
from ._envelope import CONTENT_TYPE, ROSTERS_EXCHANGE, STAFFING_EXCHANGE, envelope_of, type_of
from ._incoming import StaffingData
from ._outgoing import RosterData
from ._outgoing_v2 import ALL_OUTGOING

Kind = type[StaffingData | RosterData]


def _as_sent_by_producers(schema: dict[str, Any]) -> None:
    properties = schema["properties"]
    properties["time"] |= {"type": ["string", "null"], "description": "If there is none, the time of arrival counts."}
    properties["traceparent"] = {"description": "A W3C trace context to follow. Any other value is ignored."}
    properties["data_base64"] = {
        "type": ["string", "null"],
        "contentEncoding": "base64",
        "contentMediaType": "application/json",
        "description": "The JSON of `data`, in place of it.",
    }
    schema["required"].remove("data")
    schema["oneOf"] = [
        {"required": ["data"]},
        {"required": ["data_base64"], "properties": {"data_base64": {"type": "string"}}},
    ]


def _as_published(schema: dict[str, Any]) -> None:
    """Wardrota's own events always have a time, and have their trace in a header."""
    del schema["properties"]["traceparent"]
    schema["required"] = list(schema["properties"])


def _schema(data: Kind, references: str = "#/$defs/{model}") -> dict[str, Any]:
    schema = envelope_of(data).model_json_schema(ref_template=references)
    schema["properties"]["type"] = {"const": type_of(data)}
    if issubclass(data, StaffingData):
        _as_sent_by_producers(schema)
    else:
        _as_published(schema)
    titles = {"title": data.event_name, "description": data.__doc__}
    return {"$schema": "https://json-schema.org/draft/2020-12/schema", **schema, **titles}


@cache
def staffing_components() -> dict[str, Any]:
    """For an OpenAPI description: `StaffingEvent`, and all that it refers to."""
    components: dict[str, Any] = {}
    for data in INCOMING:
        schema = _schema(data, "#/components/schemas/Staffing.{model}")
        components |= {f"Staffing.{name}": part for name, part in schema.pop("$defs").items()}
        components[data.event_name] = schema
    kinds = [{"$ref": f"#/components/schemas/{data.event_name}"} for data in INCOMING]
    return components | {"StaffingEvent": {"oneOf": kinds}}


def _file_of(data: Kind) -> str:
    return f"schemas/{data.event_name}.v{data.version}.json"


def _message(data: Kind) -> dict[str, Any]:
    return {"name": type_of(data), "summary": data.__doc__, "payload": {"$ref": f"./{_file_of(data)}"}}


def _bound_to(exchange: str) -> dict[str, Any]:
    about = {"name": exchange, "type": "topic", "durable": True, "autoDelete": False, "vhost": "/"}
    return {"amqp": {"is": "routingKey", "exchange": about, "bindingVersion": "0.3.0"}}


def _outgoing_channel(data: type[RosterData]) -> dict[str, Any]:
    """A channel's address is its routing key."""
    is_hers = "nurse" in data.model_fields
    parameters = {"ward": "The ward's id, with ~ for a dot; _ if a rejected message named none."}
    parameters |= {"nurse": "Her id, with ~ for a dot."} if is_hers else {}
    return {
        "address": "{ward}." + f"v{data.version}." * (data.version > 1) + data.event_name + ".{nurse}" * is_hers,
        "parameters": {name: {"description": words} for name, words in parameters.items()},
        "bindings": _bound_to(ROSTERS_EXCHANGE),
        "messages": {data.event_name: _message(data)},
    }


def documents() -> dict[str, str]:
    """Each file's content, by its path under contracts/."""
    staffing = {
        "address": "{key}",
        "parameters": {"key": {"description": "Any routing key."}},
        "bindings": _bound_to(STAFFING_EXCHANGE),
        "messages": {data.event_name: _message(data) for data in INCOMING},
    }
    outgoing = {f"{data.event_name}.v{data.version}": _outgoing_channel(data) for data in ALL_OUTGOING}
    asyncapi = {
        "asyncapi": "3.0.0",
        "info": {"title": "Wardrota", "version": "1", "description": "Staffing events in, roster proposals out."},
        "defaultContentType": CONTENT_TYPE,
        "channels": {"staffing": staffing, **outgoing},
        "operations": {
            "takeStaffingEvents": {"action": "receive", "channel": {"$ref": "#/channels/staffing"}},
            **{f"publish.{name}": {"action": "send", "channel": {"$ref": f"#/channels/{name}"}} for name in outgoing},
        },
    }
    kinds: tuple[Kind, ...] = (*INCOMING, *ALL_OUTGOING)
    files = {"asyncapi.json": asyncapi} | {_file_of(data): _schema(data) for data in kinds}
    return {name: json.dumps(content, indent=2) + "\n" for name, content in files.items()}
