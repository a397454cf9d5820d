"""The cover, as the search sees it.

Bank staff take part as nurses of their own, who have no rules and cost a bank shift for each date that they work. So
the search pays once for a missing senior, on however many lines she would have counted.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import wardrota_ga as ga
from wardrota_contracts import Policy

from ..ward import Cell, Roster
from ._bank import Counts, Place
from ._cover import PeriodCover, fits
from ._weights import Weights

BANK, HURT, OPENED = "bank shifts", "gaps by night, or two deep", "gaps opened"
"""The names of its costs."""
_UNFILLED = 2  # bank shifts for a place that not even a bank nurse of the search fills
_NIGHT_BEYOND_HALF = 0.28
"""With `Weights.night`, a third of a bank shift. Half of all gaps at that price add at most a sixth to their number."""


class _Opening(NamedTuple):
    """What one bank nurse of the search can do on one date."""

    code: str
    places: frozenset[Place]
    cost: int
    hurt: int


class CoverTerms(NamedTuple):
    """The cover's part of a problem."""

    nurses: list[ga.Nurse]
    lines: list[ga.Cover]
    links: list[ga.Link]
    openings: list[list[_Opening]]
    """By date, and then in the order of `nurses`."""

    def rows_for(self, gaps: Counts) -> Roster:
        """Of the bank nurses, such that they fill these gaps."""
        rows: list[list[Cell]] = [[None] * len(self.openings) for _ in self.nurses]
        for at in sorted({at for at, _ in gaps}):
            left, free = Counter(gaps), dict(enumerate(self.openings[at]))
            while useful := {number: one for number, one in free.items() if any(left[at] > 0 for at in one.places)}:
                number = min(useful, key=lambda one: (useful[one].cost + useful[one].hurt) / _fills(useful[one], left))
                rows[number][at] = free[number].code
                left.subtract(free.pop(number).places)
        return {nurse.name: tuple(row) for nurse, row in zip(self.nurses, rows, strict=True)}


def _fills(opening: _Opening, left: Counts) -> int:
    return sum(left[place] > 0 for place in opening.places)


def _name_of(number: int) -> str:
    return f"bank nurse {number + 1}"  # no id has a space


@dataclass(frozen=True)
class CoverCosts:
    """What a roster pays for its cover, in one kind of search."""

    cover: PeriodCover
    weights: Weights
    policy: Policy
    floor: Counts = field(default_factory=Counter)
    """The ward's own nurses whom each line must keep."""
    back: Counts = field(default_factory=Counter)
    back_nurses: frozenset[str] = frozenset()
    """These nurses are asked for so many places, even where a bank shift has been agreed."""
    most_nights: int | None = None
    """Bank shifts by night beyond this cost more."""

    def _weight_of(self, place: Place) -> float:
        return self.cover.open_lines[place].gap_weight or 1

    def _is_plain_night(self, place: Place) -> bool:
        return self.cover.open_lines[place].gap_weight is None and self.cover.is_by_night(place)

    def _kinds_on(self, at: int, short: Counts) -> list[_Opening]:
        """A bank shift weighs as much as the heaviest line that it is for. One that another outdoes is left out."""
        kinds: dict[frozenset[Place], _Opening] = {}
        for hire in self.cover.hires_on(at):
            reached = [place for place in self.cover.places_of(at, *hire) if short[place]]
            for weight in sorted(set(map(self._weight_of, reached))):
                places = frozenset(place for place in reached if self._weight_of(place) <= weight)
                hurt = self.weights.night if any(map(self._is_plain_night, places)) else 0
                kinds.setdefault(places, _Opening(hire.code, places, round(weight * self.weights.missing), hurt))
        return [
            one
            for one in kinds.values()
            if not any(
                one.places < other.places and other.cost + other.hurt <= one.cost + one.hurt for other in kinds.values()
            )
        ]

    def _openings_on(self, at: int, short: Counts, agreed: list[set[Place]]) -> Iterator[_Opening]:
        """Those that were agreed cost little. Each further one of a kind hurts more, so that gaps are spread."""
        for kind in self._kinds_on(at, short):
            matching = [places for places in agreed if places and places <= kind.places]
            agreed = [places for places in agreed if places not in matching]
            deepest = max(short[place] for place in kind.places)
            for depth in range(min(deepest, len(matching) + 2 + deepest // 3)):
                cost = self.weights.agreed if depth < len(matching) else kind.cost
                yield kind._replace(cost=cost, hurt=kind.hurt + min(depth, 3) * self.weights.deep)

    def _openings(self, short: Counts) -> list[list[_Opening]]:
        cover, agreed = self.cover, [list[set[Place]]() for _ in self.cover.by_date]
        unbooked = {place: count for place, count in (cover.expected - cover.booked).items() if place in cover.needed}
        for one in cover.listed(Counter(unbooked)):
            places = cover.counts_of([one]).keys() & short.keys() & unbooked.keys()
            if places:
                agreed[min(places)[0]] += [places] * one.count
        return [list(self._openings_on(at, short, its)) for at, its in enumerate(agreed)]

    @staticmethod
    def _bank_nurse(number: int, openings: list[list[_Opening]], codes: Sequence[str]) -> ga.Nurse:
        hers = {at: its[number] for at, its in enumerate(openings) if number < len(its)}
        costs: dict[tuple[int, Cell], int | None] = {(at, code): None for at in range(len(openings)) for code in codes}
        costs |= {(at, one.code): one.cost for at, one in hers.items()}
        hurts: dict[tuple[int, Cell], int | None] = {(at, one.code): one.hurt for at, one in hers.items()}
        rules = [ga.Cells(name=BANK, costs=costs), ga.Cells(name=HURT, costs=hurts)]
        return ga.Nurse(name=_name_of(number), rules=rules)

    def _links(self, openings: list[list[_Opening]]) -> Iterator[ga.Link]:
        nights = []
        for at, its in enumerate(openings):
            cells = [(_name_of(number), at, one.code) for number, one in enumerate(its)]
            nights += [cell for cell, one in zip(cells, its, strict=True) if any(map(self._is_plain_night, one.places))]
            if len(cells) > 1 and self.weights.same_date:
                yield ga.Link(name=BANK, cells=cells, at_most=1, weight=self.weights.same_date)
        if nights and self.most_nights is not None:
            weight = round(_NIGHT_BEYOND_HALF * self.weights.missing)
            yield ga.Link(name=HURT, cells=nights, at_most=self.most_nights, weight=weight)

    def _own_lines(self, place: Place, members: frozenset[str], present: int) -> Iterator[ga.Cover]:
        """Those on which only the ward's own nurses count."""
        line, weights = self.cover.open_lines[place], self.weights
        there = present + self.cover.expected[place]
        if (line.ideal or 0) > there or line.max is not None:
            yield ga.Cover(
                day=place[0],
                shifts=line.shifts,
                nurses=members,
                ideal=max(0, (line.ideal or 0) - there),
                ideal_weight=self.policy.ideal_weight,
                maximum=None if line.max is None else max(0, line.max - (present if line.max_is_hard else there)),
                maximum_weight=weights.hard if line.max_is_hard else self.policy.over_weight,
            )
        for name, nurses, least, weight in (
            (OPENED, members, self.floor[place] - present, weights.opened),
            (BANK, members & self.back_nurses, self.back[place], weights.missing),
        ):
            if nurses and least > 0:
                yield ga.Cover(
                    name=name, day=place[0], shifts=line.shifts, nurses=nurses, minimum=least, minimum_weight=weight
                )

    def terms(self, nurses: Sequence[str], others: Roster, codes: Sequence[str]) -> CoverTerms:
        """For these nurses, beside the `others` as they stand."""
        cover, present = self.cover, self.cover.present(others)

        @cache
        def members(at: int, roles: tuple[str, ...]) -> frozenset[str]:
            line = next(line for line in cover.by_date[at] if tuple(line.roles) == roles)
            return frozenset(nurse for nurse in nurses if fits(line, cover.roles[nurse][at]))

        short, lines = cover.needed - present - cover.booked, list[ga.Cover]()
        openings = self._openings(short)
        for place, line in cover.open_lines.items():
            at, own = place[0], members(place[0], tuple(line.roles))
            if own:
                lines += self._own_lines(place, own, present[place])
            if short[place]:
                hired = {_name_of(number) for number, one in enumerate(openings[at]) if place in one.places}
                weight = round(_UNFILLED * max(1, self._weight_of(place)) * self.weights.missing)
                lines.append(
                    ga.Cover(
                        name=BANK,
                        day=at,
                        shifts=line.shifts,
                        nurses=own | hired,
                        minimum=short[place],
                        minimum_weight=min(weight, self.weights.most),
                    )
                )
        bank = [self._bank_nurse(number, openings, codes) for number in range(max(map(len, openings)))]
        return CoverTerms(bank, lines, list(self._links(openings)), openings)
