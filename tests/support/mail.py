"""A real mail server on loopback. Import the fixture `mail_server`, and start `serve(**mail_server.settings)`."""

import re
from email import message_from_bytes, policy
from typing import NamedTuple

import pytest
from aiosmtpd.controller import Controller

from .servers import free_port, wait_for

SENDER = "rota@example.org"


class Mail(NamedTuple):
    recipients: list[str]
    subject: str
    text: str
    headers: list[str]

    @property
    def link(self):
        return re.search(r"https?://\S+/me/\S+", self.text)[0]

    @property
    def token(self):
        return self.link.rpartition("/")[2]


class MailServer:
    """Keeps what it receives. `refusals` holds the answer to give for an address or "DATA", such as "550 No"."""

    def __init__(self, port=None, **options):
        self.port, self.received, self.refusals = port or free_port(), [], {}
        self.settings = {"mail_url": f"smtp+plain://127.0.0.1:{self.port}", "mail_from": SENDER}
        self._controller = Controller(
            self, hostname="127.0.0.1", port=self.port, server_hostname="localhost", ready_timeout=30, **options
        )
        self._controller.start()

    async def handle_MAIL(self, server, session, envelope, address, options):
        if address in self.refusals:
            return self.refusals[address]
        envelope.mail_from = address
        return "250 OK"

    async def handle_RCPT(self, server, session, envelope, address, options):
        if address in self.refusals:
            return self.refusals[address]
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, session, envelope):
        if "DATA" in self.refusals:
            return self.refusals["DATA"]
        message = message_from_bytes(envelope.content, policy=policy.default)
        text = message.get_content().replace("\r\n", "\n")
        self.received.append(Mail(list(envelope.rcpt_tos), str(message["Subject"]), text, message.keys()))
        return "250 OK"

    def to(self, address, words=""):
        """Those with these words in their subject or text, the oldest first."""
        return [one for one in list(self.received) if address in one.recipients and words in one.subject + one.text]

    def wait(self, address, words="", seconds=60):
        """Returns the latest such mail, once there is one."""
        return wait_for(lambda: self.to(address, words), seconds, f"a mail to {address} with {words!r}")[-1]

    def close(self):
        self._controller.stop()


@pytest.fixture
def mail_server():
    server = MailServer()
    yield server
    server.close()
