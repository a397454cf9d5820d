"""How a nurse is reached. No plan reads it."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import date
from typing import Self

from ._kinds import Fact
from ._said import Said, later_of_each
from ._spells import Span


@dataclass(frozen=True)
class ContactFact(Fact):
    """The last word on her mail address, and the last on her phone number."""

    kind = "contact"

    id: str
    by_field: dict[str, Said[str | None]]

    @property
    def email(self) -> str | None:
        return self.by_field["email"].value if "email" in self.by_field else None

    @property
    def phone(self) -> str | None:
        return self.by_field["phone"].value if "phone" in self.by_field else None

    @property
    def key(self) -> str:
        return self.id

    @property
    def nurse(self) -> str:
        return self.id

    @property
    def span(self) -> Span:
        return date.min, date.max

    def all_said(self) -> Iterable[Said[object]]:
        return self.by_field.values()

    def _over(self, kept: Self) -> Self:
        return replace(self, by_field=later_of_each(kept.by_field, self.by_field))
