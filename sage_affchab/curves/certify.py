r"""
PARI's class and unit groups rest on the generalised Riemann hypothesis until they are certified.

Once the primes up to Zimmert's bound are seen to lie in PARI's class group, the true one is a quotient of it. PARI's
`S`-units have finite index, which is prime to `\ell` if characters show that they are independent modulo `\ell`-th
powers. Only the `\ell` that a proof uses are checked, as PARI's check of all that could divide the index is slow.
"""

from __future__ import annotations

from itertools import count, islice
from math import factorial, log, pi
from typing import Any

from .._sage import pari

GRH = "GRH holds (for class groups and units)"
#: Certification takes time in proportion to the Minkowski bound, and is left out above this one.
_LARGEST_MINKOWSKI_BOUND = 5 * 10**5
_SPARE_CHARACTERS = 60


def has_all_classes(bnf: Any) -> bool:
    """Return whether the classes of ``bnf`` could be shown to generate the class group, at a small cost."""
    real, complex_ = map(int, bnf.nf_get_sign())
    n = real + 2 * complex_
    log_bound = log(abs(int(bnf.getattr("disc")))) / 2 + complex_ * log(4 / pi) + log(factorial(n) / n**n)
    return log_bound <= log(_LARGEST_MINKOWSKI_BOUND) and pari.bnfcertify(bnf, 1) == 1


def are_independent_modulo_powers(nf: Any, elements: list, ell: int) -> bool:
    """Return True only if the ``elements``, which may be in factored form, are independent modulo ``ell``-th powers."""
    split = (p for p in map(pari, count(1000 * ell + 1, ell)) if p.isprime())
    # Primes above one p can give the same character, as on an element of a subfield.
    primes = (prime for p in split for prime in pari.idealprimedec(nf, p, 1)[:1])
    characters = pari.matrix(len(elements), 0)
    for prime in islice(primes, 2 * len(elements) + _SPARE_CHARACTERS):
        if characters.ncols() == len(elements):
            break
        if not any(pari.nfeltval(nf, z, prime) for z in elements):
            group = pari.idealstar(nf, prime)
            logarithms = pari([pari.ideallog(nf, z, group)[0].Mod(ell) for z in elements])
            characters = pari.matconcat([characters, logarithms.Col()]).matimage()
    return characters.ncols() == len(elements)
