"""Moves, shifts and lists of names, in words."""

from collections.abc import Mapping, Sequence
from datetime import date

from wardrota_contracts import Move
from wardrota_domain import Period, _, say

Moves = Mapping[str, Sequence[Move]]
"""By nurse."""
_MOST_NAMED = 4


def some(items: Sequence[str]) -> str:
    """The first few, and how many more there are."""
    named = ", ".join(items[:_MOST_NAMED])
    if len(items) > _MOST_NAMED:
        return _("{names} and {count} more", names=named, count=len(items) - _MOST_NAMED)
    return named


def _say_cell(period: Period, cell: str | None) -> str:
    """A waiting proposal may hold a code that has been renamed or dropped since."""
    code = period.scheme.today(cell) if cell else None
    return code if code and code not in period.known_shifts else period.name_of(code)


def say_shift(period: Period, day: date, cell: str | None) -> str:
    return f"{say(day)} ({_say_cell(period, cell)})"


def say_move(period: Period, move: Move) -> str:
    return f"{say(move.date)}: {_say_cell(period, move.before)} → {_say_cell(period, move.after)}"


def say_moves(period: Period, moves: Moves, names: Mapping[str, str]) -> list[str]:
    return [f"{names.get(nurse, nurse)}, {say_move(period, move)}" for nurse, hers in moves.items() for move in hers]
