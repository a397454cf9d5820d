import random

import pytest

from benchmarks.repairs import one_repair
from tests.support.checker import shifts_in, sides
from tests.support.wards import SUNDAY, Driver, day, moment

NEXT = SUNDAY.replace(day=17)


@pytest.fixture
def trio():
    """One nurse is needed each day, on the early shift. Monday, Thursday and Friday have some to spare."""
    ward = Driver()
    ward.configure([1])
    for nurse, days in (("a", 4), ("b", 3), ("c", 3)):
        ward.nurse(nurse, days=days)
    ward.settle_on(a="EEEE---", b="----EEE", c="-E--EE-")
    ward.now = moment(1, 22)
    return ward


@pytest.mark.parametrize("seed", range(12))
def test_a_repair_weighs_shortfall_and_changes_as_the_optimum_does(seed):
    repair = one_repair(random.Random(f"test {seed}"))
    assert repair.faults == []
    assert repair.disruption == repair.least_disruption


@pytest.mark.parametrize("seed", range(6))
def test_without_a_move_cost_its_penalties_are_optimal_too(seed):
    repair = one_repair(random.Random(f"plain {seed}"), move_cost=0)
    assert repair.objective == repair.optimum


@pytest.mark.parametrize(("move_cost", "moved"), [(20, ["spare"]), (0, ["only", "spare"])])
def test_a_repair_takes_its_nurse_from_the_shift_that_has_one_spare(ward, move_cost, moved):
    demand = {"early": [0], "late": [0], "night": [0]}
    by_weekday = {"wednesday": demand | {"early": [1]}, "friday": demand | {"early": [1], "late": [1]}}
    ward.configure(demand=demand, demand_by_weekday=by_weekday, policy={"move_cost": move_cost})
    for nurse in ("sick", "only", "spare", "held"):
        ward.nurse(nurse, days=1)
    ward.settle_on(sick="---E---", only="-----E-", spare="-----L-", held="-----L-")
    ward.pin("held", 5, "late")
    ward.send("wishes.changed", nurse="spare", wishes=[{"date": day(3), "shift": "day", "strength": 1}])
    ward.sick("sick", 3, 3)
    assert (ward.best()["moved"], ward.best()["bank"]) == (moved, [])


def test_nobody_is_turned_where_the_same_bank_nurse_is_needed_anyway(ward):
    demand = {"early": [0, 0, 0], "late": [0, 0, 0], "night": [0, 0, 0]}
    ward.configure(demand=demand, demand_by_weekday={"friday": demand | {"early": [1, 1, 1], "late": [1, 1, 1]}})
    for nurse, grade in (("sick", 1), ("senior", 1), ("middle", 2)):
        ward.nurse(nurse, days=1, grade=grade)
    ward.settle_on(sick="-----E-", senior="-----L-", middle="-----L-")
    ward.sick("sick", 5, 5)
    (only,) = ward.proposal()["options"]
    assert (only["moved"], only["bank"]) == (
        [],
        [{"date": day(5), "shift": "early", "grade": 1, "count": 1, "candidates": []}],
    )


def test_bank_staff_booked_for_the_late_shift_do_not_cover_the_early(trio):
    trio.send("bank.booked", booking="b", date=day(3), shift="late", grade=1, count=1)
    trio.sick("a", 3, 3)
    assert (len(trio.best()["moved"]), trio.best()["bank"]) == (1, [])
    assert trio.proposal()["options"][-1]["shortfalls"] == [{"date": day(3), "shift": "day", "grade": 1, "missing": 1}]


def test_options_move_different_nurses_and_the_last_moves_nobody(trio):
    trio.sick("a", 3, 3)
    first, second, last = trio.proposal()["options"]
    assert sorted(first["moved"] + second["moved"]) == ["b", "c"]
    assert (len(first["changes"]), first["bank"], first["valid_until"]) == (3, [], "2027-01-13T07:00:00Z")
    assert last["changes"] == [{"nurse": "a", "date": day(3), "before": "E", "after": "-"}]
    gap = {"date": day(3), "shift": "early", "grade": 1, "count": 1, "candidates": [{"nurse": "b"}, {"nurse": "c"}]}
    assert (last["bank"], last["valid_until"]) == ([gap], None)
    assert first["shifts"]["a"] == "EEE----"


def test_nobody_is_called_in_within_the_notice_time(trio):
    trio.sick("a", 2, 2)
    (only,) = trio.proposal()["options"]
    assert (only["moved"], len(only["bank"])) == ([], 1)
    assert "too near" in only["notes"][0]


def test_an_acceptance_tells_only_those_whose_week_changed(trio):
    trio.sick("a", 3, 3)
    moved = trio.best()["moved"]
    trio.accept(by="sister")
    assert [one["nurse"] for one in trio.new("shifts.changed")] == ["a", *moved]
    assert (trio.new("roster.published")[0]["publication"], trio.new("cover.needed")) == (2, [])
    assert trio.accept() is None
    assert trio.news == []


def test_an_event_that_changes_nothing_publishes_nothing(trio):
    assert trio.send("wishes.changed", nurse="b", wishes=[{"date": day(5), "shift": "early", "strength": 4}]) == []
    assert trio.sick("a", 5, 6) == []


def test_the_managers_choice_of_bank_staff_stands_until_she_asks(trio):
    trio.sick("a", 3, 3)
    trio.accept(3)
    assert len(trio.new("cover.needed")[0]["bank"]) == 1
    assert trio.send("wishes.changed", nurse="b", wishes=[{"date": day(5), "shift": "day", "strength": 1}]) == []
    assert trio.request()["moved"]


def test_a_booking_needs_no_acceptance_and_becomes_surplus_when_she_returns(trio):
    trio.sick("a", 3, 3)
    trio.accept(3)
    trio.send("bank.booked", booking="k", date=day(3), shift="early", grade=1, count=1)
    assert [(one["type"], one["data"]["bank"], one["data"]["publication"]) for one in trio.news] == [
        ("wardrota.cover.needed.v1", [], 3)
    ]
    trio.send("absence.cancelled", absence="s")
    assert trio.best()["shifts"]["a"] == "EEEE---"
    trio.accept()
    assert [one["booking"] for one in trio.new("cover.needed")[0]["surplus"]] == ["k"]


def test_shifts_come_back_only_beyond_the_notice_time(trio):
    trio.sick("a", 2, None)
    trio.accept()
    trio.sick("a", 2, 6, absence="overlapping")
    assert trio.send("absence.cancelled", absence="s") == []
    trio.send("absence.cancelled", absence="overlapping")
    assert trio.best()["shifts"]["a"] == "EE-E---"


def test_a_sickness_reported_after_the_fact_is_not_made_up(trio):
    trio.sick("a", 0, 0)
    assert (trio.best()["shifts"]["a"], trio.best()["bank"]) == ("-EEE---", [])


def test_week_worked_corrects_the_past(trio):
    trio.send("week.worked", week=day(0), shifts={"c": "L------"})
    assert trio.best()["shifts"]["c"] == "L---EE-"


@pytest.mark.parametrize(("hour", "line"), [(20, "N------"), (22, "NN-----")])
def test_the_night_before_is_lost_unless_it_had_begun(ward, hour, line):
    ward.configure()
    ward.nurse("a", nights=3)
    ward.settle_on(a="NNN----")
    ward.now = moment(1, hour)
    ward.sick("a", 2, 2)
    ward.now = moment(2, 12)
    ward.sick("a", 2, 4)
    assert ward.best()["shifts"]["a"] == line


def test_a_volunteer_takes_tonight_as_an_extra_until_her_pin_goes(trio):
    trio.now = moment(2, 18)
    trio.pin("b", 2, "night", extra=True)
    assert trio.best()["shifts"]["b"] == "--N-EEE"
    trio.accept()
    assert trio.request()["changes"] == []
    trio.pin("b", 2, None)
    assert trio.best()["shifts"]["b"] == "----EEE"


def test_a_pin_may_add_a_late_shift_to_a_begun_day_but_not_an_early(trio):
    trio.now = moment(2, 10)
    trio.pin("b", 2, "late", extra=True)
    assert trio.best()["shifts"]["b"] == "--L-EEE"
    trio.accept()
    trio.pin("c", 2, "early")
    assert trio.new("roster.proposed")[0]["options"][0]["notes"] == [
        "The pin of c (early on Tue 12 Jan) cannot hold: it changes a slot that has begun."
    ]


def test_a_day_off_is_not_credited(trio):
    trio.pin("c", 4, "off")
    assert shifts_in(trio.best()["shifts"]["c"]) == 3


def test_joining_leaving_and_a_new_contract(trio):
    trio.nurse("d", days=5, nights=0)
    assert trio.best()["shifts"]["d"].startswith("---")
    assert shifts_in(trio.best()["shifts"]["d"]) == 3
    trio.nurse("c", days=4)
    assert shifts_in(trio.best()["shifts"]["c"]) == 4
    trio.send("nurse.left", nurse="b", last_day=day(4))
    assert trio.best()["shifts"]["b"] == "----E--"
    trio.send("nurse.joined", nurse="b", first_day=day(6))
    assert trio.best()["shifts"]["b"] == "----E-E"
    trio.send("nurse.left", nurse="b", last_day=day(-30))
    assert "b" not in trio.best()["shifts"]
    trio.accept()
    assert [one["after"] for one in trio.new("shifts.changed") if one["nurse"] == "b"] == ["-------"]


def test_an_absence_credited_before_acceptance_gives_shifts_back_when_it_shrinks(ward):
    ward.configure()
    ward.nurse("a", nights=0)
    ward.sick("a", 0, None)
    ward.accept()
    ward.now = moment(2)
    ward.sick("a", 0, 3)
    assert sides(ward.best()["shifts"]["a"]) in ("----DD-", "-----DD")


def test_a_contract_that_closes_her_side_moves_her_to_the_other(ward):
    ward.configure()
    ward.nurse("a")
    ward.settle_on(a="EEEEE--")
    ward.nurse("a", days=0)
    assert ward.best()["shifts"]["a"].count("N") == shifts_in(ward.best()["shifts"]["a"]) == 4


def test_from_scratch_lifts_the_side_rule_until_the_week_begins(ward):
    ward.configure()
    ward.nurse("a", prefers="nights")
    ward.settle_on(a="EEEEE--")
    assert ward.request()["changes"] == []
    assert ward.request(from_scratch=True)["shifts"]["a"].count("N") == 4
    ward.now = moment(0, 9)
    assert ward.request(from_scratch=True)["changes"] == []


@pytest.mark.parametrize(
    ("meanwhile", "reason"),
    [
        (lambda ward: setattr(ward, "now", moment(3, 7)), "expired"),
        (lambda ward: ward.sick(ward.best()["moved"][0], 3, 3, absence="other"), "absent"),
        (lambda ward: ward.accept(2), "since been replaced"),
    ],
)
def test_a_stale_acceptance_is_refused_and_followed_by_a_fresh_plan(trio, meanwhile, reason):
    trio.sick("a", 3, 3)
    stale = trio.proposal()["proposal"]
    meanwhile(trio)
    assert reason in trio.accept(proposal=stale)
    assert len(trio.new("roster.proposed")) == 1
    assert trio.accept() is None


def test_notice_binds_the_planner_and_not_the_manager(trio):
    trio.sick("a", 3, 3)
    trio.now = moment(3, 6)
    assert trio.accept() is None


@pytest.mark.parametrize(("policy", "accepted"), [("never", [0, 0, 0]), ("replans", [0, 0, 1]), ("always", [0, 1, 1])])
def test_auto_accept(ward, policy, accepted):
    ward.configure(policy={"auto_accept": policy})
    ward.nurse("a")
    counts = []
    for step in (lambda: ward.pin("a", 1, "early"), ward.request, lambda: (ward.accept(), ward.sick("a", 1, 1))):
        step()
        counts.append(len(ward.new("roster.published")))
    assert counts == accepted


def test_an_absence_across_two_weeks_replans_both_in_order(trio):
    trio.settle_on(week=NEXT, a="EEEE---", b="E---EE-", c="-E---EE")
    trio.sick("b", 6, 7)
    assert [one["week"] for one in trio.new("roster.proposed")] == [str(SUNDAY), str(NEXT)]


def test_rest_and_seven_days_reach_into_an_accepted_next_week(ward):
    ward.configure([0], [1])
    ward.nurse("a", days=6)
    ward.settle_on(week=NEXT, a="EEEEEE-")
    ward.pin("a", 6, "night")
    assert ward.best()["shifts"]["a"][6] == "-"
    ward.pin("a", 6, "early")
    assert sides(ward.best()["shifts"]["a"]) == "DDDDD-D"


def test_a_change_reaches_later_weeks_and_comes_to_rest(ward):
    ward.configure()
    ward.nurse("a")
    ward.send("shift.pinned", nurse="a", date=day(7), shift="early")
    assert ward.best(NEXT)["shifts"]["a"][0] == "E"
    ward.pin("a", 6, "night")
    assert [one["week"] for one in ward.new("roster.proposed")] == [str(SUNDAY), str(NEXT)]
    assert ward.best(NEXT)["shifts"]["a"][0] not in "EL"
    assert ward.feed() == []


def test_a_cut_that_came_too_late_is_not_added_back(trio):
    trio.now = moment(3, 16)
    trio.nurse("a", days=2)
    trio.request()
    trio.accept()
    trio.nurse("a", days=4)
    assert trio.request()["shifts"]["a"] == "EEEE---"


def test_shifts_come_back_only_up_to_a_smaller_contract(ward):
    ward.configure()
    ward.nurse("a")
    ward.settle_on(a="EEEEE--")
    for step in (lambda: ward.sick("a", 0, 3), lambda: ward.nurse("a", days=2)):
        step()
        ward.accept()
    ward.send("absence.cancelled", absence="s")
    assert shifts_in(ward.best()["shifts"]["a"]) == 2


def test_an_extra_that_was_worked_unaccepted_counts_once(trio):
    trio.pin("b", 2, "early", extra=True)
    trio.now = moment(2, 16)
    trio.send("week.worked", week=day(0), shifts={"b": "--E----"})
    assert trio.best()["shifts"]["b"] == "--E-EEE"


def test_an_extra_on_a_working_date_gives_its_added_shift_back(trio):
    trio.pin("a", 2, "early", extra=True)
    assert shifts_in(trio.best()["shifts"]["a"]) == 5
    trio.accept()
    trio.pin("a", 2, None)
    assert (trio.best()["shifts"]["a"][:3], shifts_in(trio.best()["shifts"]["a"])) == ("EEE", 4)


def test_a_pin_in_a_sick_week_does_not_change_her_side(ward):
    ward.configure()
    ward.nurse("a", nights=3)
    ward.settle_on(a="NNN----")
    for step in (lambda: ward.sick("a", 0, 2), lambda: ward.pin("a", 5, "early", extra=True)):
        step()
        ward.accept()
    ward.send("absence.cancelled", absence="s")
    assert ward.best()["shifts"]["a"] == "NNN--E-"


def test_a_pin_for_a_nurse_who_has_left_is_answered(trio):
    trio.send("nurse.left", nurse="a", last_day=day(6))
    trio.pin("a", 8, "late")
    assert any("pin of a" in note for note in trio.best(NEXT)["notes"])


def test_a_new_nurse_takes_the_very_shift_that_was_left_to_the_bank(ward):
    ward.configure()
    ward.send("demand.changed", date=day(3), demand={"day": [2], "night": [0]})
    ward.nurse("a", days=1, nights=0)
    ward.settle_on(a="---E---")
    ward.send("wishes.changed", nurse="b", wishes=[{"date": day(3), "shift": "late", "strength": 4}])
    ward.nurse("b", days=1, nights=0)
    assert (ward.best()["shifts"]["b"], ward.best()["bank"]) == ("---L---", [])


def test_a_cancelled_booking_that_no_option_called_for_is_repaired(trio):
    booking = {"booking": "k", "date": day(3), "shift": "early", "grade": 1}
    trio.send("bank.booked", count=1, **booking)
    trio.sick("a", 3, 3)
    trio.accept()
    trio.send("bank.booked", count=0, **booking)
    assert trio.new("roster.proposed")[0]["options"][0]["moved"]


def test_a_refused_acceptance_stays_refused_when_it_comes_again(trio):
    early = trio.event("proposal.accepted", proposal="w/2027-01-10/2", option=1)
    trio.feed(early)
    trio.sick("a", 3, 3)
    assert trio.proposal()["proposal"] == "w/2027-01-10/2"
    assert trio.feed(early) == []
