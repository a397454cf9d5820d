"""An OpenID provider on loopback, and a person who signs in through it without a browser."""

import base64
import hashlib
import logging
import threading
import warnings
from urllib.parse import parse_qsl, urlsplit

import flask
import httpx
import werkzeug.serving

with warnings.catch_warnings(record=True):  # it uses parts of Authlib that are deprecated
    import oidc_provider_mock


class Provider:
    """It is at `localhost` and Wardrota at 127.0.0.1, so that a browser takes them for two sites."""

    def __init__(self):
        logging.getLogger("werkzeug").setLevel(logging.ERROR)
        self.app = oidc_provider_mock.app(require_client_registration=True, require_nonce=True)
        self._challenges = {}
        self.changes = {}
        """By path, a function that changes the JSON of its answer."""
        self.app.before_request(self._check_pkce)
        self.app.after_request(self._after)
        self._server = werkzeug.serving.make_server("127.0.0.1", 0, self.app, threaded=True)
        threading.Thread(target=self._server.serve_forever, args=[0.02], daemon=True).start()
        self.url = f"http://localhost:{self._server.server_port}"
        self.http = httpx.Client(base_url=self.url, trust_env=False)

    def _check_pkce(self):
        """RFC 7636, 4.6, which oidc-provider-mock leaves out."""
        form = flask.request.form
        if flask.request.path == "/oauth2/token":
            digest = hashlib.sha256(form.get("code_verifier", "").encode()).digest()
            if self._challenges.get(form["code"]) != ("S256", base64.urlsafe_b64encode(digest).decode().rstrip("=")):
                return {"error": "invalid_grant"}, 400
        return None

    def _after(self, response):
        if code := query_of(response.headers.get("location", "")).get("code"):
            asked = flask.request.args
            self._challenges[code] = asked.get("code_challenge_method"), asked.get("code_challenge")
        if change := self.changes.get(flask.request.path):
            return flask.make_response(change(response.json))
        return response

    def register(self, public_url, method="client_secret_basic"):
        """Gives Wardrota's settings."""
        asked = {"redirect_uris": [f"{public_url}/login/callback"], "token_endpoint_auth_method": method}
        client = self.http.post("/oauth2/clients", json=asked).json()
        return {
            "oidc_issuer": self.url,
            "oidc_client_id": client["client_id"],
            "oidc_client_secret": None if method == "none" else client["client_secret"],
        }

    def add(self, subject, **claims):
        self.http.put(f"/users/{subject}", json=claims).raise_for_status()

    def answer(self, address, **form):
        """Fills in its page, and gives the address to which it sends the browser back."""
        return self.http.post(address, data=form).headers["location"]

    def close(self):
        self.http.close()
        self._server.shutdown()
        self._server.server_close()


def query_of(address):
    return dict(parse_qsl(urlsplit(address).query))
