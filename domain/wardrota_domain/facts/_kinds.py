"""The kinds of fact: what each holds, how two merge, and the dates on which each bears."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from itertools import groupby
from typing import ClassVar, Generic, Literal, NamedTuple, Protocol, Self, TypeVar

import wardrota_contracts as events

from ._said import Said, Stamp, later, later_if_any, later_of_each
from ._spells import Span, spells_of

ALWAYS: Span = date.min, date.max
NEVER: Span = date.min, date.min
Value = TypeVar("Value")
Half = Literal["am", "pm"]
_SETTINGS_REMEMBERED = 200


class Fact(ABC):
    kind: ClassVar[str]
    """With `key`, its name in the store."""

    @property
    @abstractmethod
    def key(self) -> str: ...

    @property
    def nurse(self) -> str | None:
        return None

    @property
    @abstractmethod
    def span(self) -> Span:
        """The dates on which it bears, so that a period can be planned without reading the others."""

    @abstractmethod
    def all_said(self) -> Iterable[Said[object]]: ...

    @abstractmethod
    def _over(self, kept: Self) -> Self: ...

    def merged(self, kept: "Fact | None") -> Self:
        """With what was known before under the same kind and key."""
        return self._over(kept) if isinstance(kept, type(self)) else self

    @property
    def last_stamp(self) -> Stamp:
        return max(said.stamp for said in self.all_said())


@dataclass(frozen=True)
class SingleFact(Fact, Generic[Value]):
    """A fact of which only the latest word counts."""

    latest: Said[Value]

    @property
    def value(self) -> Value:
        return self.latest.value

    def all_said(self) -> Iterable[Said[object]]:
        return [self.latest]

    def _over(self, kept: Self) -> Self:
        return replace(self, latest=later(kept.latest, self.latest))


def _changes_among(meanings: Iterable[Said[events.OwnShift]]) -> tuple[Said[events.OwnShift], ...]:
    """A renaming is also kept as it was last said, since the code may have been renamed back in between."""
    in_order, kept = sorted(meanings, key=lambda said: (said.value.code, said.stamp)), []
    for meaning, (first, *again) in groupby(in_order, key=lambda said: said.value):
        kept.append(first)
        if meaning.renamed_from and again and again[-1] != first:
            kept.append(again[-1])
    return tuple(kept)


def _still_standing(settings: Iterable[Said[events.WardConfigured]]) -> tuple[Said[events.WardConfigured], ...]:
    """Those whose rules hold on some date, in order. Later settings replace all from their `rules_from` on."""
    standing: list[Said[events.WardConfigured]] = []
    for said in sorted(settings, key=lambda said: said.stamp):
        since = said.value.rules_from or date.min
        standing = [one for one in standing if (one.value.rules_from or date.min) < since]
        standing.append(said)
    return tuple(standing)


@dataclass(frozen=True)
class SettingsFact(SingleFact[events.WardConfigured]):
    kind = "ward"
    thesis: Said[events.WardConfigured] | None = None
    """The latest that have `demand`. They still hold for the weeks before a ward took its own shifts."""
    shifts: Mapping[str, Said[events.OwnShift]] = field(default_factory=dict)
    """Every code's last meaning, since an accepted roster may hold one that has been dropped."""
    meanings: tuple[Said[events.OwnShift], ...] = ()
    """Each code's first meaning and every change of it, in order, since past shifts keep the hours that they had."""
    earlier: tuple[Said[events.WardConfigured], ...] = ()
    """Those whose rules stand before the `rules_from` of later ones, in order."""
    countings: Mapping[date, Said[events.Counting]] = field(default_factory=dict)
    """The last word on hours of each date with settings, since a period that has ended keeps its way of counting."""
    codes: tuple[Said[tuple[str, ...]], ...] = ()
    """Those of each recent event, in order. An event that changed nothing does, once an earlier one arrives late."""

    @classmethod
    def of(cls, said: Said[events.WardConfigured]) -> Self:
        shifts = {shift.code: Said(said.stamp, shift) for shift in said.value.shifts}
        countings = {said.stamp.time.date(): Said(said.stamp, said.value.hours)}
        codes = (Said(said.stamp, tuple(shifts)),) if shifts else ()
        return cls(said, None if shifts else said, shifts, _changes_among(shifts.values()), (), countings, codes)

    def _all_meanings(self) -> Iterator[Said[events.OwnShift]]:
        """With the repetitions that `meanings` leaves out."""
        yield from (*self.meanings, *self.shifts.values())
        changes, meant = sorted(self.meanings, key=lambda said: said.stamp), {}
        for stamp, codes in self.codes:
            while changes and changes[0].stamp <= stamp:
                shift = changes.pop(0).value
                meant[shift.code] = shift
            yield from (Said(stamp, meant[code]) for code in codes if code in meant)

    def _over(self, kept: Self) -> Self:
        thesis, shifts = later_if_any(kept.thesis, self.thesis), later_of_each(kept.shifts, self.shifts)
        meanings = _changes_among([*kept._all_meanings(), *self._all_meanings()])
        earlier = _still_standing([*kept.earlier, kept.latest, *self.earlier, self.latest])[:-1]
        merged = replace(super()._over(kept), thesis=thesis, shifts=shifts, meanings=meanings, earlier=earlier)
        codes = tuple(sorted({*kept.codes, *self.codes})[-_SETTINGS_REMEMBERED:])
        return replace(merged, countings=later_of_each(kept.countings, self.countings), codes=codes)

    @property
    def key(self) -> str:
        return ""

    @property
    def span(self) -> Span:
        return ALWAYS


class DemandFact(SingleFact[events.DemandChanged]):
    kind = "demand"

    @property
    def key(self) -> str:
        return str(self.value.date)

    @property
    def span(self) -> Span:
        return self.value.date, self.value.date


class OfNurseAndDate(Protocol):
    """A value that is about one nurse on one date."""

    @property
    def nurse(self) -> str: ...

    @property
    def date(self) -> date: ...


Hers = TypeVar("Hers", bound=OfNurseAndDate)


class NurseDateFact(SingleFact[Hers]):
    """A fact of which there is one for each nurse and date."""

    @property
    def key(self) -> str:
        return f"{self.nurse}/{self.value.date}"

    @property
    def nurse(self) -> str:
        return self.value.nurse

    @property
    def span(self) -> Span:
        return self.value.date, self.value.date


class PinFact(NurseDateFact[events.ShiftPinned]):
    kind = "pin"


class BookingFact(SingleFact[events.BankBooked]):
    kind = "booking"

    @property
    def key(self) -> str:
        return self.value.booking

    @property
    def span(self) -> Span:
        return self.value.date, self.value.date


class RequestFact(SingleFact[events.RosterRequested]):
    kind = "request"

    @property
    def key(self) -> str:
        return str(self.value.week)

    @property
    def span(self) -> Span:
        return self.value.week, self.value.week


class Clocked(NamedTuple):
    """The times that `shift.worked` gives. What is None was as the shift has it."""

    start: time | None = None
    end: time | None = None
    break_minutes: int | None = None


class Worked(NamedTuple):
    nurse: str
    first_day: date
    cells: tuple[str | None, ...]
    clocked: Clocked | None = None
    """None for a record of a week."""


class WorkedFact(SingleFact[Worked]):
    kind = "worked"

    @property
    def key(self) -> str:
        if self.value.clocked:
            return f"{self.nurse}/{self.value.first_day}/shift"
        days = len(self.value.cells)  # a record of a few dates leaves the rest of the week as it was recorded
        return f"{self.nurse}/{self.value.first_day}" + f"/{days}" * (days < 7)

    @property
    def nurse(self) -> str:
        return self.value.nurse

    @property
    def span(self) -> Span:
        return self.value.first_day, self.value.first_day + timedelta(days=len(self.value.cells) - 1)


class Mapped(NamedTuple):
    sheet: str
    part: str
    text: str
    meaning: str | None


class MappingFact(SingleFact[Mapped]):
    """What one heading, code or name means in a ward's sheets."""

    kind = "mapping"

    @property
    def key(self) -> str:
        return "/".join(self.value[:3])

    @property
    def span(self) -> Span:
        return NEVER


class TermsKey(NamedTuple):
    """A ward that changes its kind needs both kinds of terms for a while."""

    valid_from: date | None
    is_in_hours: bool

    @classmethod
    def of(cls, terms: events.NurseUpdated) -> Self:
        return cls(terms.valid_from, isinstance(terms.contract, events.HoursContract))


@dataclass(frozen=True)
class NurseFact(Fact):
    kind = "nurse"
    id: str
    terms: Mapping[TermsKey, Said[events.NurseUpdated]] = field(default_factory=dict)
    joinings: Mapping[date, Said[events.NurseJoined]] = field(default_factory=dict)
    leavings: Mapping[tuple[date, datetime], Said[events.NurseLeft]] = field(default_factory=dict)
    """Every last day ever given, since it matters when a date was first said to be without her."""

    @property
    def key(self) -> str:
        return self.id

    @property
    def nurse(self) -> str:
        return self.id

    @property
    def span(self) -> Span:
        spells = spells_of(self.first_days, self.last_days)
        return (date.min, spells[-1][1]) if spells else ALWAYS

    @property
    def latest_name(self) -> str | None:
        named = [said for said in self.terms.values() if said.value.name]
        return max(named, key=lambda said: said.stamp).value.name if named else None

    @property
    def first_days(self) -> list[Said[date]]:
        return [Said(stamp, joined.first_day) for stamp, joined in self.joinings.values()]

    @property
    def last_days(self) -> list[Said[date]]:
        return [Said(stamp, left.last_day) for stamp, left in self.leavings.values()]

    def all_said(self) -> Iterable[Said[object]]:
        return [*self.terms.values(), *self.joinings.values(), *self.leavings.values()]

    def _over(self, kept: Self) -> Self:
        return replace(
            self,
            terms=later_of_each(kept.terms, self.terms),
            joinings=later_of_each(kept.joinings, self.joinings),
            leavings=later_of_each(kept.leavings, self.leavings),
        )


class Absence(NamedTuple):
    nurse: str
    kind: Literal["sickness", "annual", "training", "unavailable"]
    first_day: date
    last_day: date | None
    """None until further notice."""
    from_noon: bool = False
    until_noon: bool = False
    hours: float | None = None
    """Its whole credit, if that was given."""
    keeps_night_before: bool = False

    @classmethod
    def of(cls, data: events.SicknessReported | events.LeaveBooked) -> Self:
        absence = cls(data.nurse, "sickness", data.first_day, data.last_day, data.from_noon, data.until_noon)
        absence = absence._replace(keeps_night_before=data.keeps_night_before)
        return absence._replace(kind=data.kind, hours=data.hours) if isinstance(data, events.LeaveBooked) else absence

    @property
    def span(self) -> Span:
        return self.first_day, self.last_day or date.max

    def holds(self, day: date) -> bool:
        return self.first_day <= day <= (self.last_day or day)

    def halves_of(self, day: date) -> set[Half]:
        if not self.holds(day):
            return set()
        if self.from_noon and day == self.first_day:
            return {"pm"}
        return {"am"} if self.until_noon and day == self.last_day else {"am", "pm"}


@dataclass(frozen=True)
class AbsenceFact(Fact):
    kind = "absence"
    id: str
    latest: Said[Absence | None]
    """None once it is cancelled."""
    reports: Mapping[tuple[date, date | None, datetime], Said[Absence]] = field(default_factory=dict)
    """All dates ever given, since it matters when an absent date was first named."""

    @property
    def key(self) -> str:
        return self.id

    @property
    def nurse(self) -> str | None:
        return next((said.value.nurse for said in self.reports.values()), None)

    @property
    def span(self) -> Span:
        return self.latest.value.span if self.latest.value else NEVER

    def all_said(self) -> Iterable[Said[object]]:
        return [self.latest]

    def _over(self, kept: Self) -> Self:
        return replace(self, latest=later(kept.latest, self.latest), reports=later_of_each(kept.reports, self.reports))


@dataclass(frozen=True)
class WishesFact(Fact):
    """A nurse's wishes for one date, or her standing wishes for one weekday."""

    kind = "wishes"
    wisher: str
    day: date | str
    by_shift: Mapping[str, Said[events.Wish]]

    @property
    def key(self) -> str:
        return f"{self.wisher}/{self.day}"

    @property
    def nurse(self) -> str:
        return self.wisher

    @property
    def span(self) -> Span:
        return (self.day, self.day) if isinstance(self.day, date) else ALWAYS

    def all_said(self) -> Iterable[Said[object]]:
        return self.by_shift.values()

    def _over(self, kept: Self) -> Self:
        return replace(self, by_shift=later_of_each(kept.by_shift, self.by_shift))


@dataclass(frozen=True)
class AdjustmentFact(Fact):
    """The manager's own penalties for one nurse, in the period that holds `day`."""

    kind = "adjustment"
    adjusted: str
    day: date
    by_pattern: Mapping[str, Said[events.PenaltyAdjusted]]

    @property
    def key(self) -> str:
        return f"{self.adjusted}/{self.day}"

    @property
    def nurse(self) -> str:
        return self.adjusted

    @property
    def span(self) -> Span:
        return self.day, self.day

    def all_said(self) -> Iterable[Said[object]]:
        return self.by_pattern.values()

    def _over(self, kept: Self) -> Self:
        return replace(self, by_pattern=later_of_each(kept.by_pattern, self.by_pattern))
