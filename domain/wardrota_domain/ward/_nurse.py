"""One nurse, as her facts describe her."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime, time
from functools import cached_property
from typing import NamedTuple

from wardrota_contracts import DutyBooked, NurseUpdated, ShiftPinned, Wish

from ..facts import (
    Absence,
    AbsenceFact,
    AdjustmentFact,
    Clocked,
    Correction,
    CorrectionFact,
    DutyFact,
    Fact,
    Half,
    NurseFact,
    PinFact,
    RefusedFact,
    RefusedMove,
    Said,
    WishesFact,
    WorkedFact,
    single_spell,
    spells_of,
    without_waiting,
)
from ._calendar import DAY, WEEKDAYS, Period, ShiftType
from ._roster import Cell, Row

PIN_SOURCE = "wardrota"
"""Of the pins that edits and swaps leave."""


class Away(NamedTuple):
    """A period's absence. Dates are places in the period."""

    absent: set[int]
    gone: set[int]
    """Those of sickness, or outside her employment."""
    leave: set[int]
    """Others, of annual leave or training."""
    lost: set[tuple[int, str]]
    """The dates and codes of the shifts that she cannot work."""
    halves: dict[int, set[str]]
    """The dates of which she is absent for half, with the codes that this rules out."""
    credited_halves: set[int]

    def shows(self, at: int, cell: Cell) -> bool:
        """Whether a grid says "away" in place of this cell."""
        return at in self.absent or (at in self.halves and (cell is None or cell in self.halves[at]))

    def taken_from(self, row: Row) -> Row:
        return tuple(None if (at, cell) in self.lost else cell for at, cell in enumerate(row)) if self.lost else row


def _overlaps(shift: ShiftType, half: Half) -> bool:
    """On its own date."""
    if half == "am":
        return shift.start < time(12)
    end = shift.on_call.until if shift.on_call else shift.end
    return not shift.start < end <= time(12) or bool(shift.on_call and shift.needs_next_date)


class Nurse:
    def __init__(self, own: NurseFact, others: Iterable[Fact] = (), as_first_released: bool = False) -> None:
        """`as_first_released` reads the facts without later corrections, to replay a proposal of that time."""
        self.id, self._own, self._as_first_released = own.id, own, as_first_released
        self.absences: list[AbsenceFact] = []
        self.corrections: list[Correction] = []
        self.refused: list[RefusedMove] = []
        self._worked: list[WorkedFact] = []
        self._wishes: dict[date | str, WishesFact] = {}
        self._pins: dict[date, PinFact] = {}
        self._adjustments: dict[date, AdjustmentFact] = {}
        duties: list[DutyFact] = []
        for fact in others:
            match fact:
                case WishesFact():
                    self._wishes[fact.day] = fact
                case WorkedFact():
                    self._worked.append(fact)
                case AbsenceFact():
                    self.absences.append(fact)
                case DutyFact():
                    duties.append(fact)
                case CorrectionFact():
                    self.corrections.append(fact.value)
                case RefusedFact():
                    self.refused.append(fact.value)
                case PinFact():
                    self._pins[fact.value.date] = fact
                case AdjustmentFact():
                    self._adjustments[fact.day] = fact
        self._worked.sort(key=lambda fact: fact.latest.stamp)
        self.booked_duties = [fact.standing for fact in without_waiting(duties) if fact.standing]
        self.booked_duties.sort(key=lambda duty: (duty.date, duty.start, duty.duty))

    @cached_property
    def _terms(self) -> dict[bool, list[NurseUpdated]]:
        """By whether they are in hours, and in the order of their dates."""
        in_order = sorted(self._own.terms.items(), key=lambda item: item[0].valid_from or date.min)
        return {kind: [said.value for key, said in in_order if key.is_in_hours == kind] for kind in (False, True)}

    def has_terms_for(self, period: Period) -> bool:
        return bool(self._terms[period.traits.counts_hours])

    def all_terms(self, in_hours: bool) -> list[NurseUpdated]:
        """The earliest first. It also holds before its date, if she joined before that."""
        return self._terms[in_hours]

    def overriding(self, in_hours: bool) -> NurseUpdated | None:
        """Dated terms that were in force already when she was given other, undated ones, which thus have no effect."""
        said = {key.valid_from: one for key, one in self._own.terms.items() if key.is_in_hours == in_hours}
        if (undated := said.get(None)) is None:
            return None
        dated = said[max((day for day in said if day and day <= undated.stamp.time.date()), default=None)]
        is_other = dated.value.model_copy(update={"valid_from": None}) != undated.value
        return dated.value if is_other and dated.stamp.time < undated.stamp.time else None

    def terms_in(self, period: Period) -> NurseUpdated:
        """Those of her first date in it. With none of its kind, the other kind at least gives her name."""
        terms = self._terms[period.traits.counts_hours] or self._terms[not period.traits.counts_hours]
        if len(terms) == 1:
            return terms[0]
        first = next((day for day in period.dates if self.is_employed(day)), period.start)
        return next((one for one in reversed(terms) if (one.valid_from or date.min) <= first), terms[0])

    def terms_on(self, day: date) -> NurseUpdated:
        """Those in hours, of which she must have some."""
        terms = self._terms[True]
        return next((one for one in reversed(terms) if (one.valid_from or date.min) <= day), terms[0])

    @cached_property
    def standing_absences(self) -> list[Absence]:
        """The earliest first."""
        found = filter(None, (fact.latest.value for fact in self.absences))
        return sorted(found, key=lambda one: (one.span, one.kind, one.from_noon, one.hours or 0))

    def is_sick_for(self, duty: DutyBooked) -> bool:
        halves: set[Half] = set()
        if duty.start < time(12):
            halves.add("am")
        if not duty.start < duty.end <= time(12):
            halves.add("pm")
        return any(one.kind == "sickness" and one.halves_of(duty.date) & halves for one in self.standing_absences)

    @cached_property
    def duties(self) -> list[DutyBooked]:
        """Those that she works. Leave does not keep her from one, since it may be a call-out or a second job."""
        return [duty for duty in self.booked_duties if self.is_employed(duty.date) and not self.is_sick_for(duty)]

    @staticmethod
    def lost_to(duties: Iterable[DutyBooked], period: Period) -> Iterator[tuple[int, str]]:
        """The shifts that these overlap. One of the kind "other" during stand-by is a call-out, and takes nothing."""
        calendar = period.calendar
        for duty in duties if period.traits.counts_hours else ():
            place = (duty.date - period.start).days
            for at in range(max(0, place - 1), min(len(period.dates), place + 2)):
                start, end = calendar.span_of(duty.date, duty.start, duty.end)
                for code, shift in period.known_shifts.items():
                    spans = [] if shift.is_stand_by_alone else [(period.begins(at, code), period.ends(at, code))]
                    if duty.kind != "other" and (stand_by := calendar.stand_by(period.dates[at], code)):
                        spans.append(stand_by)
                    if any(first < end and start < last for first, last in spans):
                        yield at, code

    @cached_property
    def employment(self) -> list[tuple[date, date]]:
        own = self._own
        if self._as_first_released:
            return single_spell(own.first_days, own.last_days)
        # With no first day given, her first terms' date is that.
        since = min((key.valid_from or date.min for key in own.terms), default=date.min)
        spells = (
            (since if first == date.min else first, last) for first, last in spells_of(own.first_days, own.last_days)
        )
        return [(first, last) for first, last in spells if first <= last]

    def is_employed(self, day: date) -> bool:
        for first, last in self.employment:  # noqa: SIM110 - a generator takes longer, and every plan asks often
            if first <= day <= last:
                return True
        return False

    def is_employed_throughout(self, period: Period) -> bool:
        """Also on the date after it, into which its last night runs."""
        return any(first <= period.start and period.end <= last for first, last in self.employment)

    def _first_named(self, day: date, absences: list[AbsenceFact]) -> datetime | None:
        """When it was first said that she would be away on this date."""
        stamps = [said.stamp for one in absences for said in one.reports.values() if said.value.holds(day)]
        if not self.is_employed(day):
            since = max((first for first, _ in self.employment if first < day), default=date.min)
            stamps += [said.stamp for said in self._own.last_days if since <= said.value < day]
        return min(stamps).time if stamps else None

    def _lost_the_night_before(self, period: Period, at: int, named: datetime | None) -> list[tuple[int, str]]:
        """A shift that runs into an absent date is lost, unless it had begun before the absence was known."""
        overnight = (shift.code for shift in period.known_shifts.values() if shift.needs_next_date)
        return [(at - 1, code) for code in overnight if at > 0 and (not named or named < period.begins(at - 1, code))]

    def _add_date(self, away: Away, period: Period, at: int, absences: list[Absence], halves: set[Half]) -> None:
        day = period.dates[at]
        lost = {code for code, shift in period.known_shifts.items() if any(_overlaps(shift, half) for half in halves)}
        away.lost.update((at, code) for code in lost)
        if len(halves) == 2:
            away.absent.add(at)
        else:
            away.halves[at] = lost

        def halves_in(*kinds: str) -> int:
            return len(set[Half]().union(*(one.halves_of(day) for one in absences if one.kind in kinds)))

        credited = halves_in("sickness", "annual", "training")
        if not self.is_employed(day) or (self._as_first_released and halves_in("sickness")):
            away.gone.add(at)
        elif credited == 2:  # falling sick on leave does not cost her the leave's credit
            (away.leave if halves_in("annual", "training") else away.gone).add(at)
        elif credited:
            away.credited_halves.add(at)

    def away_in(self, period: Period) -> Away:
        near = (fact for fact in self.absences if fact.span[0] <= period.end and fact.span[1] >= period.start)
        standing = [(fact, absence) for fact in near if (absence := fact.latest.value)]
        away = Away(set(), set(), set(), set(self.lost_to(self.duties, period)), {}, set())
        if not standing and self.is_employed_throughout(period):
            return away
        for at, day in enumerate((*period.dates, period.end)):
            holding = [(fact, absence) for fact, absence in standing if absence.holds(day)]
            if not holding and self.is_employed(day):
                continue
            halves: set[Half] = set() if self.is_employed(day) else {"am", "pm"}
            halves.update(*(absence.halves_of(day) for _, absence in holding))
            keeps_night = self.is_employed(day) and all(
                one.keeps_night_before and one.first_day == day for _, one in holding
            )
            if "am" in halves and not keeps_night:
                named = self._first_named(day, [fact for fact, _ in holding])
                away.lost.update(self._lost_the_night_before(period, at, named))
            if day < period.end:
                self._add_date(away, period, at, [absence for _, absence in holding], halves)
        return away

    def wishes_on(self, day: date) -> list[Wish]:
        """A wish for the date replaces a standing one for the same shift."""
        standing, dated = self._wishes.get(WEEKDAYS[day.weekday()]), self._wishes.get(day)
        if not standing and not dated:
            return []
        by_shift = {shift: said.value for one in (standing, dated) if one for shift, said in one.by_shift.items()}
        return [wish for _, wish in sorted(by_shift.items()) if wish.strength]

    def wished_at(self, day: date, shift: str) -> datetime:
        """When one of `wishes_on(day)` was made."""
        facts = filter(None, (self._wishes.get(day), self._wishes.get(WEEKDAYS[day.weekday()])))
        return next(fact.by_shift[shift].stamp.time for fact in facts if shift in fact.by_shift)

    def refused_in(self, period: Period) -> set[tuple[int, Cell]]:
        """The cells that she has said no to, by their place in the period."""
        refused = (one for one in self.refused if period.start <= one.date < period.end)
        return {((one.date - period.start).days, one.cell and period.scheme.today(one.cell)) for one in refused}

    def pins_in(self, period: Period) -> dict[int, Said[ShiftPinned]]:
        pins = ((at, self._pins[day]) for at, day in enumerate(period.dates) if day in self._pins)
        return {at: pin.latest for at, pin in pins if pin.value.shift}

    def is_firmly_pinned(self, day: date) -> bool:
        """A swap or a claim may go over what an edit or a swap has pinned, but over nothing else."""
        stamp, pin = self._pins[day].latest if day in self._pins else (None, None)
        return bool(stamp and pin and pin.shift and (stamp.source != PIN_SOURCE or pin.extra))

    def pinned_at(self, day: date) -> datetime | None:
        """The time of the last word on that date's pin, even if it removed it."""
        return self._pins[day].latest.stamp.time if day in self._pins else None

    def extra_shifts(self, first: date, end: date) -> int:
        return sum(first <= day < end and pin.value.extra and bool(pin.value.shift) for day, pin in self._pins.items())

    def adjustments_in(self, period: Period) -> dict[str, int]:
        facts = (self._adjustments[day] for day in period.dates if day in self._adjustments)
        made = sorted((said for fact in facts for said in fact.by_pattern.values()), key=lambda said: said.stamp)
        latest = {said.value.pattern: said.value.penalty for said in made}
        return {pattern: penalty for pattern, penalty in latest.items() if penalty is not None}

    def recorded_in(self, period: Period) -> dict[int, Cell]:
        """What `week.worked` and `shift.worked` say, by place in the period. An unknown code says nothing."""
        cells, days, known = {}, len(period.dates), period.known_shifts
        for fact in self._worked:
            offset = (fact.value.first_day - period.start).days
            for at, cell in enumerate(period.scheme.renamed(fact.value.cells), offset) if -7 < offset < days else ():
                if 0 <= at < days and (cell is None or cell in known):
                    cells[at] = cell
        return cells

    @cached_property
    def clocked(self) -> dict[date, tuple[str, Clocked]]:
        """The shifts that she worked at other times. A later record of the week that agrees leaves those times."""
        found: dict[date, tuple[str, Clocked]] = {}
        for fact in self._worked if any(one.value.clocked for one in self._worked) else ():
            for at, cell in enumerate(fact.value.cells):
                day, clocked = fact.value.first_day + DAY * at, fact.value.clocked
                if cell and clocked and clocked != Clocked():
                    found[day] = cell, clocked
                elif day in found and (clocked or found[day][0] != cell):
                    del found[day]
        return found

    def as_worked(self, period: Period, day: date, code: str) -> ShiftType:
        """The shift, with the start and the end that she really had."""
        shift = period.calendar.type_on(day, code)
        if day not in self.clocked or period.scheme.today(self.clocked[day][0]) != code:
            return shift
        start, end, _ = self.clocked[day][1]
        return shift._replace(start=start or shift.start, end=end or shift.end)

    def clocks_worked(self, period: Period, day: date, cell: Cell) -> str:
        """Nothing, unless they differ from the shift's own."""
        if not cell or day not in self.clocked:
            return ""
        worked = self.as_worked(period, day, cell)
        return worked.clocks if worked != period.calendar.type_on(day, cell) else ""

    def worked_in(self, period: Period, otherwise: Row) -> Row:
        """`otherwise`, with what she really worked laid over it."""
        recorded = self.recorded_in(period)
        return tuple(recorded.get(at, cell) for at, cell in enumerate(otherwise)) if recorded else otherwise


def is_known(fact: Fact | None) -> bool:
    """A nurse is known once she has terms."""
    return isinstance(fact, NurseFact) and bool(fact.terms)


def most_at_once(facts: Iterable[Fact], today: date) -> int:
    """The greatest number of nurses employed on one date, from today on."""
    nurses = [Nurse(fact) for fact in facts if isinstance(fact, NurseFact) and fact.terms]
    firsts = {today} | {first for nurse in nurses for first, _ in nurse.employment if first > today}
    return max(sum(nurse.is_employed(day) for nurse in nurses) for day in firsts)
