"""One sign-in through the identity provider, and how it can fail."""

import hmac
from typing import NamedTuple

CALLBACK = "/login/callback"


class ProviderAway(Exception):
    """It does not answer, or not as a provider does. The message is for the operator."""


class SignInRefused(Exception):
    """It said no, or what it said does not verify. The message is for the operator."""


class Attempt(NamedTuple):
    """Only the browser that began it holds `secret`, so any process can finish it and none stores it."""

    secret: str

    def _derived(self, purpose: str) -> str:
        return hmac.new(self.secret.encode(errors="replace"), purpose.encode(), "sha256").hexdigest()

    @property
    def state(self) -> str:
        return self._derived("state")[:32]

    @property
    def nonce(self) -> str:
        return self._derived("nonce")

    @property
    def code_verifier(self) -> str:
        return self._derived("code verifier")
