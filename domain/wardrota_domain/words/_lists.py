"""Several things in one phrase."""

from collections.abc import Iterable
from functools import reduce

from ._language import N_, _


def _joined(pattern: str, things: Iterable[str]) -> str:
    listed = list(things)
    if not listed:
        return ""
    return reduce(lambda one, other: _(pattern, one=one, other=other), listed)


def any_of(things: Iterable[str]) -> str:
    return _joined(N_("{one} or {other}"), things)


def all_of(things: Iterable[str]) -> str:
    return _joined(N_("{one} and {other}"), things)


def in_turn(things: Iterable[str]) -> str:
    return _joined(N_("{one}, then {other}"), things)
