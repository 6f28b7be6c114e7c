"""Fixtures for the tests that drive JupyterLab in Chromium."""

from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import Any

import pytest
from jupyter_driver import NO_CHROMIUM, JupyterLab, Notebook, find_chromium


@pytest.fixture(scope="session")
def jupyter() -> Iterator[JupyterLab]:
    """One server and one browser for all the browser tests."""
    if not find_chromium():
        pytest.skip(NO_CHROMIUM)
    with JupyterLab() as jupyter:
        yield jupyter


@pytest.fixture
def open_notebook(jupyter: JupyterLab) -> Iterator[Callable[..., Notebook]]:
    """`JupyterLab.open`, with every tab and kernel closed when the test ends."""
    with ExitStack() as stack:

        def open_notebook(*arguments: Any, **options: Any) -> Notebook:
            return stack.enter_context(jupyter.open(*arguments, **options))

        yield open_notebook
