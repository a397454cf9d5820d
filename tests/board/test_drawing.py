"""The preview draws a grid as it was read, and takes corrections there."""

from playwright.sync_api import expect

from tests.support.board import DESKTOP, MARKUP, PHONE, START, accepted_ward, button, is_usable, submit


def test_a_grid_is_drawn_and_corrected(service, page, tmp_path):
    ward, days = accepted_ward(service, "drawn", has_own_shifts=True), ",".join(map(str, range(1, 29)))
    rows = [f"February {START.year}", f"Name,{days},Total", f"{MARKUP},E,L", "Bo,N,N,RD2", "Agency,E,E", "Total,2,2"]
    (tmp_path / "wall.csv").write_text("\n".join([*rows, f"Name,{days}", "Bo,L,L", "Cy,E,,E"]))
    page.goto(f"{service.url}/wards/{ward}/{START}")
    submit(page, "Upload a sheet", kind="worked", sheet=tmp_path / "wall.csv")
    expect(page.locator("#drawing td.as-date")).to_have_count(56)
    page.get_by_label("The dates in row 7 are").select_option("next")
    page.get_by_label("Leave out row 5").check()
    button(page, "Read it again").click()
    expect(page.locator("#drawing td.as-unknown")).to_have_text("RD2")
    expect(page.locator("#drawing td.as-name")).to_have_text([MARKUP, "Bo", "Bo", "Cy"])
    for size in (PHONE, DESKTOP):
        page.set_viewport_size(size)
        assert is_usable(page)
    page.get_by_label("Code “RD2”").select_option("off")
    button(page, "Check again").click()
    expect(page.get_by_label("Leave out row 5")).to_be_checked()
    expect(page.locator("main")).to_contain_text(f"28 Mar {START.year}")
