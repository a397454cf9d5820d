"""Parts of an option, in the spoken language. What an option holds in words is English, and is translated here."""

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
from ..words import N_, _, about, all_of, ngettext, say_cover, say_stored

_THESIS_SHIFTS = N_("early"), N_("late"), N_("day"), N_("night")


def _say_shift(word: str) -> str:
    return _(word) if word in _THESIS_SHIFTS else word


def say_who(bank: AnyBank) -> str:
    if isinstance(bank, BankShift):
        return _("{count} of grade {grade}", count=bank.count, grade=bank.grade)
    if len(bank.roles) > 1:
        return ngettext("{count} who is {role}", "{count} who are {role}", bank.count, role=all_of(bank.roles))
    if bank.role:
        return f"{bank.count} {bank.role}"
    return _("{count} of any role", count=bank.count)


def say_bank(bank: AnyBank) -> str:
    return f"{say(bank.date)}, {_say_shift(bank.shift)}: {say_who(bank)}"


def say_wish(wish: UnmetWish | UnmetWishV2) -> str:
    shift = _("any shift") if wish.shift == "any" else _say_shift(wish.shift)
    if isinstance(wish, UnmetWishV2) and wish.want:
        return _("{day} (for {shift}, strength {number})", day=say(wish.date), shift=shift, number=wish.strength)
    return _("{day} ({shift}, strength {number})", day=say(wish.date), shift=shift, number=wish.strength)


def say_fault(fault: Fault, names: Mapping[str, str]) -> str:
    name, words = about(names.get(fault.nurse, fault.nurse), fault.nurse), say_stored(fault.words)
    if fault.day:
        return _("{name}, {day}: {words}", name=name, day=say(fault.day), words=words)
    return _("{name}: {words}", name=name, words=words)


def say_to_manager(fault: Fault, names: Mapping[str, str]) -> str:
    """With the colleagues whom the rule names."""
    colleagues = ", ".join(names.get(nurse, nurse) for nurse in fault.colleagues)
    return say_fault(fault, names) + (f" ({colleagues})" if colleagues else "")


def say_strain(strain: StrainV2, names: Mapping[str, str]) -> str:
    text = N_("{name}, {day}: {words} (heavy)") if strain.level == "heavy" else N_("{name}, {day}: {words} (light)")
    name = about(names.get(strain.nurse, strain.nurse), strain.nurse)
    return _(text, name=name, day=say(strain.date), words=say_stored(strain.words))


def say_excess(excess: ExcessV2) -> str:
    cover = say_cover(excess.cover)
    return _("{day}, {cover}: {count} over the maximum", day=say(excess.date), cover=cover, count=excess.over)


def say_candidate(candidate: Candidate, names: Mapping[str, str]) -> str:
    name = names.get(candidate.nurse, candidate.nurse)
    if not candidate.strains:
        return name
    return _("{name} (but {words})", name=name, words="; ".join(map(say_stored, candidate.strains)))


def say_breaches(planning: Planning, option: AnyOption, names: Mapping[str, str]) -> list[str]:
    if isinstance(option, OptionV2):
        faults = planning.breaches_as_faults(option)
        return list(dict.fromkeys(say_to_manager(fault, names) for fault in faults))
    return list(map(_say_breach, option.breaches))


def _say_breach(breach: Breach) -> str:
    day = say(breach.date)
    if breach.rule == "head_weekend":
        return _("{day}: {count} head nurses work", day=day, count=breach.count + 1)
    shift = _say_shift(str(breach.shift))
    return _("{day}, {shift}: team {name} is {count} short", day=day, shift=shift, name=breach.team, count=breach.count)
