"""What events have told of a ward. Facts merge in any order, any number of times, to the same result."""

from ._dealings import Asked, AskedFact, Opening, OpeningFact
from ._kinds import (
    ALWAYS,
    NEVER,
    Absence,
    AbsenceFact,
    AdjustmentFact,
    BookingFact,
    DemandFact,
    Fact,
    Half,
    MappingFact,
    NurseFact,
    PinFact,
    RequestFact,
    SettingsFact,
    WishesFact,
    Worked,
    WorkedFact,
)
from ._said import Said, Stamp
from ._spells import single_spell, spells_of
from ._stored import from_stored, to_stored
from ._told import facts_of

__all__ = [
    "ALWAYS",
    "NEVER",
    "Absence",
    "AbsenceFact",
    "AdjustmentFact",
    "Asked",
    "AskedFact",
    "BookingFact",
    "DemandFact",
    "Fact",
    "Half",
    "MappingFact",
    "NurseFact",
    "Opening",
    "OpeningFact",
    "PinFact",
    "RequestFact",
    "Said",
    "SettingsFact",
    "Stamp",
    "WishesFact",
    "Worked",
    "WorkedFact",
    "facts_of",
    "from_stored",
    "single_spell",
    "spells_of",
    "to_stored",
]
