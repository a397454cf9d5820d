"""A draft holds still."""

import json
import random

import pytest

from tests.support.own_wards import MONDAY, OwnDriver, on, own_ward, settings_of, settle_on, small
from wardrota._audit.replay import replay
from wardrota._privacy.erasing import erase
from wardrota._privacy.holdings import holdings

EARLIES = [{"shifts": ["E"], "min": 1}]


def differing(one, other):
    return {(key, on(at)) for key, row in one.items() for at, cell in enumerate(row) if cell != other[key][at]}


def save(ward, option=1, proposal=None, **cells):
    edits = [{"nurse": name[0], "date": on(int(name[1:])), "shift": code} for name, code in cells.items()]
    ward.send("draft.saved", proposal=proposal or ward.proposal()["proposal"], option=option, cells=edits, by="Mo")
    return rejection(ward)


def wish(ward, nurse, at):
    ward.send("wishes.changed", nurse=nurse, wishes=[{"date": on(at), "shift": "any", "strength": 1}])
    return ward.best()


@pytest.fixture
def planned():
    ward = small("abc", hours=22.5, cover=EARLIES, rules={"preset": "none", "min_rest_hours": 11})
    ward.request()
    return ward


def test_each_new_wish_is_met_with_few_changes_which_are_listed():
    ward, rng = OwnDriver(), random.Random(2)
    ward.feed(*own_ward(rng, ward.now, "three shifts", 14, {"weeks": 2, "starts_on": on(0)}, demand=1.2))
    ward.request()
    draft = ward.proposal()["options"][1]
    assert (save(ward, 2), ward.news) == (None, [])
    for _ in range(5):
        cells = [(key, at) for key, row in draft["shifts"].items() for at, cell in enumerate(row) if cell]
        best = wish(ward, *rng.choice(cells))
        changed = differing(draft["shifts"], best["shifts"])
        assert (1 <= len(changed) <= 8, len(best["bank"]) <= len(draft["bank"])) == (True, True)
        assert changed == {(one["nurse"], one["date"]) for one in best["draft_changes"]}
        assert not any(one["unmet_wishes"] for one in best["explanations"].values())
        draft = best
        assert save(ward) is None
    assert "gives the same options" in replay(ward.database, ward.proposal()["proposal"]).findings[-1]
    assert (ward.faults, [one for one in ward.out if "published" in one["type"]]) == ([], [])


def test_a_wish_that_would_open_a_gap_changes_nothing():
    ward = small("a", hours=7.5, cover=[{"shifts": ["E"], "min": 1, "weekdays": ["monday"]}])
    ward.request()
    save(ward)
    assert wish(ward, "a", 0)["draft_changes"] == []


def test_accepting_the_draft_takes_her_edits_along(planned):
    at = planned.proposal()["options"][1]["shifts"]["a"].index("E")
    save(planned, 2, **{f"a{at}": "off"})
    assert planned.accept(2) is None
    assert planned.new("roster.published")[0]["shifts"]["a"][at] is None


def test_another_option_is_accepted_without_them(planned):
    first = planned.best()["shifts"]
    save(planned, 2, **{f"a{first['a'].index('E')}": "off"})
    assert (planned.accept(1), planned.new("roster.published")[0]["shifts"]) == (None, first)


def test_her_edits_outlast_later_proposals_and_are_pinned_once_accepted(planned):
    at = planned.best()["shifts"]["a"].index("E")
    save(planned, **{f"a{at}": "off"})
    wish(planned, "b", planned.best()["shifts"]["b"].index("E"))
    save(planned)
    planned.send("wishes.changed", nurse="a", wishes=[{"date": on(at), "shift": "E", "strength": 4, "want": True}])
    assert {option["shifts"]["a"][at] for option in planned.proposal()["options"]} == {None}
    assert planned.accept() is None
    assert [fact for fact in holdings(planned.database, "w", "a")["facts"] if fact["kind"] == "pin"]


def test_from_scratch_starts_afresh(planned):
    first = planned.best()["shifts"]
    save(planned, 2, a0="L")
    assert planned.request()["shifts"]["a"][0] == "L"
    assert planned.request(from_scratch=True)["shifts"] == first
    assert wish(planned, "a", 3)["draft_changes"] is None


def test_a_draft_that_breaks_a_rule_is_kept_and_cannot_be_accepted(planned):
    assert save(planned, a2="N", a3="E") is None
    assert planned.accept().startswith("data.option: the edits of its draft would break a rule; nurse a, Thu 4 Mar")


def test_a_draft_of_an_earlier_proposal_gets_what_has_happened_since(planned):
    earlier, shifts = planned.proposal()["proposal"], planned.best()["shifts"]
    at = shifts["a"].index("E")
    planned.send("leave.booked", absence="l", nurse="a", first_day=on(at), last_day=on(at))
    save(planned, proposal=earlier)
    assert planned.best()["shifts"]["a"][at] is None
    assert len(differing(shifts, planned.best()["shifts"])) <= 3


def test_edits_of_a_repair_are_kept_until_it_is_accepted():
    ward = small("ab", hours=7.5, cover=[{"shifts": ["E"], "min": 1, "weekdays": ["monday"]}])
    settle_on(ward, a="E - - - - - -", b="- - - E - - -")
    ward.send("sickness.reported", absence="s", nurse="a", first_day=on(0), last_day=on(0))
    assert (save(ward, b3="off"), ward.accept()) == (None, None)
    assert ward.new("roster.published")[0]["shifts"]["b"] == ["E", *[None] * 6]


def test_what_cannot_be_a_draft_is_refused_with_its_field(planned, ward):
    assert save(planned, 9) == "data.option: the proposal's last option is 3"
    assert save(planned, a7="E") == f"data.cells[0].date: must lie in the week from {MONDAY}"
    assert save(planned, z0="E") == "data.cells[0].nurse: this ward has no such nurse"
    assert save(planned, a0="X").startswith("data.cells[0].shift: must be one of")
    assert planned.accept() is None
    assert save(planned, 2).startswith("data.proposal: it was accepted")
    ward.configure()
    ward.nurse("a")
    ward.request()
    assert save(ward) == "data.proposal: only a ward with its own shifts has drafts"


def test_her_part_of_a_draft_is_exported_and_erased(planned):
    wish(planned, "a", 0)
    save(planned, a0="L", b1="L")
    planned.request()
    (held,) = holdings(planned.database, "w", "a")["drafts"]
    assert [cell["date"] for cell in held["cells"]] == [on(0)]
    erase(planned.database, "w", "a", planned.now)
    assert holdings(planned.database, "w", "b")["drafts"][0]["cells"][0]["date"] == on(1)
    assert "drafts" not in json.dumps({name: 1 for name, one in holdings(planned.database, "w", "a").items() if one})
    assert "a" not in planned.request()["shifts"]


def rejection(ward):
    return next((one["reason"] for one in ward.new("event.rejected")), None)


def test_edits_that_break_a_rule_are_not_published_by_way_of_a_later_proposal(planned):
    save(planned, a1="N", a2="E")
    assert wish(planned, "b", 4)["breaches"]
    assert "edits to the row of a break a rule: under 11 hours' rest" in planned.accept()
    assert save(planned) is None  # to pick the later option does not excuse them
    assert "break a rule" in planned.accept()
    rules = {"preset": "none", "min_rest_hours": 11}
    planned.send("ward.configured", **settings_of(cover=EARLIES, rules=rules, policy={"auto_accept": "always"}))
    planned.request()
    assert [one for one in planned.out if "published" in one["type"]] == []
    save(planned, a2="off")
    assert planned.accept() is None


def test_was_is_compared_with_the_draft_and_publishing_more_edits_takes_the_drafts_along(planned):
    proposal, shifts = planned.proposal()["proposal"], planned.best()["shifts"]
    at, other = shifts["a"].index("E"), shifts["b"].index("E")

    def send(kind, nurse, day, shift, was):
        cell = {"nurse": nurse, "date": on(day), "shift": shift, "was": was}
        planned.send(kind, proposal=proposal, option=1, cells=[cell])
        return rejection(planned)

    assert [send("draft.saved", "a", at, "off", "E") for _ in range(2)] == [None, None]
    assert "it is now off" in send("draft.saved", "a", at, "L", "E")
    assert send("roster.edited", "b", other, "off", "E") is None
    published = planned.new("roster.published")[0]["shifts"]
    assert (published["a"][at], published["b"][other]) == (None, None)


def test_the_edits_to_a_repair_stay_in_the_next_repair():
    ward = small("abc", hours=22.5, cover=EARLIES, rules={"preset": "none"})
    settle_on(ward, a="E E E - - - -", b="- - - E E - -", c="- - - - - E E")
    ward.send("sickness.reported", absence="1", nurse="a", first_day=on(0), last_day=on(0))
    assert save(ward, c6="L") is None
    ward.send("sickness.reported", absence="2", nurse="b", first_day=on(3), last_day=on(3))
    assert {option["shifts"]["c"][6] for option in ward.proposal()["options"]} == {"L"}
    assert "gives the same options" in replay(ward.database, ward.proposal()["proposal"]).findings[-1]
    assert ward.accept() is None
    assert ward.new("roster.published")[0]["shifts"]["c"][6] == "L"
