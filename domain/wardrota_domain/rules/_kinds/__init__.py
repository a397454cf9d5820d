"""The one list of the kinds of rule. The board offers their sentences in this order."""

from wardrota_contracts import Rules

from .._rule import Rule
from .._sentences import Entry
from .._shapes import Json
from .apart import Apart
from .average_hours import AverageHours
from .balance import Balance
from .barred import Barred
from .closed_dates import ClosedDates
from .count import Count
from .even_share import EvenShare
from .even_weeks import EvenWeeks
from .pattern import Pattern
from .rest import Rest
from .rest_after_long_shifts import RestAfterLongShifts
from .rest_after_nights import RestAfterNights
from .run import Run
from .sequence import Sequence
from .shift_roles import ShiftRoles
from .stretch import Stretch
from .together import Together
from .weekends_running import WeekendsRunning
from .weekly_rest import WeeklyRest
from .whole_weekends import WholeWeekends

KINDS: tuple[type[Rule], ...] = (
    Pattern,
    Rest,
    WeeklyRest,
    RestAfterNights,
    RestAfterLongShifts,
    Run,
    Stretch,
    Sequence,
    Count,
    EvenWeeks,
    AverageHours,
    Balance,
    WeekendsRunning,
    WholeWeekends,
    EvenShare,
    Apart,
    Together,
    Barred,
    ShiftRoles,
    ClosedDates,
)
KIND_OF = {sentence: kind for kind in KINDS for sentence in kind.sentences}
SENTENCES = {sentence.key: sentence for sentence in KIND_OF}


def entries_in(rules: Json) -> list[Entry]:
    return [entry for sentence in SENTENCES.values() for entry in sentence.shape.read(sentence, rules)]


def entries_of(rules: Rules) -> list[Entry]:
    return entries_in(rules.model_dump(mode="json", exclude_none=True))
