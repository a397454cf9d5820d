"""A ward's settings as a short TOML file, with the fields of `ward.configured`."""

import json
import re
import tomllib
from collections.abc import Iterator
from typing import Any

from pydantic import ValidationError

from wardrota_contracts import WardConfigured, explain_error
from wardrota_domain import _

from ..._files.text import decode
from ..._runtime.errors import UserError
from ..meaning.job import Change, Job
from ..words import WEEKDAYS

TEMPLATE = """\
name = "My ward"
timezone = "Europe/London"
week_starts_on = "monday"

# This is a ward in shifts a week, by grade. For one with its own shifts and contracts in hours, put this in place
# of [demand]:
#   period = { weeks = 4 }
#   rules = { preset = "eu" }
#   shifts = [{ code = "LD", start = "07:00", end = "19:30", break_minutes = 60 },
#             { code = "N", start = "19:00", end = "07:30", break_minutes = 60 },
#             { code = "OC", on_call = { from = "20:00", until = "08:00", counts = 0.125 } }]
#   cover = [{ shifts = ["LD"], roles = ["RN"], min = 3 }, { shifts = ["N"], roles = ["RN"], min = 2 }]
#   hours = { due = "weeks", holidays = "none", absence = "fifths", bands = "nhs", leave_year_starts = "04-01" }

# Cumulative: at least 1 of grade 1, at least 2 of grade 2 or better, at least 4 in all.
[demand]
day = [1, 2, 4]
night = [0, 1, 1]

[policy]
notice_hours = 12
auto_accept = "never"
"""
_MOST_BYTES, _MOST_DEPTH = 2**17, 32
_TOKENS = re.compile(
    r'"""(?:\\.|[^\\])*?"""|\'\'\'.*?\'\'\'|"(?:\\.|[^\\"\n])*"|\'[^\'\n]*\'|#[^\n]*|\d{100}|[][{}.,=\n]', re.DOTALL
)
_CLOCK = re.compile(r"(?i)(\d\d?)(?:[:.h]?([0-5]\d))? ?(am|pm|uhr)?")


def _check_limits(text: str) -> None:
    """Python's parser fails on these with no line, or takes minutes."""
    depth = dots = 0
    for token in _TOKENS.finditer(text):
        depth += (token[0] in ("[", "{")) - (token[0] in ("]", "}"))
        dots = 0 if token[0] in (",", "=", "\n") else dots + (token[0] == ".")
        if max(depth, dots) > _MOST_DEPTH or token[0].isdigit():
            cause = (
                _("has a number that is far too long")
                if token[0].isdigit()
                else _("is nested deeper than {most} levels", most=_MOST_DEPTH)
            )
            raise UserError(_("line {line}: {cause}", line=text.count(chr(10), 0, token.start()) + 1, cause=cause))


def _parse(text: str) -> dict[str, Any]:
    _check_limits(text)
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        found = re.fullmatch(r"(.*) \(at line (\d+), column \d+\)", str(error), re.DOTALL)
        cause, line = found.groups() if found else (str(error), text.rstrip().count("\n") + 1)
        raise UserError(_("line {line}: is not TOML: {cause}", line=line, cause=cause[:200])) from None


def _clock(text: str) -> str:
    if not (found := _CLOCK.fullmatch(text.strip())) or int(found[1]) > 24:
        return text
    half = (found[3] or "").lower()
    hour = int(found[1]) % 12 + 12 * (half == "pm") if half.endswith("m") else int(found[1]) % 24
    return f"{hour:02}:{found[2] or '00'}"


def _in_plain_form(value: Any, field: str = "") -> Any:
    """Weekdays and times of day, as the event has them."""
    match value:
        case dict():
            names = {name: (WEEKDAYS.get(name) if field == "demand_by_weekday" else None) or name for name in value}
            if len(set(names.values())) < len(names):
                raise UserError(_("{field}: has a weekday twice", field=field))
            return {names[name]: _in_plain_form(inner, name) for name, inner in value.items()}
        case list():
            return [_in_plain_form(inner, field) for inner in value]
        case str() if field in ("week_starts_on", "weekdays"):
            return WEEKDAYS.get(value) or value
        case str() if field in ("start", "end", "from", "to", "until"):
            return _clock(value)
        case str() if field in ("preset", "auto_accept", "bands"):
            return value.lower()
    return value


def _line_of(text: str, path: tuple[int | str, ...]) -> str:
    """As far as the field's path can be followed through the text."""
    at = None
    for name, index in zip(path, (*path[1:], None), strict=True):
        if isinstance(name, str):
            key = re.compile(rf"(?m)^[^#\n]*?(?<![\w-]){re.escape(name)}[\"']? *[]=.]").finditer(
                text, text.rfind("\n", 0, at or 0) + 1
            )
            places = [found.end() - 1 for found in key]
            nth = index if isinstance(index, int) and f"[[{name}]]" in text else 0
            at = places[nth] if nth < len(places) else at
            if at and isinstance(index, int) and not nth and index:
                tables = [found.start() for found in re.compile("{").finditer(text, at)]
                at = tables[index] if index < len(tables) else at
    return "" if at is None else _("line {line}: ", line=text.count(chr(10), 0, at) + 1)


def _differences(new: Any, old: Any, path: str = "") -> Iterator[str]:
    if isinstance(new, list) and isinstance(old, list) and len(new) == len(old) and new and isinstance(new[0], dict):
        for at, pair in enumerate(zip(new, old, strict=True)):
            yield from _differences(*pair, f"{path}[{at}]")
    elif isinstance(new, dict) and isinstance(old, dict):
        for name in new | old:
            yield from _differences(new.get(name), old.get(name), f"{path}.{name}".lstrip("."))
    elif new != old:
        yield _(
            "{setting} {new} (was {old})",
            setting=path,
            new=json.dumps(new, ensure_ascii=False)[:300],
            old=json.dumps(old, ensure_ascii=False)[:300],
        )


def read_ward(job: Job, content: bytes) -> None:
    if len(content) > _MOST_BYTES:
        raise UserError(_("the file is larger than 128 kB"))
    try:
        text = decode(content, "")
    except UserError as error:
        raise UserError(str(error).removeprefix(", ")) from None
    try:
        settings = WardConfigured.model_validate(_in_plain_form(_parse(text)) | {"ward": job.ward})
    except ValidationError as error:
        raise UserError(
            "\n".join(_line_of(text, one["loc"]) + explain_error(one) for one in error.errors()[:20])
        ) from None
    if job.record.setup is None:
        given = settings.model_dump(mode="json", exclude_defaults=True, exclude={"ward"})
        job.compare(
            settings,
            _("Settings: {settings}", settings=json.dumps(given, ensure_ascii=False)),
            None,
            None,
            is_same=False,
        )
    else:
        words = "; ".join(
            _differences(settings.model_dump(mode="json"), job.record.setup.latest.model_dump(mode="json"))
        )
        job.changes.append(
            Change("change" if words else "keep", _("Settings: {settings}", settings=words), settings, None)
        )
