"""Seeded histories of a small ward, with every kind of event. They need nothing of the product."""

import random
from datetime import UTC, date, datetime, time, timedelta

WEEKDAYS = ["monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"]
ZONES = ["Europe/London", "Europe/London", "America/New_York", "Australia/Sydney", "Asia/Kolkata", "UTC"]
SUNDAYS = ["01-10", "03-14", "03-28", "04-04", "10-31", "11-07", "12-26"]  # clock changes and the new year
CONTRACTS = [(5, 4), (5, 4), (5, 4), (4, 3), (4, 3), (3, 3), (3, 2), (2, 2), (1, 1), (5, 0), (0, 4), (6, 5)]
SHIFTS = ["early", "late", "night"]
POLICIES = {
    "max_consecutive_days": [4, 5, 6, 10],
    "notice_hours": [0, 1.5, 48, 200],
    "horizon_weeks": [0, 1, 2],
    "options": [1, 2, 4],
    "auto_accept": ["replans", "always"],
    "wish_costs": [[0, 5, 20, 90]],
    "preference_cost": [0, 40],
    "history_weeks": [0, 1, 2],
    "debt_threshold": [0, 1, 10],
    "quick_return_cost": [0, 15],
    "bank_weight": [1_000],
    "seniority_weight": [0, 300],
    "agreed_bank_weight": [0, 9_000],
    "head_weekend_weight": [0, 50],
    "change_cost": [0, 30],
    "move_cost": [0, 500],
    "team_weight": [0, 200],
}


class History:
    """Yields steps of (clock, events). The caller adds what each step published to `published`, for it to react to."""

    def __init__(self, seed):
        self.rng = rng = random.Random(f"history/{seed}")
        self.starts_on = rng.choice([6, 6, 0, rng.randrange(7)])
        sunday = date.fromisoformat(f"2027-{rng.choice(SUNDAYS)}")
        self.first = sunday - timedelta(days=(sunday.weekday() - self.starts_on) % 7 + rng.choice([0, 7]))
        self.now = datetime.combine(self.first - timedelta(days=rng.randint(1, 6)), time(8), UTC)
        self.nurses = [f"n{number}" for number in range(rng.randint(4, 8))]
        self.grades, self.zone, self.weeks = rng.randint(1, 3), rng.choice(ZONES), rng.choice([1, 2, 2, 3])
        self.length = 24 if rng.random() < 0.1 else rng.randint(5, 9)
        self.sent, self.published, self.held_back = [], [], []

    def __iter__(self):
        rng, length = self.rng, self.length
        opening = [self.settings(), *(self.terms(nurse) for nurse in self.nurses)]
        opening += [one() for one in (self.wishes, self.wishes, self.wishes, self.leave, self.worked)]
        if rng.random() < 0.3:
            rng.shuffle(opening)
        yield self.now, opening
        for number in range(self.weeks):
            self.now += timedelta(minutes=5)
            yield self.now, [self.event("roster.requested", week=self.first + timedelta(weeks=number))]
            if rng.random() < 0.8:
                yield self.now, [self.acceptance()]
        weights = {self.sickness: 5, self.pin: 4, self.request: 3, self.wishes: 3, self.bank: 3, self.amendment: 6}
        others = [self.leave, self.adjustment, self.worked, self.demand_change, self.contract_change, self.joiner]
        weights |= dict.fromkeys([*others, self.leaver, self.settings, self.duplicate, self.mistake], 1.5)
        for _ in range(length):
            self.now += timedelta(minutes=rng.choice([0, 1, rng.randrange((self.weeks * 7 + 3) * 1440 * 5 // length)]))
            events = [make() for make in rng.choices(list(weights), list(weights.values()), k=rng.choice([1, 1, 2, 3]))]
            if rng.random() < 0.12:
                self.held_back.append(events.pop())
            elif self.held_back and rng.random() < 0.3:
                events.append(self.held_back.pop())
            before = len(self.published)
            yield self.now, events
            if rng.random() < (0.55 if self.told("roster.proposed", before) else 0.08):
                self.now += timedelta(minutes=rng.choice([0, 1, 10, 10, 900]))
                yield self.now, [self.acceptance()]

    def event(self, name, /, **data):
        data = {field: str(value) if isinstance(value, date) else value for field, value in data.items()}
        at = self.now - timedelta(hours=self.rng.choice([0] * 12 + [1, 100]))
        envelope = {"specversion": "1.0", "id": f"e{len(self.sent)}", "source": self.rng.choice(["hr", "ward"])}
        self.sent.append(envelope | {"type": f"wardrota.{name}.v1", "time": at.isoformat()})
        self.sent[-1]["data"] = {"ward": "w", **data}
        return self.sent[-1]

    def told(self, name, since=0):
        return [one["data"] for one in self.published[since:] if one["type"] == f"wardrota.{name}.v1"]

    def nurse(self):
        return self.rng.choice(self.nurses)

    def day(self):
        """Mostly about today, and otherwise anywhere in the planned weeks."""
        if self.rng.random() < 0.6:
            return max(self.first, self.now.date()) + timedelta(days=self.rng.randint(-1, 4))
        return self.first + timedelta(days=self.rng.randrange(-2, 7 * self.weeks))

    def week(self):
        day = self.day()
        return day - timedelta(days=(day.weekday() - self.starts_on) % 7)

    def demand(self):
        def levels(most):
            total = self.rng.randint(most // 2, most)
            return [*sorted(self.rng.randint(0, min(1, total)) for _ in range(self.grades - 1)), total]

        size = len(self.nurses)
        if self.rng.random() < 0.35:
            return {"early": levels(size // 3), "late": levels(size // 4), "night": levels(1)}
        return {"day": levels(size // 2), "night": levels(1)}

    def settings(self):
        rng, more = self.rng, {}
        if self.sent and rng.random() < 0.15:
            self.starts_on, self.zone = rng.choice([self.starts_on, rng.randrange(7)]), rng.choice(ZONES)
        if rng.random() < 0.3:
            more["demand_by_weekday"] = {name: self.demand() for name in rng.sample(WEEKDAYS, 2)}
        if rng.random() < 0.25:
            hours = zip(SHIFTS, [("06:00", "14:00"), ("14:00", "22:00"), ("22:00", "06:00")], strict=True)
            more["shift_times"] = {shift: {"start": start, "end": end} for shift, (start, end) in hours}
        policy = {name: rng.choice(values) for name, values in POLICIES.items() if rng.random() < 0.22}
        more |= {"timezone": self.zone, "week_starts_on": WEEKDAYS[self.starts_on], "policy": policy}
        return self.event("ward.configured", demand=self.demand(), **more)

    def terms(self, nurse, **more):
        rng = self.rng
        more["contract"] = dict(zip(("days", "nights"), rng.choice(CONTRACTS), strict=True))
        more |= {"prefers": rng.choice([None, None, "days", "nights"]), "head": rng.random() < 0.25}
        more |= {"teams": rng.choice([[], [], [], ["red"], ["red", "blue"]]), "name": rng.choice([None, "Zoë <B>"])}
        return self.event(
            "nurse.updated", nurse=nurse, grade=rng.randint(1, self.grades + (rng.random() < 0.03)), **more
        )

    def contract_change(self):
        return self.terms(self.nurse(), valid_from=self.rng.choice([None, self.day(), self.week()]))

    def joiner(self):
        if self.rng.random() < 0.6:
            self.nurses.append(f"n{len(self.nurses)}")
            self.held_back.append(self.terms(self.nurses[-1]))
        return self.event("nurse.joined", nurse=self.nurses[-1], first_day=self.day())

    def leaver(self):
        return self.event("nurse.left", nurse=self.nurse(), last_day=self.day())

    def absence(self, name, **more):
        first = self.day()
        dates = {"first_day": first, "last_day": first + timedelta(days=self.rng.choice([0, 0, 1, 2, 4, 9]))}
        return self.event(name, absence=f"a{len(self.sent)}", nurse=self.nurse(), **dates | more)

    def sickness(self):
        return self.absence("sickness.reported", **({"last_day": None} if self.rng.random() < 0.25 else {}))

    def leave(self):
        return self.absence("leave.booked", kind=self.rng.choice(["annual", "training", "unavailable"]))

    def wishes(self):
        rng, shifts = self.rng, [*SHIFTS, "day", "any"]
        wishes = [
            {"date": str(self.day()), "shift": rng.choice(shifts), "strength": rng.randrange(5)}
            for _ in range(rng.randint(1, 5))
        ]
        return self.event("wishes.changed", nurse=self.nurse(), wishes=wishes)

    def pin(self):
        shift, extra = self.rng.choice([*SHIFTS, "off"]), self.rng.random() < 0.3
        return self.event("shift.pinned", nurse=self.nurse(), date=self.day(), shift=shift, extra=extra)

    def bank(self):
        rng, needed = self.rng, [shift for one in self.told("cover.needed")[-1:] for shift in one["bank"]]
        unasked = {"date": self.day(), "shift": rng.choice(SHIFTS), "grade": rng.randint(1, self.grades), "count": 2}
        return self.event("bank.booked", booking=f"b{len(self.sent)}", **rng.choice([*needed[:3], unasked]))

    def adjustment(self):
        """Mostly for a pattern that was proposed, so that it matters."""
        nurse, week, line = self.nurse(), self.week(), "EEEEE--"
        for proposal in self.told("roster.proposed")[-1:]:
            week, line = proposal["week"], self.rng.choice(proposal["options"])["shifts"].get(nurse, line)
        pattern = "".join("01"[letter in side] for side in ("EL", "N") for letter in line)
        return self.event(
            "penalty.adjusted", nurse=nurse, week=week, pattern=pattern, penalty=self.rng.choice([0, 7, 100])
        )

    def worked(self):
        rng = self.rng
        nurses = rng.sample(self.nurses, rng.randint(1, len(self.nurses)))
        shifts = {nurse: "".join(rng.choices(rng.choice(["EEL-", "N-", "ELN--"]), k=7)) for nurse in nurses}
        return self.event(
            "week.worked", week=self.week() - timedelta(days=rng.choice([7, 7, 7, 14, 3, 0])), shifts=shifts
        )

    def demand_change(self):
        return self.event("demand.changed", date=self.day(), demand=self.demand())

    def request(self):
        return self.event("roster.requested", week=self.day(), from_scratch=self.rng.random() < 0.4)

    def acceptance(self):
        """Any option, mostly of the latest proposal."""
        rng, proposals = self.rng, self.told("roster.proposed") or [{"proposal": "none", "options": [1]}]
        chosen = rng.choice(proposals[-rng.choice([1, 1, 1, 1, 2, 6]) :])
        option = rng.randint(1, len(chosen["options"]) + (rng.random() < 0.05))
        return self.event("proposal.accepted", proposal=chosen["proposal"], option=option, by=rng.choice([None, "Sam"]))

    def amendment(self):
        """Withdraws or shortens something that was said earlier."""
        rng, withdrawn = self.rng, {"booking": {"count": 0}, "extra": {"shift": None}, "pattern": {"penalty": None}}
        withdrawn["date"] = {"demand": None}
        earlier = rng.choice([one for one in self.sent if one["data"].keys() & {"absence", *withdrawn}])
        name, data = earlier["type"].removeprefix("wardrota.").removesuffix(".v1"), earlier["data"]
        if "absence" not in data:
            return self.event(name, **data | next(change for field, change in withdrawn.items() if field in data))
        if "first_day" in data and rng.random() < 0.5:
            return self.event(name, **data | {"last_day": max(data["first_day"], str(self.now.date()))})
        return self.event("absence.cancelled", absence=data["absence"])

    def duplicate(self):
        return self.rng.choice(self.sent)

    def mistake(self):
        made = self.rng.choice([self.sickness, self.leaver, self.wishes, self.pin])()
        wrong = [{"nurse": "stranger"}, {"nurse": "no one"}, {"ward": "other"}, {"last_day": "2020-01-01"}]
        made["data"] |= self.rng.choice(wrong)
        return made
