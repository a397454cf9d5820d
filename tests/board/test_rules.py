"""Rules as sentences, and strain on the board, in headless Chromium against the real service."""

import re

from playwright.sync_api import expect

from tests.support.board import PHONE, START, accepted_ward, button, cell, is_usable, state_of

FIELD_NAME = re.compile(r"[a-z]+_[a-z]+")


def sentence(page, section, title):
    return page.locator(section).get_by_role("group", name=title, exact=True).first


def test_a_manager_sets_a_rule_for_the_ward_and_a_pattern_for_a_nurse(service, page):
    ward = accepted_ward(service, "sentences", has_own_shifts=True)
    page.goto(f"{service.url}/wards/{ward}/rules")
    page.get_by_text("Add a rule").click()
    running = sentence(page, "#new-rules", "At most … … running")
    running.get_by_label("Number").fill("99")
    running.get_by_label("Shifts").select_option(label="Early shifts")
    running.get_by_label("How firm").select_option(label="Must")
    button(page, "Save the rules").click()
    expect(page.locator("#faults")).to_contain_text("“Number” must be less than or equal to 28")
    running.get_by_label("Number").fill("3")
    assert is_usable(page)
    button(page, "Save the rules").click()
    expect(sentence(page, "#own-rules", "At most … … running").get_by_label("Number")).to_have_value("3")

    page.set_viewport_size(PHONE)
    page.get_by_label("Show the rules of").select_option(label="Cy")
    button(page, "Show").click()
    page.get_by_text("Add a rule").click()
    pattern = sentence(page, "#new-rules", "From … she repeats a pattern …")
    pattern.get_by_label("The pattern's first date").fill(str(START))
    expect(pattern.locator("[data-weekday]").first).to_have_text("Sun")
    pattern.get_by_label("Date 3 of the pattern").select_option("N")
    pattern.get_by_label("Date 4 of the pattern").select_option("E")
    pattern.get_by_label("How firm").select_option(label="Must")
    button(page, "Save the rules").click()
    expect(page.locator("#faults")).to_contain_text("her pattern would break the rule “At least 11 hours' rest")
    pattern.get_by_label("Date 3 of the pattern").select_option("")
    assert is_usable(page)
    assert not FIELD_NAME.search(page.locator("main").inner_text())
    button(page, "Save the rules").click()
    expect(page.locator("#done")).to_be_visible()

    page.goto(f"{service.url}/wards/{ward}/{START}")
    expect(cell(page, "c", 3)).to_contain_text("off E")
    shifts = state_of(service, ward)["proposal"]["options"][0]["shifts"]
    assert (shifts["c"][3], shifts["a"][:4] == ["E"] * 4) == ("E", False)


def test_the_bar_and_the_grid_name_a_strain(service, page):
    ward = accepted_ward(service, "strained", has_own_shifts=True)
    page.goto(f"{service.url}/wards/{ward}/{START}")
    expect(page.locator("#planning")).to_have_count(0)
    cell(page, "a", 5).click()
    button(page, "E Early").click()
    expect(page.locator("#verdict")).to_contain_text(
        re.compile(r"A strain for .*Ann, Thu .*: a lone day off \(light\)")
    )
    button(page, "Publish").click()
    expect(cell(page, "a", 4)).to_have_attribute("title", "Strain: a lone day off")
    expect(page.locator("#light-strains")).to_contain_text("a lone day off")
    page.locator("#penalties summary").click()
    assert not FIELD_NAME.search(page.locator("main").inner_text())
