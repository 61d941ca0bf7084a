"""Long work: a time limit, and a progress bar that shows only to a person, once the work has taken a while."""

from __future__ import annotations

import signal
import sys
import threading
import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import TypeVar

from cysignals.alarm import AlarmInterrupt, alarm, cancel_alarm

Item = TypeVar("Item")

#: Seconds before a bar appears, and between two drawings of it.
DELAY, INTERVAL = 1.0, 0.2
_WIDTH = 24
_GRACE, _LONGEST_ALARM = 0.5, 10**8
_deadline: ContextVar[float] = ContextVar("deadline", default=float("inf"))


class OutOfTime(Exception):
    """The time limit has passed."""


@contextmanager
def time_limit(seconds: float | None) -> Iterator[None]:
    """Make :func:`check_time` and :func:`tracked` raise :class:`OutOfTime` once ``seconds`` have passed."""
    token = _deadline.set(float("inf") if seconds is None else time.monotonic() + seconds)
    # PARI and the kernels look at no deadline, so an alarm stops them a little later, unless the user has one set.
    armed = (
        seconds is not None
        and seconds < _LONGEST_ALARM
        and threading.current_thread() is threading.main_thread()
        and not signal.getitimer(signal.ITIMER_REAL)[0]
    )
    try:
        if armed and seconds is not None:
            alarm(seconds + _GRACE)
        yield
    except AlarmInterrupt:
        if not armed:
            raise
        raise OutOfTime from None
    finally:
        if armed:
            cancel_alarm()
        _deadline.reset(token)


@contextmanager
def half_the_time() -> Iterator[None]:
    """Abandon the block once it has used half the time that is left, so that the work after it can still be done."""
    token = _deadline.set((time.monotonic() + _deadline.get()) / 2)
    try:
        with suppress(OutOfTime):
            yield
    finally:
        _deadline.reset(token)


def check_time() -> None:
    """Stop if the time limit has passed."""
    if time.monotonic() > _deadline.get():
        raise OutOfTime


def _is_watched() -> bool:
    return sys.stderr is not None and (sys.stderr.isatty() or type(sys.stderr).__module__.startswith("ipykernel"))


def tracked(items: Collection[Item], label: str) -> Iterator[Item]:
    """Iterate over ``items``, with a bar on standard error in a terminal or a notebook."""
    due, line, deadline = time.monotonic() + DELAY, "", _deadline.get()
    try:
        for done, item in enumerate(items):
            if (now := time.monotonic()) > deadline:
                raise OutOfTime
            if now > due and _is_watched():
                filled = _WIDTH * done // len(items)
                line = f"{label} [{'#' * filled}{'.' * (_WIDTH - filled)}] {done}/{len(items)}"
                print(f"\r{line}", end="", file=sys.stderr, flush=True)
                due = time.monotonic() + INTERVAL
            yield item
    finally:
        if line:
            print(f"\r{' ' * len(line)}\r", end="", file=sys.stderr, flush=True)
