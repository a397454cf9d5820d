"""Writes the schemas and the AsyncAPI description into a folder: `python -m wardrota_contracts contracts`."""

import sys
from pathlib import Path

from ._documents import documents

for name, content in documents().items():
    path = Path(sys.argv[1], name)
    path.parent.mkdir(exist_ok=True)
    path.write_text(content)
