"""CloudEvents in binary mode have their attributes in headers. They are stored as the same event, structured."""

import json
import re
from collections.abc import Iterable, Mapping
from datetime import datetime
from urllib.parse import unquote_to_bytes

from wardrota_contracts import InvalidEvent

_ATTRIBUTE = re.compile(r"(?:cloudevents[_:]|ce[-_])(specversion|id|source|type|time|traceparent)", re.IGNORECASE)
_HTTP_ATTRIBUTE = re.compile(rb"(?:cloudevents_|ce[-_])([a-z0-9]{1,64})", re.IGNORECASE)
_QUOTED = re.compile(rb'"((?:[^"\\]|\\.)*+)"', re.DOTALL)
_ESCAPE = re.compile(rb"\\(.)", re.DOTALL)


def _text(value: object) -> str:
    if isinstance(value, bytes | bytearray):
        return value.decode(errors="surrogateescape")  # which the parser refuses, so two broken ids never become one
    return value.isoformat() if isinstance(value, datetime) else str(value)


def _as_data(body: bytes) -> bytes:
    """As it is, so that the parser judges it; but what is not one JSON value must not reach into the envelope."""
    try:
        json.loads(body.decode("utf-8-sig"))
    except (ValueError, RecursionError):
        return json.dumps(body.decode(errors="backslashreplace")).encode()
    return body.removeprefix(b"\xef\xbb\xbf")


def _is_structured(content_type: str | None) -> bool:
    return (content_type or "").lower().startswith("application/cloudevents")


def structured(body: bytes, content_type: str | None, headers: Mapping[str, object]) -> bytes:
    if _is_structured(content_type):
        return body
    found = ((_ATTRIBUTE.fullmatch(name), value) for name, value in headers.items())
    attributes = {name[1].lower(): _text(value) for name, value in found if name and value is not None}
    if "specversion" not in attributes:
        return body
    return json.dumps(attributes, sort_keys=True).encode()[:-1] + b', "data": ' + _as_data(body) + b"}"


def _from_http_header(name: str, value: bytes) -> str:
    """By section 3.1.3.2 of the HTTP binding: quotes first, and then one round of percent-decoding."""
    value = value.strip(b" \t")
    if quoted := _QUOTED.fullmatch(value):
        value = _ESCAPE.sub(rb"\1", quoted[1])
    try:
        return unquote_to_bytes(value).decode()
    except UnicodeDecodeError:
        raise InvalidEvent(f"{name}: its header must be percent-encoded UTF-8") from None


def structured_from_http(body: bytes, content_type: str | None, headers: Iterable[tuple[bytes, bytes]]) -> bytes:
    """Raise `InvalidEvent` if an attribute's header cannot be read, or has two values."""
    if _is_structured(content_type):
        return body
    attributes: dict[str, str] = {}
    for header, value in headers:
        if attribute := _HTTP_ATTRIBUTE.fullmatch(header):
            name = attribute[1].decode().lower()
            text = _from_http_header(name, value)
            if attributes.setdefault(f"ce-{name}", text) != text:
                raise InvalidEvent(f"{name}: its header is given twice")
    return structured(body, content_type, attributes)
