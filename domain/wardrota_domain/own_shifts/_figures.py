"""How a roster does in each of the things that options trade against each other."""

from collections import Counter
from functools import cache
from typing import NamedTuple

from ..ward import Roster, Row
from ._bank import Counts
from ._situation import Situation

_HEAVY = 5  # light strains for a heavy one


class Figures(NamedTuple):
    """Lower is better. The names are those of an option's `best_at`, and their order is their rank."""

    restoring: int
    """The cells that are not as they were before a repair whose cause has gone."""
    bank: int
    no_new_gap: int
    gaps: float
    """How much they hurt beyond their number: by night, two deep, or by their lines' weights."""
    changes: int
    strain: int
    wishes: int
    fairness: int
    """The nights, weekends and so on that nurses have beyond their shares."""


class Scorer:
    """Remembers each row's figures, since a child keeps most rows of its parents."""

    def __init__(self, situation: Situation, restored: Roster | None = None) -> None:
        self._situation, self._cover, self._restored = situation, situation.cover, restored or {}
        holds_still = situation.occasion.holds_still
        self._gaps_before = self._missing(situation.team.unrepaired) if holds_still else None
        self._of_row = cache(self._figures_of_row)

    def _missing(self, roster: Roster) -> Counts:
        return self._cover.gaps(roster) - self._cover.booked

    def _figures_of_row(self, key: str, row: Row) -> Counter[str]:
        """Those of a row that stays as it is count for nothing, so only what a repair does is told apart."""
        nurse, today = self._situation.team.rows[key], self._situation.today.rows[key]
        restored = self._restored.get(key, row)
        figures = Counter(restoring=sum(cell != other for cell, other in zip(row, restored, strict=True)))
        if nurse.is_held and row == nurse.locks.wanted:
            return figures
        before = nurse.locks.wanted if nurse.is_held else None
        figures["strain"] = sum(_HEAVY if one.level == "heavy" else 1 for one in today.strains(row, before))
        figures["wishes"] = sum(wish.is_unmet(row) for wish in nurse.wishes)
        figures["fairness"] = nurse.over_shares(row)
        if before:
            figures["wishes"] -= sum(wish.is_unmet(before) for wish in nurse.wishes)
            figures["fairness"] -= nurse.over_shares(before)
            figures["changes"] = nurse.changes(row)
        return figures

    def _hurt(self, missing: Counts) -> float:
        cover, hurt = self._cover, 0.0
        for bank in cover.listed(missing):
            places = cover.counts_of([bank]).keys() & missing.keys()
            weights = (cover.open_lines[one].gap_weight or (2 if cover.is_by_night(one) else 1) for one in places)
            depth = max(missing[place] for place in places)
            hurt += bank.count * (max(weights) - 1 + (depth - 1) / 2)
        return round(hurt, 3)

    def figures(self, roster: Roster) -> Figures:
        missing, of_rows = self._missing(roster), Counter[str]()
        for key, row in roster.items():
            of_rows.update(self._of_row(key, row))
        return Figures(
            restoring=of_rows["restoring"],
            bank=self._cover.count(missing),
            no_new_gap=0 if self._gaps_before is None else (missing - self._gaps_before).total(),
            gaps=self._hurt(missing),
            changes=of_rows["changes"],
            strain=of_rows["strain"],
            wishes=of_rows["wishes"],
            fairness=of_rows["fairness"],
        )
