"""Builds every nurse's row from the ward's facts."""

from datetime import timedelta

from ..planning import Occasion
from ..ward import Cell, Nurse, Ward
from ._cover import PeriodCover
from ._duty import Deadlines, Duty, duty_of
from ._fairness import BURDENS
from ._history import History
from ._limits import ALL, SHAPES, Limits, barred_codes
from ._locks import locks_of
from ._row import NurseRow
from ._rules import RuleWriter, days_seen
from ._times import Times, minute_of
from ._wishes import debt_of, wishes_of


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


def _may_be_off(limits: Limits) -> bool:
    """Whether a day off can never break one of her hard rules."""
    shaping = (limit for (name, _), limit in limits.items() if name in SHAPES)
    return all(limit.weight for limit in shaping)


def rows_of(ward: Ward, occasion: Occasion, history: History, cover: PeriodCover) -> dict[str, NurseRow]:
    period, policy = occasion.period, ward.setup.latest.policy
    times, deadlines, previous = Times(period), _deadlines(occasion, policy.notice_hours), period.shifted(-1)
    staff = {key: nurse for key, nurse in ward.staff(period).items() if _takes_part(nurse, occasion)}
    duties = {key: duty_of(ward, nurse, times, deadlines, occasion.from_scratch) for key, nurse in staff.items()}
    limits = {key: history.limits_for(nurse.terms_in(period)) for key, nurse in staff.items()}
    before = {key: history.before(nurse, days_seen(limits[key])) for key, nurse in staff.items()}
    after = {
        key: history.after(nurse, days_seen(limits[key]), _may_be_off(limits[key])) for key, nurse in staff.items()
    }
    in_use = set[Cell]().union(*before.values(), *after.values(), *(duty.usual for duty in duties.values()))
    codes = tuple(code for code in sorted(period.known_shifts) if code in period.shifts or code in in_use)
    minutes: list[dict[Cell, int]] = [
        {code: times.worked(at, code) for code in codes} for at in range(len(period.dates))
    ]
    sharing = history.sharing(period)
    shares = sharing.expected({key: sharing.bearer(duty.days, duty.counted) for key, duty in duties.items()}, cover)

    def row_of(key: str, nurse: Nurse, duty: Duty) -> NurseRow:
        absent = _excused(nurse, duty, occasion) if ("max_consecutive_off", ALL) in limits[key] else frozenset()
        last = history.known(nurse, previous)
        last_wishes = (one for one in wishes_of(nurse, previous) if (one.wish.date - previous.start).days in last.dates)
        return NurseRow(
            id=key,
            terms=nurse.terms_in(period),
            duty=duty,
            locks=locks_of(nurse, (None, *codes), duty, times, deadlines),
            limits=limits[key],
            barred=[barred_codes(history.limits_for(terms)) if terms else ALL for terms in duty.days.terms],
            writer=RuleWriter(times, codes, minutes, before[key], after[key], absent),
            opening=history.opening_balance(nurse),
            later_drifts=list(history.later_drifts(nurse)),
            excess={burden: history.sums[key][burden] for burden in BURDENS},
            shares=shares[key],
            wishes=list(wishes_of(nurse, period)),
            debt=debt_of(last_wishes, last.row, policy) if last.dates else 0,
            sharing=sharing,
            policy=policy,
        )

    return {key: row_of(key, nurse, duties[key]) for key, nurse in staff.items()}
