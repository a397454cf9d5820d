"""Learns why Apprise could not send.

Apprise reports only that an attempt failed, and has no hook for the server's answer. Its services speak through
`requests` and `smtplib`, so the methods that get the answer are wrapped here. Outside `overhearing`, they do as before.
"""

import smtplib
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import wraps
from http import HTTPStatus
from typing import Any

from requests import PreparedRequest, RequestException, Response
from requests.adapters import HTTPAdapter

from . import answers
from .failures import Failure, Setback

_REDIRECTS_THAT_DROP_THE_BODY = HTTPStatus.MOVED_PERMANENTLY, HTTPStatus.FOUND, HTTPStatus.SEE_OTHER
_UNEXPLAINED = Setback(Failure.SERVICE_FAILED)


@dataclass
class Heard:
    """What the last answer means, should the attempt fail."""

    setback: Setback = _UNEXPLAINED


_HEARD: ContextVar[Heard | None] = ContextVar("heard", default=None)  # Apprise hands it on to its own threads


@contextmanager
def overhearing() -> Iterator[Heard]:
    token = _HEARD.set(heard := Heard())
    try:
        yield heard
    finally:
        _HEARD.reset(token)


def _hearing_http(send: Callable[..., Response]) -> Callable[..., Response]:
    @wraps(send)
    def sending(adapter: HTTPAdapter, request: PreparedRequest, *arguments: Any, **options: Any) -> Response:
        if (heard := _HEARD.get()) is None:
            return send(adapter, request, *arguments, **options)
        heard.setback = _UNEXPLAINED
        response = send(adapter, request, *arguments, **options)
        heard.setback = answers.of_http(response.status_code, response.headers.get("Retry-After", ""))
        loses_the_notice = request.body and response.status_code in _REDIRECTS_THAT_DROP_THE_BODY
        # The queue does the waiting. Some services would sleep in this thread, and then send once more.
        must_wait = heard.setback.wait > 0 and not response.ok
        if loses_the_notice or must_wait:
            response.close()
            raise RequestException(f"the server answered {response.status_code}")
        return response

    return sending


def _of_smtp(error: OSError) -> Setback:
    """The password is a part of the address, and a corrected address is another one. So waiting would not help."""
    failure = answers.of_smtp(error)
    return Setback(Failure.SENDER_REFUSED if failure is Failure.NOT_ADMITTED else failure)


def _hearing_smtp(step: Callable[..., object]) -> Callable[..., object]:
    @wraps(step)
    def stepping(*arguments: Any, **options: Any) -> object:
        if (heard := _HEARD.get()) is None:
            return step(*arguments, **options)
        try:
            result = step(*arguments, **options)
        except OSError as error:
            heard.setback = _of_smtp(error)
            raise
        if result and isinstance(result, dict):  # `sendmail` returns those whom it did not reach, if it reached others
            heard.setback = _of_smtp(smtplib.SMTPRecipientsRefused(result))
        return result

    return stepping


HTTPAdapter.send = _hearing_http(HTTPAdapter.send)  # type: ignore[method-assign]
for _name in ("__init__", "starttls", "login", "sendmail"):
    setattr(smtplib.SMTP, _name, _hearing_smtp(getattr(smtplib.SMTP, _name)))
