"""One thread's way from blends of rows to a roster."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np

from .._graphs.arrays import INF, Array
from .._graphs.layout import lay_out
from .._graphs.rounds import BLEND, BOUND, RESPOND, Round, start_blends, take_round
from .._numerics import stream
from .budget import Budget
from .model import Model
from .workspace import MOST_ROWS_IN_A_BLEND, new_mix, new_plans, new_scratch

_WIDE_BAND, _NARROW_BAND = (80, 9), (48, 7)  # how many totals of her first two counters a table holds
_LONGEST_WIDE_PERIOD = 126
_LABELS_IN_ALL = 500_000
_DECIDED = 0.1  # the weight outside the heaviest rows at which blends count as a roster
_MOST_FUTILE_DECISIONS = 60


@dataclass(frozen=True, eq=False)
class Individual:
    rows: Array
    row_cost: Array
    cost: float


@dataclass(frozen=True)
class Blends:
    """Where a relaxation got to."""

    row_count: Array
    rows: Array
    weight: Array
    cost: Array
    centre: Array
    counter_price: Array


@dataclass(frozen=True)
class Style:
    """How a dive goes. Pulls and stiffness are multiples of the problem's fine cost."""

    stiffness: float = 2.0
    growth: float = 1.06
    """Of the pull, in each round."""
    most_pull: float = 0.35
    patience: int = 2
    """Rounds without progress before a cell is decided."""
    width: int = 8
    """Of the beam that looks for a row."""


class Diver:
    def __init__(self, model: Model, halt: threading.Event) -> None:
        self.model, self._halt = model, halt
        self.widest = min(4096, _LABELS_IN_ALL // (model.allowed.shape[1] + 1))
        self._plans, self._scratch, self._mix = new_plans(model), new_scratch(model, self.widest), new_mix(model)
        self.lure = self._mix.lure
        self._nurses = np.arange(len(model.allowed))
        self.begin(0, Budget(INF, INF))

    def begin(self, seed: int, budget: Budget) -> None:
        """With `open` and `load`, wipes all that an earlier job left, or results would depend on the threads."""
        self._random, self._budget, self._rounds_left = stream(seed), budget, INF
        self._scratch.work[0] = 0

    @property
    def work(self) -> int:
        return int(self._scratch.work[0])

    def is_spent(self) -> bool:
        return self.work >= self._budget.work or not self._budget.seconds_left() or self._halt.is_set()

    @contextmanager
    def spending(self, share: float) -> Iterator[None]:
        """Within it, only that share of the job's work is at hand."""
        whole = self._budget
        self._budget = Budget(share * whole.work, whole.deadline)
        yield
        self._budget = whole

    def open(self, allowed: Array, guides: Array, is_exact: bool = False) -> None:
        """Leaves the nurses the choices `allowed`. Unless `is_exact`, rows stay near the totals of their `guides`."""
        self._plans.allowed[:] = allowed
        lanes, rows = _WIDE_BAND if allowed.shape[1] <= _LONGEST_WIDE_PERIOD else _NARROW_BAND
        lay_out(self.model.graphs, self._plans, self._scratch, guides, 0 if is_exact else lanes, rows)

    def load(self, blends: Blends | None, parents: tuple[Individual, ...] = (), blended: Array | None = None) -> None:
        """Starts from the prices of `blends`. Nurses start from the `parents`' rows, except those who are `blended`."""
        mix, plans = self._mix, self._plans
        mix.row_count[:], mix.weight[:], mix.lure[:], plans.counter_step[:] = len(parents), 0, 0, 0
        mix.centre[:], plans.counter_price[:] = (blends.centre, blends.counter_price) if blends else (0, 0)
        for place, parent in enumerate(parents):
            mix.rows[:, place], mix.cost[:, place] = parent.rows, parent.row_cost
            twin = np.argmax([(one.rows == parent.rows).all(axis=1) for one in parents[: place + 1]], axis=0)
            mix.weight[self._nurses, twin] += 1 / len(parents)
            mix.row_count[parent.row_cost == INF] = 0
        if blends and (blended is not None or not parents):
            kept, places = self._nurses if blended is None else self._nurses[blended], blends.rows.shape[1]
            mix.row_count[kept], mix.rows[kept, :places] = blends.row_count[kept], blends.rows[kept]
            mix.weight[kept], mix.cost[kept, :places] = 0, blends.cost[kept]
            mix.weight[kept, :places] = blends.weight[kept]
        start_blends(self.model.graphs, plans, self.model.cover, mix)
        self._scratch.work[0] += 400_000 + 40 * self.model.allowed.size

    def _weights(self) -> Array:
        return self._mix.weight * (np.arange(MOST_ROWS_IN_A_BLEND) < self._mix.row_count[:, None])

    def blends(self) -> Blends:
        mix, places = self._mix, max(1, self._mix.row_count.max())
        parts = mix.row_count, mix.rows[:, :places], self._weights()[:, :places], mix.cost[:, :places], mix.centre
        return Blends(*(part.copy() for part in (*parts, self._plans.counter_price)))

    def individual(self, cost: float) -> Individual:
        """A nurse without a row has an infinite cost."""
        mix, places = self._mix, (self._nurses, self._weights().argmax(axis=1))
        return Individual(mix.rows[places], np.where(mix.row_count > 0, mix.cost[places], INF), cost)

    def _round(
        self,
        purpose: int,
        stiffness: float,
        width: int,
        pull: float = 0,
        rest: int = 0,
        sweeps: int = 0,
        pace: float = 1,
    ) -> Round:
        arrays = self.model.graphs, self._plans, self._scratch, self.model.cover, self._mix, self._random
        fine, work, started = self.model.fine_cost, self.work, time.monotonic()
        steering = stiffness * fine, pull * fine, min(width, self.widest), rest, sweeps, float(pace)
        done = Round(*take_round(*arrays, purpose, *steering))
        by_time = self._budget.seconds_left() / (time.monotonic() - started + 1e-6)
        self._rounds_left = max(1.0, min((self._budget.work - self.work) / (self.work - work), by_time))
        return done

    def respond(self, width: int) -> float:
        """Gives each nurse in turn the best answer to what the others work. Returns the cost."""
        return self._round(RESPOND, 1.0, width).cost

    def bound(self, width: int) -> Round:
        """After `open` with `is_exact`, no roster costs less than `valued` minus `undercut`."""
        return self._round(BOUND, 0.0, width)

    def _stiffen(self, stiffness: float, is_drifting: bool, least: float) -> float:
        """Prices that keep moving one way have far to go, and take longer steps."""
        steepest = self.model.steepest / self.model.fine_cost
        return max(least, min(stiffness * 1.4, steepest) if is_drifting else stiffness * 0.85)

    def relax(self, rounds: int, width: int, stiffness: float, tolerance: float) -> float:
        """Works at the linear relaxation until its value moves by less than `tolerance`, and returns that value."""
        value, calm = INF, 0
        for _ in range(rounds):
            done = self._round(BLEND, stiffness, width, sweeps=8)
            stiffness = self._stiffen(stiffness, done.drift > 0.8, 1.0)
            is_calm = abs(done.valued - value) < tolerance * self.model.fine_cost and done.drift <= 0.8
            value, calm = done.valued, calm + 1 if is_calm else 0
            if calm == 3 or self.is_spent():
                break
        return value

    def dive(self, style: Style, cutoff: float = INF) -> bool:
        """Pulls each nurse ever harder towards what she mostly works, and faster as the budget runs out.

        Returns False if it gave up, because the cost had passed `cutoff`.
        """
        pull, most_pull, stiffness = 0.03, style.most_pull, style.stiffness
        least_outside = outside_at_decision = INF
        rounds = stalled = futile = too_dear = 0
        while not self.is_spent() and futile < _MOST_FUTILE_DECISIONS:
            done, rounds = self._round(BLEND, stiffness, style.width, pull, rest=8, sweeps=3, pace=0.4), rounds + 1
            too_dear = too_dear + 1 if done.valued > cutoff else 0
            if too_dear >= 4 and rounds > 10:
                return False
            if done.outside < _DECIDED and (done.cost - done.valued < self.model.fine_cost / 2 or stalled > 20):
                break
            stiffness = self._stiffen(stiffness, done.drift > 0.9, max(style.stiffness, 1.5 * pull))
            pull = min(pull * max(style.growth, 1 + 5 / self._rounds_left), most_pull)
            stalled = 0 if done.outside < 0.97 * least_outside and least_outside > _DECIDED else stalled + 1
            least_outside = min(least_outside, done.outside)
            if stalled >= style.patience and pull >= 0.15 and done.outside >= _DECIDED:
                futile = 0 if done.outside < 0.8 * outside_at_decision else futile + 1
                if not futile:
                    outside_at_decision = done.outside
                elif futile > 2:  # the doubt only passes from nurse to nurse, so ending it has to cost something
                    most_pull = min(most_pull * 1.3, self.model.steepest / self.model.fine_cost)
                self._decide(int(1 + done.outside * max(0.1, 20 / self._rounds_left)), max(3.0, 3 * pull))
                least_outside, stalled = INF, 0
        return True

    def _decide(self, count: int, strength: float) -> None:
        """Lures the nurses who are nearest to a decision on a cell into taking it."""
        doubts = self._mix.doubt
        for nurse in np.argsort(-doubts["share"], kind="stable")[:count]:
            day, choice, share = doubts[nurse].item()
            if share:
                self.lure[nurse, day, choice] -= strength * self.model.fine_cost

    def polish(self, width: int) -> Individual:
        """Lets each nurse answer the others, until none can do better alone."""
        last, cost = INF, self.respond(width)
        while cost < last and not self.is_spent():
            last, cost = cost, self.respond(width)
        return self.individual(cost)
