"""Settings that have no effect, and so are probably mistyped. Intake cannot refuse them: events come in any order."""

from collections.abc import Iterator

from wardrota_contracts import codes_in_rules, unknown_code

from ..ward import Nurse, Period, Ward, say
from ._cover import PeriodCover, fits
from ._wishes import codes_wished


def _unknown_codes(nurse: Nurse, period: Period, name: str) -> Iterator[str]:
    named = [(field, code) for field, code in codes_in_rules(nurse.terms_in(period).rules) if code not in period.shifts]
    wished = {wish.shift for day in period.dates for wish in nurse.wishes_on(day)}
    named += [("wishes.shift", word) for word in sorted(wished) if not codes_wished(period, word)]
    yield from (f"{name}, {field}: {unknown_code(code, list(period.shifts))}." for field, code in named)


def unused_settings(ward: Ward, period: Period, cover: PeriodCover) -> Iterator[str]:
    employed = {key: nurse for key, nurse in ward.nurses.items() if any(map(nurse.is_employed, period.dates))}
    held = {roles for key in employed for roles in cover.roles.get(key, ())}
    lines = [line for lines in cover.by_date for line in lines]
    for at, line in enumerate(ward.setup.latest.cover or ()):
        if line.min and line.roles and not any(fits(line, roles) for roles in held):
            yield f"cover[{at}].roles: nobody has the role {' or '.join(line.roles)}; it needs bank staff."
    asked = {role for line in lines for role in line.roles}
    spellings, counts_everyone = {role.casefold(): role for role in asked}, not all(line.roles for line in lines)
    names = ward.names(period)
    for key, nurse in employed.items():
        if not nurse.has_terms_for(period):
            yield f"{names[key]} is left out: her roles and contract.hours are not known."
            continue
        yield from _unknown_codes(nurse, period, names[key])
        roles = nurse.terms_in(period).roles
        if slips := [role for role in roles if role not in asked and role.casefold() in spellings]:
            yield f"{names[key]}, roles: the cover asks for {spellings[slips[0].casefold()]}, not {slips[0]}."
        elif asked and asked.isdisjoint(roles) and not counts_everyone:
            yield f"{names[key]}, roles: no line of cover counts her; they ask for {', '.join(sorted(asked))}."
    for booking in cover.still_open(cover.bookings):
        if not cover.counts_of([booking]):
            yield f"The bank booking for {booking.shift} on {say(booking.date)} counts on no line of cover."
