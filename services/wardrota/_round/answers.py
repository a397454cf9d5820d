"""Who has answered the call for wishes."""

from wardrota_domain import CompletedFact, Nurse, NurseFact, Period, WishesFact

from .._store.wards import WardStore


def _works_in(nurse: Nurse, period: Period) -> bool:
    return any(map(nurse.is_employed, period.dates))


def yet_to_answer(store: WardStore, period: Period) -> list[str]:
    """Those on the ward then who have no wish for any of its dates, and have not said that they have none."""
    answered = {fact.nurse for fact in store.facts_between(CompletedFact, period.start, period.last_day)}
    for fact in store.facts_between(WishesFact, period.start, period.last_day):
        if any(said.value.date and said.value.strength for said in fact.by_shift.values()):
            answered.add(fact.nurse)
    staff = (fact for fact in store.staff_from(period.start) if isinstance(fact, NurseFact) and fact.terms)
    return sorted(fact.id for fact in staff if fact.id not in answered and _works_in(Nurse(fact), period))
