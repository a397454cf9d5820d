"""Undo removes an absence only while it has the dates that it was booked with."""

from datetime import date
from typing import Any

from wardrota_contracts import is_text
from wardrota_domain import AbsenceFact, _, say

from ..._store.wards import WardStore
from ..shared.sending import Fields, NotTaken, date_of


def as_booked(data: dict[str, Any]) -> str:
    """The dates of an absence's event, for the field `booked` of its Undo."""
    return f"{data['first_day']}_{data['last_day'] or ''}"


def _say_dates(first: date, last: date | None) -> str:
    if last is None:
        return _("from {first} until further notice", first=say(first))
    if last == first:
        return _("on {day}", day=say(first))
    return _("from {first} to {last}", first=say(first), last=say(last))


def require_as_booked(store: WardStore, form: Fields) -> None:
    """Raises `NotTaken`, with the dates of then and of now, if somebody has changed them since."""
    if not form["booked"] or not is_text(form["absence"]):
        return
    fact = store.fact(AbsenceFact, form["absence"])
    absence = fact.latest.value if fact else None
    first, _separator, last = form["booked"].partition("_")
    booked = date_of(first), date_of(last) if last else None
    if absence and (absence.first_day, absence.last_day) != booked:
        raise NotTaken(
            _(
                "somebody has changed this absence meanwhile. You entered it {yours}, and it is now {theirs}.",
                yours=_say_dates(*booked),
                theirs=_say_dates(absence.first_day, absence.last_day),
            )
        )
