"""Made-up wards on a running service, and what the board's tests do in a browser."""

import json
import re
from datetime import UTC, datetime, timedelta

from axe_playwright_python.sync_playwright import Axe

from .servers import wait_for
from .wards import coming_sunday, day, event

MARKUP = "<img src=x onerror=alert(1)>Ann"
START = coming_sunday()
DESKTOP, PHONE = {"width": 1280, "height": 900}, {"width": 390, "height": 800}
ROWS = {"a": "DDDD---", "b": "----DDD", "c": "------L"}
# axe-core leaves its only rule of WCAG 2.2 off, unless it is asked for.
_AXE_OPTIONS = {"resultTypes": ["violations"], "rules": {"target-size": {"enabled": 1}}}
_NAMES = {"a": MARKUP, "b": "Bo", "c": "Cy"}
_SHIFTS = [
    {"code": "E", "name": "Early", "start": "07:00", "end": "15:00"},
    {"code": "L", "name": "Late", "start": "13:00", "end": "21:00"},
    {"code": "LD", "start": "07:00", "end": "19:30"},
    {"code": "N", "name": "Night", "start": "21:00", "end": "07:00"},
]


def token_of(service):
    return re.search(r"token=(\S+)", service.log)[1]


def api(service, path, method="GET", **more):
    return service.http.request(
        method, f"/api/v1{path}", headers={"Authorization": f"Bearer {token_of(service)}"}, **more
    )


def post(service, *events):
    for one in events:
        answer = api(service, "/events", "POST", content=json.dumps(one))
        assert answer.status_code == 202, answer.text


def state_of(service, ward):
    return api(service, f"/wards/{ward}/weeks/{START}").json()


def accepted_ward(service, ward, has_own_shifts):
    """One week with the `ROWS`, in which D is an early, and one early a day is needed."""
    now = datetime.now(UTC) - timedelta(minutes=1)
    settings, early, late = {"demand": {"day": [1], "night": [0]}}, "early", "late"
    terms = {key: {"grade": 1, "contract": {"days": 7 - row.count("-"), "nights": 2}} for key, row in ROWS.items()}
    if has_own_shifts:
        cover, early, late = [{"name": "Earlies", "shifts": ["E"], "min": 1}], "E", "L"
        settings = {"shifts": _SHIFTS, "cover": cover, "period": {"weeks": 1, "starts_on": str(START)}}
        terms = {key: {"contract": {"hours": 8 * (7 - row.count("-"))}} for key, row in ROWS.items()}
    cells = [(key, day(at, START), cell) for key, row in ROWS.items() for at, cell in enumerate(row)]
    shifts = {"D": early, "L": late, "-": "off"}
    post(
        service,
        *(event("nurse.updated", now, ward=ward, nurse=key, name=_NAMES[key], **terms[key]) for key in ROWS),
        *(event("shift.pinned", now, ward=ward, nurse=key, date=on, shift=shifts[cell]) for key, on, cell in cells),
        event("ward.configured", now, ward=ward, timezone="Europe/London", **settings),
    )
    proposal = wait_for(lambda: state_of(service, ward)["proposal"])["proposal"]
    post(service, event("proposal.accepted", ward=ward, proposal=proposal, option=1))
    post(service, *(event("shift.pinned", ward=ward, nurse=key, date=on, shift=None) for key, on, _ in cells))
    return ward


def worked(service, ward, nurse):
    return [at for at, cell in enumerate(state_of(service, ward)["roster"]["shifts"][nurse]) if cell not in (None, "-")]


def cell(page, nurse, at):
    return page.locator(f'.grid tr[data-nurse="{nurse}"] td').nth(at)


def button(page, name):
    return page.get_by_role("button", name=name)


def submit(page, title, **fields):
    """By keyboard."""
    panel = page.locator("aside details", has=page.locator("summary", has_text=title))
    if panel.get_attribute("open") is None:
        panel.locator("summary").press("Enter")
    for name, value in fields.items():
        field = panel.locator(f"[name={name}]")
        kind = field.evaluate("field => field.type")
        {"select-one": field.select_option, "file": field.set_input_files}.get(kind, field.fill)(value)
    with page.expect_navigation():
        panel.get_by_role("button").last.press("Enter")


def is_usable(page):
    """Nothing at all for axe-core, no markup that came alive, and no scrolling sideways."""
    found = Axe().run(page, options=_AXE_OPTIONS).response["violations"]
    faults = [f"{one['id']}: {node['html'][:120]} {node['failureSummary']}" for one in found for node in one["nodes"]]
    assert not faults, "\n".join(faults[:8])
    assert page.locator("img[src=x]").count() == 0
    return page.evaluate("document.documentElement.scrollWidth <= innerWidth")
