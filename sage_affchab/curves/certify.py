"""PARI's class and unit groups rest on the generalised Riemann hypothesis until they are certified."""

from __future__ import annotations

from math import factorial, log, pi
from typing import Any

GRH = "GRH holds (for class groups and units)"
#: Certification takes time in proportion to the Minkowski bound, and is left out above this one.
LARGEST_MINKOWSKI_BOUND = 2 * 10**5


def log_minkowski_bound(bnf: Any) -> float:
    """Return the logarithm of the Minkowski bound."""
    real, complex_ = map(int, bnf.nf_get_sign())
    n = real + 2 * complex_
    return log(abs(int(bnf.getattr("disc")))) / 2 + complex_ * log(4 / pi) + log(factorial(n) / n**n)


def is_certified(bnf: Any) -> bool:
    """Return whether the class group and the units of ``bnf`` could be proved right at a small cost."""
    return log_minkowski_bound(bnf) <= log(LARGEST_MINKOWSKI_BOUND) and bnf.bnfcertify() == 1
