"""The public benchmarks' formats: what is read scores as the plain checker says, and what is malformed is located."""

import random
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import instances
from tests.support.benchmark_checker import checker_of
from wardrota_ga import ProblemError, read_benchmark, score

CURTOIS = [instances.curtois(2, 4, 3)]
INRC2 = instances.inrc2(2, 4)


def read(texts):
    return read_benchmark([(f"file{at}", text) for at, text in enumerate(texts)])


def random_row(problem, rng):
    row = []
    while len(row) < problem.days:
        row += [rng.choice(problem.shifts) if rng.random() < 0.6 else None] * rng.choice([1, 2, 2, 3, 3, 4, 6])
    return row[: problem.days]


@settings(max_examples=200)
@given(st.booleans(), st.integers(1, 3), st.integers(0, 10**6))
def test_any_roster_costs_and_breaks_what_the_plain_checker_says(is_curtois, weeks, seed):
    texts = [instances.curtois(weeks, 12, 2, seed)] if is_curtois else instances.inrc2(weeks, 8, seed)
    benchmark, rng = read(texts), random.Random(seed)
    roster = {nurse.name: random_row(benchmark.problem, rng) for nurse in benchmark.problem.nurses}
    scored, verdict = score(benchmark.problem, roster), checker_of(texts).check(benchmark.write(roster))
    assert scored.objective == verdict.cost
    kinds = {
        "MaxTotalMinutes": "minutes",
        "MinTotalMinutes": "minutes",
    }  # otherwise each of our rules is one of its own
    ours = {(one.nurse, kinds.get(one.rule, re.sub(" of .*", "", one.rule))) for one in scored.breaches if one.nurse}
    assert sorted(nurse for nurse, _ in ours) == sorted(nurse for nurse, _ in verdict.faults if nurse)
    assert sum(not one.nurse for one in scored.breaches) == sum(not nurse for nurse, _ in verdict.faults)


def test_the_checker_on_a_week_worked_out_by_hand():
    scenario = """SCENARIO = s\nWEEKS = 1\nSKILLS = 1\nNurse\nSHIFT_TYPES = 2\nEarly (2,3)\nLate (2,3)
        FORBIDDEN_SHIFT_TYPES_SUCCESSIONS\nEarly 0\nLate 1 Early\nCONTRACTS = 1\nFull (1,3) (2,5) (2,3) 0 1
        NURSES = 1\nAnn Full 1 Nurse"""
    history = "HISTORY\n0 s\nNURSE_HISTORY\nAnn 0 0 Early 4 4 0"
    week = f"WEEK_DATA\ns\nREQUIREMENTS\nEarly Nurse (1,2){' (0,0)' * 6}\nSHIFT_OFF_REQUESTS = 1\nAnn Any Sat"
    row = ["Early Nurse", "Late Nurse", None, "Late Nurse", "Late Nurse", "Late Nurse", None]
    costs = {
        "cover: under the ideal": 30,
        "runs of one shift type": 15 + 15,  # a fifth early, of which the fourth was charged before; a lone late
        "runs of working days": 30,  # six running
        "runs of days off": 30,  # Wednesday; Sunday's run may go on
        "requests": 10,
        "half-worked weekends": 30,
        "working weekends": 30,
        "total assignments": 2 * 20,
    }
    benchmark = read([scenario, history, week])
    assert score(benchmark.problem, {"Ann": row}).costs == costs
    assert checker_of([scenario, history, week]).check(benchmark.write({"Ann": row})) == (230, [])


@pytest.mark.parametrize("texts", [CURTOIS, INRC2], ids=["curtois", "inrc2"])
def test_line_ends_comments_and_the_order_of_files_change_nothing(texts):
    problem = read(texts).problem
    roster = {nurse.name: random_row(problem, random.Random(0)) for nurse in problem.nurses}
    changed = ["\ufeff# a comment\n" + text.replace("\n", " \r\n\r\n") for text in texts[2:] + texts[:2]]
    assert score(read(changed).problem, roster) == score(problem, roster)


@settings(max_examples=300)
@given(
    st.sampled_from([CURTOIS, INRC2]), st.data(), st.sampled_from(["", "x", "-1", "1.5", "9" * 30, "0", "=", "\n", "("])
)
def test_a_damaged_file_is_read_or_refused_in_one_line_that_names_it(texts, data, damage):
    at = data.draw(st.integers(0, len(texts) - 1))
    word = data.draw(st.sampled_from(list(re.finditer(r"\w+|\W", texts[at]))))
    damaged = texts[at][: word.start()] + damage + texts[at][word.end() :]
    complaint = None
    try:
        read([*texts[:at], damaged, *texts[at + 1 :]])
    except ProblemError as error:
        complaint = str(error)
    assert complaint is None or re.fullmatch(r"file\d, line \d+: .+", complaint)


@pytest.mark.parametrize(
    ("texts", "file", "old", "new", "complaint"),
    [
        (CURTOIS, 0, "\n14\n", "\nfourteen\n", "line 2: the horizon in days must be a whole number"),
        (CURTOIS, 0, "d1,480,e0", "d1,480,x9", "line 5: there is no shift 'x9'"),
        (CURTOIS, 0, "\nB,e0=", "\nA,e0=", "line 9: the employee 'A' is there twice"),
        (CURTOIS, 0, "\n13,e0,", "\n14,e0,", "the day must be a whole number from 0 to 13, not '14'"),
        (CURTOIS, 0, "SECTION_COVER", "SECTION_KOVER", "there is no section 'KOVER'"),
        (INRC2, 0, "NURSES = 4", "NURSES = 3", "is more than the count above announces"),
        (INRC2, 0, "WEEKS = 2", "WEEKS = 3", "line 2: needs 3 files of week data, and got 2"),
        (INRC2, 1, "0 made-up", "0 other", "line 2: belongs to the scenario 'other'"),
        (INRC2, 2, "Late Head", "Late Cook", "line 7: there is no skill 'Cook'"),
    ],
)
def test_a_malformed_file_gets_its_line_and_the_cause(texts, file, old, new, complaint):
    assert old in texts[file]
    with pytest.raises(ProblemError, match=f"^file{file}, .*{re.escape(complaint)}"):
        read([text.replace(old, new) if at == file else text for at, text in enumerate(texts)])
