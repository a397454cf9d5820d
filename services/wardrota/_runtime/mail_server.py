"""The operator's mail server, as `WARDROTA_MAIL_URL` gives it."""

from dataclasses import dataclass, field
from typing import Literal
from urllib.parse import unquote, urlsplit

_PORTS = {"smtp": 587, "smtps": 465, "smtp+plain": 25}
_FORM = (
    "must look like smtp://USER:PASSWORD@HOST:587, with special characters percent-encoded; "
    "smtps:// is for TLS from the start, and smtp+plain:// for a relay without TLS"
)


@dataclass(frozen=True)
class MailServer:
    """Where mail is handed in, and how that connection is protected."""

    host: str
    port: int
    security: Literal["starttls", "tls", "none"]
    user: str | None
    password: str = field(repr=False)


def mail_server_at(url: str) -> MailServer:
    """Raises `ValueError`, whose text never quotes the URL."""
    try:
        parts = urlsplit(url)
        port = parts.port
    except ValueError:
        raise ValueError(_FORM) from None
    if parts.scheme not in _PORTS or not parts.hostname or port == 0:
        raise ValueError(_FORM)
    if parts.path.strip("/") or parts.query or parts.fragment:
        raise ValueError(_FORM)
    user, password = unquote(parts.username or ""), unquote(parts.password or "")
    if not (user + password).isascii():
        raise ValueError("its user and password must be in ASCII")
    port = port or _PORTS[parts.scheme]
    if parts.scheme != "smtp+plain":
        return MailServer(
            parts.hostname, port, "tls" if parts.scheme == "smtps" else "starttls", user or None, password
        )
    if user or password:
        raise ValueError("smtp+plain:// would send the password unencrypted; use smtp:// or smtps://")
    return MailServer(parts.hostname, port, "none", None, "")
