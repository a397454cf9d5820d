"""What is remembered of each nurse once a roster is accepted."""

from wardrota_contracts import BreachV2

from ..rules import Rank
from ..ward import Roster, Row
from ._bank import Place
from ._cover import PeriodCover
from ._duty import Move, Standing
from ._row import NurseRow
from ._team import Team


def _moves_after(nurse: NurseRow, row: Row, filled: tuple[Place, ...]) -> list[Move]:
    """A move that is undone is forgotten."""
    moves = list(nurse.duty.standing.moves)
    for at, (was, now) in enumerate(zip(nurse.locks.wanted, row, strict=True)):
        if was != now and nurse.duty.has_roster and at not in nurse.locks.pins and at not in nurse.duty.returning:
            first = next((number for number, one in enumerate(moves) if (one.at, one.was) == (at, now)), None)
            if first is None:
                moves.append(Move(at, was, now, filled))
            else:
                moves = [one for number, one in enumerate(moves) if number < first or one.at != at]
    return moves


def _standing_after(
    nurse: NurseRow, row: Row, filled: tuple[Place, ...], breaches: list[BreachV2], is_searched: bool
) -> Standing:
    duty, taken = nurse.duty, dict(nurse.duty.standing.taken)
    if not is_searched:  # somebody else's decision has not given her these back, so the next repair will
        taken |= {at: one for at, one in duty.returning.items() if row[at] is None and at not in nurse.locks.pins}
    extras = {at for at, code in duty.overtime.items() if code and (row[at] == code or at in taken)}
    if not is_searched:
        extras |= {at for at in duty.standing.extras if row[at] and duty.usual[at] is None}
    remembered = {
        "taken": taken,
        "extras": sorted(extras),
        "beyond_cover": [at for at, cell in enumerate(row) if cell in nurse.unneeded[at]],
        "absent": sorted(duty.away.absent.union(() if is_searched else duty.standing.absent)),
        "moves": _moves_after(nurse, row, filled) if is_searched else duty.standing.moves,
        "breaches": breaches,
    }
    if is_searched:  # where an absence has gone, she now has a roster like anyone
        still_away = duty.away.absent | duty.away.halves.keys()
        remembered["planned_around"] = [at for at in duty.standing.planned_around if at in still_away]
    return duty.standing.model_copy(update=remembered)


def _still_kept(nurse: NurseRow, row: Row | None, tolerated: list[BreachV2]) -> list[BreachV2]:
    """A balance that is back within its tolerance has to stay there."""
    of_hours = {rule.name for rule in nurse.book.rules if rule.rank == Rank.HOURS}
    mended = of_hours - {miss.rule.name for miss in nurse.book.breaches(row or nurse.period.off_row)}
    return [one for one in tolerated if one.rule not in mended]


def standings_after(
    team: Team, cover: PeriodCover, roster: Roster, breaches: list[BreachV2], is_searched: bool, is_a_repair: bool
) -> dict[str, Standing]:
    """`is_a_repair` is false where cells changed for no absence's sake, and so are never to be given back."""
    filled = tuple(sorted(cover.gaps(team.wanted) - cover.gaps(roster)))
    standings = {
        key: _standing_after(
            nurse,
            roster.get(key, nurse.period.off_row),
            filled,
            [breach for breach in breaches if breach.nurse == key],
            is_searched,
        )
        for key, nurse in team.rows.items()
    }
    for key, standing in standings.items():
        update: dict[str, object] = {} if is_a_repair else {"moves": team.rows[key].duty.standing.moves}
        end = team.rows[key].unwritten_from
        is_planned = end is None or any(cell for row in roster.values() for cell in row[end:])
        update["unwritten_from"] = None if is_planned else end
        if tolerated := team.tolerated[key]:
            update["kept"] = _still_kept(team.rows[key], roster.get(key), tolerated)
        standings[key] = standing.model_copy(update=update)
    return standings
