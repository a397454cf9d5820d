"""Settings that have no effect or do not suit the ward, and so are probably mistaken.

Intake cannot refuse them, because events come in any order.
"""

from collections.abc import Iterator

from wardrota_contracts import codes_in_rules, nurses_in_rules

from ..rules import names_a_dropped_code, preset_of, preset_warnings
from ..ward import Nurse, Period, Setup, Ward, say
from ..words import _, any_of, say_cover
from ._cover import PeriodCover, fits, name_of
from ._holidays import holiday_warnings
from ._wishes import codes_wished


def settings_warnings(setup: Setup) -> Iterator[str]:
    rules = setup.latest.rules
    yield from preset_warnings(preset_of(rules, rules), setup.calendar.own)
    yield from holiday_warnings(setup.latest)
    for shift in setup.mistaken_renames:
        yield _(
            "Shift {shift} is renamed from {name}, which the ward never had. "
            "Nothing is accepted automatically until that is corrected.",
            shift=shift.code,
            name=shift.renamed_from,
        )


def _unknown_names(ward: Ward, nurse: Nurse, period: Period, name: str) -> Iterator[str]:
    rules, scheme = nurse.terms_in(period).rules, period.scheme
    for word in dict.fromkeys(word for _field, word in codes_in_rules(rules) if not scheme.knows(word)):
        yield _("{name}, in her rules: {words}.", name=name, words=scheme.say_unknown(word))
    if ward.setup.latest.policy.auto_accept != "never" and names_a_dropped_code(rules, scheme):
        yield _(
            "Nothing is accepted automatically until the rules of {name} are corrected. "
            "If that shift only has a new code, say from which code it was renamed.",
            name=name,
        )
    if any(colleague not in ward.nurses for _field, colleague in nurses_in_rules(rules)):
        yield _("{name}, in her rules: a colleague whom she is to work with, or apart from, is not known.", name=name)
    wished = {wish.shift for day in period.dates for wish in nurse.wishes_on(day)}
    for word in sorted(word for word in wished if not codes_wished(period, word)):
        yield _("{name}, in her wishes: {words}.", name=name, words=scheme.say_unknown(word))


def unused_settings(ward: Ward, period: Period, cover: PeriodCover) -> Iterator[str]:
    yield from settings_warnings(ward.setup)
    employed = {key: nurse for key, nurse in ward.nurses.items() if any(map(nurse.is_employed, period.dates))}
    held = {roles for key in employed for roles in cover.roles.get(key, ())}
    lines = [line for lines in cover.by_date for line in lines]
    for line in ward.setup.latest.cover or ():
        if line.min and line.roles and not any(fits(line, roles) for roles in held):
            yield _(
                "Cover, {cover}: nobody has the role {roles}; it needs bank staff.",
                cover=say_cover(name_of(line)),
                roles=any_of(line.roles),
            )
    asked = {role for line in lines for role in line.roles}
    spellings, counts_everyone = {role.casefold(): role for role in asked}, not all(line.roles for line in lines)
    names = ward.names(period)
    for key, nurse in employed.items():
        if not nurse.has_terms_for(period):
            yield _("{name} is left out: her roles and her hours are not known.", name=names[key])
            continue
        yield from _unknown_names(ward, nurse, period, names[key])
        roles = nurse.terms_in(period).roles
        if slips := [role for role in roles if role not in asked and role.casefold() in spellings]:
            yield _(
                "{name}, roles: the cover asks for {role}, not {typed}.",
                name=names[key],
                role=spellings[slips[0].casefold()],
                typed=slips[0],
            )
        elif asked and asked.isdisjoint(roles) and not counts_everyone:
            yield _(
                "{name}, roles: no line of cover counts her; they ask for {role}.",
                name=names[key],
                role=", ".join(sorted(asked)),
            )
    for booking in cover.still_open(cover.bookings):
        if not cover.counts_of([booking]):
            yield _(
                "The bank booking for {shift} on {day} counts on no line of cover.",
                shift=booking.shift,
                day=say(booking.date),
            )
