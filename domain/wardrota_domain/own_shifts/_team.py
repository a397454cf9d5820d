"""All the nurses of one planning, and the rules that lie between them."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import replace
from functools import cached_property

import wardrota_ga as ga
from wardrota_contracts import BreachV2

from ..rules import Burden, Miss, RuleBetweenNurses
from ..ward import Cell, Roster
from ._fairness import Stake, groups_of, shared_out
from ._row import NurseRow


class Team:
    """It is what a rule knows as her `Colleagues`."""

    def __init__(self, rows: dict[str, NurseRow]) -> None:
        self.rows = rows
        self._bound = {key: row for key, row in rows.items() if row.book.between}
        self._bearers = {key: row.bearer for key, row in rows.items()}

    @property
    def wanted(self) -> Roster:
        """The roster as absence and pins alone leave it."""
        return {key: row.locks.wanted for key, row in self.rows.items()}

    @property
    def unrepaired(self) -> Roster:
        """The same without the shifts that come back after an absence, since a rule may keep those from her."""
        return {
            key: tuple(
                None if at in row.duty.returning and at not in row.locks.pins else cell
                for at, cell in enumerate(row.locks.wanted)
            )
            for key, row in self.rows.items()
        }

    def is_on_the_ward(self, nurse: str) -> bool:
        return nurse in self.rows and self.rows[nurse].is_employed

    def _while_there(self, nurse: str, stake: Stake) -> Stake:
        frame = self.rows[nurse].frame
        return stake._replace(weight=stake.weight * max(1, len(frame.present)) / frame.days)

    def edges(self, nurse: str) -> Mapping[int, Cell]:
        if nurse not in self.rows:
            return {}
        frame = self.rows[nurse].frame
        return dict(zip([-1], frame.before[-1:], strict=False)) | dict(enumerate(frame.after[:1], frame.days))

    def over_share(self, nurse: str, burden: Burden, roster: Roster) -> float:
        """A colleague's absence does not lower her share, since the colleague then weighs less."""
        group = next((group for group in groups_of(self._bearers, burden) if nurse in group), None)
        if group is None:
            return 0
        group = {key: self._while_there(key, stake) for key, stake in group.items()}
        borne = {key: self.rows[key].borne(burden, roster[key]) if key in roster else 0 for key in group}
        total = max(sum(borne.values()), sum(self.rows[key].shares[burden.name] for key in group))
        to_catch_up = max(0, -self.rows[nurse].excess[burden.name])
        return borne[nurse] - shared_out(total, group)[nurse] - to_catch_up

    def misses(self, roster: Roster, concerning: Collection[str] | None = None) -> Iterator[tuple[NurseRow, Miss]]:
        """Of the rules between nurses, hard and soft; or of those that belong to, or name, one of some nurses."""
        for key, row in self._bound.items():
            named = set[str]([key]).union(*(rule.colleagues or () for rule in row.book.between))
            if key in roster and (concerning is None or not named.isdisjoint(concerning)):
                yield from ((row, miss) for miss in row.book.misses_among(self, roster))

    def breaches(self, roster: Roster, concerning: Collection[str] | None = None) -> Iterator[tuple[NurseRow, Miss]]:
        """The misses of the hard ones."""
        return ((row, miss) for row, miss in self.misses(roster, concerning) if miss.rule.is_hard)

    @cached_property
    def tolerated(self) -> dict[str, list[BreachV2]]:
        """By nurse, the breaches of the ward's own roster, with those between nurses."""
        found = {key: list(row.tolerated) for key, row in self.rows.items()}
        if own := {key: row.own_row for key, row in self.rows.items() if row.own_row}:
            for row, miss in self.breaches(self.wanted | own):
                found[row.id].append(row.breach_of(miss))
        return found

    def is_tolerated(self, row: NurseRow, miss: Miss) -> bool:
        return not row.unknown([miss], self.tolerated[row.id])

    def to_mend(self, roster: Roster) -> Iterator[tuple[NurseRow, Miss]]:
        """The `breaches` that are not tolerated."""
        return ((row, miss) for row, miss in self.breaches(roster) if not self.is_tolerated(row, miss))

    def bound_to(self, nurses: Collection[str]) -> set[str]:
        """Those who have a hard rule that names one of these nurses, and so may have to move with her."""
        return {
            key
            for key, row in self._bound.items()
            for rule in row.book.between
            if rule.is_hard and not set(rule.colleagues or ()).isdisjoint(nurses)
        }

    def rules_naming(self, nurse: str) -> list[RuleBetweenNurses]:
        """The hard ones that she has with a colleague, or a colleague with her."""
        rules = ((key, rule) for key, row in self._bound.items() for rule in row.book.between if rule.is_hard)
        return [rule for key, rule in rules if rule.colleagues and nurse in (key, *rule.colleagues)]

    def involved_in(self, row: NurseRow, miss: Miss) -> set[str]:
        assert isinstance(miss.rule, RuleBetweenNurses)
        return {row.id, *(miss.rule.colleagues or ())} & self.rows.keys()

    def _has(self, fixed: Roster, nurse: str, day: int, days: int) -> Cell:
        if not 0 <= day < days:
            return self.edges(nurse).get(day)
        return fixed[nurse][day] if nurse in fixed else None

    def links(self, planned: Collection[str], fixed: Roster) -> Iterator[tuple[RuleBetweenNurses, ga.Link]]:
        """Between the nurses who are being planned. The `fixed` rows, and other periods, have had their say."""
        wanted = self.wanted if self._bound else {}
        for row in self._bound.values():
            days = row.frame.days
            for rule in row.book.between:
                is_eased = any(one.rule == rule.name for one in self.tolerated[row.id])
                for link in rule.links(row.frame, self):
                    if is_eased:
                        there = sum(self._has(wanted, nurse, day, days) == shift for nurse, day, shift in link.cells)
                        link = replace(link, at_most=max(link.at_most, there))
                    free = [cell for cell in link.cells if cell[0] in planned and 0 <= cell[1] < days]
                    settled = (cell for cell in link.cells if cell not in free)
                    taken = sum(self._has(fixed, nurse, day, days) == shift for nurse, day, shift in settled)
                    at_most = max(0, link.at_most - taken)
                    if len({cell[:2] for cell in free}) > at_most:
                        yield rule, replace(link, cells=free, at_most=at_most)
