"""Groups, counts, sequences, patterns, averages, closed dates and the rules between nurses, through the handlers."""

import random
from itertools import groupby, permutations

import pytest

from tests.support.dates import DAY
from tests.support.own_wards import (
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
    shift,
    small,
    with_new_rules,
)
from tests.support.wards import event
from wardrota._audit.replay import replay

WEEKDAYS = ["monday", "tuesday", "wednesday", "thursday", "friday"]
NIGHT = {"shifts": ["N"], "min": 1}
ONE_OPTION = {"options": 1, "horizon_weeks": 0}


def give(ward, nurse, hours=34.5, roles=("RN",), **more):
    return ward.send("nurse.updated", nurse=nurse, roles=list(roles), contract={"hours": hours}, **more)


def edit(ward, nurse, at, code, **more):
    """The reason, if it is rejected."""
    ward.send("roster.edited", cells=[{"nurse": nurse, "date": on(at), "shift": code, **more}])
    return next((one["reason"] for one in ward.new("event.rejected")), None)


def test_no_option_breaks_a_new_rule_over_a_period_end():
    ward, rng = OwnDriver(), random.Random(5)
    events = with_new_rules(own_ward(rng, ward.now, "long days", 12, {"weeks": 3, "starts_on": on(0)}), MONDAY)
    events[0]["data"]["policy"]["options"] = 2
    events[0]["data"]["cover"][2] |= {"max": 2, "max_is_hard": True}
    events[2]["data"]["rules"] = {"with": {"nurses": ["rn3", "rn4"], "share": 0.6}}
    ward.feed(*events)
    ward.live(rng, periods_of(2, 3), sick_calls=2)
    assert ward.faults == []
    assert "gives the same options" in replay(ward.database, ward.proposal(on(21))["proposal"]).findings[-1]


def test_nobody_works_on_a_closed_date_or_a_shift_that_no_line_names():
    ward = small("abc", hours=30, cover=[{"shifts": ["E"], "min": 2, "weekdays": WEEKDAYS}])
    give(ward, "d", hours=20, supernumerary_until=on(30), rules={"max_shifts": {"E": 0}})
    pin_rows(ward, 6, c="L")
    assert ward.accept() is None
    ward.now += DAY
    ward.send("shift.pinned", nurse="c", date=on(6), shift=None)
    ward.send("demand.changed", date=on(2), cover=[])
    shifts = ward.best()["shifts"]
    assert [row[2] for row in map(shifts.get, "abc")] == [None] * 3
    assert [row[5:] for row in map(shifts.get, "abc")] == [[None, None], [None, None], [None, "L"]]
    assert ({cell for key in "ab" for cell in shifts[key]}, any(shifts["d"])) == ({"E", None}, True)


def test_one_limit_holds_for_all_nights_and_a_group_serves_cover_and_wishes():
    shifts = [shift("N1", "22:00", "07:00"), shift("N2", "21:00", "07:00")]
    rules = {"preset": "none", "max_consecutive": {"nights": 3}}
    ward = small(
        hours=54,
        shifts=shifts,
        groups={"the dark": ["N1", "N2"]},
        rules=rules,
        cover=[NIGHT | {"shifts": ["the dark"]}],
    )
    row = ward.request()["shifts"]["a"]
    assert [len(list(run)) for _, run in groupby(row, bool)] == [3, 1, 3]
    ward.send("wishes.changed", nurse="a", wishes=[{"date": on(0), "shift": "nights", "strength": 1}])
    assert ward.best()["explanations"]["a"]["unmet_wishes"][0]["shift"] == "nights"


@pytest.mark.parametrize(("weight", "nights"), [({}, 3), ({"weight": 1}, 14)])
def test_a_gap_between_nights(weight, nights):
    rules = {
        "preset": "none",
        "hours_tolerance": 500,
        "counts": [{"shifts": ["nights"], "in_any_days": 6, "max": 1} | weight],
    }
    assert small(weeks=2, rules=rules, cover=[NIGHT]).request()["shifts"]["a"].count("N") == nights


def test_a_shift_barred_on_a_weekday_goes_to_the_bank():
    ward = small(hours=30, cover=[{"shifts": ["E"]}, {"shifts": ["L"], "min": 1, "weekdays": ["wednesday"]}])
    give(ward, "a", 30, rules={"counts": [{"shifts": ["L"], "weekdays": ["wednesday"], "max": 0}]})
    assert [(one["date"], one["shift"], one["candidates"]) for one in ward.request()["bank"]] == [(on(2), "L", [])]


def test_fortnights_mondays_and_equal_shares():
    shifts = [shift("F", "08:00", "16:30"), shift("T", "07:00", "19:30")]
    cover = [
        {"shifts": ["F"], "min": 2, "weekdays": WEEKDAYS},
        {"shifts": ["T"], "min": 1, "max": 1, "weekdays": WEEKDAYS},
    ]
    counts = [{"of": "hours", "per_weeks": 2, "min": 72, "max": 72}, {"weekdays": ["monday"], "min": 3}]
    rules = {"counts": counts, "share_evenly": ["T"]}
    ward = small("abcd", 36, weeks=4, shifts=shifts, cover=cover, rules=rules, policy=ONE_OPTION)
    best = ward.request()
    for row in best["shifts"].values():
        assert [8 * half.count("F") + 12 * half.count("T") for half in (row[:14], row[14:])] == [72, 72]
        assert (sum(map(bool, row[::7])) >= 3, row.count("T") in (4, 6)) == (True, True)
    assert best["bank"] == []


def test_absence_lowers_a_minimum_in_proportion():
    ward = small(weeks=4, hours=10, rules={"hours_tolerance": 100, "counts": [{"weekdays": ["monday"], "min": 4}]})
    ward.send("leave.booked", absence="l", nurse="a", first_day=on(7), last_day=on(14))
    assert ([bool(cell) for cell in ward.best()["shifts"]["a"][::7]], ward.best()["breaches"]) == (
        [True, False, False, True],
        [],
    )


def test_sequences_hold_across_a_period_end():
    rules = {"sequences": [{"after": ["LD", "LD"], "comes": "day-off"}]}
    ward = small(hours=23, cover=[LINE | {"weekdays": ["saturday", "sunday", "monday"]}], rules=rules)
    settle_on(ward, a="- - - - - LD LD")
    assert [one["date"] for one in ward.request(on(7))["bank"]] == [on(7)]
    assert ward.accept(week=on(7)) is None
    assert "something other than a day off after LD, then LD" in edit(ward, "a", 7, "LD", extra=True)


def test_a_pattern_is_worked_absence_wins_and_its_nights_are_not_shared():
    ward = small("abc", hours=23, weeks=2, cover=[NIGHT, {"shifts": ["E"]}], policy=ONE_OPTION | {"horizon_weeks": 6})
    give(
        ward,
        "a",
        34.5,
        rules={"hours_tolerance": 24, "pattern": {"starts_on": on(-7), "cells": ["N", "N", "N"] + ["day-off"] * 4}},
    )
    ward.send("leave.booked", absence="l", nurse="a", first_day=on(9), last_day=on(9))
    best = ward.best()
    assert best["shifts"]["a"][:7] == ["N"] * 3 + [None] * 4
    assert (best["shifts"]["a"][7], best["shifts"]["a"][9], best["breaches"]) == ("N", None, [])
    assert "fair_nights" not in best["explanations"]["a"]["costs"]
    assert ward.accept() is None
    assert "not as in her pattern" in edit(ward, "a", 5, "E")


def test_a_permanent_night_nurse_gets_her_hours_and_shares_no_nights():
    ward = small("abcd", hours=30, weeks=2, cover=[NIGHT | {"max": 1}, {"shifts": ["E"], "min": 1}], policy=ONE_OPTION)
    give(ward, "a", prefers="nights", rules={"max_shifts": {"day-shifts": 0}})
    best = ward.request()
    assert (best["hours"]["a"]["balance"], best["explanations"]["a"]["costs"].get("fair_nights")) == (0, None)
    assert sorted(best["shifts"][key].count("N") for key in "bcd") in ([2, 3, 3], [2, 2, 4])


def test_two_are_kept_apart_in_plans_repairs_edits_and_across_a_period_end():
    ward = small("ab", hours=23, cover=[LINE, NIGHT | {"min": 0}], rules={"hours_tolerance": 30})
    settle_on(ward, a="LD LD - - - - N", b="- LD LD LD - - -")
    give(ward, "a", 23, rules={"apart_from": ["b"]})
    best = ward.best()
    assert ([best["shifts"][key][1] for key in "ab"].count("LD"), best["breaches"]) == (1, [])
    assert ward.accept() is None
    assert "kept apart" in edit(ward, "b", 0, "N")  # the handover counts
    assert ward.request(on(7))["shifts"]["b"][0] != "LD"
    assert ward.faults == []


@pytest.mark.parametrize(("rule", "is_apart"), [("b", True), ({"limit": "b", "weight": 5}, False)])
def test_a_soft_rule_between_nurses_gives_way_to_cover(rule, is_apart):
    ward = small("ab", hours=11.5, cover=[LINE | {"min": 2, "weekdays": ["monday"]}])
    give(ward, "a", 11.5, rules={"apart_from": [rule]})
    best = ward.request()
    assert (bool(best["bank"]), best["explanations"]["a"]["costs"].get("apart_from")) == (
        is_apart,
        None if is_apart else 5,
    )
    assert [one["candidates"] for one in best["bank"]] == [[]] * is_apart


def test_she_follows_her_mentor_when_the_mentor_falls_sick():
    ward = small("ab", hours=34.5, cover=[{"shifts": ["LD"]}])
    give(ward, "a", 23, rules={"with": {"nurses": ["b"], "share": 1}, "hours_tolerance": 1})
    settle_on(ward, a="LD LD - - - - -", b="LD LD - - LD - -")
    assert "shifts with the colleagues" in edit(ward, "b", 1, "off")
    ward.send("sickness.reported", absence="s", nurse="b", first_day=on(1), last_day=on(1))
    assert ward.best()["shifts"]["a"] == ["LD", None, None, None, "LD", None, None]


def test_a_hard_share_stops_an_edit():
    ward = small("ab", hours=34.5, weeks=2, rules={"share_evenly": ["LD"], "hours_tolerance": 100})
    settle_on(ward, a="LD LD - - LD LD - - - - - - - -", b="E E E - - - - E E E - - - -")
    assert "more than 2 over her share of the LD shifts" in edit(ward, "a", 9, "LD")
    assert edit(ward, "b", 11, "LD") is None


@pytest.mark.parametrize("is_hard", [False, True])
def test_a_maximum_is_named_and_can_be_hard(is_hard):
    novices = {"name": "One novice a night", "shifts": ["N"], "roles": ["novice"], "max": 1, "max_is_hard": is_hard}
    ward = small("", cover=[NIGHT | {"min": 2}, novices], policy=ONE_OPTION)
    for key in "abc":
        give(ward, key, 40, ["novice"])
    best = ward.request()
    assert {one["cover"] for one in best["excesses"]} == (set() if is_hard else {"One novice a night"})
    assert {one["rule"] for one in best["breaches"]} == ({"hours_tolerance"} if is_hard else set())
    assert ward.accept() is None
    if is_hard:
        assert "too few shifts: the maximum of “One novice a night”" in " ".join(best["notes"])
        assert [one["candidates"] for one in best["bank"]] == [[]] * 7
        assert ward.request()["changes"] == []
        idle = next(key for key, row in best["shifts"].items() if not row[3])
        assert "too many on duty (One novice a night)" in edit(ward, idle, 3, "N", extra=True)


def test_a_shift_for_certain_roles():
    ward = small(
        "a", shifts=[LONG_DAYS[2] | {"roles": ["senior"]}, LONG_DAYS[0]], cover=[{"shifts": ["LD", "E"], "min": 1}]
    )
    give(ward, "b", roles=["senior"], rules={"max_shifts": {"E": 0}})
    shifts = ward.request()["shifts"]
    assert ("LD" in shifts["a"], "LD" in shifts["b"], ward.accept()) == (False, True, None)
    assert "only for other roles" in edit(ward, "a", shifts["a"].index("E"), "LD")


@pytest.mark.parametrize(("own", "hours"), [({}, 184), ({"max_average_hours": {"weight": 0}}, 207)])
def test_claims_stop_at_the_average_unless_she_opts_out(own, hours):
    ward = small(weeks=4, hours=34.5, cover=[LINE], policy=ONE_OPTION | {"horizon_weeks": 6})
    give(ward, "a", rules=own)
    settle_on(ward, a="LD LD LD - - - - " * 4)
    for at in (3, 10, 17, 24, 4, 11):
        ward.send("shift.opened", opening=f"o{at}", date=on(at), shift="LD")
        ward.send("shift.claimed", opening=f"o{at}", nurse="a")
    published = [one["data"] for one in ward.out if "published" in one["type"]][-1]
    assert 11.5 * published["shifts"]["a"].count("LD") == hours


def test_the_average_remembers_weeks_that_are_no_longer_read():
    rules = {"preset": "none", "hours_tolerance": 1_000, "max_average_hours": {"limit": 20, "weeks": 20}}
    ward = small(weeks=4, hours=20, rules=rules, policy=ONE_OPTION)
    for number in range(4):
        ward.now = noon(MONDAY + DAY * (28 * number - 3))
        pin_rows(ward, 28 * number, a=("LD " * 6 + "- ") * 4 if number == 0 else "- " * 28)
        ward.request(on(28 * number))
        assert ward.accept(week=on(28 * number)) is None
    ward.now += 28 * DAY
    ward.send("ward.configured", **settings_of(weeks=4, rules=rules, policy=ONE_OPTION, cover=[LINE]))
    assert ward.request(on(112))["shifts"]["a"].count("LD") == 10  # 20 weeks of 20 hours, less 275


def test_the_earlier_rules_stand_before_rules_from_in_any_order_of_events():
    at, settings = noon(MONDAY - 20 * DAY), {"weeks": 2, "cover": [LINE], "policy": ONE_OPTION}
    base = {"preset": "none", "hours_tolerance": 500}
    told = [
        event("ward.configured", at - 2 * DAY, **settings_of(rules=base | {"max_consecutive_days": 6}, **settings)),
        event("ward.configured", at - DAY, **settings_of(rules=base, rules_from=on(9), **settings)),
        event(
            "ward.configured", at, **settings_of(rules=base | {"max_consecutive_days": 1}, rules_from=on(7), **settings)
        ),
    ]
    for order in permutations(told):
        ward = OwnDriver()
        ward.is_judged = False
        ward.feed(*order)
        give(ward, "a")
        row = ward.request()["shifts"]["a"]
        assert "".join("x" if cell else "-" for cell in row) == "xxxxxx-x-x-x-x"


@pytest.mark.parametrize(
    ("rules", "reason"),
    [
        (
            {"counts": [{"shifts": ["evenings"], "max": 1}]},
            "rules.counts[0].shifts: evenings is not one of the ward's groups",
        ),
        ({"counts": [{"min": 3, "max": 2}]}, "rules.counts[0].min: is above max"),
        ({"counts": [{"max": 1.5}]}, "rules.counts[0].max: must be a whole number of shifts"),
        ({"counts": [{"max": 1, "in_any_days": 57}]}, "rules.counts[0].in_any_days: must be less than or equal to 56"),
        ({"counts": [{"max": 1}] * 31}, "rules.counts: must have at most 30"),
        ({"sequences": [{"after": ["N"]}]}, "rules.sequences[0].comes: is required"),
        ({"max_consecutive": {"day-off": 2}}, "rules.max_consecutive: day-off is not one of the ward's groups"),
        ({"apart_from": ["b"], "with": {"nurses": ["b"]}}, "rules.with.nurses: names only colleagues from whom"),
        ({"apart_from": ["a"]}, "rules.apart_from: must name other nurses"),
        ({"pattern": {"starts_on": on(0), "cells": ["*"] * 183}}, "rules.pattern.cells: must have at most 182"),
        (
            {"pattern": {"starts_on": on(0), "cells": ["E", "day-off", "*", "N"]}},
            "rules.pattern.cells: would break the rule “At least 11 hours' rest between two shifts”, on Fri 5 Mar",
        ),
        (
            {"pattern": {"starts_on": on(0), "cells": ["any-shift"]}, "weekly_rest_hours": 0},
            "would break the rule “At most 6 days running”",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_rule_is_named_with_its_field(rules, reason):
    ward = small()
    give(ward, "a", rules=rules)
    depends_on_settings = "the ward's" in reason or "would break" in reason
    assert reason in ward.new("event.waiting" if depends_on_settings else "event.rejected")[0]["reason"]


def test_an_unknown_colleague_is_named_and_counts_once_she_is_known():
    ward = small(cover=[LINE])
    give(ward, "a", rules={"apart_from": ["zed"]})
    assert ward.new("event.waiting")[0]["reason"].startswith("data.rules.apart_from: nurse zed is not known yet")
    assert "is not known" in ward.request()["notes"][0]
    give(ward, "zed")
    assert not any(map(all, zip(*ward.best()["shifts"].values(), strict=True)))


def test_one_nurses_conflict_does_not_cost_the_ward_its_plan():
    ward = small("b", cover=[LINE])
    give(ward, "a", 60, name="Ann", rules={"max_week_hours": 40})
    best = ward.request()
    assert (best["bank"], [(one["nurse"], one["rule"]) for one in best["breaches"]]) == ([], [("a", "hours_tolerance")])
    assert best["notes"] == [
        "No roster of Ann keeps all of these: “Each period ends with her balance within 12 hours of her contract”; "
        "“At most 40 hours in a week”. This one misses “Each period ends with her balance within 12 hours of her "
        "contract”. To end that, loosen that rule for her, or correct her contract."
    ]


def test_rules_too_intricate_for_one_graph_are_still_kept(monkeypatch):
    monkeypatch.setattr("wardrota_ga._periods.machines.MOST_NODES_IN_A_DAY", 60)
    monkeypatch.setattr("wardrota_ga._periods.kept_graphs._TOO_LARGE", {})
    rules = {"counts": [{"of": "hours", "per_weeks": 2, "min": 60, "max": 70}]}
    ward = small(weeks=4, rules=rules, policy=ONE_OPTION)
    row = ward.request()["shifts"]["a"]
    assert ward.checker.row_faults("a", periods_of(1, 4)[0], row) == []
    assert replay(ward.database, ward.proposal()["proposal"]).holds


def test_presets_and_holidays_warn():
    ward = small(
        shifts=[shift("X", "08:00", "08:00", 0), shift("F", "06:00", "14:00")],
        rules={"preset": "germany"},
        holidays="GB",
    )
    hours, pause, nation = ward.request()["notes"]
    assert ("24 working hours" in hours, "Arbeitszeitgesetz allows ten (§3)" in hours) == (True, True)
    assert ("asks for 45 (§4)" in pause, "GB-ENG" in nation) == (True, True)


def test_holidays_can_be_added_and_removed():
    days = {"holidays": [on(0), on(1)], "holidays_removed": [on(1)], "holidays_added": [on(3)]}
    cover = [LINE | {"weekdays": WEEKDAYS[:4]}]
    shifts = small("ab", hours=23, cover=cover, **days).request()["shifts"]
    assert [bool(row[0]) + bool(row[3]) for row in shifts.values()] == [1, 1]


def test_a_count_over_many_dates_holds_from_a_date_inside_the_period():
    settings = {"weeks": 4, "cover": [NIGHT], "policy": ONE_OPTION}
    ward, rules = small(rules={"hours_tolerance": 500}, **settings), {"hours_tolerance": 500}
    rules["counts"] = [{"shifts": ["nights"], "in_any_days": 14, "max": 3}]
    ward.send("ward.configured", **settings_of(rules=rules, rules_from=on(10), **settings))
    best = ward.request()
    assert (best["breaches"], best["shifts"]["a"][14:].count("N") <= 3) == ([], True)


def test_nobody_works_in_a_period_that_is_closed_throughout():
    ward = small(cover=[LINE], policy=ONE_OPTION)
    ward.feed(*(ward.event("demand.changed", date=on(at), cover=[]) for at in range(7)))
    assert not any(ward.request()["shifts"]["a"])


def test_a_chain_of_mentors_is_kept():
    ward = small("c", cover=[LINE, NIGHT], policy=ONE_OPTION)
    for key, mentor in ("bc", "ab"):
        give(ward, key, rules={"with": {"nurses": [mentor], "share": 1}})
    assert ward.request()["breaches"] == []


def test_a_mentor_who_is_away_gets_a_note_and_one_who_has_left_ends_the_rule():
    ward = small("b", cover=[LINE], policy=ONE_OPTION)
    give(ward, "a", rules={"with": {"nurses": ["b"], "share": 0.5}})
    ward.send("leave.booked", absence="l", nurse="b", first_day=on(0), last_day=on(6))
    assert "keeps “On at least 50% of her shifts she works with a certain colleague”" in ward.request()["notes"][0]
    ward.send("nurse.left", nurse="b", last_day=on(-1))
    assert (ward.request()["breaches"], ward.best()["notes"]) == ([], [])


def test_a_colleagues_absence_breaks_no_share_and_her_edit_may_not():
    ward = small("ab", weeks=2, rules={"share_evenly": ["LD"], "hours_tolerance": 100})
    settle_on(ward, a="LD LD LD - - - - LD LD LD - - - -", b="LD LD LD - - - - LD LD LD - - - -")
    ward.send("roster.edited", cells=[{"nurse": "b", "date": on(at), "shift": "E"} for at in (0, 1, 2, 7, 8, 9)])
    assert "nurse a, Sun 14 Mar: more than 2 over her share" in ward.new("event.rejected")[0]["reason"]
    ward.send("sickness.reported", absence="s", nurse="b", first_day=on(0), last_day=on(11))
    assert (ward.best()["moved"], ward.best()["breaches"]) == ([], [])


def test_a_looser_minimum_for_one_code_overrides_its_groups():
    ward = small(rules={"min_consecutive": {"long-shifts": 3}})
    give(ward, "a", rules={"min_consecutive": {"LD": 1}})
    pin_rows(ward, a="- LD - - E E -")
    assert ward.best()["breaches"] == []


@pytest.mark.parametrize(
    ("name", "rule"),
    [
        ("counts", [{"weekdays": ["sunday"], "max": 0}]),
        ("sequences", [{"never": ["day-off", "day-off", "LD"]}]),
        ("pattern", {"starts_on": on(0), "cells": ["LD", "*", "*", "*", "*", "*", "*"]}),
        ("apart_from", ["c"]),
        ("with", {"nurses": ["d"], "share": 1}),
    ],
)
def test_a_swap_is_refused_by_a_hard_rule_and_not_by_a_soft_one(name, rule):
    if name == "apart_from":
        soft = [{"limit": "c", "weight": 1}]
    else:
        soft = [rule[0] | {"weight": 1}] if isinstance(rule, list) else rule | {"weight": 1}
    for given, refusals in ((rule, [[name]]), (soft, [])):
        ward = small("abcd", hours=23, cover=[{"shifts": ["LD"]}])
        give(ward, "a", 23, rules={name: given})
        settle_on(ward, a="LD LD - - - - -", b="- - - - - LD LD", c="- - - - - LD LD", d="LD LD - - - - -")
        ward.send("swap.requested", swap="s", nurse="a", colleague="b", dates=[on(0), on(6)])
        assert [one["rules"] for one in ward.new("swap.refused")] == refusals
        assert [one["swap"] for one in ward.new("roster.proposed")] == ([] if refusals else ["s"])
