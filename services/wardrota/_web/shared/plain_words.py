"""Says why an event was refused: each field by its label on the page, and the cause in the page's language."""

import re
from collections.abc import Mapping
from functools import cache

from wardrota_domain import _, say_stored

from .refusal_words import CAUSES, LABELS, ROWS

_FAULT = re.compile(r"(?:data\.)?([a-z_]+(?:\[\d+\])*(?:\.[^:;]+)?): (.*)", re.DOTALL)
_NEXT_FAULT = re.compile(r"; (?=(?:data\.[^:;]+|[a-z_]+(?:[.\[][^:; ]+)?): |and more$)")
_NAME_OF_A_RULE = re.compile(r" \([a-z_.]+\)(?=;|$)")
_ID_OF_A_NURSE = re.compile(r"(?:nurse |(?<=row of )|(?<=week of ))([\w.@-]+)")
_UNDERSCORE_IN_A_FIELD = re.compile(r"\b([a-z]+)_([a-z]+)\b")
_LONGEST_FIRST = sorted(CAUSES.items(), key=lambda one: -len(one[0]))


@cache
def _as_pattern(cause: str) -> re.Pattern[str]:
    return re.compile(re.sub(r"\\{(\w+)\\}", r"(?P<\1>.*?)", re.escape(cause)), re.DOTALL)


def _label(path: str, labels: Mapping[str, str]) -> str | None:
    """That of the longest start of the path that has one. `labels` are translated already."""
    steps = re.sub(r"\[\d+\]", "", path).split(".")
    for length in range(len(steps), 0, -1):
        start = ".".join(steps[:length])
        if start in labels:
            return labels[start]
        if start in LABELS:
            return _(LABELS[start])
    return None


def _field(path: str, labels: Mapping[str, str]) -> str | None:
    """As in: Line 2, “At least”."""
    label = _label(path, labels)
    quoted = _("“{label}”", label=label) if label else None
    row = re.match(r"(\w+)\[(\d+)\]", path)
    if not row or row[1] not in ROWS:
        return quoted
    title = labels.get(row[0]) or _(ROWS[row[1]], number=int(row[2]) + 1)
    return f"{title}, {quoted}" if quoted and row[0] != path else title


def _say_inner(text: str, names: Mapping[str, str]) -> str:
    """Sentences of the domain, such as those of the rules, which call a nurse by her id."""
    named = _ID_OF_A_NURSE.sub(lambda nurse: names.get(nurse[1], nurse[0]), text)
    return say_stored(named)


def say_cause(field: str | None, cause: str, names: Mapping[str, str] = {}) -> str:
    """A cause that no catalogue knows stays in English."""
    for known, sentence in _LONGEST_FIRST:
        if found := _as_pattern(known).fullmatch(cause):
            blanks = found.groupdict()
            blanks |= {name: _say_inner(blanks[name], names) for name in blanks.keys() & {"why", "nurse", "day"}}
            return _(sentence, field=field or _("this"), **blanks)
    said = _say_inner(_UNDERSCORE_IN_A_FIELD.sub(r"\1 \2", cause), names)
    if cause.startswith(("is ", "must ", "cannot ", "needs ", "would ", "takes ")):
        return f"{field or _('this')} {said}"
    if field and not cause.startswith(("nurse ", "it ", "the ", "this ", "that ")):
        return f"{field}: {said}"
    return said


def _say_fault(fault: str, names: Mapping[str, str], labels: Mapping[str, str]) -> str:
    found = _FAULT.fullmatch(fault)
    path, cause = found.groups() if found else ("", fault)
    if path.startswith("rules") and (unknown := re.match(r"(.+) is not one of the ward's", cause)):
        return _("a rule names {shift}, which the ward would not have; change that under Rules", shift=unknown[1])
    if path.startswith("rules.pattern") and cause.startswith("would break the rule "):
        return _("her pattern {cause}", cause=say_stored(cause))
    return say_cause(_field(path, labels), _NAME_OF_A_RULE.sub("", cause), names)


def in_plain_words(reason: str, names: Mapping[str, str], labels: Mapping[str, str] = {}) -> str:
    """`names` has the nurses' names by their ids, and `labels` what this page calls a field otherwise than usual."""
    return "; ".join(_say_fault(fault, names, labels) for fault in _NEXT_FAULT.split(reason)).removesuffix(".") + "."
