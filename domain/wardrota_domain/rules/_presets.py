"""The rules from which a ward starts, and where its shifts do not suit them. docs/rules.md has the sources."""

from collections.abc import Iterator
from dataclasses import replace

from ..ward import Scheme
from ..words import N_, _, in_figures
from ._kinds import SENTENCES, entries_in
from ._sentences import Entry
from ._shapes import Json
from ._strain import LIGHT_WEIGHT, is_in_level

PRESETS = {"eu": N_("EU Working Time Directive"), "nhs": N_("NHS"), "germany": N_("Germany"), "none": N_("None")}
_LONGEST_NIGHT_THAT_CAN_FOLLOW_ITSELF = 13 * 60
_EU: Json = {"min_rest_hours": 11, "weekly_rest_hours": 35, "max_consecutive_days": 6}
_NHS: Json = {"rest_after_nights_hours": 46, "max_week_hours": 72, "max_consecutive": {"long-shifts": 5, "nights": 4}}
_FIRST_EDITION: dict[str, Json] = {"none": {}, "eu": _EU, "germany": _EU | {"max_week_hours": 60}, "nhs": _EU | _NHS}
_NHS_LATER: Json = {
    "rest_after_long_shifts": {"run": 5, "hours": 48},
    "counts": [{"of": "hours", "in_any_days": 7, "max": 72}],
}
_GERMAN_BREAKS = (9 * 60, 45), (6 * 60, 30)
"""After more than so many minutes of work, so many of break."""
_GERMAN_LONGEST_SHIFT = 10 * 60


def _dislikes(scheme: Scheme) -> Json:
    rules: Json = {
        "min_consecutive_off": {"limit": 2, "weight": 3},
        "whole_weekends": {"limit": True, "weight": 5},
        "forward_rotation": {"limit": True, "weight": 2},
    }
    nights = (shift for shift in scheme.shifts.values() if shift.is_night)
    if any(night.work_length <= _LONGEST_NIGHT_THAT_CAN_FOLLOW_ITSELF for night in nights):
        rules["min_consecutive"] = {"nights": {"limit": 2, "weight": 5}}
    return rules


def _strains() -> Iterator[Entry]:
    for sentence in filter(is_in_level, SENTENCES.values()):
        yield Entry(sentence, {blank.name: blank.usual for blank in sentence.blanks}, sentence.usual_firmness)


def has_strain(name: str, edition: int) -> bool:
    return name != "none" and edition > 1


def preset_entries(name: str, scheme: Scheme, edition: int, works_nights: bool) -> list[Entry]:
    rules: Json = {"hours_tolerance": 12} | _dislikes(scheme) | _FIRST_EDITION[name]
    if not has_strain(name, edition):
        return entries_in(rules)
    german_weeks = 4 if works_nights else 24
    rules["max_average_hours"] = {"limit": 48, "weeks": german_weeks if name == "germany" else 17}
    if name == "nhs":
        rules |= _NHS_LATER
    entries = (replace(one, firmness=LIGHT_WEIGHT) if one.sentence.strain else one for one in entries_in(rules))
    return [*entries, *_strains()]


def preset_warnings(name: str, scheme: Scheme) -> Iterator[str]:
    """Shifts that the preset's law does not allow as they are."""
    for shift in scheme.shifts.values() if name == "germany" else ():
        worked = 0 if shift.is_stand_by_alone else shift.length - shift.break_minutes
        if worked > _GERMAN_LONGEST_SHIFT:
            yield _(
                "The shift {name} has {hours} working hours. The Arbeitszeitgesetz allows ten (§3), "
                "so it needs an agreement under §7.",
                name=shift.name,
                hours=in_figures(worked / 60),
            )
        needed = next((minutes for after, minutes in _GERMAN_BREAKS if worked > after), 0)
        if shift.break_minutes < needed:
            yield _(
                "The shift {name} has {minutes} minutes of break. The Arbeitszeitgesetz asks for "
                "{needed} (§4), so it needs a longer one, or an agreement under §7.",
                name=shift.name,
                minutes=shift.break_minutes,
                needed=needed,
            )
