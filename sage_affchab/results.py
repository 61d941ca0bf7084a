"""The answer: a list of points, with what is proved about it."""

from __future__ import annotations

from collections.abc import Iterator
from textwrap import fill
from typing import Any

from ._sage import SageObject


class IntegralPoints(SageObject):
    """The `S`-integral points that were found. It iterates over pairs `(x, y)`, each verified exactly."""

    def __init__(self, subject: str, points: list[tuple], is_complete: bool, assumptions: Any, unresolved: Any) -> None:
        self._subject, self._points, self.is_complete = subject, points, is_complete
        self.assumptions, self.unresolved = tuple(assumptions), tuple(unresolved)

    def __iter__(self) -> Iterator[tuple]:
        return iter(self._points)

    def __len__(self) -> int:
        return len(self._points)

    def _repr_(self) -> str:
        verdict = "Proved complete" if self.is_complete else f"NOT proved complete: {len(self.unresolved)} unresolved"
        trust = f", assuming that {' and '.join(self.assumptions)}" if self.assumptions else ""
        return f"{self._subject}:\n{fill(', '.join(map(str, self)), 100)}\n{verdict}{trust}."
