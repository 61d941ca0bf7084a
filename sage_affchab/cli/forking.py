"""
Run each piece of work in a fork of its own.

A kill is the only thing that stops PARI or Singular everywhere, and a fresh fork inherits no damage from the curve
before it.
"""

from __future__ import annotations

import ctypes
import json
import math
import multiprocessing
import os
import signal
import sys
import time
from collections.abc import Callable, Generator, Iterable
from contextlib import suppress
from importlib import import_module
from itertools import islice
from multiprocessing.connection import Connection, wait
from pathlib import Path
from types import ModuleType
from typing import Any

from .outcomes import ERROR, INCOMPLETE, SetupError, failure, failure_of

Work = Callable[[dict, "float | None"], dict]
Outcomes = Generator[tuple[int, dict], None, None]

_PR_SET_PDEATHSIG = 1
_STOPPING = {signal.SIGINT, signal.SIGTERM}


def cores() -> int:
    """Return the number of cores that this process may use, within a container's quota."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    with suppress(OSError, ValueError):
        quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
        count = min(count, math.ceil(quota / period))
    return count


def load_solver() -> ModuleType:
    """Import Sage, and return :mod:`.solving`."""
    hangup = signal.getsignal(signal.SIGHUP)
    # Ctrl-C waits, because Sage turns an interrupted import into unrelated errors.
    mask = signal.pthread_sigmask(signal.SIG_BLOCK, _STOPPING)
    try:
        return import_module(".solving", __package__)
    except ImportError as error:
        raise SetupError(
            f'cannot load Sage ({error}): run `sage -python -m sage_affchab`, or install "sage-affchab[passagemath]"'
        ) from None
    finally:
        if hangup == signal.SIG_IGN:  # Sage's handler would undo nohup
            signal.signal(signal.SIGHUP, hangup)
        signal.pthread_sigmask(signal.SIG_SETMASK, mask)


def die_with_parent(parent: int) -> None:
    """Have the kernel end this process when ``parent`` ends, however that happens. Only Linux offers it."""
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, int(signal.SIGKILL))
    if os.getppid() != parent:
        os._exit(1)


def _child(work: Work, item: dict, seconds: float | None, pipe: Connection, parent: int, quiet: bool) -> None:
    die_with_parent(parent)
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent decides, so that Ctrl-C is never recorded as a crash
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.pthread_sigmask(signal.SIG_UNBLOCK, _STOPPING)
    if seconds is not None:
        signal.alarm(math.ceil(seconds) + 5)  # in case the parent is not there to kill
    os.environ["CYSIGNALS_CRASH_QUIET"] = "1"
    nowhere = os.open(os.devnull, os.O_WRONLY)
    for descriptor in (1, 2) if quiet else (1,):
        os.dup2(nowhere, descriptor)
    try:
        outcome = work(item, seconds)
    except BaseException as error:  # cysignals reports a fault in a library outside Exception
        outcome = failure_of(error)
    pipe.send_bytes(json.dumps(outcome).encode())


class _Fork:
    def __init__(self, key: int, work: Work, item: dict, seconds: float | None, quiet: bool) -> None:
        self.key, self.seconds, self.start = key, seconds, time.monotonic()
        self.deadline = math.inf if seconds is None else self.start + seconds
        context = multiprocessing.get_context("fork")
        self.pipe, writer = context.Pipe(duplex=False)
        self.process = context.Process(target=_child, args=(work, item, seconds, writer, os.getpid(), quiet))
        with writer:
            self.process.start()

    def is_over(self) -> bool:
        return self.pipe.poll() or time.monotonic() >= self.deadline or not self.process.is_alive()

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()

    def outcome(self) -> dict:
        outcome = None
        with suppress(EOFError, OSError):
            outcome = json.loads(self.pipe.recv_bytes()) if self.pipe.poll() else None
        self.stop()
        now, code = time.monotonic(), self.process.exitcode or 0
        if outcome is None and now >= self.deadline:
            message = f"stopped at the time limit of {self.seconds:g} s, with no result: raise --time-limit"
            outcome = failure(INCOMPLETE, "TimeLimit", message)
        elif outcome is None:
            cause = f"signal {-code}, {signal.strsignal(-code)}" if code < 0 else f"exit code {code}"
            hint = "it may have run out of memory" if code == -signal.SIGKILL else "please report it with the input"
            outcome = failure(ERROR, "Crash", f"the computation died ({cause}): {hint}")
        return {**outcome, "seconds": round(now - self.start, 3)}


def run_forked(
    work: Work, items: Iterable[tuple[int, dict]], seconds: float | None, jobs: int = 1, quiet: bool = True
) -> Outcomes:
    """Yield the key and the outcome of each ``(key, item)`` as it ends. Closing the generator ends all its forks."""
    waiting = iter(items)
    running: list[_Fork] = []
    try:
        while True:
            for key, item in islice(waiting, jobs - len(running)):
                # An interrupt between the fork and the append would lose the child.
                mask = signal.pthread_sigmask(signal.SIG_BLOCK, _STOPPING)
                try:
                    running.append(_Fork(key, work, item, seconds, quiet))
                except OSError as error:
                    raise SetupError(f"cannot start a process ({error.strerror}): lower --jobs") from None
                finally:
                    signal.pthread_sigmask(signal.SIG_SETMASK, mask)
            if not running:
                return
            pause = min(fork.deadline for fork in running) - time.monotonic()
            pipes: list[Any] = [fork.pipe for fork in running]
            wait(pipes, min(max(pause, 0), 1))
            for fork in [fork for fork in running if fork.is_over()]:
                outcome = fork.outcome()
                running.remove(fork)
                yield fork.key, outcome
    finally:
        for fork in running:
            fork.process.kill()
        for fork in running:
            fork.stop()
