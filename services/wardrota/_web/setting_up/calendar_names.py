"""The names of weekdays and months, in the page's language."""

from typing import Any, Literal

from babel.dates import get_day_names, get_month_names

from wardrota_domain import WEEKDAYS, spoken


def weekday_names(width: Literal["wide", "abbreviated", "short"] = "wide") -> dict[str, str]:
    names = get_day_names(width, "stand-alone", spoken().code)
    return {weekday: names[at] for at, weekday in enumerate(WEEKDAYS)}


def calendar_names() -> dict[str, Any]:
    """For a template."""
    months = get_month_names("wide", "stand-alone", spoken().code)
    return {"weekday_names": weekday_names, "month_names": [(month, months[month]) for month in range(1, 13)]}
