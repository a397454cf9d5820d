"""Rendering. Everything is escaped, and the pages' policy allows no inline script or style."""

import uuid
from collections.abc import Mapping
from typing import Any

from fastapi.responses import HTMLResponse
from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined
from markupsafe import Markup, escape

from wardrota_domain import (
    N_,
    WEEKDAYS,
    in_words,
    plural,
    say,
    say_bank,
    say_candidate,
    say_excess,
    say_strain,
    say_who,
    spoken,
)

from .ledger_view import DUTY_MARKS, DUTY_WORDS
from .tallies import say_hours
from .wishing import STRENGTHS, say_when, say_wished

_ROOMS = "shared", "manager", "nurse", "setting_up"


def _filled(text: str, blanks: dict[str, Any]) -> Markup:
    """A blank may hold markup, such as a link. Everything else is escaped."""
    return escape(text).format(**blanks)


def _gettext(text: str, /, **blanks: Any) -> Markup:
    return _filled(spoken().translations.gettext(text), blanks)


def _ngettext(one: str, several: str, count: int, /, **blanks: Any) -> Markup:
    return _filled(spoken().translations.ngettext(one, several, count), {"count": count, **blanks})


_templates = Environment(
    loader=ChoiceLoader([PackageLoader("wardrota._web", f"{room}/templates") for room in _ROOMS]),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_templates.filters |= {"day": say, "bank": say_bank, "who": say_who, "plural": plural}
_templates.filters |= {"when": say_when, "clock": lambda moment: f"{moment:%H:%M}"}
_templates.filters |= {"candidate": say_candidate, "excess": say_excess, "strain": say_strain}
_templates.filters |= {
    "pair": lambda value: (value, value),
    "titles": lambda presets: [(name, preset.title) for name, preset in presets.items()],
}
_templates.filters |= {
    "hours": say_hours,
    "signed_hours": lambda hours: ("+" if hours >= 0.005 else "") + say_hours(hours),
}
_templates.globals |= {"duty_words": DUTY_WORDS, "duty_marks": DUTY_MARKS}
_templates.globals |= {"weekdays": WEEKDAYS, "wished": say_wished, "strengths": STRENGTHS}
_templates.globals |= {"_": _gettext, "ngettext": _ngettext, "N_": N_, "spoken": spoken, "in_words": in_words}


def fragment(name: str, /, **context: Any) -> str:
    return _templates.get_template(f"{name}.html").render(context)


def page(name: str, status: int = 200, headers: Mapping[str, str] | None = None, /, **context: Any) -> HTMLResponse:
    defaults: dict[str, Any] = {"visitor": None, "done": None, "faults": [], "sent": {}, "page_id": uuid.uuid4().hex}
    return HTMLResponse(fragment(name, **defaults | context), status, headers)
