"""How often one may sign in, guess or write. Each process counts for itself, in memory."""

import math
import time

from fastapi import HTTPException, Request
from limits import RateLimitItem, RateLimitItemPerMinute
from limits.storage import MemoryStorage
from limits.strategies import FixedWindowRateLimiter

from wardrota_domain import N_

from ..._store.tokens import hash_of
from ..._telemetry.logs import log

# A whole hospital may share one address, so what an address counts never stops a token or a link that is right.
WRONG_GUESSES = RateLimitItemPerMinute(100, namespace="wrong guesses from one address")
PROVIDER_STEPS = RateLimitItemPerMinute(2_400, namespace="steps of single sign-on from one address")
SIGN_INS = RateLimitItemPerMinute(120, namespace="sign-ins of one token or person")
NURSES_FORMS = RateLimitItemPerMinute(120, namespace="forms from one nurse's pages")
_SAME_GUESS = RateLimitItemPerMinute(1, namespace="same guess")
_WARNINGS = RateLimitItemPerMinute(1, namespace="warnings")
_TOO_MANY = N_("There have been too many attempts in a short time. Please wait a minute, and try again.")


class Rates:
    """The counts of one application. Past a rate, its methods raise the answer 429."""

    def __init__(self) -> None:
        self._limiter = FixedWindowRateLimiter(MemoryStorage())

    def _refusal(self, rate: RateLimitItem, *who: str) -> HTTPException:
        if self._limiter.hit(_WARNINGS, rate.namespace):
            log.warning("requests are refused for their rate", rate=rate.namespace)
        seconds = math.ceil(self._limiter.get_window_stats(rate, *who).reset_time - time.time())
        return HTTPException(429, _TOO_MANY, {"Retry-After": str(max(seconds, 1))})

    def count(self, rate: RateLimitItem, *who: str) -> None:
        if not self._limiter.hit(rate, *who):
            raise self._refusal(rate, *who)

    def count_wrong_guess(self, address: str, secret: str) -> None:
        """An open page or a calendar keeps asking with a link that has ended, which is one guess."""
        if not self._limiter.test(WRONG_GUESSES, address):
            raise self._refusal(WRONG_GUESSES, address)
        if self._limiter.hit(_SAME_GUESS, address, hash_of(secret)):
            self._limiter.hit(WRONG_GUESSES, address)


def rates_of(request: Request) -> Rates:
    rates: Rates = request.app.state.rates
    return rates


def address_of(request: Request) -> str:
    return request.client.host if request.client else ""
