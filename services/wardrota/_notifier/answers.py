"""What a server's answer means for a notice: whether to try again, and how soon."""

import smtplib
import ssl
import time
from datetime import UTC
from email.utils import parsedate_to_datetime
from http import HTTPStatus

from .failures import Failure, Setback

_SIGN_IN_CODES = 530, 534, 535, 538  # RFC 4954, section 6
_TEMPORARY_REDIRECTS = HTTPStatus.FOUND, HTTPStatus.TEMPORARY_REDIRECT
_PASSING_CLIENT_ERRORS = (
    HTTPStatus.REQUEST_TIMEOUT,
    HTTPStatus.CONFLICT,
    HTTPStatus.MISDIRECTED_REQUEST,
    HTTPStatus.LOCKED,
    HTTPStatus.TOO_EARLY,
    HTTPStatus.TOO_MANY_REQUESTS,
)


def _of_smtp_code(code: int, if_permanent: Failure) -> Failure:
    if code in _SIGN_IN_CODES:
        return Failure.NOT_ADMITTED
    return if_permanent if code >= 500 else Failure.DEFERRED


def of_smtp(error: OSError) -> Failure:
    """A reply of 5yz is permanent (RFC 5321, 4.2.1). One that asks for the right password waits for the operator."""
    match error:
        case smtplib.SMTPRecipientsRefused():
            return _of_smtp_code(min(code for code, _words in error.recipients.values()), Failure.ADDRESS_REFUSED)
        case smtplib.SMTPDataError():
            return _of_smtp_code(error.smtp_code, Failure.MESSAGE_REFUSED)
        case smtplib.SMTPAuthenticationError():
            return _of_smtp_code(error.smtp_code, Failure.NOT_ADMITTED)
        case smtplib.SMTPResponseException():
            return _of_smtp_code(error.smtp_code, Failure.SENDER_REFUSED)
        case smtplib.SMTPNotSupportedError():
            return Failure.NOT_ADMITTED
        case ssl.SSLError():
            return Failure.INSECURE
    return Failure.UNREACHABLE


def seconds_to_wait(retry_after: str) -> float:
    """The header holds seconds or a date (RFC 9110, 10.2.3). Anything else, or a date that has passed, gives 0."""
    text = retry_after.strip()
    if text.isascii() and text.isdecimal():
        return float(text)
    try:
        moment = parsedate_to_datetime(text)
    except (ValueError, OverflowError):
        return 0
    return max(0, moment.replace(tzinfo=moment.tzinfo or UTC).timestamp() - time.time())


def of_http(status: int, retry_after: str) -> Setback:
    """For an attempt that failed. Some services report a failure in the body of a 200."""
    wait = seconds_to_wait(retry_after)
    if status in _TEMPORARY_REDIRECTS:
        return Setback(Failure.REDIRECTED, wait)
    if 300 <= status < 400:
        return Setback(Failure.MOVED)
    # Some services answer a rate limit with 403 or 413, and then say when to come back.
    may_pass = status in _PASSING_CLIENT_ERRORS or (wait > 0 and status != HTTPStatus.GONE)
    if 400 <= status < 500 and not may_pass:
        return Setback(Failure.SERVICE_REFUSED)
    return Setback(Failure.SERVICE_FAILED, wait)
