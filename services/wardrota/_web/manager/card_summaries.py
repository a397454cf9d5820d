"""What an option is best at, and what another does better. It is built from the options' fields, in any language."""

from collections.abc import Iterator, Sequence

from wardrota_contracts import AnyOption, OptionV2
from wardrota_domain import N_, _, ngettext

_LEADS = "restoring", "bank", "strain", "wishes", "fairness", "gaps", "no_new_gap", "changes"
_PRICES = {
    "no_new_gap": N_("Option {number} opens fewer gaps."),
    "bank": N_("Option {number} needs fewer bank shifts."),
    "changes": N_("Option {number} changes less."),
    "strain": N_("Option {number} has less strain."),
    "wishes": N_("Option {number} meets more wishes."),
    "restoring": N_("Option {number} is nearer to the roster before the repair."),
    "gaps": N_("Option {number} has gaps that hurt less."),
    "fairness": N_("Option {number} shares nights and weekends more fairly."),
}
_GAINS = {
    "restoring": N_("As it was before the repair."),
    "bank": N_("Fewest bank shifts."),
    "strain": N_("Least strain."),
    "wishes": N_("Most wishes met."),
    "fairness": N_("The fairest nights and weekends."),
    "gaps": N_("Gaps where they hurt least."),
    "no_new_gap": N_("Opens the fewest gaps."),
    "changes": N_("Fewest changes."),
}
_MOST_PRICES = 2
_MOST_CHANGES_OF_A_NEAR_ROSTER = 10


def bank_shifts(option: AnyOption) -> int:
    return sum(one.count for one in option.bank)


def unmet_wishes(option: AnyOption) -> int:
    return sum(len(one.unmet_wishes) for one in option.explanations.values())


def _gain(option: OptionV2, options: Sequence[OptionV2]) -> str:
    """If it can, it names an aim in which no earlier option is best too."""
    aims = [aim for aim in _LEADS if aim in option.best_at]
    if not aims:
        return _("The best on the whole.") if option.option == 1 else ""
    earlier = {aim for other in options[: option.option - 1] for aim in other.best_at}
    aim = min(aims, key=lambda aim: aim in earlier)
    if aim == "bank" and not option.bank:
        return _("No bank shifts.")
    if aim == "no_new_gap" and not option.opened:
        return _("Opens no gap.")
    return _(_GAINS[aim])


def _prices(option: OptionV2, options: Sequence[OptionV2]) -> Iterator[str]:
    for aim, sentence in _PRICES.items():
        better = next((other for other in options if aim in other.best_at), None)
        if better and aim not in option.best_at:
            yield _(sentence, number=better.option)


def trade_off(option: OptionV2, options: Sequence[OptionV2]) -> str:
    """Empty where there is nothing to choose between."""
    if len(options) == 1 or not option.summary:  # the first edition of the planner compared no aims
        return ""
    if not any(other.best_at for other in options):
        return (
            _("Nothing had to be traded. The others are as good.") if option.option == 1 else _("As good as option 1.")
        )
    return " ".join([_gain(option, options), *list(_prices(option, options))[:_MOST_PRICES]]).strip()


def _counts(option: OptionV2) -> dict[str, int]:
    """By the sentence that compares each. Lower is better."""
    heavy = sum(strain.level == "heavy" for strain in option.strains)
    return {
        N_("Bank shifts: {now} in place of {was}."): bank_shifts(option),
        N_("Breaches of rules: {now} in place of {was}."): len(option.breaches),
        N_("Heavy strains: {now} in place of {was}."): heavy,
        N_("Light strains: {now} in place of {was}."): len(option.strains) - heavy,
        N_("Wishes not met: {now} in place of {was}."): unmet_wishes(option),
    }


def comparison(option: OptionV2, options: Sequence[OptionV2]) -> tuple[str, str]:
    """A headline and a summary, where option 1 is the ward's own roster and each other one gains something over it."""
    own = options[0]
    if option is own:
        return _("Your roster, as it is written"), "" if options[1:] else _("No better one was found.")
    changed = sum(
        mine != hers
        for nurse, row in option.shifts.items()
        for mine, hers in zip(row, own.shifts.get(nurse, row), strict=True)
    )
    if option.option == 2 and changed <= _MOST_CHANGES_OF_A_NEAR_ROSTER:
        headline = _("The best found within {count} changes", count=_MOST_CHANGES_OF_A_NEAR_ROSTER)
    else:
        headline = _("From scratch")
    before, after = _counts(own), _counts(option)
    sentences = [ngettext("{count} cell is changed.", "{count} cells are changed.", changed)]
    sentences += [_(words, now=after[words], was=was) for words, was in before.items() if after[words] != was]
    if all(after[words] >= was for words, was in before.items()):
        sentences.append(_("Nights and weekends are shared more fairly."))
    return headline, " ".join(sentences)
