"""Who works on the ward: the people of the grid, matched with those of the staff list."""

import hashlib
import re
from collections import Counter
from datetime import date
from typing import NamedTuple

from wardrota_contracts import ID_PATTERN, HoursContract, NurseUpdated

from .._sheets.layout.headings import field_of
from .._sheets.layout.wall import WallGrid, WallPerson
from .._sheets.meaning.cells import Amount, Unit, read_contract
from .._sheets.preview import Instructions
from .._sheets.words import NOTHING, words_in
from .legend import times_in, words_of
from .staff_list import StaffList

_NO_ROLE = "Other"
_LONGEST_WEEK, _LONGEST_MONTH = 60, 260


class Member(NamedTuple):
    """One of the staff, as far as the files say."""

    id: str
    name: str
    roles: list[str]
    contract: HoursContract | None
    """None if neither file gives it."""
    basis: str
    """Where the contract comes from, in words for the manager."""
    cells: dict[date, str]
    written: list[str]
    """How the grid names her: her name there, and her id if it has one."""
    listed: NurseUpdated | None
    is_likely: bool = True
    """False for a row that looks like a heading or a legend."""


def _beside(person: WallPerson, *fields: str) -> str:
    """What she has in the first of these columns of a staff sheet."""
    found = {field_of("staff", heading, {}): text for heading, text in person.beside.items() if not NOTHING.get(text)}
    return next((found[field] for field in fields if found.get(field)), "")


def _role_in_grid(person: WallPerson) -> str:
    if role := _beside(person, "roles"):
        return role
    for rank in ("band", "grade"):
        if text := _beside(person, rank):
            return f"{rank.capitalize()} {text}" if text.isdigit() else text
    return person.section


def _hours(text: str, usual: Unit) -> float | None:
    try:
        amount = read_contract(text, usual)
    except ValueError:
        return None
    if not isinstance(amount, Amount):
        return None
    return round(amount.number if amount.unit == "hours" else amount.number / 100 * Instructions().full_time_hours, 2)


def _contracts_in(grid: WallGrid) -> list[HoursContract | None]:
    """For each person, from the columns beside her. A column "Hours" with more than a week's worth holds totals."""
    weekly = [_hours(_beside(person, "hours", "contract"), "hours") for person in grid.people]
    are_totals = any(hours > _LONGEST_WEEK for hours in weekly if hours)
    contracts: list[HoursContract | None] = []
    for person, stated in zip(grid.people, weekly, strict=True):
        monthly = _hours(_beside(person, "monthly_hours"), "hours")
        hours = _hours(_beside(person, "fte"), "percent") if are_totals or not stated else stated
        if hours and hours <= _LONGEST_WEEK:
            contracts.append(HoursContract(hours=hours))
        elif monthly and monthly <= _LONGEST_MONTH:
            contracts.append(HoursContract(hours=monthly, per="month"))
        else:
            contracts.append(None)
    return contracts


def _new_id(person: WallPerson) -> str:
    """Ids go into logs, so one that is made up does not show the name."""
    if re.fullmatch(ID_PATTERN, given := _beside(person, "nurse")):
        return given
    return "n-" + hashlib.sha256((" ".join(sorted(words_in(person.name))) or person.name).encode()).hexdigest()[:8]


def _matches(grid: WallGrid, staff_list: StaffList) -> list[NurseUpdated | None]:
    """For each person of the grid, her terms in the list. A name that fits two, either way, matches nobody."""
    found = []
    for person in grid.people:
        given = _beside(person, "nurse")
        fitting = {given} if given in staff_list.terms else staff_list.people.named(person.name)
        found.append(min(fitting) if len(fitting) == 1 else "")
    claims = Counter(found)
    return [staff_list.terms.get(nurse) if claims[nurse] == 1 else None for nurse in found]


def _from_list(terms: NurseUpdated, basis: str) -> Member:
    assert isinstance(terms.contract, HoursContract)
    return Member(terms.nurse, terms.name or terms.nurse, terms.roles, terms.contract, basis, {}, [], terms)


def _from_grid(person: WallPerson, terms: NurseUpdated | None, contract: HoursContract | None) -> Member:
    written = [text for text in (person.name, _beside(person, "nurse")) if text]
    roles = [role.strip() for role in re.split("[,;]", _role_in_grid(person)) if role.strip()]
    if terms:
        member = _from_list(terms, "From the staff list")
        return member._replace(
            name=terms.name or person.name, roles=terms.roles or roles, cells=person.cells, written=written
        )
    if not any(person.cells.values()) and (times_in(words_of(person)) or person.name == _beside(person, "nurse")):
        basis = "No shifts, and probably no person"
        return Member(_new_id(person), person.name, [], None, basis, person.cells, written, None, is_likely=False)
    basis = "From the grid's column" if contract else "Hours guessed from the shifts"
    return Member(_new_id(person), person.name, roles, contract, basis, person.cells, written, None)


def suggest_staff(grid: WallGrid, staff_list: StaffList) -> list[Member]:
    """In the grid's order, and then those who are only in the list."""
    matches = _matches(grid, staff_list)
    staff = [_from_grid(*known) for known in zip(grid.people, matches, _contracts_in(grid), strict=True)]
    matched = {terms.nurse for terms in matches if terms}
    staff += [
        _from_list(terms, "In the staff list, but not in the grid")
        for nurse, terms in staff_list.terms.items()
        if nurse not in matched
    ]
    has_roles, spellings, taken = any(member.roles for member in staff), dict[str, str](), set(staff_list.terms)
    for at, member in enumerate(staff):
        roles = [spellings.setdefault(role.casefold(), role) for role in member.roles]
        if has_roles and not roles:
            roles = [_NO_ROLE]
        nurse = f"{member.id[:56]}-{at}" if member.id in taken and not member.listed else member.id
        taken.add(nurse)
        staff[at] = member._replace(id=nurse, roles=roles)
    return staff
