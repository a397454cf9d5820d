"""Who can be hired for a missing place, and the fewest such shifts that fill a date's."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import NamedTuple

from ._fewest import fewest

Place = tuple[int, int]
"""A date's place in the period, and a line's among those of that date."""
Counts = Counter[Place]
Roles = frozenset[str]


class Hire(NamedTuple):
    """One bank nurse, on one shift."""

    code: str
    roles: Roles


class BankStaff:
    """A bank nurse can have any roles that some nurse of the ward has together, or any one role."""

    def __init__(self, held: Iterable[Roles], asked: Sequence[str]) -> None:
        """`held` has the roles of each nurse, and `asked` those that lines of cover and shifts name."""
        held = [roles.intersection(asked) for roles in held]
        self._holders = Counter(role for roles in held for role in roles)
        several = sorted({roles for roles in held if len(roles) > 1}, key=lambda roles: (len(roles), sorted(roles)))
        self._role_sets = [Roles(), *(Roles([role]) for role in asked), *several]

    def rarest_first(self, roles: Roles) -> list[str]:
        return sorted(roles, key=lambda role: (self._holders[role], role))

    def hires(self, code: str, meant_for: Collection[str]) -> Iterator[Hire]:
        """The fewest roles first. If the shift is meant for certain roles, those who have one come before all."""
        for roles in sorted(self._role_sets, key=lambda roles: bool(meant_for) and roles.isdisjoint(meant_for)):
            yield Hire(code, roles)

    def fewest(
        self,
        missing: Counts,
        hires: Iterable[Hire],
        places_of: Callable[[Hire], Collection[Place]],
        meant_for: Callable[[str], Collection[str]],
    ) -> Counter[Hire]:
        """Of one date. Nobody is asked for a role that the others make needless."""
        chosen = list(fewest(missing, {hire: places_of(hire) for hire in hires}).elements())
        for at, (code, roles) in enumerate(chosen):
            for role in self.rarest_first(roles):
                plainer = Hire(code, chosen[at].roles - {role})
                filled = Counter(
                    place for one in (*chosen[:at], plainer, *chosen[at + 1 :]) for place in places_of(one)
                )
                is_qualified = role not in meant_for(code) or not plainer.roles.isdisjoint(meant_for(code))
                if is_qualified and not missing - filled:
                    chosen[at] = plainer
        return Counter(chosen)
