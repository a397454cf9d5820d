"""A ward's settings as TOML."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support.sheets import alone, compared, imported
from wardrota._sheets.comparing.ward_file import TEMPLATE

TOP = 'timezone = "UTC"\n'
DEMAND = "[demand]\nday = [1]\nnight = [0]\n"


def test_everyday_weekdays_and_times():
    text = f'{TOP}week_starts_on = "Montag"\n{DEMAND}[shift_times]\nearly = {{ start = "7:30", end = "3.30 pm" }}'
    (settings,) = imported("ward", text)
    assert (settings["week_starts_on"], settings["shift_times"]) == (
        "monday",
        {"early": {"start": "07:30", "end": "15:30"}},
    )


@pytest.mark.parametrize(
    ("second_line", "cause"),
    [
        ("a = " + "[" * 5_000, "nested deeper"),
        ("a = " + "{b = " * 5_000, "nested deeper"),
        ("a." * 20_000 + "a = 1", "nested deeper"),
        ("a = " + "1" * 5_000, "far too long"),
        ("a = [1,", "is not TOML"),
        ('name = "open', "is not TOML"),
        ("week_starts_on = 3\n" + DEMAND, "week_starts_on: must be"),
    ],
    ids=lambda text: text[:12],
)
def test_a_fault_has_its_line_and_cause(second_line, cause):
    (fault,) = alone("ward", TOP + second_line).faults
    assert (fault[:8], cause in fault) == ("line 2: ", True)


@given(st.integers(0, len(TEMPLATE)), st.integers(0, 20), st.text("[]{}=.,\"'\n#\\1a-:\x00é", max_size=6))
def test_any_damage_gives_settings_or_words(at, length, text):
    preview = alone("ward", TEMPLATE[:at] + text + TEMPLATE[at + length :])
    assert len(preview.events) == 1 or preview.faults


def test_the_templates_other_kind_works_and_changes_are_listed(ward):
    own = re.sub(r"(?m)^#   ", "", TEMPLATE.partition("# Cumulative")[0])
    assert [one["code"] for one in imported("ward", own)[0]["shifts"]] == ["LD", "N", "OC"]
    ward.configure([1], [0], timezone="UTC", policy={"options": 2})
    assert compared(ward, "ward", TOP + DEMAND).changed == ["Settings: policy.options 3 (was 2)"]
