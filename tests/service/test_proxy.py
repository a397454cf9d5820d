"""deploy/Caddyfile, unchanged, with a real Caddy on loopback in front of the service."""

import json
import re
import ssl
import subprocess
from contextlib import suppress

import httpx
import psutil
import pytest
import trustme

from tests.conftest import require
from tests.support import programs
from tests.support.board import accepted_ward, token_of
from tests.support.deployed import Deployment
from tests.support.running import Serving
from tests.support.servers import free_port, wait_for

# Caddy reaches the service from 127.0.0.1. The clients come from loopback addresses outside this network.
NETWORK = "127.0.0.0/31"
NURSE, STRANGER = "127.0.0.2", "127.0.0.3"


class Caddy:
    """With the settings and files that Compose would give its container."""

    def __init__(self, folder, certificate):
        self.deployment, self._folder, self.port, self.http_port = Deployment(folder), folder, free_port(), free_port()
        self.url, self._process = f"https://localhost:{self.port}", None
        self.deployment.add(NETWORK_SUBNET=NETWORK)
        self.deployment.set_up()
        self._authority_file = folder / "caddy/pki/authorities/local/root.crt"
        if certificate == "own":
            self._issue_certificate()
        self.deployment.set_up("--tls", certificate, "--public-url", self.url)
        self.services = self.deployment.services(require(programs.compose(), "Docker Compose"))

    def _issue_certificate(self):
        authority, self._authority_file = trustme.CA(), self._folder / "authority.pem"
        authority.cert_pem.write_to_path(self._authority_file)
        issued = authority.issue_cert("localhost")
        issued.cert_chain_pems[0].write_to_path(self.deployment.folder / "private/tls/certificate.pem")
        issued.private_key_pem.write_to_path(self.deployment.folder / "private/tls/key.pem")

    def _command(self, action, upstream_port):
        mounts = {one["target"]: one["source"] for one in self.services["caddy"]["volumes"]}
        environment = self.services["caddy"]["environment"] | {
            "CADDY_BIND": "127.0.0.1",
            "CADDY_HTTP_PORT": str(self.http_port),
            "CADDY_UPSTREAM": f"127.0.0.1:{upstream_port}",
            "CADDY_FOLDER": mounts["/tls"],
            **dict.fromkeys(("HOME", "XDG_DATA_HOME", "XDG_CONFIG_HOME"), str(self._folder)),
        }
        arguments = [require(programs.caddy(), "Caddy"), action, "--config", mounts["/etc/caddy/Caddyfile"]]
        return {"args": arguments, "env": environment}

    def configuration(self, upstream_port=8000):
        """Caddy only reads the file for this."""
        return json.loads(subprocess.check_output(**self._command("adapt", upstream_port), stderr=subprocess.DEVNULL))

    def start(self, upstream_port):
        """Only if it would ask no authority, open no admin port and leave the system's trust alone."""
        configuration = self.configuration(upstream_port)
        apps = configuration["apps"]
        assert configuration["admin"] == {"disabled": True}
        assert apps["pki"]["certificate_authorities"] == {"local": {"install_trust": False}}
        assert [server["listen"] for server in apps["http"]["servers"].values()] == [[f"127.0.0.1:{self.port}"]]
        assert "certificates" in apps["tls"] or issuers_in(apps) == ["internal"]
        with (self._folder / "caddy.log").open("wb") as log:
            self._process = subprocess.Popen(**self._command("run", upstream_port), stdout=log, stderr=log)
        wait_for(lambda: self._process.poll() is not None or self._answers(), what="Caddy")
        assert self._process.poll() is None, self.log
        return self

    def _answers(self):
        with suppress(FileNotFoundError, ssl.SSLError, httpx.TransportError), self.client() as client:
            return client.get("/healthz")
        return None

    def client(self, address=NURSE):
        trust = ssl.create_default_context(cafile=self._authority_file)
        transport = httpx.HTTPTransport(verify=trust, local_address=address)
        return httpx.Client(base_url=self.url, transport=transport, trust_env=False, timeout=30)

    @property
    def log(self):
        return (self._folder / "caddy.log").read_text()

    def listens_on(self):
        sockets = psutil.Process(self._process.pid).net_connections()
        return {tuple(one.laddr) for one in sockets if not one.raddr}

    def stop(self):
        if self._process:
            self._process.kill()
            self._process.wait()


def issuers_in(apps):
    policies = apps.get("tls", {}).get("automation", {}).get("policies", [])
    return [issuer["module"] for policy in policies for issuer in policy.get("issuers", [])]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("proxy")
    caddy = Caddy(folder, "own")
    given = caddy.services["wardrota"]["environment"]
    service = Serving(folder, **{name: given[name] for name in ("WARDROTA_PUBLIC_URL", "FORWARDED_ALLOW_IPS")})
    try:
        yield caddy.start(service.ready().port), service
    finally:
        caddy.stop()
        service.kill()


def test_cookies_are_secure_and_a_nurses_links_are_https(site):
    caddy, service = site
    ward = accepted_ward(service, "w", has_own_shifts=False)
    with caddy.client() as browser:
        signed_in = browser.get("/login", params={"token": token_of(service)})
        assert "secure" in signed_in.headers["set-cookie"].lower().split("; ")
        assert "max-age" in signed_in.headers["strict-transport-security"]
        form_key = re.search(r'name="form_key" value="(\w+)"', browser.get(f"/wards/{ward}/staff").text)[1]
        cards = browser.post(f"/wards/{ward}/staff", data={"form_key": form_key, "action": "link", "nurse": "b"})
        (link,) = set(re.findall(r"\w+://[\w:.]+/me/[\w-]+", cards.text))
        assert link.startswith(f"{caddy.url}/me/")
        (calendar,) = set(re.findall(r"http\w?://[\w:.]+/calendar/[\w-]+\.ics", browser.get(link).text))
        assert calendar.startswith(f"{caddy.url}/calendar/")
        assert browser.get(calendar).text.startswith("BEGIN:VCALENDAR")
        redirected = browser.get(f"http://localhost:{caddy.http_port}/wards/{ward}")
        assert redirected.headers["location"] == f"{caddy.url}/wards/{ward}"
    assert caddy.listens_on() == {("127.0.0.1", caddy.port), ("127.0.0.1", caddy.http_port)}


def test_a_rate_counts_for_the_real_client_whatever_it_claims(site):
    caddy, _ = site
    with caddy.client(STRANGER) as stranger, caddy.client(NURSE) as nurse:
        answers = (
            stranger.get(f"/me/guess-{number}", headers={"X-Forwarded-For": f"127.0.1.{number % 250}"})
            for number in range(1_000)
        )
        assert any(answer.status_code == 429 for answer in answers)
        assert nurse.get("/me/mistyped").status_code == 404


def test_with_its_own_authority_caddy_logs_an_outage_without_the_tokens(tmp_path, tidy):
    caddy = Caddy(tmp_path, "internal")
    tidy(caddy.stop)
    caddy.start(upstream_port=free_port())
    before = caddy.log.count('"status":502')
    headers = {"Authorization": "Bearer s3cret", "Cookie": "wardrota=s3cret", "Referer": f"{caddy.url}/me/s3cret"}
    paths = ["/login?token=s3cret", "/me/s3cret", "/calendar/s3cret.ics"]
    with caddy.client() as browser:
        assert {browser.get(path, headers=headers).status_code for path in paths} == {502}
        assert browser.get(f"http://localhost:{caddy.http_port}/me/s3cret").is_redirect
    wait_for(lambda: caddy.log.count('"status":502') >= before + len(paths))
    assert "s3cret" not in caddy.log


def test_for_a_public_certificate_caddy_keeps_its_default_authorities(tmp_path):
    apps = Caddy(tmp_path, "public").configuration()["apps"]
    assert issuers_in(apps) == []
    assert "certificates" not in apps.get("tls", {})
