"""A hook for MkDocs. The site holds only docs/, so a link to another file of the repository becomes its path."""

import re

_LINK_OUT_OF_DOCS = re.compile(r"\[([^\]]+)\]\(\.\./([^)#]+)[^)]*\)")


def _as_path(link: re.Match[str]) -> str:
    text, path = link.groups()
    if text.strip("`/") == path:
        return f"`{path}`"
    return f"{text} (`{path}`)"


def on_page_markdown(markdown: str, **_: object) -> str:
    return _LINK_OUT_OF_DOCS.sub(_as_path, markdown)
