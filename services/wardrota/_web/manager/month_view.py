"""The manager's month: one period of a ward with its own shifts, or four weeks of a thesis ward."""

from collections.abc import Iterator
from datetime import date, datetime
from typing import Any, NamedTuple

from wardrota_contracts import BankBooked
from wardrota_domain import (
    DAY,
    N_,
    Absence,
    Asked,
    GridCell,
    Period,
    Setup,
    Ward,
    _,
    in_words,
    model_of,
    say,
    say_stored,
)

from ..._hours.leave import Entitlement, entitlements, leave_warnings
from ..._store.wards import WardStore
from ..shared.gaps import openings_of, requests_of
from ..shared.tallies import Sums, cover_rows, tally
from ..shared.wishing import STRENGTHS, say_wished
from .gap_counts import gap_counts, missing_soon
from .next_steps import next_steps
from .period_view import Entry, PeriodView
from .publications import named_publications
from .wish_grid import WishGrid, wish_grid

_THESIS_WEEKS = 4
LEAVE_LOOK_BACK = 31 * DAY
"""A request for leave that nobody has answered is listed until this long after its last date."""


class MonthRow(NamedTuple):
    """A nurse in the grid, across all the periods in view."""

    nurse: str
    name: str
    rank: str
    cells: list[GridCell | None]
    """None where there is no roster."""
    tally: list[str]


def month_from(setup: Setup, day: date) -> list[Period]:
    first = setup.calendar.holding(day)
    weeks = (first.shifted(ahead) for ahead in range(_THESIS_WEEKS))
    return [week for week in weeks if week.traits.is_weekly] if first.traits.is_weekly else [first]


def _rows(views: list[PeriodView], names: dict[str, str]) -> Iterator[MonthRow]:
    by_view = [{row.nurse: row for row in view.grid.rows} if view.grid else {} for view in views]
    everyone = {nurse: row for rows in reversed(by_view) for nurse, row in rows.items()}
    for nurse, first in sorted(
        everyone.items(), key=lambda one: (one[1].grade or 99, one[1].roles, one[1].name.casefold())
    ):
        cells, sums = list[GridCell | None](), Sums()
        for view, rows in zip(views, by_view, strict=True):
            cells += rows[nurse].cells if nurse in rows else [None] * len(view.period.dates)
            if nurse in rows and nurse in view.planning.nurses:
                sums.add(view.planning, nurse, rows[nurse].at_work)
        yield MonthRow(nurse, names.get(nurse, nurse), str(first.grade or first.roles), cells, tally(sums))


def _absences(ward: Ward, first: date, last: date) -> list[tuple[str, Absence]]:
    facts = (fact for nurse in ward.nurses.values() for fact in nurse.absences)
    found = [
        (fact.id, one) for fact in facts if (one := fact.latest.value) and one.span[0] <= last and one.span[1] >= first
    ]
    return sorted(found, key=lambda item: (item[1].first_day, item[1].nurse))


def _wishes(ward: Ward, dates: list[date]) -> list[Entry]:
    return [
        Entry(key, day, say_wished(ward.setup, wish.shift, wish.want), remark=_(STRENGTHS[wish.strength]))
        for key, nurse in ward.nurses.items()
        for day in dates
        for wish in nurse.wishes_on(day)
        if nurse.is_employed(day)
    ]


class LeaveRequest(NamedTuple):
    """One that waits, with what the manager needs to answer it."""

    asked: Asked
    also_away: list[str]
    entitlement: Entitlement | None
    warnings: list[str]


def _leave_requests(store: WardStore, setup: Setup, today: date) -> Iterator[LeaveRequest]:
    if waiting := [one for one in requests_of(store, today - LEAVE_LOOK_BACK) if one.is_open and one.kind != "swap"]:
        absences = store.facts_of(["absence"], waiting[0].dates[0])
        for asked in waiting:
            near = (one for one in absences if one.span[0] <= asked.dates[-1] and one.span[1] >= asked.dates[0])
            away = sorted({one.nurse for one in near if one.nurse and one.nurse != asked.nurse})
            hers = entitlements(store, setup, asked.dates[0], today, asked.nurse) if asked.kind == "annual" else {}
            yield LeaveRequest(asked, away, hers.get(asked.nurse), leave_warnings(store, setup, asked.id, today))


def _named_bank(periods: list[Period], bookings: list[BankBooked]) -> dict[tuple[str, str], dict[date, list[str]]]:
    """A row of the grid for each name and agency, with its shifts' codes by date."""
    rows: dict[tuple[str, str], dict[date, list[str]]] = {}
    for one in (one for one in bookings if one.name or one.agency):
        code = periods[0].calendar.holding(one.date).code_of(one.shift) or one.shift
        who = (one.name, one.agency or _("bank")) if one.name else (str(one.agency), _("agency"))
        rows.setdefault(who, {}).setdefault(one.date, []).append(code if one.count == 1 else f"{code}×{one.count}")
    return dict(sorted(rows.items()))


def _before_any_plan(
    store: WardStore, ward: Ward, views: list[PeriodView], now: datetime, requests: list[LeaveRequest]
) -> WishGrid | None:
    """Beside weeks that have a roster, the others' wishes are shown only on a ward that asks for them."""
    unplanned = [view.period for view in views if view.shown is None and not view.has_ended]
    if not unplanned or (len(unplanned) < len(views) and not ward.setup.latest.round):
        return None
    leave_asked: dict[str, set[date]] = {}
    for asked in (request.asked for request in requests):
        dates = (day for period in unplanned for day in period.dates if asked.dates[0] <= day <= asked.dates[-1])
        leave_asked.setdefault(asked.nurse, set()).update(dates)
    grid = wish_grid(store, ward, unplanned, now, leave_asked)
    return grid if grid.rows else None


def month_view(
    store: WardStore, setup: Setup, day: date, now: datetime, shown: dict[date, int], manages: bool
) -> dict[str, Any]:
    """`shown` has an option's number, or 0 for the accepted roster, by the start of its period."""
    calendar, periods = setup.calendar, month_from(setup, day)
    first, ward, today = periods[0], store.load(setup, *periods), calendar.local_date(now)
    views = [PeriodView(store, ward, period, now, shown.get(period.start)) for period in periods]
    names, dates = views[0].names, [day for period in periods for day in period.dates]
    staff = {
        key: names[key]
        for key, nurse in ward.nurses.items()
        if nurse.employment and nurse.employment[-1][1] >= first.start
    }
    bookings = [one for period in periods for one in ward.bookings_in(period)]
    roles = sorted({role for key in staff for role in ward.nurses[key].terms_in(first).roles})
    leave_requests = list(_leave_requests(store, setup, today)) if manages else []
    counts = [gap_counts(view.planning) for view in views if view.record.accepted and view.gaps]
    return {
        "settings": setup,
        "period": first,
        "views": views,
        "dates": dates,
        "earlier": first.shifted(-len(periods)).start,
        "rows": list(_rows(views, names)),
        "cover": cover_rows(periods, {view.period.start: view.grid.cover for view in views if view.grid}),
        "gaps_soon": sum(missing_soon(one.gaps, now) for one in counts),
        "bank_to_book": sum(one.to_book for one in counts),
        "options_shown": {
            str(one.period.start): (one.reference, one.shown) for one in views if one.shown and one.proposal
        },
        "shift_types": list(first.shifts.values()),
        "tones": {code: shift.time_of_day for code, shift in first.known_shifts.items()},
        "shift_name": lambda word: first.name_of(first.code_of(word)) if first.code_of(word) else word,
        "roles": roles,
        "role_choices": [(role, role) for role in roles],
        "saved_draft": views[0].saved_draft if manages else None,
        "levels": len(setup.thesis.demand.night)
        if setup.thesis and setup.thesis.demand and not first.traits.has_roles
        else 1,
        "wish_choices": model_of(first).wish_choices(first),
        "policy": setup.of(first).policy,
        "today": today,
        "local": lambda moment: f"{say(moment.astimezone(calendar.zone))}, {moment.astimezone(calendar.zone):%H:%M}",
        "other_pending": [
            one.start
            for one in store.records(calendar.current(now).start)
            if one.waiting and one.start not in dates and calendar.starts_period(one.start)
        ],
        "names": names,
        "staff": staff,
        "duties_booked": sorted(
            (duty for nurse in ward.nurses.values() for duty in nurse.booked_duties if duty.date in dates),
            key=lambda duty: (duty.date, duty.start),
        ),
        "bank_bookings": {one.booking: one for one in bookings},
        "named_bank": _named_bank(periods, bookings),
        "absences": _absences(ward, dates[0], dates[-1]) if manages else [],
        "leave_requests": leave_requests,
        "openings": [one for one in openings_of(store, setup, now) if one.date in dates],
        "wishes": _wishes(ward, dates),
        "publications": list(named_publications(store, periods)),
        "say_stored": say_stored,
        "steps": next_steps(store, setup, periods, now),
        "wish_grid": _before_any_plan(store, ward, views, now, leave_requests) if staff else None,
        "printed_on": in_words(today, N_("d MMM y")),
    }
