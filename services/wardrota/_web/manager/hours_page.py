"""The board's pages on hours: a period's report, its files, its closing, and one nurse's entries."""

from datetime import date
from typing import Any

from fastapi import APIRouter, HTTPException, Response
from fastapi.responses import RedirectResponse

from wardrota_contracts import Date
from wardrota_domain import DAY, N_, Period, Setup, StatementFact, _, say_cover

from ..._hours import tables
from ..._hours.leave import entitlements
from ..._hours.reporting import NoReport, accounts_of, outturns, report_from, report_of
from ..._runtime.clock import live_clock
from ..._sheets.export import exporting
from ..._store.wards import WardStore
from ..shared.access import Backend, Served, SignedForm, Visiting, Visitor, managed
from ..shared.downloads import download
from ..shared.ledger_view import ledger_lines
from ..shared.pages import page
from ..shared.sending import NotTaken, Told, send
from .charts import charts_of
from .period_view import PeriodView

router = APIRouter(prefix="/wards/{ward}")
NO_REPORT = N_(
    "There is no report. Hours are counted for a period with an accepted roster, on a ward with its own shifts."
)
_TITLES = {
    N_("Brought forward"),
    N_("Due"),
    N_("Worked"),
    N_("Leave"),
    N_("Sickness"),
    N_("Training"),
    N_("All credits"),
    N_("Adjustment"),
    N_("Balance"),
    N_("Overtime"),
    N_("On call"),
    N_("Corrects the period from"),
    N_("By day"),
    N_("By night"),
    N_("Nights"),
    N_("Weekends"),
    N_("Bank shifts"),
    N_("Agency shifts"),
    N_("Shifts that stayed short"),
    N_("Leave, per cent of the hours due"),
    N_("Sickness, per cent of the hours due"),
    N_("Training, per cent of the hours due"),
    N_("Wishes"),
    N_("Wishes met"),
    N_("Heavy strains"),
    N_("Light strains"),
    N_("Days of notice"),
    N_("Changes after publishing"),
}


def _titled(title: str) -> str:
    """The report's files are in English, and its page translates their titles. A ward's own names stay."""
    return _(title) if title in _TITLES else title


def _next_to_close(store: WardStore, setup: Setup) -> Period | None:
    """That after the last closed one. A ward that has closed none starts with any that has ended."""
    last = store.last_closing()
    return setup.calendar.holding(last.last_day + DAY) if last else None


@router.get("/hours", include_in_schema=False)
def latest_hours(backend: Served, visitor: Visiting, ward: str) -> Response:
    """The period that waits to be closed; or else the last that has ended, or the first that has a roster."""
    with backend.database.reading() as connection:
        store = WardStore(connection, ward)
        setup = managed(store, visitor)
        current, accepted = setup.calendar.current(live_clock()).start, store.accepted_starts()
        usual = max((one for one in accepted if one < current), default=next(iter(accepted), current))
        period = _next_to_close(store, setup) or setup.calendar.holding(usual)
    return RedirectResponse(f"/wards/{ward}/{period.start}/hours", 303)


def _report_page(backend: Backend, visitor: Visitor, ward: str, day: date, **context: Any) -> Response:
    with backend.database.reading() as connection:
        store, now = WardStore(connection, ward), live_clock()
        setup = managed(store, visitor)
        period, to_close = setup.calendar.holding(day), _next_to_close(store, setup)
        is_its_turn = to_close is not None and to_close.start == period.start
        context |= {"period": period, "has_ended": period.has_ended(now), "to_close": to_close, "report": None}
        try:
            accounts = accounts_of(store, day, now, may_be_empty=is_its_turn and period.has_ended(now))
        except NoReport:
            context["no_report"] = NO_REPORT
        else:
            report = report_from(ward, accounts)
            context |= {"report": report, "tables": tables.all_tables(report), "fills": list(tables.fills(report))}
            context |= {"titled": _titled, "say_cover": say_cover}
            context["charts"] = charts_of(outturns(store, accounts))
            context["leave"] = entitlements(store, setup, period.last_day, setup.calendar.local_date(now))
    return page("hours", 422 if context.get("faults") else 200, visitor=visitor, settings=setup, **context)


@router.get("/{day}/hours", include_in_schema=False)
def report_page(backend: Served, visitor: Visiting, ward: str, day: Date, done: str = "") -> Response:
    closed = _("The figures are fixed, and published for payroll.") if done else None
    return _report_page(backend, visitor, ward, day, done=closed)


@router.post("/{day}/hours", include_in_schema=False)
def close_period(backend: Served, visitor: Visiting, ward: str, day: Date, form: SignedForm) -> Response:
    with backend.database.reading() as connection:
        managed(WardStore(connection, ward), visitor)
    try:
        send(backend, ward, visitor.source, [Told("period.closed", {"date": day, "by": visitor.grant.name})])
    except NotTaken as error:
        return _report_page(backend, visitor, ward, day, faults=[str(error).removeprefix("date: ")])
    return RedirectResponse(f"/wards/{ward}/{day}/hours?done=closed", 303)


@router.get("/{day}/report.{form}", response_class=Response)
def report_file(backend: Served, visitor: Visiting, ward: str, day: Date, form: exporting.Form) -> Response:
    """A period's hours as a file. It takes the same bearer token as the API, with the scope `manage`."""
    with backend.database.reading() as connection:
        store = WardStore(connection, ward)
        managed(store, visitor)
        report = report_of(store, day, live_clock())
    return download(exporting.write_tables(tables.all_tables(report), form), f"hours-{ward}-{report.first_day}", form)


@router.get("/{day}/entries", include_in_schema=False)
def entries_page(backend: Served, visitor: Visiting, ward: str, day: Date, nurse: str, show: int = 0) -> Response:
    """What lies behind a balance. `show` is an option's number, or 0 for the accepted roster."""
    with backend.database.reading() as connection:
        store = WardStore(connection, ward)
        setup = managed(store, visitor)
        period, name = setup.calendar.holding(day), store.names().get(nurse, nurse)
        if closed := store.fact(StatementFact, f"{nurse}/{period.start}"):
            statement = closed.value
        else:
            view = PeriodView(store, store.load(setup, period), period, live_clock(), show)
            if not view.planning.books or nurse not in view.planning.nurses:
                raise HTTPException(404, _("That nurse has no hours in this period."))
            shown = (row.at_work for row in view.grid.rows if row.nurse == nurse) if view.grid else iter(())
            is_as_asked = view.shown == show
            statement = view.planning.books.statement(nurse, next(shown, None) if is_as_asked else None)
    about = {"period": period, "name": name, "show": show, "is_closed": bool(closed)}
    return page(
        "entries",
        visitor=visitor,
        settings=setup,
        lines=ledger_lines(statement, period),
        figures=statement.figures,
        **about,
    )
