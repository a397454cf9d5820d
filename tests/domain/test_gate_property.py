"""Under any events and decisions, no published roster has a breach that was not announced, and nobody's shifts change
without her being told. The rosters are judged by the separate checker."""

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from tests.support.dates import DAY, dates_from
from tests.support.own_checker import OwnChecker
from tests.support.own_wards import MONDAY, on, settings_of, shift, small

RULES = {"preset": "none", "min_rest_hours": 11, "max_consecutive_days": 4, "hours_tolerance": 16}
COVER = [{"shifts": ["E"], "min": 1}, {"shifts": ["N"], "min": 1, "weekdays": ["monday", "saturday", "sunday"]}]
NURSES, PLACES = st.sampled_from("abcd"), st.integers(0, 13) | st.integers(5, 8)
CELLS = st.sampled_from(["off", "E", "L", "N"])
CHECKED = "min_rest_hours", "max_consecutive_days", "absence"


def shifts_with(late_ends):
    return [shift("E", "07:00", "15:00"), shift("L", "12:00", late_ends), shift("N", "21:00", "07:00")]


class Ward(RuleBasedStateMachine):
    @initialize(auto_accept=st.sampled_from(["never", "replans"]))
    def plan_two_weeks(self, auto_accept):
        self.settings = {"cover": COVER, "rules": RULES, "policy": {"auto_accept": auto_accept}}
        self.ward = ward = small("abcd", hours=22.5, shifts=shifts_with("20:00"), **self.settings)
        self.absences, self.rosters, self.told, self.times, self.options = {}, {}, {}, {}, {}
        self.announced, self.read = {}, 0
        for week in (MONDAY, MONDAY + 7 * DAY):
            ward.request(week)
            assert ward.accept(week=week) is None
        self.follow()

    def checker(self):
        checker = OwnChecker()
        checker.take(*(one for one in self.ward.sent if ".configured" in one["type"] or "nurse.up" in one["type"]))
        checker.take(*self.absences.values())
        for first, roster in self.rosters.items():
            for nurse, row in roster.items():
                checker.cells[nurse] |= dict(zip(dates_from(first, MONDAY + 13 * DAY), row, strict=False))
        return checker

    def faults_in(self, first, is_as_published):
        checker, days = self.checker(), dates_from(first, MONDAY + 13 * DAY)[:7]
        for nurse, row in self.rosters[first].items():
            cells = row if is_as_published else [checker.standing_cells(nurse)[day] for day in days]
            found = checker.row_faults(nurse, days, cells)
            yield from ((nurse, rule) for rule, day in found if rule in CHECKED and day in days)

    def follow(self, own_cells=None):
        """As a subscriber does. The last of several rosters of one decision completes it."""
        news, self.read, fresh = self.ward.out[self.read :], len(self.ward.out), set()
        for one in news:
            name, data = one["type"].split(".", 1)[1].rpartition(".")[0], one["data"]
            if name == "roster.proposed":
                self.options[data["proposal"]] = data["options"]
                breaches = (breach for option in data["options"] for breach in option["breaches"])
                self.announced.setdefault(data["first_day"], set()).update(
                    (its["nurse"], its["rule"]) for its in breaches
                )
            elif name == "roster.published":
                self.rosters[data["first_day"]] = data["shifts"]
                fresh.add(data["first_day"])
                if own_cells is not None and data["acceptance"]:
                    others = (its for its in data["changes"] if (its["nurse"], its["date"]) not in own_cells)
                    assert all(its["after"] is None and self.is_lost(its) for its in others), data["changes"]
            elif name == "shifts.changed":
                self.told[data["nurse"], data["first_day"]] = data["after"]
                self.times[data["nurse"], data["first_day"]] = [its["end"][11:16] for its in data["shifts"]]
        known = set().union(*self.announced.values())
        for first in fresh:
            assert set(self.faults_in(first, is_as_published=True)) <= known

    def is_lost(self, change):
        return self.checker().is_lost(change["nurse"], dates_from(change["date"], change["date"])[0], change["before"])

    def send(self, kind, own_cells=None, **data):
        self.ward.send(kind, **data)
        self.follow(own_cells)

    @rule(nurse=NURSES, first=PLACES, days=st.integers(0, 3))
    def fall_sick(self, nurse, first, days):
        dates = {"first_day": on(first), "last_day": on(first + days)}
        self.absences[nurse] = self.ward.event("sickness.reported", absence=nurse, nurse=nurse, **dates)
        self.ward.feed(self.absences[nurse])
        self.follow()

    @rule(data=st.data())
    def recover(self, data):
        if self.absences:
            del self.absences[nurse := data.draw(st.sampled_from(sorted(self.absences)))]
            self.send("absence.cancelled", absence=nurse)

    @rule(nurse=NURSES, at=PLACES, cell=CELLS | st.none())
    def pin(self, nurse, at, cell):
        self.send("shift.pinned", nurse=nurse, date=on(at), shift=cell)

    @rule(cells=st.lists(st.tuples(NURSES, PLACES, CELLS, st.booleans()), min_size=1, max_size=3))
    def edit(self, cells):
        told = [{"nurse": nurse, "date": on(at), "shift": cell, "extra": extra} for nurse, at, cell, extra in cells]
        self.send("roster.edited", {(one["nurse"], one["date"]) for one in told}, cells=told)

    @rule(nurses=st.permutations("abcd"), places=st.sets(PLACES, min_size=1, max_size=2))
    def swap(self, nurses, places):
        dates = list(map(on, places))
        self.send("swap.requested", swap=str(self.ward.now), nurse=nurses[0], colleague=nurses[1], dates=dates)
        if waiting := [one for one in self.ward.new("roster.proposed") if not one["auto_accepted"] and one["swap"]]:
            own_cells = {(nurse, date) for nurse in nurses[:2] for date in dates}
            self.send("proposal.accepted", own_cells, proposal=waiting[-1]["proposal"], option=1)

    @rule(nurse=NURSES)
    def claim(self, nurse):
        latest = (self.ward.best(week)["bank"] for week in (MONDAY, MONDAY + 7 * DAY))
        for gap in [gap for bank in latest for gap in bank][:1]:
            self.send("shift.opened", opening=(opening := str(self.ward.now)), date=gap["date"], shift=gap["shift"])
            self.send("shift.claimed", {(nurse, gap["date"])}, opening=opening, nurse=nurse)

    @rule(back=st.integers(1, 3), option=st.integers(0, 2), kind=st.sampled_from(["accept"] * 3 + ["decline", "draft"]))
    def decide(self, back, option, kind):
        proposal = list(self.options)[-min(back, len(self.options))]
        chosen = {"proposal": proposal, "option": 1 + option % len(self.options[proposal])}
        if kind == "decline":
            self.send("proposal.declined", proposal=proposal)
            return
        if kind == "draft":
            self.send("draft.saved", **chosen, cells=[{"nurse": "a", "date": proposal[2:12], "shift": "L"}])
        self.send("proposal.accepted", **chosen)

    @rule(late_ends=st.sampled_from(["20:00", "21:30", "23:00"]))
    def change_times(self, late_ends):
        self.send("ward.configured", **settings_of(shifts=shifts_with(late_ends), **self.settings))

    @invariant()
    def everyone_knows_her_shifts_and_their_times(self):
        ends = {code: one["end"] for code, one in self.checker().shifts.items()}
        for first, roster in self.rosters.items():
            for nurse, row in roster.items():
                assert self.told.get((nurse, first), [None] * 7) == row
                assert self.times.get((nurse, first), []) == [ends[code] for code in row if code]

    @invariant()
    def each_breach_is_announced_or_has_a_repair_proposed(self):
        known = set().union(*self.announced.values())
        for first in self.rosters:
            for nurse, _ in set(self.faults_in(first, is_as_published=False)) - known:
                assert any(self.ward.best(week)["shifts"][nurse] != its[nurse] for week, its in self.rosters.items())


Ward.TestCase.settings = settings(max_examples=6, stateful_step_count=25)
TestWard = Ward.TestCase
