"""One page for whoever answers for many wards, with the worst ward first."""

from datetime import datetime
from typing import NamedTuple
from weakref import WeakKeyDictionary

from fastapi import APIRouter, Response
from sqlalchemy import select

from wardrota_domain import Setup

from ..._runtime.clock import live_clock
from ..._store import tables
from ..._store.agenda import version_of
from ..._store.database import Database, is_outage
from ..._store.wards import WardStore
from ..._telemetry.logs import log
from ..shared.access import Served, Visiting
from ..shared.pages import page
from .overview_figures import Count, Decision, Strain, WardFigures, figures_of

router = APIRouter(include_in_schema=False)


class _Kept(NamedTuple):
    """A ward's figures, with the version and the moment at which they were read."""

    version: int
    read_at: datetime
    figures: WardFigures


_kept: WeakKeyDictionary[Database, dict[str, _Kept]] = WeakKeyDictionary()
"""One entry for each ward."""


class Line(NamedTuple):
    """A ward as one visitor sees it."""

    ward: str
    name: str | None
    figures: WardFigures | None
    """None if the ward could not be read."""
    gaps: list[Count]
    decisions: list[Decision]


def _urgency(line: Line) -> tuple[int, ...]:
    """Each number counts only between wards that are equal in all before it."""
    if not (figures := line.figures):
        return (2,)
    has_run_out = figures.has_started and figures.without_roster is not None
    strain = figures.strain or Strain(figures.home)
    return (
        has_run_out or bool(figures.failing),
        sum(one.number for one in line.gaps),
        figures.without_roster is not None,
        sum(one.is_late or one.cannot_be_planned for one in figures.unpublished),
        sum(one.number for one in line.decisions),
        sum(one.number for one in figures.to_book),
        strain.heavy + (strain.short_rests or 0),
        len(figures.unpublished),
        strain.light,
    )


def _versions(database: Database) -> dict[str, int]:
    """Of the wards that have settings. It opens none of them, so that one bad ward cannot break the page."""
    facts, wards = tables.facts, tables.wards
    configured = select(wards.c.ward, wards.c.version).join(facts, facts.c.ward == wards.c.ward)
    with database.reading() as connection:
        return {row.ward: row.version for row in connection.execute(configured.where(facts.c.kind == "ward"))}


def _line(database: Database, ward: str, version: int, now: datetime, manages: bool) -> Line:
    of_the_database = _kept.setdefault(database, {})
    kept = of_the_database.get(ward)
    if not (kept and kept.version == version and kept.read_at <= now < kept.figures.valid_until):
        setup: Setup | None = None
        try:
            with database.reading() as connection:
                store = WardStore(connection, ward)
                setup = store.settings()
                assert setup
                kept = of_the_database[ward] = _Kept(version_of(connection, ward), now, figures_of(store, setup, now))
        except Exception as error:
            if is_outage(error):
                raise
            of_the_database.pop(ward, None)
            log.exception("a ward could not be read for the overview", ward=ward)
            return Line(ward, setup.name if setup else None, None, [], [])
    figures = kept.figures
    # The board shows requests for leave only to those who manage the ward.
    decisions = [one for one in figures.decisions if manages or one.kind != "leave"]
    return Line(ward, figures.name, figures, figures.gaps_soon(now), decisions)


def keep_figures_fresh(database: Database) -> None:
    """Reads again those wards that this process has shown and that are out of date, so that no visitor waits for it."""
    if shown := _kept.get(database):
        for ward, version in _versions(database).items():
            if ward in shown:
                _line(database, ward, version, live_clock(), manages=False)


@router.get("/overview")
def overview(backend: Served, visitor: Visiting) -> Response:
    now = live_clock()
    lines = [
        _line(backend.database, ward, version, now, manages=scope == "manage")
        for ward, version in _versions(backend.database).items()
        if (scope := visitor.scope_on(ward))
    ]
    lines.sort(key=lambda line: (line.name or line.ward).casefold())
    lines.sort(key=_urgency, reverse=True)
    return page("overview", visitor=visitor, lines=lines)
