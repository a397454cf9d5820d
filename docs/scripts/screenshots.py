"""Follows docs/tutorial.md in Chromium, on a service of its own, and saves the manual's pictures.

Usage, from the repository's root: python -m docs.scripts.screenshots [FOLDER]
"""

import re
import sys
from base64 import b64decode
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import expect, sync_playwright

from tests.support.running import ROOT, Serving
from tests.support.servers import chromium

DESKTOP = {"width": 1280, "height": 1200}
PHONE = {"width": 390, "height": 1200}
TUTORIAL = " ".join((ROOT / "docs/tutorial.md").read_text(encoding="utf-8").split())


def as_written(label):
    """The tutorial has each label in bold, so one that changes on the board cannot stay behind there."""
    assert f"**{label}**" in TUTORIAL, f"the tutorial does not mention {label}"
    return label


def press(place, label):
    place.get_by_role("button", name=as_written(label)).first.click()


def follow(place, label):
    place.get_by_role("link", name=as_written(label), exact=True).first.click()


def field(place, label):
    return place.get_by_label(as_written(label)).first


class Reader:
    """Somebody who does what the tutorial says, with a method for each of its steps."""

    def __init__(self, browser, service, pictures):
        self.service = service
        self.pictures = pictures
        self.context = browser.new_context(viewport=DESKTOP, locale="en-GB", timezone_id="Europe/London")
        self.context.set_default_timeout(90_000)
        self.context.on("dialog", lambda dialog: dialog.accept())
        self.board = self.context.new_page()
        self.links = {}

    def picture(self, name, page, first, last=None):
        """Of the page's whole width, from the top of one element to the bottom of another."""
        page.mouse.move(0, 0)
        top = page.locator(first).first.evaluate("one => one.getBoundingClientRect().top + scrollY")
        bottom = page.locator(last or first).first.evaluate("one => one.getBoundingClientRect().bottom + scrollY")
        top = max(top - 6, 0)
        clip = {"x": 0, "y": top, "width": page.viewport_size["width"], "height": bottom - top + 6}
        # Playwright itself writes no WebP, which is a third of the size of a PNG.
        asked = {"format": "webp", "quality": 70, "clip": clip | {"scale": 1}, "captureBeyondViewport": True}
        taken = self.context.new_cdp_session(page).send("Page.captureScreenshot", asked)
        (self.pictures / f"{name}.webp").write_bytes(b64decode(taken["data"]))

    def phone_of(self, name):
        phone = self.context.new_page()
        phone.set_viewport_size(PHONE)
        phone.goto(self.links[name])
        return phone

    def open_the_board(self):
        self.board.goto(re.search(r"Open the ward board: (\S+)", self.service.log)[1])

    def set_up_the_ward(self):
        wall = self.service.folder / "wall.csv"
        wall.write_text(self.service.run("example", "wall").stdout, encoding="utf-8")
        self.open_the_board()
        field(self.board, "Your roster").set_input_files(wall)
        press(self.board, "Read the roster")
        field(self.board, "One roster covers").select_option(label="4 weeks")
        self.picture("suggested", self.board, "h1", "#codes")
        press(self.board, "Set up the ward with this roster")
        expect(self.board.locator("#caption")).to_have_text("Accepted roster")

    def set_deadlines(self):
        follow(self.board, "Settings")
        field(self.board, "Wishes close, days before").fill("10")
        field(self.board, "The roster is due, days before").fill("7")
        field(self.board, "Most strong wishes for each nurse").fill("2")
        press(self.board, "Save the settings")
        expect(self.board.locator("#done")).to_be_visible()

    def make_links(self):
        follow(self.board, "Staff")
        press(self.board, "Make links for all who have none")
        expect(self.board.locator(".links article")).to_have_count(11)
        for card in self.board.locator(".links article").all():
            self.links[card.locator("h2").inner_text()] = card.get_by_role("link").get_attribute("href")
        self.board = self.context.new_page()
        self.open_the_board()
        follow(self.board, "Willow ward (made up)")

    def collect_wishes(self):
        phone = self.phone_of("Ada")
        self.picture("nurse-home", phone, "header", "#days")
        follow(phone, "Show those days")
        phone.wait_for_url("**#days")
        phone.locator("table.days tbody td a").nth(5).click()
        expect(phone.get_by_role("heading", name="Make a wish")).to_be_visible()
        self.picture("nurse-wish", phone, "h1", "form.card")
        press(phone, "Day off")
        press(phone, "I have no more wishes")
        expect(phone.locator("#round")).to_contain_text("You have said that you have no more wishes.")
        phone.close()

        follow(self.board, "Roster")
        follow(self.board, "See the wishes")
        expect(self.board.locator("#next-step")).to_contain_text("10 nurses have not answered.")
        self.board.locator("aside summary", has_text=as_written("Book leave")).click()
        panel = self.board.locator("aside details[open]")
        field(panel, "Nurse").select_option(label="Hal")
        press(panel, "Book the leave")
        expect(self.board.locator("#wish-grid")).to_contain_text("away")
        self.board.get_by_role("button", name="Plan this period").wait_for()
        self.picture("wishes", self.board, "#next-step", "table.wish-grid")

    def draft_and_publish(self):
        press(self.board, "Plan this period")
        self.board.get_by_role("button", name="Accept option 1").wait_for()
        self.picture("options", self.board, "#next-step", ".grid")
        press(self.board, "Accept option 1")
        expect(self.board.locator("#caption")).to_have_text("Accepted roster")
        follow(self.board, "Which wishes were met, and why others were not")
        expect(self.board.locator("main")).to_contain_text("Ada")
        self.board.go_back()

    def report_sick(self, day):
        """Whoever has the night on that day of the period."""
        nights = self.board.locator(f'.grid tr[data-nurse] td:nth-of-type({day + 1})[data-code="N"]')
        nights.first.click()
        press(self.board, "Sick this day")
        self.board.get_by_role("button", name="Ask them").first.wait_for()

    def ask_first(self):
        self.report_sick(day=9)
        self.picture("repairs", self.board, "h1", ".grid")
        press(self.board, "Ask them")
        decision = self.board.locator(".decision")
        expect(decision).to_contain_text("has not answered yet")
        self.picture("asked", self.board, ".decision")
        for name in re.findall(r"(\w+) has not answered yet", decision.inner_text()):
            phone = self.phone_of(name)
            self.picture("nurse-question", phone, "header", ".question")
            press(phone, "Yes, I can")
            expect(phone.locator("#done")).to_be_visible()
            phone.close()
        expect(decision).to_have_count(0)

    def tell_afterwards(self):
        self.report_sick(day=16)
        press(self.board, "Accept option 1")
        calls = self.board.locator("#calls")
        expect(calls).to_contain_text(as_written("Whom to ring"))
        self.picture("ring", self.board, "#calls")
        for name in [name for name in self.links if name in calls.inner_text()]:
            phone = self.phone_of(name)
            press(phone, "I have seen this")
            expect(phone.locator(".unconfirmed")).to_have_count(0)
            phone.close()
        expect(calls).to_have_count(0)

    def close_the_month(self):
        follow(self.board, "Hours")
        follow(self.board, "← Earlier")
        expect(self.board.locator("#state")).to_contain_text("This period has ended.")
        self.picture("hours", self.board, "h1", "#nurses")
        press(self.board, "Close this period")
        expect(self.board.locator("#state")).to_contain_text("Closed.")

    def follow_the_tutorial(self):
        self.set_up_the_ward()
        self.set_deadlines()
        self.make_links()
        self.collect_wishes()
        self.draft_and_publish()
        self.ask_first()
        self.tell_afterwards()
        self.close_the_month()
        self.context.close()


def main(pictures):
    expect.set_options(timeout=90_000)
    with TemporaryDirectory() as folder, sync_playwright() as playwright:
        service = Serving(Path(folder))
        try:
            # Letters with coloured edges would make the files larger.
            browser = playwright.chromium.launch(executable_path=chromium(), args=["--disable-lcd-text"])
            Reader(browser, service.ready(), pictures).follow_the_tutorial()
        finally:
            service.kill()


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else ROOT / "docs/pictures")
