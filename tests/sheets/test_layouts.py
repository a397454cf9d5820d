"""A known roster in random layouts reads back as itself or raises a question. It never reads as another roster."""

import csv
import io
from calendar import monthrange
from collections import Counter
from datetime import date
from itertools import zip_longest

from babel.dates import format_date
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from tests.support.own_wards import OwnDriver, settings_of
from tests.support.sheets import NOW, compared, data_of, workbook
from wardrota._runtime.errors import UserError
from wardrota._sheets.layout.wall import wall_grid
from wardrota._sheets.preview import Instructions

from .test_grids import worked

NAMES = {"a": "Ada Example", "b": "Bea Sample", "c": "Cem Örnek", "d": "Dot Exemple", "e": "Eve Muster"}
LANGUAGES = ["en", "de", "fr", "es", "it", "nl", "pl", "cs", "fi", "hu", "pt", "tr", "ru", "el", "sv", "hr"]
LANGUAGES += ["ja", "ko", "zh", "th", "he", "id"]
FULL_WIDTH = str.maketrans("0123456789", "０１２３４５６７８９")
HEADINGS = {
    "number": lambda day, _: str(day.day),
    "dotted": lambda day, _: f"{day.day}.",
    "suffix": lambda day, _: f"{day.day}日",
    "full width": lambda day, _: str(day.day).translate(FULL_WIDTH),
    "scientific": lambda day, _: f"{day.day:.1E}",
    "weekday first": lambda day, language: format_date(day, "EEE d", language),
    "weekday last": lambda day, language: format_date(day, "d (EEE)", language),
    "month": lambda day, language: format_date(day, "d MMM", language),
    "figures": lambda day, _: f"{day:%d.%m.%Y}",
    "iso": lambda day, _: str(day),
}


class Layout:
    """One way to write a roster, drawn at random."""

    def __init__(self, random):
        self.random, choose = random, random.choice
        self.language, self.heading = choose(LANGUAGES), HEADINGS[choose(list(HEADINGS))]
        self.weekdays, self.corner = choose([None, None, "EEE", "EEEE", "EEEEE"]), choose(["", "Name", "Nom"])
        self.totals, self.dates_at = choose([0, 0, 1, 5]), choose(["top", "top", "top", "foot", "both"])
        self.is_turned, self.has_names_in_cells = random.random() < 0.4, random.random() < 0.25
        self.is_numbered, self.has_counts, self.has_legend = (random.random() < 0.3 for _ in range(3))
        self.is_side_by_side, self.has_every_title = random.random() < 0.2, random.random() < 0.6
        self.form, self.joint = choose([",", ";", "\t", "xlsx"]), choose([", ", " / ", "\n"])

    def block(self, roster, names, days):
        if self.has_names_in_cells:
            body = [
                [code, *(self.joint.join(name for name in names if roster[name, day] == code) for day in days)]
                for code in "ELN"
            ]
        else:
            body = [[name, *(roster[name, day] for day in days)] for name in names]
        corner = "" if self.has_names_in_cells else self.corner
        head = [
            [corner, *(self.heading(day, self.language) for day in days), *["Total", "1", "2", "3", "4"][: self.totals]]
        ]
        if self.weekdays:
            head.insert(
                self.random.randrange(2), ["", *(format_date(day, self.weekdays, self.language) for day in days)]
            )
        body = [[*line, *(str(self.random.randrange(9)) for _ in range(self.totals))] for line in body]
        if self.has_counts:
            body.append(["Σ", *(str(self.random.randrange(4)) for _ in days)])
        if self.is_numbered:
            head, body = [["", *line] for line in head], [[str(at), *line] for at, line in enumerate(body, 1)]
        lines = {"top": head + body, "foot": body + head, "both": head + body + head}[self.dates_at]
        return [list(line) for line in zip_longest(*lines, fillvalue="")] if self.is_turned else lines

    def write(self, roster, teams, months):
        blocks = []
        for days in months:
            for names in teams:
                has_title = names is teams[0] and (days is months[0] or self.has_every_title)
                title = [[f"Ward 7 {format_date(days[0], 'LLLL y', self.language)}"] if has_title else []]
                blocks.append(title + self.block(roster, names, days))
        rows = [row for block in blocks for row in block]
        if self.is_side_by_side:
            widths = [max(map(len, block)) + 1 for block in blocks]
            rows = [
                [cell for row, width in zip(parts, widths, strict=True) for cell in (row + [""] * width)[:width]]
                for parts in zip_longest(*blocks, fillvalue=[])
            ]
        if self.has_legend:
            rows += [[], ["E = 07:00-15:00", "L = 13:00-21:00"]]
        if self.form == "xlsx":
            return workbook([[cell or None for cell in row] for row in rows])
        text = io.StringIO()
        csv.writer(text, delimiter=self.form).writerows(rows)
        return text.getvalue().encode()


def made_up_roster(random):
    names, first = list(NAMES.values()), random.randrange(1, 11)
    teams = random.choice([[names], [names[:3], names[3:]]])
    months = [
        [date(2026, month, day + 1) for day in range(monthrange(2026, month)[1])]
        for month in range(first, first + random.choice([1, 2]))
    ]
    return (
        {(name, day): random.choice(["E", "L", "N", ""]) for name in names for one in months for day in one},
        teams,
        months,
    )


def read_alone(content):
    grid = wall_grid(content, Instructions(), NOW.date())
    return {(person.name, day): code for person in grid.people for day, code in person.cells.items()}


def staffed_ward():
    ward = OwnDriver()
    ward.is_judged = False
    times = {"E": ("07:00", "15:00"), "L": ("13:00", "21:00"), "N": ("21:00", "07:00")}
    shifts = [{"code": code, "start": start, "end": end} for code, (start, end) in times.items()]
    ward.send("ward.configured", **settings_of(1, shifts=shifts))
    for nurse, name in NAMES.items():
        ward.send("nurse.updated", nurse=nurse, name=name, roles=["RN"], contract={"hours": 30})
    return ward


def read_with(ward, content):
    shifts = worked(data_of(compared(ward, "worked", content)))
    return {(NAMES[nurse], day): code.strip("-") for (nurse, day), code in shifts.items()}


def test_any_layout_gives_its_roster_or_a_question():
    ward, outcomes = staffed_ward(), Counter()

    @seed(2026)
    @settings(max_examples=150, database=None, deadline=None)
    @given(st.randoms(use_true_random=True))
    def check(random):
        roster, teams, months = made_up_roster(random)
        content = Layout(random).write(roster, teams, months)
        for read in (read_alone, lambda content: read_with(ward, content)):
            try:
                found = read(content)
            except UserError:
                outcomes["asked"] += 1
            else:
                assert found == roster
                outcomes["read"] += 1

    check()
    assert outcomes["read"] >= 0.9 * outcomes.total(), outcomes
