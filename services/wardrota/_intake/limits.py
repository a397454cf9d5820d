"""Refuses an event that reaches past the horizon, or that would take its ward past a cap. docs/limits.md has them."""

from collections import Counter
from collections.abc import Iterable
from datetime import date, datetime
from weakref import WeakKeyDictionary

from sqlalchemy import Engine

from wardrota_contracts import HandoverOffered, InvalidEvent, LeaveRequested, StaffingData, SwapOffered, SwapRequested
from wardrota_domain import AskedFact, Fact, PinFact, WishesFact, past_horizon

from .._store.wards import WardStore

MOST_AHEAD = {WishesFact.kind: 100_000, PinFact.kind: 100_000}
"""A ward's, from today on. A nurse's wishes for one date count as one."""
MOST_WISHES_ON_A_DATE = 50
MOST_REQUESTS, MOST_REQUESTS_OF_A_NURSE = 5_000, 100
_NAMED = {WishesFact.kind: ("wishes", "dates with wishes"), PinFact.kind: ("date", "pins")}
_MOST_UNCOUNTED = 1_000
_room: WeakKeyDictionary[Engine, Counter[tuple[str, str]]] = WeakKeyDictionary()
"""By ward and kind, how many more this process may add before it counts again.

Counting for each event would take longer than storing it. Several processes may thus pass a cap by a little.
"""


def _check_requests(store: WardStore, nurse: str, request: str, today: date) -> None:
    if store.fact(AskedFact, request):  # an answer to one that is there, or the same again
        return
    waiting = store.waiting_requests(today)
    if waiting[nurse] >= MOST_REQUESTS_OF_A_NURSE:
        raise InvalidEvent(f"data.nurse: would have more than {MOST_REQUESTS_OF_A_NURSE} waiting requests, the limit")
    if waiting.total() >= MOST_REQUESTS:
        raise InvalidEvent(f"data.nurse: the ward would have more than {MOST_REQUESTS} waiting requests, the limit")


def check_limits(store: WardStore, data: StaffingData, now: datetime) -> None:
    """Those that can be judged before an event is merged or decided. Raises `InvalidEvent`."""
    if fault := past_horizon(data, now.date()):
        raise InvalidEvent(f"data.{fault}")
    if isinstance(data, LeaveRequested):
        _check_requests(store, data.nurse, data.absence, now.date())
    elif isinstance(data, SwapOffered | SwapRequested | HandoverOffered):
        _check_requests(store, data.nurse, data.swap, now.date())


def _standing(fact: Fact | None) -> int:
    """How many wishes or pins it holds that have not been withdrawn."""
    if isinstance(fact, WishesFact):
        return sum(said.value.strength > 0 for said in fact.by_shift.values())
    return int(isinstance(fact, PinFact) and fact.value.shift is not None)


def _take_room(store: WardStore, kind: str, added: int, today: date) -> None:
    room = _room.setdefault(store.connection.engine, Counter())
    if added <= room[store.ward, kind]:
        room[store.ward, kind] -= added
        return
    left = MOST_AHEAD[kind] - store.count_standing(kind, today) - added
    if left < 0:
        field, things = _NAMED[kind]
        raise InvalidEvent(f"data.{field}: the ward would have more than {MOST_AHEAD[kind]} {things} ahead, the limit")
    room[store.ward, kind] = min(left, _MOST_UNCOUNTED)


def check_caps(store: WardStore, changes: Iterable[tuple[Fact, Fact | None]], today: date) -> None:
    """Of one event's facts, each with what it replaces, before they are saved. Only growth is ever refused."""
    added, kind = 0, ""
    for fact, before in changes:
        if fact.kind not in MOST_AHEAD:
            return
        has, had = _standing(fact), _standing(before)
        if has > max(had, MOST_WISHES_ON_A_DATE):
            raise InvalidEvent(f"data.wishes: would be more than {MOST_WISHES_ON_A_DATE} on one date, the limit")
        if fact.span[1] >= today:
            added, kind = added + bool(has) - bool(had), fact.kind
    if added > 0:
        _take_room(store, kind, added, today)
