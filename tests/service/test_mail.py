"""Notices by mail, against a real SMTP server."""

import json
import re
import ssl
import time
from datetime import UTC, datetime, timedelta

import pytest
import trustme
from aiosmtpd.smtp import AuthResult
from structlog.testing import capture_logs

from tests.service.test_privacy import everything_in, faults
from tests.support.dates import DAY
from tests.support.mail import SENDER, MailServer, mail_server  # noqa: F401
from tests.support.own_wards import MONDAY, noon, on
from tests.support.running import count
from tests.support.servers import free_port, wait_for
from tests.support.told import PUBLIC_URL, ToldWard, address
from tests.support.wards import event
from tests.support.wire import Webhook
from wardrota._audit.story import summary
from wardrota._audit.trail import read
from wardrota._intake.intake import Intake
from wardrota._language.catalogues import language_for
from wardrota._notifier.addresses import AddressBook
from wardrota._notifier.failures import Failure, failed_notices, note_outcome
from wardrota._notifier.links import can_send_mail, send_links
from wardrota._notifier.mail import Mailer
from wardrota._privacy.erasing import erase
from wardrota._privacy.expiring import expire
from wardrota._privacy.holdings import holdings
from wardrota._runtime.errors import UserError
from wardrota._runtime.mail_server import mail_server_at
from wardrota._runtime.settings import load_settings
from wardrota._sheets.comparing.applying import take_import
from wardrota._sheets.preview import Import
from wardrota._store.tokens import Grant, calendar_token_of, find_grant, grants, issue, issue_page, revoke
from wardrota._store.wards import WardStore
from wardrota._telemetry.logs import configure_logs
from wardrota_domain import speaking


@pytest.fixture
def mail(mail_server, monkeypatch):  # noqa: F811
    for name, value in mail_server.settings.items():
        monkeypatch.setenv(f"WARDROTA_{name.upper()}", value)
    return mail_server


@pytest.fixture
def ward(mail):
    ward = ToldWard()
    ward.start_telling()
    return ward


@pytest.fixture
def stored(mail, database_url, tidy):
    ward = ToldWard(database_url)
    tidy(ward.database.close)
    ward.start_telling()
    return ward


@pytest.fixture
def logs():
    configure_logs("debug")
    with capture_logs() as entries:
        yield entries
    configure_logs("error")


def within(ward, action, *arguments):
    with ward.database.writing() as connection:
        return action(connection, *arguments)


def holder(ward, token):
    grant = within(ward, find_grant, token)
    return grant and grant.nurse


def failures(ward):
    return {one.nurse: one.why for one in within(ward, failed_notices, "w")}


def mail_links(ward, nurses=None):
    chosen = within(ward, send_links, "w", "http://board.example.org/", nurses)
    ward.tell()
    return chosen


def ask_for_leave(ward, nurse="a", absence="trip"):
    ward.send("leave.requested", absence=absence, nurse=nurse, first_day=on(4), last_day=on(5), kind="training")


def later(monkeypatch, seconds):
    now = time.time()
    monkeypatch.setattr(time, "time", lambda: now + seconds)


def test_she_is_asked_once_with_a_link_that_ends_no_other(ward, mail, logs):
    own = {nurse: within(ward, issue_page, "w", nurse) for nurse in "bcd"}
    nurse = ward.ask_for_monday()["nurse"]
    ward.tell()
    (asked,) = mail.to(address(nurse))
    assert asked.subject == "Elm: can you change your shifts?"
    assert "Monday 1 March: the LD shift, instead of a day off" in asked.text
    assert asked.link.startswith(f"{PUBLIC_URL}/me/")
    assert [holder(ward, one) for one in (asked.token, calendar_token_of(asked.token), own[nurse])] == [nurse] * 3
    ward.send("absence.cancelled", absence="s")
    ward.tell()
    assert "does not go ahead:\nMonday 1 March" in mail.to(address(nurse))[1].text
    assert holder(ward, asked.token) == nurse
    kept = (everything_in(ward.database) + json.dumps(ward.out) + str(logs)).lower()
    assert [one for one in mail.received if one.token.lower() in kept or "sick" in one.text] == []


def test_a_notices_link_expires_and_her_own_does_not(ward, mail, monkeypatch):
    nurse = ward.ask_for_monday()["nurse"]
    ward.tell()
    assert mail_links(ward, [nurse, "nobody"]) == [nurse]
    in_notice, lasting = (one.token for one in mail.received)
    later(monkeypatch, 61 * 86_400)
    assert [holder(ward, one) for one in (in_notice, calendar_token_of(in_notice), lasting)] == [None, nurse, nurse]


@pytest.mark.parametrize("end", [lambda to: revoke(to, "nurse/w/a"), lambda to: issue_page(to, "w", "a")])
def test_revoking_or_replacing_her_link_ends_those_in_her_mail(ward, mail, end):
    ward.send("contact.changed", nurse="c", email=None, phone="0123 456")
    ward.send("nurse.left", nurse="d", last_day="2020-01-01")
    assert mail_links(ward) == ["a", "b"]
    assert [grant.name for grant in within(ward, grants)] == ["nurse/w/a", "nurse/w/b"]
    assert within(ward, end)
    hers, other = (mail.to(address(nurse), "your own page")[0].token for nurse in "ab")
    assert [holder(ward, one) for one in (hers, calendar_token_of(hers), other)] == [None, None, "b"]


def test_links_to_an_address_end_when_it_is_corrected_unless_she_does_that(ward, mail):
    mail_links(ward)
    ward.send("contact.changed", nurse="a", email="anne@example.org")
    ward.feed(ward.event("contact.changed", nurse="b", email="bob@example.org") | {"source": "nurse/w/b"})
    ward.send("contact.changed", nurse="c", phone="0123 456")
    assert [holder(ward, mail.to(address(nurse))[0].token) for nurse in "abc"] == [None, "b", "c"]


def test_the_answer_to_a_request_gives_no_reason_and_stays_out_of_the_log(ward, mail, logs):
    ward.send("contact.changed", nurse="b", email=None)
    for nurse in "ab":
        ask_for_leave(ward, nurse, f"r{nurse}")
        ward.send("request.closed", request=f"r{nurse}")
    ask_for_leave(ward, "c", "rc")
    ward.send("leave.booked", absence="rc", nurse="c", first_day=on(4), last_day=on(5), kind="training")
    ward.tell()
    assert [one.text.splitlines()[0] for one in mail.received] == [
        "Your request for Friday 5 March to Saturday 6 March is declined.",
        "Your request for Friday 5 March to Saturday 6 March is granted.",
    ]
    assert {one["audience"] for one in logs if "audience" in one} == {"manager"}


def test_a_handover_is_offered_taken_and_declined(ward, mail):
    ward.send("handover.offered", swap="h", nurse="a", date=on(0))
    ward.tell()
    assert all(mail.to(address(nurse), "Ann gives away a shift: Monday 1 March, LD.") for nurse in "bcd")
    ward.send("handover.taken", swap="h", nurse="c")
    (proposal,) = ward.new("roster.proposed")
    ward.tell()
    assert mail.to(address("a"), "Cy would take your shift")
    ward.send("proposal.declined", proposal=proposal["proposal"])
    ward.tell()
    assert [nurse for nurse in "abcd" if mail.to(address(nurse), "It stays with Ann.")] == ["a", "c"]


def test_what_has_lapsed_is_told(ward, mail):
    nurse = ward.ask_for_monday()["nurse"]
    ward.send("handover.offered", swap="h", nurse="b", date=on(1))
    ward.send("swap.offered", swap="x", nurse="c", colleague="d", dates=[on(2), on(3)])
    ward.wait_until(noon(MONDAY + 2 * DAY))
    ward.tell()
    assert mail.to(address(nurse), "This change has lapsed")
    assert mail.to(address("b"), "The offer has lapsed")
    assert all(mail.to(address(one), "The swap of Cy and Di has lapsed") for one in "cd")


def remind(ward):
    """Of the wishes for the second week. Bo has answered."""
    ward.send("wishes.completed", nurse="b", date=on(7))
    ward.wait_until(noon(MONDAY - 9 * DAY))


def test_a_german_ward_is_reminded_and_told_in_german(ward, mail):
    ward.configure(language="de", round={"wishes_close": 14, "roster_due": 7})
    remind(ward)
    ward.send("roster.edited", cells=[{"nurse": "a", "date": on(0), "shift": "off"}])
    ward.tell()
    assert [nurse for nurse in "abcd" if mail.to(address(nurse), "Wünsche für Montag, 8. März")] == ["a", "c", "d"]
    changed = mail.to(address("a"), "Ihre Dienste haben sich geändert")[0]
    assert "Montag, 1. März: Sie haben frei statt LD." in changed.text
    assert "Ihre Seite:" in changed.text


def test_a_failure_is_shown_until_a_notice_gets_through(stored, mail, logs, monkeypatch):
    mail.refusals = {address("a"): f"550 No such user {address('a')}", address("b"): "451 Try later"}
    mail_links(stored)
    assert failures(stored) == {
        "a": "The mail server refused the address. Please check it.",
        "b": "The mail server has put the message off. Wardrota keeps trying.",
    }
    with speaking(language_for("de")):
        assert "Adresse" in failures(stored)["a"]
    assert (count(stored.database, "notices"), count(stored.database, "sent_links")) == (1, 2)
    assert ("notice not sent" in str(logs), "@example.org" in str(logs)) == (True, False)
    stored.send("contact.changed", nurse="b", email="bob@example.org")
    later(monkeypatch, 60)
    stored.tell()
    assert (len(mail.to("bob@example.org")), list(failures(stored))) == (1, ["a"])


def test_mail_waits_for_a_server_that_is_away(ward, monkeypatch, tidy):
    port = free_port()
    ward.start_telling(mail_url=f"smtp+plain://127.0.0.1:{port}")
    mail_links(ward, ["a"])
    assert "cannot be reached" in failures(ward)["a"]
    tidy((server := MailServer(port)).close)
    later(monkeypatch, 60)
    ward.tell()
    assert (len(server.received), failures(ward)) == (1, {})


def test_the_file_of_addresses_works_beside_mail(ward, mail, tidy):
    tidy((hook := Webhook()).close)
    book = AddressBook()
    book.add("w", "nurse:b", f"json://{hook.address}/own")
    book.add("*", "nurse:c", f"json://{hook.address}/any-ward")
    for number, public_url in enumerate((None, PUBLIC_URL)):
        ward.start_telling(book, public_url=public_url)
        ward.send("handover.offered", swap=f"h{number}", nurse="ad"[number], date=on(3 * number))
        ward.tell()
    with_links = [(path, "/me/" in json.loads(body)["message"]) for path, body in hook.received]
    assert with_links == [("/own", False), ("/any-ward", False), ("/own", True), ("/any-ward", False)]
    assert len(mail.to(address("b"))) == 2


@pytest.mark.parametrize(
    "text", ["json://127.0.0.1/x", "mailto://a@example.org?to=b@example.org", "a@example.org\n", "a@x.org, b@x.org"]
)
def test_only_a_mail_address_can_be_entered(ward, mail, text):
    ward.send("contact.changed", nurse="a", email=text)
    (rejected,) = ward.new("event.rejected")
    assert (rejected["reason"].startswith("data.email"), text in rejected["reason"]) == (True, False)
    mail_links(ward, ["a"])
    assert [one.recipients for one in mail.received] == [[address("a")]]


def test_a_wards_name_stays_within_the_subject(mail):
    mailer = Mailer(mail_server_at(mail.settings["mail_url"]), SENDER)
    assert mailer.send("o'neil+1@example.org", "Süd\nBcc: b@example.org =?utf-8?q?=0A?=", "Grüße\n.\n") is None
    (sent,) = mail.received
    assert (sent.recipients, "Bcc" in sent.headers, sent.text) == (["o'neil+1@example.org"], False, "Grüße\n.\n")
    assert sent.subject.startswith("Süd Bcc: b@example.org")


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("scheme", ["smtp", "smtps"])
def test_a_password_goes_only_to_a_trusted_server(scheme, mail, tmp_path, monkeypatch, tidy):
    authority, context = trustme.CA(), ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    authority.issue_cert("127.0.0.1").configure_cert(context)
    authority.cert_pem.write_to_path(tmp_path / "authority.pem")
    passwords = []

    def check(server, session, envelope, mechanism, given):
        passwords.append(given.password)
        return AuthResult(success=given.password == b"p@ss", handled=False)

    def send(password, port):
        mailer = Mailer(mail_server_at(f"{scheme}://rota:{password}@127.0.0.1:{port}"), SENDER)
        return mailer.send(address("a"), "Title", "Text")

    tls = {"tls_context": context} if scheme == "smtp" else {"ssl_context": context, "auth_require_tls": False}
    tidy((server := MailServer(authenticator=check, **tls)).close)
    assert (send("p%40ss", mail.port), send("p%40ss", server.port)) == (Failure.INSECURE, Failure.INSECURE)
    assert passwords == []
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "authority.pem"))
    assert (send("wrong", server.port), send("p%40ss", server.port)) == (Failure.NOT_ADMITTED, None)
    assert (len(server.received), mail.received) == (1, [])


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"mail_url": "mailto://rota:secret@mail.example.org"}, "WARDROTA_MAIL_URL.*must look like"),
        ({"mail_url": "smtp://rota:secret/@mail.example.org"}, "WARDROTA_MAIL_URL.*percent-encoded"),
        ({"mail_url": "smtp+plain://rota:secret@mail.example.org"}, "unencrypted"),
        ({"mail_url": "smtp://rota:secret@mail.example.org"}, "WARDROTA_MAIL_FROM.*is required"),
        ({"mail_from": "Rota"}, "WARDROTA_MAIL_FROM.*must be a mail address"),
        ({"public_url": "rota.example.org"}, "WARDROTA_PUBLIC_URL"),
    ],
)
def test_a_bad_setting_is_named_without_its_secret(settings, words):
    with pytest.raises(UserError, match=words) as refusal:
        load_settings(**settings)
    assert ("secret" in str(refusal.value), can_send_mail()) == (False, False)


def test_a_staff_sheet_gives_contacts(ward):
    def take(rows):
        asked = Import(kind="staff", content=f"Name;E-Mail;Handy\n{rows}".encode(), apply=True)
        return take_import(ward.database, Intake(ward.database), "w", asked, "import")

    ward.send("nurse.updated", nurse="e", name="Eve", roles=["RN"], contract={"hours": 11.5})
    rows = "Eve;eve@example.org;+49 30 1234\nBo;;0171 22\nCy;json://127.0.0.1/x;-\n"
    preview = take(rows)
    assert preview.added == ["Eve: e-mail eve@example.org", "Eve: phone +49 30 1234", "Bo: phone 0171 22"]
    assert any(note.startswith("row 4: the e-mail address is not read") for note in preview.notes)
    contacts = within(ward, lambda connection: WardStore(connection, "w").contacts())
    assert [(contacts[one].email, contacts[one].phone) for one in "ebc"] == [
        ("eve@example.org", "+49 30 1234"),
        (address("b"), "0171 22"),
        (address("c"), None),
    ]
    again = take(rows)
    assert (again.added, again.changed) == ([], [])


def test_a_sheets_preview_speaks_german(ward):
    def preview(kind, text):
        with speaking(language_for("de")):
            return take_import(ward.database, Intake(ward.database), "w", Import(kind=kind, content=text.encode()), "i")

    assert preview("staff", "Name;Stunden\nAnn;30,5\n").changed == ["Ann: 30,5 Stunden; bisher 11,5 Stunden"]
    assert preview("staff", "Name;Urlaubsstunden\nAnn;viele\n").faults == [
        'Zeile 2, Spalte leave_hours (B): "viele" ist keine Zahl'
    ]
    assert preview("absences", "Name;Art;Von;Bis\nBo;Urlaub;2027-03-15;2027-03-16\n").added == [
        "Bo: Urlaub, Mo. 15. März 2027 bis Di. 16. März 2027"
    ]


def live_a_round(ward, mail):
    """Returns a nurse who has left every kind of trace."""
    ward.configure(round={"wishes_close": 14, "roster_due": 7})
    asked = ward.ask_for_monday()
    nurse = asked["nurse"]
    ward.send("moves.answered", agrees=False, **asked)
    ward.send("contact.changed", nurse=nurse, phone="0123 456789")
    ward.send("contact.changed", nurse="mistyped", email=address(nurse), phone="none")
    ward.send("wishes.completed", nurse=nurse, date=on(14))
    ask_for_leave(ward, nurse, "wedding")
    ward.send("request.closed", request="wedding")
    giver = next(one for one in "bcd" if one != nurse)
    ward.send("handover.offered", swap="h", nurse=giver, date=on("abcd".index(giver)))
    for shift in ("E", "L"):
        ward.send("changes.confirmed", nurse=nurse, date=on(0))
        ward.send("roster.edited", cells=[{"nurse": nurse, "date": on(6), "shift": shift}])
    ward.wait_until(noon(MONDAY - 9 * DAY))
    ward.tell()
    mail.refusals[address(nurse)] = "451 Try later"
    mail_links(ward)
    return nurse


def test_all_of_the_round_is_exported_and_erased_with_her(stored, mail):
    nurse = live_a_round(stored, mail)
    held = holdings(stored.database, "w", nurse)
    assert {"contact", "consent", "refused", "completed"} <= {one["kind"] for one in held["facts"]}
    for part, names in {
        "events_received": {"contact.changed", "moves.answered", "wishes.completed", "changes.confirmed"},
        "events_published": {"moves.asked", "wishes.due", "request.answered", "request.waiting"},
    }.items():
        assert names <= {one["type"].removeprefix("wardrota.")[:-3] for one in held[part]}
    parts = "changes_not_confirmed", "shifts_offered_to_her", "notices_failed", "links_sent", "links"
    assert [part for part in parts if not held[part]] == []
    assert [one for one in "abcd" if address(one) in json.dumps(held)] == [nurse]
    assert not any(secret in json.dumps(stored.out) for secret in ("@example.org", "456789"))

    (under_way,) = claim_later(stored)
    erase(stored.database, "w", nurse, stored.now)
    stored.notifier.settle(under_way, stored.notifier.send(under_way))
    stored.feed(*(one for one in stored.sent if "contact" in one["type"]))
    left = everything_in(stored.database)
    assert [
        one for one in (address(nurse), "456789", "wedding", f"nurse:{nurse}", f"nurse/w/{nurse}") if one in left
    ] == []
    assert {holder(stored, one.token) for one in mail.to(address(nurse))} == {None}
    held = holdings(stored.database, "w", nurse)
    assert [part for part in ("facts", *parts) if held[part]] == []
    assert not any(name in json.dumps(held) for name in ("moves.asked", "wishes.due", "moves.answered"))
    assert (faults(stored), all(map(summary, read(stored.database)))) == ([], True)


def claim_later(ward):
    with pytest.MonkeyPatch.context() as monkeypatch:
        later(monkeypatch, 60)
        return ward.notifier.claim(10)


def test_answers_expire_and_contacts_stay(ward, mail):
    nurse = live_a_round(ward, mail)
    week = MONDAY + timedelta(weeks=90)
    ward.now = noon(week - 3 * DAY)
    ward.request(week)
    assert ward.accept(week=week) is None
    expire(ward.database, 90, noon(week + timedelta(weeks=1)))
    expire(ward.database, 90, datetime.fromtimestamp(time.time(), UTC) + timedelta(days=91))
    held = holdings(ward.database, "w", nurse)
    kinds = {one["kind"] for one in held["facts"]}
    assert (kinds & {"contact", "consent", "refused"}, held["notices_failed"], faults(ward)) == ({"contact"}, [], [])


def test_a_running_service_mails_a_working_link_and_shows_a_reader_no_contact(serve, mail, tmp_path, tidy):
    ward = ToldWard(url := f"sqlite:///{tmp_path}/served.db")
    tidy(ward.database.close)
    ward.send("contact.changed", nurse="a", phone="0123 456789")
    ward.send("roster.edited", cells=[{"nurse": "a", "date": on(6), "shift": "E"}])
    reader, manager = (
        {"Authorization": f"Bearer {within(ward, issue, Grant(scope, scope, None))}"} for scope in ("read", "manage")
    )
    service = serve(database_url=url, **mail.settings).ready()
    leave = {"absence": "r", "nurse": "a", "first_day": on(4), "last_day": on(4)}
    for one in (event("leave.requested", **leave), event("request.closed", request="r")):
        assert service.http.post("/api/v1/events", json=one, headers=manager).is_success
    told = mail.wait(address("a"), "is declined")
    assert (told.link.startswith(service.url), "Ann" in service.http.get(told.link).text) == (True, True)
    wait_for(lambda: not count(ward.database, "notices"))
    paths = ["/api/v1/events", "/api/v1/wards", f"/api/v1/wards/w/weeks/{MONDAY}", f"/wards/w/{MONDAY}", "/metrics"]
    answers = [service.http.get(path, headers=reader) for path in (*paths, "/wards/w/staff")]
    assert [answer.status_code for answer in answers] == [200] * len(paths) + [403]
    shown = service.log + "".join(answer.text for answer in answers)
    assert [secret for secret in (address("a"), "456789", told.token) if secret in shown] == []
    within(ward, note_outcome, "w", "bank", "its address", Failure.MOVED)
    assert re.search("The bank office, .* has moved", service.http.get("/wards/w/staff", headers=manager).text)
