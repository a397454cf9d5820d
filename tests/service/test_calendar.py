"""The UIDs of a nurse's calendar, across the upgrade that took her id out of them."""

import uuid
from datetime import date

import icalendar
import pytest

from tests.service.test_stored import STORED, restored
from tests.support.dates import DAY
from tests.support.own_wards import MONDAY, OwnDriver, noon, on
from wardrota._sheets.export.calendar import feed
from wardrota._store.calendar_uids import uids_of
from wardrota._store.wards import WardStore
from wardrota_domain import DutyFact

NURSE = "p4711"
RELEASED = {
    "w/p4711/2027-03-01@wardrota",
    "w/p4711/2027-03-01/on-call@wardrota",
    "54feed58-64f3-5f2d-bbc9-413619b2fa99@wardrota",
}
"""What commit 8217ae4 gave for the stored database: her shift, its stand-by, and the duty "course"."""


@pytest.fixture
def upgraded(tmp_path, tidy):
    ward = OwnDriver(restored(STORED / "calendars/0003.sql", tmp_path), noon(MONDAY - 19 * DAY))
    ward.is_judged = False
    tidy(ward.database.close)
    return ward


def uids_in_calendar(ward):
    with ward.database.reading() as connection:
        store = WardStore(connection, "w")
        duties = store.facts_between(DutyFact, MONDAY, date.max, NURSE)
        content = feed(store.settings(), NURSE, store.records(MONDAY), [], duties, uids_of(connection, "w"))
    return {str(entry["uid"]) for entry in icalendar.Calendar.from_ical(content).walk("VEVENT")}


def test_what_a_release_may_have_exported_keeps_its_uid_and_later_periods_name_nobody(upgraded):
    assert uids_in_calendar(upgraded) == RELEASED
    upgraded.send("duty.booked", duty="course", nurse=NURSE, date=on(10), start="09:00", end="12:00", kind="training")
    upgraded.request(on(7))
    assert upgraded.accept(week=on(7)) is None
    uids = uids_in_calendar(upgraded)
    assert uids > RELEASED
    assert [str(uuid.UUID(one)) == one for one in uids - RELEASED] == [True, True]
    upgraded.database.migrate()  # as at each start
    assert uids_in_calendar(upgraded) == uids


def test_a_uid_cannot_be_worked_out_from_ids_and_dates(upgraded, stored_ward):
    def uids(ward):
        with ward.database.reading() as connection:
            of_ward = uids_of(connection, "founded-later")
        shifts = {of_ward.of_shift(MONDAY, nurse, MONDAY + DAY * at) for nurse in "ab" for at in (0, 1)}
        return shifts | {of_ward.of_duty("course"), of_ward.of_duty("audit")}

    assert len(uids(upgraded) | uids(stored_ward)) == 12
