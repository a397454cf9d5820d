"""What an option means for the ward, in a manager's words."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import NamedTuple

from wardrota_contracts import AnyOption, Change, ChangeV2, OptionV2, StrainV2
from wardrota_domain import Period, Roster, plural, roster_of, say, say_bank, say_strain

from ..shared.tallies import nights_in

_MOST_NAMED, _MOST_STRAINS_NAMED = 4, 2
_MOST_MOVES_LISTED, _MOST_DRAFT_CHANGES_LISTED = 12, 24


class Point(NamedTuple):
    words: str
    is_best: bool = False
    """Better in this than some other option, and worse than none."""
    is_warning: bool = False


class Card(NamedTuple):
    option: AnyOption
    headline: str
    points: list[Point]

    @property
    def summary(self) -> str:
        return self.option.summary if isinstance(self.option, OptionV2) else ""


def _some(names: Sequence[str], separator: str = ", ") -> str:
    return separator.join(names[:_MOST_NAMED]) + f" and {len(names) - _MOST_NAMED} more" * (len(names) > _MOST_NAMED)


def changes_in(period: Period, option: AnyOption, names: Mapping[str, str], only: Sequence[str]) -> Iterator[str]:
    return _said(period, (one for one in option.changes if one.nurse in only), names)


def _said(period: Period, changes: Iterable[Change | ChangeV2], names: Mapping[str, str]) -> Iterator[str]:
    for one in changes:
        was, now = (period.name_of(None if cell == "-" else cell) for cell in (one.before, one.after))
        yield f"{names.get(one.nurse, one.nurse)}, {say(one.date)}: {was} → {now}"


def _lone_days_off(roster: Roster) -> int:
    return sum(
        bool(a and not b and c) for row in roster.values() for a, b, c in zip(row, row[1:], row[2:], strict=False)
    )


def _split_weekends(period: Period, roster: Roster) -> int:
    saturdays = [at for at, day in enumerate(period.dates[:-1]) if day.weekday() == 5]
    return sum(bool(row[at]) != bool(row[at + 1]) for row in roster.values() for at in saturdays)


def _measures(period: Period, option: AnyOption) -> Iterator[tuple[float, Callable[[float], str]]]:
    """Lower is better. The first two are always told, the others only where the options differ."""
    roster = roster_of(option.shifts)
    yield sum(one.count for one in option.bank), lambda count: plural(count, "bank shift")
    unmet = sum(len(one.unmet_wishes) for one in option.explanations.values())
    yield unmet, lambda count: f"{plural(count, 'wish', 'wishes')} not met" if count else "every wish is met"
    if isinstance(option, OptionV2):
        furthest = round(max((abs(one.balance) for one in option.hours.values()), default=0), 1)
        yield furthest, lambda hours: f"balances within {hours:g} hours"
        most = max((nights_in(period, row) for row in roster.values()), default=0)
        yield most, lambda count: f"at most {count} nights each"
    else:
        yield _lone_days_off(roster), lambda count: plural(count, "lone day off", "lone days off")
        yield _split_weekends(period, roster), lambda count: plural(count, "split weekend")
        yield len(option.short_rests), lambda count: f"{plural(count, 'rest')} under 11 hours"


def _headline(option: AnyOption, first: AnyOption, names: Mapping[str, str], is_repair: bool) -> str:
    if isinstance(option, OptionV2) and option.draft_changes is not None:
        count = len(option.draft_changes)
        return f"The draft, with {plural(count, 'cell')} changed" if count else "The draft as it is"
    if isinstance(option, OptionV2) and not is_repair and option.summary:
        return ""
    if is_repair and option.moved:
        return f"Moves {_some([names.get(nurse, nurse) for nurse in option.moved])}"
    if is_repair:
        return "Moves nobody" if option.changes else "Changes no shift"
    differing = [names.get(nurse, nurse) for nurse, row in option.shifts.items() if row != first.shifts.get(nurse)]
    return f"Other shifts for {_some(differing)}" if differing else "The best on the whole"


def _of_strain(strains: Sequence[StrainV2], names: Mapping[str, str], is_repair: bool) -> Iterator[Point]:
    """A few are named. More are counted, and listed under the grid."""
    for level in ("heavy", "light"):
        found = [strain for strain in strains if strain.level == level]
        if len(found) > _MOST_STRAINS_NAMED:
            yield Point(plural(len(found), f"{'new ' if is_repair else ''}{level} strain"), is_warning=level == "heavy")
        else:
            yield from (Point(say_strain(strain, names), is_warning=level == "heavy") for strain in found)
    if not strains:
        yield Point("No new strain" if is_repair else "No strain")


def _warnings(option: OptionV2) -> Iterator[Point]:
    yield from (Point(f"Opens a gap: {say_bank(gap)}", is_warning=True) for gap in option.opened)
    yield from (Point(f"Cancel the bank shift: {say_bank(booking)}") for booking in option.surplus)
    if option.strain_would_save:
        yield Point(f"Allowing heavy strain would save about {plural(option.strain_would_save, 'bank shift')}")
    if option.breaches:
        yield Point(f"Cannot keep {plural(len(option.breaches), 'rule')}", is_warning=True)
    if option.excesses:
        yield Point(f"Over a maximum of cover {plural(len(option.excesses), 'time')}", is_warning=True)


def cards_for(
    period: Period,
    options: Sequence[AnyOption],
    names: Mapping[str, str],
    is_repair: bool,
    strains_added: Callable[[AnyOption], list[StrainV2]],
) -> list[Card]:
    measures, cards = [list(_measures(period, option)) for option in options], []
    for option, its in zip(options, measures, strict=True):
        moves = list(changes_in(period, option, names, option.moved))
        points = [Point(words) for words in moves if len(moves) <= _MOST_MOVES_LISTED]
        if isinstance(option, OptionV2) and option.draft_changes:
            points = [Point(words) for words in _said(period, option.draft_changes[:_MOST_DRAFT_CHANGES_LISTED], names)]
            if (more := len(option.draft_changes) - len(points)) > 0:
                points.append(Point(f"And {plural(more, 'more cell')}, marked in the grid"))
        for at, (value, words_for) in enumerate(its):
            values = {theirs[at][0] for theirs in measures}
            if at < 2 - is_repair or len(values) > 1:
                words = words_for(value)
                points.append(
                    Point(words[0].upper() + words[1:], min(values) == value != max(values), not at and value > 0)
                )
        if isinstance(option, OptionV2):
            points += [*_of_strain(strains_added(option), names, is_repair), *_warnings(option)]
        cards.append(Card(option, _headline(option, options[0], names, is_repair), points))
    return cards
