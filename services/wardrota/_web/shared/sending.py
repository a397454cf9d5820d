"""Forms become ordinary events. The contracts judge the values."""

import re
import uuid
from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from typing import Any, NamedTuple

from pydantic import TypeAdapter

from wardrota_contracts import Date
from wardrota_domain import _

from ..._intake.intake import Refused
from ..._intake.new_events import event_body
from ..._runtime.clock import live_clock
from .access import Backend
from .plain_words import in_plain_words

Fields = Mapping[str, str]
_DATE: TypeAdapter[date] = TypeAdapter(Date)


class Told(NamedTuple):
    """An event that a form asks for."""

    name: str
    data: dict[str, Any]
    is_private: bool = False
    """It gets the source that sick calls from nurses' pages and granted leave share, so that neither stands out."""


class NotTaken(Exception):
    """The message is for the person who filled in the form."""


def number(text: str) -> int | float | str:
    """What is no number is left for the contracts to refuse."""
    if re.fullmatch(r"-?\d{1,9}", text, re.ASCII):
        return int(text)
    return float(text.replace(",", ".")) if re.fullmatch(r"-?\d{0,9}[.,]\d{1,9}", text, re.ASCII) else text


def date_of(text: str) -> date:
    try:
        return _DATE.validate_python(text)
    except ValueError:
        raise NotTaken(_("the date must be one such as 2027-01-13.")) from None


def listed(text: str) -> list[str]:
    return [part.strip() for part in re.split("[,;]", text) if part.strip()]


def id_of(form: Fields) -> str:
    """The same form of the same page gives the same id, so that a double click records one absence or booking."""
    return uuid.uuid5(uuid.NAMESPACE_OID, repr(sorted(item for item in form.items() if item[1]))).hex


def send(
    backend: Backend,
    ward: str,
    source: str,
    events: Sequence[Told],
    names: Mapping[str, str] = {},
    labels: Mapping[str, str] = {},
) -> None:
    """All of them or, with `NotTaken`, none. `labels` has what the page calls a field, by its path in the event."""
    now = live_clock()
    bodies = [
        event_body(
            name,
            {**data, "ward": ward},
            "requests" if is_private else source,
            now + timedelta(microseconds=at),
            source if is_private else "",
        )
        for at, (name, data, is_private) in enumerate(events)
    ]
    try:
        if len(bodies) != 1:
            backend.intake.take_whole(bodies)
        elif (receipt := backend.intake.take(bodies[0], may_wait=False)).status == "rejected":
            raise Refused(0, receipt.reason or "")
    except Refused as refusal:
        raise NotTaken(in_plain_words(refusal.reason, names, labels)) from None
