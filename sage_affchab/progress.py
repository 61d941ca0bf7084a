"""A progress bar for long work. It shows only to a person, and only once the work has taken a while."""

from __future__ import annotations

import sys
import time
from collections.abc import Collection, Iterator
from typing import TypeVar

Item = TypeVar("Item")

#: Seconds before a bar appears, and between two drawings of it.
DELAY, INTERVAL = 1.0, 0.2
_WIDTH = 24


def _is_watched() -> bool:
    return sys.stderr is not None and (sys.stderr.isatty() or type(sys.stderr).__module__.startswith("ipykernel"))


def tracked(items: Collection[Item], label: str) -> Iterator[Item]:
    """Iterate over ``items``, with a bar on standard error in a terminal or a notebook."""
    due, line = time.monotonic() + DELAY, ""
    try:
        for done, item in enumerate(items):
            if time.monotonic() > due and _is_watched():
                filled = _WIDTH * done // len(items)
                line = f"{label} [{'#' * filled}{'.' * (_WIDTH - filled)}] {done}/{len(items)}"
                print(f"\r{line}", end="", file=sys.stderr, flush=True)
                due = time.monotonic() + INTERVAL
            yield item
    finally:
        if line:
            print(f"\r{' ' * len(line)}\r", end="", file=sys.stderr, flush=True)
