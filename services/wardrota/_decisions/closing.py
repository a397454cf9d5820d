"""The month's end: a period's hours are fixed, and published."""

from wardrota_contracts import HoursReported, InvalidEvent, PeriodClosed, ReportedNurse
from wardrota_domain import DAY, Closing, ClosingFact, Period, Said, StatementFact

from .._hours.reporting import NoReport, accounts_of
from .case import Case


def _check_turn(period: Period, last: Closing | None) -> None:
    """Periods close in order, since each opens with the balances of the one before."""
    if last and period.start < last.first_day:
        raise InvalidEvent(f"data.date: a later {period.noun} is closed already, so this one counts as closed")
    if last and period.start > last.last_day + DAY:
        raise InvalidEvent(f"data.date: the {period.noun} from {last.last_day + DAY} has to be closed first")


def close_period(case: Case, data: PeriodClosed) -> None:
    period, last = case.period_of(data.date), case.store.last_closing()
    if case.store.fact(ClosingFact, str(period.start)):
        return
    if not period.has_ended(case.now):
        raise InvalidEvent(f"data.date: that {period.noun} has not ended")
    _check_turn(period, last)
    try:
        _, statements, figures, planning = accounts_of(case.store, period.start, case.now, may_be_empty=bool(last))
    except NoReport as error:
        raise InvalidEvent(f"data.date: {error}") from None
    balances = planning.books.balances() if planning and planning.books else {}
    closing = Closing(first_day=period.start, last_day=period.last_day, figures=figures, balances=balances)
    case.store.save_facts([ClosingFact(Said(case.stamp, closing))])
    case.store.save_facts([StatementFact(Said(case.stamp, one)) for one in statements])
    nurses = {one.nurse: ReportedNurse.model_validate(one.figures.model_dump()) for one in statements}
    dates = {"first_day": period.start, "last_day": period.last_day}
    case.publish(HoursReported(ward=data.ward, by=data.by, nurses=nurses, figures=figures, **dates))
