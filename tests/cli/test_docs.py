"""The manual's examples, run as they are written."""

import json
import re
import shlex

import pytest

from tests.support.own_wards import planning_of, small
from tests.support.running import ROOT, wardrota
from wardrota_contracts import Counting, DutyBooked, OwnShift, Policy, Rules, WardConfigured, parse_staffing_event
from wardrota_contracts._decisions import INCOMING
from wardrota_contracts._outgoing import OUTGOING
from wardrota_contracts._rules import HeavyStrain, LightStrain
from wardrota_domain import Entry, entries_of
from wardrota_domain.rules import Rulebook
from wardrota_ga import PeriodSettings, Problem, ThesisSettings, solve

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
MANUAL = "\n".join(page.read_text(encoding="utf-8") for page in PAGES)


def examples(language):
    return re.findall(rf"^```{language}\n(.*?)^```", MANUAL, re.DOTALL | re.MULTILINE)


def test_shell_examples(serve, tmp_path):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    settings = serve().ready().settings
    lines = [line for script in examples("sh") for line in script.splitlines() if not line.startswith("make")]
    assert lines
    for line in lines:
        command, _, target = line.partition("#")[0].partition(" > ")
        program, *arguments = shlex.split(command)
        done = wardrota(tmp_path, *arguments, **settings)
        assert (program, done.returncode) == ("wardrota", 0), line + done.stderr
        if target:
            (tmp_path / target.strip()).write_text(done.stdout, encoding="utf-8")


def test_json_and_python_examples():
    event, counting, duty, on_call, settings, marked, rules, problem, german = examples("json")
    marked = json.loads(marked)
    assert [marked["reason"][one["start"] : one["end"]][:7] for one in marked["about"]] == ["nurse 1"]
    assert "working_days" in german
    assert Counting.model_validate(json.loads(counting)).bands == "germany"
    assert DutyBooked.model_validate(json.loads(duty)).kind == "training"
    assert [OwnShift.model_validate(one).span for one in json.loads(on_call)] == [range(780, 1260), range(1200, 1800)]
    assert WardConfigured.model_validate(json.loads(settings)).shifts[1].code == "LD"
    assert Rules.model_validate(json.loads(rules)).counts[0].max == 78
    assert parse_staffing_event(event.encode()).data.ward == "7b"
    assert solve(Problem.from_dict(json.loads(problem))).solutions[0].objective == 2
    for example in examples("python"):
        exec(example, {})


def test_each_example_of_a_rule_is_valid():
    found = re.findall(r"`(\w+)`: `([^`]+)`", (ROOT / "docs/rules.md").read_text(encoding="utf-8"))
    assert len(found) > 25
    for field, value in found:
        assert entries_of(Rules.model_validate({field: json.loads(value)}))


def test_the_rule_that_contributing_adds_works():
    code = re.search(r"```python\n(.*?)```", (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8"), re.DOTALL)[1]
    names = {"__name__": __name__, "__package__": "wardrota_domain.rules._kinds"}
    exec(code.replace("from ...", "from wardrota_domain.").replace("from ..", "from wardrota_domain.rules."), names)
    kind, nurse = names["Changes"], planning_of(small())._rows["a"]
    rule = kind(Entry(kind.sentences[0], {"limit": 1}), nurse.period.scheme)
    misses = Rulebook([rule], nurse.frame).breaches(("E", "L", "N", None, "E", "E", "L"))
    assert [(miss.day, miss.words) for miss in misses] == [(2, "more than 1 change of shift without a day off")]


def test_every_event_and_setting_is_described():
    names = [data.event_name for data in (*INCOMING, *OUTGOING)] + [*Policy.model_fields, *vars(ThesisSettings())]
    names += [*vars(PeriodSettings()), *(field.alias or name for name, field in Rules.model_fields.items())]
    names += [*HeavyStrain.model_fields, *LightStrain.model_fields]
    assert [name for name in names if f"`{name}`" not in MANUAL] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []


def test_the_engineers_first_event_is_valid():
    (event,) = examples("jsonc")
    assert parse_staffing_event(event.encode()).data.nurse == "p4711"
