"""Candidates, open shifts, swaps, edits and declining, on both kinds of ward."""

import json
import random
from functools import cache

import jsonschema
import pytest

from tests.support.checker import Checker
from tests.support.own_checker import DAY, dates_from
from tests.support.own_wards import LINE, MONDAY, OwnDriver, noon, on, own_ward, settle_on, small
from tests.support.running import ROOT
from tests.support.wards import SUNDAY, Driver, day, moment, random_ward
from wardrota._audit.replay import replay
from wardrota._notifier.naming import naming_of
from wardrota._notifier.wording import notices_for
from wardrota_contracts import parse_roster_event, routing_key

WEEK = dates_from(MONDAY, MONDAY + 6 * DAY)


class Thesis:
    """Ann and Bo share the week's early shifts; Cy has one late."""

    date, shift, other, need = staticmethod(day), "early", "night", {"grade": 1}

    def __init__(self):
        self.ward = ward = Driver()
        ward.configure([1])
        for nurse, name, days in (("a", "Ann", 4), ("b", "Bo", 3), ("c", "Cy", 1)):
            ward.nurse(nurse, days=days, name=name)
        ward.settle_on(a="EEEE---", b="----EEE", c="------L")


class Own:
    date, shift, other, need = staticmethod(on), "LD", "N", {"role": "RN"}

    def __init__(self):
        self.ward = ward = small("", cover=[LINE])
        for nurse, name, hours in (("a", "Ann", 46), ("b", "Bo", 34.5), ("c", "Cy", 7.5)):
            ward.send("nurse.updated", nurse=nurse, name=name, roles=["RN"], contract={"hours": hours})
        settle_on(ward, a="LD LD LD LD - - -", b="- - - - LD LD LD", c="- - - - - - L")


@pytest.fixture(params=[Thesis, Own])
def it(request):
    yield (made := request.param())
    for data in (parse_roster_event(json.dumps(one).encode()).data for one in made.ward.out):
        address = described("asyncapi.json")["channels"][f"{data.event_name}.v{data.version}"]["address"]
        assert address.format(**dict(data)) == routing_key(data)
    for one in made.ward.sent + made.ward.out:
        jsonschema.Draft202012Validator(described(f"schemas/{one['type'].removeprefix('wardrota.')}.json")).validate(
            one
        )


@cache
def described(name):
    return json.loads((ROOT / "contracts" / name).read_text())


def worked(roster, nurse):
    return [at for at, cell in enumerate(roster["shifts"][nurse]) if cell not in (None, "-")]


def swap(it, *dates, name="s", colleague="b"):
    it.ward.send("swap.requested", swap=name, nurse="a", colleague=colleague, dates=list(map(it.date, dates)))
    return next(iter(it.ward.new("swap.refused") + it.ward.new("roster.proposed")))


def fall_sick(it, at=1, nurse="a"):
    it.ward.send("sickness.reported", absence=f"{nurse}{at}", nurse=nurse, first_day=it.date(at), last_day=it.date(at))


def rejection(ward):
    return ward.new("event.rejected")[0]["reason"]


def notices(ward):
    with ward.database.reading() as connection:
        naming = naming_of(connection, "w")
        told = (parse_roster_event(json.dumps(one).encode()).data for one in ward.news)
        return {one.audience: one.text for data in told for one in notices_for(data, naming) if one.text}


def test_a_swap_is_proposed_exactly_and_then_holds(it):
    proposal = swap(it, 0, 6)
    (option,) = proposal["options"]
    assert (proposal["swap"], worked(option, "a"), worked(option, "b")) == ("s", [1, 2, 3, 6], [0, 4, 5])
    assert len(option["changes"]) == 4
    assert "Bo, " in notices(it.ward)["manager"]
    assert it.ward.accept() is None
    assert replay(it.ward.database, proposal["proposal"]).holds
    again = it.ward.request(from_scratch=True)
    assert (6 in worked(again, "a"), 0 in worked(again, "b")) == (True, True)
    assert swap(it, 0, 6, name="back")["swap"] == "back"
    it.ward.send("swap.requested", swap="s", nurse="a", colleague="b", dates=[it.date(0), it.date(6)])
    assert rejection(it.ward) == "data.swap: it was accepted already"


def test_a_swap_is_refused_with_its_rules(it):
    assert swap(it, 0, 1)["rules"] in (["contract"], ["hours_tolerance"])
    assert "has no accepted roster" in swap(it, 0, 7, name="far")["reason"]
    assert "at most two weeks" in swap(it, 0, 7, 14, name="further")["reason"]
    it.ward.send(
        "nurse.updated",
        nurse="x",
        **({"grade": 1, "contract": {"days": 0, "nights": 0}} if it.shift == "early" else {"contract": {"hours": 0}}),
    )
    assert ("cover" in swap(it, 0, name="role", colleague="x")["rules"]) == (it.shift == "LD")
    it.ward.send("shift.pinned", nurse="a", date=it.date(0), shift=it.shift)
    assert swap(it, 0, 6, name="pinned")["rules"] == ["pin"]
    fall_sick(it, 1, "b")
    refused = swap(it, 1, 6, name="away")
    assert (refused["rules"], "Bo" in refused["reason"], "sick" in json.dumps(refused)) == (["absence"], True, False)


def test_swaps_wait_beside_a_repair_and_follow_the_roster(it):
    fall_sick(it, 2)
    repair, first = it.ward.proposal(), swap(it, 0, 6)
    assert it.ward.accept(len(repair["options"]), proposal=repair["proposal"]) is None
    (renewed,) = it.ward.new("roster.proposed")
    assert (renewed["swap"], renewed["revision"]) == ("s", first["revision"] + 1)
    assert "cannot be accepted" in it.ward.accept(proposal=first["proposal"])
    fall_sick(it, 0, "b")
    assert it.ward.new("swap.refused")[0]["rules"] == ["absence"]


def test_the_first_legal_claim_gets_an_open_shift_and_the_others_are_told(it):
    it.ward.send(
        "wishes.changed", nurse="c", wishes=[{"date": it.date(1), "shift": "any", "want": True, "strength": 1}]
    )
    fall_sick(it)
    assert [one["nurse"] for one in it.ward.proposal()["options"][-1]["bank"][0]["candidates"]] == ["c", "b"]
    it.ward.send("shift.opened", opening="o", date=it.date(1), shift=it.shift, **it.need)
    assert notices(it.ward).keys() == {"nurse:b", "nurse:c"}
    it.ward.send("shift.claimed", opening="o", nurse="a")
    assert "(absence)" in rejection(it.ward)
    it.ward.send("shift.claimed", opening="o", nurse="b")
    assert (worked(it.ward.new("roster.published")[0], "b"), len(it.ward.new("roster.proposed"))) == ([1, 4, 5, 6], 1)
    assert ("no longer open" in notices(it.ward)["nurse:c"], "Bo has taken" in notices(it.ward)["manager"]) == (
        True,
        True,
    )
    it.ward.send("shift.claimed", opening="o", nurse="c")
    assert rejection(it.ward) == "data.opening: it is no longer open"
    assert it.ward.request()["changes"] == []
    assert (it.ward.proposal()["changes_nothing"], notices(it.ward)) == (True, {})


def test_a_claim_leaves_another_gap_to_its_repair(it):
    fall_sick(it)
    it.ward.send("shift.opened", opening="o", date=it.date(1), shift=it.shift, **it.need)
    fall_sick(it, 3)
    it.ward.send("shift.claimed", opening="o", nurse="c")
    assert not it.ward.proposal()["auto_accepted"]
    assert [one["date"] for one in it.ward.proposal()["options"][-1]["bank"]] == [it.date(3)]


def test_a_gap_that_the_bank_has_filled_cannot_be_claimed(it):
    it.ward.send("shift.opened", opening="o", date=it.date(1), shift=it.shift)
    assert "no gap" in rejection(it.ward)
    fall_sick(it)
    it.ward.send("shift.opened", opening="o", date=it.date(1), shift=it.shift, **it.need)
    it.ward.send("bank.booked", booking="k", date=it.date(1), shift=it.shift, count=1, **it.need)
    assert "no longer open" in notices(it.ward)["nurse:c"]
    it.ward.send("shift.claimed", opening="o", nurse="c")
    assert "no longer open" in rejection(it.ward)


def test_an_edit_is_published_unless_it_breaks_a_rule(it):
    def edit(*cells):
        it.ward.send(
            "roster.edited", cells=[{"nurse": "a", "date": it.date(at), "shift": shift} for at, shift in cells]
        )

    edit((0, it.other))
    assert ("rest" in rejection(it.ward), "Ann" in rejection(it.ward)) == (True, False)
    edit((0, "off"), (5, it.shift))
    assert worked(it.ward.new("roster.published")[0], "a") == [1, 2, 3, 5]
    assert [one["date"] for one in it.ward.new("cover.needed")[0]["bank"]] == [it.date(0)]
    assert len(it.ward.new("roster.proposed")) == 1


def test_a_declined_proposal_stays_declined(it):
    fall_sick(it)
    it.ward.send("proposal.declined", proposal=it.ward.proposal()["proposal"], by="Sister")
    assert (it.ward.new("roster.declined")[0]["by"], it.ward.new("roster.proposed")) == ("Sister", [])
    assert it.ward.accept() == "data.proposal: it was declined"
    assert it.ward.send("wishes.changed", nurse="c", wishes=[{"date": it.date(6), "shift": "any", "strength": 1}]) == []


def test_a_swap_never_becomes_another(it):
    it.ward.send("swap.offered", swap="s", nurse="a", colleague="c", dates=[it.date(0), it.date(6)])
    it.ward.send("roster.edited", cells=[{"nurse": "c", "date": it.date(6), "shift": it.shift}])
    assert "have changed since" in swap(it, 0, 6, colleague="c")["reason"]


def test_a_newcomer_holds_up_no_swap_and_a_swaps_day_off_no_claim(it):
    terms = {"grade": 1, "contract": {"days": 2, "nights": 0}} if it.shift == "early" else {"contract": {"hours": 23}}
    it.ward.send("nurse.updated", nurse="new", **terms)
    assert it.ward.accept(proposal=swap(it, 0, 6)["proposal"]) is None
    assert len(worked(it.ward.best(), "new")) > 1
    fall_sick(it, 0, "b")
    it.ward.send("shift.opened", opening="o", date=it.date(0), shift=it.shift, **it.need)
    assert "a" in [one["nurse"] for one in it.ward.new("shift.offered")[0]["candidates"]]


def test_a_ward_that_starts_in_mid_period_books_no_shift_that_has_begun():
    ward = small("", cover=[LINE])
    ward.now = noon(MONDAY + DAY)
    assert ward.request()["bank"][0]["date"] == on(2)


def changed(row, at, cell):
    return [*row[:at], cell, *row[at + 1 :]]


@pytest.mark.parametrize("seed", range(3))
def test_a_thesis_wards_candidates_are_all_whom_the_checker_allows(seed):
    ward = Driver()
    ward.feed(*random_ward(random.Random(seed), moment(-10), size=12, spare=-8))
    option, checker = ward.request(), Checker(ward.sent, [])
    assert any(gap["candidates"] for gap in option["bank"])
    for gap in option["bank"]:
        at, letter = [day(at) for at in range(7)].index(gap["date"]), gap["shift"][0].upper()
        lines = {
            nurse: "".join(changed(line, at, letter)) for nurse, line in option["shifts"].items() if line[at] == "-"
        }
        allowed = {
            nurse
            for nurse, line in lines.items()
            if checker.nurses[nurse]["grade"] <= gap["grade"]
            and not ("N" in line and set(line) & {"E", "L"})
            and not checker.hard_faults(nurse, SUNDAY, line, ward.now)
        }
        assert {one["nurse"] for one in gap["candidates"]} == allowed


def test_random_swaps_are_answered_as_the_checker_would():
    rng, ward, outcomes = random.Random(1), OwnDriver(), set()
    ward.feed(*own_ward(rng, ward.now, "three shifts", 8, {"weeks": 1, "starts_on": str(MONDAY)}))
    roster = ward.request()["shifts"]
    ward.accept()
    for number in range(40):
        (one, other), places = rng.sample(sorted(roster), 2), rng.sample(range(7), rng.randint(1, 3))
        rows = {
            taker: [roster[giver if at in places else taker][at] for at in range(7)]
            for taker, giver in ((one, other), (other, one))
        }
        broken = {rule for nurse, row in rows.items() for rule, _ in ward.checker.row_faults(nurse, WEEK, row)}
        is_short = ward.checker.missing(WEEK, roster | rows, ward.now) > ward.checker.missing(WEEK, roster, ward.now)
        ward.send("swap.requested", swap=str(number), nurse=one, colleague=other, dates=list(map(on, places)))
        if refused := ward.new("swap.refused"):
            assert set(refused[0]["rules"]) - {"cover"} == broken
            assert "cover" in refused[0]["rules"] or (not is_short and (broken or roster | rows == roster))
        else:
            assert (broken, is_short, ward.best()["shifts"]) == (set(), False, roster | rows)
            assert ward.accept() is None
            roster |= rows
        outcomes.add(bool(refused))
    assert (outcomes, ward.faults) == ({True, False}, [])
