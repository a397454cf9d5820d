"""The rules of a ward with its own shifts. Each kind is one class in one file of `_kinds/`, which lists them all.

Inside this package, lengths of time are minutes.
"""

from ._frame import Frame, Owed
from ._in_force import barred_by, rules_in_force
from ._parts import ForSearch, Part, Rank
from ._rule import Miss, Rule
from ._rulebook import Rulebook, may_be_off, reach_of

__all__ = [
    "ForSearch",
    "Frame",
    "Miss",
    "Owed",
    "Part",
    "Rank",
    "Rule",
    "Rulebook",
    "barred_by",
    "may_be_off",
    "reach_of",
    "rules_in_force",
]
