"""No property, header or routing key may stop a consumer.

RabbitMQ passes on whatever a producer sets. pamqp, under aio-pika, gives up the whole connection over a value that it
cannot decode, and aio-pika leaves a message with an odd one unanswered. Neither has a setting for this.
"""

from collections.abc import Callable
from functools import cache
from typing import Any

from pamqp import decode, frame, header

Decoder = Callable[[bytes], tuple[int, Any]]
# For a missing id FastStream would draw a random one, which costs it the interpreter's lock with every message.
_NOT_NEEDED = {"delivery_mode": None, "expiration": None, "timestamp": None, "correlation_id": "-"}


def _short_string(data: bytes) -> tuple[int, str]:
    return 1 + data[0], data[1 : 1 + data[0]].decode(errors="replace")


def _length_of(data: bytes) -> int:
    return 4 + int.from_bytes(data[:4])


def _or_none(decoder: Decoder, size: Callable[[bytes], int]) -> Decoder:
    def tolerant(data: bytes) -> tuple[int, Any]:
        try:
            return decoder(data)
        except (ValueError, ArithmeticError, OSError, LookupError, RecursionError):
            return size(data), None

    return tolerant


def _table(data: bytes) -> tuple[int, dict[str, Any]]:
    table, at, end = {}, 4, _length_of(data)
    while at < end:
        taken, name = _short_string(data[at : at + 256])
        size, table[name] = decode.embedded_value(data[at + taken : end])
        at += taken + size
    return end, table


@cache
def tolerate_any_properties() -> None:
    timestamp, table = _or_none(decode.timestamp, lambda _: 8), _or_none(_table, _length_of)
    decode.METHODS.update({"shortstr": _short_string, "timestamp": timestamp, "table": table})
    decode.TABLE_MAPPING.update({b"T": timestamp, b"F": table, b"A": _or_none(decode.field_array, _length_of)})
    decode.TABLE_MAPPING[b"D"] = _or_none(decode.decimal, lambda _: 5)
    unmarshal = frame.unmarshal

    def without_unneeded(data: bytes) -> Any:
        decoded = unmarshal(data)
        if isinstance(content := decoded[2], header.ContentHeader):
            content.properties.message_id = content.properties.message_id or "-"
            for name, value in _NOT_NEEDED.items():
                setattr(content.properties, name, value)
        return decoded

    frame.unmarshal = without_unneeded  # type: ignore[assignment]
