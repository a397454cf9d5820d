"""Rendering. Everything is escaped, and the pages' policy allows no inline script or style."""

import uuid
from collections.abc import Mapping
from typing import Any

from fastapi.responses import HTMLResponse
from jinja2 import Environment, PackageLoader, StrictUndefined

from wardrota_domain import say, say_bank, say_breach, say_wish

_templates = Environment(
    loader=PackageLoader("wardrota._web"),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_templates.filters |= {
    "day": say,
    "bank": say_bank,
    "wish": say_wish,
    "breach": say_breach,
    "plural": lambda count, word: f"{count or 'no'} {word}{'' if count == 1 else 's'}",
}


def page(name: str, status: int = 200, headers: Mapping[str, str] | None = None, **context: Any) -> HTMLResponse:
    defaults: dict[str, Any] = {"visitor": None, "done": None, "faults": [], "notes": [], "sent": {}}
    defaults["page_id"] = uuid.uuid4().hex
    return HTMLResponse(_templates.get_template(f"{name}.html").render(defaults | context), status, headers)
