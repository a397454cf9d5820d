"""Made-up wards with their own shifts, and a driver that has the separate checker judge every proposal."""

import copy
from datetime import UTC, date, datetime, time, timedelta

from wardrota._store.wards import WardStore
from wardrota_domain import Mode, planning_for

from .own_checker import DAY, OwnChecker, dates_from
from .wards import Driver, event

MONDAY = date(2027, 3, 1)


def shift(code, start, end, pause=30):
    return {"code": code, "start": start, "end": end, "break_minutes": pause}


LONG_DAYS = [
    shift("E", "07:00", "15:00"),
    shift("L", "11:30", "19:30"),
    shift("LD", "07:00", "19:30", 60),
    shift("N", "19:00", "07:30", 60),
]
THREE_SHIFTS = [shift("F", "06:00", "14:06"), shift("S", "13:30", "21:42"), shift("N", "21:15", "06:30", 45)]
LONG_NIGHTS = [shift("D", "08:30", "17:15", 60), shift("L", "11:00", "19:45", 60), shift("N", "16:30", "09:00", 120)]
REST = {"preset": "none", "min_rest_hours": 11, "weekly_rest_hours": 35, "rest_after_nights_hours": 46}
KINDS = {
    "long days": (
        LONG_DAYS,
        [(["E", "LD"], 0.2), (["L", "LD"], 0.2), (["N"], 0.13)],
        REST | {"max_consecutive_days": 5, "max_consecutive": {"LD": 3, "N": 4}, "max_week_hours": 60},
    ),
    "three shifts": (
        THREE_SHIFTS,
        [(["F"], 0.22), (["S"], 0.17), (["N"], 0.11)],
        REST
        | {"max_consecutive_days": 6, "max_week_hours": 48, "max_consecutive_weekends": 2, "forbidden": [["N", "S"]]},
    ),
}
MORE_KINDS = {"long nights": (LONG_NIGHTS, [(["D"], 0.26), (["L"], 0.06), (["N"], 0.11)], REST)}


def on(offset):
    return str(MONDAY + DAY * offset)


def noon(day):
    return datetime.combine(day, time(12), UTC)


def own_ward(rng, at, kind, size, period=None, ward="w", start=MONDAY, demand=1.0):
    """A ward's settings and staff. At a `demand` of about 1.2, cover takes all their hours."""
    shifts, lines, rules = (KINDS | MORE_KINDS)[kind]
    staff = {"RN": round(0.65 * size), "HCA": size - round(0.65 * size)}
    cover = [
        {"shifts": codes, "roles": [role], "min": int(demand * share * count + 0.3)}
        for role, count in staff.items()
        for codes, share in lines
    ]
    cover += [{"shifts": lines[0][0], "roles": ["senior"], "min": size // 30 or 1}] * (size > 14)
    settings = {
        "timezone": "Europe/Berlin",
        "week_starts_on": "monday",
        "shifts": shifts,
        "cover": cover,
        "rules": rules,
    }
    settings["policy"] = {"horizon_weeks": 0}  # a period is planned when it is requested
    events = [
        event("ward.configured", at, ward=ward, period=period or {"weeks": 4, "starts_on": str(start)}, **settings)
    ]
    for role, count in staff.items():
        for number in range(count):
            terms = {
                "roles": [role] + ["senior"] * (role == "RN" and number % 5 < 2),
                "contract": {"hours": rng.choice([37.5, 37.5, 37.5, 34.5, 30, 23])},
            }
            barred = {"rules": {"max_shifts": {"N": 0}}} if number % 8 == 5 else {}
            events.append(event("nurse.updated", at, ward=ward, nurse=f"{role.lower()}{number}", **terms, **barred))
    return events


def with_new_rules(events, start):
    """The same ward with a count, a sequence and an even share for all, two part-timers apart, and one pattern."""
    events = copy.deepcopy(events)
    settings, first_code = events[0]["data"], events[0]["data"]["shifts"][0]["code"]
    settings["rules"] = settings["rules"] | {
        "counts": [{"shifts": ["nights"], "in_any_days": 14, "max": 5}],
        "sequences": [{"never": ["nights", "day-off", first_code]}],
        "share_evenly": [first_code],
    }
    staff = [one["data"] for one in events if "nurse.updated" in one["type"]]
    part_timer, other, *_, full_timer = sorted(staff, key=lambda data: data["contract"]["hours"])
    never_wednesdays = {"starts_on": str(start), "cells": ["*", "*", "day-off", "*", "*", "*", "*"]}
    part_timer["rules"] = part_timer.get("rules", {}) | {"apart_from": [other["nurse"]]}
    full_timer["rules"] = full_timer.get("rules", {}) | {"pattern": never_wednesdays}
    return events


class OwnDriver(Driver):
    def __init__(self, url="sqlite://", now=None):
        super().__init__(url, now or noon(MONDAY - 20 * DAY))
        self.checker, self.faults, self.is_judged, self.ward = OwnChecker(), [], True, "w"

    def feed(self, *events):
        super().feed(*events)
        self.checker.take(*events)
        for one in self.news if self.is_judged else ():
            if one["type"] == "wardrota.roster.proposed.v2":
                admitted = {
                    (option["option"], breach["nurse"], breach["rule"])
                    for option in one["data"]["options"]
                    for breach in option["breaches"]
                }
                self.faults += [(*fault, fault[:3] in admitted) for fault in self.checker.judge(one["data"], self.now)]
            self.checker.take(one)
        return self.news

    def event(self, kind, /, **data):
        return super().event(kind, ward=self.ward, **data)

    def new(self, name):
        return [one["data"] for one in self.news if one["type"].rpartition(".")[0] == f"wardrota.{name}"]

    def proposal(self, week=MONDAY):
        return [
            one["data"]
            for one in self.out
            if one["type"] == "wardrota.roster.proposed.v2" and one["data"]["first_day"] == str(week)
        ][-1]

    def best(self, week=MONDAY):
        return self.proposal(week)["options"][0]

    def request(self, week=MONDAY, **more):
        return super().request(week, **more)

    def accept(self, option=1, week=MONDAY, **more):
        return super().accept(option, week, **more)

    def accept_all(self):
        """Option 1 of whatever has just been proposed, the earliest period first, until nothing waits."""
        waiting = {}
        while waiting := waiting | {one["first_day"]: one for one in self.new("roster.proposed")}:
            first = waiting.pop(min(waiting))
            if date.fromisoformat(first["first_day"]) in self.checker.periods:
                assert self.accept(week=first["first_day"]) is None, self.news
            else:
                self.news = []

    def book_ahead(self, rng, days):
        """Wishes and leave for a period that has yet to be planned."""
        events = []
        for nurse in self.checker.nurses:
            wishes = [{"date": str(day), "shift": "any", "strength": 3} for day in rng.sample(days, len(days) // 9)]
            events.append(event("wishes.changed", self.now, ward=self.ward, nurse=nurse, wishes=wishes))
            first = rng.choice(days[1:])
            if rng.random() < len(days) / 70 and not self.checker.leave(nurse) & set(
                dates_from(first - 14 * DAY, first)
            ):
                dates = {"first_day": str(first), "last_day": str(first + DAY * rng.choice([1, 4, 6, 6]))}
                events.append(
                    event("leave.booked", self.now, ward=self.ward, absence=f"{nurse}{first}", nurse=nurse, **dates)
                )
        self.feed(*events)

    def call_in_sick(self, rng, days, longest=4):
        """At noon, somebody who is on duty the day after tomorrow reports up to `longest` days."""
        first = self.now.date() + 2 * DAY
        on_duty = [
            nurse
            for nurse, cells in self.checker.cells.items()
            if cells.get(first) and not self.checker.is_away(nurse, first)
        ]
        last = min(first + DAY * rng.randrange(longest), days[-1])
        nurse = rng.choice(sorted(on_duty))
        return self.event(
            "sickness.reported", absence=f"s{self.now}", nurse=nurse, first_day=str(first), last_day=str(last)
        )

    def replace_somebody(self, rng, days):
        leaver, last = rng.choice(sorted(self.checker.nurses.keys() - self.checker.left.keys())), rng.choice(days[2:])
        terms = {name: value for name, value in self.checker.nurses[leaver].items() if name not in ("ward", "nurse")}
        starter = f"new{len(self.checker.left)}"
        self.feed(
            event("nurse.left", self.now, ward=self.ward, nurse=leaver, last_day=str(last)),
            event("nurse.joined", self.now, ward=self.ward, nurse=starter, first_day=str(last + DAY)),
            event("nurse.updated", self.now, ward=self.ward, nurse=starter, **terms),
        )

    def live(self, rng, periods, sick_calls, after_each=lambda: None):
        """Each period is accepted nine days ahead, while the one before still has sick calls."""
        days = None
        for number, coming in enumerate(periods):
            moments = sorted(rng.sample(days[:-2], sick_calls)) if days else []
            for day in [
                *(one for one in moments if one < coming[0] - 9 * DAY),
                None,
                *(one for one in moments if one >= coming[0] - 9 * DAY),
            ]:
                self.now = max(self.now, noon(day or coming[0] - 9 * DAY)) + timedelta(seconds=1)
                if day:
                    self.feed(self.call_in_sick(rng, days))
                    self.accept_all()
                    continue
                if number % 3 == 1:
                    self.replace_somebody(rng, coming)
                self.book_ahead(rng, coming)
                self.request(coming[0])
                assert self.accept(week=coming[0]) is None, self.news
                self.accept_all()
                after_each()
            days = coming


def periods_of(count, weeks=None, start=MONDAY):
    """Calendar months, unless `weeks` is given."""
    starts = [
        start + 7 * DAY * weeks * at if weeks else (start + 31 * DAY * at).replace(day=1) for at in range(count + 1)
    ]
    return [dates_from(starts[at], starts[at + 1] - DAY) for at in range(count)]


LINE = {"shifts": ["LD"], "roles": ["RN"], "min": 1}


def settings_of(weeks=1, cover=(), rules=None, **more):
    period = {"week_starts_on": "monday", "period": {"weeks": weeks, "starts_on": str(MONDAY)}}
    return (
        {"timezone": "Europe/London", "shifts": LONG_DAYS, "cover": list(cover), "rules": rules or {}} | period | more
    )


def small(nurses="a", hours=34.5, **more):
    ward = OwnDriver()
    ward.is_judged = False
    ward.send("ward.configured", **settings_of(**more))
    for nurse in nurses:
        ward.send("nurse.updated", nurse=nurse, roles=["RN"], contract={"hours": hours})
    return ward


def pin_rows(ward, start=0, **rows):
    cells = [(nurse, at, code) for nurse, row in rows.items() for at, code in enumerate(row.split(), start)]
    ward.feed(
        *(
            event("shift.pinned", ward.now, nurse=nurse, date=on(at), shift=code.replace("-", "off"))
            for nurse, at, code in cells
        )
    )
    return cells


def settle_on(ward, **rows):
    cells = pin_rows(ward, **rows)
    assert ward.accept() is None
    ward.now += DAY
    ward.feed(*(event("shift.pinned", ward.now, nurse=nurse, date=on(at), shift=None) for nurse, at, _ in cells))


def planning_of(ward, day=MONDAY):
    """Of the period that holds that date, with no search."""
    with ward.database.reading() as connection:
        store = WardStore(connection, "w")
        setup = store.settings()
        return planning_for(store.load(setup, setup.calendar.holding(day)), day, ward.now, Mode())
