"""Parts of an option, in words."""

from collections.abc import Mapping

from wardrota_contracts import (
    AnyBank,
    AnyOption,
    BankShift,
    Breach,
    Candidate,
    ExcessV2,
    OptionV2,
    StrainV2,
    UnmetWish,
    UnmetWishV2,
)

from ..planning import Fault, Planning
from ..ward import say


def say_who(bank: AnyBank) -> str:
    if isinstance(bank, BankShift):
        return f"{bank.count} of grade {bank.grade}"
    if len(bank.roles) > 1:
        return f"{bank.count} who {'is' if bank.count == 1 else 'are'} {' and '.join(bank.roles)}"
    return f"{bank.count} {bank.role or 'of any role'}"


def say_bank(bank: AnyBank) -> str:
    return f"{say(bank.date)}, {bank.shift}: {say_who(bank)}"


def say_wish(wish: UnmetWish | UnmetWishV2) -> str:
    about = "for " * (isinstance(wish, UnmetWishV2) and wish.want) + (
        "any shift" if wish.shift == "any" else wish.shift
    )
    return f"{say(wish.date)} ({about}, strength {wish.strength})"


def say_fault(fault: Fault, names: Mapping[str, str]) -> str:
    when = f", {say(fault.day)}" if fault.day else ""
    return f"{names.get(fault.nurse, fault.nurse)}{when}: {fault.words}"


def say_to_manager(fault: Fault, names: Mapping[str, str]) -> str:
    """With the colleagues whom the rule names."""
    colleagues = ", ".join(names.get(nurse, nurse) for nurse in fault.colleagues)
    return say_fault(fault, names) + (f" ({colleagues})" if colleagues else "")


def say_strain(strain: StrainV2, names: Mapping[str, str]) -> str:
    return f"{names.get(strain.nurse, strain.nurse)}, {say(strain.date)}: {strain.words} ({strain.level})"


def say_excess(excess: ExcessV2) -> str:
    return f"{say(excess.date)}, {excess.cover}: {excess.over} over the maximum"


def say_candidate(candidate: Candidate, names: Mapping[str, str]) -> str:
    name = names.get(candidate.nurse, candidate.nurse)
    return f"{name} (but {'; '.join(candidate.strains)})" if candidate.strains else name


def say_breaches(planning: Planning, option: AnyOption, names: Mapping[str, str]) -> list[str]:
    if isinstance(option, OptionV2):
        faults = planning.breaches_as_faults(option)
        return list(dict.fromkeys(say_to_manager(fault, names) for fault in faults))
    return list(map(_say_breach, option.breaches))


def _say_breach(breach: Breach) -> str:
    if breach.rule == "head_weekend":
        return f"{say(breach.date)}: {breach.count + 1} head nurses work"
    return f"{say(breach.date)}, {breach.shift}: team {breach.team} is {breach.count} short"
