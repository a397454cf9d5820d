"""Facts give the same ward, and the same proposal, in whatever order and however often they arrive."""

import json
import random
from datetime import timedelta
from itertools import permutations

import pytest
from sqlalchemy import select

from tests.support.own_wards import LONG_DAYS, MONDAY, OwnDriver, noon, on, settings_of, shift, small
from tests.support.wards import Driver, event
from wardrota._intake.intake import Intake, Refused
from wardrota._store.tables import facts
from wardrota._store.wards import WardStore
from wardrota._web.shared.access import Backend
from wardrota._web.shared.sending import NotTaken, Told, send
from wardrota_contracts import Decision, StaffingData, parse_staffing_event
from wardrota_domain import DAY, Fact, Setup, facts_of, from_stored, to_stored

NOW = noon(MONDAY - 3 * DAY)
NURSES = "abc"
LEFT_BY_DECISIONS = {"asked", "opening", "consent", "refused", "closing", "statement", "correction"}
"""No event tells these kinds, so they have no order of arrival."""
TWILIGHT = shift("T", "16:00", "23:30")


def descendants(kind):
    return {one for child in kind.__subclasses__() for one in (child, *descendants(child))}


FACT_EVENTS = {one.event_name for one in descendants(StaffingData) - descendants(Decision) if "event_name" in vars(one)}


class Office:
    """Makes up events for either kind of ward. Many set the same value, and some suit only some of its settings."""

    def __init__(self, rng, has_own_shifts):
        self.rng, self.has_own_shifts = rng, has_own_shifts

    def _is_own(self):
        """Now and then, an event is meant for the other kind of ward."""
        return self.has_own_shifts != (self.rng.random() < 0.15)

    def _shift(self):
        return self.rng.choice(["E", "LD", "N", "T", "TW"] if self._is_own() else ["early", "late", "night"])

    def _hers(self, first=0, end=7):
        return {"nurse": self.rng.choice(NURSES), "date": on(self.rng.randrange(first, end))}

    def _away(self):
        nurse, first = self.rng.choice(NURSES), self.rng.randrange(-3, 7)
        return {"absence": nurse, "nurse": nurse, "first_day": on(first), "last_day": on(first + self.rng.randrange(2))}

    def ward_configured(self):
        pick = self.rng.choice
        if not self.has_own_shifts:
            demand = {"day": [pick([0, 1])], "night": [pick([0, 1])]}
            return {"timezone": "Europe/London", "week_starts_on": "monday", "demand": demand}
        shifts = [shift("E", "07:00", pick(["15:00", "15:00", "17:00"])), *LONG_DAYS[2:]]
        shifts += pick([[], [TWILIGHT], [TWILIGHT | {"code": "TW", "renamed_from": "T"}]])
        rules = {"preset": "none", "hours_tolerance": 60, "max_consecutive_days": pick([3, 5])}
        more = pick([{}, {"rules_from": on(pick([-7, 2]))}, {"hours": {"absence": "working_days"}}])
        more["policy"] = {"options": 1, "horizon_weeks": 0}
        return settings_of(cover=[{"shifts": [pick(shifts)["code"]], "min": 1}], rules=rules, shifts=shifts, **more)

    def terms(self, nurse, is_own):
        if not is_own:
            return {"nurse": nurse, "grade": 1, "contract": {"days": self.rng.randint(3, 5), "nights": 3}}
        rules = {"max_shifts": {self.rng.choice(["N", "T", "TW"]): 0}}
        return {"nurse": nurse, "contract": {"hours": self.rng.choice([23, 30])}, "rules": rules}

    def nurse_updated(self):
        return self.terms(self.rng.choice(NURSES), self._is_own()) | {"valid_from": self.rng.choice([None, on(2)])}

    def nurse_joined(self):
        return {"nurse": self.rng.choice(NURSES), "first_day": on(self.rng.choice([-60, -14, 1]))}

    def nurse_left(self):
        return {"nurse": self.rng.choice(NURSES), "last_day": on(self.rng.choice([-100, 5, 30]))}

    def sickness_reported(self):
        return self._away()

    def leave_booked(self):
        return self._away() | {"hours": self.rng.choice([None, 6])}

    def absence_cancelled(self):
        return {"absence": self.rng.choice(NURSES)}

    def wishes_changed(self):
        when = [{"date": on(self.rng.randrange(3))}, {"weekday": "friday"}]
        wishes = [one | {"shift": self._shift(), "strength": self.rng.randrange(5)} for one in when]
        return {"nurse": self.rng.choice(NURSES), "wishes": wishes}

    def wishes_completed(self):
        return self._hers(end=1)

    def contact_changed(self):
        said = self.rng.choice([{"email": None}, {"email": "ann@example.org"}, {"phone": "020 7946 0000"}])
        return {"nurse": "a"} | said

    def demand_changed(self):
        own = {"cover": [{"shifts": [self.rng.choice(["E", "T", "TW"])], "min": 1}]}
        said = own if self._is_own() else {"demand": {"day": [self.rng.randrange(3)], "night": [0]}}
        return {"date": on(self.rng.randrange(2))} | self.rng.choice([said, said, {"demand": None}])

    def shift_pinned(self):
        said = {"shift": self.rng.choice([self._shift(), self._shift(), "off", None]), "extra": self.rng.random() < 0.2}
        return self._hers(end=2) | said

    def bank_booked(self):
        said = {"shift": self._shift(), "count": self.rng.randrange(3), "grade": None if self._is_own() else 1}
        return {"booking": self.rng.choice("xy"), "date": on(self.rng.randrange(7))} | said

    def penalty_adjusted(self):
        return {"nurse": "a", "week": on(0), "pattern": "11110000000000", "penalty": self.rng.choice([None, 0, 90])}

    def week_worked(self):
        codes = ["E", "N", "T", None, None] if self._is_own() else ["E", "L", None]
        return {"week": on(-14), "shifts": {one: self.rng.choices(codes, k=7) for one in self.rng.sample(NURSES, 2)}}

    def shift_worked(self):
        said = [{"shift": "off"}, {"shift": "T"}, {"shift": "TW"}, {"shift": "E", "end": "16:15"}]
        return self._hers(-9, -6) | self.rng.choice(said)

    def duty_booked(self):
        start = self.rng.randint(10, 12)
        times = {"start": f"{start}:00", "end": f"{start + 2}:00"}
        return {"duty": self.rng.choice("xyz"), "nurse": "b", "date": on(3)} | times

    def duty_cancelled(self):
        return {"duty": self.rng.choice("xyz")}

    def sheet_mapped(self):
        return {"sheet": "wishes", "codes": {self.rng.choice("XY"): self.rng.choice(["off", None])}}

    def roster_requested(self):
        return {"week": on(self.rng.randrange(2))}

    def history(self):
        """An event type that has no method here fails the test."""
        names = sorted(FACT_EVENTS) * 3 + ["ward.configured", "duty.booked"] * 3
        said = [(name, getattr(self, name.replace(".", "_"))()) for name in names]
        said += [("nurse.updated", self.terms(nurse, self.has_own_shifts)) for nurse in NURSES]
        events = [event(name, NOW - timedelta(hours=12 * self.rng.randrange(40)), **data) for name, data in said]
        events = [one | {"id": f"{at:03}"} for at, one in enumerate(events)]
        return sorted(events, key=lambda one: (one["time"], one["id"]))


def stored_facts(ward):
    with ward.database.reading() as connection:
        return sorted(map(tuple, connection.execute(select(facts))))


def outcome(events, url="sqlite://", pause=0):
    """The ward is also planned after the first `pause` events.

    On a thesis ward the running week is requested too. The next one reads its proposal, and a fact that was
    replaced before it arrived has no week planned.
    """
    ward = Driver(url, NOW)
    ward.feed(*events[:pause])
    ward.feed(*events[pause:])
    stored = stored_facts(ward)
    has_own_shifts = any("shifts" in one["data"] for one in events if "configured" in one["type"])
    ward.feed(*(event("roster.requested", NOW, week=on(at)) for at in ([0] if has_own_shifts else [-7, 0])))
    assert [one["data"]["reason"] for one in ward.out if "rejected" in one["type"]] == []
    proposals = [one["data"] for one in ward.news if "roster.proposed" in one["type"]]
    return stored, [one["options"] for one in proposals if one.get("first_day", one.get("week")) == on(0)][-1]


def disordered(rng, events):
    doubled = events + rng.sample(events, len(events) // 4)
    return rng.sample(doubled, len(doubled))


def told_by(one):
    return facts_of(parse_staffing_event(json.dumps(one).encode()))


def merged_in_turn(events):
    """Through the stored form at each step, as the intake does it."""
    known = {}
    for fact in (fact for one in events for fact in told_by(one)):
        name = fact.kind, fact.key
        known[name] = to_stored(fact.merged(from_stored("w", *name, known[name]) if name in known else None))
    return known


@pytest.mark.parametrize("has_own_shifts", [False, True], ids=["thesis", "own shifts"])
def test_the_made_up_events_tell_every_kind_of_fact(has_own_shifts):
    kinds = {one.kind for one in descendants(Fact) if "kind" in vars(one)}
    told = {kind for kind, _key in merged_in_turn(Office(random.Random(0), has_own_shifts).history())}
    assert told == kinds - LEFT_BY_DECISIONS


@pytest.mark.parametrize("seed", range(8))
def test_facts_merge_to_the_same_in_any_order_even_while_the_ward_changes_its_kind(seed):
    rng = random.Random(seed)
    events = [one | {"source": str(own)} for own in (False, True) for one in Office(rng, own).history()]
    assert merged_in_turn(disordered(rng, events)) == merged_in_turn(events)


@pytest.mark.parametrize("has_own_shifts", [False, True], ids=["thesis", "own shifts"])
@pytest.mark.parametrize("seed", range(2))
def test_any_order_with_duplicates_gives_the_same_facts_and_proposal(seed, has_own_shifts):
    rng = random.Random(seed)
    events = Office(rng, has_own_shifts).history()
    in_order = outcome(events)
    assert outcome(events[::-1]) == in_order
    assert outcome(disordered(rng, events), pause=rng.randrange(len(events))) == in_order


def test_any_order_gives_the_same_on_each_database(database_url):
    rng = random.Random(3)
    events = Office(rng, has_own_shifts=True).history()
    assert outcome(disordered(rng, events), database_url) == outcome(events)


def test_a_rule_waits_for_the_settings_with_its_shift():
    ward = small(shifts=LONG_DAYS[:2])
    ward.send("nurse.updated", nurse="a", contract={"hours": 34.5}, rules={"max_shifts": {"N": 0}})
    assert ward.new("event.waiting")[0]["reason"] == (
        "data.rules.max_shifts: N is not one of the ward's shifts (E, L); "
        "the event is kept, and applies in full once the ward's settings allow it"
    )
    ward.send("shift.pinned", nurse="a", date=on(2), shift="LD")
    assert ward.new("event.waiting")
    assert "LD" not in ward.best()["shifts"]["a"]
    ward.send("ward.configured", **settings_of(cover=[{"shifts": ["N"], "min": 1}]))
    row = ward.best()["shifts"]["a"]
    assert "N" not in row
    assert row[2] == "LD"


def test_times_that_were_changed_back_hold_from_then_on_in_every_order():
    ends = ["15:00", "19:00", "15:00", "15:00"]
    sent = [noon(MONDAY + DAY * offset) for offset in (-9, -8, -7, 8)]
    events = [
        event("ward.configured", at, **settings_of(shifts=[shift("E", "07:00", end)]))
        for at, end in zip(sent, ends, strict=True)
    ]
    for order in permutations(events):
        calendar = Setup(from_stored("w", "ward", "", merged_in_turn(order)["ward", ""])).calendar
        assert [calendar.type_on(MONDAY + DAY * offset, "E").end.hour for offset in (-9, -7, 0)] == [15, 19, 15]


def test_settings_that_are_sent_again_and_again_do_not_grow_without_end():
    events = [event("ward.configured", NOW + timedelta(seconds=at), **settings_of()) for at in range(230)]
    fact, sizes = None, []
    for one in events:
        fact = told_by(one)[0].merged(fact)
        sizes.append(len(fact.codes) + len(fact.meanings))
    assert sizes[-1] == sizes[-30]


def duty(name, start, end):
    return {"duty": name, "nurse": "a", "date": on(1), "start": start, "end": end}


def duties_of(ward):
    with ward.database.reading() as connection:
        store = WardStore(connection, "w")
        return [one.duty for one in store.load_nurses(["a"], MONDAY, MONDAY).nurses["a"].duties]


@pytest.mark.parametrize("step", [1, -1], ids=["in order", "reversed"])
def test_the_later_of_two_overlapping_duties_waits_until_the_other_is_cancelled(step):
    ward = small(policy={"horizon_weeks": 0})
    first = ward.event("duty.booked", **duty("first", "09:00", "12:00"))
    second = ward.event("duty.booked", **duty("second", "11:00", "14:00"))
    ward.feed(*[first, second][::step])
    (waiting,) = ward.new("event.waiting")
    assert waiting["event"]["id"] == second["id"]
    assert waiting["reason"].startswith(f"data.start: it overlaps her other duty, from 09:00 to 12:00 on {on(1)}; ")
    assert duties_of(ward) == ["first"]
    ward.send("duty.cancelled", duty="first")
    assert duties_of(ward) == ["second"]


@pytest.mark.parametrize(
    ("name", "data", "reason"),
    [
        ("shift.pinned", {"nurse": "a", "date": on(0), "shift": "Q"}, "data.shift: Q is not one of the ward's shifts"),
        ("duty.booked", duty("second", "11:00", "14:00"), "data.start: it overlaps her other duty"),
    ],
)
def test_what_a_person_sends_is_refused_at_once_and_not_kept(name, data, reason):
    ward = small(policy={"horizon_weeks": 0})
    ward.send("duty.booked", **duty("first", "09:00", "12:00"))
    intake, before = Intake(ward.database, lambda: ward.now), stored_facts(ward)
    body = json.dumps(ward.event(name, **data)).encode()
    with pytest.raises(Refused, match=reason):
        intake.take_whole([body])
    assert intake.take(body, may_wait=False).reason.startswith(reason)
    assert stored_facts(ward) == before


def test_a_form_says_at_once_that_a_code_is_mistyped():
    database = small().database
    pin = Told("shift.pinned", {"nurse": "a", "date": on(0), "shift": "Q"})
    with pytest.raises(NotTaken, match="“Shift”: Q is not one of the ward's shifts"):
        send(Backend(database, Intake(database), dict), "w", "board/test", [pin])


def test_a_request_for_the_running_month_may_come_before_the_settings():
    ward = OwnDriver(now=noon(MONDAY + 19 * DAY))
    ward.is_judged = False
    ward.send("roster.requested", week=on(0))
    ward.send("ward.configured", **settings_of(period={"months": 1}))
    assert [one["first_day"] for one in ward.new("roster.proposed")] == [on(0)]
