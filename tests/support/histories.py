"""A made-up ward with years behind it, written without planning each period."""

import random

from wardrota._store.agenda import Cause, lock_ward
from wardrota._store.wards import WardStore
from wardrota_domain import Mode, planning_for

from .dates import DAY
from .own_wards import OwnDriver, noon, own_ward


def _repeat(ward, accepted, start):
    """As if the same roster had been accepted for the period from `start`."""
    with ward.database.writing() as connection:
        agenda, store = lock_ward(connection, ward.ward), WardStore(connection, ward.ward)
        agenda.mark([(start, Cause("test", "repeat"))])
        setup = store.settings()
        planning = planning_for(store.load(setup, setup.calendar.holding(start)), start, ward.now, Mode())
        repeated = accepted.model_copy(update={"carried": planning.carried(), "since": ward.now})
        store.save_record(store.record(start).model_copy(update={"accepted": repeated}))
        agenda.settle(start, agenda.version)


def lived_ward(url, name, nurses, periods, today):
    """Returns the start of its last period, which has ended. All others are closed.

    The first is planned, and the others repeat its roster. In each, ten nurses have leave and five have a duty.
    """
    first = today - DAY * (today.weekday() + 7 + 28 * periods)
    ward, rng = OwnDriver(url, noon(first - 20 * DAY)), random.Random(1)
    ward.is_judged, ward.ward = False, name
    events = own_ward(rng, ward.now, "long days", nurses, ward=name, start=first)
    events[0]["data"]["hours"] = {"bands": "nhs"}
    ward.feed(*events)
    ward.request(first)
    assert ward.accept(week=first) is None
    with ward.database.reading() as connection:
        accepted = WardStore(connection, name).record(first).accepted
    for number in range(periods):
        start = first + 28 * DAY * number
        if number:
            _repeat(ward, accepted, start)
        ward.now = noon(start + 29 * DAY)
        for at, nurse in enumerate(rng.sample(sorted(accepted.shifts), 15)):
            day, about = str(start + at * DAY), {"nurse": nurse}
            if at < 10:
                last = str(start + (at + 6) * DAY)
                ward.send("leave.booked", absence=f"{nurse}{day}", first_day=day, last_day=last, **about)
            else:
                ward.send("duty.booked", duty=f"{nurse}{day}", date=day, start="09:00", end="12:00", **about)
        if number < periods - 1:
            ward.send("period.closed", date=str(start))
            assert ward.new("hours.reported"), ward.news
    return start
