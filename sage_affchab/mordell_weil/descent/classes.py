r"""
The group `K(S, 2)` of a number field, from PARI's class group and units, and a proof that needs no GRH.

Once the primes up to Zimmert's bound are seen to lie in PARI's class group, the true one is a quotient of it. If,
besides, quadratic characters show that PARI's `S`-units are independent modulo squares, they have odd index, and that
is all a 2-descent needs. This avoids the check of the units at every prime up to the regulator.
"""

from __future__ import annotations

from itertools import islice
from math import log
from typing import Any

from ..._sage import ZZ, pari
from ...curves.certify import log_minkowski_bound
from .binary import BinarySpan

#: Certification takes time in proportion to the Minkowski bound, and is left out above this one.
LARGEST_MINKOWSKI_BOUND = 5 * 10**5
_SPARE_CHARACTERS = 60


def square_classes(bnf: Any, primes: list) -> list[tuple[Any, int]]:
    """
    Return a basis modulo squares of a group that holds all elements of even valuation outside ``primes``.

    Each comes with the parities of its valuations outside ``primes``.
    """
    above = [prime for p in primes for prime in bnf.idealprimedec(p)]
    # With these primes the class group of the S-integers has odd order, so their units are enough.
    ideals = [ideal for order, ideal in zip(bnf.bnf_get_cyc(), bnf.bnf_get_gen()) if order % 2 == 0]
    found = {str(bnf.idealhnf(prime)): prime for ideal in ideals for prime in bnf.idealfactor(ideal)[0]}
    further = [prime for prime in found.values() if ZZ(prime.pr_get_p()) not in primes]
    # The units come as products with huge exponents, of which only the parities matter.
    units = [bnf.nffactorback(unit[0], unit[1] % 2) for unit in pari.bnfunits(bnf, above + further)[0]]
    return [(u, sum(int(bnf.nfeltval(u, prime)) % 2 << i for i, prime in enumerate(further))) for u in units]


def are_independent_modulo_squares(nf: Any, elements: list) -> bool:
    """Return True only if no product of some of the ``elements`` is a square."""
    primes = (prime for p in pari.primes([1000, 10**5]) for prime in pari.idealprimedec(nf, p, 1))
    characters = BinarySpan()
    for prime in islice(primes, len(elements) + _SPARE_CHARACTERS):
        if len(characters) < len(elements) and not any(nf.nfeltval(z, prime) for z in elements):
            reduction = nf.nfmodprinit(prime)
            characters.add(sum((not pari.nfmodpr(nf, z, reduction).issquare()) << i for i, z in enumerate(elements)))
    return len(characters) == len(elements)


def is_certified_at_two(bnf: Any) -> bool:
    """Return whether the 2-parts of the class group and the units could be proved right at a small cost."""
    return (
        log_minkowski_bound(bnf) <= log(LARGEST_MINKOWSKI_BOUND)
        and are_independent_modulo_squares(bnf, [element for element, _ in square_classes(bnf, [])])
        and pari.bnfcertify(bnf, 1) == 1
    )
