"""Single sign-on against a real provider, sessions, and rates."""

import base64
import itertools
import json
import re
import threading
import time
from datetime import UTC, datetime

import httpx
import pytest
import uvicorn
from hypothesis import given, settings
from hypothesis import strategies as st
from joserfc import jwt
from joserfc.jwk import RSAKey
from playwright.sync_api import expect

from tests.support.board import PHONE, START, accepted_ward, button, is_usable, post, state_of, token_of
from tests.support.provider import Provider, query_of
from tests.support.running import Serving, count
from tests.support.servers import free_port, wait_for
from tests.support.wards import event
from wardrota._intake.intake import Intake
from wardrota._privacy.erasing import erase
from wardrota._privacy.holdings import holdings
from wardrota._runtime.errors import UserError
from wardrota._runtime.settings import load_settings
from wardrota._runtime.sign_in_settings import GroupRule, group_rules
from wardrota._store import sessions, tables
from wardrota._store.database import Database
from wardrota._store.tokens import Grant, grant_of, issue, issue_page, revoke
from wardrota._web.app import create_app
from wardrota._web.shared import rates
from wardrota._web.shared.access import Backend

pytestmark = pytest.mark.filterwarnings("ignore:get_jwt_config")  # the provider's
RULES = {
    "oidc_manage_groups": "rota-{ward}-manage; directors: *; CN=Matrons,OU=Staff: oak, elm",
    "oidc_read_groups": "rota-{ward}-read; payroll: *",
    "oidc_nurse_claim": "employee",
}
DAY = str(START)
WARDS = "oak", "elm", "ash"
DISCOVERY = "/.well-known/openid-configuration"
_SUBJECTS = (f"person-{number}" for number in itertools.count())


@pytest.fixture(scope="module")
def provider():
    started = Provider()
    yield started
    started.close()


@pytest.fixture(scope="module")
def service(tmp_path_factory, provider):
    class SignsOn(Serving):
        def start(self):
            more = provider.register(self.url) | RULES | {"public_url": self.url}
            super().start(**{f"WARDROTA_{name.upper()}": value for name, value in more.items()})

    running = SignsOn(tmp_path_factory.mktemp("sign-in")).ready()
    accepted_ward(running, "oak", has_own_shifts=False)
    for ward in ("elm", "ash"):
        post(running, event("ward.configured", ward=ward, timezone="UTC", demand={"day": [0], "night": [0]}))
    add_nurse(running, "elm", "b")
    yield running
    running.kill()
    assert "request failed" not in running.log


def add_nurse(service, ward, nurse, **contact):
    post(service, event("nurse.updated", ward=ward, nurse=nurse, grade=1, contract={"days": 1, "nights": 0}))
    if contact:
        post(service, event("contact.changed", ward=ward, nurse=nurse, **contact))


class Web:
    """A second web process on the service's database, whose settings a test can change."""

    def __init__(self, service, provider):
        self.provider, self.database = provider, Database(f"sqlite:///{service.folder}/wardrota.db")
        self.app, port = create_app(Backend(self.database, Intake(self.database), dict)), free_port()
        self.url = f"http://127.0.0.1:{port}"
        self._usual = provider.register(self.url) | RULES | {"public_url": self.url}
        self.server = uvicorn.Server(uvicorn.Config(self.app, port=port, log_config=None, lifespan="off"))
        threading.Thread(target=self.server.run, daemon=True).start()
        wait_for(lambda: self.server.started)

    def configure(self, **more):
        self.app.state.backend = self.app.state.backend._replace(settings=load_settings(**self._usual | more))

    def browser(self, **headers):
        headers = {"Accept": "text/html", "Connection": "close"} | headers
        return httpx.Client(base_url=self.url, headers=headers, trust_env=False, verify=False, timeout=30)

    def way_back(self, browser, start="/login/sso", **claims):
        subject = claims.pop("sub", None) or next(_SUBJECTS)
        self.provider.add(subject, **{"name": "Ann Lee"} | claims)
        return self.provider.answer(browser.get(start).headers["location"], sub=subject)

    def sign_in(self, start="/login/sso", **claims):
        browser = self.browser()
        return browser, browser.get(self.way_back(browser, start, **claims), follow_redirects=True)

    def write(self, change, *arguments):
        with self.database.writing() as connection:
            return change(connection, *arguments)


@pytest.fixture(scope="module")
def _web(service, provider):
    started = Web(service, provider)
    yield started
    started.server.should_exit = True
    started.database.close()


@pytest.fixture
def web(_web):
    _web.configure()
    _web.app.state.rates = rates.Rates()
    yield _web
    _web.provider.changes.clear()


def send_form(browser, path, page="/", **fields):
    key = re.search(r'form_key" value="(\w+)', browser.get(page, follow_redirects=True).text)[1]
    return browser.post(path, data={"form_key": key, **fields})


def scopes_of(browser):
    by_status = {200: "manage", 403: "read", 404: None}
    return [by_status[browser.get(f"/wards/{ward}/staff").status_code] for ward in WARDS]


def test_a_manager_who_is_also_a_nurse_signs_in_decides_and_signs_out(browser, service, provider):
    provider.add("u-17", name="Bo Dahl", groups=["rota-oak-manage"], employee="b")
    post(service, event("sickness.reported", ward="oak", absence="s", nurse="a", first_day=DAY, last_day=DAY))
    proposal = wait_for(lambda: state_of(service, "oak")["waiting"])[0]["proposal"]
    page, complaints = browser.new_context(viewport=PHONE).new_page(), []
    page.route(re.compile(r"^https://"), lambda route: route.abort())  # the provider's page links a style sheet
    page.on("console", lambda message: "Content Security" in message.text and complaints.append(message.text))
    page.goto(f"{service.url}/wards/oak/{START}")
    assert is_usable(page)
    page.get_by_role("link", name="Sign in with your hospital account").click()
    page.get_by_placeholder("sub").fill("u-17")
    button(page, "Authorize").click()
    page.wait_for_url(f"{service.url}/wards/oak/{START}")
    with page.expect_navigation():
        page.locator(".choice").first.get_by_role("button", name="Accept").click()
    expect(page.locator("#published")).to_contain_text("by Bo Dahl")
    story = " ".join(service.run("audit", "show", proposal).stdout.split())
    assert "by Bo Dahl" in story
    assert "board/person/u-17" in story

    page.get_by_role("link", name="Wardrota").click()
    page.get_by_role("link", name="My shifts on Ward oak").click()
    expect(page).to_have_url(f"{service.url}/my/oak")
    assert is_usable(page)
    button(page, "Sign out").click()
    page.get_by_role("link", name="Sign in with your hospital account").click()
    expect(page).to_have_url(re.compile("prompt=login"))
    page.context.close()
    assert complaints == []


@pytest.mark.parametrize(
    ("groups", "scopes"),
    [
        (["rota-oak-manage", "rota-elm-read", "canteen"], ["manage", "read", None]),
        ("rota-elm-manage", [None, "manage", None]),
        (["payroll", "rota-ash-manage"], ["read", "read", "manage"]),
        (["directors", "rota-oak-read"], ["manage", "manage", "manage"]),
        (["CN=Matrons,OU=Staff"], ["manage", "manage", None]),
        (["old-rota-oak-manage", "rota-oak-managers", "rota-*-manage", "rota-ash-read"], [None, None, "read"]),
    ],
)
def test_groups_give_a_scope_on_each_ward(web, groups, scopes):
    browser, landed = web.sign_in(groups=groups)
    assert scopes_of(browser) == scopes
    assert [f'"/wards/{ward}"' in landed.text for ward in WARDS] == [bool(scope) for scope in scopes]


def test_groups_may_be_within_another_claim_or_only_in_user_info(web):
    web.configure(oidc_groups_claim="realm_access.roles")
    assert web.sign_in(realm_access={"roles": ["payroll"]})[1].status_code == 200
    web.provider.changes["/userinfo"] = lambda info: info | {"realm_access": {"roles": ["payroll"]}}
    assert web.sign_in()[1].status_code == 200
    web.provider.changes["/userinfo"] = lambda _: {"sub": "another", "realm_access": {"roles": ["payroll"]}}
    assert web.sign_in()[1].status_code == 403
    web.provider.changes["/userinfo"] = lambda _: ("Down", 502)
    assert web.sign_in(employee="c")[1].status_code == 200


@pytest.mark.parametrize("method", ["client_secret_post", "none"])
def test_a_client_may_post_its_secret_or_have_none(web, monkeypatch, method):
    monkeypatch.setattr("oidc_provider_mock._app.AuthorizationCodeGrant.TOKEN_ENDPOINT_AUTH_METHODS", [method])
    web.provider.changes[DISCOVERY] = lambda it: it | {"token_endpoint_auth_methods_supported": [method]}
    web.configure(**web.provider.register(web.url, method))
    assert web.sign_in(groups="payroll")[1].status_code == 200


def test_a_nurse_lands_on_her_own_pages_and_opens_nothing_else(web, service):
    browser, landed = web.sign_in(employee="c")
    assert (landed.url.path, "wr_" in landed.text) == ("/my/oak", False)
    for path in ("/version", f"/{START}", f"/{START}/ward"):
        assert (browser.get(f"/my/oak{path}").status_code, web.browser().get(f"/my/oak{path}").status_code) == (
            200,
            401,
        )
    assert {browser.get(path).status_code for path in ("/my/elm", "/wards/oak", f"/wards/oak/{START}")} == {404}
    assert (browser.get("/api/v1/wards").status_code, send_form(browser, "/", name="Mine").status_code) == (401, 403)

    details = {"action": "contact", "phone": "0123 456", "was_phone": ""}
    assert browser.post("/my/oak", data=details).status_code == 403
    assert send_form(browser, "/my/oak", **details).headers["location"] == "/my/oak?done=contact"
    assert "0123 456" in browser.get("/my/oak").text

    calendar = re.search(r'id="calendar" readonly value="(.+?)"', send_form(browser, "/my/oak", action="calendar").text)
    assert "BEGIN:VEVENT" in web.browser().get(calendar[1]).text
    manager = web.browser(Authorization=f"Bearer {token_of(service)}")
    assert "Revoke the link of Cy" in manager.get("/wards/oak/staff").text
    send_form(manager, "/wards/oak/staff", action="revoke", nurse="c")
    assert (browser.get("/my/oak").status_code, web.browser().get(calendar[1]).status_code) == (401, 404)


def test_a_nurse_of_two_wards_chooses_and_one_who_has_left_is_out(web, service):
    assert re.findall(r'href="(/my/\w+|/wards/\w+)"', web.sign_in(employee="b")[1].text) == ["/my/elm", "/my/oak"]
    add_nurse(service, "elm", "4711")
    browser, landed = web.sign_in(employee=4711)
    assert landed.url.path == "/my/elm"
    post(service, event("nurse.left", ward="elm", nurse="4711", last_day="2020-01-01"))
    assert (browser.get("/my/elm").status_code, web.sign_in(employee=4711)[1].status_code) == (404, 403)
    assert send_form(browser, "/logout").status_code == 303


def test_a_nurse_is_found_by_a_mail_address_that_is_verified_and_hers_alone(web, service):
    web.configure(oidc_nurse_claim="email", oidc_nurse_by="email")
    for nurse, address in (("di", "Di@example.org"), ("ed", "ward@example.org"), ("fy", "ward@example.org")):
        add_nurse(service, "ash", nurse, email=address)
    browser, landed = web.sign_in(email="di@example.org")
    assert landed.url.path == "/my/ash"
    assert web.sign_in(email="di@example.org", email_verified=False)[1].status_code == 403
    assert web.sign_in(email="ward@example.org")[1].status_code == 403
    post(service, event("contact.changed", ward="ash", nurse="di", email="the.real.di@example.org"))
    assert browser.get("/my/ash").status_code == 404


def test_a_nurses_session_is_exported_and_erased_with_her(web, service):
    add_nurse(service, "ash", "gil")
    browser, _ = web.sign_in(employee="gil", name="Gil Marsh", sub="u-gil")
    (held,) = holdings(web.database, "ash", "gil")["sessions"]
    assert (held["name"], held["subject"]) == ("Gil Marsh", "u-gil")
    erase(web.database, "ash", "gil", datetime.now(UTC))
    assert browser.get("/my/ash").status_code == 401
    with web.database.reading() as connection:
        left = [connection.execute(table.select()).all() for table in (tables.sessions, tables.session_nurses)]
    assert not re.search(r"\bgil\b", str(left), re.IGNORECASE)


def test_a_person_with_no_rights_gets_a_plain_page_and_no_session(web):
    browser, landed = web.sign_in(name="<b>Ann</b>\n", groups=["canteen"])
    assert (landed.status_code, "&lt;b&gt;Ann&lt;/b&gt;, but no ward" in landed.text) == (403, True)
    assert (browser.get("/").status_code, "canteen" in landed.text) == (401, True)
    assert query_of(browser.get("/login/sso").headers["location"])["prompt"] == "login"


def test_a_sign_in_that_the_provider_refuses_gets_a_plain_page(web):
    browser = web.browser()
    denied = browser.get(web.provider.answer(browser.get("/login/sso").headers["location"], action="deny"))
    web.configure(oidc_client_secret="mistyped")
    for answer in (denied, web.sign_in(groups=["directors"])[1]):
        assert (answer.status_code, "did not confirm who you are" in answer.text) == (403, True)


@pytest.mark.parametrize(
    ("path", "change"),
    [
        (None, None),
        (DISCOVERY, lambda _: "<html>Maintenance</html>"),
        (DISCOVERY, lambda _: ["a list"]),
        (DISCOVERY, lambda it: it | {"issuer": "http://localhost/another"}),
        (DISCOVERY, lambda it: it | {"token_endpoint": None}),
        ("/oauth2/token", lambda _: ("Down", 503)),
        ("/jwks", lambda _: {}),
    ],
)
def test_a_provider_that_is_away_gets_a_plain_page_and_tokens_still_work(web, service, path, change):
    browser = web.browser()
    way_back = web.way_back(browser, groups=["directors"])
    if path:
        web.provider.changes[path] = change
    else:
        web.configure(oidc_issuer=f"http://127.0.0.1:{free_port()}")
    for address in [way_back, *(["/login/sso"] if path in (None, DISCOVERY) else [])]:
        answer = browser.get(address)
        assert (answer.status_code, "sign-in service is not answering" in answer.text) == (503, True)
    assert browser.post("/login", data={"token": token_of(service)}, follow_redirects=True).status_code == 200


@pytest.fixture(scope="module")
def key():
    return RSAKey.generate_key(2048, auto_kid=True)


@pytest.mark.parametrize(
    ("signed", "claims", "status"),
    [
        ("rightly", {}, 200),
        ("rightly", {"iss": "http://localhost/another"}, 403),
        ("rightly", {"aud": "another client"}, 403),
        ("rightly", {"exp": 1_000_000_000}, 403),
        ("rightly", {"nonce": "of another sign-in"}, 403),
        ("by an unknown key", {}, 403),
        ("not at all", {}, 403),
    ],
)
def test_only_an_id_token_that_verifies_is_taken(web, key, signed, claims, status):
    def encoded(part):
        return base64.urlsafe_b64encode(json.dumps(part).encode()).decode().rstrip("=")

    def issued_again(token):
        changed = json.loads(base64.urlsafe_b64decode(token["id_token"].split(".")[1] + "==")) | claims
        if signed == "not at all":
            return token | {"id_token": f"{encoded({'alg': 'none', 'kid': key.kid})}.{encoded(changed)}."}
        return token | {"id_token": jwt.encode({"alg": "RS256", "kid": key.kid}, changed, key)}

    web.provider.changes[DISCOVERY] = lambda it: it | {"id_token_signing_alg_values_supported": ["RS256", "none"]}
    web.provider.changes["/oauth2/token"] = issued_again
    if signed != "by an unknown key":
        web.provider.changes["/jwks"] = lambda _: {"keys": [key.as_dict(private=False)]}
    assert web.sign_in(groups=["directors"])[1].status_code == status


def test_the_way_back_works_once_and_only_in_the_browser_that_began(web):
    browser, other = web.browser(), web.browser()
    first, second = (web.way_back(browser, groups=["payroll"]) for _ in range(2))
    of_the_other = web.way_back(other, groups=["payroll"])
    assert other.get(first).status_code == 400
    assert other.get(of_the_other.replace(query_of(of_the_other)["code"], query_of(first)["code"])).status_code == 403
    assert [browser.get(address).status_code for address in (second, first, first)] == [303, 303, 400]


@pytest.mark.parametrize(
    ("asked", "reached"),
    [
        ("/wards/oak%3Fshow=1", "/wards/oak?show=1"),
        ("//localhost", "/"),
        ("/%5Clocalhost", "/"),
        ("http://localhost", "/"),
    ],
)
def test_a_sign_in_leads_back_only_to_a_page_of_this_service(web, asked, reached):
    browser = web.browser()
    assert (
        browser.get(web.way_back(browser, f"/login/sso?next={asked}", groups="payroll")).headers["location"] == reached
    )


def test_with_no_provider_the_page_asks_for_a_token(web):
    web.configure(oidc_issuer="")
    browser = web.browser()
    assert (browser.get("/login/sso").status_code, "hospital" in browser.get("/").text) == (404, False)


def session_of(web, grant):
    browser, token = web.browser(), web.write(issue, grant)
    assert browser.get(f"/login?token={token}", follow_redirects=True).status_code == 200
    return browser, token


def test_a_session_is_not_its_token_and_signing_out_ends_it(web, service):
    browser, token = session_of(web, Grant("sister", "manage", ["oak"]))
    secret = browser.cookies["wardrota"]
    assert not any(secret.encode() in path.read_bytes() for path in service.folder.glob("wardrota.db*"))
    assert web.browser(Authorization=f"Bearer {secret}").get("/").status_code == 401
    assert web.browser(Cookie=f"wardrota={token}").get("/").status_code == 401
    copy = web.browser(Cookie=f"wardrota={secret}")
    assert copy.get("/").status_code == 200
    send_form(browser, "/logout")
    assert (copy.get("/").status_code, browser.get(f"/login?token={token}").status_code) == (401, 303)


@pytest.mark.parametrize(
    "end",
    [
        lambda connection: revoke(connection, "brief"),
        lambda connection: issue(connection, Grant("brief", "read", None)),
        lambda connection: connection.execute(tables.tokens.update().filter_by(name="brief").values(expires_at=1)),
    ],
)
def test_a_session_ends_with_its_token(web, end):
    browser, _ = session_of(web, Grant("brief", "read", None, expires_at=time.time() + 3600))
    web.write(end)
    assert browser.get("/").status_code == 401


def test_the_operator_signs_a_person_out(web, service):
    browser, _ = web.sign_in(name="Lea Ver", groups="directors")
    assert [service.run("token", "sign-out", "Lea Ver").returncode for _ in range(2)] == [0, 1]
    assert browser.get("/").status_code == 401


def test_sessions_expire_and_are_purged(database_url, open_database, monkeypatch):
    database = open_database(database_url)
    database.migrate()
    person = sessions.Session(grant_of("Ann", reads=None, manages=["oak"]), {"oak": "a"}, "u 1")
    with database.writing() as connection:
        short, long = (sessions.start_for_person(connection, person, hours) for hours in (1, 3))
        found = sessions.find_session(connection, short)
        assert found == person._replace(grant=person.grant._replace(source="board/person/u%201"))
        later = time.time() + 2 * 3600
        monkeypatch.setattr(sessions, "time", type("Later", (), {"time": lambda: later}))
        assert [sessions.find_session(connection, secret) for secret in (short, long)] == [None, found]
        sessions.start_for_token(connection, issue(connection, Grant("any", "read", None)), 1)
    assert (count(database, "sessions"), count(database, "session_nurses")) == (2, 1)


def test_cookies_and_links_follow_the_public_address(web, service):
    login = f"/login?token={token_of(service)}"
    assert "Secure" not in web.browser().get(login).headers["set-cookie"]
    web.configure(public_url="https://rota.example.org")
    for path in (login, "/login/sso"):
        assert {"Secure", "HttpOnly", "SameSite=lax"} <= set(web.browser().get(path).headers["set-cookie"].split("; "))
    sent_to = web.browser().get("/login/sso").headers["location"]
    assert query_of(sent_to)["redirect_uri"] == "https://rota.example.org/login/callback"
    manager = web.browser(Authorization=f"Bearer {token_of(service)}")
    links = send_form(manager, "/wards/elm/staff", action="link", nurse="b").text
    her_path = re.search(r"https://rota\.example\.org(/me/[\w-]+)", links)[1]
    assert 'value="https://rota.example.org/calendar/' in web.browser().get(her_path).text


def is_told_to_wait(answer):
    return (
        answer.status_code == 429 and 1 <= int(answer.headers["retry-after"]) <= 60 and "wait a minute" in answer.text
    )


def use_up(web, rate, *who, but=1):
    for _ in range(rate.amount - but):
        web.app.state.rates.count(rate, *who)


def test_wrong_guesses_are_limited_and_never_stop_what_is_right(web, service):
    link, browser = f"/me/{web.write(issue_page, 'oak', 'b')}", web.browser()
    use_up(web, rates.WRONG_GUESSES, "127.0.0.1", but=3)
    assert {browser.get("/me/ended/version").status_code for _ in range(5)} == {404}
    assert [browser.get(path).status_code for path in ("/calendar/one.ics", "/login?token=two")] == [404, 401]
    assert all(is_told_to_wait(browser.get(path)) for path in ("/me/x", "/calendar/x.ics", "/login?token=x"))
    assert [browser.get(path).status_code for path in (link, f"/login?token={token_of(service)}")] == [200, 303]
    assert web.browser(**{"X-Forwarded-For": "127.0.0.2"}).get("/me/x").status_code == 404


def test_a_nurses_forms_are_limited_and_her_colleagues_are_not(web):
    hers, theirs = (f"/me/{web.write(issue_page, 'oak', nurse)}" for nurse in "ab")
    browser, form = web.browser(), {"action": "check_sick", "first_day": DAY}
    use_up(web, rates.NURSES_FORMS, "oak", "a")
    assert browser.post(hers, data=form).status_code == 200
    assert is_told_to_wait(browser.post(hers, data=form))
    assert (browser.get(hers).status_code, browser.post(theirs, data=form).status_code) == (200, 200)


def test_sign_ins_are_limited(web):
    use_up(web, rates.SIGN_INS, "token", "busy")
    browser, token = session_of(web, Grant("busy", "read", None))
    assert is_told_to_wait(browser.get(f"/login?token={token}"))
    use_up(web, rates.SIGN_INS, "person", "busy", but=0)
    assert is_told_to_wait(web.sign_in(sub="busy", groups="payroll")[1])
    use_up(web, rates.PROVIDER_STEPS, "127.0.0.1", but=4)
    assert web.sign_in(groups="payroll")[1].status_code == 200
    assert is_told_to_wait(browser.get("/login/sso"))


@pytest.mark.parametrize(
    ("given", "named"),
    [
        ({"oidc_client_id": None}, "OIDC_CLIENT_ID"),
        ({"public_url": None}, "PUBLIC_URL"),
        ({"oidc_issuer": "http://login.example.org"}, "OIDC_ISSUER"),
        ({"oidc_issuer": f"https://login.example.org{DISCOVERY}"}, "OIDC_ISSUER"),
        ({"oidc_scopes": "profile,email"}, "OIDC_SCOPES"),
        ({"oidc_manage_groups": "directors"}, "OIDC_MANAGE_GROUPS"),
        ({"oidc_manage_groups": "rota-{Ward}-manage"}, "OIDC_MANAGE_GROUPS"),
        ({"oidc_manage_groups": "rota-{ward}-manage, directors: *"}, "OIDC_MANAGE_GROUPS"),
        ({"oidc_read_groups": "matrons: 7a, directors: *"}, "OIDC_READ_GROUPS"),
        ({"oidc_read_groups": "matrons: 7a 7b"}, "OIDC_READ_GROUPS"),
    ],
)
def test_a_mistake_in_the_settings_is_named(given, named):
    right = {"oidc_issuer": "https://login.example.org", "oidc_client_id": "rota", "public_url": "https://example.org"}
    with pytest.raises(UserError, match=f"^WARDROTA_{named} "):
        load_settings(**right | given)


_GROUPS = st.lists(
    st.sampled_from(["rota", "Ärzte", "/a/b", "CN=x,OU=y", "urn:x", "Ward Sisters"]), min_size=1, max_size=3
).map("-".join)
_LISTED = st.none() | st.lists(st.sampled_from(["7a", "icu.2", "A-E"]), min_size=1, max_size=3)


@settings(max_examples=40, derandomize=True, deadline=None)
@given(st.lists(st.builds(GroupRule, _GROUPS, _LISTED), max_size=4), st.sampled_from([";", " ; ", ";\r\n", "\n"]))
def test_group_rules_are_read_as_they_were_written(rules, between):
    written = between.join(f"{rule.group}: {', '.join(rule.wards or '*')}" for rule in rules)
    assert group_rules(written + between) == rules
