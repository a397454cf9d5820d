"""Verifies tokens for `/metrics`, which is needed most when the database does not answer."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

from cachetools import TTLCache
from fastapi import HTTPException

from ..._store.database import Database, is_outage
from ..._store.tokens import Grant, find_grant, hash_of

_REMEMBERED_SECONDS = 24 * 3600
_WAIT_IF_KNOWN_SECONDS, _WAIT_IF_NEW_SECONDS = 1.0, 4.0


class RecentTokens:
    """Asks the database first, so that a revoked token ends at once. With no answer, the last one counts."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._verified: TTLCache[str, Grant] = TTLCache(maxsize=1_000, ttl=_REMEMBERED_SECONDS)
        # A frozen database soon holds every thread that the routes share.
        self._threads = ThreadPoolExecutor(2, "metrics-token")

    def _find(self, token: str) -> Grant | None:
        with self._database.reading() as connection:
            return find_grant(connection, token)

    async def grant_for(self, token: str) -> Grant | None:
        hashed = hash_of(token)
        known = self._verified.get(hashed)
        finding = asyncio.get_running_loop().run_in_executor(self._threads, self._find, token)
        try:
            grant = await asyncio.wait_for(finding, _WAIT_IF_KNOWN_SECONDS if known else _WAIT_IF_NEW_SECONDS)
        except Exception as error:
            if not (isinstance(error, TimeoutError) or is_outage(error)):
                raise
            if known is None:
                raise HTTPException(503, "The database is not answering, so this token cannot be verified.") from None
            return None if known.has_expired else known
        if grant is None:
            self._verified.pop(hashed, None)
        elif grant.wards is None:
            self._verified[hashed] = grant
        return grant
