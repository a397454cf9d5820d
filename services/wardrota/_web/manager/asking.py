"""Whom the manager has asked, and whom she has yet to tell."""

from collections.abc import Iterator, Mapping
from datetime import date, datetime
from functools import cached_property
from typing import NamedTuple

from wardrota_contracts import Move
from wardrota_domain import Consent, ContactFact, Period, PeriodRecord, RefusedFact, _

from ..._store.wards import WardStore
from .move_words import say_move, say_shift, some


class Person(NamedTuple):
    """A nurse, and how to ring her."""

    id: str
    name: str
    phone: str | None

    @property
    def dialled(self) -> str:
        """For a `tel:` link. The nought of "+44 (0)20" is not dialled."""
        written = self.phone or ""
        if written.startswith("+"):
            written = written.replace("(0)", "")
        return "".join(sign for sign in written if sign in "+0123456789")


class Answer(NamedTuple):
    """What a nurse who was asked about an option has said so far."""

    person: Person
    state: str
    """It is "asked", "agreed" or "refused"."""


class Call(NamedTuple):
    """A nurse who has not confirmed that she knows of her changes."""

    person: Person
    changes: list[str]
    first_date: date
    publication: int


class Asking:
    """The questions and the news of one period that are still open."""

    def __init__(
        self, store: WardStore, period: Period, record: PeriodRecord, names: Mapping[str, str], now: datetime
    ) -> None:
        self._store, self._period, self._record, self._names, self._now = store, period, record, names, now

    @cached_property
    def _contacts(self) -> dict[str, ContactFact]:
        return self._store.contacts()

    @cached_property
    def _consents(self) -> list[Consent]:
        return self._store.consents(self._period.start, self._period.last_day)

    def _person(self, nurse: str) -> Person:
        contact = self._contacts.get(nurse)
        return Person(nurse, self._names.get(nurse, nurse), contact.phone if contact else None)

    def answers(self, proposal: str, option: int) -> list[Answer]:
        """Empty unless somebody is still being asked about that option."""
        found = [one for one in self._consents if (one.proposal, one.option) == (proposal, option)]
        answers = [Answer(self._person(one.nurse), one.state) for one in found if one.is_open or one.state == "refused"]
        return sorted(answers, key=lambda answer: answer.person.name.casefold())

    def refusals(self) -> Iterator[str]:
        """Those since the roster was last published, which explain why a likely move is not proposed."""
        period, accepted = self._period, self._record.accepted
        by_nurse: dict[str, list[str]] = {}
        facts = self._store.facts_between(RefusedFact, period.start, period.last_day) if accepted else []
        for fact in sorted(facts, key=lambda fact: fact.value.date):
            if accepted and fact.latest.stamp.time >= accepted.at:
                by_nurse.setdefault(fact.nurse, []).append(say_shift(period, fact.value.date, fact.value.cell))
        for nurse, shifts in by_nurse.items():
            yield _("{name} has said no to {shifts}.", name=self._names.get(nurse, nurse), shifts=some(shifts))

    def _is_over(self, move: Move) -> bool:
        codes = (code for code in (move.before, move.after) if code and code in self._period.known_shifts)
        return all(self._period.calendar.ends(move.date, code) <= self._now for code in codes)

    def calls(self) -> list[Call]:
        """The most urgent first. A change whose shifts are over needs no call any more."""
        calls = []
        for nurse, moves in self._record.unseen_moves(self._period).items():
            ahead = [move for move in moves if not self._is_over(move)]
            if ahead and nurse in self._names:
                changes = [say_move(self._period, move) for move in ahead]
                calls.append(Call(self._person(nurse), changes, ahead[0].date, self._record.unseen[nurse].publication))
        return sorted(calls, key=lambda call: (call.first_date, call.person.name.casefold()))
