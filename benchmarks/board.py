"""Pages in Chromium, each beside the same page as a ready file.

python -m benchmarks.board [month | overview]
"""

import random
import statistics
import sys
import tempfile
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path

from playwright.sync_api import sync_playwright
from rich.progress import track

from tests.support.board import START, api, post, token_of
from tests.support.own_wards import own_ward
from tests.support.running import Serving
from tests.support.servers import chromium, wait_for
from tests.support.wards import day, event, random_ward

NURSES, RUNS = 100, 15
WARDS, NURSES_OF_EACH = 40, 30
TIME_A_CHECK = """cell => new Promise(done => {
    const started = performance.now();
    new MutationObserver((_, observer) => {
        observer.disconnect();
        requestAnimationFrame(() => done(performance.now() - started));
    }).observe(document.getElementById("verdict"), { childList: true });
    cell.dispatchEvent(new KeyboardEvent("keydown", { key: cell.dataset.code ? "Delete" : "n", bubbles: true }));
})"""


def accept(service, ward, start):
    post(service, asked := event("roster.requested", ward=ward, week=str(start)))

    def answer():
        proposal = api(service, f"/wards/{ward}/weeks/{start}").json()["proposal"]
        return proposal and asked["id"] in str(proposal["caused_by"]) and proposal["proposal"]

    post(service, event("proposal.accepted", ward=ward, proposal=wait_for(answer, 120), option=1))


def set_up(service, ward, rng):
    """With a month before it, three wishes for each nurse, and ten absences."""
    now, first = datetime.now(UTC), START + timedelta(days=1) * (ward == "own")
    if ward == "own":
        events, weeks = own_ward(rng, now, "long days", NURSES, ward=ward, start=first), (0, 4)
    else:
        events, weeks = random_ward(rng, now, first, NURSES, spare=20, ward=ward, horizon_weeks=0), range(8)
    nurses = [one["data"]["nurse"] for one in events if "nurse.updated" in one["type"]]
    for at, nurse in enumerate(nurses):
        wishes = [{"date": day(one, first), "shift": "any", "strength": 3} for one in rng.sample(range(56), 6)]
        events.append(event("wishes.changed", ward=ward, nurse=nurse, wishes=wishes))
        dates = {"first_day": day(28 + at // 5, first), "last_day": day(32 + at // 5, first)}
        events += [event("leave.booked", ward=ward, absence=nurse, nurse=nurse, **dates)] * (at % 10 == 0)
    post(service, *events)
    for week in weeks:
        accept(service, ward, first + timedelta(weeks=week))
    return f"{service.url}/wards/{ward}/{first + timedelta(weeks=4)}"


def appearing(page, address, rows=(".grid tbody tr", NURSES)):
    started = time.perf_counter()
    page.goto(address)
    page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
    milliseconds = 1e3 * (time.perf_counter() - started)
    assert page.locator(rows[0]).count() == rows[1]
    return milliseconds


def spread(milliseconds):
    return f"{statistics.median(milliseconds):.0f} ({max(milliseconds):.0f})"


def measure(page, address, rng):
    page.goto(address)
    page.locator("#planning").wait_for(state="detached")
    served, checks = [appearing(page, address) for _ in range(RUNS)], []
    for _ in range(RUNS):
        checks.append(page.locator("td[data-code]").nth(rng.randrange(2_000)).evaluate(TIME_A_CHECK))
        page.keyboard.press("Control+z")
    ready = page.request.get(address).body()
    page.route(address, lambda route: route.fulfill(body=ready, content_type="text/html"))
    bare = [appearing(page, address) for _ in range(RUNS)]
    ratio = statistics.median(served) / statistics.median(bare)
    return f"{spread(served)} | {spread(bare)} | {ratio:.1f} | {spread(checks)}"


def month(service, page, rng):
    print("| Ward | The grid appears, ms: median (worst) | As a ready file | Ratio | A cell's check |")
    for ward in ("own", "thesis"):
        print(f"| {ward} | {measure(page, set_up(service, ward, rng), rng)} |", flush=True)


def at_work(service, ward, has_own_shifts, rng):
    """With four weeks published from last Monday or Sunday, and a sick call for tomorrow that waits for a decision."""
    now = datetime.now(UTC)
    if has_own_shifts:
        first, weeks = now.date() - timedelta(days=now.weekday()), [0]
        events = own_ward(rng, now, "long days", NURSES_OF_EACH, ward=ward, start=first)
    else:
        first, weeks = now.date() - timedelta(days=now.isoweekday() % 7), range(4)
        events = random_ward(rng, now, first, NURSES_OF_EACH, spare=6, ward=ward, horizon_weeks=0)
    post(service, *events)
    for week in weeks:
        accept(service, ward, first + timedelta(weeks=week))
    nurse = next(one["data"]["nurse"] for one in events if "nurse.updated" in one["type"])
    dates = {"first_day": day(1, now.date()), "last_day": day(4, now.date())}
    post(service, event("sickness.reported", ward=ward, absence="s", nurse=nurse, **dates))
    return nurse


def overview(service, page, rng):
    """Half of the wards are of each kind. A wish for a far date changes a ward, and gives the planner no work."""
    address, rows = f"{service.url}/overview", ("tbody tr", WARDS)
    nurses = {f"w{at}": at_work(service, f"w{at}", at % 2, rng) for at in track(range(WARDS), "Planning the wards")}
    time.sleep(5)

    def after_changes(count):
        for ward in rng.sample(sorted(nurses), count):
            wish = {"date": day(200, START), "shift": "any", "strength": rng.randint(1, 3)}
            post(service, event("wishes.changed", ward=ward, nurse=nurses[ward], wishes=[wish]))
        time.sleep(0.5)
        return appearing(page, address, rows)

    after_changes(0)
    served = {count: [after_changes(count) for _ in range(5)] for count in (0, 4, WARDS)}
    assert "could not be read" not in page.content()
    ready = page.request.get(address).body()
    page.route(address, lambda route: route.fulfill(body=ready, content_type="text/html"))
    bare = [appearing(page, address, rows) for _ in range(RUNS)]
    print("| Wards changed since the last visit | The overview appears, ms: median (worst) | As a ready file | Ratio |")
    for count, times in served.items():
        print(
            f"| {count} | {spread(times)} | {spread(bare)} | {statistics.median(times) / statistics.median(bare):.1f} |"
        )


def main(*names):
    for benchmark in (one for one in (month, overview) if one.__name__ in names or not names):
        with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
            service = Serving(Path(folder)).ready()
            try:
                page = playwright.chromium.launch(executable_path=chromium()).new_page()
                page.goto(f"{service.url}/login?token={token_of(service)}")
                benchmark(service, page, random.Random(1))
            finally:
                service.kill()


if __name__ == "__main__":
    main(*sys.argv[1:])
