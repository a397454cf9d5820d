"""A ward with its own shifts, through the service's handlers."""

import json
import random
from collections import Counter
from datetime import UTC, date, datetime
from itertools import combinations_with_replacement

import jsonschema
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from tests.support.own_checker import DAY
from tests.support.own_wards import (
    KINDS,
    LINE,
    LONG_DAYS,
    MONDAY,
    OwnDriver,
    noon,
    on,
    own_ward,
    periods_of,
    pin_rows,
    settings_of,
    settle_on,
    small,
)
from tests.support.wards import event
from wardrota._audit.replay import replay, snapshot_of
from wardrota._audit.story import story
from wardrota._notifier.wording import Naming, notices_for
from wardrota._planner.planner import Planner
from wardrota_contracts import parse_roster_event, routing_key
from wardrota_contracts._documents import documents
from wardrota_domain.own_shifts._fewest import fewest


@pytest.mark.parametrize(("kind", "weeks"), list(zip(KINDS, (4, None), strict=True)))
def test_no_option_breaks_a_rule_over_period_ends_and_a_clock_change(kind, weeks):
    ward, rng = OwnDriver(), random.Random(kind)
    ward.feed(*own_ward(rng, ward.now, kind, 14, None if weeks else {"months": 1}))
    ward.live(rng, periods_of(3, weeks), sick_calls=1)
    assert [fault for fault in ward.faults if not fault[-1]] == []
    assert max(ward.checker.most_over_share()) <= 3
    schemas = documents()
    for one in {one["type"]: one for one in (*ward.sent, *ward.out)}.values():
        jsonschema.validate(one, json.loads(schemas[f"schemas/{one['type'].removeprefix('wardrota.')}.json"]))
    proposals = [one["data"]["proposal"] for one in ward.out if "proposed" in one["type"]]
    for proposal in (proposals[1], proposals[-1]):
        assert "gives the same options" in replay(ward.database, proposal).findings[-1]
    assert "was accepted" in " ".join(story(ward.database, proposals[-1]))


RULES = st.fixed_dictionaries(
    {"preset": st.just("none"), "min_rest_hours": st.sampled_from([0, 11, 16]), "hours_tolerance": st.just(40)},
    optional={
        "weekly_rest_hours": st.sampled_from([24, 35, 60]),
        "rest_after_nights_hours": st.sampled_from([24, 46, 72]),
        "max_consecutive_days": st.integers(3, 6),
        "min_consecutive_days": st.integers(1, 3),
        "min_consecutive_off": st.integers(1, 3),
        "max_consecutive_off": st.integers(3, 5),
        "max_consecutive": st.just({"N": 2}),
        "min_consecutive": st.just({"LD": 2}),
        "forbidden": st.just([["L", "E"]]),
        "max_week_hours": st.sampled_from([40, 60]),
        "max_shifts": st.sampled_from([{"N": 0}, {"LD": 3}]),
        "max_weekends": st.integers(1, 2),
        "max_consecutive_weekends": st.integers(1, 2),
        "whole_weekends": st.just(True),
    },
)


@settings(max_examples=20, phases=[Phase.generate])
@given(RULES)
def test_the_rules_agree_with_the_separate_checker(rules):
    rng = random.Random(str(rules))
    ward = small(weeks=4, hours=30, rules=rules, policy={"options": 1})
    breached = {one["rule"] for one in ward.request()["breaches"]}
    nurse, days = snapshot_of(ward.database, ward.proposal()["proposal"]).planning._rows["a"], periods_of(1, 4)[0]
    row = ward.best()["shifts"]["a"]
    assert {rule for rule, _ in ward.checker.row_faults("a", days, row)} == breached
    assert not breached or "keeps all of these" in ward.best()["notes"][0]
    for _ in range(25):
        row[rng.randrange(28)] = rng.choice([None, "E", "L", "LD", "N"])
        expected = {rule for rule, _ in ward.checker.row_faults("a", days, row)}
        assert {breach.rule for breach in nurse.breaches(tuple(row))} == expected, row


@given(st.lists(st.integers(0, 2), min_size=3, max_size=3), st.lists(st.sets(st.integers(0, 2)), max_size=3))
def test_the_bank_shifts_are_the_fewest(needs, wide):
    offers, missing = dict(enumerate([{0}, {1}, {2}, *wide])), +Counter(dict(enumerate(needs)))

    def fills(chosen):
        return not missing - Counter(place for offer in chosen for place in offers[offer])

    chosen = list(fewest(missing, offers).elements())
    assert fills(chosen)
    assert not chosen or not any(map(fills, combinations_with_replacement(offers, len(chosen) - 1)))


def test_a_sick_call_moves_few_and_is_credited_until_it_is_cancelled():
    ward = small("abc", hours=23, cover=[LINE])
    settle_on(ward, a="LD LD LD - - - -", b="- - - LD LD - -", c="- - - - - LD LD")
    ward.send("sickness.reported", absence="s", nurse="a", first_day=on(0), last_day=on(0))
    first, second, last = ward.proposal()["options"]
    assert sorted(first["moved"] + second["moved"]) == ["b", "c"]
    assert (len(first["changes"]), first["hours"]["a"]) == (
        2,
        {"rostered": 23, "due": 11.5, "balance": 11.5, "overtime": 0},
    )
    assert last["bank"] == [
        {"date": on(0), "shift": "LD", "role": "RN", "roles": ["RN"], "count": 1}
        | {"candidates": [{"nurse": "b"}, {"nurse": "c"}]}
    ]
    assert ward.accept(3) is None
    assert "sick" not in json.dumps(ward.out)
    news = [parse_roster_event(json.dumps(one).encode()).data for one in ward.news]
    assert list(map(routing_key, news)) == ["w.v2.roster.published", "w.v2.shifts.changed.a", "w.v2.cover.needed"]
    assert "you are off, instead of the LD shift" in next(notices_for(news[1], Naming("w"))).text
    assert "Monday 1 March, LD: 1 RN" in next(notices_for(news[2], Naming("w"))).text
    ward.send("bank.booked", booking="k", date=on(0), shift="LD", role="RN", count=1)
    assert [one["bank"] for one in ward.new("cover.needed")] == [[]]
    assert not ward.new("roster.proposed")
    ward.send("absence.cancelled", absence="s")
    assert (ward.best()["shifts"]["a"][0], ward.best()["moved"]) == ("LD", [])
    ward.accept()
    assert ward.new("cover.needed")[0]["surplus"][0]["booking"] == "k"


def test_notice_holds_a_shift_and_a_wish_moves_nobody():
    ward = small("ab", hours=23, cover=[LINE | {"weekdays": ["monday", "tuesday"]}])
    settle_on(ward, a="LD LD - - - - -", b="- - - LD LD - -")
    assert not ward.send("wishes.changed", nurse="a", wishes=[{"date": on(1), "shift": "any", "strength": 4}])
    ward.now = datetime(2027, 3, 1, 22, tzinfo=UTC)
    ward.send("sickness.reported", absence="s", nurse="a", first_day=on(1), last_day=on(1))
    assert [(one["moved"], len(one["bank"])) for one in ward.proposal()["options"]] == [([], 1)]
    ward.send("shift.pinned", nurse="b", date=on(1), shift="LD", extra=True)
    assert (ward.best()["bank"], ward.best()["hours"]["b"]["overtime"], ward.best()["hours"]["b"]["balance"]) == (
        [],
        11.5,
        0,
    )


def test_pins_and_the_past_that_break_a_rule_are_named():
    ward = small()
    ward.send("week.worked", week=on(-7), shifts={"a": [None] * 4 + ["N"] * 3})
    assert ward.request()["shifts"]["a"][0] in (None, "N")
    pin_rows(ward, a="E")
    assert ward.best()["breaches"] == [{"rule": "min_rest_hours", "nurse": "a", "date": on(0), "count": 12}]
    balance = ward.best()["hours"]["a"]["balance"]
    assert ward.accept() is None
    ward.send("leave.booked", absence="l", nurse="a", first_day=on(0), last_day=on(6))
    assert (ward.best()["breaches"], ward.best()["hours"]["a"]["balance"]) == ([], balance)
    assert "cannot hold" in ward.best()["notes"][0]


def test_hours_follow_contracts_by_date_and_the_clock():
    ward = small(weeks=4, hours=35, rules={"hours_tolerance": 200})
    ward.send(
        "nurse.updated", nurse="a", roles=["RN"], contract={"hours": 14}, valid_from=on(14), opening_balance_hours=5
    )
    pin_rows(ward, a="- " * 26 + "N -")
    assert ward.best()["hours"]["a"] == {"rostered": 10.5, "due": 98, "balance": -82.5, "overtime": 0}


def test_wishes_for_and_standing_wishes_and_supernumeraries():
    ward = small("ab", cover=[LINE | {"weekdays": ["friday"]}, {"shifts": ["any-shift"]}], weeks=2)
    ward.send("nurse.updated", nurse="b", roles=["RN"], contract={"hours": 34.5}, supernumerary_until=on(6))
    wishes = [
        {"weekday": "friday", "shift": "any", "strength": 4},
        {"date": on(0), "shift": "N", "strength": 2, "want": True},
    ]
    ward.send("wishes.changed", nurse="a", wishes=wishes)
    best = ward.request()
    assert [best["shifts"]["a"][at] for at in (0, 4, 11)] == ["N", "LD", None]
    assert [wish["date"] for wish in best["explanations"]["a"]["unmet_wishes"]] == [on(4)]


def test_public_holidays_are_shared():
    cover, days = [LINE | {"weekdays": ["friday", "monday"]}], {"holidays": "GB-ENG", "weeks": 8}
    shifts = small("ab", hours=11.5, cover=cover, **days).request()["shifts"]
    assert sorted(sum(bool(row[at]) for at in (25, 28)) for row in shifts.values()) == [1, 1]  # Easter


@pytest.mark.parametrize(
    ("kind", "data", "reason"),
    [
        ("ward.configured", settings_of(cover=[{"shifts": ["X"]}]), "data.cover[0].shifts: X is not one of"),
        ("ward.configured", settings_of(rules={"max_shifts": {"X": 1}}), "data.rules.max_shifts: X is not"),
        (
            "ward.configured",
            settings_of(rules={"min_rest_hours": {"limit": 11}}),
            "data.rules.min_rest_hours.weight: is",
        ),
        ("ward.configured", settings_of(rules={"min_consecutive_off": 3, "max_consecutive_off": 2}), "is above max_"),
        ("ward.configured", settings_of(shifts=LONG_DAYS * 2), "data.shifts[4].code: E is there twice"),
        ("ward.configured", settings_of(holidays="XX"), "data.holidays: is not a known"),
        ("ward.configured", settings_of(weeks=2), "data.period: cannot change"),
        ("nurse.updated", {"nurse": "a", "contract": {"hours": "full"}}, "data.contract.hours: must be"),
        ("shift.pinned", {"nurse": "a", "date": on(1), "shift": "X"}, "data.shift: X is not"),
        ("week.worked", {"week": on(-7), "shifts": {"a": ["X"] * 7}}, "data.shifts.a: X is not"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_wrong_input_names_its_field(kind, data, reason):
    ward = small()
    ward.request()
    ward.accept()
    ward.send(kind, **data)
    answer = "event.waiting" if kind in ("shift.pinned", "week.worked") else "event.rejected"
    assert reason in ward.new(answer)[0]["reason"]


def test_cover_that_nobody_can_give_is_named():
    ward = small(cover=[LINE | {"roles": ["midwife"]}])
    assert ward.request()["notes"][0].startswith("Cover, midwife on LD: nobody has the role midwife")


def test_a_dropped_shift_leaves_the_accepted_roster():
    ward = small()
    settle_on(ward, a="E E E E - - -")
    ward.send("ward.configured", **settings_of(shifts=LONG_DAYS[1:]))
    assert "E" not in ward.best()["shifts"]["a"]
    assert ward.accept() is None


def test_the_order_of_events_does_not_matter():
    rng, results = random.Random(1), []
    events = own_ward(rng, noon(MONDAY - 20 * DAY), "three shifts", 8, {"weeks": 1, "starts_on": on(0)})
    events.append(event("roster.requested", noon(MONDAY - 20 * DAY), week=on(0)))
    for _ in range(2):
        ward = OwnDriver()
        ward.is_judged = False
        ward.feed(*rng.sample(events, len(events)))
        results.append(ward.proposal()["options"])
    assert results[0] == results[1]


def test_a_repair_does_not_wait_for_a_first_plan(monkeypatch):
    monkeypatch.setattr("wardrota._planner.planner.TURN_SECONDS", 3_600)
    ward = small("ab", hours=23, cover=[LINE | {"weekdays": ["monday"]}])
    settle_on(ward, a="LD LD - - - - -", b="- - - LD LD - -")
    calls = (
        ward.event("roster.requested", week=on(7)),
        ward.event("sickness.reported", absence="s", nurse="a", first_day=on(0), last_day=on(0)),
    )
    for one in calls:
        ward._offline._intake.take(json.dumps(one).encode())
    planner = Planner(ward.database, lambda: ward.now)

    def planned():
        with ward.database.reading() as connection:
            return [row[0] for row in connection.exec_driver_sql("SELECT proposal FROM proposals ORDER BY proposal")]

    assert planner.plan_ward("w", "quick")
    assert planned() == ["w/2027-03-01/1", "w/2027-03-01/2"]
    planner.plan_long("w", date(2027, 3, 8))
    assert planned()[-1] == "w/2027-03-08/1"


@pytest.mark.parametrize(
    ("rules", "pins", "breach"),
    [
        ({"max_shifts": {"N": 0}}, "N", ("max_shifts", 1)),
        ({"max_shifts": {"LD": 1}}, "LD - LD", ("max_shifts", 1)),
        ({"max_weekends": 0}, "- - - - - E", ("max_weekends", 1)),
        ({"max_week_hours": 40}, "LD LD - LD LD", ("max_week_hours", 6)),
        ({}, "- " * 21 + "- - - - - -", ("hours_tolerance", 115)),
    ],
)
def test_a_rule_that_pins_break_is_missed_by_as_little_as_can_be(rules, pins, breach):
    ward = small(weeks=4, rules={"preset": "nhs"} | rules, cover=[LINE, LINE | {"shifts": ["N"]}])
    ward.request()
    for _ in ("first plan", "repair"):
        cells = pin_rows(ward, a=pins)
        assert [(one["rule"], one["count"]) for one in ward.best()["breaches"]] == [breach]
        ward.now += DAY
        ward.feed(*(event("shift.pinned", ward.now, nurse="a", date=on(at), shift=None) for _, at, _ in cells))
        assert (ward.request()["breaches"], ward.accept()) == ([], None)
        ward.now += DAY


def test_a_lost_night_stays_credited_when_she_works_that_morning_instead():
    ward = small()
    settle_on(ward, a="N - - LD LD - -")
    ward.send("sickness.reported", absence="s", nurse="a", first_day=on(1), last_day=on(1))
    pin_rows(ward, a="E")
    proposed = ward.best()["hours"]
    assert (proposed["a"]["balance"], ward.accept()) == (7.5, None)
    assert ward.request()["hours"] == proposed
