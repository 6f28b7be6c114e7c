"""The scripts and style sheets that lie beside the widgets."""

import re
from pathlib import Path


def read(name: str) -> str:
    """Return a file, named from this folder."""
    return (Path(__file__).parent / name).read_text(encoding="utf-8")


def bundle(*names: str) -> str:
    """Join ES modules into the one that anywidget loads, dropping their imports."""
    return "\n".join(re.sub(r"^import .*\n", "", read(name), flags=re.MULTILINE) for name in names)
