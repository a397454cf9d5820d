"""The manager's tutorial can be followed today, and gives the pictures that the manual shows."""

from docs.scripts.screenshots import Reader
from tests.support.running import ROOT


def test_the_tutorial_can_be_followed(browser, service, tmp_path):
    Reader(browser, service, tmp_path).follow_the_tutorial()
    assert {file.name for file in tmp_path.glob("*.webp")} == {file.name for file in (ROOT / "docs/pictures").iterdir()}
