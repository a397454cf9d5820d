"""The month of 100 nurses in Chromium, beside the same page as a ready file: `python -m benchmarks.board`."""

import random
import statistics
import tempfile
import time
from datetime import UTC, datetime, timedelta
from pathlib import Path

from playwright.sync_api import sync_playwright

from tests.support.board import START, api, post, token_of
from tests.support.own_wards import own_ward
from tests.support.running import Serving
from tests.support.servers import chromium, wait_for
from tests.support.wards import day, event, random_ward

NURSES, RUNS = 100, 15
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


def appearing(page, address):
    started = time.perf_counter()
    page.goto(address)
    page.evaluate("new Promise(done => requestAnimationFrame(() => setTimeout(done)))")
    milliseconds = 1e3 * (time.perf_counter() - started)
    assert page.locator(".grid tbody tr").count() == NURSES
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


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        service, rng = Serving(Path(folder)).ready(), random.Random(1)
        try:
            page = playwright.chromium.launch(executable_path=chromium()).new_page()
            page.goto(f"{service.url}/login?token={token_of(service)}")
            print("| Ward | The grid appears, ms: median (worst) | As a ready file | Ratio | A cell's check |")
            for ward in ("own", "thesis"):
                print(f"| {ward} | {measure(page, set_up(service, ward, rng), rng)} |", flush=True)
        finally:
            service.kill()
