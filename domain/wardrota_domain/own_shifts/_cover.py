"""The lines of cover, who counts on them, and the bank shifts that fill the difference."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from functools import cache
from itertools import chain

from wardrota_contracts import AnyBank, BankShiftV2, CoverLine, ExcessV2, ShortfallV2, SurplusBookingV2, all_roles

from ..planning import Agreement, Bank, Cover, CoverCell
from ..ward import WEEKDAYS, Accepted, Period, PeriodRecord, Roster, Row, Times, Ward, minute_of
from ._bank import BankStaff, Counts, Hire, Place, Roles
from ._days import counting_roles, days_of


def name_of(line: CoverLine) -> str:
    return line.name or f"{' or '.join(line.roles) or 'Anyone'} on {' '.join(line.shifts)}"


def fits(line: CoverLine, roles: Roles | None) -> bool:
    return roles is not None and (not line.roles or not roles.isdisjoint(line.roles))


def _lines_on(ward: Ward, period: Period, day: date) -> Iterator[CoverLine]:
    changed = ward.demands.get(day)
    for line in changed.cover if changed and changed.cover is not None else ward.setup.latest.cover or ():
        named = (code for word in line.shifts for code in sorted(period.scheme.codes_of(word)))
        known = list(dict.fromkeys(named))
        if known and WEEKDAYS[day.weekday()] in (line.weekdays or WEEKDAYS):
            yield line if known == line.shifts else line.model_copy(update={"shifts": known})


def _bookings(ward: Ward, period: Period) -> Iterator[SurplusBookingV2]:
    for one in ward.bookings_in(period):
        if code := period.code_of(one.shift):
            role = f"grade {one.grade}" if one.grade else one.role  # as `wardrota convert` names the roles
            roles = all_roles(role, one.roles)
            who = {"role": role or next(iter(roles), None), "roles": roles, "count": one.count}
            yield SurplusBookingV2.model_validate({"date": one.date, "shift": code, "booking": one.booking, **who})


class PeriodCover(Cover):
    levels = 1
    bookings: list[SurplusBookingV2]

    def __init__(self, ward: Ward, period: Period, now: datetime, relied_on: Agreement | None = None) -> None:
        """A plan counts on the bank shifts of `relied_on`."""
        self._period, self._now, self.times = period, now, Times(period)
        self.by_date = [list(_lines_on(ward, period, day)) for day in period.dates]
        usual = (period.scheme.codes_of(word) for line in ward.setup.latest.cover or () for word in line.shifts)
        self._named_on = [frozenset(code for line in lines for code in line.shifts) for lines in self.by_date]
        self._named = frozenset[str]().union(*usual, *self._named_on)
        every_line = chain(ward.setup.latest.cover or (), *self.by_date)
        self._lines = list({tuple(line.roles): line for line in every_line}.values())
        self._since = minute_of(ward.covered_since(period, now))
        self.places_of, self._places_of_rows = cache(self._places_of), cache(self._places_of_row)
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
        asked = chain(*(line.roles for line in self._lines), *(shift.roles for shift in period.shifts.values()))
        held = (roles for hers in self.roles.values() for roles in set(hers) if roles)
        self._staff = BankStaff(held, list(dict.fromkeys(asked)))
        self._fewest_on = cache(self._fewest)
        self._allow_own_excesses(ward.record(period))
        self.bookings = list(_bookings(ward, period))
        self.booked = self.expected = self.counts_of(self.bookings)
        if relied_on:  # a booking that no option called for leaves a gap when it is cancelled
            cancelled = self.counts_of(relied_on.uncalled_bank) - self.booked
            self.expected = self.booked | (self.counts_of(relied_on.agreed_bank) - cancelled)

    def _allow_own_excesses(self, record: PeriodRecord) -> None:
        """Where the ward's own roster is over a hard maximum, that maximum is soft."""
        draft = record.own_draft(self._period)
        drafted = [one for one in self.excesses(draft.shifts) if one.is_hard] if draft else []
        self.kept_excesses = [*(record.accepted.kept_excesses if record.accepted else ()), *drafted]
        kept = {(one.date, one.cover) for one in self.kept_excesses}
        for (at, number), line in self.open_lines.items() if kept else ():
            if (self._period.dates[at], name_of(line)) in kept:
                self.open_lines[at, number] = self.by_date[at][number] = line.model_copy(update={"max_is_hard": False})

    def _ours(self, at: int, line: CoverLine) -> list[str]:
        return [code for code in line.shifts if self.times.span(at, code)[0] > self._since]

    def _is_open(self, at: int, code: str) -> bool:
        return 60 * self.times.span(at, code)[1] > self._now.timestamp()

    def _places_of(self, at: int, code: str, roles: Roles | None) -> tuple[Place, ...]:
        """The lines on which a nurse with these roles counts."""
        return tuple(
            (at, number) for number, line in enumerate(self.by_date[at]) if code in line.shifts and fits(line, roles)
        )

    def unneeded_of(self, nurse: str) -> list[frozenset[str]]:
        """By date: the shifts that lines name on other dates only. If she counts on a line, also the unnamed ones."""
        counts = {roles: any(fits(line, roles) for line in self._lines) for roles in set(self.roles[nurse])}
        every = frozenset(self._period.shifts)
        return [
            (every if counts[roles] else self._named) - named
            for roles, named in zip(self.roles[nurse], self._named_on, strict=True)
        ]

    def _over(self, roster: Roster, dates: Iterable[int]) -> Iterator[tuple[Place, list[str], int]]:
        """Each line with too many, with those who count on it. Booked bank staff are the manager's to cancel."""
        for at in dates:
            for number, line in enumerate(self.by_date[at]):
                if line.max is not None and (at, number) in self.open_lines:
                    on_duty = (key for key, row in roster.items() if row[at] in line.shifts and key in self.roles)
                    nurses = [key for key in on_duty if fits(line, self.roles[key][at])]
                    if len(nurses) > line.max:
                        yield (at, number), nurses, len(nurses) - line.max

    def excesses(self, roster: Roster, dates: Iterable[int] | None = None) -> list[ExcessV2]:
        over = self._over(roster, range(len(self.by_date)) if dates is None else dates)
        lines = ((self._period.dates[place[0]], self.open_lines[place], count) for place, _, count in over)
        return [
            ExcessV2(date=day, cover=name_of(line), over=count, is_hard=line.max_is_hard) for day, line, count in lines
        ]

    def hard_maximums_of(self, nurse: str) -> list[str]:
        """The names of the lines with one, on which she counts."""
        lines = ((at, line) for (at, _), line in self.open_lines.items() if line.max_is_hard)
        return list(dict.fromkeys(name_of(line) for at, line in lines if fits(line, self.roles[nurse][at])))

    def over_hard_maximum(self, roster: Roster, or_could_be: bool = False) -> set[str]:
        """Those who are on a line that is over it; or all who fit such a line."""
        found: set[str] = set()
        for place, nurses, _ in self._over(roster, range(len(self.by_date))):
            if (line := self.open_lines[place]).max_is_hard:
                fitting = (key for key, roles in self.roles.items() if fits(line, roles[place[0]]))
                found.update(fitting if or_could_be else nurses)
        return found

    def _places_of_bank(self, bank: BankShiftV2) -> tuple[Place, ...]:
        return self.places_of((bank.date - self._period.start).days, bank.shift, Roles(bank.roles))

    def counts_of(self, bank: Iterable[AnyBank]) -> Counts:
        counts: Counts = Counter()
        for one in bank:
            counts.update(dict.fromkeys(self._places_of_bank(one) if isinstance(one, BankShiftV2) else (), one.count))
        return counts

    def _places_of_row(self, nurse: str, row: Row) -> list[Place]:
        cells = enumerate(row if nurse in self.roles else ())
        return [place for at, code in cells if code for place in self.places_of(at, code, self.roles[nurse][at])]

    def present(self, roster: Roster) -> Counts:
        return Counter(chain.from_iterable(self._places_of_rows(nurse, tuple(row)) for nurse, row in roster.items()))

    def gaps(self, roster: Roster) -> Counts:
        """The places that a roster leaves to bank staff, booked or not."""
        return self.needed - self.present(roster)

    def hires_on(self, at: int) -> list[Hire]:
        """Shifts that have not begun come first, and then the shortest."""
        codes = [code for code in self._period.shifts if self._is_open(at, code)]
        codes.sort(key=lambda code: (self._period.begins(at, code) <= self._now, self.times.counted(at, code)))
        return [hire for code in codes for hire in self._staff.hires(code, self._period.shifts[code].roles)]

    def _fewest(self, at: int, missing: tuple[tuple[Place, int], ...]) -> list[BankShiftV2]:
        hired = self._staff.fewest(
            Counter(dict(missing)),
            self.hires_on(at),
            places_of=lambda hire: self.places_of(at, *hire),
            meant_for=lambda code: self._period.shifts[code].roles,
        )
        named = sorted((code, self._staff.rarest_first(roles), count) for (code, roles), count in hired.items())
        return [
            BankShiftV2(date=self._period.dates[at], shift=code, role=next(iter(roles), None), roles=roles, count=count)
            for code, roles, count in named
        ]

    def is_by_night(self, place: Place) -> bool:
        return all(self._period.shifts[code].is_night for code in self.open_lines[place].shifts)

    def listed(self, missing: Counts) -> list[BankShiftV2]:
        """The fewest bank shifts that fill these places."""
        by_date: dict[int, Counts] = {}
        for place, count in sorted(missing.items()):
            by_date.setdefault(place[0], Counter())[place] = count
        return [one for at, counts in by_date.items() for one in self._fewest_on(at, tuple(counts.items()))]

    def count(self, missing: Counts) -> int:
        return sum(one.count for one in self.listed(missing))

    def bank_needed(self, roster: Roster) -> int:
        """The shifts that are still to be booked."""
        return self.count(self.gaps(roster) - self.booked)

    def bank(self, roster: Roster) -> list[BankShiftV2]:
        return self.listed(self.gaps(roster) - self.booked)

    def opened(self, before: Roster, after: Roster) -> list[BankShiftV2]:
        return self.listed((self.gaps(after) - self.booked) - (self.gaps(before) - self.booked))

    def wants(self, bank: AnyBank, roster: Roster) -> bool:
        at, roles = (bank.date - self._period.start).days, Roles(getattr(bank, "roles", ()))
        lines = (self.open_lines[place] for place in self.gaps(roster) - self.booked if place[0] == at)
        return any(bank.shift in line.shifts and (not roles or fits(line, roles)) for line in lines)

    def counts(self, nurse: str, bank: AnyBank) -> bool:
        roles = self.roles[nurse][(bank.date - self._period.start).days]
        return roles is not None and roles.issuperset(getattr(bank, "roles", ()))

    def shortfalls(self, missing: Counts) -> list[ShortfallV2]:
        lines = ((self._period.dates[place[0]], self.open_lines[place], missing[place]) for place in sorted(missing))
        return [
            ShortfallV2(date=day, cover=name_of(line), shifts=line.shifts, roles=line.roles, missing=count)
            for day, line, count in lines
        ]

    def lines(self, roster: Roster) -> dict[str, list[CoverCell]]:
        present, rows = self.present(roster) + self.booked, dict[str, list[CoverCell]]()
        over = {place: count for place, _, count in self._over(roster, range(len(self.by_date)))}
        for at, lines in enumerate(self.by_date):
            namesakes = Counter[str]()
            for number, line in enumerate(lines):
                namesakes[name := name_of(line)] += 1
                name += f" ({namesakes[name]})" * (namesakes[name] > 1)
                row = rows.setdefault(name, [CoverCell([0], [0])] * len(self.by_date))
                needed = line.min if self._ours(at, line) else 0
                row[at] = CoverCell([present[at, number]], [needed], over.get((at, number), 0))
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
