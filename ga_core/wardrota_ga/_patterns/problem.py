"""The general problem, checked and laid out in flat arrays."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import TYPE_CHECKING, Any, NamedTuple, Self

import numpy as np

from .._errors import ProblemError
from .arrays import MAX_SLOTS, Arrays

if TYPE_CHECKING:  # reading a problem must not wait for numba to be imported
    from .._numerics import Ints, Masks

MAX_NURSES = 5_000
MAX_REQUIREMENTS = 20_000
MAX_PAIRS = 20_000_000
MAX_OBJECTIVE = 2**50  # prices are doubles, which must still tell two objectives apart


def _fields(value: object, where: str, required: set[str], optional: set[str]) -> Mapping[str, Any]:
    if type(value) is not dict and not isinstance(value, Mapping):
        raise ProblemError(f"{where}: must be an object")
    if missing := required - value.keys():
        raise ProblemError(f"{where}: has no {min(missing)!r}")
    if unknown := value.keys() - required - optional:
        raise ProblemError(f"{where}: unknown field {min(map(str, unknown))!r}")
    return value


def _list(value: object, where: str, longest: int = MAX_PAIRS) -> Sequence[Any]:
    if not isinstance(value, (list, tuple)):
        raise ProblemError(f"{where}: must be a list")
    if len(value) > longest:
        raise ProblemError(f"{where}: has {len(value):,} entries, and the limit is {longest:,}")
    return value


def _whole(value: object, where: str, lowest: int = 0, highest: int = MAX_OBJECTIVE) -> int:
    if type(value) is int and lowest <= value <= highest:
        return value
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, int | np.integer):
        raise ProblemError(f"{where}: must be a whole number, not {value!r:.40}")
    if abs(int(value)) > MAX_OBJECTIVE:
        raise ProblemError(f"{where}: is so large that the objective could overflow (the limit is 2**50)")
    if not lowest <= value <= highest:
        raise ProblemError(f"{where}: {value} is out of range ({lowest} to {highest})")
    return int(value)


def _wholes(value: object, where: str, lowest: int, highest: int) -> Sequence[int]:
    items = _list(value, where)
    if set(map(type, items)) == {int} and lowest <= min(items) and max(items) <= highest:
        return items
    return [_whole(item, f"{where}[{at}]", lowest, highest) for at, item in enumerate(items)]


def _indexes(value: object, where: str, count: int) -> Sequence[int]:
    items = _wholes(value, where, 0, count - 1)
    if len(set(items)) < len(items):
        raise ProblemError(f"{where}: lists an index twice")
    return items


def _read_patterns(value: object) -> tuple["Masks", int]:
    patterns = _list(value, "patterns")
    if not patterns:
        raise ProblemError("patterns: is empty")
    for at, pattern in enumerate(patterns):
        if not isinstance(pattern, str) or not 1 <= len(pattern) <= MAX_SLOTS or pattern.strip("01"):
            raise ProblemError(f"patterns[{at}]: must be 1 to {MAX_SLOTS} characters, each 0 or 1")
        if len(pattern) != len(patterns[0]):
            raise ProblemError(f"patterns[{at}]: has {len(pattern)} slots, but patterns[0] has {len(patterns[0])}")
    return np.array([int(pattern[::-1], 2) for pattern in patterns], np.uint64), len(patterns[0])


def _read_nurse(value: object, where: str, pattern_count: int) -> tuple[int, Sequence[int], Sequence[int]]:
    nurse = _fields(value, where, {"patterns", "costs"}, {"grade", "name"})
    patterns = _indexes(nurse["patterns"], f"{where}.patterns", pattern_count)
    costs = _wholes(nurse["costs"], f"{where}.costs", -MAX_OBJECTIVE, MAX_OBJECTIVE)
    if not patterns:
        raise ProblemError(f"{where}.patterns: is empty; a nurse needs at least one pattern")
    if len(patterns) != len(costs):
        raise ProblemError(f"{where}: has {len(patterns)} patterns but {len(costs)} costs")
    return _whole(nurse.get("grade", 1), f"{where}.grade"), patterns, costs


class _Limit(NamedTuple):
    """One bound of a requirement. Its miss is max(0, sign * (bound - count))."""

    nurses: Sequence[int]
    slots: int
    sign: int
    bound: int
    weight: int

    @property
    def worst_miss(self) -> int:
        return max(self.bound, len(self.nurses) * self.slots.bit_count())


def _read_requirement(value: object, where: str, nurse_count: int, slot_count: int) -> list[_Limit]:
    requirement = _fields(value, where, {"nurses", "slots", "weight"}, {"at_least", "at_most", "name"})
    nurses = _indexes(requirement["nurses"], f"{where}.nurses", nurse_count)
    slots = sum(1 << slot for slot in _indexes(requirement["slots"], f"{where}.slots", slot_count))
    weight = _whole(requirement["weight"], f"{where}.weight")
    limits = [
        _Limit(nurses, slots, sign, _whole(requirement[key], f"{where}.{key}"), weight)
        for key, sign in (("at_least", 1), ("at_most", -1))
        if requirement.get(key) is not None
    ]
    if not limits:
        raise ProblemError(f"{where}: needs at_least or at_most")
    if limits[0].bound > limits[-1].bound:
        raise ProblemError(f"{where}: at_least is above at_most")
    return limits


def _starts(lists: Sequence[Sequence[object]]) -> "Ints":
    return np.cumsum([0, *map(len, lists)], dtype=np.int64)


def _flat(lists: Sequence[Sequence[int]]) -> "Ints":
    return np.fromiter(chain.from_iterable(lists), np.int64)


@dataclass(frozen=True, eq=False)
class Problem:
    """One pattern is to be chosen for each nurse. Build it with `from_dict`; its fields are private."""

    _arrays: Arrays

    @classmethod
    def from_dict(cls, data: object) -> Self:
        """Read the content of a problem file, or raise `ProblemError`."""
        top = _fields(data, "problem", {"patterns", "nurses"}, {"requirements", "groups", "name"})
        masks, slot_count = _read_patterns(top["patterns"])
        nurses = [
            _read_nurse(nurse, f"nurses[{at}]", len(masks))
            for at, nurse in enumerate(_list(top["nurses"], "nurses", MAX_NURSES))
        ]
        if not nurses:
            raise ProblemError("nurses: is empty")
        grades, rows, costs = zip(*nurses, strict=True)

        limits: list[_Limit] = []
        limits_of: list[range] = []
        for at, value in enumerate(_list(top.get("requirements", []), "requirements", MAX_REQUIREMENTS)):
            read = _read_requirement(value, f"requirements[{at}]", len(nurses), slot_count)
            limits_of.append(range(len(limits), len(limits) + len(read)))
            limits += read
        if sum(len(limit.nurses) * limit.slots.bit_count() for limit in limits) > MAX_PAIRS:
            raise ProblemError(f"requirements: count more than {MAX_PAIRS:,} (nurse, slot) pairs in all")

        groups, group_weights = [], []
        for at, value in enumerate(_list(top.get("groups") or [], "groups", MAX_REQUIREMENTS)):
            group = _fields(value, f"groups[{at}]", {"requirements", "weight"}, {"name"})
            named = _indexes(group["requirements"], f"groups[{at}].requirements", len(limits_of))
            groups.append([limit for requirement in named for limit in limits_of[requirement]])
            group_weights.append(_whole(group["weight"], f"groups[{at}].weight"))

        worst = sum(max(max(row), -min(row)) for row in costs) + sum(one.weight * one.worst_miss for one in limits)
        for members_of, weight in zip(groups, group_weights, strict=True):
            worst += weight * max((limits[limit].worst_miss for limit in members_of), default=0)
        if worst > MAX_OBJECTIVE:
            raise ProblemError("weight: costs and weights are so large that the objective could overflow (2**50)")

        members = np.zeros((len(limits), len(nurses)), np.bool_)
        counted = [limit.nurses for limit in limits]
        members[np.arange(len(limits)).repeat(np.diff(_starts(counted))), _flat(counted)] = True
        pattern = _flat(rows)
        arrays = Arrays(
            slot_count=slot_count,
            grade=np.array(grades, np.int64),
            first_entry=_starts(rows),
            pattern=pattern,
            mask=masks[pattern],
            cost=_flat(costs),
            members=members,
            slots=np.array([limit.slots for limit in limits], np.uint64),
            sign=np.array([limit.sign for limit in limits], np.int64),
            bound=np.array([limit.bound for limit in limits], np.int64),
            weight=np.array([limit.weight for limit in limits], np.int64),
            first_in_group=_starts(groups),
            grouped=_flat(groups),
            group_weight=np.array(group_weights, np.int64),
        )
        return cls(arrays)


def arrays_of(problem: Problem) -> Arrays:
    """What an engine gets. A method would be part of the public `Problem`; this function stays in the package."""
    match problem:
        case Problem(arrays):
            return arrays
    raise TypeError(f"problem: must be a Problem, not {type(problem).__name__}")
