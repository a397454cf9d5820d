"""All that a database holds, found without the service's own list of tables."""

import base64
import binascii
import json
import re
import zlib
from contextlib import suppress
from typing import NamedTuple

from sqlalchemy import MetaData


class Held(NamedTuple):
    """One text. `field` is the nearest name above it, if it lies in JSON."""

    table: str
    column: str
    field: str
    text: str


def _unpacked(value):
    """The readable forms of one value."""
    if isinstance(value, bytes | memoryview):
        with suppress(zlib.error):
            value = zlib.decompress(value)
        value = bytes(value).decode(errors="replace")
    value = str(value)
    if value[:1] in ("{", "["):
        with suppress(ValueError):
            return [json.loads(value)]
    forms = [value]
    for packed in re.findall(r"eyJ[A-Za-z0-9+/]{8,}=*", value):  # base64 of a JSON object starts so
        with suppress(binascii.Error):
            forms += _unpacked(base64.b64decode(packed + "=="))
    return forms


def texts_in(content, field=""):
    """Each key and value, after its field."""
    if isinstance(content, dict):
        for key, value in content.items():
            yield field, key
            yield from texts_in(value, key)
    elif isinstance(content, list):
        for item in content:
            yield from texts_in(item, field)
    elif content is not None:
        for form in _unpacked(content):
            yield from [(field, form)] if isinstance(form, str) else texts_in(form, field)


def dump(database):
    with database.reading() as connection:
        (found := MetaData()).reflect(connection)
        return {
            Held(table.name, column, field, text)
            for table in found.sorted_tables
            for row in connection.execute(table.select()).mappings()
            for column, value in row.items()
            for field, text in texts_in(value)
        }
