"""Fits a notice into an SMS, or whatever limit its service has. What changed comes first, and a cut is told."""

import re

from wardrota_domain import _

# A notice in another language is only cut, line by line.
_SHORTER = (
    (r"\b(Mon|Tue|Wed|Thu|Fri|Sat|Sun)[a-z]* (\d\d?) ([A-Z][a-z]{2})[a-z]*", r"\1 \2 \3"),
    (r"you work the (.+) shift, instead of .*", r"\1"),
    (r"you are off, instead of .*", "off"),
    (r"(?s)\n\n(Your (week is|shifts are) now|Option 1 changes):.*", ""),
    (r"^A (proposal|swap) waits for your decision\.\n", ""),
    (r"(?:\. It|, and) needs (\d+) bank shift(?:\(s\)|s)?", r", \1 bank"),
    (r"\n\n", r"\n"),
)
_LONGEST_WARD = 24


def shortened(title: str, text: str, most: int) -> str:
    """For a service that has no titles."""
    if len(whole := f"{title}\n{text}") <= most:
        return whole
    for pattern, replacement in _SHORTER:
        text = re.sub(pattern, replacement, text)
    ward, subject = re.split("[,:]", title)[0][:_LONGEST_WARD], title.rpartition(": ")[2]
    lines = [f"{ward}: {subject}", *text.splitlines()]
    for kept in range(len(lines), 1, -1):
        short = "\n".join(lines[:kept])
        if kept < len(lines):
            short += "\n" + _("+{count} more in Wardrota", count=len(lines) - kept)
        if len(short) <= most:
            return short
    return "\n".join(lines)[: most - 3] + "..."
