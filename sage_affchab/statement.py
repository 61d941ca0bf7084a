"""A problem in words, as text."""

from __future__ import annotations

from typing import Any

from .curves.toric import terms
from .encoding import Codec


def sides(F: Any) -> tuple:
    """Return the two sides of `F = 0` as one would write them: the terms with `y` on the left, or all but a constant."""
    coefficients, ring = terms(F), F.parent()
    with_y = ring({m: c for m, c in coefficients.items() if m[1]})
    homogeneous = len({sum(m) for m in coefficients if any(m)}) == 1
    left = F - F.constant_coefficient() if homogeneous or not with_y else with_y
    return (-left, F - left) if str(left).startswith("-") else (left, left - F)


def equation_text(F: Any) -> str:
    """Return the equation."""
    return " = ".join(map(str, sides(F)))


def subject_text(codec: Codec, problem: dict) -> str:
    """Return a phrase like "{2}-integral points of y^2 = x^5 + 1"."""
    primes = ", ".join(repr(codec.to_prime(q)) for q in problem["S"])
    K, units = codec.field.sage, [str(codec.to_polynomial(u)) for u in problem["units"]]
    field = f" over Q({K.variable_name()}), {K.polynomial().change_variable_name(K.variable_name())} = 0," if problem["field"] else ""
    where = f" with {'S-' if primes else ''}unit values of {', '.join(units)}" if units else ""
    kind = f"{{{primes}}}-integral" if primes else "integral"
    return f"{kind} points of {equation_text(codec.to_polynomial(problem['equation']))}{field}{where}"
