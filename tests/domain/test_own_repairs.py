"""Repairs that a manager would make, on a ward with its own shifts, and giving them back."""

import random

from tests.support.own_checker import DAY
from tests.support.own_wards import MONDAY, OwnDriver, noon, on, own_ward, periods_of, settle_on, small
from wardrota._audit.replay import replay

PLAIN = {"preset": "none", "min_rest_hours": 11, "min_consecutive_off": {"limit": 2, "weight": 0}}


def line(code, *weekdays):
    return {"shifts": [code], "min": 1, "weekdays": list(weekdays)}


def sick(ward, nurse, first, last, absence="s"):
    ward.send("sickness.reported", absence=absence, nurse=nurse, first_day=on(first), last_day=on(last))
    return ward.proposal()["options"]


def row(option, nurse):
    return " ".join(cell or "-" for cell in option["shifts"][nurse])


def test_option_1_opens_no_gap_and_a_later_one_says_that_it_moves_one_from_a_night():
    ward = small("ab", hours=11.5, cover=[line("N", "tuesday"), line("LD", "friday")], rules={"hours_tolerance": 0})
    settle_on(ward, a="- N - - - - -", b="- - - - LD - -")
    first, moving = sick(ward, "a", 1, 1)
    assert (first["moved"], first["opened"], first["bank"][0]["shift"]) == ([], [], "N")
    assert (row(moving, "b"), moving["opened"][0]["date"]) == ("- N - - - - -", on(4))
    assert moving["summary"] == "Gaps where they hurt least, but a gap moves to Fri 5 Mar (LD) and 2 changes."


def test_no_gap_is_opened_even_where_that_would_save_a_bank_shift():
    cover = [line("E", "monday", "tuesday"), line("LD", "friday")]
    ward = small("ab", hours=13, cover=cover, rules=PLAIN | {"hours_tolerance": 2})
    settle_on(ward, a="E E - - - - -", b="- - - - LD - -")
    first, moving = sick(ward, "a", 0, 1)
    assert (first["moved"], len(first["bank"])) == ([], 2)
    assert (row(moving, "b"), len(moving["bank"]), moving["best_at"]) == ("E E - - - - -", 1, ["bank"])


def test_a_repair_adds_heavy_strain_only_where_the_ward_allows_it():
    days = "monday", "tuesday", "wednesday", "thursday", "friday"
    for allows, moved in ((False, []), (True, ["b"])):
        ward = small("", cover=[line("LD", *days)], rules={"allow_heavy_strain": allows})
        ward.send("nurse.updated", nurse="a", contract={"hours": 11.5}, rules={"hours_tolerance": 0})
        ward.send("nurse.updated", nurse="b", contract={"hours": 46})
        settle_on(ward, a="- - - - LD - -", b="LD LD LD LD - - -")
        options = sick(ward, "a", 4, 4)
        assert (options[0]["moved"], options[-1]["moved"]) == (moved, [])
        assert allows or not any(one["level"] == "heavy" for option in options for one in option["strains"])


def test_of_equal_repairs_the_one_with_more_notice_is_first():
    """Either must give up her own shift, and for one of them that is tomorrow."""
    cover = [line("E", "friday"), {"shifts": ["L"], "max": 2}]
    for soon, late in ("bc", "cb"):
        ward = small("abc", hours=7.5, cover=cover, rules=PLAIN | {"hours_tolerance": 0})
        settle_on(ward, **{"a": "- - - - E - -", soon: "- L - - - - -", late: "- - - L - - -"})
        ward.now = noon(MONDAY)
        assert sick(ward, "a", 4, 4)[0]["moved"] == [late]


def test_of_equal_repairs_the_one_that_moves_somebody_else_than_last_time_is_first():
    rules = PLAIN | {"hours_tolerance": {"limit": 40, "weight": 0}}
    ward = small("", cover=[line("E", "monday", "thursday")], rules=rules)
    for nurse, hours in (("a", 15), ("b", 7.5), ("c", 7.5)):
        ward.send("nurse.updated", nurse=nurse, contract={"hours": hours}, opening_balance_hours=-8 * (nurse == "b"))
    settle_on(ward, a="E - - E - - -", b="- - - - - - -", c="- - - - - - -")
    assert sick(ward, "a", 0, 0)[0]["moved"] == ["b"]
    assert ward.accept() is None
    ward.send("nurse.updated", nurse="b", contract={"hours": 7.5}, opening_balance_hours=-10)
    assert sick(ward, "a", 3, 3, "again")[0]["moved"] == ["c"]


def repaired():
    """Bea takes Ann's Tuesday and Friday, for which she gives up her own shifts. Wednesday goes to the bank."""
    cover = [line("E", "tuesday", "wednesday", "friday"), {"shifts": ["L"], "max": 1}]
    ward = small("", cover=cover, rules=PLAIN | {"hours_tolerance": 0})
    ward.send("nurse.updated", nurse="a", contract={"hours": 22.5})
    ward.send("nurse.updated", nurse="b", contract={"hours": 15})
    settle_on(ward, a="- E E - E - -", b="- - - - - L L")
    ward.send("leave.booked", absence="l", nurse="b", kind="unavailable", first_day=on(2), last_day=on(2))
    assert row(sick(ward, "a", 1, 4)[0], "b") == "- E - - E - -"
    assert ward.accept() is None
    ward.send("bank.booked", booking="k", date=on(2), shift="E", count=1)
    return ward


def test_a_cancelled_absence_offers_the_roster_from_before_and_lists_the_bank_shifts_to_cancel():
    ward = repaired()
    ward.send("absence.cancelled", absence="s")
    first, restoring = ward.proposal()["options"]
    assert (row(first, "a"), first["moved"], first["bank"]) == ("- E E - E - -", [], [])
    assert (row(restoring, "a"), row(restoring, "b")) == ("- E E - E - -", "- - - - - L L")
    assert restoring["summary"].startswith("As it was before the repair, but 4 changes")
    assert [one["booking"] for one in restoring["surplus"]] == ["k"]
    assert replay(ward.database, ward.proposal()["proposal"]).holds
    assert ward.accept(2) is None
    assert [one["booking"] for one in ward.new("cover.needed")[0]["surplus"]] == ["k"]


def test_an_early_return_gives_back_only_what_is_still_ahead():
    ward = repaired()
    ward.now = noon(MONDAY + 2 * DAY)
    restoring = sick(ward, "a", 1, 2)[-1]
    assert (row(restoring, "a"), restoring["bank"]) == ("- - - - E - -", [])
    assert row(restoring, "b") in ("- E - - - L -", "- E - - - - L")


def test_she_who_is_back_fills_a_gap_that_had_gone_to_the_bank():
    ward = small("a", hours=23, cover=[line("LD", "tuesday", "wednesday")], rules=PLAIN | {"hours_tolerance": 24})
    ward.send("leave.booked", absence="l", nurse="a", kind="unavailable", first_day=on(0), last_day=on(6))
    assert (len(ward.request()["bank"]), ward.accept()) == (2, None)
    ward.send("absence.cancelled", absence="l")
    assert (row(ward.best(), "a"), ward.best()["bank"]) == ("- LD LD - - - -", [])


def test_on_a_tight_ward_no_first_option_leaves_a_line_shorter_and_a_cancellation_restores_every_cell():
    ward, rng, (days,) = OwnDriver(), random.Random(3), periods_of(1, 2)
    ward.feed(*own_ward(rng, ward.now, "three shifts", 12, {"weeks": 2, "starts_on": on(0)}, demand=1.45))
    accepted, moved = ward.request()["shifts"], 0
    assert ward.accept() is None
    for _ in range(4):
        ward.now, ward.is_judged = max(ward.now, noon(MONDAY - DAY)), False
        ward.feed(call := ward.call_in_sick(rng, days, longest=9))
        alone = {nurse: [ward.checker.standing_cells(nurse)[day] for day in days] for nurse in accepted}
        options = ward.proposal()["options"]
        assert not ward.checker.short(days, options[0]["shifts"]) - ward.checker.short(days, alone)
        assert [] in [option["moved"] for option in options]
        assert ward.accept() is None
        moved += len(options[0]["moved"])
        ward.send("absence.cancelled", absence=call["data"]["absence"])
        ward.checker.absences.clear()
        assert ward.accept(1 + [one["shifts"] for one in ward.proposal()["options"]].index(accepted)) is None
    assert moved


def test_a_night_comes_back_although_the_repair_gave_her_that_dates_early():
    ward = small("ab", hours=10, cover=[line("N", "tuesday"), line("E", "tuesday")], rules=PLAIN)
    settle_on(ward, a="- N - - - - -", b="- E - - - - -")
    assert row(sick(ward, "a", 2, 2)[0], "a") == "- E - - - - -"
    assert ward.accept() is None
    ward.send("absence.cancelled", absence="s")
    restoring = ward.proposal()["options"][-1]
    assert (row(restoring, "a"), row(restoring, "b")) == ("- N - - - - -", "- E - - - - -")
    assert "restoring" in restoring["best_at"]
