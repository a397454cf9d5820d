"""A period's proposal, for a terminal. A first plan is shown as grids, and a repair as its changes."""

from collections.abc import Iterator

from rich.cells import cell_len

from wardrota_contracts import OptionV2, RosterProposedV2
from wardrota_domain import (
    CoverCell,
    GridCell,
    Planning,
    grid_of,
    say,
    say_bank,
    say_breaches,
    say_candidate,
    say_excess,
    say_strain,
    say_wish,
)

from .common import out


def _cell(cell: GridCell) -> str:
    marks = {"!": cell.is_unwished, "*": cell.is_pinned, "#": cell.is_in_breach, "~": bool(cell.strains)}
    return (cell.code or ("x" if cell.is_away else "·")) + "".join(mark for mark, is_set in marks.items() if is_set)


def _cover(cell: CoverCell) -> str:
    return str(cell.present[-1]) + ("<" if cell.short_grade else ">" if cell.over else "")


def _grid(planning: Planning, option: OptionV2) -> Iterator[str]:
    grid = grid_of(planning, option)
    table = [
        ["", *(f"{day:%a}"[:2] for day in grid.dates), "", ""],
        ["", *(str(day.day) for day in grid.dates), "Hours", "Balance"],
    ]
    for row in grid.rows:
        hours = [f"{row.hours.rostered:g}", f"{row.hours.balance:+.1f}"] if row.hours else ["", ""]
        table.append([row.name + f" ({row.roles})" * bool(row.roles), *map(_cell, row.cells), *hours])
    for name, cells in grid.cover.items():
        table.append([name, *map(_cover, cells), "", ""])
    widths = [max(map(cell_len, column)) for column in zip(*table, strict=True)]
    for line in table:
        yield " ".join(text + " " * (width - cell_len(text)) for text, width in zip(line, widths, strict=True)).rstrip()


def _changes(planning: Planning, option: OptionV2) -> Iterator[str]:
    for row in grid_of(planning, option).rows:
        changed = (cell for cell in row.cells if cell.is_changed)
        if changes := [
            f"{say(one.date)} {one.was or 'off'} to {one.code or ('away' if one.is_away else 'off')}" for one in changed
        ]:
            yield f"  {row.name}: {', '.join(changes)}"


def _remarks(planning: Planning, option: OptionV2, names: dict[str, str]) -> Iterator[str]:
    """Of a repair, only the wishes and strains of those who are moved."""
    is_repair = planning.occasion.holds_still
    for nurse, one in option.explanations.items():
        if one.unmet_wishes and (not is_repair or nurse in option.moved):
            yield f"  Wish of {names[nurse]} not met: {', '.join(map(say_wish, one.unmet_wishes))}"
    for bank in option.bank:
        could = ", ".join(say_candidate(one, names) for one in bank.candidates[:5])
        yield f"  To book: {say_bank(bank)}" + f"; could be {could}" * bool(could)
    yield from (f"  Opens a gap: {say_bank(gap)}" for gap in option.opened)
    yield from (f"  To cancel: {say_bank(booking)}" for booking in option.surplus)
    yield from (f"  Cannot be kept: {words}" for words in say_breaches(planning, option, names))
    yield from (f"  Too many: {say_excess(excess)}" for excess in option.excesses)
    for strain in sorted(option.strains, key=lambda strain: strain.level != "heavy"):
        if not is_repair or strain.nurse in option.moved:
            yield f"  Strain: {say_strain(strain, names)}"
    yield from (f"  Note: {note}" for note in option.notes)


def _strains(option: OptionV2) -> str:
    heavy = sum(strain.level == "heavy" for strain in option.strains)
    return f"{heavy or 'no'} heavy and {len(option.strains) - heavy or 'no'} light strains"


def show_proposal(planning: Planning, data: RosterProposedV2, is_brief: bool) -> None:
    """If brief, only the first option gets a grid."""
    period, is_repair = planning.occasion.period, planning.occasion.holds_still
    names = planning.ward.names(period)
    dates = f"{say(data.first_day)} to {say(data.last_day)} {data.last_day.year}"
    out.print(f"\nProposal {data.proposal}: ward {data.ward}, {dates}", style="bold underline")
    if planning.occasion.draft:
        out.print("It starts from the draft, and these are the changes to that.", style="dim")
    if not is_repair:
        out.print(
            ", ".join(f"{one.code} {one.start:%H:%M}–{one.end:%H:%M}" for one in period.shifts.values()), style="dim"
        )
        marks = "! against her wish, * pinned, # a rule is missed, ~ a strain, < too few on duty, > too many"
        out.print(f"· off, x away, {marks}", style="dim")
    for option in data.options:
        bank, unmet = (
            sum(one.count for one in option.bank),
            sum(len(one.unmet_wishes) for one in option.explanations.values()),
        )
        about = (
            f"moves {', '.join(map(names.__getitem__, option.moved)) or 'nobody'}"
            if is_repair
            else f"penalty {option.penalty}, {unmet} wish{'es' * (unmet != 1)} not met, {_strains(option)}"
        )
        out.print(f"\nOption {option.option}: {about}, {bank or 'no'} bank shift{'s' * (bank != 1)}", style="bold")
        if option.summary:
            out.print(option.summary)
        if is_repair or option.option == 1 or not is_brief:
            out.print(
                "\n".join([*(_changes if is_repair else _grid)(planning, option), *_remarks(planning, option, names)])
            )
