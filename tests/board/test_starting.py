"""From an empty service to a made-up ward's own roster, accepted."""

import re
from datetime import UTC, datetime, timedelta

import pytest
from playwright.sync_api import expect

from tests.support.board import DESKTOP, MARKUP, PHONE, api, button, is_usable

TODAY = datetime.now(UTC).date()
WEEKS = {
    ("Ada Example", "Midwife"): "M M M M M . .",
    (MARKUP, "Midwife"): "Twilight Twilight . . RD M M",
    ("Cem Example", "Midwife"): ". . Twilight Twilight Twilight . .",
    ("Dot Example", "Midwife"): "W W W W . . .",
    ("Eve Example", "Midwife"): ". . . . W W W",
    ("Fay Example", "Support"): "M M M . . . .",
}
LEGEND = ["M = Morning 06:15-14:15 (30 min break)", "W = Waking night 22.00–6.30"]
STAFF_LIST = "Name,Role,Hours per month\nFay Example,Support,100\nGil Example,Support,60\n"


def grid(first, title="Larch Unit rota", heading=str):
    """Three weeks, in the last of which Fay has leave."""
    dates = [heading(first + timedelta(at)) for at in range(21)]
    rows = [[*who, *(cell.strip(".") for cell in week.split() * 3)] for who, week in WEEKS.items()]
    rows[-1][-7:-4] = ["AL"] * 3
    return "\n".join([title, *(",".join(row) for row in (["Name", "Role", *dates], *rows)), *LEGEND])


def choose(page, label, text):
    with page.expect_file_chooser() as chooser:
        page.get_by_label(label).click()
    chooser.value.set_files({"name": "sheet.csv", "mimeType": "text/csv", "buffer": text.encode()})


def upload(page, text, staff_list=None):
    choose(page, "Your roster", text)
    if staff_list:
        choose(page, "A staff list", staff_list)
    button(page, "Read the roster").click()


def row(page, section, name):
    return page.locator(f"#{section} fieldset", has=page.locator("legend", has_text=re.compile(f"^{name} ")))


def is_there(service, ward):
    return api(service, f"/wards/{ward}/weeks/{TODAY}").status_code != 404


def test_her_own_roster_is_accepted_within_15_clicks(service, page):
    expect(page.get_by_text("There is no ward yet.")).to_be_visible()
    clicks, first = [], TODAY - timedelta(3)
    page.expose_function("counted", lambda: clicks.append(1))
    page.add_init_script("addEventListener('mousedown', () => counted(), true)")
    page.reload()
    assert is_usable(page)
    upload(page, grid(first), STAFF_LIST)
    expect(page.get_by_label("Ward name")).to_have_value("Larch Unit")
    expect(row(page, "codes", "W").get_by_label("End")).to_have_value("06:30")
    expect(row(page, "codes", "Twilight")).to_contain_text("Its times are a guess")
    expect(row(page, "staff", "Dot Example").get_by_label("Works")).to_have_value("only")
    expect(row(page, "staff", "Fay Example").get_by_label("Hours")).to_have_value("100")
    for size in (PHONE, DESKTOP):
        page.set_viewport_size(size)
        assert is_usable(page)
    assert not is_there(service, "larch-unit")
    start = row(page, "codes", "Twilight").get_by_label("Start")
    start.click()
    start.fill("14:00")
    button(page, "Set up the ward with this roster").click()
    expect(page.locator("#caption")).to_have_text("Accepted roster")
    assert len(clicks) == 5
    expect(page.get_by_role("link", name="Option 1")).to_be_visible()
    expect(page.locator("#caption")).to_have_text("Accepted roster")
    roster = api(service, f"/wards/larch-unit/weeks/{first}").json()["roster"]
    written = [week.replace("Twilight", "T").replace("RD", ".").split() * 3 for week in WEEKS.values()]
    written[-1][-7:-4] = "..."
    taken = [[cell or "." for cell in cells] for cells in roster["shifts"].values() if any(cells)]
    assert sorted(taken) == sorted(written)
    page.get_by_role("link", name="Settings").click()
    assert "14:00" in [one.input_value() for one in page.get_by_label("Start", exact=True).all()]


def test_an_error_keeps_what_she_typed_and_makes_no_ward(service, page):
    upload(page, grid(TODAY + timedelta(7)))
    page.get_by_label("Ward name").fill("Rowan")
    row(page, "staff", "Ada Example").get_by_label("Name").fill("Ada Renamed")
    row(page, "staff", "Eve Example").get_by_label("Leave out").check()
    row(page, "staff", "Cem Example").get_by_label("Hours").fill("many")
    row(page, "staff", "Cem Example").get_by_label("Roles").fill("Student")
    button(page, "Set up the ward").click()
    expect(page.locator("#done")).to_contain_text("changed other suggestions")
    expect(page.locator("#cover")).to_contain_text("T Student")
    button(page, "Set up the ward").click()
    expect(page.locator("#faults")).to_contain_text("Cem Example: “Hours” must be a number")
    assert not is_there(service, "rowan")
    row(page, "staff", "Cem Example").get_by_label("Hours").fill("20")
    button(page, "Set up the ward").click()
    expect(page.locator("#caption")).to_have_text("Accepted roster")
    expect(page.locator(".grid").first).to_contain_text("Ada Renamed")
    expect(page.locator(".grid").first).not_to_contain_text("Eve Example")


def test_a_past_grid_with_no_month_is_asked_about_and_sets_the_ward_up(service, page):
    first = (TODAY - timedelta(70)).replace(day=1)
    upload(page, grid(first, "Hazel", heading=lambda day: str(day.day)))
    expect(page.locator("#faults")).to_contain_text("month")
    assert is_usable(page)
    page.get_by_label("Month of the first date").fill(f"{first:%Y-%m}")
    button(page, "Read the roster").click()
    button(page, "Set up the ward").click()
    expect(page).to_have_url(re.compile("/wards/hazel/"))
    page.get_by_role("link", name="Staff").click()
    expect(page.locator("main")).to_contain_text("Dot Example")


@pytest.mark.parametrize(
    ("roster", "staff_list", "fault"),
    [("Dear all", None, "The roster: "), (grid(TODAY), "Name,Hours\nAda,many", "The staff list: row 2")],
    ids=["roster", "staff list"],
)
def test_a_file_that_cannot_be_read_is_named(page, roster, staff_list, fault):
    upload(page, roster, staff_list)
    expect(page.locator("#faults")).to_contain_text(fault)


def test_a_token_for_one_ward_sets_up_that_ward_and_no_other(service, page):
    token = service.run("token", "create", "one", "--ward", "only", "--scope", "manage").stdout.strip()
    page.goto(f"{service.url}/login?token={token}")
    upload(page, grid(TODAY))
    page.get_by_label("Id for other systems").fill("another")
    button(page, "Set up the ward").click()
    expect(page.locator("main")).to_contain_text("Your token is not for that ward.")
    page.goto(service.url)
    upload(page, grid(TODAY))
    button(page, "Set up the ward").click()
    expect(page).to_have_url(re.compile("/wards/only/"))
    page.goto(service.url)
    expect(page.get_by_label("Your roster")).to_have_count(0)
