"""The base of the widgets that bring their own script, and the files that they are made from."""

import re
from pathlib import Path
from typing import Any
from uuid import uuid4

import anywidget
import traitlets


def read(name: str | Path) -> str:
    """Return a file, named from this folder."""
    return (Path(__file__).parent / name).read_text(encoding="utf-8")


def bundle(*names: str | Path) -> str:
    """Join ES modules into the script of a `Scripted` widget, dropping their imports."""
    joined = re.sub(r"^import .*\n", "", "\n".join(map(read, ("scripted.js", *names))), flags=re.MULTILINE)
    return re.sub(r"^export default (.*);$", r"export default patient(\1);", joined, flags=re.MULTILINE)


class Scripted(anywidget.AnyWidget):
    """An anywidget that survives a slow start; see ``scripted.js``."""

    _id = traitlets.Unicode().tag(sync=True)

    def __init__(self, **traits: Any) -> None:
        name = uuid4().hex
        super().__init__(model_id=name, _id=name, **traits)
