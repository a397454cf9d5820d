"""The token of an embedded service, kept where its owner's commands find it."""

import os
from pathlib import Path


def _path(port: int) -> Path:
    return Path(os.environ.get("XDG_STATE_HOME") or Path.home() / ".local/state", "wardrota", f"local-{port}.token")


def read_local_token(port: int) -> str | None:
    try:
        return _path(port).read_text().strip()
    except OSError:
        return None


def write_local_token(port: int, token: str) -> None:
    path = _path(port)
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    path.touch(mode=0o600)
    path.write_text(token)
