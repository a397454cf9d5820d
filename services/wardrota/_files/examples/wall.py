"""The wall roster of Willow ward, which is made up. The tutorial starts from it."""

import csv
from datetime import date, timedelta
from io import StringIO

_NURSES = "LD LD . . LD LD . . N N . . . ."
_RELIEF = "LD . LD . LD . . . LD . LD . LD ."
_ASSISTANTS = "LD LD . . . ."
_STAFF = [
    # Name, role, hours a week, her cycle of shifts, and the day of the cycle on which she starts.
    ("Ada", "RN", 34.5, _NURSES, 0),
    ("Bea", "RN", 34.5, _NURSES, 2),
    ("Cem", "RN", 34.5, _NURSES, 4),
    ("Dot", "RN", 34.5, _NURSES, 6),
    ("Eli", "RN", 34.5, _NURSES, 8),
    ("Fay", "RN", 34.5, _NURSES, 10),
    ("Gus", "RN", 34.5, _NURSES, 12),
    ("Hal", "RN", 34.5, _RELIEF, 0),
    ("Ivy", "HCA", 27, _ASSISTANTS, 0),
    ("Jon", "HCA", 27, _ASSISTANTS, 2),
    ("Kim", "HCA", 27, _ASSISTANTS, 4),
]
_LEGEND = ["LD = Long day 07:00-19:30 (60 min break)", "N = Night 19:00-07:30 (60 min break)"]


def start_of_running_month(today: date) -> date:
    """The Monday that puts today in the middle of four weeks: 11 to 17 days ago."""
    latest = today - timedelta(days=11)
    return latest - timedelta(days=latest.weekday())


def wall_roster(today: date) -> str:
    """As CSV: four weeks that have ended, and the four that are being worked."""
    first = start_of_running_month(today) - timedelta(weeks=4)
    dates = [first + timedelta(days=day) for day in range(8 * 7)]
    text = StringIO()
    sheet = csv.writer(text, lineterminator="\n")
    sheet.writerow(["Willow ward (made up)"])
    sheet.writerow(["Name", "Role", "Hours", *dates])
    for name, role, hours, cycle, offset in _STAFF:
        codes = [code.strip(".") for code in cycle.split()]
        sheet.writerow([name, role, hours, *(codes[(day + offset) % len(codes)] for day in range(len(dates)))])
    sheet.writerows([line] for line in _LEGEND)
    return text.getvalue()
