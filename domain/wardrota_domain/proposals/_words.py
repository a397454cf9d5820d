"""Parts of an option, in words."""

from collections.abc import Mapping

from wardrota_contracts import AnyBank, BankShift, Breach, BreachV2, UnmetWish, UnmetWishV2

from ..planning import Fault
from ..ward import say


def say_who(bank: AnyBank) -> str:
    return (
        f"{bank.count} of grade {bank.grade}"
        if isinstance(bank, BankShift)
        else f"{bank.count} {bank.role or 'of any role'}"
    )


def say_bank(bank: AnyBank) -> str:
    return f"{say(bank.date)}, {bank.shift}: {say_who(bank)}"


def say_wish(wish: UnmetWish | UnmetWishV2) -> str:
    about = "for " * (isinstance(wish, UnmetWishV2) and wish.want) + (
        "any shift" if wish.shift == "any" else wish.shift
    )
    return f"{say(wish.date)} ({about}, strength {wish.strength})"


def say_fault(fault: Fault, names: Mapping[str, str]) -> str:
    return f"{names.get(fault.nurse, fault.nurse)}{f', {say(fault.day)}' if fault.day else ''}: {fault.words}"


def say_breach(breach: Breach | BreachV2, names: Mapping[str, str]) -> str:
    if isinstance(breach, BreachV2):
        return f"{say(breach.date)}: {names.get(breach.nurse, breach.nurse)} misses {breach.rule} by {breach.count}"
    if breach.rule == "head_weekend":
        return f"{say(breach.date)}: {breach.count + 1} head nurses work"
    return f"{say(breach.date)}, {breach.shift}: team {breach.team} is {breach.count} short"
