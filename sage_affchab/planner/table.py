"""The table of the methods, with whether each applies."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from html import escape
from textwrap import fill
from typing import NamedTuple

from .._sage import SageObject
from ..curves.factoring import proved_primes
from ..curves.points import shown_polynomial
from ..curves.quotients import Quotient
from ..errors import InputError, LimitError, SearchError
from ..progress import OutOfTime, time_limit
from ..proofs.method import Method
from ..selmer.bare import BareSetting
from ..selmer.setting import Setting
from .methods import METHODS

_HEADS = ("method", "applies", "why")
_ANSWERS = {True: "yes", False: "no", None: "unknown"}
_WIDTH = 110
NO_MODEL = "it needs a smooth model within the limits, and none was found"


class MethodRow(NamedTuple):
    """Whether the method of this ``name`` applies, or None if that was not found out, and the ``reason``."""

    name: str
    applies: bool | None
    reason: str


class MethodTable(SageObject):
    """
    Each method, whether it applies to a problem, and why.

    It iterates over triples ``(name, applies, reason)``, and ``table[name]`` is one of them.
    """

    def __init__(self, rows: Iterable[MethodRow], quotients: Iterable[Quotient] = ()) -> None:
        self._rows = {row.name: row for row in rows}
        images = (shown_polynomial(quotient.image) for quotient in quotients)
        self._notes = [f"With no method named, all are also tried on the quotient {G} = 0." for G in images]

    def __iter__(self) -> Iterator[MethodRow]:
        return iter(self._rows.values())

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, name: str) -> MethodRow:
        return self._rows[name]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, MethodTable) and self._rows == other._rows

    def __hash__(self) -> int:
        return hash(tuple(self))

    def _cells(self) -> list[tuple[str, str, str]]:
        return [_HEADS, *((row.name, _ANSWERS[row.applies], row.reason) for row in self)]

    def _repr_(self) -> str:
        cells = self._cells()
        first, second = (max(len(row[k]) for row in cells) + 2 for k in (0, 1))
        indent = " " * (first + second)
        lines = [
            fill(reason, _WIDTH, initial_indent=name.ljust(first) + answer.ljust(second), subsequent_indent=indent)
            for name, answer, reason in cells
        ]
        return "\n".join(lines + [fill(note, _WIDTH) for note in self._notes])

    def _repr_html_(self) -> str:
        rows = (
            "".join(f'<{tag} style="text-align: left">{escape(cell)}</{tag}>' for cell in row)
            for row, tag in zip(self._cells(), ["th", *["td"] * len(self)])
        )
        notes = "".join(f"\n<p>{escape(note)}</p>" for note in self._notes)
        return "<table>\n" + "".join(f"<tr>{row}</tr>\n" for row in rows) + "</table>" + notes


def failure_row(name: str, error: Exception) -> MethodRow:
    """Return the row of a method that was stopped by ``error``."""
    return MethodRow(name, False, str(error).partition(": ")[0])


def lack_of_model(kind: type[Method], setting: Setting) -> InputError | None:
    """Return the error that says why there is no model for a method that needs one, or None."""
    return setting.component.refusal() if isinstance(setting, BareSetting) and kind.needs_model else None


def _row(kind: type[Method], setting: Setting, seconds: float | None) -> MethodRow:
    if lack_of_model(kind, setting):
        return MethodRow(kind.name, False, NO_MODEL)
    method = kind(setting)
    try:
        with proved_primes(), time_limit(seconds):
            verdict = method.applies()
    except OutOfTime:
        return MethodRow(method.name, None, "this was not found out in the time (raise time_limit, or give the rank)")
    except (LimitError, SearchError) as error:
        return failure_row(method.name, error)
    return MethodRow(method.name, verdict.holds, verdict.reason)


def method_table(setting: Setting, seconds: float | None) -> MethodTable:
    """Return the table, giving each method so many ``seconds`` to answer."""
    setting.seek_solutions(0)
    return MethodTable((_row(kind, setting, seconds) for kind in METHODS), (route for route, _ in setting.quotients))
