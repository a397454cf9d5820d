"""Graphs that outlast a search. Two plans of a period differ in few rules, and building takes most of a repair."""

import threading
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from cachetools import LRUCache

from .._errors import TooManyStatesError
from .machines import Graph, build_graph
from .problem import Nurse
from .rules import Rule, Shift
from .steps import StepTables
from .stopping import Check

_MOST_ARCS = 4_000_000  # about 25 MB
_ARCS_FOR_A_KEY = 5_000  # the rules in a key take memory too


def _size_of(graph: Graph) -> int:
    return graph.next_node.size + _ARCS_FOR_A_KEY


_KEPT: LRUCache[Hashable, Graph] = LRUCache(_MOST_ARCS, _size_of)
_TOO_LARGE: LRUCache[Hashable, str] = LRUCache(100)
"""The largest rule of each graph that could not be built. Finding that out takes longer than any building."""
_MOST_BYTES_OF_TABLES = 30_000_000
_TABLES: dict[Hashable, StepTables] = {}
"""Only the latest."""
_LOCK = threading.Lock()


@contextmanager
def kept_tables(days: int, choices: Sequence[Shift]) -> Iterator[StepTables]:
    """Nurses who are searched one by one have most rules in common. No other thread gets the tables meanwhile."""
    key = days, tuple(choices)
    with _LOCK:
        tables = _TABLES.pop(key, None) or StepTables(days, choices)
    try:
        yield tables
    finally:
        with _LOCK:
            _TABLES.clear()
            if tables.size() <= _MOST_BYTES_OF_TABLES:
                _TABLES[key] = tables


def kept_graph(rules: tuple[Rule, ...], tables: StepTables, nurses: Sequence[Nurse], check: Check) -> Graph:
    """The very graph that `build_graph` gives, so that a result never depends on what was searched before."""
    edges = [(tuple(nurse.before), tuple(nurse.after)) for nurse in nurses]
    distinct = dict(zip(edges, nurses, strict=True))
    key = rules, tables.days, tuple(tables.choices), tuple(distinct)
    with _LOCK:
        graph, largest_rule = _KEPT.get(key), _TOO_LARGE.get(key)
    names = tuple(nurse.name for nurse in nurses)
    if largest_rule is not None:
        raise TooManyStatesError(names, largest_rule)
    if graph is None:
        try:
            graph = build_graph(rules, tables, list(distinct.values()), check)
        except TooManyStatesError as error:
            with _LOCK:
                _TOO_LARGE[key] = error.rule
            raise TooManyStatesError(names, error.rule) from None
        if _size_of(graph) <= _MOST_ARCS:
            with _LOCK:
                _KEPT[key] = graph
    places = [list(distinct).index(hers) for hers in edges]
    return replace(graph, end_cost=graph.end_cost[places], starts=[graph.starts[place] for place in places])
