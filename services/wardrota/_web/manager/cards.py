"""What an option means for the ward, in a manager's words."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from wardrota_contracts import AnyOption, BreachV2, Move, OptionV2, StrainV2
from wardrota_domain import Period, Planning, Roster, _, in_figures, moves_in, ngettext, roster_of, say_bank, say_strain

from ..shared.tallies import nights_in
from .asking import Answer
from .card_summaries import bank_shifts, comparison, trade_off, unmet_wishes
from .move_words import Moves, say_moves, some

_MOST_STRAINS_NAMED = 2


class Point(NamedTuple):
    """One line of a card."""

    words: str
    is_best: bool = False
    """Better in this than some other option, and worse than none."""
    is_warning: bool = False


class Card(NamedTuple):
    """One option, as the manager reads it."""

    option: AnyOption
    headline: str
    summary: str
    moves: list[str]
    """Every one, against the accepted roster or else the draft."""
    points: list[Point]
    can_ask: bool
    """It moves somebody who has been told her shifts, on a ward with its own shifts."""
    answers: Sequence[Answer] = ()

    @property
    def awaits_answers(self) -> bool:
        return any(answer.state == "asked" for answer in self.answers)


class _Measure(NamedTuple):
    """A figure in which options may differ. Lower is better."""

    value: float
    words: str
    is_always_told: bool = False
    is_warning: bool = False


def _lone_days_off(roster: Roster) -> int:
    return sum(
        bool(a and not b and c) for row in roster.values() for a, b, c in zip(row, row[1:], row[2:], strict=False)
    )


def _split_weekends(period: Period, roster: Roster) -> int:
    saturdays = [at for at, day in enumerate(period.dates[:-1]) if day.weekday() == 5]
    return sum(bool(row[at]) != bool(row[at + 1]) for row in roster.values() for at in saturdays)


def _measures(period: Period, option: AnyOption, is_repair: bool) -> Iterator[_Measure]:
    roster, bank, unmet = roster_of(option.shifts), bank_shifts(option), unmet_wishes(option)
    yield _Measure(bank, ngettext("{count} bank shift", "{count} bank shifts", bank), True, bank > 0)
    words = ngettext("{count} wish not met", "{count} wishes not met", unmet) if unmet else _("Every wish is met")
    yield _Measure(unmet, words, is_always_told=not is_repair)
    if isinstance(option, OptionV2):
        furthest = round(max((abs(one.balance) for one in option.hours.values()), default=0), 1)
        yield _Measure(furthest, _("Balances within {hours} hours", hours=in_figures(furthest)))
        most = max((nights_in(period, row) for row in roster.values()), default=0)
        yield _Measure(most, ngettext("At most {count} night each", "At most {count} nights each", most))
    else:
        lone, split, short = _lone_days_off(roster), _split_weekends(period, roster), len(option.short_rests)
        yield _Measure(lone, ngettext("{count} lone day off", "{count} lone days off", lone))
        yield _Measure(split, ngettext("{count} split weekend", "{count} split weekends", split))
        yield _Measure(short, ngettext("{count} rest under 11 hours", "{count} rests under 11 hours", short))


def _count_strains(count: int, is_heavy: bool, are_new: bool) -> str:
    if are_new and is_heavy:
        return ngettext("{count} new heavy strain", "{count} new heavy strains", count)
    if are_new:
        return ngettext("{count} new light strain", "{count} new light strains", count)
    if is_heavy:
        return ngettext("{count} heavy strain", "{count} heavy strains", count)
    return ngettext("{count} light strain", "{count} light strains", count)


def _of_strain(strains: Sequence[StrainV2], names: Mapping[str, str], are_new: bool) -> Iterator[Point]:
    """A few are named. More are counted, and listed under the grid."""
    for is_heavy in (True, False):
        found = [strain for strain in strains if (strain.level == "heavy") == is_heavy]
        if len(found) > _MOST_STRAINS_NAMED:
            yield Point(_count_strains(len(found), is_heavy, are_new), is_warning=is_heavy)
        else:
            yield from (Point(say_strain(strain, names), is_warning=is_heavy) for strain in found)
    if not strains:
        yield Point(_("No new strain") if are_new else _("No strain"))


def _draft_moves(option: AnyOption) -> Moves:
    moves: dict[str, list[Move]] = {}
    for one in (option.draft_changes or []) if isinstance(option, OptionV2) else []:
        moves.setdefault(one.nurse, []).append(Move(date=one.date, before=one.before, after=one.after))
    return moves


class CardWriter:
    """Writes the cards of one proposal. `accepted` is the option that is the roster, if there is one."""

    def __init__(
        self,
        planning: Planning,
        options: Sequence[AnyOption],
        accepted: AnyOption | None,
        strains_added: Callable[[AnyOption], list[StrainV2]],
    ) -> None:
        self._planning, self._options, self._accepted, self._strains_added = planning, options, accepted, strains_added
        self._period, record = planning.occasion.period, planning.occasion.record
        self._names, self._own_draft = planning.ward.names(self._period), record.own_draft(self._period)
        self._is_repair = record.accepted is not None
        has_a_roster = self._is_repair or record.draft_for(self._period) is not None
        self._is_comparison = bool(has_a_roster and record.latest and record.latest.mode.compare)

    @cached_property
    def _known_breaches(self) -> Sequence[BreachV2]:
        """Those of the roster that people are working: the ward's own, or the accepted one."""
        worked = self._planning.as_written(self._own_draft.shifts) if self._own_draft else self._accepted
        return worked.breaches if isinstance(worked, OptionV2) else []

    def new_breaches(self, option: OptionV2) -> int:
        if not option.breaches or (self._is_repair and not self._planning.has_new_breach(option)):
            return 0
        known = {(one.rule, one.nurse, one.date): one.count for one in self._known_breaches}
        return sum(one.count > known.get((one.rule, one.nurse, one.date), 0) for one in option.breaches)

    def _warnings(self, option: OptionV2) -> Iterator[Point]:
        yield from (Point(_("Opens a gap: {gap}", gap=say_bank(gap)), is_warning=True) for gap in option.opened)
        yield from (Point(_("Cancel the bank shift: {booking}", booking=say_bank(one))) for one in option.surplus)
        if saved := option.strain_would_save:
            yield Point(
                ngettext(
                    "Allowing heavy strain would save about {count} bank shift",
                    "Allowing heavy strain would save about {count} bank shifts",
                    saved,
                )
            )
        if new := self.new_breaches(option):
            yield Point(ngettext("Cannot keep {count} rule", "Cannot keep {count} rules", new), is_warning=True)
        if kept := len(option.breaches) - new:
            yield Point(
                ngettext(
                    "{count} breach of a rule stays as in your roster",
                    "{count} breaches of rules stay as in your roster",
                    kept,
                )
            )
        if over := len(option.excesses):
            words = ngettext("Over a maximum of cover {count} time", "Over a maximum of cover {count} times", over)
            yield Point(words, is_warning=True)

    def _named(self, nurses: Sequence[str]) -> str:
        return some([self._names.get(nurse, nurse) for nurse in nurses])

    def _headline(self, option: AnyOption, moves: Moves) -> str:
        """Empty where the summary says all there is to say."""
        if isinstance(option, OptionV2) and option.draft_changes:
            count = len(option.draft_changes)
            return ngettext("The draft, with {count} cell changed", "The draft, with {count} cells changed", count)
        if isinstance(option, OptionV2) and option.draft_changes is not None:
            return _("The draft as it is")
        if self._own_draft and roster_of(option.shifts) == self._own_draft.shifts:
            return _("Your roster, as it is written")
        if moves:
            return _("Moves {names}", names=self._named(list(moves)))
        if self._is_repair:
            return _("Moves nobody") if option.changes else _("Changes no shift")
        if isinstance(option, OptionV2) and option.summary:
            return ""
        differing = [nurse for nurse, row in option.shifts.items() if row != self._options[0].shifts.get(nurse)]
        return _("Other shifts for {names}", names=self._named(differing)) if differing else _("The best on the whole")

    def _words(self, option: AnyOption, moves: Moves) -> tuple[str, str]:
        """Its headline and its summary."""
        if not isinstance(option, OptionV2):
            return self._headline(option, moves), ""
        options = [one for one in self._options if isinstance(one, OptionV2)]
        if self._is_comparison:
            return comparison(option, options)
        return self._headline(option, moves), trade_off(option, options)

    def _points(self, option: AnyOption, all_measures: list[list[_Measure]]) -> Iterator[Point]:
        for at, measure in enumerate(all_measures[option.option - 1]):
            values = {theirs[at].value for theirs in all_measures}
            if measure.is_always_told or len(values) > 1:
                yield Point(measure.words, min(values) == measure.value != max(values), measure.is_warning)
        if isinstance(option, OptionV2):
            yield from _of_strain(self._strains_added(option), self._names, self._is_repair)
            yield from self._warnings(option)

    def cards(self) -> list[Card]:
        measures = [list(_measures(self._period, option, self._is_repair)) for option in self._options]
        cards = []
        for option in self._options:
            moves = moves_in(self._planning.ward, self._period, option) if self._is_repair else _draft_moves(option)
            headline, summary = self._words(option, moves)
            listed, points = say_moves(self._period, moves, self._names), list(self._points(option, measures))
            can_ask = self._is_repair and bool(moves) and isinstance(option, OptionV2)
            cards.append(Card(option, headline, summary, listed, points, can_ask))
        return cards
