"""Talks to a running service over HTTP."""

import re
import time
from collections.abc import Iterator
from datetime import date
from typing import Any
from urllib.parse import quote

import httpx

from .._runtime.errors import UserError, without_secrets
from .._runtime.settings import Settings
from .local_token import read_local_token


def key_matches(binding: str, key: str) -> bool:
    """As a topic exchange does: * is one word, # any number."""
    words = ({"*": r"\.[^.]+", "#": r"(\.[^.]+)*"}.get(word, re.escape(f".{word}")) for word in binding.split("."))
    return re.fullmatch("".join(words), f".{key}") is not None


class NoService(UserError):
    pass


class Client:
    def __init__(self, settings: Settings) -> None:
        self._url = settings.service_url
        token = settings.token or (None if settings.url else read_local_token(settings.http_port))
        self.has_token = bool(token)
        headers = {"Authorization": f"Bearer {token}"} if token else {}
        self._http = httpx.Client(headers=headers, timeout=60, trust_env=bool(settings.url))

    def _call(self, method: str, path: str = "events", **arguments: Any) -> Any:
        try:
            response = self._http.request(method, f"{self._url}/api/v1/{path}", **arguments)
            answer = response.json()
        except (httpx.HTTPError, httpx.InvalidURL, ValueError):
            advice = "start one with `wardrota serve`, or give --http-port, --url or --broker-url"
            raise NoService(f"no Wardrota service answers at {without_secrets(self._url)}; {advice}") from None
        if response.status_code == 413:
            return {"status": "rejected", "reason": answer["detail"]}
        if response.is_error and "status" not in answer:
            advice = " Put one in WARDROTA_TOKEN; `wardrota token create` makes it." * (response.status_code == 401)
            raise UserError(f"the service answers: {answer.get('detail', response.status_code)}{advice}")
        return answer

    def send(self, body: bytes) -> tuple[str, str | None]:
        answer = self._call("POST", content=body, headers={"Content-Type": "application/cloudevents+json"})
        return answer["status"], answer["reason"]

    def take_import(self, ward: str, asked: bytes) -> dict[str, Any]:
        headers = {"Content-Type": "application/json"}
        answer: dict[str, Any] = self._call(
            "POST", f"wards/{ward}/imports", content=asked, headers=headers, timeout=300
        )
        return {"faults": [answer["reason"]]} if "status" in answer else answer

    def report(self, ward: str, day: date) -> Any:
        return self._call("GET", f"wards/{quote(ward, safe='')}/weeks/{day}/report")

    def place(self) -> int:
        return int(self._call("GET")["next"])

    def follow(self, place: int) -> Iterator[dict[str, Any]]:
        while True:
            page = self._call("GET", params={"after": place})
            yield from page["events"]
            if page["next"] == place:
                time.sleep(0.2)
            place = page["next"]
