"""Hands one message to the operator's mail server. An address is only ever its recipient."""

import smtplib
import ssl
from contextlib import closing, suppress
from email.message import EmailMessage
from email.utils import formatdate, make_msgid
from typing import NamedTuple

from .._runtime.mail_server import MailServer
from . import answers
from .failures import Failure

_TIMEOUT_SECONDS = 15


class Mailer(NamedTuple):
    """A mail server, and the address that notices come from."""

    server: MailServer
    sender: str

    def _message(self, recipient: str, title: str, text: str) -> EmailMessage:
        message = EmailMessage()
        message["From"] = f"Wardrota <{self.sender}>"
        message["To"] = recipient
        # A ward's name is a user's text: it can neither begin another header nor be read as an encoded word.
        message["Subject"] = " ".join(title.split()).replace("=?", "= ?")
        message["Date"] = formatdate(usegmt=True)
        message["Message-ID"] = make_msgid(domain=self.sender.partition("@")[2])
        message["Auto-Submitted"] = "auto-generated"
        message.set_content(text, cte="quoted-printable")
        return message

    def _connect(self) -> smtplib.SMTP:
        host, port, own_name = self.server.host, self.server.port, self.sender.partition("@")[2]
        if self.server.security == "tls":
            return smtplib.SMTP_SSL(
                host, port, own_name, timeout=_TIMEOUT_SECONDS, context=ssl.create_default_context()
            )
        return smtplib.SMTP(host, port, own_name, timeout=_TIMEOUT_SECONDS)

    def _hand_in(self, session: smtplib.SMTP, recipient: str, message: EmailMessage) -> Failure | None:
        if self.server.security == "starttls":
            session.ehlo()
            if not session.has_extn("starttls"):
                return Failure.INSECURE
            session.starttls(context=ssl.create_default_context())
        if self.server.user:
            session.login(self.server.user, self.server.password)
        session.send_message(message, self.sender, [recipient])
        with suppress(OSError):  # the message has been taken
            session.quit()
        return None

    def send(self, recipient: str, title: str, text: str) -> Failure | None:
        try:
            with closing(self._connect()) as session:
                return self._hand_in(session, recipient, self._message(recipient, title, text))
        except OSError as error:  # smtplib's and ssl's errors are of this kind too
            return answers.of_smtp(error)
