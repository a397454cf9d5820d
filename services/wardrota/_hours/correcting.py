"""Late news of a closed period. What it changes there becomes an adjustment in the first open one."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import date

from wardrota_contracts import HoursAdjustment, HoursFigures
from wardrota_domain import (
    DAY,
    NEVER,
    WEEK,
    AbsenceFact,
    Correction,
    CorrectionFact,
    DutyFact,
    Fact,
    NurseFact,
    Period,
    PinFact,
    Said,
    Setup,
    StatementFact,
    Ward,
    WorkedFact,
    is_known,
    model_of,
)

from .._store.wards import WardStore

_FIGURES = "due", "worked", "credit", "overtime", "on_call"


def _dates_told(told: NurseFact) -> Iterator[date]:
    """Terms with no date leave closed periods as they are."""
    yield from (key.valid_from for key in told.terms if key.valid_from)
    yield from (said.value for said in (*told.first_days, *told.last_days))


def _reach(told: Fact, merged: Fact, before: Fact | None) -> tuple[date, date] | None:
    """The dates whose hours it may change."""
    if isinstance(told, NurseFact):
        if not is_known(before):  # what was waiting for her counts now
            return date.min, date.max
        if not (dates := list(_dates_told(told))):
            return None
        if isinstance(before, NurseFact) and not told.terms:  # it may correct a first or a last day
            dates += (said.value for said in (*before.first_days, *before.last_days))
        return min(dates), date.max
    if not isinstance(told, AbsenceFact | DutyFact | WorkedFact | PinFact):
        return None
    spans = [one.span for one in (merged, before) if one and one.span != NEVER]
    if not spans:
        return None
    last = date.max if isinstance(told, AbsenceFact) else max(last for _, last in spans) + DAY
    return min(first for first, _ in spans) - DAY, last


def _as_closed(store: WardStore, ward: Ward, period: Period, nurse: str) -> Ward:
    """With the contract that her undated terms had when the period was closed."""
    statement = store.fact(StatementFact, f"{nurse}/{period.start}")
    hers = next((one for one in ward.facts if isinstance(one, NurseFact)), None)
    if not hers or not statement or not (contract := statement.value.undated_contract):
        return ward
    terms = dict(hers.terms)
    for key, (stamp, said) in hers.terms.items():
        if key.is_in_hours and not key.valid_from:
            terms[key] = Said(stamp, said.model_copy(update={"contract": contract}))
    return ward.with_facts([replace(hers, terms=terms)])


def _figures(ward: Ward, period: Period, nurse: str) -> HoursFigures:
    hours = model_of(period).own_hours(ward, period, nurse)
    return hours.figures if hours else HoursFigures()


def _changed(earlier: HoursAdjustment, old: HoursFigures, new: HoursFigures) -> HoursAdjustment:
    figures = {name: getattr(earlier, name) + getattr(new, name) - getattr(old, name) for name in _FIGURES}
    bands = {name: earlier.bands.get(name, 0) + hours - old.bands.get(name, 0) for name, hours in new.bands.items()}
    return earlier.model_copy(update=figures | {"bands": earlier.bands | bands})


def correct_closed(
    store: WardStore, setup: Setup, running_from: date, told: Fact, merged: Fact, before: Fact | None
) -> None:
    """Call it before `merged` is saved. The figures are worked out with and without it, and the difference is kept.

    No period from `running_from` on has ended.
    """
    reach = _reach(told, merged, before) if setup.latest.shifts else None
    if not reach or reach[0] >= running_from or not (nurse := merged.nurse):
        return
    closing = store.last_closing()
    if not closing or reach[0] > closing.last_day:
        return
    earliest = min([closing.first_day, *store.accepted_starts()[:1]]) - 52 * WEEK
    period, open_from = setup.calendar.holding(max(reach[0], earliest)), closing.last_day + DAY
    without = store.load_nurses([nurse], period.start, closing.last_day)
    with_it = without.with_facts([merged])
    while period.start < open_from and period.start <= reach[1]:
        old, new = (_figures(_as_closed(store, one, period, nurse), period, nurse) for one in (without, with_it))
        if old != new:
            kept = store.fact(CorrectionFact, f"{nurse}/{open_from}/{period.start}")
            change = _changed(kept.value.change if kept else HoursAdjustment(first_day=period.start), old, new)
            correction = Correction(nurse=nurse, date=open_from, change=change)
            store.save_facts([CorrectionFact(Said(told.last_stamp, correction))])
        period = period.shifted(1)
