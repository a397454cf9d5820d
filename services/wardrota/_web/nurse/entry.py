"""The two ways into a nurse's pages: by her link, or signed in through the identity provider."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, NamedTuple

from fastapi import Depends, HTTPException, Request
from sqlalchemy import Connection

from wardrota_domain import N_, Setup

from ..._runtime.clock import live_clock
from ..._store.wards import WardStore
from ..shared.access import Backend, Served, Visitor, her_grant, her_ward, visitor_in_session
from .view import NurseView

PREFIXES = "/me/{token}", "/my/{ward}"


class Entry(NamedTuple):
    """How this request came to her pages. It has either her link's token or a visitor."""

    backend: Backend
    request: Request
    visitor: Visitor | None

    @property
    def token(self) -> str:
        token: str = self.request.path_params["token"]
        return token

    @property
    def here(self) -> str:
        """The path of her first page."""
        return f"/my/{self.request.path_params['ward']}" if self.visitor else f"/me/{self.token}"

    def nurse(self, connection: Connection) -> tuple[WardStore, Setup, str]:
        if self.visitor is None:
            return her_grant(connection, self.token, "nurse")
        ward = self.request.path_params["ward"]
        nurse = self.visitor.session.nurses.get(ward)
        if nurse and (found := her_ward(connection, ward, nurse)):
            return found
        raise HTTPException(404, N_("You are not on the staff of this ward."))

    @contextmanager
    def view(self) -> Iterator[NurseView]:
        with self.backend.database.reading() as connection:
            yield NurseView(*self.nurse(connection), live_clock())


def _entry(backend: Served, request: Request) -> Entry:
    return Entry(backend, request, None if "token" in request.path_params else visitor_in_session(backend, request))


Entering = Annotated[Entry, Depends(_entry)]
