"""What a workbook's cell shows: its value under its format, and how it is marked."""

import re
from collections.abc import Iterable
from datetime import datetime, time, timedelta
from typing import NamedTuple
from xml.etree.ElementTree import Element

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
from openpyxl.utils.datetime import from_excel
from openpyxl.utils.escape import unescape

from .tables import UNCOMPUTED, tidy

_EAST_ASIAN_DATES = *range(27, 37), *range(50, 59)


class Style(NamedTuple):
    form: str = "General"
    is_date: bool = False
    is_struck: bool = False
    colour: str = ""


class Text(NamedTuple):
    text: str
    is_struck: bool = False


def _is_struck(font: Element) -> bool:
    strike = font.find("{*}strike")
    return strike is not None and strike.get("val") not in ("0", "false")


def _colour(fill: Element, font: Element) -> str:
    """Empty for black on white."""
    colours = (*fill.iterfind("{*}patternFill[@patternType='solid']/{*}fgColor"), *font.iterfind("{*}color"))
    named = (one.get("rgb", "")[-6:] or one.get("theme") or f"i{one.get('indexed')}" for one in colours)
    return " ".join(one for one in named if one not in ("000000", "FFFFFF", "0", "1", "i8", "i9", "i64", "iNone"))


def styles_of(root: Element) -> list[Style]:
    forms = {**BUILTIN_FORMATS, **dict.fromkeys(_EAST_ASIAN_DATES, "yyyy-mm-dd")}
    forms |= {int(one.attrib["numFmtId"]): one.get("formatCode", "") for one in root.iterfind("{*}numFmts/*")}
    fonts, fills = (dict(enumerate(root.iterfind(path))) for path in ("{*}fonts/*", "{*}fills/*"))
    styles, plain = [], Element("")
    for one in root.iterfind("{*}cellXfs/*"):
        form = forms.get(int(one.get("numFmtId", 0)), "General").partition(";")[0]
        font, fill = fonts.get(int(one.get("fontId", 0)), plain), fills.get(int(one.get("fillId", 0)), plain)
        styles.append(Style(form, is_date_format(form), _is_struck(font), _colour(fill, font)))
    return styles


def text_of(string: Element) -> Text:
    """Of plain or rich text, less its phonetic reading."""
    if len(string) == 1 and string[0].tag.endswith("}t"):
        return Text(tidy(unescape(string[0].text or "")))
    runs: Iterable[Element] = string.iterfind("{*}r")
    parts = [(run.findtext("{*}t", ""), any(map(_is_struck, run.iterfind("{*}rPr")))) for run in runs]
    whole = string.findtext("{*}t", "") + "".join(part for part, _ in parts)
    return Text(tidy(unescape(whole)), any(is_struck and part.strip() for part, is_struck in parts))


def _moment(moment: datetime | time) -> str:
    if isinstance(moment, time):
        return f"{moment:%H:%M}"
    return moment.isoformat(" ", "minutes").removesuffix(" 00:00")


def number_shown(value: str, style: Style, epoch: datetime) -> str:
    number = float(value)
    if style.is_date and is_timedelta_format(style.form):
        return "{}:{:02}".format(*divmod(round(number * 24 * 60), 60))
    if style.is_date and 0 <= number < 2_900_000:
        moment = from_excel(number, epoch)
        return str(moment) if isinstance(moment, timedelta) else _moment(moment)
    if "%" in style.form:
        return f"{round(number * 100, 6):g}%"
    if not number.is_integer():
        return str(round(number, 10))
    padded = re.fullmatch(r'((?:"[^"]*"|\\.)*)(0+)', style.form)  # such as "N"000
    prefix, zeros = padded.groups() if padded else ("", "")
    return re.sub(r'["\\]', "", prefix) + (value if value.isdigit() else str(int(number))).zfill(len(zeros))


def other_shown(kind: str, value: str | None, has_formula: bool) -> str:
    if not value:
        return UNCOMPUTED if has_formula and kind != "str" else ""
    if kind == "d":
        return _moment(datetime.fromisoformat(value)) if "-" in value else value
    return str(value == "1") if kind == "b" else tidy(unescape(value))
