"""A ward uploads the roster that it is working."""

from playwright.sync_api import expect

from tests.support.board import START, button, is_usable, post, state_of, submit
from tests.support.own_wards import settings_of
from tests.support.wards import day, event

ROWS = {"Ann": "E E E E E E E", "Bo": "L - L - - N -", "Cy": "- L - - - - -"}


def test_it_is_accepted_as_written_and_compared(service, page, tmp_path):
    cover = [{"shifts": [code], "min": 1} for code in "EL"]
    settings = settings_of(1, cover, {"preset": "eu"}) | {"period": {"weeks": 1, "starts_on": str(START)}}
    post(service, event("ward.configured", ward="wall", **settings | {"week_starts_on": "sunday"}))
    post(
        service,
        *(event("nurse.updated", ward="wall", nurse=one.lower(), name=one, contract={"hours": 35}) for one in ROWS),
    )
    lines = [",".join(["Name", *(day(at, START) for at in range(7))])]
    (grid := tmp_path / "wall.csv").write_text(
        "\n".join(lines + [f"{name},{row.replace(' ', ',')}" for name, row in ROWS.items()])
    )

    page.goto(f"{service.url}/wards/wall/{START}")
    submit(page, "Upload a sheet", kind="roster", sheet=grid)
    expect(page.locator("main")).to_contain_text("None of these stops the sheet")
    page.get_by_label("Publish it at once").check()
    button(page, "Check again").click()
    button(page, "Apply the sheet").click()
    expect(page.locator(".decision")).to_contain_text("The best found within 10 changes")
    expect(page.locator("#caption")).to_have_text("Accepted roster")
    assert is_usable(page)
    accepted = state_of(service, "wall")["roster"]["shifts"]
    assert {name: " ".join(one or "-" for one in accepted[name.lower()]) for name in ROWS} == ROWS
