"""Names the rules that leave a nurse no legal row."""

import threading
from collections.abc import Sequence
from dataclasses import replace

from .._errors import NoLegalRowError
from .._graphs.arrays import INF
from .diver import Diver
from .model import build_model
from .problem import Nurse, PeriodProblem
from .rules import AnyRule, is_hard
from .survey import first_roster


def _has_row(problem: PeriodProblem, nurse: Nurse, rules: Sequence[AnyRule]) -> bool:
    model = build_model(replace(problem, nurses=[replace(nurse, rules=rules)], cover=(), links=()))
    if model.graphs.start_node[0] < 0:
        return False
    return bool(first_roster(Diver(model, threading.Event()), None)[0].row_cost[0] < INF)


def conflict_of(problem: PeriodProblem, nurse: Nurse) -> NoLegalRowError:
    """Drops each rule that the conflict does not need, so without any one of those named she has a row."""
    needed = [rule for rule in nurse.rules if is_hard(rule)]
    for rule in needed[::-1]:
        others = [one for one in needed if one is not rule]
        if not _has_row(problem, nurse, others):
            needed = others
    return NoLegalRowError(nurse.name, tuple(dict.fromkeys(rule.name for rule in needed)))
