"""The lines of cover, who counts on them, and the bank shifts that fill the difference."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from functools import cache

from wardrota_contracts import AnyBank, BankShiftV2, CoverLine, ShortfallV2, SurplusBookingV2

from ..planning import Agreement, Bank, Cover, CoverCell
from ..ward import WEEKDAYS, Accepted, Period, Roster, Times, Ward, minute_of
from ._days import counting_roles, days_of
from ._fewest import fewest

Place = tuple[int, int]
"""A date's place in the period, and a line's among those of that date."""
Counts = Counter[Place]
Roles = frozenset[str]


def name_of(line: CoverLine) -> str:
    return line.name or f"{' or '.join(line.roles) or 'Anyone'} on {' '.join(line.shifts)}"


def fits(line: CoverLine, roles: Roles | None) -> bool:
    return roles is not None and (not line.roles or not roles.isdisjoint(line.roles))


def _lines_on(ward: Ward, period: Period, day: date) -> Iterator[CoverLine]:
    changed = ward.demands.get(day)
    for line in changed.cover if changed and changed.cover is not None else ward.setup.latest.cover or ():
        known = [code for code in line.shifts if code in period.shifts]
        if known and WEEKDAYS[day.weekday()] in (line.weekdays or WEEKDAYS):
            yield line if known == line.shifts else line.model_copy(update={"shifts": known})


def _bookings(ward: Ward, period: Period) -> Iterator[SurplusBookingV2]:
    for one in ward.bookings_in(period):
        if code := period.code_of(one.shift):
            role = f"grade {one.grade}" if one.grade else one.role  # as `wardrota convert` names the roles
            yield SurplusBookingV2(date=one.date, shift=code, role=role, count=one.count, booking=one.booking)


class PeriodCover(Cover):
    levels = 1
    bookings: list[SurplusBookingV2]

    def __init__(self, ward: Ward, period: Period, now: datetime, relied_on: Accepted | None = None) -> None:
        """A plan counts on the bank shifts that were agreed for `relied_on`."""
        self._period, self._now, self._times = period, now, Times(period)
        self.by_date = [list(_lines_on(ward, period, day)) for day in period.dates]
        self._since = minute_of(ward.covered_since(period, now))
        self.places_of = cache(self._places_of)
        self.roles = {
            key: list(map(counting_roles, days_of(nurse, period).terms, period.dates))
            for key, nurse in ward.staff(period).items()
        }
        self.open_lines = {
            (at, number): line
            for at, lines in enumerate(self.by_date)
            for number, line in enumerate(lines)
            if any(self._is_open(at, code) for code in self._ours(at, line))
        }
        self.needed: Counts = Counter({place: line.min for place, line in self.open_lines.items()})
        self.bookings = list(_bookings(ward, period))
        self.booked = self.expected = self.counts_of(self.bookings)
        if relied_on:  # a booking that no option called for leaves a gap when it is cancelled
            cancelled = self.counts_of(relied_on.uncalled_bank) - self.booked
            self.expected = self.booked | (self.counts_of(relied_on.agreed_bank) - cancelled)

    def _ours(self, at: int, line: CoverLine) -> list[str]:
        return [code for code in line.shifts if self._times.span(at, code)[0] > self._since]

    def _is_open(self, at: int, code: str) -> bool:
        return 60 * self._times.span(at, code)[1] > self._now.timestamp()

    def _places_of(self, at: int, code: str, roles: Roles | None) -> tuple[Place, ...]:
        """The lines on which a nurse with these roles counts."""
        return tuple(
            (at, number) for number, line in enumerate(self.by_date[at]) if code in line.shifts and fits(line, roles)
        )

    def _places_of_bank(self, bank: BankShiftV2) -> tuple[Place, ...]:
        return self.places_of((bank.date - self._period.start).days, bank.shift, frozenset(filter(None, [bank.role])))

    def counts_of(self, bank: Iterable[AnyBank]) -> Counts:
        counts: Counts = Counter()
        for one in bank:
            counts.update(dict.fromkeys(self._places_of_bank(one) if isinstance(one, BankShiftV2) else (), one.count))
        return counts

    def present(self, roster: Roster) -> Counts:
        return Counter(
            place
            for nurse, row in roster.items()
            for at, code in enumerate(row if nurse in self.roles else ())
            if code
            for place in self.places_of(at, code, self.roles[nurse][at])
        )

    def gaps(self, roster: Roster) -> Counts:
        """The places that a roster leaves to bank staff, booked or not."""
        return self.needed - self.present(roster)

    def _listed_on(self, at: int, missing: Counts) -> Iterator[BankShiftV2]:
        lines = [self.open_lines[place] for place in sorted(missing)]
        roles: list[str | None] = [None, *dict.fromkeys(role for line in lines for role in line.roles)]
        codes = [code for code in self._period.shifts if self._is_open(at, code)]
        codes.sort(key=lambda code: (self._period.begins(at, code) <= self._now, self._times.worked(at, code)))
        offers = {
            (code, role): self.places_of(at, code, frozenset(filter(None, [role]))) for code in codes for role in roles
        }
        for (code, role), count in sorted(fewest(missing, offers).items(), key=str):
            yield BankShiftV2(date=self._period.dates[at], shift=code, role=role, count=count)

    def listed(self, missing: Counts) -> list[BankShiftV2]:
        """The fewest bank shifts that fill these places."""
        by_date: dict[int, Counts] = {}
        for place, count in sorted(missing.items()):
            by_date.setdefault(place[0], Counter())[place] = count
        return [one for at, counts in by_date.items() for one in self._listed_on(at, counts)]

    def bank(self, roster: Roster) -> list[BankShiftV2]:
        return self.listed(self.gaps(roster) - self.booked)

    def opened(self, before: Roster, after: Roster) -> list[BankShiftV2]:
        return self.listed((self.gaps(after) - self.booked) - (self.gaps(before) - self.booked))

    def wants(self, bank: AnyBank, roster: Roster) -> bool:
        at, role = (bank.date - self._period.start).days, getattr(bank, "role", None)
        lines = (self.open_lines[place] for place in self.gaps(roster) - self.booked if place[0] == at)
        return any(bank.shift in line.shifts and (not role or fits(line, frozenset([role]))) for line in lines)

    def counts(self, nurse: str, bank: AnyBank) -> bool:
        roles = self.roles[nurse][(bank.date - self._period.start).days]
        return roles is not None and getattr(bank, "role", None) in (None, *roles)

    def shortfalls(self, missing: Counts) -> list[ShortfallV2]:
        lines = ((self._period.dates[place[0]], self.open_lines[place], missing[place]) for place in sorted(missing))
        return [
            ShortfallV2(date=day, cover=name_of(line), shifts=line.shifts, roles=line.roles, missing=count)
            for day, line, count in lines
        ]

    def lines(self, roster: Roster) -> dict[str, list[CoverCell]]:
        present, rows = self.present(roster) + self.booked, dict[str, list[CoverCell]]()
        for at, lines in enumerate(self.by_date):
            namesakes = Counter[str]()
            for number, line in enumerate(lines):
                namesakes[name := name_of(line)] += 1
                name += f" ({namesakes[name]})" * (namesakes[name] > 1)
                row = rows.setdefault(name, [CoverCell([0], [0])] * len(self.by_date))
                row[at] = CoverCell([present[at, number]], [line.min if self._ours(at, line) else 0])
        return rows

    def agreement(self, roster: Roster, called: Sequence[AnyBank], before: Accepted | None) -> Agreement:
        ever_called = self.counts_of(called)
        agreed = self.gaps(roster) & (ever_called + self.booked)
        if before:
            ever_called += self.counts_of(before.agreed_bank) - self.counts_of(before.uncalled_bank)
        return Agreement([*self.listed(agreed)], [*self.listed(agreed - ever_called)])

    def to_book(self, roster: Roster, agreed: Sequence[AnyBank]) -> list[BankShiftV2]:
        return self.listed((self.gaps(roster) & self.counts_of(agreed)) - self.booked)

    def surplus(self, roster: Roster) -> list[SurplusBookingV2]:
        spare, surplus = self.booked - self.gaps(roster), []
        for booking in sorted(self.still_open(self.bookings), key=lambda one: (one.date, one.booking)):
            places = self._places_of_bank(booking)
            if count := min([booking.count, *(spare[place] for place in places)]):
                spare.subtract(dict.fromkeys(places, count))
                surplus.append(booking.model_copy(update={"count": count}))
        return surplus

    def still_open(self, bank: Sequence[Bank]) -> list[Bank]:
        return [one for one in bank if self._is_open((one.date - self._period.start).days, one.shift)]
