"""The options of a first plan are real choices."""

import random
from itertools import combinations, permutations

from tests.support.own_checker import DAY
from tests.support.own_wards import MONDAY, OwnDriver, on, own_ward, periods_of, small


def figures(option):
    unmet = sum(len(one["unmet_wishes"]) for one in option["explanations"].values())
    return sum(one["count"] for one in option["bank"]), len(option["strains"]), unmet


def test_a_bank_shift_is_traded_against_a_strain_and_the_cards_name_the_price():
    days = ["monday", "tuesday", "wednesday", "thursday"]
    ward = small("a", hours=40, cover=[{"shifts": ["LD"], "min": 1, "weekdays": days}])
    ward.request()
    first, second = ward.proposal()["options"][:2]
    assert (figures(first), first["best_at"]) == ((0, 1, 0), ["bank"])
    assert first["summary"] == "No bank shifts, but strain for 1 nurse (more than 3 long shifts running)."
    assert (figures(second), second["summary"]) == ((1, 0, 0), "No strain, but 1 bank shift.")


def test_with_nothing_to_trade_they_say_so_and_differ_in_nights_and_weekends():
    ward = OwnDriver()
    ward.feed(*own_ward(random.Random(1), ward.now, "three shifts", 14, {"weeks": 2, "starts_on": on(0)}))
    ward.request()
    options = ward.proposal()["options"]
    assert [option["summary"] for option in options] == [
        "Nothing had to be traded. The others are as good, with other nights and weekends.",
        *["As good as option 1, with other nights and weekends."] * 2,
    ]
    for one, other in combinations((option["shifts"] for option in options), 2):
        cells = [(at, *pair) for key in one for at, pair in enumerate(zip(one[key], other[key], strict=True))]
        assert any((his == "N") != (hers == "N") for _, his, hers in cells)
        assert any(bool(his) != bool(hers) for at, his, hers in cells if (MONDAY + DAY * at).weekday() > 4)


def test_on_a_tight_ward_each_is_best_at_something_and_none_is_worse_in_everything():
    ward, rng = OwnDriver(), random.Random(4)
    events = own_ward(rng, ward.now, "three shifts", 12, {"weeks": 2, "starts_on": on(0)}, demand=1.5)
    events[0]["data"]["rules"] = events[0]["data"]["rules"] | {"preset": "eu"}
    ward.feed(*events)
    ward.book_ahead(rng, periods_of(1, 2)[0])
    ward.request()
    options = ward.proposal()["options"]
    assert (len(options), len({option["summary"] for option in options}), ward.faults) == (3, 3, [])
    assert figures(options[0])[0] == min(figures(option)[0] for option in options)
    for option in options:
        assert option["best_at"]
        for at, aim in enumerate(("bank", "strain", "wishes")):
            values = [figures(one)[at] for one in options]
            assert (aim in option["best_at"]) == (figures(option)[at] == min(values) != max(values))
    for one, other in permutations(options, 2):
        is_better_somewhere = any(mine < theirs for mine, theirs in zip(figures(one), figures(other), strict=True))
        assert is_better_somewhere or figures(one) == figures(other) or {"fairness", "gaps"} & {*one["best_at"]}


def test_where_no_weekend_can_change_hands_they_differ_in_other_shifts():
    ward = small("", cover=[{"shifts": ["E"], "min": 1}])
    for nurse, hours in zip("abc", (32, 24, 8), strict=True):
        ward.send("nurse.updated", nurse=nurse, contract={"hours": hours})
    ward.request()
    options = ward.proposal()["options"]
    assert len({str(option["shifts"]) for option in options}) == 3
    assert options[2]["summary"] == "As good as option 1, with other shifts."
