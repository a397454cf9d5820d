"""The two made-up months of docs/worked-months.md. Their figures come from arithmetic, not from running Wardrota."""

from datetime import date

import pytest

from tests.support.own_checker import DAY
from tests.support.own_wards import MONDAY, OwnDriver, noon, pin_rows, shift
from wardrota._hours.reporting import report_of
from wardrota._store.wards import WardStore

ANY_ROWS = {"preset": "none", "hours_tolerance": 200}


class Month:
    """A ward that lives through one period. Any event that it rejects fails the test."""

    def __init__(self, first_day, **settings):
        self.first_day = first_day
        self.ward = OwnDriver(now=noon(first_day - 20 * DAY))
        self.ward.is_judged = False
        self.send(
            "ward.configured",
            week_starts_on="monday",
            cover=[],
            rules=ANY_ROWS,
            policy={"horizon_weeks": 0},
            **settings,
        )

    def send(self, kind, /, **data):
        self.ward.send(kind, **data)
        assert not self.ward.new("event.rejected")

    def absent(self, kind, nurse, first_day, last_day, **more):
        self.send(kind, absence=f"{nurse}-{first_day}", nurse=nurse, first_day=first_day, last_day=last_day, **more)

    def accept_rows(self, **rows):
        """Make these rows the accepted roster, through pins that are then removed."""
        cells = pin_rows(self.ward, start=(self.first_day - MONDAY).days, **rows)
        self.ward.request(self.first_day)
        self.accept()
        self.ward.feed(
            *(
                self.ward.event("shift.pinned", nurse=nurse, date=str(MONDAY + offset * DAY), shift=None)
                for nurse, offset, _ in cells
            )
        )

    def accept(self):
        assert self.ward.accept(week=self.first_day) is None

    def wait_until(self, day):
        self.ward.now = noon(date.fromisoformat(day))

    def figures(self):
        with self.ward.database.reading() as connection:
            return report_of(WardStore(connection, "w"), self.first_day, self.ward.now).nurses


@pytest.fixture(scope="module")
def british():
    month = Month(
        date(2027, 3, 8),
        timezone="Europe/London",
        holidays="GB-ENG",
        period={"weeks": 4, "starts_on": "2027-03-08"},
        shifts=[shift("LD", "07:00", "19:30", 60), shift("N", "19:00", "07:30", 60)],
        hours={"bands": "nhs"},
    )
    month.send("nurse.updated", nurse="amy", roles=["RN"], contract={"hours": 37.5}, opening_balance_hours=6)
    month.send("nurse.updated", nurse="beth", roles=["RN"], contract={"hours": 34.5})
    month.absent("leave.booked", "amy", "2027-03-11", "2027-03-17")
    month.send(
        "duty.booked", duty="study", nurse="beth", date="2027-03-11", start="09:00", end="13:00", kind="training"
    )
    month.accept_rows(
        amy="""
            LD LD -  -  -  -  -
            -  -  -  -  N  -  -
            -  N  -  N  -  N  -
            N  -  -  -  -  LD N
        """,
        beth="""
            LD LD -  -  -  -  LD
            LD LD LD -  -  -  -
            LD LD -  -  LD -  -
            -  LD -  LD -  -  -
        """,
    )
    month.wait_until("2027-03-01")
    month.absent("leave.booked", "beth", "2027-03-15", "2027-03-17")
    month.accept()
    month.wait_until("2027-03-18")
    month.send("shift.pinned", nurse="beth", date="2027-03-20", shift="LD", extra=True)
    month.accept()
    month.wait_until("2027-03-22")
    month.absent("sickness.reported", "beth", "2027-03-23", "2027-03-24")
    month.accept()
    month.wait_until("2027-03-31")
    month.send(
        "shift.worked", nurse="beth", date="2027-03-30", shift="LD", start="07:00", end="21:30", break_minutes=60
    )
    month.wait_until("2027-04-06")
    return month.figures()


@pytest.fixture(scope="module")
def german():
    month = Month(
        date(2026, 10, 1),
        timezone="Europe/Berlin",
        holidays="DE-BY",
        period={"months": 1},
        shifts=[
            shift("F", "06:00", "14:00", 30),
            shift("S", "14:00", "22:00", 30),
            shift("N", "20:30", "06:30", 60),
            shift("SR", "14:00", "22:00", 30) | {"on_call": {"until": "06:00", "counts": 0.125}},
            {"code": "R", "on_call": {"from": "15:00", "until": "06:00", "counts": 0.125}},
        ],
        hours={"due": "working_days", "absence": "working_days", "holidays": "monday_to_saturday", "bands": "germany"},
    )
    month.send("nurse.updated", nurse="clara", roles=["RN"], contract={"hours": 38.5})
    month.send("nurse.updated", nurse="dora", roles=["RN"], contract={"hours": 87, "per": "month"})
    month.absent("leave.booked", "clara", "2026-10-09", "2026-10-13")
    month.absent("leave.booked", "dora", "2026-10-12", "2026-10-13", hours=10)
    month.absent("leave.booked", "dora", "2026-10-16", "2026-10-19")
    month.accept_rows(
        clara="""
                     F  F  F  -
            F  F  F  -  -  -  -
            -  -  S  S  S  -  S
            -  F  F  -  N  N  N
            -  -  F  F  F  -
        """,
        dora="""
                     -  N  -  -
            -  SR -  F  -  -  -
            -  -  F  -  -  -  -
            -  -  F  -  -  R  -
            -  F  F  -  -  F
        """,
    )
    month.wait_until("2026-11-02")
    return month.figures()


def assert_figures(nurse, **expected):
    assert {name: getattr(nurse, name) for name in expected} == expected


def test_british_nights_over_easter_and_leave_from_a_thursday(british):
    assert_figures(
        british["amy"],
        due=150,
        worked=102.5,
        credit=37.5,
        balance=-4,
        overtime=0,
        leave=37.5,
        sickness=0,
        training=0,
        on_call=0,
        bands={"Weekday nights": 34.5, "Saturdays": 22.97, "Sundays and holidays": 22.03},
    )


def test_british_long_days_that_change_after_acceptance(british):
    assert_figures(
        british["beth"],
        due=138,
        worked=86.5,
        credit=46,
        balance=-5.5,
        overtime=11.5,
        leave=34.5,
        sickness=11.5,
        training=4,
        on_call=0,
        bands={"Weekday nights": 1.4, "Saturdays": 11.5, "Sundays and holidays": 23},
    )


def test_german_three_shifts_with_a_saturday_holiday_and_the_long_night(german):
    assert_figures(
        german["clara"],
        due=161.7,
        worked=140.5,
        credit=23.1,
        balance=1.9,
        overtime=0,
        leave=23.1,
        sickness=0,
        training=0,
        on_call=0,
        bands={"Nights": 29.04, "Sundays": 17.47, "Holidays": 7.5},
    )


def test_german_contract_by_the_month_with_stand_by(german):
    assert_figures(
        german["dora"],
        due=83,
        worked=64.5,
        credit=18,
        balance=-0.5,
        overtime=0,
        leave=18,
        sickness=0,
        training=0,
        on_call=24,
        bands={"Nights": 9.04, "Sundays": 0, "Holidays": 5.85},
    )
