"""What each option is best at, and its price, in a manager's words. They name nobody."""

from collections import Counter
from collections.abc import Sequence

from wardrota_contracts import OptionV2

from ..ward import say
from ..words import N_, _, about, all_of, ngettext
from ._offering import Choice, best_at
from ._situation import Situation

_LEADS = "restoring", "bank", "strain", "wishes", "fairness", "gaps", "no_new_gap", "changes"
_PRICES = "no_new_gap", "bank", "changes", "strain", "wishes", "restoring", "gaps", "fairness"
_BETTER = {
    "bank": N_("fewer bank shifts"),
    "changes": N_("fewer changes"),
    "strain": N_("less strain"),
    "wishes": N_("more wishes met"),
    "gaps": N_("gaps that hurt less"),
    "fairness": N_("fairer nights and weekends"),
}
_MOST_PRICES, _MOST_DATES = 2, 3


class Summariser:
    """Of the options of one proposal."""

    def __init__(self, situation: Situation, options: Sequence[OptionV2], choices: Sequence[Choice]) -> None:
        self._situation, self._options, self._choices = situation, options, choices
        self._is_first_plan, self._period = not situation.occasion.holds_still, situation.occasion.period

    def _gain(self, aim: str, option: OptionV2, choice: Choice) -> str:
        figures, has_unmet = choice.figures, any(one.unmet_wishes for one in option.explanations.values())
        no_strain = _("No strain") if self._is_first_plan else _("No new strain")
        most_wishes = (
            _("Most wishes met") if self._is_first_plan or figures.wishes else _("Goes against no more wishes")
        )
        return {
            "restoring": _("As it was before the repair"),
            "bank": _("Fewest bank shifts ({count})", count=figures.bank) if figures.bank else _("No bank shifts"),
            "no_new_gap": _("Opens no gap"),
            "gaps": _("Gaps where they hurt least"),
            "changes": _("Fewest changes") if option.moved or option.draft_changes else _("Moves nobody"),
            "strain": _("Least strain") if figures.strain else no_strain,
            "wishes": most_wishes if has_unmet else _("Every wish is met"),
            "fairness": _("The fairest nights and weekends"),
        }[aim]

    def _strains(self, choice: Choice) -> str:
        """It names the commonest kind. If only one nurse is strained, it is about her."""
        kinds, strained = Counter[str](), []
        for key, nurse in self._situation.team.rows.items():
            before = nurse.locks.wanted if nurse.is_held else None
            if choice.roster[key] != before:
                hers = self._situation.today.rows[key].strains(choice.roster[key], before)
                kinds.update(strain.words for strain in hers)
                if hers:
                    strained.append(key)
        words, nurses = kinds.most_common(1)[0][0], len(strained)
        if nurses == 1:
            words = about(words, *strained)
        if len(kinds) > 1:
            words = _("such as {words}", words=words)
        if self._is_first_plan:
            return ngettext(
                "strain for {count} nurse ({words})", "strain for {count} nurses ({words})", nurses, words=words
            )
        return ngettext(
            "new strain for {count} nurse ({words})", "new strain for {count} nurses ({words})", nurses, words=words
        )

    def _gaps(self, option: OptionV2) -> str:
        nights = sum(one.count for one in option.bank if self._period.shifts[one.shift].is_night)
        deepest = max((one.missing for one in option.shortfalls), default=0)
        hurts = [ngettext("{count} gap by night", "{count} gaps by night", nights)] if nights else []
        if deepest > 1:
            hurts.append(_("a line {count} short", count=deepest))
        return ", ".join(hurts) or _("gaps on lines that weigh more")

    def _gaps_moved(self, option: OptionV2) -> str:
        gaps = [_("{day} ({shift})", day=say(one.date), shift=self._period.name_of(one.shift)) for one in option.opened]
        if len(gaps) > _MOST_DATES:
            return _("gaps move to {count} other shifts", count=len(gaps))
        return ngettext("a gap moves to {dates}", "gaps move to {dates}", len(gaps), dates=", ".join(gaps))

    def _price(self, aim: str, option: OptionV2, choice: Choice, least: float) -> str:
        its = getattr(choice.figures, aim)
        more = its - least
        match aim:
            case "no_new_gap":
                return self._gaps_moved(option)
            case "bank" if least:
                return ngettext("{count} more bank shift", "{count} more bank shifts", more)
            case "bank":
                return ngettext("{count} bank shift", "{count} bank shifts", more)
            case "changes":
                return ngettext("{count} change", "{count} changes", its)
            case "strain":
                return self._strains(choice)
            case "wishes" if self._is_first_plan and not least:
                return ngettext("{count} wish not met", "{count} wishes not met", more)
            case "wishes":
                return ngettext("{count} more wish not met", "{count} more wishes not met", more)
            case "restoring":
                return ngettext(
                    "{count} cell left as the repair had it", "{count} cells left as the repair had them", more
                )
            case "gaps":
                return self._gaps(option)
        return ngettext(
            "{count} more night or weekend above a fair share",
            "{count} more nights or weekends above a fair share",
            more,
        )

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
            return _("The best on the whole")
        if not option.moved and "changes" in aims and "restoring" not in aims and (at or "bank" not in aims):
            return self._gain("changes", option, choice)
        earlier = {aim for one in self._choices[:at] for aim in best_at(one, self._choices)}
        lead = min(aims, key=lambda aim: aim in earlier)
        better = next((aim for aim in _BETTER if getattr(choice.figures, aim) < getattr(first, aim)), lead)
        gain = self._gain(lead, option, choice)
        if lead in (better, "restoring"):
            return gain
        return _("{words}, with {other} than option 1", words=gain, other=_(_BETTER[better]))

    def _differing(self) -> str:
        """What tells apart the options that are equally good."""
        if not self._is_first_plan:
            return _("other people moved")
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
        return _("other nights and weekends") if len(burdens) == len(self._choices) else _("other shifts")

    def options(self) -> list[OptionV2]:
        differing = self._differing()
        told = []
        for at, (option, choice) in enumerate(zip(self._options, self._choices, strict=True)):
            alike = [number for number, one in enumerate(self._choices) if one.figures == choice.figures]
            if alike[0] < at:
                summary = _("As good as option {number}, with {other}.", number=alike[0] + 1, other=differing)
            elif len(self._choices) == 1:
                summary = ""
            elif len(alike) == len(self._choices):
                summary = _("Nothing had to be traded. The others are as good, with {other}.", other=differing)
            else:
                gain, prices = self._lead(at), all_of(self._prices(option, choice))
                summary = _("{words}, but {other}.", words=gain, other=prices) if prices else _("{words}.", words=gain)
            told.append(
                option.with_words("summary", summary).model_copy(update={"best_at": best_at(choice, self._choices)})
            )
        return told
