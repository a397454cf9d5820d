"""A period's figures: as they were fixed if it is closed, and otherwise as they stand."""

import json
from datetime import date, datetime
from typing import NamedTuple

from pydantic import BaseModel
from sqlalchemy import select

from wardrota_contracts import WardFigures
from wardrota_domain import (
    WEEK,
    ClosingFact,
    Mode,
    NurseFigures,
    Outturn,
    Period,
    Planning,
    Statement,
    StatementFact,
    WorkedFact,
    planning_for,
)

from .._runtime.errors import UserError
from .._store.tables import audit
from .._store.wards import WardStore

_CHART_REACH = 26 * WEEK


class NoReport(UserError):
    """The message says why a period has none."""


class ReportedWard(WardFigures):
    """The shares are of all hours due, from 0 to 1."""

    leave_share: float
    sickness_share: float
    training_share: float


class Report(BaseModel):
    """All figures are hours, unless their names say otherwise. It tells sickness from leave."""

    ward_id: str
    first_day: date
    last_day: date
    is_closed: bool
    nurses: dict[str, NurseFigures]
    ward: ReportedWard


class Accounts(NamedTuple):
    """What a report is made from."""

    period: Period
    statements: list[Statement]
    figures: WardFigures
    planning: Planning | None
    """None if the period is closed."""


def _as_published(store: WardStore, period: Period) -> dict[str, int | None]:
    """The days of notice, and the cells that were changed before their dates had passed."""
    published = select(audit.c.time, audit.c.body).filter_by(
        ward=store.ward, week=str(period.start), name="roster.published"
    )
    notice, changes = None, 0
    for time, body in store.connection.execute(published.order_by(audit.c.seq)):
        day = period.calendar.local_date(datetime.fromisoformat(time))
        if notice is None:
            notice = (period.start - day).days
        changes += sum(change["date"] >= str(day) for change in json.loads(body)["data"]["changes"])
    return {"notice_days": notice, "changes_after_publishing": changes}


def _open_accounts(store: WardStore, period: Period, planning: Planning) -> Accounts:
    if not (books := planning.books):
        raise NoReport("only a ward with its own shifts counts hours")
    statements = [books.statement(nurse) for nurse in planning.nurses]
    figures = books.ward_figures().model_copy(update=_as_published(store, period))
    return Accounts(period, statements, figures, planning)


def accounts_of(store: WardStore, day: date, now: datetime, may_be_empty: bool = False) -> Accounts:
    """Of the period that holds `day`. Raises `NoReport`."""
    if not (setup := store.settings()):
        raise NoReport(f"there is no ward {store.ward}")
    period = setup.calendar.holding(day)
    if closing := store.fact(ClosingFact, str(period.start)):
        statements = [fact.value for fact in store.facts_between(StatementFact, period.start, period.start)]
        return Accounts(period, sorted(statements, key=lambda one: one.nurse), closing.value.figures, None)
    is_known = may_be_empty or store.record(period.start).accepted
    if not is_known and not (period.has_ended(now) and store.facts_between(WorkedFact, period.start, period.last_day)):
        raise NoReport(f"the {period.noun} from {period.start} has no accepted roster")
    return _open_accounts(store, period, planning_for(store.load(setup, period), period.start, now, Mode()))


def report_from(ward: str, accounts: Accounts) -> Report:
    nurses = {one.nurse: one.figures for one in accounts.statements}
    due = sum(one.due for one in nurses.values())
    shares = {
        f"{kind}_share": round(sum(getattr(one, kind) for one in nurses.values()) / due, 4) if due > 0 else 0
        for kind in ("leave", "sickness", "training")
    }
    return Report(
        ward_id=ward,
        first_day=accounts.period.start,
        last_day=accounts.period.last_day,
        is_closed=accounts.planning is None,
        nurses=nurses,
        ward=ReportedWard.model_validate(accounts.figures.model_dump() | shares),
    )


def report_of(store: WardStore, day: date, now: datetime) -> Report:
    """Raises `NoReport`."""
    return report_from(store.ward, accounts_of(store, day, now))


def outturns(store: WardStore, accounts: Accounts) -> dict[date, dict[str, Outturn]]:
    """Of this period and those before it, in order: the closed ones of half a year, and the recent open ones."""
    start, books = accounts.period.start, accounts.planning and accounts.planning.books
    found = books.earlier() if books else {}
    closed = store.facts_between(StatementFact, start - _CHART_REACH, start - WEEK)
    for one in (*(fact.value for fact in closed), *accounts.statements):
        outturn = Outturn(one.figures.balance, one.figures.nights, one.figures.weekends)
        found.setdefault(one.first_day, {})[one.nurse] = outturn
    return dict(sorted(found.items()))
