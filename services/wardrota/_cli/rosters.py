"""Outgoing events, for a terminal."""

from rich import box
from rich.table import Table as RichTable
from rich.text import Text

import wardrota_contracts as events
from wardrota_contracts import Option, RosterData
from wardrota_domain import CoverCell, GridCell, Period, Planning, grid_of, say, say_bank, say_breaches, say_wish

from .._audit.replay import snapshot_of
from .._store.database import Database
from .common import out
from .periods import show_proposal


def _legend(week: Period) -> str:
    shifts, change = week.shifts.values(), ">".join(list(week.shifts)[:2])
    marks = f"· off, x away, ! against her wish, * pinned, ^ short rest, {change} changed; cover is present/needed"
    return ", ".join([*(f"{shift.code} {shift.name}" for shift in shifts), marks])


def _cell(cell: GridCell) -> Text:
    text = (
        ("x" if cell.is_away else cell.code or "·")
        + "!" * cell.is_unwished
        + "*" * cell.is_pinned
        + "^" * cell.is_short_of_rest
    )
    return Text(f"{cell.was or '·'}>{text}", "bold reverse") if cell.is_changed else Text(text)


def _cover(cell: CoverCell) -> Text:
    return Text(
        f"{cell.present[-1]}/{cell.needed[-1]}" + "!" * bool(cell.short_grade), "bold red" if cell.short_grade else ""
    )


def _show_option(planning: Planning, option: Option) -> None:
    grid, bank = grid_of(planning, option), sum(one.count for one in option.bank)
    names = planning.ward.names(planning.occasion.period)
    moves = (
        f", moves {', '.join(map(names.__getitem__, option.moved)) or 'nobody'}" if planning.occasion.is_repair else ""
    )
    out.print(
        f"\nOption {option.option}: penalty {option.penalty}, {bank or 'no'} bank shift{'s' * (bank != 1)}{moves}",
        style="bold",
    )
    drawn = RichTable("Nurse", "Gr", box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for title in (*(f"{day:%a} {day.day}" for day in grid.dates), "Pen."):
        drawn.add_column(title, justify="center", no_wrap=True)
    for row in grid.rows:
        drawn.add_row(
            Text(row.name),
            str(row.grade or ""),
            *map(_cell, row.cells),
            str(row.explanation.penalty if row.explanation else ""),
        )
    drawn.add_row()
    for shift, cells in grid.cover.items():
        drawn.add_row(shift.capitalize(), "", *map(_cover, cells))
    out.print(drawn, soft_wrap=False)
    unmet = [
        f"{names[nurse]}: {', '.join(map(say_wish, one.unmet_wishes))}"
        for nurse, one in option.explanations.items()
        if one.unmet_wishes
    ]
    lists = {
        "Wishes not met": unmet or ["none"],
        "Bank shifts to book": list(map(say_bank, option.bank)),
        "Head nurses and teams": say_breaches(planning, option, names),
        "Note": option.notes,
    }
    for title, lines in lists.items():
        if lines:
            out.print(f"{title}: {lines[0]}" if len(lines) == 1 else "\n  ".join([f"{title}:", *lines]))


def show(database: Database, data: RosterData, is_brief: bool = False) -> None:
    match data:
        case events.RosterProposedV2():
            show_proposal(snapshot_of(database, data.proposal).planning, data, is_brief)
        case events.RosterProposed():
            out.print(
                f"\nProposal {data.proposal}: ward {data.ward}, week of {say(data.week)} {data.week.year}",
                style="bold underline",
            )
            planning = snapshot_of(database, data.proposal).planning
            out.print(_legend(planning.occasion.period), style="dim")
            for option in data.options:
                _show_option(planning, option)
        case events.ShiftsChanged() | events.ShiftsChangedV2() if data.retimed:
            out.print(f"{data.nurse} is told of new times on {', '.join(map(say, data.retimed))}.")
        case events.RosterPublishedV2() if data.by == "settings":
            out.print(f"\nThe roster of {data.proposal} is published with its new codes.", style="bold")
        case events.RosterPublished() | events.RosterPublishedV2():
            out.print(f"\nOption {data.option} of {data.proposal} is accepted.", style="bold")
        case events.CoverNeeded() | events.CoverNeededV2():
            out.print(f"Bank shifts to book: {'; '.join(map(say_bank, data.bank)) or 'none'}")
            if data.surplus:
                out.print(f"No longer needed: {'; '.join(map(say_bank, data.surplus))}")
        case events.SwapRefused():
            out.print(f"Swap {data.swap} is refused: {data.reason}.")
        case events.ShiftOffered():
            offered = ", ".join(one.nurse for one in data.candidates) or "nobody"
            out.print(f"{say(data.date)}, {data.shift}, is open to {offered}.")
        case events.PlanningFailed():
            by = f" by {data.by}" if data.by else ""
            out.print(f"Ward {data.ward}, from {data.week}, was not planned: {data.reason}{by}")
