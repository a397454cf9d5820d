"""Asking those whom a repair moves, what they have yet to see, handovers, and what lapses."""

from datetime import timedelta

import pytest

from tests.support.dates import DAY
from tests.support.own_wards import LINE, MONDAY, noon, on, settle_on, small
from wardrota._audit.story import summary
from wardrota._audit.trail import read
from wardrota._round.overdue import catch_up
from wardrota._store.agenda import version_of
from wardrota._store.wards import WardStore
from wardrota_domain import AskedFact, swap_partners, takers_of, wish_outcomes

RULES = {"preset": "none", "hours_tolerance": 200, "min_rest_hours": 11}


@pytest.fixture
def ward():
    """One long day is needed from Monday to Thursday, and each nurse has one."""
    cover = [LINE | {"weekdays": ["monday", "tuesday", "wednesday", "thursday"]}]
    ward = small("abcd", 11.5, cover=cover, rules=RULES)
    settle_on(ward, a="LD - - - - - -", b="- LD - - - - -", c="- - LD - - - -", d="- - - LD - - -")
    return ward


def look(ward, at):
    with ward.database.reading() as connection:
        store = WardStore(connection, "w")
        setup = store.settings()
        period = setup.calendar.holding(MONDAY)
        return at(store, store.load(setup, period), period)


def states(ward):
    return look(ward, lambda store, *_: {one.nurse: one.state for one in store.consents(MONDAY)})


def unseen(ward):
    moves = look(ward, lambda _, facts, period: facts.record(period).unseen_moves(period))
    return {nurse: [(str(one.date), one.before, one.after) for one in hers] for nurse, hers in moves.items()}


def refusal(ward):
    return next((one["reason"] for one in ward.new("event.rejected")), None)


def ask(ward, option=1):
    """Returns what an answer names, for each nurse who is asked."""
    ward.send("repair.asked", proposal=ward.proposal()["proposal"], option=option)
    return [{name: one[name] for name in ("proposal", "option", "nurse")} for one in ward.new("moves.asked")]


def wait_until(ward, moment):
    ward.now = moment
    ward.feed()
    catch_up(ward.database, "w", moment)
    ward.feed()


def call_in_sick(ward, nurse="a", at=0):
    ward.send("sickness.reported", absence=f"s{nurse}{at}", nurse=nurse, first_day=on(at), last_day=on(at))


def edit(ward, nurse, at, shift):
    ward.send("roster.edited", cells=[{"nurse": nurse, "date": on(at), "shift": shift}])
    assert refusal(ward) is None


def test_all_yes_accepts_the_repair_and_leaves_nobody_to_ring(ward):
    call_in_sick(ward)
    (asked,) = ask(ward)
    assert ward.new("moves.asked")[0]["moves"] == [{"date": on(0), "before": None, "after": "LD"}]
    assert ask(ward) == []
    ward.send("moves.answered", agrees=True, **asked)
    assert ward.new("roster.published")[0]["shifts"][asked["nurse"]][0] == "LD"
    assert (states(ward), unseen(ward)) == ({asked["nurse"]: "accepted"}, {})
    assert ward.send("moves.answered", agrees=True, **asked) == []
    assert f"{asked['nurse']} is asked about 1 date(s) of option 1" in map(summary, read(ward.database))


def test_a_no_brings_another_repair_and_that_move_never_returns(ward):
    call_in_sick(ward)
    (asked,) = ask(ward)
    ward.send("moves.answered", agrees=False, **asked)
    assert ward.best()["bank"] == []
    ward.send("proposal.accepted", proposal=asked["proposal"], option=1)
    assert "has said no" in refusal(ward)
    for more in (None, "a"):
        if more:
            call_in_sick(ward, more, 4)
            ward.request()
        for option in ward.proposal()["options"]:
            assert option["shifts"][asked["nurse"]][0] is None
            assert asked["nurse"] not in [one["nurse"] for gap in option["bank"] for one in gap["candidates"]]
    edit(ward, asked["nurse"], 0, "LD")


def test_an_answer_counts_for_the_same_option_of_a_later_proposal(ward):
    call_in_sick(ward)
    (asked,) = ask(ward)
    ward.send("wishes.changed", nurse="a", wishes=[{"date": on(6), "shift": "any", "strength": 1}])
    assert ward.proposal()["proposal"] != asked["proposal"]
    ward.send("moves.answered", agrees=True, **asked)
    assert states(ward) == {asked["nurse"]: "accepted"}


def test_she_is_told_when_the_repair_is_no_longer_needed(ward):
    call_in_sick(ward)
    (asked,) = ask(ward)
    ward.send("absence.cancelled", absence="sa0")
    assert [(one["nurse"], one["outcome"]) for one in ward.new("moves.closed")] == [(asked["nurse"], "dropped")]
    ward.send("moves.answered", agrees=True, **asked)
    assert refusal(ward) == "data.option: it no longer waits for an answer"


def test_only_those_who_were_asked_can_answer(ward):
    call_in_sick(ward)
    (asked,) = ask(ward)
    ward.send("moves.answered", agrees=True, **asked | {"nurse": "a"})
    assert refusal(ward) == "data.nurse: was not asked about this option"
    assert ask(ward, len(ward.proposal()["options"])) == []
    assert refusal(ward) == "data.option: moves nobody, so there is nobody to ask"


def test_a_question_a_swap_and_a_handover_lapse_when_their_shift_begins(ward):
    call_in_sick(ward, "b", 1)
    (asked,) = ask(ward)
    ward.send("swap.offered", swap="x", nurse="a", colleague="d", dates=[on(0), on(3)])
    ward.send("handover.offered", swap="h", nurse="a", date=on(0))
    wait_until(ward, noon(MONDAY) - timedelta(hours=6))
    assert ward.news == []
    wait_until(ward, noon(MONDAY + DAY))
    assert {one["swap"]: one["rules"] for one in ward.new("swap.refused")} == {"x": ["lapsed"], "h": ["lapsed"]}
    assert [(one["nurse"], one["outcome"]) for one in ward.new("moves.closed")] == [(asked["nurse"], "lapsed")]
    assert ward.best()["moved"] == []
    version = look(ward, lambda store, *_: version_of(store.connection, "w"))
    wait_until(ward, ward.now + timedelta(minutes=1))
    assert look(ward, lambda store, *_: version_of(store.connection, "w")) == version


def test_the_sweep_loads_a_ward_once_while_its_repair_waits(ward, monkeypatch):
    call_in_sick(ward, "b", 1)
    loads, load = [], WardStore.load
    monkeypatch.setattr(WardStore, "load", lambda *arguments: loads.append(1) or load(*arguments))
    for minutes in range(3):
        catch_up(ward.database, "w", noon(MONDAY) + timedelta(minutes=minutes))
    assert len(loads) == 1


def test_a_change_stays_unseen_until_she_confirms_the_latest(ward):
    assert unseen(ward) == {}
    edit(ward, "a", 5, "E")
    first = ward.new("roster.published")[0]["publication"]
    edit(ward, "a", 5, "L")
    edit(ward, "b", 6, "E")
    edit(ward, "b", 6, "off")
    assert unseen(ward) == {"a": [(on(5), None, "L")]}
    ward.send("changes.confirmed", nurse="a", date=on(0), publication=first)
    assert refusal(ward) == "data.publication: the shifts have changed again since"
    ward.send("changes.confirmed", nurse="a", date=on(0), publication=first + 1)
    assert unseen(ward) == {}


def test_the_first_who_takes_a_shift_that_is_given_away_gets_it(ward):
    edit(ward, "b", 0, "E")
    assert look(ward, lambda _, facts, period: takers_of(facts, period, ward.now, "a", MONDAY)) == ["c", "d"]
    ward.send("handover.offered", swap="h", nurse="a", date=on(0))
    assert [one["colleague"] for one in ward.new("request.waiting")] == ["c", "d"]
    ward.send("handover.taken", swap="h", nurse="b")
    assert refusal(ward) == "data.nurse: may not take that shift, as things are now"
    ward.send("handover.taken", swap="h", nurse="c")
    (proposal,) = ward.new("roster.proposed")
    ward.send("handover.taken", swap="h", nurse="d")
    assert refusal(ward) == "data.swap: the shift is no longer on offer"
    ward.send("proposal.accepted", proposal=proposal["proposal"], option=1)
    shifts = ward.new("roster.published")[0]["shifts"]
    assert (shifts["a"][0], shifts["c"][0]) == (None, "LD")
    assert look(ward, lambda store, *_: store.fact(AskedFact, "h").value.state) == "accepted"


def test_a_handover_goes_to_the_others_if_its_taker_steps_back_and_ends_with_its_shift(ward):
    ward.send("handover.offered", swap="h", nurse="a", date=on(0))
    ward.send("handover.taken", swap="h", nurse="c")
    ward.send("request.closed", request="h", outcome="declined")
    assert [one["colleague"] for one in ward.new("request.waiting")] == ["b", "d"]
    assert look(ward, lambda store, *_: store.record(MONDAY).waiting) == []
    call_in_sick(ward)
    assert [one["swap"] for one in ward.new("swap.refused")] == ["h"]


def test_whoever_said_yes_before_the_last_has_yet_to_see_the_change(ward):
    ward.send("shift.pinned", nurse="c", date=on(5), shift="E")
    call_in_sick(ward)
    ward.send("shift.pinned", nurse="d", date=on(6), shift="E")
    *earlier, last = ask(ward)
    for asked in (*earlier, last):
        ward.send("moves.answered", agrees=True, **asked)
    assert earlier
    assert sorted(unseen(ward)) == [one["nurse"] for one in earlier]


def test_only_colleagues_with_whom_a_swap_would_work_are_offered(ward):
    ward.send("leave.booked", absence="l", nurse="c", first_day=on(0), last_day=on(0))
    ward.send("shift.pinned", nurse="d", date=on(0), shift="off")
    assert look(ward, lambda _, facts, period: swap_partners(facts, [period], ward.now, "a", [MONDAY])) == ["b"]


@pytest.mark.parametrize("outcome", ["granted", "declined"])
def test_the_answer_to_a_request_for_leave_has_its_id_and_no_more(ward, outcome):
    leave = {"absence": "l", "nurse": "a", "first_day": on(5), "last_day": on(6)}
    ward.send("leave.requested", **leave)
    answer = ("leave.booked", leave) if outcome == "granted" else ("request.closed", {"request": "l"})
    ward.send(answer[0], **answer[1])
    assert ward.new("request.answered") == [{"ward": "w", "request": "l", "outcome": outcome}]
    ward.send(answer[0], **answer[1])
    assert ward.new("request.answered") == []


def wish(ward, nurse, at, shift="any"):
    ward.send("wishes.changed", nurse=nurse, wishes=[{"date": on(at), "shift": shift, "strength": 4}])


def test_each_unmet_wish_has_its_reason():
    ward = small("a", 23, cover=[LINE | {"weekdays": ["monday", "tuesday"]}], rules=RULES)
    wish(ward, "a", 0)
    wish(ward, "a", 5)
    assert ward.accept() is None
    wish(ward, "a", 1)
    outcomes = look(ward, lambda _, facts, period: wish_outcomes(facts, period, noon(MONDAY + 3 * DAY), "a"))
    assert [(one.is_met, one.why) for one in outcomes] == [
        (False, "The ward would have been short then."),
        (False, "The wish came after the roster was made."),
        (True, ""),
    ]


def test_a_round_reminds_once_and_plans_when_the_wishes_have_closed():
    ward = small("abc", 11.5, cover=[LINE], rules=RULES, round={"wishes_close": 6, "roster_due": 3})
    wish(ward, "a", 0)
    ward.send("wishes.completed", nurse="b", date=on(3))
    ward.send("leave.booked", absence="l", nurse="c", first_day=on(2), last_day=on(2))
    for days_before, reminded in ((10, []), (9, [["c"]]), (6, [])):
        wait_until(ward, noon(MONDAY - days_before * DAY))
        assert [one["nurses"] for one in ward.new("wishes.due") if one["first_day"] == on(0)] == reminded
    with pytest.raises(IndexError):
        ward.proposal()
    wait_until(ward, noon(MONDAY - 5 * DAY))
    assert ward.best()["shifts"]["a"][0] is None
