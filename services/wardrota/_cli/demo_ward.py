"""The ward of `wardrota demo --board`: Oak, in the middle of its month, made from ordinary events."""

from datetime import UTC, date, datetime, time, timedelta
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

from wardrota_contracts import RosterProposedV2, parse_roster_event

from .._files.examples.oak import oak_events
from .._files.examples.wall import start_of_running_month
from .._intake.new_events import event_body
from .._offline import Offline
from .._store.database import Database
from .._store.tokens import issue_page

_WARD = "oak"
_ROUND = {"wishes_close": 10, "roster_due": 7, "strong_wishes": 2}
"""The next month begins in 11 to 17 days, so its wishes are still open."""
_NEXT_DAYS_OFF = {"amy": (5, 6), "cara": (5, 12), "dev": (5, 6), "eva": (9,), "ines": (5, 20), "lena": (13,)}
"""Wishes for the next month, by its days. The other nurses have yet to answer."""


class DemoWard(NamedTuple):
    """Who is sick, and a colleague whose page is worth opening."""

    sick: str
    sick_on: date
    colleague: str
    colleagues_token: str


class _Office:
    """Sends the ward's events at the times of its story, and keeps the proposals that answer them."""

    def __init__(self, database: Database) -> None:
        self._proposals: list[RosterProposedV2] = []
        self._offline = Offline(database, self._hear)

    def _hear(self, body: bytes) -> None:
        news = parse_roster_event(body).data
        if isinstance(news, RosterProposedV2):
            self._proposals.append(news)

    def send(self, moment: datetime, name: str, data: dict[str, Any]) -> None:
        self._offline.take(event_body(name, {"ward": _WARD, **data}, "demo", moment))

    def latest_proposal(self) -> RosterProposedV2:
        self._offline.settle()
        return self._proposals[-1]


def _publish_month(office: _Office, start: date) -> dict[str, list[str | None]]:
    """As it happened a week before the month began. Gives the roster."""
    then = datetime.combine(start - timedelta(days=_ROUND["roster_due"]), time(9), UTC)
    for name, data in oak_events(start, {"round": _ROUND}):
        office.send(then, name, data)
    plan = office.latest_proposal()
    office.send(then, "proposal.accepted", {"proposal": plan.proposal, "option": 1, "by": "demo"})
    roster = {nurse: list(row) for nurse, row in plan.options[0].shifts.items()}
    for number, nurse in enumerate(roster):
        # These numbers are reserved for fiction in the United Kingdom.
        office.send(then, "contact.changed", {"nurse": nurse, "phone": f"07700 900{number:03}"})
        office.send(then, "changes.confirmed", {"nurse": nurse, "date": start})
    return roster


def _wish_for(office: _Office, start: date, now: datetime) -> None:
    for nurse, days in _NEXT_DAYS_OFF.items():
        wishes = [{"date": start + timedelta(days=day), "shift": "any", "strength": 3} for day in days]
        office.send(now, "wishes.changed", {"nurse": nurse, "wishes": wishes})


def fill_demo_ward(database: Database, now: datetime) -> DemoWard:
    today = now.astimezone(ZoneInfo("Europe/London")).date()
    start = start_of_running_month(today)
    office = _Office(database)
    roster = _publish_month(office, start)
    _wish_for(office, start + timedelta(weeks=4), now)

    # A night has nobody to spare, and one that is two days away does not begin while the visitor looks around.
    sick_on = today + timedelta(days=2)
    sick = next(nurse for nurse, row in roster.items() if row[(sick_on - start).days] == "N")
    absence = {"absence": "demo", "nurse": sick, "first_day": sick_on, "last_day": sick_on, "keeps_night_before": True}
    office.send(now, "sickness.reported", absence)
    moved = [change.nurse for option in office.latest_proposal().options for change in option.changes]
    colleague = next(nurse for nurse in (*moved, *roster) if nurse != sick)
    with database.writing() as connection:
        return DemoWard(sick, sick_on, colleague, issue_page(connection, _WARD, colleague))
