r"""
Linear relations between divisor classes, guessed from their `p`-adic logarithms by lattice reduction.

The guesses only choose generators. Independence is certified separately, and no proof uses a guessed relation.
"""

from __future__ import annotations

from math import log

from .._sage import pari
from ..curves.points import Divisor
from ..errors import PrecisionError
from ..integration.primes import Reductions, integrate

_BITS = 100
_LARGEST_COEFFICIENT = 3000


class Span:
    """A growing list of divisors whose classes seem independent."""

    def __init__(self, reductions: Reductions) -> None:
        self.reductions = reductions
        self.prime = next(reductions.good_primes(5))
        self.basis: list[Divisor] = []
        #: Divisors in the rational span of the basis, but not in its integral span up to torsion.
        self.refinements: list[Divisor] = []

    def _logarithms(self, divisors: list[Divisor]) -> tuple[list[list[int]], int]:
        p, genus = int(self.prime.p), self.reductions.curve.genus
        wanted = int(_BITS * (1 + len(divisors) // 7) / log(p, 2))
        for prec in (wanted, 2 * wanted, 4 * wanted):
            try:
                integrator = self.reductions.miller(self.prime, prec)
                rows = [[z << integrator.scale for z in integrate(integrator, G)[:genus]] for G in divisors]
            except PrecisionError:
                continue
            digits = min(z.precision_absolute() for row in rows for z in row)
            if digits >= wanted - 4:
                return [[int(z.lift()) for z in row] for row in rows], p**digits
        raise PrecisionError("a divisor is too close to a cusp")

    def relation(self, divisor: Divisor) -> list[int] | None:
        """Return small integers, the last of them not 0, that combine the basis and ``divisor`` to torsion."""
        count, genus = len(self.basis) + 1, self.reductions.curve.genus
        if genus == 0 or not list(divisor):
            return [0] * (count - 1) + [1]
        rows, modulus = self._logarithms([*self.basis, divisor])
        kernel = pari.matsolvemod(
            pari.matrix(genus, count, [row[j] for j in range(genus) for row in rows]), modulus, 0, 1
        )[1]
        shortest = [int(c) for c in (kernel * kernel.qflll())[0]]
        return shortest if shortest[-1] and max(map(abs, shortest)) <= _LARGEST_COEFFICIENT else None

    def add(self, divisor: Divisor) -> bool:
        """Take ``divisor`` into account, and return whether it raised the rank."""
        relation = self.relation(divisor)
        if relation is None:
            self.basis.append(divisor)
        elif abs(relation[-1]) > 1:
            # Where it divides one generator, it takes that generator's place.
            place = next((i for i, c in enumerate(relation[:-1]) if abs(c) == 1), None)
            if place is None:
                self.refinements.append(divisor)
            else:
                self.refinements.append(self.basis[place])
                self.basis[place] = divisor
        return relation is None
