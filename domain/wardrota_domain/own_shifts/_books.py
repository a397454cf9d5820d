"""The hours of a period, for the report and for a nurse's statement."""

from collections import defaultdict
from datetime import date

from wardrota_contracts import WardFigures

from ..facts import Statement
from ..planning import Books, Outturn, OwnHours
from ..ward import EDITION, Period, Row, Ward
from ._bands import Bands
from ._duty import HISTORY, duty_of
from ._history import History
from ._statements import figures_of, nights_and_weekends, statement_of
from ._team import Team
from ._ward_figures import ward_figures


class PeriodBooks(Books):
    """They read the same ledgers as the planner does."""

    def __init__(self, ward: Ward, period: Period, history: History, team: Team) -> None:
        self._ward, self._period, self._history, self._team = ward, period, history, team
        self._bands, self._names = Bands(ward.setup), ward.names(period)
        self._roster = {key: row.duty.usual for key, row in team.rows.items()}

    def statement(self, nurse: str, row: Row | None = None) -> Statement:
        planned, name = self._team.rows[nurse], self._names[nurse]
        return statement_of(self._ward.nurses[nurse], planned, row or self._roster[nurse], name, self._bands)

    def balances(self) -> dict[str, float]:
        return {key: self._team.rows[key].balance(row) for key, row in self._roster.items()}

    def ward_figures(self) -> WardFigures:
        return ward_figures(self._ward, self._period, self._team, self._roster)

    def earlier(self) -> dict[date, dict[str, Outturn]]:
        found = defaultdict[date, dict[str, Outturn]](dict)
        for start, balances in self._history.balances.items():
            period = self._period.calendar.holding(start)
            for key, minutes in balances.items():
                known = self._history.known(self._ward.nurses[key], period)
                if known.dates and period.traits.counts_hours:
                    found[start][key] = Outturn(round(minutes / 60, 2), *nights_and_weekends(period, known.row))
        return dict(found)


def own_hours(ward: Ward, period: Period, key: str) -> OwnHours | None:
    if not (nurse := ward.staff(period).get(key)):
        return None
    accepted = ward.record(period).accepted
    basis = History(ward, period, accepted.edition if accepted else EDITION).basis(period)
    duty, leave = duty_of(basis, nurse, HISTORY), defaultdict[date, float](float)
    for entry in duty.ledger.credits:
        if entry.what == "annual":
            leave[entry.date] += entry.minutes / 60
    return OwnHours(figures_of(duty.ledger.entries(duty.usual), Bands(ward.setup)), dict(leave))
