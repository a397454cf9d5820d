"""The week's penalty table: a row for each nurse, and the groups in which the rows count."""

from ..planning import Occasion
from ..ward import Nurse, Ward, remarks_on
from ._row import NurseRow, RowMaker
from ._slots import Slots


class Table:
    def __init__(self, rows: list[NurseRow], levels: int, remarks: list[str], names: dict[str, str]) -> None:
        self.rows, self.remarks, self.names = rows, remarks, names
        grades = [min(row.grade, levels) for row in rows]
        self.by_level = [[at for at, grade in enumerate(grades) if grade <= level + 1] for level in range(levels)]
        """For each grade level, the rows that count in it."""
        self.heads = [at for at, row in enumerate(rows) if row.terms.head]
        members = [set(row.terms.teams) if row.is_employed else set() for row in rows]
        self.teams = {
            team: [at for at, hers in enumerate(members) if team in hers] for team in sorted(set().union(*members))
        }


def _takes_part(nurse: Nurse, occasion: Occasion) -> bool:
    week, accepted = occasion.period, occasion.accepted
    is_rostered = bool(accepted and nurse.id in accepted.standings)
    return is_rostered or any(map(nurse.is_employed, week.dates)) or bool(nurse.pins_in(week))


def table_of(ward: Ward, occasion: Occasion, slots: Slots, levels: int) -> Table:
    maker = RowMaker(ward, occasion, slots)
    rows = [maker.row_of(nurse) for nurse in ward.staff(occasion.period).values() if _takes_part(nurse, occasion)]
    return Table(rows, levels, list(remarks_on(ward, occasion.period)), ward.names(occasion.period))
