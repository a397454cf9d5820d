import json
import subprocess
import sys
from datetime import UTC, datetime, timedelta

import pytest

from benchmarks import problems
from tests.support.checker import objective
from tests.support.running import ROOT, wardrota
from tests.support.wards import coming_sunday, event
from wardrota._files.event_files import read_events
from wardrota._files.examples import thesis_ward
from wardrota._offline import Offline
from wardrota._runtime.errors import UserError

WARD = ROOT / "examples/thesis-ward.jsonl"
TEXT = WARD.read_text()
EVENTS = [json.loads(line) for line in TEXT.splitlines()]


def test_the_thesis_ward_ends_with_penalty_five_and_no_shortfall(tmp_path):
    done = wardrota(tmp_path, "plan", WARD, "--json")
    (proposal,) = map(json.loads, done.stdout.splitlines())
    best = proposal["data"]["options"][0]
    assert (done.returncode, best["penalty"], best["shortfalls"], len(proposal["data"]["options"])) == (0, 5, [], 3)
    assert list(tmp_path.iterdir()) == []
    assert WARD.samefile(ROOT / "services/wardrota/_files/examples/thesis-ward.jsonl")


@pytest.mark.parametrize("days", [0, 5, 6, 4000])
def test_the_example_is_for_next_week_whatever_the_date(ward, days):
    now, out = datetime(2027, 3, 21, 23, 59, tzinfo=UTC) + timedelta(days=days), []
    offline = Offline(ward.database, out.append)
    assert {offline.take(body).status for body in thesis_ward(now)} == {"stored"}
    offline.settle()
    proposal = json.loads(out[-1])["data"]
    assert str(now.date()) < proposal["week"] <= str(now.date() + timedelta(days=7))
    assert proposal["options"][0]["penalty"] == 5


def test_the_grid_shows_names_as_text_with_cover_and_wishes(tmp_path):
    shown = wardrota(
        tmp_path, "plan", "-", stdin=TEXT.replace('"n02", "grade"', '"n02", "name": "[red]Ann[/red]", "grade"')
    ).stdout
    for part in ("Option 3: penalty", "Sun 10", "[red]Ann[/red]", "2/2", "Wishes not met"):
        assert part in shown


@pytest.mark.parametrize(
    "content",
    [
        TEXT.encode("utf-8-sig"),
        TEXT.encode("utf-16"),
        TEXT.encode("utf-16-be"),
        TEXT.replace("\n", "\r\n\r\n").encode(),
        json.dumps(EVENTS).encode(),
        json.dumps(EVENTS, indent=2).encode("utf-16"),
        "\n".join(json.dumps(one, indent=1) for one in EVENTS).encode(),
    ],
    ids=["mark", "utf-16", "utf-16 unmarked", "crlf and blank lines", "array", "indented array", "indented"],
)
def test_a_file_reads_like_the_clean_one(tmp_path, content):
    (tmp_path / "events").write_bytes(content)
    assert [json.loads(entry.body) for entry in read_events(tmp_path / "events")] == EVENTS


def test_an_error_names_file_and_line_and_the_rest_goes_on(tmp_path):
    (tmp_path / "ward.jsonl").write_bytes(b'\n{"broken\n{"name": "\xe9"}\n' + b"[" * 100_000 + b"\n" + TEXT.encode())
    done = wardrota(tmp_path, "plan", "ward.jsonl", "--json")
    assert [line.split(": ")[0] for line in done.stderr.splitlines()] == [
        f"ward.jsonl, line {line}" for line in (2, 3, 4)
    ]
    assert (done.returncode, len(done.stdout.splitlines())) == (1, 4)
    (tmp_path / "array.json").write_text('[\n{"a": 1},\n{"b": }\n]')
    with pytest.raises(UserError, match=r"array\.json, line 3"):
        read_events(tmp_path / "array.json")


def test_explain(tmp_path):
    def explain(*arguments):
        return wardrota(tmp_path, "explain", "7b", *arguments, "--db", "sqlite:///kept.db").stdout

    wardrota(tmp_path, "plan", WARD, "--db", "sqlite:///kept.db")
    assert "5 days or 4 nights due" in explain("n02")
    assert explain("n02").count("D") == 21 * 5
    assert "is allowed, with penalty 1 (blocks 0, wishes 1," in explain("n02", "--pattern", "DDDDD--")
    assert "ruled out: she is absent" in explain("n14", "--pattern", "DDDDD--")
    assert "sick" not in explain("n14")


def test_solve(tmp_path):
    problem = problems.ward("normal", 24, "cli")
    (tmp_path / "ward.json").write_text(json.dumps(problem), encoding="utf-16")
    (tmp_path / "bad.json").write_text(json.dumps(problem | {"nurses": []}))
    done = wardrota(tmp_path, "solve", "bad.json", "ward.json", "--options", 3, "--seed", 4, "--json")
    solutions = json.loads(done.stdout)["solutions"]
    assert (done.returncode, done.stderr, len(solutions)) == (1, "wardrota: bad.json: nurses: is empty\n", 3)
    assert all(objective(problem, one["choice"]) == one["objective"] for one in solutions)
    thesis = wardrota(
        tmp_path,
        "solve",
        "ward.json",
        "--preset",
        "tuned",
        "--set",
        "generations=3",
        "--set",
        "crossover=2-point",
        "--json",
    )
    assert json.loads(thesis.stdout)["solutions"][0]["objective"] > solutions[0]["objective"]


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["plan", "missing.jsonl"], "missing.jsonl: cannot be read"),
        (["solve", WARD, "--set", "colour=1"], "colour: is not a setting"),
        (["audit", "verify"], "there is no database"),
        (["audit", "list", "--db", "mysql://user:secret@host/name"], "not mysql://user:***@host/name"),
        (["audit", "list", "--db", f"sqlite:///{WARD}"], "not a database"),
        (["serve", "--broker-url", "http://broker"], "WARDROTA_BROKER_URL"),
        (["serve", "--roles", "cook"], "WARDROTA_ROLES"),
    ],
)
def test_a_mistake_gets_one_clear_line(tmp_path, arguments, complaint):
    done = wardrota(tmp_path, *arguments)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1)
    assert complaint in done.stderr


def test_help_imports_nothing_heavy():
    imports = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "wardrota", "--help"], capture_output=True, text=True, check=True
    )
    assert "typer" in imports.stderr
    assert not [name for name in ("numba", "sqlalchemy", "faststream") if name in imports.stderr]


def test_the_demo_tells_its_story(tmp_path):
    told = wardrota(tmp_path, "demo", "--thesis", "--db", "sqlite:///demo.db").stdout
    steps = ["Option 1: penalty 5", "is accepted", "calls in sick", ">x", "serve --db sqlite:///demo.db"]
    assert sorted(steps, key=told.index) == steps


@pytest.mark.parametrize(
    ("times", "line"), [(("2027", "2072", "2027"), 2), (("2072", "2027", "2027"), 2), (("2027",) * 3, None)]
)
def test_a_time_mistyped_into_the_future_gets_one_warning_and_nothing_is_said_of_compiling(tmp_path, times, line):
    events = [
        event("ward.configured", timezone="UTC", demand={"day": [1], "night": [0]})
        | {"time": f"{year}-01-04T09:00:00Z"}
        for year in times
    ]
    said = wardrota(tmp_path, "plan", "-", stdin="\n".join(map(json.dumps, events))).stderr
    warnings = [one.partition(":")[0] for one in said.splitlines() if "warning" in one and "2072-01-04" in one]
    assert (warnings, "Compiling" in said) == ([f"-, line {line}"] if line else [], False)


def test_namesakes_are_told_apart(tmp_path):
    terms = {"name": "Ann Alder", "grade": 1, "contract": {"days": 5, "nights": 0}}
    events = [event("ward.configured", timezone="UTC", demand={"day": [1], "night": [0]})]
    events += [
        *(event("nurse.updated", nurse=nurse, **terms) for nurse in "ab"),
        event("roster.requested", week=str(coming_sunday())),
    ]
    shown = wardrota(tmp_path, "plan", "-", stdin=json.dumps(events)).stdout
    assert ("Ann Alder (a)" in shown, "Ann Alder (b)" in shown) == (True, True)
