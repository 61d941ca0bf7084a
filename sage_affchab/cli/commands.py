"""Run a command, and turn every way in which it can stop into one message and an exit code."""

from __future__ import annotations

import io
import os
import signal
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from .arguments import parse
from .outcomes import EXIT_CODES, INTERRUPTED, failure, failure_of, report_failure


class _Terminated(KeyboardInterrupt):
    """SIGTERM, as sent by ``timeout`` and by job schedulers, cleans up like Ctrl-C."""


def _terminate(number: int, frame: object) -> NoReturn:
    raise _Terminated


def main(argv: Sequence[str] | None = None) -> int:
    """Run ``affchab`` with these arguments, by default those of the process, and return the exit code."""
    words = list(sys.argv[1:] if argv is None else argv)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    previous = signal.signal(signal.SIGTERM, _terminate)
    try:
        command, options = parse(words)
        code = import_module(f".{command}", __package__).run(options)
        sys.stdout.flush()
        return code
    except KeyboardInterrupt as stop:
        number = signal.SIGTERM if isinstance(stop, _Terminated) else signal.SIGINT
        report_failure(failure(INTERRUPTED, number.name, "interrupted"), "--json" in words)
        return 128 + number
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or Python complains as it exits
        return 128 + signal.SIGPIPE
    except Exception as error:
        report_failure(outcome := failure_of(error), "--json" in words)
        return EXIT_CODES[outcome["status"]]
    finally:
        signal.signal(signal.SIGTERM, previous)
