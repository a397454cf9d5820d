"""The Staff page mails the nurses their links, through a real mail server on loopback."""

import pytest
from playwright.sync_api import expect

from tests.support.board import DESKTOP, PHONE, button, is_usable, post
from tests.support.mail import MailServer
from tests.support.own_wards import settings_of
from tests.support.running import Serving
from tests.support.servers import wait_for
from tests.support.wards import event


@pytest.fixture(scope="module")
def mail():
    server = MailServer()
    yield server
    server.close()


@pytest.fixture(scope="module")
def service(tmp_path_factory, mail):
    running = Serving(tmp_path_factory.mktemp("links"), **mail.settings).ready()
    yield running
    running.kill()
    assert "request failed" not in running.log


def test_all_links_go_out_at_once_and_a_failure_is_shown(service, page, mail):
    mail.refusals["bo@example.org"] = "550 No such user"
    post(service, event("ward.configured", ward="w", **settings_of(policy={"horizon_weeks": 0})))
    for key in ("ann", "bo", "cy"):
        post(service, event("nurse.updated", ward="w", nurse=key, name=key.title(), contract={"hours": 30}))
    page.goto(f"{service.url}/wards/w/staff")
    button(page, "Send all links by mail").click()
    expect(page.locator("#faults")).to_contain_text("only to a nurse with a mail address")

    for key in ("ann", "bo"):
        post(service, event("contact.changed", ward="w", nurse=key, email=f"{key}@example.org"))
    button(page, "Send all links by mail").click()
    expect(page.locator("#done")).to_have_text("2 links are on their way.")
    assert service.http.get(mail.wait("ann@example.org").link).status_code == 200

    def failures():
        page.reload()
        return page.locator("#failed-notices li").all_inner_texts()

    (failure,) = wait_for(failures)
    assert failure.startswith("Bo, ")
    assert "refused the address" in failure
    for size in (PHONE, DESKTOP):
        page.set_viewport_size(size)
        assert is_usable(page)
