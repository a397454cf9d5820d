"""Builds every nurse's row from the ward's facts."""

from datetime import timedelta

from ..planning import Occasion
from ..rules import Frame, Owed, Rulebook, barred_by, may_be_off, reach_of
from ..ward import Cell, Nurse, Row, Times, Ward, minute_of
from ._cover import PeriodCover
from ._duty import Deadlines, Duty, duty_of
from ._fairness import BURDENS
from ._history import History
from ._locks import locks_of
from ._row import NurseRow
from ._wishes import debt_of, wishes_of

Minutes = list[dict[Cell, int]]


def _deadlines(occasion: Occasion, notice_hours: float) -> Deadlines:
    """Notice protects an accepted roster only."""
    begun = minute_of(occasion.now) + 1
    notice = minute_of(occasion.now + timedelta(hours=notice_hours, seconds=59))
    return Deadlines(begun, max(begun, notice) if occasion.accepted else begun)


def _takes_part(nurse: Nurse, occasion: Occasion) -> bool:
    period, accepted = occasion.period, occasion.accepted
    is_rostered = bool(accepted and nurse.id in accepted.shifts)
    return is_rostered or any(map(nurse.is_employed, period.dates)) or bool(nurse.pins_in(period))


def _excused(nurse: Nurse, duty: Duty, occasion: Occasion) -> frozenset[int]:
    """The dates, also of the periods to either side, on which being off is not the roster's doing."""
    period, excused = occasion.period, set(range(duty.standing.first_due)) | duty.away.absent
    for other in (period.shifted(-1), period.shifted(1)):
        excused |= {at + (other.start - period.start).days for at in nurse.away_in(other).absent}
    return frozenset(excused | {at for at, _ in duty.away.lost if at in duty.standing.taken})


def _owed(nurse: Nurse, duty: Duty, wanted: Row, times: Times, minutes: Minutes, history: History) -> Owed:
    regular = list(minutes)
    for at, code in duty.overtime.items():
        regular[at] = {cell: one for cell, one in minutes[at].items() if cell != code}
    return Owed(
        target=duty.due - history.opening_balance(nurse),
        minutes=regular,
        later_drifts=list(history.later_drifts(nurse)),
        accepted=duty.rostered(times, wanted) if duty.has_roster else None,
        is_employed=any(duty.days.terms),
    )


def rows_of(ward: Ward, occasion: Occasion, history: History, cover: PeriodCover) -> dict[str, NurseRow]:
    period, policy = occasion.period, ward.setup.latest.policy
    times, deadlines, previous = Times(period), _deadlines(occasion, policy.notice_hours), period.shifted(-1)
    staff = {key: nurse for key, nurse in ward.staff(period).items() if _takes_part(nurse, occasion)}
    duties = {key: duty_of(ward, nurse, times, deadlines, occasion.from_scratch) for key, nurse in staff.items()}
    rules = {key: history.rules_for(nurse.terms_in(period)) for key, nurse in staff.items()}
    before = {key: history.before(nurse, reach_of(rules[key])) for key, nurse in staff.items()}
    after = {key: history.after(nurse, reach_of(rules[key]), may_be_off(rules[key])) for key, nurse in staff.items()}
    in_use = set[Cell]().union(*before.values(), *after.values(), *(duty.usual for duty in duties.values()))
    codes = tuple(code for code in sorted(period.known_shifts) if code in period.shifts or code in in_use)
    minutes: Minutes = [{code: times.worked(at, code) for code in codes} for at in range(len(period.dates))]
    sharing = history.sharing(period)
    shares = sharing.expected({key: sharing.bearer(duty.days, duty.counted) for key, duty in duties.items()}, cover)

    def row_of(key: str, nurse: Nurse, duty: Duty) -> NurseRow:
        locks = locks_of(nurse, (None, *codes), duty, times, deadlines)
        barred = {id(terms): barred_by(history.rules_for(terms)) for terms in nurse.all_terms(in_hours=True)}
        frame = Frame(
            nurse=key,
            times=times,
            codes=codes,
            minutes=minutes,
            before=before[key],
            after=after[key],
            excused=_excused(nurse, duty, occasion),
            barred=[barred.get(id(terms), frozenset()) for terms in duty.days.terms],
            owed=_owed(nurse, duty, locks.wanted, times, minutes, history),
        )
        last = history.known(nurse, previous)
        last_wishes = (one for one in wishes_of(nurse, previous) if (one.wish.date - previous.start).days in last.dates)
        return NurseRow(
            id=key,
            terms=nurse.terms_in(period),
            duty=duty,
            locks=locks,
            book=Rulebook(rules[key], frame),
            opening=history.opening_balance(nurse),
            excess={burden: history.sums[key][burden] for burden in BURDENS},
            shares=shares[key],
            wishes=list(wishes_of(nurse, period)),
            debt=debt_of(last_wishes, last.row, policy) if last.dates else 0,
            sharing=sharing,
            policy=policy,
        )

    return {key: row_of(key, nurse, duties[key]) for key, nurse in staff.items()}
