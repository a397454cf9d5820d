"""What given rows cost."""

from .._jit import entry, inline
from .arrays import INF, Array, Graphs


@inline
def _cost_of(graphs: Graphs, nurse: int, row: Array, moves: Array) -> float:
    cost, node, choices = 0.0, graphs.start_node[nurse], graphs.cell_cost.shape[2]
    for day in range(len(row)):
        if node < 0:
            return INF
        at, choice = graphs.first_node[nurse, day] + node, row[day]
        moves[day] = choice + choices * graphs.has_worked[at]
        cost += graphs.cell_cost[nurse, day, choice]
        cost += graphs.step_cost[at, choice]
        node = graphs.next_node[at, choice]
    if node < 0:
        return INF
    cost += graphs.end_cost[nurse, node]
    for number in range(graphs.first_counter[nurse], graphs.first_counter[nurse + 1]):
        counter, total = graphs.counters[number], 0
        for day in range(len(row)):
            total += graphs.amounts[counter["amounts"], day, moves[day]]
        cost += graphs.total_cost[counter["first_cost"] + total] if total <= counter["highest"] else INF
    return float(cost)


@entry
def cost_rows(graphs: Graphs, rows: Array, moves: Array, costs: Array) -> None:
    """From [nurse, place, day] into [nurse, place]. `moves` is room for one row."""
    for nurse in range(rows.shape[0]):
        for place in range(rows.shape[1]):
            costs[nurse, place] = _cost_of(graphs, nurse, rows[nurse, place], moves)
