"""Computes a proposal again from the facts as they then stood, and compares it with the trail's."""

import zlib
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from sqlalchemy import select

from wardrota_contracts import AnyOption, OptionV2
from wardrota_domain import ENGINE, Planning, Snapshot, plan, roster_of

from .._runtime.errors import UserError
from .._store.database import Database
from .._store.tables import proposals
from .story import recorded_proposal


class Replay(NamedTuple):
    holds: bool
    findings: list[str]


def snapshot_of(database: Database, proposal: str) -> Snapshot:
    with database.reading() as connection:
        packed = connection.scalar(select(proposals.c.snapshot).where(proposals.c.proposal == proposal))
    if packed is None:
        raise UserError(f"there is no proposal {proposal}; they are named WARD/WEEK/REVISION")
    if not packed:
        raise UserError(f"the facts of proposal {proposal} have expired; `audit show` still has its rosters")
    try:
        return Snapshot.unpack(packed)
    except (zlib.error, ValueError, LookupError, TypeError):
        raise UserError(f"the facts stored with proposal {proposal} are damaged") from None


def _fault(planning: Planning, option: AnyOption, is_searched: bool) -> str | None:
    roster = roster_of(option.shifts)
    if broken := planning.broken_rule(option, is_searched):
        return broken
    penalty = planning.penalty_of(roster)
    return None if penalty == option.penalty else f"its penalty is {penalty}, not {option.penalty}"


def _substance(options: Sequence[AnyOption]) -> list[dict[str, Any]]:
    """A later release may word its notes better, and mark more."""
    later: Any = {
        "notes": True,
        "about": True,
        "short_rests": True,
        "strains": True,
        "excesses": True,
        "bank": {"__all__": {"candidates"}},
    }
    of_own_shifts = dict.fromkeys(("bank", "summary", "best_at", "opened", "surplus"), True)  # `shortfalls` stay
    return [one.model_dump(exclude=later | of_own_shifts if isinstance(one, OptionV2) else later) for one in options]


def _without_the_erased(planning: Planning, options: Sequence[AnyOption], erased: tuple[str, ...]) -> Replay:
    faults = []
    for option in options:
        others = {nurse: row for nurse, row in option.shifts.items() if nurse not in erased}
        if broken := planning.broken_rule(option.model_copy(update={"shifts": others}), is_searched=False):
            faults.append(f"Option {option.option}: {broken}.")
    lost = f"Nurse {', '.join(erased)} was erased. The search cannot be repeated, nor her shifts or penalties checked."
    return Replay(not faults, [lost, *(faults or ["The other nurses' shifts were legal in every option."])])


def replay(database: Database, proposal: str) -> Replay:
    planning, search, engine, erased = snapshot_of(database, proposal)
    options = recorded_proposal(database, proposal)[1].options
    if erased:
        return _without_the_erased(planning, options, erased)
    found = ((option, _fault(planning, option, is_searched=search is not None)) for option in options)
    faults = [f"Option {option.option}: {fault}." for option, fault in found if fault]
    findings = faults or ["Every option was legal under the facts of the time, and its penalty is right."]
    if search is None:
        return Replay(not faults, ["People chose these shifts, so there is no search to repeat.", *findings])
    if engine != ENGINE:
        return Replay(
            not faults, [f"It was planned by {engine}, and this is {ENGINE}: the search is not repeated.", *findings]
        )
    if search.timed_out:
        return Replay(not faults, ["Its search was stopped by the time limit, so it cannot be repeated.", *findings])
    is_same = _substance(plan(planning, replace(search, seconds=None))) == _substance(options)
    verdict = "the same options" if is_same else "OTHER options than the trail holds"
    return Replay(is_same and not faults, [*findings, f"The search with seed {search.seed} gives {verdict}."])
