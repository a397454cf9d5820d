"""CloudEvents in binary mode have their attributes in headers. They are stored as the same event, structured."""

import json
import re
from collections.abc import Mapping
from datetime import datetime

_ATTRIBUTE = re.compile(r"(?:cloudevents[_:]|ce[-_])(specversion|id|source|type|time)", re.IGNORECASE)


def _text(value: object) -> str:
    if isinstance(value, bytes | bytearray):
        return value.decode(errors="replace")
    return value.isoformat() if isinstance(value, datetime) else str(value)


def _as_data(body: bytes) -> bytes:
    """As it is, so that the parser judges it; but what is not one JSON value must not reach into the envelope."""
    try:
        json.loads(body.decode("utf-8-sig"))
    except (ValueError, RecursionError):
        return json.dumps(body.decode(errors="backslashreplace")).encode()
    return body.removeprefix(b"\xef\xbb\xbf")


def structured(body: bytes, content_type: str | None, headers: Mapping[str, object]) -> bytes:
    found = ((_ATTRIBUTE.fullmatch(name), value) for name, value in headers.items())
    attributes = {name[1].lower(): _text(value) for name, value in found if name and value is not None}
    if "specversion" not in attributes or (content_type or "").lower().startswith("application/cloudevents"):
        return body
    return json.dumps(attributes, sort_keys=True).encode()[:-1] + b', "data": ' + _as_data(body) + b"}"
