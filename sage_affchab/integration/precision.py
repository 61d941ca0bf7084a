"""Working precision: it is raised until the user's absolute precision is reached, and then cut to that."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from ..errors import PrecisionError
from .completion import Completion

Result = TypeVar("Result")

_ATTEMPTS = 6
_FAILURES = 3


def least_precision(numbers: Iterable) -> Any:
    """Return the least absolute precision, which is infinite if there are no ``numbers``."""
    return min((z.precision_absolute() for z in numbers), default=float("inf"))


def refine(prec: int, compute: Callable[[int], tuple[Result, Any]], margin: int = 1) -> Result:
    """Call ``compute`` with a rising working precision, until the precision that it reports is at least ``prec``."""
    working, failures, reached = prec + margin, 0, 0
    for _ in range(_ATTEMPTS):
        try:
            result, reached = compute(working)
        except PrecisionError:
            if (failures := failures + 1) == _FAILURES:
                raise
            working = 2 * working + 10
            continue
        if reached >= prec:
            return result
        # A double zero gains only one digit for every two.
        working += 2 * int(prec - reached) + 1
    raise PrecisionError(f"only {reached} of {prec} digits could be proved: ask for fewer, or choose another prime")


def truncate(completion: Completion, numbers: list, prec: int) -> list:
    """Return ``numbers`` to absolute precision at most ``prec``, in one field that is just large enough."""
    field = completion.field(prec - int(min([0] + [z.valuation() for z in numbers if z])))
    return [field(z.add_bigoh(prec)) for z in numbers]
