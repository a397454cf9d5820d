"""From a situation to its options."""

from wardrota_contracts import OptionV2
from wardrota_ga import ProblemError, TooManyStatesError

from ..planning import Unplannable
from ..ward import Roster
from ..words import _, about, by_id
from ._comparing import Comparer
from ._first_plans import FirstPlanner
from ._option import Describer
from ._released import ReleasedChooser
from ._repairs import Repairer
from ._situation import Situation
from ._summaries import Summariser


def _described(situation: Situation, describer: Describer, rosters: list[Roster]) -> list[OptionV2]:
    conflicts = {key: one.conflict for key, one in situation.settled.items()}
    return [describer.option(at, one, situation.moved(one), conflicts) for at, one in enumerate(rosters, 1)]


def _with_saving(option: OptionV2, saved: int) -> OptionV2:
    bank = sum(one.count for one in option.bank)
    if bank == 1:
        note = _("Allowing heavy strain would probably save this bank shift.")
    else:
        note = _("Allowing heavy strain would save about {saved} of these {bank} bank shifts.", saved=saved, bank=bank)
    return option.with_words("notes", note).model_copy(update={"strain_would_save": saved}) if saved else option


def _options(situation: Situation, describer: Describer) -> list[OptionV2]:
    if not situation.team.rows:
        return _described(situation, describer, [{}])
    if situation.occasion.mode.edition == 1:
        return _described(situation, describer, ReleasedChooser(situation).rosters())
    if situation.occasion.holds_still and situation.occasion.mode.compare:
        return Comparer(situation, describer).options()
    if situation.occasion.holds_still:
        choices, saved = Repairer(situation).choices(), 0
    else:
        planner = FirstPlanner(situation)
        choices = planner.choices()
        saved = planner.saved_by_strain(choices[0].roster)
    first, *others = _described(situation, describer, [choice.roster for choice in choices])
    return Summariser(situation, [_with_saving(first, saved), *others], choices).options()


def options_of(situation: Situation, describer: Describer) -> list[OptionV2]:
    """Raises `Unplannable`."""
    while True:
        try:
            return _options(situation, describer)
        except TooManyStatesError as error:
            teams = [situation.team] if situation.today is situation.team else [situation.team, situation.today]
            if not [key for key in error.nurses for team in teams if team.rows[key].simplify()]:
                raise Unplannable(
                    _(
                        "the hard rules of nurse {name} are too intricate to plan together; make “{asks}” simpler",
                        name=by_id(error.nurses[0]),
                        asks=error.rule,
                    )
                ) from None
        except ProblemError as error:
            place = str(error).partition(":")[0].removeprefix("nurse ")  # the search starts with where the fault is
            raise Unplannable(about(f"rules: {error}", *situation.team.rows.keys() & {place})) from None
