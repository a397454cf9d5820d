"""Every kind of rule is complete, and agrees with the separate checkers on any row."""

import random
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import wardrota_ga as ga
from tests.support.own_wards import on, periods_of, planning_of, small
from tests.support.strain_checker import strains
from wardrota_contracts import Rules
from wardrota_contracts._rules import HeavyStrain, LightStrain
from wardrota_domain import SENTENCES, entries_of
from wardrota_domain.rules import RuleBetweenNurses, Rulebook, _kinds
from wardrota_domain.rules._kinds import KIND_OF, KINDS

CELLS = [None, None, "E", "L", "LD", "N"]
DAYS = periods_of(1, 4)[0]
EXAMPLES = {
    "min_rest_hours": 12,
    "weekly_rest_hours": 48,
    "rest_after_nights_hours": 46,
    "rest_after_long_shifts": {"run": 2, "hours": 48},
    "max_consecutive_days": 3,
    "min_consecutive_days": 2,
    "min_consecutive_off": 2,
    "max_consecutive_off": 2,
    "max_consecutive": {"long-shifts": 2},
    "min_consecutive": {"N": 2},
    "forbidden": [["L", "E"]],
    "max_week_hours": 40,
    "max_average_hours": {"limit": 30, "weeks": 4},
    "max_shifts": {"LD": 2},
    "max_weekends": 2,
    "max_consecutive_weekends": 1,
    "whole_weekends": True,
    "forward_rotation": True,
    "hours_tolerance": 12,
    "counts": [{"max": 9}, {"per_weeks": 2, "min": 9, "max": 9}, {"in_any_days": 3, "max": 2}],
    "sequences": [{"never": ["N", "day-off"]}, {"after": ["LD"], "comes": "day-off"}],
    "share_evenly": ["LD"],
    "pattern": {"starts_on": on(0), "cells": ["*", "day-off"]},
    "apart_from": ["b"],
    "with": {"nurses": ["b", "c"], "share": 0.5},
    "heavy_strain": {name: {} for name in HeavyStrain.model_fields},
    "light_strain": {name: {} for name in LightStrain.model_fields} | {"days_off_running": {"limit": 2}},
}
"""One for each field of `Rules` that is a rule."""


def random_row(rng):
    """With runs, as a roster has them."""
    row = []
    while len(row) < 28:
        row += [rng.choice(CELLS)] * rng.choice([1, 1, 2, 3, 5])
    return tuple(row[:28])


def test_every_setting_has_a_sentence_and_every_kind_is_listed():
    names = {field.alias or name for name, field in Rules.model_fields.items()} - {"preset", "allow_heavy_strain"}
    assert names == EXAMPLES.keys()
    read = {entry.sentence for entry in entries_of(Rules.model_validate(EXAMPLES))}
    assert read == {sentence for sentence in SENTENCES.values() if sentence.shape.is_a_setting}
    topics = {f"{level}.{name}" for level in ("heavy_strain", "light_strain") for name in EXAMPLES[level]}
    assert {sentence.name for sentence in read} == names - {"heavy_strain", "light_strain"} | topics
    files = {path.stem for path in Path(_kinds.__file__).parent.glob("[a-z]*.py")}
    assert sorted(kind.__module__.rpartition(".")[2] for kind in KINDS) == sorted(files)
    assert len(SENTENCES) == len(KIND_OF)


def test_every_rule_is_enforced_and_speaks_a_wards_words():
    ward, rng = small("ab", weeks=4, rules={"preset": "none"}), random.Random(1)
    ward.send("nurse.updated", nurse="a", roles=["RN"], contract={"hours": 30}, rules=EXAMPLES | {"pattern": None})
    ward.send("nurse.updated", nurse="b", roles=["RN"], contract={"hours": 30}, rules={"pattern": EXAMPLES["pattern"]})
    team, missed = planning_of(ward)._team, set()
    for _ in range(60):
        roster = {key: random_row(rng) for key in team.rows}
        misses = [miss for _, miss in team.misses(roster)]
        for key, nurse in team.rows.items():
            misses += [*nurse.book.breaches(roster[key]), *nurse.book.strains(roster[key])]
            for rule in (rule for rule in nurse.book.rules if not isinstance(rule, RuleBetweenNurses)):
                parts = nurse.book._parts(rule)
                is_missed = any(rule.misses(nurse.frame, roster[key], parts))
                assert any(part.missed(nurse.frame, roster[key]) for part in parts) == is_missed, rule.asks
        missed |= {miss.rule.entry.sentence for miss in misses}
        assert [miss.words for miss in misses if "_" in miss.words + miss.rule.asks] == []
    needs_stand_by = SENTENCES["light_strain.tied_days_running"]  # test_hours.py has a ward for it
    assert missed >= {sentence for sentence in SENTENCES.values() if sentence.shape.is_a_setting} - {needs_stand_by}


WORDS = st.sampled_from(["E", "LD", "N", "nights", "long-shifts", "day-shifts", "evenings", "any-shift"])
STEPS = st.lists(WORDS | st.just("day-off"), min_size=2, max_size=4)


@st.composite
def counts(draw):
    of = draw(st.sampled_from(["shifts", "hours", "weekends"]))
    least, most = sorted(draw(st.integers(0, 4)) * (12 if of == "hours" else 1) for _ in range(2))
    limits = draw(st.sampled_from([{"min": least}, {"max": most + 1}, {"min": least, "max": most + 1}]))
    span = draw(st.sampled_from([{}, {"per_weeks": 1}, {"per_weeks": 3}, {"in_any_days": 5}, {"in_any_days": 15}]))
    weekdays = st.sampled_from([["sunday"], ["monday", "saturday", "sunday"]])
    only = draw(
        st.fixed_dictionaries({}, optional={"shifts": st.lists(WORDS, min_size=1, max_size=2), "weekdays": weekdays})
    )
    return {"of": of, **limits, **span, **only}


RULES = st.fixed_dictionaries(
    {
        "preset": st.just("none"),
        "hours_tolerance": st.just(1_000),
        "counts": st.lists(counts(), min_size=1, max_size=1),
    },
    optional={
        "sequences": st.lists(
            st.fixed_dictionaries({"never": STEPS}) | st.fixed_dictionaries({"after": STEPS, "comes": WORDS}),
            max_size=2,
        ),
        "max_consecutive": st.dictionaries(WORDS, st.integers(2, 4), max_size=1),
        "max_average_hours": st.fixed_dictionaries({"limit": st.integers(30, 48), "weeks": st.sampled_from([2, 17])}),
    },
)


@settings(max_examples=40, phases=[Phase.generate])
@given(RULES)
def test_the_new_rules_agree_with_the_separate_checker(rules):
    rng = random.Random(str(rules))
    ward = small(weeks=4, rules=rules, groups={"evenings": ["L", "LD"]}, policy={"horizon_weeks": 0})
    ward.send("leave.booked", absence="l", nurse="a", first_day=on(9), last_day=on(11))
    nurse = planning_of(ward)._rows["a"]
    lean = Rulebook(nurse.book.rules, replace(nurse.frame, is_lean=True))
    for _ in range(8):
        row = nurse.duty.away.taken_from(random_row(rng))
        expected = {rule for rule, _ in ward.checker.row_faults("a", DAYS, row)}
        assert {breach.rule for breach in nurse.breaches(row)} == expected, row
        for book in (nurse.book, lean) if rules["counts"][0]["of"] != "weekends" else (nurse.book,):
            breaches = ga.score(nurse.alone([part.search for part in book.hard]), {"a": row}).breaches
            assert {one.rule for one in breaches} == {miss.rule.asks for miss in book.breaches(row)}, row


@pytest.mark.parametrize("hours", [23, 37.5])
def test_strain_agrees_with_the_separate_checker_across_a_period_end(hours):
    ward, rng = small(weeks=4, hours=hours, policy={"horizon_weeks": 0}), random.Random(hours)
    ward.send("leave.booked", absence="l", nurse="a", first_day=on(16), last_day=on(17))
    for _ in range(6):
        past = random_row(rng)
        for week in range(4):
            ward.send("week.worked", week=on(7 * week - 28), shifts={"a": list(past[7 * week : 7 * week + 7])})
        ward.now = ward.now.replace(month=2, day=28, hour=23)
        nurse = planning_of(ward)._rows["a"]
        for _ in range(15):
            row = nurse.duty.away.taken_from(random_row(rng))
            cells = dict(zip([day - 28 * (DAYS[1] - DAYS[0]) for day in DAYS] + DAYS, (*past, *row), strict=True))
            found = strains(ward.checker, "a", cells)
            ours = {(one.level, one.rule.rpartition(".")[2], one.date) for one in nurse.strains(row)}
            after_the_first_week = DAYS[7]
            assert {one for one in ours if one[2] >= after_the_first_week} == {
                one for one in found if one[2] >= after_the_first_week
            }, row
            assert {one for one in found if one[2] >= DAYS[0] and one[0] == "heavy"} <= ours, (past, row)
