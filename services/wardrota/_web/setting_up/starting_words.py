"""What the page of suggestions says of a code's meaning, and of where a suggestion comes from."""

from wardrota_domain import N_, _

from ..._sheets.preview import IGNORE
from ..._starting.codes import DAY_OFF, SHIFT

_MEANINGS = {
    SHIFT: N_("A shift"),
    DAY_OFF: N_("A day off"),
    "sickness": N_("Sickness"),
    "annual": N_("Annual leave"),
    "training": N_("Training"),
    "unavailable": N_("Unavailable"),
    "other leave": N_("Other leave"),
    IGNORE: N_("Nothing: ignore it"),
}
_HALVES = {"am": N_("{absence}, in the morning"), "pm": N_("{absence}, in the afternoon")}
_THE_SAME_AS = "A guess: the same as "
_BASES = (
    N_("Times and break from the sheet"),
    N_("Times from the sheet; the break is a guess"),
    N_("Its times are a guess"),
    N_("Not known: that it is a shift is a guess"),
    N_("From the legend"),
    N_("Its usual meaning"),
    N_("A guess"),
    N_("From the staff list"),
    N_("No shifts, and probably no person"),
    N_("From the grid's column"),
    N_("Hours guessed from the shifts"),
    N_("In the staff list, but not in the grid"),
)


def say_meaning(meaning: str) -> str:
    kind, _space, half = meaning.rpartition(" ")
    if half in _HALVES:
        return _(_HALVES[half], absence=say_meaning(kind))
    return _(_MEANINGS[meaning]) if meaning in _MEANINGS else meaning.capitalize()


def say_basis(basis: str) -> str:
    if basis.startswith(_THE_SAME_AS):
        return _("A guess: the same as {code}", code=basis.removeprefix(_THE_SAME_AS))
    return _(basis) if basis in _BASES else basis
