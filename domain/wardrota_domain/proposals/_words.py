"""Parts of an option, in words."""

from wardrota_contracts import BankShift, Breach, UnmetWish

from ..ward import say


def say_bank(bank: BankShift) -> str:
    return f"{say(bank.date)}, {bank.shift}: {bank.count} of grade {bank.grade}"


def say_wish(wish: UnmetWish) -> str:
    return f"{say(wish.date)} ({'any shift' if wish.shift == 'any' else wish.shift}, strength {wish.strength})"


def say_breach(breach: Breach) -> str:
    if breach.rule == "head_weekend":
        return f"{say(breach.date)}: {breach.count + 1} head nurses work"
    return f"{say(breach.date)}, {breach.shift}: team {breach.team} is {breach.count} short"
