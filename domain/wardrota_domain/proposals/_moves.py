"""Whom a roster moves, and what each nurse has yet to see of that."""

from collections.abc import Collection, Iterable
from datetime import date, datetime

from wardrota_contracts import AnyOption, Move

from ..ward import Period, PeriodRecord, Roster, Row, Unseen, Ward, moves_between, roster_of


def moves_in(ward: Ward, period: Period, option: AnyOption) -> dict[str, list[Move]]:
    """By nurse, against the accepted roster. To lose a shift to an absence is no move, and nor is a record of work."""
    roster, moves = roster_of(option.shifts), {}
    for key, nurse in ward.staff(period).items():
        after = nurse.away_in(period).taken_from(period.scheme.renamed(roster.get(key, period.off_row)))
        recorded = {period.dates[at] for at in nurse.recorded_in(period)}
        hers = moves_between(period, ward.accepted_row(nurse, period), after)
        if hers := [move for move in hers if move.date not in recorded]:
            moves[key] = hers
    return moves


def first_start(period: Period, moves: Iterable[Move]) -> datetime | None:
    """When the first of the shifts that are given or taken begins."""
    cells = ((move.date, cell) for move in moves for cell in (move.before, move.after) if cell)
    return min((period.begins(period.dates.index(day), cell) for day, cell in cells), default=None)


def lapses_at(ward: Ward, period: Period, option: AnyOption) -> datetime | None:
    moves = (move for hers in moves_in(ward, period, option).values() for move in hers)
    return min(filter(None, (option.valid_until, first_start(period, moves))), default=None)


def _knowing(period: Period, known: Row, row: Row, dates: Collection[date]) -> Row:
    return tuple(new if day in dates else old for day, old, new in zip(period.dates, known, row, strict=True))


def unseen_after(ward: Ward, period: Period, record: PeriodRecord, roster: Roster, now: datetime) -> dict[str, Unseen]:
    """Once `roster` has replaced the accepted one. Nobody need confirm a first roster, her own absence or the past."""
    if not record.accepted:
        return {}
    past, unseen = {day for day in period.dates if day < period.calendar.local_date(now)}, dict(record.unseen)
    for key, nurse in ward.nurses.items():
        before, after = record.accepted.shifts.get(key, period.off_row), roster.get(key, period.off_row)
        if before == after:
            continue
        lost, known = nurse.away_in(period).lost, unseen.pop(key).row if key in unseen else before
        absent = {day for at, day in enumerate(period.dates) if (at, known[at]) in lost and after[at] is None}
        if (known := _knowing(period, known, after, past | absent)) != after:
            unseen[key] = Unseen(row=known, publication=record.publication + 1)
    return unseen


def with_seen(record: PeriodRecord, period: Period, nurse: str, dates: Collection[date]) -> PeriodRecord:
    """She knows her cells of these dates."""
    if not record.accepted or nurse not in record.unseen:
        return record
    unseen, row = dict(record.unseen), record.accepted.shifts.get(nurse, period.off_row)
    hers = unseen.pop(nurse)
    if (known := _knowing(period, period.scheme.renamed(hers.row), row, dates)) != row:
        unseen[nurse] = hers.model_copy(update={"row": known})
    return record.model_copy(update={"unseen": unseen})
