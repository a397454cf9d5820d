"""`wardrota solve` on the public benchmarks' formats."""

import json
import os
import pty
import re
import signal
import subprocess
import sys

from benchmarks import instances
from tests.support.benchmark_checker import checker_of
from tests.support.running import environment, wardrota

CURTOIS = instances.curtois(2, 8, 2)


def saved(folder, texts):
    for at, text in enumerate(texts):
        (folder / f"{at}.dat").write_text(text)
    return [f"{at}.dat" for at in range(len(texts))]


def test_both_formats_are_recognised_by_content(tmp_path):
    inrc2 = instances.inrc2(2, 8)
    done = wardrota(tmp_path, "solve", *saved(tmp_path, [CURTOIS, *inrc2]), "--json", "--options=2", "--set=work=0.3")
    assert (done.returncode, done.stderr) == (0, "")
    for texts, line in zip([[CURTOIS], inrc2], done.stdout.splitlines(), strict=True):
        solutions = json.loads(line)["solutions"]
        assert len(solutions) == 2
        assert all(checker_of(texts).check(one["roster"]) == (one["objective"], []) for one in solutions)


def test_a_nurse_with_no_legal_row_is_named_with_the_rules_in_conflict(tmp_path):
    text = re.sub(r"\nC,(e0=\d+\|l1=\d+),.*", r"\nC,e0=14|l1=14,9000,6000,5,1,1,2", CURTOIS)
    text = re.sub(r"\nC,\d+,\d+\n", "\n", text)
    done = wardrota(
        tmp_path, "solve", *saved(tmp_path, [text, CURTOIS.replace(",480,", ",long,", 1), ""]), "--set=work=1"
    )
    assert done.returncode == 1
    assert done.stderr.splitlines() == [
        "wardrota: 0.dat: nurse C has no legal row; these rules conflict: MinTotalMinutes; MaxConsecutiveShifts",
        "wardrota: 1.dat, line 4: the length in minutes must be a whole number from 0 to 2,880, not 'long'",
        "wardrota: 2.dat, line 1: is not JSON, and does not begin with SECTION_HORIZON (Curtois and Qu) or SCENARIO, "
        "HISTORY or WEEK_DATA (INRC-II)",
    ]


def test_a_terminal_shows_progress_and_ctrl_c_prints_the_best_so_far(tmp_path):
    ours, theirs = pty.openpty()
    command = [
        sys.executable,
        "-m",
        "wardrota",
        "solve",
        *saved(tmp_path, instances.inrc2(4, 8, seed=3)),
        "--set=seconds=1000",
    ]
    settings = environment(tmp_path, TERM="xterm")
    with subprocess.Popen(
        command, cwd=tmp_path, env=settings, stdout=subprocess.PIPE, stderr=theirs, text=True
    ) as process:
        os.close(theirs)
        shown = b""
        while not re.search(rb"best \d+, bound [1-9]\d*, \d+ s", shown):
            shown += os.read(ours, 1000)
        process.send_signal(signal.SIGINT)
        printed = process.communicate(timeout=60)[0]
    os.close(ours)
    assert process.returncode == 0
    assert re.search(r"^N7 +((·|[ELN]:[HN]) *){28}$", printed, re.MULTILINE)
    assert re.search(r"objective \d+, lower bound \d+", printed)
