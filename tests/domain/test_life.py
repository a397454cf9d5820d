"""Weeks of random events, acceptances and clock steps, judged by the independent checker."""

import random
from datetime import date, datetime, timedelta

from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, rule

from tests.support.checker import OFF, Checker, shifts_in
from tests.support.wards import SUNDAY, Driver, day, moment, random_ward

NURSES = st.sampled_from([f"n{number:02}" for number in range(6)])
AHEAD = st.integers(-1, 8)


class WardLife(RuleBasedStateMachine):
    @initialize(seed=st.integers(0, 1000), auto_accept=st.sampled_from(["never", "replans"]))
    def begin(self, seed, auto_accept):
        self.ward, self.owed, self.pinned = Driver(now=moment(-2)), {}, set()
        self.judge(
            self.ward.feed(
                *random_ward(
                    random.Random(seed), self.ward.now, size=6, spare=1, history=False, auto_accept=auto_accept
                )
            )
        )
        self.accept(0, 0)

    def today(self, ahead=0):
        return (self.ward.now.date() - SUNDAY).days + ahead

    @rule(nurse=NURSES, ahead=AHEAD, length=st.none() | st.integers(0, 4), which=st.integers(0, 1))
    def fall_sick(self, nurse, ahead, length, which):
        last = None if length is None else self.today(ahead + length)
        self.judge(self.ward.sick(nurse, self.today(ahead), last, absence=f"{nurse}/{which}"))

    @rule(nurse=NURSES, which=st.integers(0, 1))
    def cancel(self, nurse, which):
        self.judge(self.ward.send("absence.cancelled", absence=f"{nurse}/{which}"))

    @rule(nurse=NURSES, ahead=AHEAD, shift=st.sampled_from(["early", "late", "night", "off"]), extra=st.booleans())
    def pin(self, nurse, ahead, shift, extra):
        if (nurse, self.today(ahead)) not in self.pinned:
            self.pinned.add((nurse, self.today(ahead)))
            self.judge(self.ward.pin(nurse, self.today(ahead), shift, extra=extra))

    @rule(nurse=NURSES, ahead=AHEAD, strength=st.integers(0, 4))
    def wish(self, nurse, ahead, strength):
        self.judge(
            self.ward.send(
                "wishes.changed",
                nurse=nurse,
                wishes=[{"date": day(self.today(ahead)), "shift": "any", "strength": strength}],
            )
        )

    @rule(ahead=AHEAD, count=st.integers(0, 2), shift=st.sampled_from(["early", "late", "night"]))
    def book(self, ahead, count, shift):
        self.judge(
            self.ward.send("bank.booked", booking=shift, date=day(self.today(ahead)), shift=shift, grade=3, count=count)
        )

    @rule(hours=st.integers(1, 60))
    def wait(self, hours):
        self.ward.now += timedelta(hours=hours)

    @rule(ahead=AHEAD)
    def request(self, ahead):
        self.judge(self.ward.send("roster.requested", week=day(self.today(ahead))))

    @rule(back=st.integers(0, 2), option=st.integers(0, 2))
    def accept(self, back, option):
        proposals = [one["data"] for one in self.ward.out if one["type"] == "wardrota.roster.proposed.v1"]
        chosen = proposals[max(0, len(proposals) - 1 - back)]
        self.judge(
            self.ward.send("proposal.accepted", proposal=chosen["proposal"], option=1 + option % len(chosen["options"]))
        )

    def judge(self, news):
        for at, event in enumerate(news, len(self.ward.out) - len(news)):
            data, now = event["data"], datetime.fromisoformat(event["time"])
            if event["type"] == "wardrota.roster.proposed.v1":
                checker, week = Checker(self.ward.sent, self.ward.out[:at]), date.fromisoformat(data["week"])
                for option in data["options"]:
                    assert checker.faults(week, option, now) == []
                    self.nobody_makes_up_a_shift(checker, week, option)
            elif event["type"] == "wardrota.roster.published.v1":
                self.judge_acceptance(Checker(self.ward.sent, self.ward.out[:at]), data, news, now)

    def judge_acceptance(self, checker, data, news, now):
        week = date.fromisoformat(data["week"])
        before = checker.accepted.get(week, {})
        told = [
            one["data"]
            for one in news
            if one["type"] == "wardrota.shifts.changed.v1" and one["data"]["proposal"] == data["proposal"]
        ]
        assert [one["nurse"] for one in told] == [
            nurse for nurse, line in data["shifts"].items() if line != before.get(nurse, OFF)
        ]
        for nurse, line in data["shifts"].items():
            assert set(checker.hard_faults(nurse, week, line, now)) <= {"past"}
            was_absent = {at for at in range(7) if checker.is_lost(nurse, week + timedelta(days=at), "E")}
            taken, _ = self.owed.setdefault((week, nurse), ({}, was_absent))
            taken |= {
                at: letter
                for at, letter in enumerate(before.get(nurse, OFF))
                if checker.is_lost(nurse, week + timedelta(days=at), letter)
            }
            for at in [at for at in taken if line[at] != "-"]:
                del taken[at]

    def nobody_makes_up_a_shift(self, checker, week, option):
        for nurse, accepted in checker.accepted.get(week, {}).items():
            taken, credited = self.owed[week, nurse]
            back = sum(not checker.is_lost(nurse, week + timedelta(days=at), letter) for at, letter in taken.items())
            back += sum(not checker._covering(nurse, week + timedelta(days=at)) for at in credited) * 2
            left = shifts_in(checker.less_absence(nurse, week, accepted))
            assert shifts_in(option["shifts"][nurse]) <= left + back + len(checker.pins(nurse, week))


TestWardLife = WardLife.TestCase
TestWardLife.settings = settings(
    max_examples=6, stateful_step_count=35, phases=[Phase.generate]
)  # shrinking takes minutes
