"""The rules from which a ward starts. docs/rules.md has the sources."""

from ..ward import Scheme
from ._shapes import Json

_LONGEST_NIGHT_THAT_CAN_FOLLOW_ITSELF = 13 * 60
_EU = {"min_rest_hours": 11, "weekly_rest_hours": 35, "max_consecutive_days": 6}
_HARD: dict[str, Json] = {
    "none": {},
    "eu": _EU,
    "germany": _EU | {"max_week_hours": 60},
    "nhs": _EU
    | {"rest_after_nights_hours": 46, "max_week_hours": 72, "max_consecutive": {"long-shifts": 5, "nights": 4}},
}


def _dislikes(scheme: Scheme) -> Json:
    rules: Json = {
        "min_consecutive_off": {"limit": 2, "weight": 3},
        "whole_weekends": {"limit": True, "weight": 5},
        "forward_rotation": {"limit": True, "weight": 2},
    }
    nights = (shift for shift in scheme.shifts.values() if shift.is_night)
    if any(night.length <= _LONGEST_NIGHT_THAT_CAN_FOLLOW_ITSELF for night in nights):
        rules["min_consecutive"] = {"nights": {"limit": 2, "weight": 5}}
    return rules


def preset_rules(name: str, scheme: Scheme) -> Json:
    """As the `rules` of an event."""
    return {"hours_tolerance": 12} | _dislikes(scheme) | _HARD[name]
