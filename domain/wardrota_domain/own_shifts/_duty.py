"""What one nurse owes a period, and the row that moves her not at all."""

from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from wardrota_contracts import BreachV2

from ..facts import HoursEntry
from ..ward import Away, Cell, Draft, Nurse, Record, Row, Scheme, Times, Ward
from ._credits import Credits
from ._days import Days, days_of
from ._her_times import times_of
from ._ledger import Ledger
from ._reckoning import LEDGER_EDITION, Reckoning
from ._rulings import Rulings

FAR_FUTURE = 2**62


class Taken(NamedTuple):
    code: str
    is_credited: bool
    """Whether sickness took it. It then stays credited if she is back too late to be given it again."""


class Move(NamedTuple):
    """A cell that a repair changed, beyond what absence and pins took."""

    at: int
    was: Cell
    now: Cell
    filled: tuple[tuple[int, int], ...]
    """The places of cover that the whole repair filled. If she for whom it was made comes back, it can be undone."""


class Standing(Record):
    """What is remembered of each nurse when a roster is accepted. These are stored: a new field needs a default."""

    planned_around: list[int]
    """The absent dates that her row was first planned around. They credit fifths of her week, and not shifts."""
    first_due: int
    """Dates before this had passed by then."""
    taken: dict[int, Taken] = {}
    """The shifts that absence took."""
    extras: list[int] = []
    beyond_cover: list[int] = []
    """The dates on which she was accepted with a shift for which the cover had no use. Those shifts may stay."""
    absent: list[int] = []
    moves: list[Move] = []
    breaches: list[BreachV2] = []
    """As they were announced."""
    unwritten_from: int | None = None
    """Where the ward's own roster ended, as long as the dates from there on have not been planned."""
    kept: list[BreachV2] = []
    """Those that the ward's own roster came with. No repair mends them."""

    def renamed(self, scheme: Scheme) -> "Standing":
        if not scheme.renames:
            return self
        taken = {at: one._replace(code=scheme.today(one.code)) for at, one in self.taken.items()}
        moves = [
            Move(at, was and scheme.today(was), now and scheme.today(now), its) for at, was, now, its in self.moves
        ]
        return self.model_copy(update={"taken": taken, "moves": moves})

    @property
    def times_moved(self) -> int:
        """By how many repairs."""
        return len({move.filled for move in self.moves})


class Deadlines(NamedTuple):
    """A shift that starts before the first has begun, and one that starts before the second is within notice."""

    begun: int
    notice: int


HISTORY = Deadlines(FAR_FUTURE, FAR_FUTURE)


@dataclass(frozen=True)
class Duty:
    """One nurse in one period, before anything is planned."""

    times: Times
    """Her own."""
    days: Days
    away: Away
    usual: Row
    has_roster: bool
    """Only then does a change cost anything."""
    standing: Standing
    counted: set[int]
    """The dates whose hours are due."""
    ledger: Ledger
    overtime: dict[int, Cell]
    returning: dict[int, Taken]
    """The shifts that she has back, since the absence that took them is over."""
    replaced: dict[int, str]
    """Those that she would have back too, had she not been given another shift on their date."""

    @property
    def present(self) -> set[int]:
        """The dates that count towards an average of her hours."""
        away = (self.days.leave | self.days.sick) - self.times.others.keys()
        return {at for at in self.counted if self.days.terms[at]} - away

    @property
    def is_back(self) -> bool:
        """An absence that her accepted row was made around has ended early, or is cancelled."""
        return bool(self.returning or self.replaced or set(self.standing.absent) - self.away.absent)


def _after_absence(
    cells: list[Cell], stored: Standing, times: Times, days: Days, away: Away, notice: int
) -> tuple[dict[int, Taken], dict[int, Taken]]:
    """Takes from `cells` the shifts that she has lost, and gives back those that she no longer has."""
    # A night that ran into an absence stays taken even if she was then given that date's early shift.
    taken, returning = {at: one for at, one in stored.taken.items() if (at, one.code) in away.lost}, {}
    held = {at: one.code for at, one in stored.taken.items()} | {at: code for at, code in enumerate(cells) if code}
    for at, code in held.items():
        if (at, code) in away.lost:
            is_sickness = (at if away.shows(at, code) else at + 1) in days.sick - days.leave
            is_credited = is_sickness and at not in stored.extras and days.terms[at] is not None
            cells[at], taken[at] = None, Taken(code, is_credited)
        elif cells[at] is None and times.span(at, code)[0] < notice:
            taken[at] = stored.taken[at]
        elif cells[at] is None:
            cells[at] = code
            returning[at] = stored.taken[at]
    return taken, returning


class Basis(NamedTuple):
    """What all nurses' duties in one period are worked out from."""

    ward: Ward
    times: Times
    reckoning: Reckoning
    rulings: Rulings


def _credits(basis: Basis, nurse: Nurse, away: Away, standing: Standing, times: Times, row: Row) -> list[HoursEntry]:
    """A taken shift credits what she does not work of it, and nothing if a duty stands in its place."""

    def fixed_on(day: date) -> frozenset[Cell] | None:
        terms = nurse.terms_on(day)
        rules = basis.rulings.on(terms, day) if terms.rules.pattern else ()
        return next((cells for rule in rules if (cells := rule.fixes(day)) is not None), None)

    period, lost, entries = basis.times.period, {}, []
    given_up = set(nurse.lost_to(nurse.booked_duties, period))
    for at, (code, is_sickness) in standing.taken.items():
        if at in standing.extras or (at, code) in given_up:
            continue
        minutes, is_night_before = basis.times.counted(at, code), not away.shows(at, code)
        is_in_its_place = row[at] == code or ((at, code) in away.lost and not is_night_before)
        if is_in_its_place and (not basis.reckoning.is_by_ward_weeks or (at, row[at]) in away.lost):
            minutes = max(0, minutes - times.counted(at, row[at]))
        if (at, code) in away.lost:
            lost[at] = minutes, is_night_before
        elif is_sickness and minutes:  # she was back too late to be given it again
            entries.append(HoursEntry(period.dates[at], "credit", minutes, "sickness"))
    rostered = set(range(len(period.dates))).difference(standing.planned_around)
    return [*Credits(nurse, basis.times, basis.reckoning, fixed_on).entries(rostered, lost), *entries]


def duty_of(
    basis: Basis, nurse: Nurse, deadlines: Deadlines, from_scratch: bool = False, own: Draft | None = None
) -> Duty:
    """`own` is a draft of the ward's own roster. She is working it, so its shifts that have begun are hers."""
    period = basis.times.period
    accepted = basis.ward.record(period).accepted
    times = times_of(nurse, basis.times, training_is_work=basis.rulings.edition >= LEDGER_EDITION)
    days, away, places = days_of(nurse, period), nurse.away_in(period), range(len(period.dates))
    remembered = accepted.standings.get(nurse.id) if accepted and not from_scratch else None
    if remembered:
        standing = Standing.model_validate(remembered).renamed(period.scheme)
    else:
        closed = deadlines.begun if from_scratch else deadlines.notice
        passed = sum(basis.times.first_start(at) < closed for at in places)
        if own and own.own and not accepted:
            passed = min(passed, own.own.first_due)
        standing = Standing(planned_around=sorted({*away.absent, *away.halves}), first_due=passed)

    cells = list(accepted.shifts.get(nurse.id, period.off_row) if accepted else period.off_row)
    for at, code in enumerate(own.shifts.get(nurse.id, ()) if own and not accepted else ()):
        if code and times.span(at, code)[0] < deadlines.begun and (at, code) not in away.lost:
            cells[at] = code
    taken, returning = _after_absence(cells, standing, times, days, away, deadlines.notice)
    pins = {at: pin.value for at, pin in nurse.pins_in(period).items()}
    overtime: dict[int, Cell] = {at: period.code_of(str(pin.shift)) for at, pin in pins.items() if pin.extra}
    for at in set(standing.extras) - pins.keys():  # a withdrawn volunteer must not count as cover, even within notice
        if (code := cells[at]) and times.span(at, code)[0] < deadlines.begun:
            overtime[at] = code
        else:
            cells[at] = None
    over = ((at, one.code) for at, one in standing.taken.items() if (at, one.code) not in away.lost)
    replaced = {at: code for at, code in over if cells[at] not in (None, code)}

    counted = set(places[standing.first_due :])
    for at, worked in nurse.recorded_in(period).items():
        code = worked or cells[at]
        if (times.span(at, code)[0] if code else basis.times.first_start(at)) < deadlines.begun:
            cells[at] = worked
            counted.add(at)
            if worked and overtime.get(at):
                overtime[at] = worked
    standing, credits = standing.model_copy(update={"taken": taken if remembered else {}}), []
    if nurse.standing_absences or standing.taken:
        credits = _credits(basis, nurse, away, standing, times, tuple(cells))
    is_worked = {at: (at, cells[at]) in away.lost for at in standing.taken}  # then her row itself has the shift
    standing = standing.model_copy(
        update={"taken": {at: one for at, one in standing.taken.items() if not is_worked[at]}}
    )
    ledger = Ledger(nurse, times, basis.reckoning, days, counted, credits, overtime)
    return Duty(
        times, days, away, tuple(cells), bool(remembered), standing, counted, ledger, overtime, returning, replaced
    )
