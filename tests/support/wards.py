"""Made-up wards, and a driver that runs them through the service's handlers on a clock of its own."""

import json
import uuid
from datetime import UTC, date, datetime, time, timedelta

from wardrota._offline import Offline
from wardrota._store.database import Database

SUNDAY = date(2027, 1, 10)
CONTRACTS = [(5, 4)] * 11 + [(4, 3)] * 4 + [(3, 3)] * 2 + [(3, 2), (2, 2), (1, 1)]


def day(offset, start=SUNDAY):
    return str(start + timedelta(days=offset))


def moment(offset, hour=8, minute=0, start=SUNDAY):
    return datetime.combine(start + timedelta(days=offset), time(hour, minute), UTC)


def event(kind, at=None, /, ward="w", **data):
    envelope = {"specversion": "1.0", "id": uuid.uuid4().hex, "source": "test", "type": f"wardrota.{kind}.v1"}
    return envelope | {"time": (at or datetime.now(UTC)).isoformat(), "data": {"ward": ward, **data}}


def random_ward(rng, at, start=SUNDAY, size=24, spare=2, ward="w", teams=False, history=True, **policy):
    """Events for a ward with wishes, leave and a previous week, whose contracts leave about `spare` day shifts over."""
    events, days, seniors = [], 0, [0, 0]

    def add(kind, /, **data):
        events.append(event(kind, at, ward=ward, **data))

    for number in range(size):
        nurse, grade = f"n{number:02}", 1 + (number >= size // 3) + (number >= size * 7 // 12)
        contract, prefers = rng.choice(CONTRACTS), rng.choice([None, None, None, "days", "nights"])
        more = {"head": number < 2, "teams": [f"team {number % 3}"]} if teams else {}
        add(
            "nurse.updated",
            nurse=nurse,
            grade=grade,
            contract={"days": contract[0], "nights": contract[1]},
            prefers=prefers,
            **more,
        )
        add("wishes.changed", nurse=nurse, wishes=random_wishes(rng, start))
        given = contract[0]
        if rng.random() < 0.15:
            first = rng.randrange(7)
            last = rng.randint(first, 6)
            kind = rng.choice(["annual", "annual", "training", "unavailable"])
            add(
                "leave.booked",
                absence=f"leave-{nurse}",
                nurse=nurse,
                first_day=day(first, start),
                last_day=day(last, start),
                kind=kind,
            )
            given = max(0, given - (last - first + 1))
        if history:
            worked, letter = rng.sample(range(7), contract[0]), rng.choice("EELLN")
            add(
                "week.worked",
                week=day(-7, start),
                shifts={nurse: "".join(letter if at in worked else "-" for at in range(7))},
            )
        days += given
        seniors = [total + given * (grade <= level) for level, total in enumerate(seniors, 1)]
    night = [size // 24, max(1, size // 17), max(1, round(size / 10))]
    total = max(0, round(days - 7 * night[2] * 1.25) - spare)
    levels = [max(0, int((given - 9 * nights) * 0.75 / 7)) for given, nights in zip(seniors, night, strict=False)]
    by_weekday = {}
    for at_day, name in enumerate(["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]):
        by_weekday[name] = {"day": sorted([*levels, total // 7 + (at_day < total % 7)]), "night": night}
    add(
        "ward.configured",
        timezone="Europe/London",
        demand=by_weekday["sunday"],
        demand_by_weekday=by_weekday,
        policy=policy,
    )
    return events[-1:] + events[:-1]


def random_wishes(rng, start):
    shifts = ["day", "day", "night", "any", "early", "late"]
    return [
        {"date": day(rng.randrange(7), start), "shift": rng.choice(shifts), "strength": rng.randint(1, 4)}
        for _ in range(rng.randrange(5))
    ]


class Driver:
    may_fail = False

    def __init__(self, url="sqlite://", now=None):
        self.database = Database(url)
        self.database.migrate()
        self.now, self.sent, self.out = now or moment(-10), [], []
        self._offline = Offline(self.database, lambda body: self.out.append(json.loads(body)))

    def feed(self, *events):
        """Return the events that these give rise to."""
        before = len(self.out)
        self._offline.advance(self.now)
        for one in events:
            if self._offline.take(json.dumps(one).encode()).status != "rejected":
                self.sent.append(one)
        self._offline.settle()
        self.news = self.out[before:]
        assert self.may_fail or not self.new("planning.failed")
        return self.news

    def event(self, kind, /, **data):
        self.now += timedelta(seconds=1)
        return event(kind, self.now, **data)

    def send(self, kind, /, **data):
        return self.feed(self.event(kind, **data))

    def new(self, name):
        return [one["data"] for one in self.news if one["type"] == f"wardrota.{name}.v1"]

    def proposal(self, week=SUNDAY):
        proposals = [one["data"] for one in self.out if one["type"] == "wardrota.roster.proposed.v1"]
        return [one for one in proposals if one["week"] == str(week)][-1]

    def best(self, week=SUNDAY):
        return self.proposal(week)["options"][0]

    def request(self, week=SUNDAY, **more):
        self.send("roster.requested", week=str(week), **more)
        return self.best(week)

    def accept(self, option=1, week=SUNDAY, proposal=None, **more):
        self.send("proposal.accepted", proposal=proposal or self.proposal(week)["proposal"], option=option, **more)
        return self.new("event.rejected")[0]["reason"] if self.new("event.rejected") else None

    def sick(self, nurse, first, last, absence="s"):
        last_day = None if last is None else day(last)
        return self.send("sickness.reported", absence=absence, nurse=nurse, first_day=day(first), last_day=last_day)

    def pin(self, nurse, offset, shift, **more):
        return self.send("shift.pinned", nurse=nurse, date=day(offset), shift=shift, **more)

    def nurse(self, nurse, days=5, nights=4, grade=1, **more):
        return self.send("nurse.updated", nurse=nurse, grade=grade, contract={"days": days, "nights": nights}, **more)

    def configure(self, by_day=(0,), by_night=(0,), **more):
        demand = {"day": list(by_day), "night": list(by_night)}
        return self.send("ward.configured", **{"timezone": "Europe/London", "demand": demand} | more)

    def settle_on(self, week=SUNDAY, **lines):
        """Make these lines the accepted roster, through pins that are then removed."""
        cells = [(nurse, day(at, week), letter) for nurse, line in lines.items() for at, letter in enumerate(line)]
        shift = {"E": "early", "L": "late", "N": "night", "-": "off"}
        self.feed(
            *(event("shift.pinned", self.now, nurse=nurse, date=on, shift=shift[letter]) for nurse, on, letter in cells)
        )
        assert self.accept(week=week) is None
        self.now += timedelta(seconds=1)
        self.feed(*(event("shift.pinned", self.now, nurse=nurse, date=on, shift=None) for nurse, on, _ in cells))


def coming_sunday():
    """Far enough ahead that nothing of its week is within the notice time."""
    today = datetime.now(UTC).date()
    return today + timedelta(days=14 - today.isoweekday() % 7)


def random_change(rng, at, start, size, ward="w"):
    nurse, first = f"n{rng.randrange(size):02}", rng.randrange(7)
    match rng.randrange(4):
        case 0:
            return event(
                "sickness.reported",
                at,
                ward=ward,
                absence=nurse,
                nurse=nurse,
                first_day=day(first, start),
                last_day=day(first, start),
            )
        case 1:
            return event("absence.cancelled", at, ward=ward, absence=nurse)
    wish = {"date": day(first, start), "shift": rng.choice(["day", "night"]), "strength": rng.randrange(5)}
    return event("wishes.changed", at, ward=ward, nurse=nurse, wishes=[wish])
