"""A nurse's row of the penalty table, in words."""

import re

from ..planning import Account
from ._patterns import EVERY_PATTERN, from_digits, pattern_of, sketch
from ._penalties import debt_after
from ._row import NurseRow
from ._rules import WORDS

_HEADINGS = ["Pattern", "Penalty", "Blocks", "Wishes", "Preference", "Carry-over", "Adjustment", "Changed dates"]


def _verdict(row: NurseRow, text: str) -> str:
    if not re.fullmatch("[01]{14}|[DELN-]{7}", text):
        raise ValueError("--pattern: must be seven of D, E, L, N and -, or 14 of 0 and 1")
    pattern = from_digits(text) if len(text) == 14 else pattern_of(text)
    if pattern & pattern >> 7:
        return f"{text} is ruled out: it has a day and a night on one date."
    if rule := row.allowed.ruled_out_by(pattern):
        return f"{sketch(pattern)} is ruled out: {WORDS[rule]}."
    place = row.place_of(pattern)
    parts = ", ".join(f"{name.replace('_', '-')} {part[place]}" for name, part in row.parts._asdict().items())
    return f"{sketch(pattern)} is allowed, with penalty {row.penalties[place]} ({parts})."


def _patterns(row: NurseRow) -> list[list[str]]:
    places = sorted(range(len(row.penalties)), key=lambda place: (row.changed_dates[place], row.penalties[place]))
    figures = (row.penalties, *row.parts, row.changed_dates)
    return [[sketch(int(row.allowed.patterns[at])), *(str(column[at]) for column in figures)] for at in places]


def _ruled_out(row: NurseRow) -> list[str]:
    before = len(EVERY_PATTERN)
    lines = [f"Of {before} ways to work a week, each rule in turn leaves out those where:"]
    for rule, left in row.allowed.stages:
        if len(left) < before:
            lines.append(f"  {WORDS[rule]} ({before - len(left)})")
        before = len(left)
    return lines


def account_of(row: NurseRow, text: str | None) -> Account:
    due = " or ".join(f"{shifts} {side}" for side, shifts in row.duty.limits.due.items()) or "nothing"
    summary = f"grade {row.grade}, {due} due, debt {debt_after(row.past_bases)} from past weeks."
    if text:
        return Account(summary, [], [_verdict(row, text.upper())])
    return Account(summary, [_HEADINGS, *_patterns(row)], _ruled_out(row))
