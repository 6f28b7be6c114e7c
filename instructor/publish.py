"""Make the students' copies in notebooks/homework/ from the solved sets in instructor/source/.

    python instructor/publish.py

It runs the solved sets and stores their outputs, has nbgrader take the solutions out, and runs the copies
unanswered. The gradebook is not touched.
"""

import os
import shutil
import subprocess
import sys
import sysconfig
import tempfile
from pathlib import Path

import nbformat

HERE = Path(__file__).resolve().parent
COPIES = HERE.parent / "notebooks" / "homework"


def nbgrader(course: Path, *arguments: str) -> None:
    """Run an nbgrader command in a course folder, and show its log only if it fails."""
    # nbgrader looks for alembic on PATH, which lacks it if the environment is not activated.
    path = os.pathsep.join([sysconfig.get_path("scripts"), *os.get_exec_path()])
    command = [sys.executable, "-m", "nbgrader", *arguments]
    done = subprocess.run(command, cwd=course, env=os.environ | {"PATH": path}, capture_output=True)
    if done.returncode:
        raise RuntimeError(f"nbgrader {' '.join(arguments)} failed:\n{done.stderr.decode(errors='replace')}")


def generate(course: Path) -> list[Path]:
    """Start a course in an empty folder, and return the student copies that nbgrader generates in it."""
    shutil.copy(HERE / "nbgrader_config.py", course)
    shutil.copytree(HERE / "source", course / "source", ignore=shutil.ignore_patterns(".*"))
    nbgrader(course, "generate_assignment", "*")
    return sorted(course.glob("release/*/*.ipynb"))


def main() -> None:
    execute = [sys.executable, HERE.parent / "scripts" / "execute_notebooks.py"]
    subprocess.run([*execute, *sorted(HERE.glob("source/*/*.ipynb"))], check=True)
    with tempfile.TemporaryDirectory() as folder:
        released = generate(Path(folder))
        subprocess.run([*execute, *released], check=True)
        COPIES.mkdir(exist_ok=True)
        for path in released:
            nbformat.write(nbformat.read(path, as_version=4), COPIES / path.name)


if __name__ == "__main__":
    main()
