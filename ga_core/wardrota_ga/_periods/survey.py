"""What every child builds on: a first roster, the linear relaxation, and the lower bound."""

import math
from dataclasses import dataclass

import numpy as np

from .._graphs.arrays import INF, Array
from .diver import Blends, Diver, Individual


@dataclass(frozen=True)
class Survey:
    blends: Blends
    value: float
    """Of the relaxation. It is only an estimate of the bound."""
    guides: Array
    shares: Array
    """[nurse, day, choice], how much of each cell she works."""


def cells_of(rows: Array) -> tuple[Array, Array, Array]:
    """The index of a roster's cells in a table of [nurse, day, choice]."""
    return np.arange(rows.shape[0])[:, None], np.arange(rows.shape[1])[None], rows


def only(rows: Array) -> Array:
    """The choices that allow just these rows."""
    return np.uint64(1) << rows.astype(np.uint64)


def first_roster(diver: Diver, start: Individual | None) -> tuple[Individual, Array]:
    """Returns a roster, whose `row_cost` is infinite for a nurse who got no legal row, and guides for later layouts."""
    model = diver.model
    guides = np.full(model.allowed.shape, -1, np.int8)
    diver.open(model.allowed, guides)
    diver.load(None, (start,) if start else ())
    roster = diver.individual(diver.respond(16))
    for is_exact, width in ((False, 64), (False, 256), (True, 64), (True, diver.widest)):
        if not (lacking := roster.row_cost == INF).any():
            break
        diver.open(np.where(lacking[:, None], model.allowed, only(roster.rows)), guides, is_exact)
        diver.load(None, (roster,))
        for _ in range(12 if width < diver.widest else 2):  # each try improves the prices of her counters
            roster = diver.individual(diver.respond(width))
            if roster.row_cost.max() < INF:
                break
        if is_exact:
            guides = np.where((lacking & (roster.row_cost < INF))[:, None], roster.rows, guides)
    return roster, guides


def _survey_of(diver: Diver, value: float, guides: Array) -> Survey:
    blends, shares = diver.blends(), np.zeros_like(diver.lure)
    for place in range(blends.rows.shape[1]):
        weight = blends.weight[:, place, None].astype(np.float32)
        shares[cells_of(blends.rows[:, place] * (weight > 0))] += weight
    return Survey(blends, value, guides, shares)


def relax(diver: Diver, roster: Individual, guides: Array, leeway: float) -> Survey:
    """Where rosters within `leeway` of the best will do, the relaxation need not be as exact."""
    tolerance = max(0.02, leeway / 50 / diver.model.fine_cost)
    diver.open(diver.model.allowed, guides)
    diver.load(None, (roster,))
    return _survey_of(diver, diver.relax(150, 16, 10.0, tolerance), guides)


def refine(diver: Diver, survey: Survey, effort: int) -> Survey:
    diver.open(diver.model.allowed, survey.guides)
    diver.load(survey.blends)
    return _survey_of(diver, diver.relax(30 * effort, 16 * effort, 1.0, 0.01 / effort**2), survey.guides)


def relax_further(diver: Diver, survey: Survey) -> Survey:
    """From the relaxation of a similar model."""
    diver.open(diver.model.allowed, survey.guides)
    diver.load(survey.blends)
    return _survey_of(diver, diver.relax(12, 16, 5.0, 0.05), survey.guides)


def lower_bound(diver: Diver, survey: Survey, effort: int) -> float:
    """The Lagrangian bound at the survey's prices, rounded up to a cost that a roster can have."""
    model, best = diver.model, -INF
    diver.open(model.allowed, survey.guides, is_exact=True)
    diver.load(survey.blends)
    for width in (*[8] * 4 * effort, 64 * effort, 512 * effort):
        done = diver.bound(width)
        best = max(best, done.valued - done.undercut)
        if done.undercut < 0.05 * model.grain or diver.is_spent():
            break
    # Tables of values have single precision.
    rounding_error = 1e-3 + 1e-6 * (math.fsum(np.abs(survey.blends.centre).tolist()) + abs(best))
    return math.ceil((best - rounding_error) / model.grain) * model.grain
