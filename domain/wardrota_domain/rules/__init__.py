"""The rules of a ward with its own shifts. Each kind is one class in one file of `_kinds/`, which lists them all.

Inside this package, lengths of time are minutes.
"""

from ._between import RuleBetweenNurses
from ._frame import HOLIDAYS, NIGHTS, STAND_BY, WEEKENDS, Burden, Colleagues, Frame, Owed, Worked
from ._in_force import (
    Preset,
    barred_by,
    describe_presets,
    entries_in_force,
    names_a_dropped_code,
    over_time,
    preset_of,
    rules_in_force,
)
from ._kinds import SENTENCES, entries_of
from ._parts import ForSearch, Part, Rank, row_misses
from ._pattern_check import clash_of_pattern, fixed_by
from ._presets import preset_warnings
from ._rule import Miss, Rule
from ._rulebook import Rulebook, may_be_off, reach_of
from ._sentences import Blank, Entry, Firmness, Sentence
from ._strain import distinct_strains

__all__ = [
    "HOLIDAYS",
    "NIGHTS",
    "SENTENCES",
    "STAND_BY",
    "WEEKENDS",
    "Blank",
    "Burden",
    "Colleagues",
    "Entry",
    "Firmness",
    "ForSearch",
    "Frame",
    "Miss",
    "Owed",
    "Part",
    "Preset",
    "Rank",
    "Rule",
    "RuleBetweenNurses",
    "Rulebook",
    "Sentence",
    "Worked",
    "barred_by",
    "clash_of_pattern",
    "describe_presets",
    "distinct_strains",
    "entries_in_force",
    "entries_of",
    "fixed_by",
    "may_be_off",
    "names_a_dropped_code",
    "over_time",
    "preset_of",
    "preset_warnings",
    "reach_of",
    "row_misses",
    "rules_in_force",
]
