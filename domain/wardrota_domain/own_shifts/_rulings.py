"""Which rules hold for whom, and when."""

from datetime import date

from wardrota_contracts import NurseUpdated

from ..rules import Burden, Rule, RuleBetweenNurses, over_time, rules_in_force
from ..ward import WEEK, Period, Ward


class Rulings:
    """Most nurses have no rules of their own, so each set is worked out once."""

    def __init__(self, ward: Ward, period: Period, edition: int) -> None:
        self._ward, self._period, self.edition = ward, period, edition
        self._by_date = ward.setup.rules_by_date
        self._keys: dict[int, str] = {}
        self._sets: dict[tuple[str, date], list[Rule]] = {}

    def on(self, terms: NurseUpdated, day: date) -> list[Rule]:
        since = max(first for first in self._by_date if first <= day)
        if id(terms) not in self._keys:
            self._keys[id(terms)] = terms.rules.model_dump_json(exclude_defaults=True)
        key = self._keys[id(terms)], since
        if key not in self._sets:
            scheme = self._period.calendar.own
            self._sets[key] = rules_in_force(self._by_date[since], terms.rules, scheme, self.edition)
        return self._sets[key]

    def of(self, terms: NurseUpdated) -> list[Rule]:
        """In the period. Rules that begin just after it count too, for the shifts that she has there."""
        start = self._period.start
        changes = (first for first in self._by_date if start < first < self._period.end + WEEK)
        return over_time({(day - start).days: self.on(terms, day) for day in (start, *changes)})

    def _of_everyone(self) -> dict[str, list[Rule]]:
        staff = self._ward.staff(self._period)
        return {key: self.of(nurse.terms_in(self._period)) for key, nurse in staff.items()}

    def further_burdens(self) -> list[Burden]:
        named = {rule.shares for rules in self._of_everyone().values() for rule in rules}
        return sorted(burden for burden in named if burden)

    def bound_to(self, nurses: set[str]) -> set[str]:
        """These nurses, and all whose rows must be known to judge a change of theirs."""
        everyone, bound = self._of_everyone(), set(nurses)
        for key, rules in everyone.items():
            for rule in (rule for rule in rules if isinstance(rule, RuleBetweenNurses)):
                if rule.colleagues is None and nurses:
                    return bound.union(everyone)
                if rule.colleagues and (key in nurses or not rule.colleagues.isdisjoint(nurses)):
                    bound |= {key, *rule.colleagues}
        return bound
