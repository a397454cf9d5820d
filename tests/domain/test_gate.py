"""Every way to a published roster is judged alike, and everyone whom it concerns is told."""

from datetime import timedelta

import pytest

from tests.support.own_checker import DAY
from tests.support.own_wards import LONG_DAYS, MONDAY, noon, on, pin_rows, settings_of, settle_on, shift, small
from tests.support.wards import SUNDAY, day
from wardrota._audit.replay import replay
from wardrota._notifier.wording import Naming, notices_for
from wardrota_contracts import ShiftsChangedV2

NEXT = MONDAY + 7 * DAY
TUESDAY_EARLY = [{"shifts": ["E"], "min": 1, "weekdays": ["tuesday"]}]


def refusal(ward):
    return next((one["reason"] for one in ward.new("event.rejected")), None)


def edit(ward, *cells, **more):
    fields = "nurse", "date", "shift", "was"
    told = [dict(zip(fields, (nurse, on(at), *rest), strict=False)) for nurse, at, *rest in cells]
    ward.send("roster.edited", cells=told, **more)
    return refusal(ward)


def sick(ward, nurse, at):
    ward.send("sickness.reported", absence="s", nurse=nurse, first_day=on(at), last_day=on(at))


def published(ward):
    return [(one["nurse"], one["date"], one["after"]) for its in ward.new("roster.published") for one in its["changes"]]


def two_weeks(first, second, hours=7.5, **more):
    ward = small("ab", hours=hours, **more)
    cells = pin_rows(ward, **first)
    assert ward.accept() is None
    cells += pin_rows(ward, 7, **second)
    assert ward.accept(week=NEXT) is None
    for nurse, at, _ in cells:
        ward.send("shift.pinned", nurse=nurse, date=on(at), shift=None)
    return ward


def test_a_claim_brings_back_no_shift_of_a_colleague_and_the_next_repair_does():
    cover = [{"shifts": ["N"], "min": 1, "weekdays": ["tuesday"]}, {"shifts": ["E"], "min": 1, "weekdays": ["sunday"]}]
    ward = small("ab", hours=6, cover=cover)
    settle_on(ward, a="- N - - - - -", b="- - - - - - -")
    ward.send("shift.opened", opening="o", date=on(6), shift="E")
    sick(ward, "a", 1)
    assert ward.accept(len(ward.proposal()["options"])) is None
    ward.send("absence.cancelled", absence="s")
    ward.send("shift.claimed", opening="o", nurse="b")
    assert published(ward) == [("b", on(6), "E")]
    assert all(replay(ward.database, one["proposal"]).holds for one in ward.new("roster.proposed"))
    assert (ward.accept(), published(ward)) == (None, [("a", on(1), "N")])


def test_an_edit_leaves_a_colleagues_waiting_pin_to_its_repair():
    ward = small("ab", hours=7.5)
    settle_on(ward, a="E - - - - - -", b="- E - - - - -")
    ward.send("shift.pinned", nurse="b", date=on(1), shift="L")
    assert (edit(ward, ("a", 0, "L")), published(ward)) == (None, [("a", on(0), "L")])
    assert (ward.accept(), published(ward)) == (None, [("b", on(1), "L")])


_UNDOINGS = {
    "absence": ("absence.cancelled", {"absence": "s"}),
    "gap": ("bank.booked", {"booking": "k", "date": on(1), "shift": "E", "count": 1}),
}


@pytest.mark.parametrize("cause", _UNDOINGS)
def test_a_repair_whose_cause_has_gone_is_refused(cause):
    ward = small("ab", hours=4, cover=TUESDAY_EARLY)
    settle_on(ward, a="- E - - - - -", b="- - - - - - -")
    sick(ward, "a", 1)
    repair = ward.proposal()["proposal"]
    ward.send(_UNDOINGS[cause][0], **_UNDOINGS[cause][1])
    assert ward.accept(proposal=repair).endswith("what it repairs is no longer so")
    assert ward.best()["moved"] == []


def test_a_repair_for_a_rule_that_is_withdrawn_is_refused():
    ward = small("a", hours=7.5)
    settle_on(ward, a="- E - - - - -")
    ward.send("nurse.updated", nurse="a", contract={"hours": 7.5}, rules={"max_shifts": {"E": 0}})
    repair = ward.proposal()["proposal"]
    ward.send("nurse.updated", nurse="a", contract={"hours": 7.5})
    assert ward.accept(proposal=repair).endswith("what it repairs is no longer so")


def test_a_thesis_ward_has_the_same_gate(ward):
    ward.configure(by_day=[0])
    ward.nurse("a", days=2, nights=0)
    ward.nurse("b", days=2, nights=0)
    ward.settle_on(a="EE-----", b="---EE--")
    ward.sick("a", 1, 1)
    repair = ward.proposal()["proposal"]
    ward.send("absence.cancelled", absence="s")
    assert ward.accept(proposal=repair).startswith("data.option: cannot be accepted")
    ward.send("roster.edited", cells=[{"nurse": "a", "date": day(0), "shift": "late", "was": "night"}])
    assert refusal(ward).startswith("data.cells[0].was: somebody has changed")
    ward.configure(shift_times={"early": {"start": "06:00", "end": "14:00"}})
    told = {one["nurse"]: one["retimed"] for one in ward.new("shifts.changed")}
    assert told == {"a": [str(SUNDAY), day(1)], "b": [day(3), day(4)]}


def test_an_edit_of_a_cell_that_somebody_has_changed_since_is_refused():
    ward = small("a", hours=7.5)
    settle_on(ward, a="E - - - - - -")
    assert edit(ward, ("a", 0, "L", "E")) is None
    assert edit(ward, ("a", 0, "off", "E")) == (
        "data.cells[0].was: somebody has changed the cell of nurse a on Mon 1 Mar since, and it is now L"
    )
    assert (edit(ward, ("a", 0, "E", "L")), edit(ward, ("a", 3, "E", "off"))) == (None, None)


def test_a_swap_that_would_put_a_later_period_out_of_tolerance_is_refused():
    ward = two_weeks({"a": "- - - - - - -", "b": "- E - - - - -"}, {"a": "E E E - - - -", "b": "- - - - - - E"})
    ward.send("swap.requested", swap="x", nurse="a", colleague="b", dates=[on(1)])
    assert ward.new("swap.refused")[0]["rules"] == ["hours_tolerance"]
    assert "in a later period" in edit(ward, ("a", 3, "E"))


@pytest.mark.parametrize("week", [MONDAY, NEXT])
def test_a_swap_across_two_periods_is_accepted_as_one(week):
    """Either half alone would break a tolerance."""
    rows = {"a": "E E - - - - -", "b": "- - E - - - -"}, {"a": "- - E - - - -", "b": "E E - - - - -"}
    ward = two_weeks(*rows, hours=11.25, rules={"hours_tolerance": 4})
    ward.send("swap.requested", swap="half", nurse="a", colleague="b", dates=[on(0)])
    assert ward.new("swap.refused")
    ward.send("swap.requested", swap="x", nurse="a", colleague="b", dates=[on(0), on(7)])
    proposals = ward.new("roster.proposed")
    assert [(one["first_day"], one["swap"]) for one in proposals] == [(on(0), "x"), (on(7), "x")]
    assert ward.accept(week=week) is None
    assert published(ward) == [("a", on(0), None), ("b", on(0), "E"), ("a", on(7), "E"), ("b", on(7), None)]
    assert [one for one in ward.new("roster.proposed") if not one["changes_nothing"]] == []
    assert all(replay(ward.database, one["proposal"]).holds for one in proposals)


def test_an_edit_across_two_periods_is_judged_whole():
    ward = two_weeks({"a": "- - - - - - E", "b": "E - - - - - -"}, {"a": "E - - - - - -", "b": "E - - - - - -"})
    assert "rest" in edit(ward, ("a", 6, "N"))
    assert "rest" in edit(ward, ("b", 6, "N"), ("b", 7, "L"))
    assert published(ward) == []
    assert edit(ward, ("a", 6, "N"), ("a", 7, "off"), ("a", 10, "E")) is None
    assert len(ward.new("roster.published")) == 2


def with_shift(code, changed):
    return [changed if one["code"] == code else one for one in LONG_DAYS]


@pytest.mark.parametrize("auto_accept", ["never", "replans"])
def test_a_new_breach_gets_a_proposal_once_even_if_no_cell_can_change(auto_accept):
    ward = small("a", hours=15)
    pin_rows(ward, a="- L E - - - -")
    assert ward.accept() is None
    late = settings_of(shifts=with_shift("L", shift("L", "12:00", "23:00")), policy={"auto_accept": auto_accept})
    ward.send("ward.configured", **late)
    (proposal,) = ward.new("roster.proposed")
    assert (proposal["changes_nothing"], proposal["auto_accepted"]) == (False, False)
    assert [one["rule"] for one in proposal["options"][0]["breaches"]] == ["min_rest_hours"]
    assert ward.accept() is None
    ward.send("wishes.changed", nurse="a", wishes=[{"date": on(5), "shift": "E", "strength": 1}])
    assert ward.news == []


def test_new_times_reach_those_who_have_the_shift_and_a_begun_one_keeps_its_hours():
    ward = small("ab", hours=15)
    settle_on(ward, a="- E - E - - -", b="- L - L - - -")
    ward.now = noon(MONDAY + DAY) + timedelta(hours=9)
    ward.send("ward.configured", **settings_of(shifts=with_shift("E", shift("E", "06:00", "18:30"))))
    (told,) = ward.new("shifts.changed")
    assert (told["nurse"], told["retimed"], told["before"]) == ("a", [on(3)], told["after"])
    assert [one["start"][11:16] for one in told["shifts"]] == ["07:00", "06:00"]
    (notice,) = notices_for(ShiftsChangedV2.model_validate(told), Naming("Elm"))
    assert "Thursday 4 March: your E shift is now from 06:00 to 18:30." in notice.text
    assert ward.request()["hours"]["a"]["rostered"] == 7.5 + 12


def night_ward():
    settings = settings_of(
        cover=[{"shifts": ["N"], "min": 1, "weekdays": ["monday"]}], policy={"auto_accept": "replans"}
    )
    ward = small("", **{name: settings[name] for name in ("cover", "policy")})
    ward.send("nurse.updated", nurse="a", contract={"hours": 7.5}, rules={"max_shifts": {"N": 0}})
    ward.send("nurse.updated", nurse="b", contract={"hours": 11.5})
    settle_on(ward, a="- - - E - - -", b="N - - - - - -")
    settings["cover"] = [settings["cover"][0] | {"shifts": ["ND"]}]
    return ward, settings


def test_nothing_is_accepted_automatically_while_a_hard_rule_names_a_dropped_code():
    ward, settings = night_ward()
    ward.send("ward.configured", **settings | {"shifts": with_shift("N", shift("ND", "19:00", "07:30", 60))})
    sick(ward, "b", 0)
    assert (ward.new("roster.published"), "Nothing is accepted automatically" in str(ward.best()["notes"])) == (
        [],
        True,
    )


def test_a_renamed_code_moves_nobody_and_her_rules_follow_it():
    ward, settings = night_ward()
    night = shift("ND", "19:00", "07:30", 60)
    ward.send("ward.configured", **settings | {"shifts": with_shift("N", night | {"renamed_from": "N"})})
    (roster,), (told,) = ward.new("roster.published"), ward.new("shifts.changed")
    assert (roster["shifts"]["b"][0], roster["changes"], ward.new("roster.proposed")) == ("ND", [], [])
    assert (told["nurse"], told["renamed"], told["retimed"]) == ("b", {"N": "ND"}, [])
    ward.send("ward.configured", **settings | {"shifts": with_shift("N", night)})  # it need be said only once
    sick(ward, "b", 0)
    assert (ward.new("roster.published")[0]["shifts"]["a"][0], ward.best()["bank"][0]["shift"]) == (None, "ND")
    ward.send("absence.cancelled", absence="s")
    assert published(ward) == [("b", on(0), "ND")]
    ward.send("ward.configured", **settings | {"shifts": [*LONG_DAYS, night]})
    assert refusal(ward) == "data.shifts[3].code: N was renamed to ND, so it cannot name another shift"
    ward.send("ward.configured", **settings | {"shifts": [*LONG_DAYS, night | {"renamed_from": "N"}]})
    assert refusal(ward) == "data.shifts[4].renamed_from: N is still the code of a shift"


def rename(ward, settings, code, old):
    night = shift(code, "19:00", "07:30", 60) | {"renamed_from": old}
    cover = [settings["cover"][0] | {"shifts": [code]}]
    ward.send("ward.configured", **settings | {"shifts": with_shift("N", night), "cover": cover})
    return [one["shifts"]["b"][0] for one in ward.new("roster.published")]


def test_a_code_can_be_renamed_back_and_forth():
    ward, settings = night_ward()
    for code, old in [("ND", "N"), ("N", "ND")] * 3:
        assert (rename(ward, settings, code, old), ward.new("roster.proposed")) == ([code], [])


def test_a_mistyped_former_code_publishes_nothing_and_can_be_corrected():
    ward, settings = night_ward()
    ward.send("nurse.updated", nurse="a", roles=["RN"], contract={"hours": 11.5})
    assert rename(ward, settings, "ND", "NN") == []
    assert any("renamed from NN, which the ward never had" in note for note in ward.best()["notes"])
    assert set(rename(ward, settings, "ND", "N")) == {"ND"}


def test_an_open_shift_follows_its_code():
    ward, settings = night_ward()
    ward.send("nurse.updated", nurse="z", contract={"hours": 0.5})
    ward.send("shift.pinned", nurse="z", date=on(0), shift="off")
    sick(ward, "b", 0)
    ward.send("shift.opened", opening="o", date=on(0), shift="N")
    ward.send("shift.pinned", nurse="z", date=on(0), shift=None)
    rename(ward, settings, "ND", "N")
    assert ward.new("shift.taken") == []
    ward.send("shift.claimed", opening="o", nurse="z")
    assert [(one["shift"], one["taken_by"]) for one in ward.new("shift.taken")] == [("ND", "z")]
