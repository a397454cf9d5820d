"""Refuses an event that reaches past the horizon, or that would take its ward past a cap. docs/limits.md has them."""

from collections.abc import Iterable
from dataclasses import dataclass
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


@dataclass
class _Tally:
    """What this process knows of one ward's wishes, or of its pins. Counting for each event would take too long."""

    room: int = 0
    """How many more it may add before it counts again. Several processes may thus pass a cap by a little."""
    counted: int = 0
    counted_at: tuple[int, date] | None = None
    """The ward's version and the date. While they are the same, one refusal after another needs no new count."""

    def count(self, store: WardStore, kind: str, version: int, today: date) -> int:
        if store.has_saved:  # it is not committed, and may never be
            return store.count_standing(kind, today)
        if self.counted_at != (version, today):
            self.counted, self.counted_at = store.count_standing(kind, today), (version, today)
        return self.counted


_tallies: WeakKeyDictionary[Engine, dict[tuple[str, str], _Tally]] = WeakKeyDictionary()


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


def _take_room(store: WardStore, version: int, kind: str, added: int, today: date) -> None:
    tally = _tallies.setdefault(store.connection.engine, {}).setdefault((store.ward, kind), _Tally())
    if added <= tally.room:
        tally.room -= added
        return
    left = MOST_AHEAD[kind] - tally.count(store, kind, version, today) - added
    if left < 0:
        field, things = _NAMED[kind]
        raise InvalidEvent(f"data.{field}: the ward would have more than {MOST_AHEAD[kind]} {things} ahead, the limit")
    tally.room = min(left, _MOST_UNCOUNTED)


def check_caps(store: WardStore, version: int, changes: Iterable[tuple[Fact, Fact | None]], today: date) -> None:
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
        _take_room(store, version, kind, added, today)
