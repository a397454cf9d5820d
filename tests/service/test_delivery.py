"""What a server's answer does to a notice, with real HTTP and SMTP servers."""

import json
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
import requests
from hypothesis import given
from hypothesis import strategies as st
from prometheus_client import REGISTRY

from tests.support.mail import SENDER, MailServer
from tests.support.running import count
from tests.support.wards import Driver
from wardrota._notifier.addresses import AddressBook
from wardrota._notifier.answers import seconds_to_wait
from wardrota._notifier.failures import Failure, failed_notices
from wardrota._notifier.mail import Mailer
from wardrota._notifier.notifier import Notifier
from wardrota._notifier.sending import _through_apprise
from wardrota._runtime.mail_server import mail_server_at

HOUR = 3600


class Hook(BaseHTTPRequestHandler):
    """Gives the server's `answer` at /hook, and 200 anywhere else."""

    def do_POST(self):
        self.server.calls.append((self.path, self.rfile.read(int(self.headers.get("Content-Length", 0)))))
        status, headers = self.server.answer if self.path == "/hook" else (200, {})
        self.send_response(status)
        for name, value in ({"Location": "/elsewhere"} | headers).items():
            self.send_header(name, value)
        self.end_headers()

    def do_GET(self):
        self.do_POST()

    def log_message(self, *_):
        pass


class WebServer(ThreadingHTTPServer):
    request_queue_size = 64


@pytest.fixture(scope="module")
def web_server():
    with WebServer(("127.0.0.1", 0), Hook) as server:
        server.address = f"127.0.0.1:{server.server_port}/hook"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def hook(web_server):
    web_server.calls, web_server.answer = [], (200, {})
    return web_server


@pytest.fixture(scope="module")
def smtp_server():
    server = MailServer()
    yield server
    server.close()


@pytest.fixture
def smtp(smtp_server):
    smtp_server.received, smtp_server.refusals = [], {}
    return smtp_server


@pytest.fixture(scope="module")
def proposed():
    """A ward with two proposals for one week, each of which brings the manager a notice."""
    ward = Driver()
    ward.configure([1])
    ward.nurse("a", days=1, nights=0)
    ward.request()
    ward.pin("a", 3, "late")
    return ward


class Office:
    """The manager of that ward, at one address."""

    def __init__(self, ward, url):
        self.database, book = ward.database, AddressBook()
        book.add("w", "manager", url)
        self._notifier = Notifier(self.database, book)
        self.first, self.second = (one for one in ward.out if "roster.proposed" in one["type"])

    def tell(self, *events):
        self._notifier.take([json.dumps(one).encode() for one in events])
        for claim in self._notifier.claim(10):
            self._notifier.settle(claim, self._notifier.send(claim))

    @property
    def waiting(self):
        return count(self.database, "notices")

    @property
    def shown(self):
        with self.database.reading() as connection:
            return " ".join(f"{one.office}: {one.why}" for one in failed_notices(connection, "w"))


@pytest.fixture
def told_at(proposed):
    with proposed.database.writing() as connection:
        for table in ("notices", "notice_marks", "notice_failures"):
            connection.exec_driver_sql(f"DELETE FROM {table}")

    def told(url, event="first"):
        office = Office(proposed, url)
        office.tell(getattr(office, event))
        return office

    return told


@pytest.fixture
def go_to(monkeypatch):
    """Seconds after the start of the test. The clock stands still in between."""
    start = round(time.time())

    def go(seconds):
        monkeypatch.setattr(time, "time", lambda: start + seconds)

    go(0)
    return go


def given_up():
    return REGISTRY.get_sample_value("wardrota_notices_given_up_total")


@pytest.mark.parametrize("scheme", ["json", "form", "xml"])
@pytest.mark.parametrize(
    ("status", "is_tried_again", "words"),
    [
        *((status, False, "has moved") for status in (301, 303, 308)),
        *((status, True, "another address for now") for status in (302, 307)),
        *((status, False, "refused the message") for status in (400, 401, 404, 410)),
        *((status, True, "keeps trying") for status in (408, 429, 500, 503)),
    ],
)
def test_a_webhooks_answer_decides_what_becomes_of_a_notice(hook, told_at, scheme, status, is_tried_again, words):
    hook.answer, before = (status, {}), given_up()
    office = told_at(f"{scheme}://{hook.address}")
    assert [path for path, _ in hook.calls] == ["/hook"]
    assert (office.waiting, given_up() - before) == ((1, 0) if is_tried_again else (0, 1))
    assert office.shown.startswith("The ward manager: ")
    assert words in office.shown


@pytest.mark.parametrize(("status", "arrives"), [(301, False), (302, False), (303, False), (307, True), (308, True)])
def test_an_address_may_allow_the_redirects_that_keep_the_body(hook, told_at, status, arrives):
    hook.answer = status, {}
    office = told_at(f"json://{hook.address}?redirect=yes")
    assert [b"decision" in body for path, body in hook.calls if path == "/elsewhere"] == ([True] if arrives else [])
    assert bool(office.shown) != arrives


def test_slow_addresses_do_not_wait_for_one_another(hook, monkeypatch):
    """Each gets its answer only once all have called. Python's default pool has at most 32 threads."""
    everyone, answer = threading.Barrier(33, timeout=30), Hook.do_POST
    monkeypatch.setattr(Hook, "do_POST", lambda request: (everyone.wait(), answer(request)))
    with ThreadPoolExecutor(33) as senders:
        sent = [senders.submit(_through_apprise, f"json://{hook.address}?rto=30", "A", "B", None) for _ in range(33)]
    assert [one.result() for one in sent] == [None] * 33


def test_other_requests_of_the_process_are_left_alone(hook):
    hook.answer = 302, {"Retry-After": "5"}
    assert requests.post(f"http://{hook.address}", data="x", timeout=5).url.endswith("/elsewhere")


@pytest.mark.parametrize(
    ("status", "header", "seconds"),
    [(429, "120", 120), (503, "date", 2 * HOUR), (403, "30", 30), (429, "9" * 400, 6 * HOUR), (429, "soon", 1)],
    ids=lambda value: str(value)[:4],
)
def test_retry_after_is_honoured_up_to_six_hours(hook, told_at, go_to, status, header, seconds):
    hook.answer = (
        status,
        {"Retry-After": formatdate(time.time() + seconds, usegmt=True) if header == "date" else header},
    )
    office = told_at(f"json://{hook.address}")
    hook.answer = 200, {}
    go_to(seconds - 0.5)
    office.tell()
    assert len(hook.calls) == 1
    go_to(seconds)
    office.tell()
    assert (len(hook.calls), office.waiting, office.shown) == (2, 0, "")


def test_a_newer_notice_waits_for_retry_after_too(hook, told_at, go_to):
    hook.answer = 429, {"Retry-After": "60"}
    office = told_at(f"json://{hook.address}")
    hook.answer = 200, {}
    office.tell(office.second)
    assert len(hook.calls) == 1
    go_to(60)
    office.tell()
    office.tell()
    assert (len(hook.calls), office.waiting) == (3, 0)


def test_long_waits_end_after_a_week(hook, told_at, go_to):
    hook.answer = 503, {"Retry-After": "86400"}
    office, hours = told_at(f"json://{hook.address}"), 0
    while office.waiting and hours < 240:
        go_to((hours := hours + 6) * HOUR)
        office.tell()
    assert 7 * 24 <= hours <= 8 * 24
    assert "stopped trying" in office.shown


def test_a_corrected_address_clears_the_old_ones_failure(hook, told_at):
    hook.answer = 410, {"Retry-After": "60"}
    assert "refused" in told_at(f"json://{hook.address}").shown
    assert told_at(f"json://{hook.address}-new", "second").shown == ""


DATE_LIKE = st.builds("Sun, {} Nov {} {}:49:37 +{}".format, *[st.integers(0, 30) | st.integers(0, 10**20)] * 4)


@given(st.text("0123456789 ,:+-.²٣SunNovGMT") | DATE_LIKE)
def test_any_retry_after_gives_a_wait(header):
    assert seconds_to_wait(header) >= 0


@pytest.mark.parametrize(
    "header", ["Sun, 06 Nov 1994 08:49:37 GMT", "Sunday, 06-Nov-94 08:49:37 GMT", "Sun Nov  6 08:49:37 1994"]
)
def test_each_form_of_an_http_date_is_read(header, monkeypatch):
    monkeypatch.setattr(time, "time", lambda: 784_111_777 - 90)
    assert seconds_to_wait(header) == 90


@pytest.mark.parametrize(
    ("refused", "answer", "failure", "words"),
    [
        ("m@example.org", "550 No such user", Failure.ADDRESS_REFUSED, "refused the address"),
        (SENDER, "550 Not from you", Failure.SENDER_REFUSED, "takes no mail from Wardrota"),
        ("DATA", "554 Looks like spam", Failure.MESSAGE_REFUSED, "refused the message"),
        *((step, "451 Try later", Failure.DEFERRED, "keeps trying") for step in ("m@example.org", SENDER, "DATA")),
    ],
)
def test_a_mail_servers_answer_means_the_same_for_both_ways_to_mail(smtp, told_at, refused, answer, failure, words):
    smtp.refusals = {refused: answer}
    assert Mailer(mail_server_at(smtp.settings["mail_url"]), SENDER).send("m@example.org", "Title", "Text") == failure
    office = told_at(f"mailto://127.0.0.1:{smtp.port}?from={SENDER}&to=m@example.org")
    assert (office.waiting, failure.is_final) == ((1, False) if answer.startswith("4") else (0, True))
    assert words in office.shown


def test_a_refused_copy_does_not_bring_the_mail_again_for_a_week(smtp, told_at):
    smtp.refusals = {"gone@example.org": "550 No such user"}
    office = told_at(f"mailto://127.0.0.1:{smtp.port}?from={SENDER}&to=m@example.org&cc=gone@example.org")
    assert (len(smtp.to("m@example.org")), office.waiting) == (1, 0)
    assert "refused the address" in office.shown
