import itertools

import pytest
from playwright.sync_api import expect, sync_playwright

from tests.conftest import require
from tests.support.board import DESKTOP, accepted_ward, token_of
from tests.support.running import Serving
from tests.support.servers import chromium

_NUMBERS = itertools.count()


@pytest.fixture(scope="module")
def service(tmp_path_factory):
    running = Serving(tmp_path_factory.mktemp("board")).ready()
    yield running
    running.kill()
    assert "request failed" not in running.log


@pytest.fixture(scope="module")
def browser():
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=require(chromium(), "Chromium"))
        expect.set_options(timeout=30_000)
        yield launched
        launched.close()


@pytest.fixture
def page(browser, service):
    """Signed in as the manager."""
    opened, complaints = browser.new_context(viewport=DESKTOP).new_page(), []
    opened.on("pageerror", lambda error: complaints.append(error))
    opened.on("dialog", lambda one: one.accept() if one.type == "confirm" else complaints.append(one.message))
    opened.on("console", lambda message: "Content Security" in message.text and complaints.append(message.text))
    opened.goto(f"{service.url}/login?token={token_of(service)}")
    yield opened
    opened.context.close()
    assert complaints == []


@pytest.fixture(params=["thesis", "own"])
def rostered(request, service):
    """The id of a new ward with an accepted week."""
    return accepted_ward(service, f"{request.param}{next(_NUMBERS)}", request.param == "own")
