"""The course's notebooks, for the tests that go through all of them."""

from pathlib import Path

import nbformat

FOLDER = Path(__file__).resolve().parents[1] / "notebooks"
LESSONS = sorted(FOLDER.glob("[0-9][0-9]_*.ipynb"))  # the tour, then the lectures
LECTURES = LESSONS[1:]
LAB = FOLDER / "lab.ipynb"
HOMEWORK = sorted(FOLDER.glob("homework/homework_[0-9].ipynb"))


def read(path):
    return nbformat.read(path, as_version=4)


def prose(path):
    return "\n\n".join(cell.source for cell in read(path).cells if cell.cell_type == "markdown")


def outputs(path):
    return [output for cell in read(path).cells for output in cell.get("outputs", [])]


def name(path):
    return path.stem
