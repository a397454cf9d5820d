"""What all the searches of one planning share."""

from collections.abc import Iterable
from dataclasses import dataclass, field

from wardrota_contracts import Policy

from ..planning import Occasion, Search
from ..rules import Rulebook
from ..ward import Roster
from ._bank import Place
from ._cover import PeriodCover, fits
from ._settling import Settled, settle
from ._team import Team

_WORK_FOR_A_CELL = 0.012  # 35 nurses for four weeks get twelve thousand million steps
_LEAST_WORK, _MOST_WORK = 0.3, 36


@dataclass
class Situation:
    occasion: Occasion
    team: Team
    today: Team
    """By today's edition of the rules, which names the strains."""
    cover: PeriodCover
    policy: Policy
    search: Search
    settled: dict[str, Settled] = field(default_factory=dict)
    """Once `settle_all` has been called."""
    _known: dict[str, tuple[Rulebook, Settled]] = field(default_factory=dict, init=False)
    """Planning starts again whenever somebody's rules have to be simplified. The others' rows then stay the same."""

    @property
    def work(self) -> float:
        """That a first plan may take."""
        return min(_MOST_WORK, max(_LEAST_WORK, _WORK_FOR_A_CELL * len(self.team.rows) * len(self.cover.by_date)))

    def settle_all(self) -> Roster:
        """The roster in which each nurse changes only as far as her own hard rules make her."""
        for key, row in self.team.rows.items():
            if key not in self._known or self._known[key][0] is not row.searched:
                self._known[key] = row.searched, settle(row, self.search, self.occasion.edition)
        self.settled = {key: self._known[key][1] for key in self.team.rows}
        return {key: one.row for key, one in self.settled.items()}

    def forced(self, start: Roster) -> set[str]:
        return {key for key, row in self.team.rows.items() if not row.is_held or row.changes(start[key])}

    def moved(self, roster: Roster) -> list[str]:
        """Beyond what absence, pins and her own hard rules force."""
        rows = ((key, row) for key, row in self.team.rows.items() if row.is_held)
        return [key for key, row in rows if row.changes(roster[key]) > row.changes(self.settled[key].row)]

    def able_to_help(self, gaps: Iterable[Place], changing: set[str]) -> set[str]:
        """Those who share lines of cover, at any remove, with a gap or with a nurse who is to change."""
        cover, roles = self.cover, {key: set(self.cover.roles[key]) for key in self.team.rows}
        lines = {tuple(line.roles): line for line in cover.open_lines.values()}
        groups = {
            name: {key for key in roles if any(fits(line, one) for one in roles[key])} for name, line in lines.items()
        }
        able = changing.union(*(groups[tuple(cover.open_lines[place].roles)] for place in gaps))
        while more := set[str]().union(*(group for group in groups.values() if group & able)) - able:
            able |= more
        return able
