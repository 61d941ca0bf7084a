"""
Stopping work at a deadline or a Ctrl-C, as gently as it allows.

Either event rings an alarm, which goes on ringing every :data:`PATIENCE` seconds, so that nothing can swallow it.

- The first ring only asks: the work stops when it next calls a function of this package. No library is then in the
  middle of anything, so neither Singular's heap nor a cache of Sage's is left half-written.
- A later ring stops it wherever it is, short of an import, and jumps out of PARI as cysignals does. Other compiled
  libraries bear a jump less well, so on Linux their call is first given a second to return.

The handlers are in ``cython_src/relay.h``. They note a Ctrl-C apart from the alarm, where cysignals keeps only the last
signal, and they do not go through Python's handler of SIGINT, which Jupyter replaces.
"""

from __future__ import annotations

import gc
import re
import signal
import sys
import time
import warnings
from collections.abc import Iterator
from math import inf
from types import FrameType
from typing import cast

from cysignals.signals import AlarmInterrupt, python_check_interrupt

from .._sage import pari
from ..kernels import relay
from .pari_state import PariState

#: Seconds from a deadline to the first ring, and between two rings.
PATIENCE = 0.25
_SOON, _LONGEST_ALARM = 0.001, 10**8
#: How many new objects start a collection. At Python's 700 most of a short proof's objects reach the oldest generation,
#: whose collections walk through all of Sage.
_YOUNG_OBJECTS = 20000
_MACHINERY = {"contextlib", "weakref", "_weakrefset", __name__, __package__}
_MACHINERY |= {f"{__package__}.pari_state", f"{__package__}.collector"}
_OURS = __name__.partition(".")[0] + "."
_RESUMABLE = 0x20  # the flag of a generator's code
#: After a jump, cypari2 warns from a destructor; an exception in that warning would corrupt its list of objects.
_QUIET = ("ignore", re.compile("cypari2 leaked"), RuntimeWarning, None, 0)

#: The guards that the main thread is in, from the one that took over the signals inwards.
_guards: list[Guard] = []


def _stack(frame: FrameType | None) -> Iterator[FrameType]:
    while frame is not None:
        yield frame
        frame = frame.f_back


def _module(frame: FrameType) -> str:
    return str(frame.f_globals.get("__name__"))


def _imports(frame: FrameType | None) -> int:
    return sum(outer.f_code.co_filename.startswith("<frozen importlib") for outer in _stack(frame))


def _must_finish(frame: FrameType) -> bool:
    """Return whether an exception in ``frame`` would be lost, or would break an import, a destructor or a guard."""
    return (
        _module(frame) in _MACHINERY
        or frame.f_code.co_name == "__del__"
        or _imports(frame) > _guards[0].imports
        or any(_module(outer) in (__name__, warnings.__name__, "_py_warnings") for outer in _stack(frame))
    )


def _stop() -> KeyboardInterrupt:
    return KeyboardInterrupt() if relay.relay_state()[1] else AlarmInterrupt()


def _stop_at_call(frame: FrameType, event: str, _argument: object) -> None:
    # Libraries call special methods, and may hide what these raise; a generator may be resumed only to be closed.
    if event == "call" and _module(frame).startswith(_OURS):
        code = frame.f_code
        if not (code.co_name.endswith("_") or code.co_flags & _RESUMABLE or _must_finish(frame)):
            raise _stop()


def _ring(_number: int, frame: FrameType | None) -> None:
    if not (rings := relay.relay_state()[0]) or frame is None:
        return
    # While it waits for a call, most of the time is spent in the hook; what matters is the code beneath.
    if beneath := next((outer.f_back for outer in _stack(frame) if outer.f_code is _stop_at_call.__code__), None):
        if beneath.f_code.co_flags & _RESUMABLE:
            return
        frame = beneath
    if _must_finish(frame):
        relay.forget_rings()
    elif rings > 1:
        relay.forget_rings()  # so that the `finally` clauses can call PARI
        raise _stop()
    if sys.getprofile() is None:
        sys.setprofile(_stop_at_call)


def _disarm() -> None:
    relay.disarm_relay()
    if sys.getprofile() is _stop_at_call:
        sys.setprofile(None)


class Guard:
    """
    A stretch of work in the main thread that ends soon after ``deadline`` or a Ctrl-C, and leaves the session sound.

    Sage's ``alarm`` stops the work as gently as a deadline, and then raises its ``AlarmInterrupt``. Any other alarm of
    the user's that is due first is left to ring as it would. One that is due later is set again afterwards.
    A handler of SIGINT other than Python's or Sage's is left to do what it does.
    """

    def __init__(self, deadline: float) -> None:
        self.deadline, self.imports = deadline, _imports(sys._getframe())
        self._earlier_error = sys.exc_info()[1]
        #: When Sage's alarm is due, if this guard rings it.
        self._adopted = inf

    def open(self) -> None:
        """Begin; :meth:`close` must follow."""
        self._pari, self._threads = PariState(), pari.default("nbthreads")
        users, interval = signal.getitimer(signal.ITIMER_REAL)
        adopts = bool(users) and not (_guards or interval) and relay.alarm_is_sages()
        has_signals = bool(_guards) or not users or adopts or self._delay() < users
        if _guards:
            _disarm()
        elif has_signals:
            self._take_signals()
            self._adopted = self._users_alarm if adopts else inf
        # A jump would leave PARI's other threads at work on memory that is given back.
        pari.default("nbthreads", 1)
        self._young = gc.get_threshold()[0]
        gc.set_threshold(self._young and max(self._young, _YOUNG_OBJECTS))
        self._filters = cast(list, warnings.filters)
        self._filters.insert(0, _QUIET)
        if has_signals:
            _guards.append(self)
            self._arm()

    def _delay(self) -> float:
        return max(min(self.deadline + PATIENCE, _guards[0]._adopted if _guards else inf) - time.monotonic(), _SOON)

    def _arm(self) -> None:
        relay.arm_relay(delay if (delay := self._delay()) < _LONGEST_ALARM else 0, PATIENCE)

    def _take_signals(self) -> None:
        delay, self._users_interval = signal.setitimer(signal.ITIMER_REAL, 0)
        relay.open_relay(signal.getsignal(signal.SIGINT) in (signal.default_int_handler, python_check_interrupt))
        self._users_alarm = time.monotonic() + delay if delay else inf
        self._users_handler = signal.signal(signal.SIGALRM, _ring)

    def _return_signals(self) -> bool:
        signal.signal(signal.SIGALRM, signal.SIG_DFL if self._users_handler is None else self._users_handler)
        pressed = relay.close_relay()
        if self._users_alarm < inf:
            delay = max(self._users_alarm - time.monotonic(), _SOON)
            signal.setitimer(signal.ITIMER_REAL, delay, self._users_interval)
        return pressed

    def _interrupts(self, error: BaseException | None) -> list[KeyboardInterrupt]:
        """Return the interrupts that led to ``error``: a library may have raised another exception in their place."""
        found = []
        while error is not None and error is not self._earlier_error:
            found += [error] if isinstance(error, KeyboardInterrupt) else []
            error = error.__context__
        return found

    def close(self, error: BaseException | None) -> bool:
        """End the work, which raised ``error``; raise a Ctrl-C, or return whether the deadline stopped it."""
        if has_signals := self in _guards:
            _disarm()
        interrupts, pressed = self._interrupts(error), False
        # An alarm that is all but due would otherwise ring in the middle of what follows.
        if has_rung := time.monotonic() + _SOON >= self._adopted:
            self._users_alarm = inf
        try:
            if relay.has_jumped() or interrupts:
                self._pari.recover()
            pari.default("nbthreads", self._threads)
        finally:
            gc.set_threshold(self._young)
            if _QUIET in self._filters:
                self._filters.remove(_QUIET)
            if has_signals:
                _guards.remove(self)
                pressed = relay.relay_state()[1] if _guards else self._return_signals()
                if _guards:
                    _guards[-1]._arm()
        if not has_signals or isinstance(error, SystemExit):
            return False
        for interrupt in interrupts:
            if not isinstance(interrupt, AlarmInterrupt):
                if interrupt is error:
                    return False
                raise interrupt from None
        if pressed:
            raise KeyboardInterrupt from None
        if has_rung and not isinstance(error, AlarmInterrupt):
            raise AlarmInterrupt from None
        return not has_rung and bool(interrupts) and time.monotonic() >= self.deadline
