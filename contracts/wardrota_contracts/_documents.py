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


def _schema(data: Kind, references: str = "#/$defs/{model}") -> dict[str, Any]:
    schema = envelope_of(data).model_json_schema(ref_template=references)
    schema["properties"]["type"] = {"const": type_of(data)}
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


def _channel(exchange: str, keys: str, kinds: tuple[Kind, ...]) -> dict[str, Any]:
    return {
        "address": exchange,
        "description": keys,
        "bindings": {"amqp": {"is": "routingKey", "exchange": {"name": exchange, "type": "topic", "durable": True}}},
        "messages": {
            data.event_name + f".v{data.version}" * (data.version > 1): {
                "name": type_of(data),
                "summary": data.__doc__,
                "payload": {"$ref": f"./{_file_of(data)}"},
            }
            for data in kinds
        },
    }


def documents() -> dict[str, str]:
    """Each file's content, by its path under contracts/."""
    asyncapi = {
        "asyncapi": "3.0.0",
        "info": {"title": "Wardrota", "version": "1", "description": "Staffing events in, roster proposals out."},
        "defaultContentType": CONTENT_TYPE,
        "channels": {
            "staffing": _channel(STAFFING_EXCHANGE, "Any routing key.", INCOMING),
            "rosters": _channel(
                ROSTERS_EXCHANGE,
                "The key is <ward>.<name> or <ward>.v2.<name>, and .<nurse> for shifts.changed.",
                ALL_OUTGOING,
            ),
        },
        "operations": {
            "takeStaffingEvents": {"action": "receive", "channel": {"$ref": "#/channels/staffing"}},
            "publishRosterEvents": {"action": "send", "channel": {"$ref": "#/channels/rosters"}},
        },
    }
    kinds: tuple[Kind, ...] = (*INCOMING, *ALL_OUTGOING)
    files = {"asyncapi.json": asyncapi} | {_file_of(data): _schema(data) for data in kinds}
    return {name: json.dumps(content, indent=2) + "\n" for name, content in files.items()}
