"""Parts of an option, in words."""

from wardrota_contracts import AnyBank, BankShift, Breach, BreachV2, UnmetWish, UnmetWishV2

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


def say_breach(breach: Breach | BreachV2) -> str:
    if isinstance(breach, BreachV2):
        return f"{say(breach.date)}: {breach.nurse} misses {breach.rule} by {breach.count}"
    if breach.rule == "head_weekend":
        return f"{say(breach.date)}: {breach.count + 1} head nurses work"
    return f"{say(breach.date)}, {breach.shift}: team {breach.team} is {breach.count} short"
