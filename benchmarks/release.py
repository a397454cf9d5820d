"""This tree against a release, each in its own process: `python -m benchmarks.release same|speed`."""

import argparse
import difflib
import hashlib
import importlib
import io
import json
import logging
import os
import pickle
import random
import re
import runpy
import sqlite3
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
import traceback
from collections import Counter, namedtuple
from contextlib import ExitStack, closing, redirect_stdout
from functools import partialmethod
from pathlib import Path
from unittest import mock

import structlog

from . import problems
from .histories import History

ROOT = Path(__file__).resolve().parents[1]
FOLDERS = {
    "tests.support.wards": ".",
    "wardrota_contracts": "contracts",
    "wardrota_ga": "ga_core",
    "wardrota_domain": "domain",
    "wardrota": "services",
}
STORE_EVERY = 4
SEARCHES = [("normal", 24), ("tight", 24), ("swing", 24), ("short", 24), ("tight", 60)]


def without_candidates(data):
    for bank in (*data.get("bank", ()), *data.get("surplus", ())):
        bank.pop("candidates", None)


def without_new_fields(options):
    for option in options:
        option.pop("short_rests", None)
        option.pop("about", None)
        without_candidates(option)
        option["notes"] = [re.sub(r" \d+ day shifts are needed too.*", "", note) for note in option["notes"]]
    return options


class Worker:
    """Runs in a tree's process, and reaches the product through that tree's driver and command only."""

    def __init__(self, tree):
        for name, folder in FOLDERS.items():
            found = Path(importlib.import_module(name).__file__).resolve()
            assert found.is_relative_to(tree / folder), f"{name} was imported from {found}, not from {tree}"
        structlog.configure(wrapper_class=structlog.make_filtering_bound_logger(logging.ERROR))
        self.wards, self.ga = sys.modules["tests.support.wards"], sys.modules["wardrota_ga"]
        self.ga.warm_up()
        if "wardrota_domain.thesis._evenness" in sys.modules:  # the release broke ties by chance
            mock.patch(
                "wardrota_domain.thesis._row.borne_in", return_value=namedtuple("Borne", "nights weekend_days")(0, 0)
            ).start()
            # The corrections to employment and to sickness on leave are switched off, with the notes that they brought.
            released = partialmethod(sys.modules["wardrota_domain"].Ward.__init__, as_first_released=True)
            mock.patch("wardrota_domain.Ward.__init__", released).start()
            mock.patch("wardrota_domain.thesis._table.remarks_on", return_value=[]).start()
            mock.patch("wardrota_domain.Ward.names", lambda ward, _: {key: key for key in ward.nurses}).start()
        if "wardrota_domain.thesis._bound" in sys.modules:  # the release's search can miss a repair's proven best
            mock.patch("wardrota_domain.thesis._problem.proven_best", return_value=None).start()

    def open(self, url="sqlite://"):
        self.driver = self.wards.Driver(url)
        self.driver.may_fail = True

    def feed(self, now, events):
        self.driver.now = now
        news = self.driver.feed(*events)
        for one in news:
            without_new_fields(one["data"].get("options", []))
            without_candidates(one["data"])
            for field in ("changes_nothing", "swap", "reference", "about"):
                one["data"].pop(field, None)
            if "planning.failed" in one["type"]:
                one["data"].pop("by", None)
        return [one | {"id": "random"} for one in news]

    def command(self, *arguments):
        """The exit status and the output of `wardrota ARGUMENTS`."""
        sys.argv, status = ["wardrota", *arguments], 0
        with redirect_stdout(io.StringIO()) as text:
            try:
                runpy.run_module("wardrota", run_name="__main__")
            except SystemExit as stop:
                status = stop.code
        return status, text.getvalue()

    def search(self, problem, seed):
        checked, started = self.ga.Problem.from_dict(problem), time.perf_counter()
        result = self.ga.solve(checked, seed=seed, options=3)
        return time.perf_counter() - started, [[one.choice, one.objective] for one in result.solutions]

    def sick_call(self, seed):
        """A nurse who is on duty on Wednesday calls in sick on Tuesday."""
        driver, rng = self.wards.Driver(), random.Random(seed)
        driver.feed(*self.wards.random_ward(rng, driver.now))
        nurse = rng.choice([nurse for nurse, line in driver.request()["shifts"].items() if line[3] != "-"])
        assert driver.accept() is None
        driver.now, started = self.wards.moment(2), time.perf_counter()
        driver.sick(nurse, 3, 4)
        return time.perf_counter() - started, without_new_fields(driver.new("roster.proposed")[0]["options"])


def serve(tree):
    """Answers pickled calls. Whatever the product prints goes to standard error."""
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    worker = Worker(Path(tree))
    while sys.stdin.buffer.peek(1):
        name, arguments = pickle.load(sys.stdin.buffer)
        try:
            answer = True, getattr(worker, name)(*arguments)
        except Exception:
            answer = False, traceback.format_exc()
        pickle.dump(answer, answers)
        answers.flush()


class Difference(Exception):
    pass


class Side(subprocess.Popen):
    """Calls a `Worker` in a process that has this file from here, and all else from `tree`."""

    def __init__(self, tree):
        self.tree = tree = tree.resolve()
        start = f"import sys; sys.path.insert(0, {str(ROOT)!r}); from benchmarks.release import serve; "
        start += f"del sys.path[0]; serve({str(tree)!r})"
        env = os.environ | {"PYTHONPATH": os.pathsep.join(str(tree / folder) for folder in FOLDERS.values())}
        super().__init__([sys.executable, "-P", "-c", start], stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=env)

    def __call__(self, name, *arguments):
        try:
            os.write(self.stdin.fileno(), pickle.dumps((name, arguments)))
            is_done, answer = pickle.load(self.stdout)
        except (EOFError, BrokenPipeError):
            raise Difference(f"The process of {self.tree} has ended.") from None
        if not is_done:
            raise Difference(f"{self.tree} failed:\n{answer}")
        return answer


def compare(place, expected, found, cause=None):
    if json.dumps(expected) != json.dumps(found):  # as text, so that the order of fields counts
        lines = [json.dumps(one, indent=1).splitlines() for one in (expected, found)]
        diff = list(difflib.unified_diff(*lines, "release", "tree", n=8, lineterm=""))
        raise Difference("\n".join([f"{place}:", *map(json.dumps, cause or []), *diff[:80]]))


def name_of(event):
    return event["type"].removeprefix("wardrota.").removesuffix(".v1")


def follow(tree, url, steps, place):
    tree("open", url)
    for now, events, published in steps:
        compare(f"{place}, at {now}, after", published, tree("feed", now, events), events)


def take_over(tree, url, steps, cut, counts):
    """The tree checks the store that the release wrote up to step `cut`, and carries on in it."""

    def audit(expected, *arguments):
        status, text = tree("command", "audit", *arguments, "--db", url)
        if status or expected not in text:
            raise Difference(f"audit {' '.join(arguments)} exits with {status}, and does not say {expected!r}:\n{text}")

    def verify(events):
        audit("records verify", "verify")
        compare(
            "Events in the trail", events, len(tree("command", "audit", "list", "--json", "--db", url)[1].splitlines())
        )

    earlier = [one for _, _, published in steps[:cut] for one in published]
    verify(len(earlier))
    for proposal in (one["data"]["proposal"] for one in earlier if name_of(one) == "roster.proposed"):
        audit("gives the same options", "replay", proposal)
        counts["proposals replayed"] += 1
    follow(tree, url, steps[cut:], "In the release's store")
    verify(sum(len(published) for _, _, published in steps))
    counts.update({"stores taken over": 1, "steps continued in them": len(steps) - cut})


def record(release, seed, folder):
    """The steps with what the release published, and for some seeds its store as it was after `cut` of them."""
    history, steps, store = History(seed), [], None
    cut = 0 if seed % STORE_EVERY else random.Random(seed).randint(history.length // 2 + 2, history.length + 1)
    written, copy = folder / f"{seed}.db", folder / f"{seed}-copy.db"
    release("open", f"sqlite:///{written}" if cut else "sqlite://")
    for now, events in history:
        steps.append((now, events, release("feed", now, events)))
        history.published += steps[-1][2]
        if len(steps) == cut:
            with closing(sqlite3.connect(written)) as source, closing(sqlite3.connect(copy)) as target:
                source.backup(target)
            store = copy.read_bytes()
    return steps, cut, store


def recording(release, seed, folder):
    """Kept in the release's folder, for as long as this code stays the same."""
    code = b"".join((ROOT / "benchmarks" / name).read_bytes() for name in ("release.py", "histories.py"))
    kept = release.tree / "recordings" / f"{hashlib.sha256(code).hexdigest()[:12]}-{seed}.pickle"
    if not kept.exists():
        kept.parent.mkdir(exist_ok=True)
        draft = kept.with_suffix(f".{os.getpid()}")
        draft.write_bytes(pickle.dumps(record(release, seed, folder)))
        draft.replace(kept)
    return pickle.loads(kept.read_bytes())


def same(release, tree, histories, folder):
    counts, taken, published = Counter(), Counter(), Counter()
    try:
        for seed in range(histories):
            steps, cut, store = recording(release, seed, folder)
            follow(tree, "sqlite://", steps, "From an empty store")
            if cut:
                (handed := folder / f"{seed}-handed.db").write_bytes(store)
                take_over(tree, f"sqlite:///{handed}", steps, cut, counts)
            counts["histories"] += 1
            for _, events_in, events_out in steps:
                taken.update(map(name_of, events_in))
                published.update(map(name_of, events_out))
    except Difference as difference:
        raise Difference(f"History {seed} differs. {difference}") from None
    finally:
        print(*(f"{name}: {count}" for name, count in counts.items()), sep="\n")
        for title, events in (("events in", taken), ("events out", published)):
            print(f"{title}: {events.total()}", *(f"  {name}: {events[name]}" for name in sorted(events)), sep="\n")
    print("No difference.")


def speed(release, tree, rounds=11):
    cases = {
        f"search, {kind}, {size} nurses": ("search", problems.ward(kind, size, "release")) for kind, size in SEARCHES
    }
    print(f"{f'Median of {rounds} seeds, in ms':30}{'release':>10}{'tree':>10}{'ratio':>8}")
    for title, call in (cases | {"sick call, 24 nurses": ("sick_call",)}).items():
        seconds = {release: [], tree: []}
        for seed in range(rounds):
            runs = [(side, *side(*call, seed)) for side in (release, tree, tree, release)]
            compare(f"{title}, seed {seed}", runs[0][2], runs[1][2])
            for side, times in seconds.items():  # the faster of two runs has less of the machine's noise
                times.append(min(taken for runner, taken, _ in runs if runner is side))
        before, after = (1000 * statistics.median(times) for times in seconds.values())
        print(f"{title:30}{before:10.1f}{after:10.1f}{after / before:8.2f}", flush=True)


def unpack(commit, folder):
    """A folder that is used again must still hold the commit's files."""
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout
    folder.mkdir(parents=True, exist_ok=True)
    if not any(folder.iterdir()):
        subprocess.run(["tar", "-x"], input=archive, cwd=folder, check=True)
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        for member in filter(tarfile.TarInfo.isfile, files):
            path = folder / member.name
            if not path.is_file() or path.read_bytes() != files.extractfile(member).read():
                sys.exit(f"{path} is not as in {commit}.")
    return folder


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("check", choices=["same", "speed"])
    parser.add_argument("--commit", default="45207ca", help="the release")
    parser.add_argument("--tree", type=Path, default=ROOT, help="what is compared with it")
    parser.add_argument("--histories", type=int, default=200)
    parser.add_argument("--release-folder", type=Path, help="keeps the release, its compiled search and its answers")
    arguments = parser.parse_args()
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        trees = unpack(arguments.commit, arguments.release_folder or folder / "release"), arguments.tree
        release, tree = (stack.enter_context(Side(one)) for one in trees)
        try:
            same(release, tree, arguments.histories, folder) if arguments.check == "same" else speed(release, tree)
        except Difference as difference:
            sys.exit(str(difference))


if __name__ == "__main__":
    main()
