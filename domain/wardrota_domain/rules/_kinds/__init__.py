"""The one list of the kinds of rule. The board offers their sentences in this order."""

from .._rule import Rule
from .balance import Balance
from .barred import Barred
from .count import Count
from .rest import Rest
from .rest_after_nights import RestAfterNights
from .run import Run
from .sequence import Sequence
from .weekends_running import WeekendsRunning
from .weekly_rest import WeeklyRest
from .whole_weekends import WholeWeekends

KINDS: tuple[type[Rule], ...] = (
    Rest,
    WeeklyRest,
    RestAfterNights,
    Run,
    Sequence,
    Count,
    WeekendsRunning,
    WholeWeekends,
    Balance,
    Barred,
)
KIND_OF = {sentence: kind for kind in KINDS for sentence in kind.sentences}
SENTENCES = {sentence.key: sentence for sentence in KIND_OF}
