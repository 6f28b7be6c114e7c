"""Sending the repaints of one edit in one message; ``remote.js`` unpacks it.

The browser would otherwise lay out and paint the page once for each widget that changes, and show the numbers
of the new chain beside the plots of the old one meanwhile.
"""

import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import ipywidgets

_PROMPT = 0.03  # seconds


class Parcel:
    """The changed traits of some widgets, and the widget through which they will reach the browser."""

    def __init__(self, carrier: ipywidgets.Widget) -> None:
        self.carrier = carrier
        self.changed: dict[ipywidgets.Widget, set[str]] = {}

    def empty(self) -> tuple[dict[str, Any], list[bytes]]:
        """Return the changes as the content and the buffers of a message, and forget them."""
        changed, self.changed = self.changed, {}
        updates, buffers = [], list[bytes]()
        for widget, names in changed.items():
            if widget.comm is not None:
                state = widget.get_state(names)
                binary = [name for name, value in state.items() if isinstance(value, bytes)]
                buffers += map(state.pop, binary)
                updates.append([widget.model_id, state, binary])
        return {"parcel": updates} if updates else {}, buffers


class _Open(threading.local):
    """Not a context variable: a task that an observer starts would inherit it, and pack what nobody sends."""

    parcel: Parcel | None = None


_open = _Open()


class Packed(ipywidgets.Widget):
    """A widget whose changes go into the open parcel, if there is one. Its traits hold JSON or bytes."""

    def send_state(self, key: str | Iterable[str] | None = None) -> Any:
        """Send state to the browser, now or with the parcel."""
        if (parcel := _open.parcel) is None or key is None:
            return super().send_state(key)
        if names := {key} if isinstance(key, str) else set(key):
            parcel.changed.setdefault(self, set()).update(names)


@contextmanager
def packing(parcel: Parcel) -> Iterator[None]:
    """Collect changes. The caller must then send them, and know that the browser listens to the carrier."""
    outer, _open.parcel = _open.parcel, parcel
    try:
        yield
    finally:
        _open.parcel = outer


class Errand:
    """Work that recurs with each edit. Unless it was quick last time, the parcel goes ahead without it."""

    _quick = False

    def __enter__(self) -> None:
        if not self._quick and (parcel := _open.parcel) and parcel.changed:
            parcel.carrier.send(*parcel.empty())
        self._start = time.perf_counter()

    def __exit__(self, *exception: object) -> None:
        self._quick = time.perf_counter() - self._start < _PROMPT
