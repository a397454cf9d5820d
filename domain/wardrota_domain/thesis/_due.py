"""Shifts due under leave and sickness."""

import math

from ..ward import Away
from ._patterns import Side, bits
from ._standing import Basis

NIGHTS_FOR_DAYS = (0, 1, 2, 3, 3, 4, 5)


def shifts_due(basis: Basis) -> dict[Side, int]:
    """For each side that her contract leaves open."""
    contract = basis.contract
    gone = (basis.gone | basis.begun).bit_count()
    leave = (basis.leave & ~(basis.gone | basis.begun)).bit_count() + (basis.halves & ~basis.begun).bit_count() // 2

    def reduced(shifts: int) -> int:
        return max(0, round(shifts * (7 - gone) / 7) - min(leave, math.ceil(leave * shifts / 5)))

    days, nights = reduced(contract.days), reduced(contract.nights)
    if contract.days and (gone or leave):
        nights = min(contract.nights, NIGHTS_FOR_DAYS[days])
    due: dict[Side, int] = {"days": days, "nights": nights}
    return {side: shifts for side, shifts in due.items() if getattr(contract, side)}


def still_credited(basis: Basis, away: Away) -> dict[str, int]:
    """The credited dates on which she is still absent. Absence reported since takes accepted shifts instead."""
    absent = bits(away.gone | away.leave)
    shortened = (basis.gone | basis.leave) & bits(away.credited_halves)
    halves = basis.halves & (absent | bits(away.credited_halves)) | shortened
    return {"gone": basis.gone & absent, "leave": basis.leave & absent, "halves": halves}
