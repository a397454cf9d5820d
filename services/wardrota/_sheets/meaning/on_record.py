"""What a ward has on record, for a sheet to be compared with."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from functools import cached_property

from wardrota_contracts import DutyBooked, NurseUpdated, Wish
from wardrota_domain import (
    DAY,
    THESIS,
    Absence,
    AbsenceFact,
    ContactFact,
    DutyFact,
    Fact,
    MappingFact,
    Nurse,
    NurseFact,
    PeriodRecord,
    SettingsFact,
    Setup,
    Traits,
    WishesFact,
    WorkedFact,
    told_apart,
)

from ..preview import Importable, Kind

WishKey = tuple[str, date | str, str]
"""The nurse, the date or weekday, and the shift."""
_ALWAYS = "ward", "nurse", "mapping"
FACTS_FOR: dict[Importable, list[str]] = {
    "ward": ["ward"],
    "staff": [*_ALWAYS, "contact"],
    "absences": [*_ALWAYS, "absence"],
    "duties": [*_ALWAYS, "duty"],
    "wishes": [*_ALWAYS, "absence", "wishes"],
    "worked": [*_ALWAYS, "absence", "worked"],
    "roster": [*_ALWAYS, "absence", "worked"],
}


class OnRecord:
    def __init__(
        self, facts: Iterable[Fact] = (), first_accepted: date | None = None, records: Iterable[PeriodRecord] = ()
    ) -> None:
        """With no facts, the ward is not known."""
        self.records = {record.start: record for record in records}
        self._facts, self.first_accepted = list(facts), first_accepted
        self.setup = next((Setup(fact) for fact in self._facts if isinstance(fact, SettingsFact)), None)
        self.staff = {fact.id: fact for fact in self._facts if type(fact) is NurseFact and fact.terms}
        self.nurses = {key: Nurse(fact) for key, fact in self.staff.items()}
        self.absences = {
            fact.id: fact.latest.value for fact in self._facts if type(fact) is AbsenceFact and fact.latest.value
        }

    @property
    def traits(self) -> Traits:
        return self.setup.traits if self.setup else THESIS

    def terms(self, nurse: str, day: date, in_hours: bool) -> NurseUpdated | None:
        terms = self.nurses[nurse].all_terms(in_hours) if nurse in self.nurses else []
        return next((one for one in reversed(terms) if (one.valid_from or date.min) <= day), next(iter(terms), None))

    @cached_property
    def all_names(self) -> dict[str, list[str]]:
        """By nurse, the latest last."""
        in_order = {key: sorted(fact.terms.values(), key=lambda said: said.stamp) for key, fact in self.staff.items()}
        return {key: [said.value.name for said in terms if said.value.name] for key, terms in in_order.items()}

    @cached_property
    def names(self) -> dict[str, str]:
        return told_apart({key: names[-1] if names else key for key, names in self.all_names.items()})

    @cached_property
    def absences_of(self) -> dict[str, dict[str, Absence]]:
        by_nurse = defaultdict[str, dict[str, Absence]](dict)
        for key, absence in self.absences.items():
            by_nurse[absence.nurse][key] = absence
        return by_nurse

    @cached_property
    def contacts(self) -> dict[str, ContactFact]:
        return {fact.id: fact for fact in self._facts if isinstance(fact, ContactFact)}

    @cached_property
    def duties(self) -> dict[str, DutyBooked]:
        return {fact.id: fact.standing for fact in self._facts if isinstance(fact, DutyFact) and fact.standing}

    @cached_property
    def wishes(self) -> dict[WishKey, Wish]:
        return {
            (fact.wisher, fact.day, shift): said.value
            for fact in self._facts
            if isinstance(fact, WishesFact)
            for shift, said in fact.by_shift.items()
            if said.value.strength
        }

    @cached_property
    def worked(self) -> dict[tuple[str, date], str | None]:
        facts = sorted((fact for fact in self._facts if isinstance(fact, WorkedFact)), key=lambda one: one.latest.stamp)
        return {
            (fact.nurse, fact.value.first_day + DAY * at): cell
            for fact in facts
            for at, cell in enumerate(fact.value.cells)
        }

    def mapped(self, sheet: Kind, part: str) -> dict[str, str]:
        """A name means the same nurse in every kind of sheet."""
        facts = sorted(
            (fact for fact in self._facts if isinstance(fact, MappingFact)), key=lambda one: one.latest.stamp
        )
        ours = (one.value for one in facts if one.value.part == part and (one.value.sheet == sheet or part == "nurses"))
        return {text: meaning for text, meaning in {one.text: one.meaning for one in ours}.items() if meaning}
