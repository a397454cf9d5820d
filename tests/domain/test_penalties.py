import json
from pathlib import Path

import numpy as np
import pytest

from tests.support.wards import Driver, day
from wardrota_contracts import Contract, Policy
from wardrota_domain.thesis._due import shifts_due
from wardrota_domain.thesis._patterns import blocks, from_digits, pattern_of
from wardrota_domain.thesis._penalties import Tastes, base_of, debt_after, penalty_parts
from wardrota_domain.thesis._standing import Basis

THESIS = json.loads(Path(__file__).with_name("thesis.json").read_text(encoding="utf-8"))


def test_the_formula_gives_the_105_penalties_of_appendix_c():
    computed = [
        base_of(
            from_digits(pattern),
            Tastes({(at, "day"): wish for at, wish in enumerate(nurse["day_wishes"])}, None),
            Policy(),
        )
        + 1
        for nurse in THESIS["nurses"]
        for pattern in THESIS["patterns"]
    ]
    assert len(computed) == 105
    assert computed == [penalty for nurse in THESIS["nurses"] for penalty in nurse["base_plus_one"]]


def test_blocks_are_v_of_appendix_a4():
    assert len(THESIS["v"]) == 56
    assert blocks(np.array(list(map(from_digits, THESIS["v"])))).tolist() == list(THESIS["v"].values())


def test_the_stronger_of_two_wishes_counts_and_early_wishes_do_not():
    tastes = Tastes({(0, "any"): 1, (0, "day"): 3, (1, "early"): 4}, "days")
    assert [base_of(pattern_of(line), tastes, Policy()) for line in ("EE-----", "NN-----", "-------")] == [3, 13, 0]


def test_debt_scales_the_row_above_its_threshold_and_an_adjustment_replaces_the_penalty():
    patterns = np.array([pattern_of(line) for line in ("EE-----", "E-E-E--", "NN-----")])

    def penalties(debt, adjusted):
        return np.sum(penalty_parts(patterns, Tastes({}, "days"), debt, adjusted, Policy()), axis=0).tolist()

    assert debt_after([2, 0, 8]) == 6
    assert penalties(2, {}) == [0, 2, 12]
    assert penalties(50, {}) == [0, 22, 100]
    assert penalties(5, {"11000000000000": 40}) == [40, 4, 24]


@pytest.mark.parametrize(
    ("contract", "gone", "leave", "due"),
    [
        ((2, 5), 0, 0, {"days": 2, "nights": 5}),
        ((5, 4), 0, 0b11, {"days": 3, "nights": 3}),
        ((5, 4), 0b111, 0, {"days": 3, "nights": 3}),
        ((3, 2), 0b1, 0b110, {"days": 1, "nights": 1}),
        ((0, 4), 0, 0b1, {"nights": 3}),
        ((4, 0), 0, 0b1111111, {"days": 0}),
    ],
)
def test_shifts_due(contract, gone, leave, due):
    assert (
        shifts_due(Basis(contract=Contract(days=contract[0], nights=contract[1]), gone=gone, leave=leave, begun=0))
        == due
    )


@pytest.mark.parametrize(("burdened", "rested"), ["ab", "ba"])
def test_last_week_decides_who_gets_the_bad_week(burdened, rested):
    ward = Driver()
    ward.configure()
    for nurse in "ab":
        ward.nurse(nurse, prefers="days")
    ward.send("week.worked", week=day(-7), shifts={burdened: "NNNN---", rested: "EEEEE--"})
    ward.send("demand.changed", date=day(3), demand={"day": [0], "night": [1]})
    shifts = ward.best()["shifts"]
    assert ("N" in shifts[rested], "N" in shifts[burdened]) == (True, False)
