"""Sheets of 20,000 rows, beside openpyxl or `csv` only reading them: `python -m benchmarks.sheets`.

`python -m benchmarks.sheets grid` previews a year's grid for 50 and for 500 nurses.
"""

import csv
import io
import json
import random
import re
import subprocess
import sys
import tempfile
import time
import zipfile
from datetime import UTC, datetime, timedelta
from pathlib import Path

import openpyxl

from tests.support.running import Serving, environment
from tests.support.servers import wait_for
from tests.support.wards import event

WITH_PEAK_MEMORY = """
import atexit, re, runpy, sys
atexit.register(lambda: print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1], file=sys.stderr))
runpy.run_module("wardrota", run_name="__main__")
"""
NURSES, ROWS = 400, 20_000
FIRST = datetime.now(UTC).date() + timedelta(weeks=10)


def nurse(at):
    return f"{at % NURSES:04}", f"Example Name{at % NURSES}"


def week(at):
    return FIRST + timedelta(weeks=at // NURSES)


STAFF = [["nurse", "name", "grade", "contract"], *([*nurse(at), 1 + at % 3, "80%"] for at in range(NURSES))]
SHEETS = {
    "absences": [
        ["Employee ID", "Name", "Reason", "Start date", "End date", "Status", "Comment"],
        *([*nurse(at), "A/L", week(at), week(at) + timedelta(days=1), "Approved", f"Form {at}"] for at in range(ROWS)),
    ],
    "wishes": [["Name", "Date", "Shift", "Priority"], *([nurse(at)[1], week(at), "off", 2] for at in range(ROWS))],
    "worked": [
        ["nurse", "week", "shifts"],
        *([nurse(at)[0], week(at) - timedelta(weeks=61), "EEL--LL"] for at in range(ROWS)),
    ],
    "staff": [[*STAFF[0], "valid_from"], *([*nurse(at), 1 + at % 3, "60%", week(at)] for at in range(ROWS))],
}


def as_csv(rows, empty_rows=0):
    text = io.StringIO()
    csv.writer(text).writerows(rows)
    return text.getvalue().encode() + b",,,,,,\n" * empty_rows


def as_xlsx(rows, empty_rows=0):
    """Empty rows are formatted, as Excel writes them."""
    book, plain, padded = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(plain)
    empty = '<row r="{0}">' + "".join(f'<c r="{letter}{{0}}" s="0"/>' for letter in "ABC") + "</row>"
    padding = "".join(map(empty.format, range(len(rows) + 1, len(rows) + 1 + empty_rows))).encode()
    with zipfile.ZipFile(plain) as source, zipfile.ZipFile(padded, "w", zipfile.ZIP_DEFLATED) as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(b"</sheetData>", padding + b"</sheetData>"))
    return padded.getvalue()


def peer_seconds(path):
    started = time.perf_counter()
    if path.suffix == ".csv":
        rows = sum(map(any, csv.reader(path.open())))
    else:
        sheet = openpyxl.load_workbook(path, read_only=True).active
        sheet.reset_dimensions()
        rows = sum(map(any, sheet.values))
    assert rows == ROWS + 1
    return time.perf_counter() - started


def run(folder, kind, path, *more, **settings):
    command, started = ["import", kind, path, "--ward", "w", *more], time.perf_counter()
    env = environment(folder, **settings)
    done = subprocess.run(
        [sys.executable, "-c", WITH_PEAK_MEMORY, *command], env=env, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    return time.perf_counter() - started, int(done.stderr.split()[-1]) // 1024, done.stderr


def resident(service):
    return int(re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{service.process.pid}/status").read_text())[1]) // 1024


def measure(folder, kind, path):
    alone, megabytes, _ = run(folder, kind, path)
    (folder / "staff.csv").write_bytes(as_csv(STAFF))
    (folder / "ward.toml").write_text('timezone = "UTC"\n[demand]\nday = [1]\nnight = [0]')
    service = Serving(folder).ready()
    try:
        wait_for(lambda: "started" in service.log)
        for first, name in (("ward", "ward.toml"), ("staff", "staff.csv")):
            run(folder, first, folder / name, "--send", **service.settings)
        idle = resident(service)
        compared, grown = run(folder, kind, path, **service.settings)[0], resident(service) - idle
        applied, _, said = run(folder, kind, path, "--send", **service.settings)
        assert f"Sent {ROWS} events" in said, said
        again = run(folder, kind, path, **service.settings)[0]
    finally:
        service.kill()
    return (
        f"{alone:.1f} | {megabytes} | {peer_seconds(path):.2f} | {compared:.1f} | {grown} | {applied:.1f} | {again:.1f}"
    )


def year_grid(nurses):
    """A made-up year that has just ended."""
    days = [datetime.now(UTC).date() - timedelta(days=365 - at) for at in range(365)]
    draw = random.Random(1)
    lines = (
        [f"Example Name{at}", *draw.choices(["E", "L", "N", "", "AL"], [25, 25, 10, 38, 2], k=365)]
        for at in range(nurses)
    )
    return [["Name", *days], *lines]


def ward_with(folder, nurses):
    """Returns the address of its database."""
    times = {"E": ("07:00", "15:00"), "L": ("13:00", "21:00"), "N": ("21:00", "07:00")}
    shifts = [{"code": code, "start": start, "end": end} for code, (start, end) in times.items()]
    cover = [{"shifts": ["E"], "min": 1}]
    settings = {"timezone": "UTC", "shifts": shifts, "cover": cover, "policy": {"horizon_weeks": 0}}
    now, url = datetime.now(UTC), f"sqlite:///{folder / 'ward.db'}"
    staff = [{"nurse": f"{at:04}", "name": f"Example Name{at}", "contract": {"hours": 30}} for at in range(nurses)]
    events = [event("nurse.updated", now, ward="w", **one) for one in staff]
    events.append(event("ward.configured", now, ward="w", **settings))
    (folder / "ward.jsonl").write_text("\n".join(map(json.dumps, events)))
    command = [sys.executable, "-c", WITH_PEAK_MEMORY, "plan", folder / "ward.jsonl", "--db", url]
    subprocess.run(command, env=environment(folder), capture_output=True, check=True)
    return url


def grids():
    print("| Nurses | Dates | File | Preview, s | MB |")
    for nurses in (50, 500):
        with tempfile.TemporaryDirectory() as name:
            folder, across = Path(name), year_grid(nurses)
            url = ward_with(folder, nurses)
            for layout, rows in (("across", across), ("down", list(zip(*across, strict=True)))):
                for form in (as_csv, as_xlsx):
                    path = folder / f"grid.{form.__name__.removeprefix('as_')}"
                    path.write_bytes(form(rows))
                    seconds, megabytes, _ = run(folder, "worked", path, "--db", url)
                    print(f"| {nurses} | {layout} | {path.suffix} | {seconds:.1f} | {megabytes} |", flush=True)


def lists():
    print("| Sheet | Empty rows | Alone, s | MB | Peer, s | Compared, s | Service's MB more | Applied, s | Again, s |")
    cases = [
        ("absences", form, empty)
        for form in (as_csv, as_xlsx)
        for empty in (0, 1_000_000 if form is as_csv else 600_000)
    ]
    for kind, form, empty_rows in [*cases, *((kind, as_xlsx, 0) for kind in ("wishes", "worked", "staff"))]:
        with tempfile.TemporaryDirectory() as name:
            path = Path(name, f"sheet.{form.__name__.removeprefix('as_')}")
            path.write_bytes(form(SHEETS[kind], empty_rows))
            print(f"| {kind}{path.suffix} | {empty_rows:,} | {measure(Path(name), kind, path)} |", flush=True)


if __name__ == "__main__":
    if sys.argv[1:] == ["grid"]:
        grids()
    else:
        lists()
