"""The operator's file of addresses. Apprise URLs come from there only, never from events or users."""

import hashlib
import logging
import tomllib
from pathlib import Path

import apprise
from pydantic import BaseModel, ConfigDict, ValidationError

from wardrota_contracts import explain

from .._files.text import read_text
from .._runtime.errors import UserError
from .audiences import BANK, MANAGER, NURSE

Urls = str | list[str]


class _Ward(BaseModel):
    model_config = ConfigDict(extra="forbid")
    manager: Urls = []
    bank: Urls = []
    nurses: dict[str, Urls] = {}


class _File(BaseModel):
    model_config = ConfigDict(extra="forbid")
    wards: dict[str, _Ward] = {}


def _fault_in(url: str) -> str | None:
    """Apprise only warns of a recipient that it drops. Its words are not shown, since they may quote a secret."""
    logger = logging.getLogger("apprise")
    propagates, logger.propagate = logger.propagate, False
    try:
        with apprise.LogCapture(level=logging.WARNING) as warnings:  # type: ignore[no-untyped-call]
            service, has_warned = apprise.Apprise.instantiate(url), bool(warnings.getvalue())
    finally:
        logger.propagate = propagates
    if service is None:
        return "is not a URL that Apprise knows, or lacks a part that its service needs"
    if not service.enabled:
        return "is of a service whose Python package is not installed"
    if has_warned:
        return "has a recipient or an option that its service cannot use"
    # If one of several failed, every retry would reach the others again.
    return "has several recipients; give a list of addresses" if len(service) > 1 else None


class AddressBook:
    """A *destination* is an address's hash, so that its secrets stay out of the database and the logs."""

    def __init__(self) -> None:
        self.url_of: dict[str, str] = {}
        self._destinations: dict[tuple[str, str], list[str]] = {}

    def add(self, ward: str, audience: str, urls: Urls) -> None:
        for url in [urls] if isinstance(urls, str) else dict.fromkeys(urls):
            if fault := _fault_in(url):
                raise UserError(f"ward {ward}, {audience}: an address {fault}")
            destination = hashlib.sha256(url.encode()).hexdigest()[:24]
            self.url_of[destination] = url
            self._destinations.setdefault((ward, audience), []).append(destination)

    def is_of_ward(self, ward: str, audience: str) -> bool:
        return (ward, audience) in self._destinations

    def destinations(self, ward: str, audience: str) -> list[str]:
        return self._destinations.get((ward, audience)) or self._destinations.get(("*", audience), [])


def read_addresses(path: Path | None) -> AddressBook:
    book = AddressBook()
    if path is None:
        return book
    text = read_text(path)
    try:
        for ward, people in _File.model_validate(tomllib.loads(text)).wards.items():
            book.add(ward, MANAGER, people.manager)
            book.add(ward, BANK, people.bank)
            for nurse, urls in people.nurses.items():
                book.add(ward, NURSE + nurse, urls)
    except (tomllib.TOMLDecodeError, UserError) as error:
        raise UserError(f"{path}: {error}") from None
    except ValidationError as error:
        raise UserError(f"{path}: {explain(error)}") from None
    return book
