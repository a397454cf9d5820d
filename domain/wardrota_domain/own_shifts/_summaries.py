"""What each option is best at, and its price, in a manager's words. They name nobody."""

from collections import Counter
from collections.abc import Sequence

from wardrota_contracts import OptionV2

from ..ward import plural, say
from ._offering import Choice, best_at
from ._situation import Situation

_LEADS = "restoring", "bank", "strain", "wishes", "fairness", "gaps", "no_new_gap", "changes"
_PRICES = "no_new_gap", "bank", "changes", "strain", "wishes", "restoring", "gaps", "fairness"
_BETTER = {
    "bank": "fewer bank shifts",
    "changes": "fewer changes",
    "strain": "less strain",
    "wishes": "more wishes met",
    "gaps": "gaps that hurt less",
    "fairness": "fairer nights and weekends",
}
_MOST_PRICES, _MOST_DATES = 2, 3


class Summariser:
    """Of the options of one proposal."""

    def __init__(self, situation: Situation, options: Sequence[OptionV2], choices: Sequence[Choice]) -> None:
        self._situation, self._options, self._choices = situation, options, choices
        self._is_first_plan, self._period = not situation.occasion.holds_still, situation.occasion.period

    def _gain(self, aim: str, option: OptionV2, choice: Choice) -> str:
        figures, has_unmet = choice.figures, any(one.unmet_wishes for one in option.explanations.values())
        no_strain = "No strain" if self._is_first_plan else "No new strain"
        most_wishes = "Most wishes met" if self._is_first_plan or figures.wishes else "Goes against no more wishes"
        return {
            "restoring": "As it was before the repair",
            "bank": f"Fewest bank shifts ({figures.bank})" if figures.bank else "No bank shifts",
            "no_new_gap": "Opens no gap",
            "gaps": "Gaps where they hurt least",
            "changes": "Fewest changes" if option.moved or option.draft_changes else "Moves nobody",
            "strain": "Least strain" if figures.strain else no_strain,
            "wishes": most_wishes if has_unmet else "Every wish is met",
            "fairness": "The fairest nights and weekends",
        }[aim]

    def _strains(self, choice: Choice) -> str:
        """It names the commonest kind."""
        kinds, nurses = Counter[str](), 0
        for key, nurse in self._situation.team.rows.items():
            before = nurse.locks.wanted if nurse.is_held else None
            if choice.roster[key] != before:
                hers = self._situation.today.rows[key].strains(choice.roster[key], before)
                kinds.update(strain.words for strain in hers)
                nurses += bool(hers)
        commonest = ("such as " if len(kinds) > 1 else "") + kinds.most_common(1)[0][0]
        return f"{'' if self._is_first_plan else 'new '}strain for {plural(nurses, 'nurse')} ({commonest})"

    def _gaps(self, option: OptionV2) -> str:
        nights = sum(one.count for one in option.bank if self._period.shifts[one.shift].is_night)
        deepest = max((one.missing for one in option.shortfalls), default=0)
        hurts = [f"{plural(nights, 'gap')} by night"] if nights else []
        if deepest > 1:
            hurts.append(f"a line {deepest} short")
        return ", ".join(hurts) or "gaps on lines that weigh more"

    def _price(self, aim: str, option: OptionV2, choice: Choice, least: float) -> str:
        its = getattr(choice.figures, aim)
        match aim:
            case "no_new_gap":
                gaps = [f"{say(one.date)} ({self._period.name_of(one.shift)})" for one in option.opened]
                if len(gaps) > _MOST_DATES:
                    return f"gaps move to {len(gaps)} other shifts"
                moves = "a gap moves" if len(gaps) == 1 else "gaps move"
                return f"{moves} to {', '.join(gaps)}"
            case "bank":
                return plural(its - least, "more bank shift" if least else "bank shift")
            case "changes":
                return plural(its, "change")
            case "strain":
                return self._strains(choice)
            case "wishes":
                more = "" if self._is_first_plan and not least else "more "
                return f"{plural(its - least, f'{more}wish', f'{more}wishes')} not met"
            case "restoring":
                return f"{plural(its - least, 'cell')} left as the repair had {'it' if its - least == 1 else 'them'}"
            case "gaps":
                return self._gaps(option)
        return f"{plural(its - least, 'more night or weekend', 'more nights or weekends')} above a fair share"

    def _prices(self, option: OptionV2, choice: Choice) -> list[str]:
        least = {aim: min(getattr(one.figures, aim) for one in self._choices) for aim in _PRICES}
        worse = [aim for aim in _PRICES if getattr(choice.figures, aim) > least[aim]]
        if "gaps" in worse and "bank" in worse:
            worse.remove("gaps")
        return [self._price(aim, option, choice, least[aim]) for aim in worse[:_MOST_PRICES]]

    def _lead(self, at: int) -> str:
        """What it is best at, if it can be in something that those before it are not, and its gain over option 1."""
        option, choice, first = self._options[at], self._choices[at], self._choices[0].figures
        aims = sorted(best_at(choice, self._choices), key=_LEADS.index)
        if not aims:
            return "The best on the whole"
        if not option.moved and "changes" in aims and "restoring" not in aims and (at or "bank" not in aims):
            return self._gain("changes", option, choice)
        earlier = {aim for one in self._choices[:at] for aim in best_at(one, self._choices)}
        lead = min(aims, key=lambda aim: aim in earlier)
        better = next((aim for aim in _BETTER if getattr(choice.figures, aim) < getattr(first, aim)), lead)
        gain = self._gain(lead, option, choice)
        return gain if lead in (better, "restoring") else f"{gain}, with {_BETTER[better]} than option 1"

    def _differing(self) -> str:
        """What tells apart the options that are equally good."""
        if not self._is_first_plan:
            return "other people moved"
        shifts, dates = self._period.known_shifts, self._period.dates
        burdens = {
            frozenset(
                (key, at)
                for key, row in choice.roster.items()
                for at, code in enumerate(row)
                if code and (shifts[code].is_night or dates[at].weekday() >= 5)
            )
            for choice in self._choices
        }
        return "other nights and weekends" if len(burdens) == len(self._choices) else "other shifts"

    def options(self) -> list[OptionV2]:
        differing = self._differing()
        told = []
        for at, (option, choice) in enumerate(zip(self._options, self._choices, strict=True)):
            alike = [number for number, one in enumerate(self._choices) if one.figures == choice.figures]
            if alike[0] < at:
                summary = f"As good as option {alike[0] + 1}, with {differing}."
            elif len(alike) == len(self._choices):
                summary = f"Nothing had to be traded. The others are as good, with {differing}." if alike[1:] else ""
            else:
                gain, prices = self._lead(at), " and ".join(self._prices(option, choice))
                summary = f"{gain}, but {prices}." if prices else f"{gain}."
            told.append(option.model_copy(update={"best_at": best_at(choice, self._choices), "summary": summary}))
        return told
