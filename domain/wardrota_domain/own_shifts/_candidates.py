"""Who could work a bank shift on top of a roster."""

from collections.abc import Mapping

from wardrota_contracts import BankShiftV2, Candidate

from ..ward import Roster
from ._cover import PeriodCover
from ._row import NurseRow


def with_candidates(bank: BankShiftV2, roster: Roster, rows: Mapping[str, NurseRow], cover: PeriodCover) -> BankShiftV2:
    """First those who asked for that shift, then those who owe hours, then those with the fewest extra shifts."""
    ranks = {}
    for key, nurse in rows.items():
        at, row = (bank.date - nurse.period.start).days, roster.get(key, nurse.period.off_row)
        roles = cover.roles[key][at]
        if row[at] or roles is None or (bank.role and bank.role not in roles):
            continue
        if set(nurse.against(row, at, bank.shift)) <= {"hours_tolerance"}:
            wanting = (one for one in nurse.wishes if one.wish.want and one.wish.date == bank.date)
            is_free = any((at, bank.shift) not in one.against for one in wanting)
            ranks[key] = not is_free, min(0, round(nurse.balance(row))), len(nurse.duty.overtime), key
    return bank.model_copy(
        update={"candidates": [Candidate(nurse=key) for key in sorted(ranks, key=ranks.__getitem__)]}
    )
