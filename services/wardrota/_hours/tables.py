"""A report as rows, for the terminal, the board and spreadsheets."""

from collections.abc import Iterator

from wardrota_contracts import Fill

from .reporting import Report

Rows = list[list[str | float]]
_COLUMNS = {
    "opening": "Brought forward",
    "due": "Due",
    "worked": "Worked",
    "leave": "Leave",
    "sickness": "Sickness",
    "training": "Training",
    "credit": "All credits",
    "adjustment": "Adjustment",
    "balance": "Balance",
    "overtime": "Overtime",
    "on_call": "On call",
}
_ADJUSTED = "due", "worked", "credit", "overtime", "on_call"


def _bands(report: Report) -> list[str]:
    return list(dict.fromkeys(name for one in report.nurses.values() for name in one.bands))


def nurse_rows(report: Report) -> Rows:
    bands = _bands(report)
    rows: Rows = [["Nurse", "Name", *_COLUMNS.values(), *bands]]
    for key, one in sorted(report.nurses.items(), key=lambda item: item[1].name.casefold()):
        rows.append(
            [key, one.name, *(getattr(one, name) for name in _COLUMNS), *(one.bands.get(at, 0) for at in bands)]
        )
    return rows


def adjustment_rows(report: Report) -> Rows:
    """None, if there is no adjustment."""
    changes = [(key, one.name, change) for key, one in report.nurses.items() for change in one.adjustments]
    bands = list(dict.fromkeys(name for *_, change in changes for name in change.bands))
    rows: Rows = [["Nurse", "Name", "Corrects the period from", *(_COLUMNS[name] for name in _ADJUSTED), *bands]]
    for key, name, change in changes:
        figures = [*(getattr(change, one) for one in _ADJUSTED), *(change.bands.get(one, 0) for one in bands)]
        rows.append([key, name, str(change.first_day), *figures])
    return rows if changes else []


def fills(report: Report) -> Iterator[tuple[str, Fill]]:
    yield "By day", report.ward.day
    yield "By night", report.ward.night
    yield from report.ward.lines.items()


def cover_rows(report: Report) -> Rows:
    rows: Rows = [[name, one.needed, one.filled] for name, one in fills(report)]
    return [["Cover", "Hours needed", "Hours filled"], *rows]


def ward_rows(report: Report) -> Rows:
    ward = report.ward
    return [
        ["The ward", "Figure"],
        ["Bank shifts", ward.bank_shifts],
        ["Agency shifts", ward.agency_shifts],
        ["Shifts that stayed short", ward.short_shifts],
        ["Leave, per cent of the hours due", round(100 * ward.leave_share, 1)],
        ["Sickness, per cent of the hours due", round(100 * ward.sickness_share, 1)],
        ["Training, per cent of the hours due", round(100 * ward.training_share, 1)],
        ["Wishes", ward.wishes],
        ["Wishes met", ward.wishes_met],
        ["Heavy strains", ward.heavy_strains],
        ["Light strains", ward.light_strains],
        ["Days of notice", "" if ward.notice_days is None else ward.notice_days],
        ["Changes after publishing", ward.changes_after_publishing],
    ]


def all_tables(report: Report) -> dict[str, Rows]:
    tables = {
        "Nurses": nurse_rows(report),
        "Adjustments": adjustment_rows(report),
        "Cover": cover_rows(report),
        "Ward": ward_rows(report),
    }
    return {title: rows for title, rows in tables.items() if rows}
