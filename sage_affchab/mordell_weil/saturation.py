r"""
Proofs, from reductions, that divisors are independent or that they generate `J(K)` at a prime `\ell`.

`J(K) / \ell` has dimension `r + t`, where `t` is the dimension of the `\ell`-torsion, which injects into every
`J(\mathbb{F}_v)`. So divisors whose images in the product of the `J(\mathbb{F}_v) / \ell` span `r + t` dimensions
generate `J(K) / \ell`, and their span has index prime to `\ell`. If `t = 0`, divisors with independent images are
independent.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING

from .._sage import next_prime, pari
from ..curves.fields import Prime
from ..curves.points import Divisor
from ..integration.linear import certified_kernel
from ..integration.primes import Reductions, integrate
from ..progress import check_time
from .finite import FiniteGroup, Unusable

if TYPE_CHECKING:
    from .group import MordellWeil

_LARGEST_SYLOW = 700
_CANDIDATES = 8


class Characters:
    r"""The values on ``divisors`` of homomorphisms to `\ZZ / \ell`; ``torsion`` bounds `t` if it is given."""

    def __init__(self, reductions: Reductions, divisors: list[Divisor], ell: int, torsion: int | None = None) -> None:
        self.reductions, self.divisors, self.ell = reductions, divisors, ell
        self.torsion = 2 * reductions.curve.genus if torsion is None else torsion
        self._rows: list[list[int]] = []
        #: The indices of the first divisors with independent images, and the primes that gave information.
        self.spanning: list[int] = []
        self.primes: list[Prime] = []
        self.fruitless = 0

    def use(self, prime: Prime) -> None:
        """Add the characters that come from ``prime``."""
        reduction, before = self.reductions.at(prime), (self.torsion, len(self.spanning))
        if reduction.cheap_order is None:
            return
        if reduction.order % self.ell:
            self.torsion = 0
        elif reduction.order % self.ell ** (_LARGEST_SYLOW.bit_length() // (self.ell - 1).bit_length() + 2):
            try:
                group = FiniteGroup(reduction, [self.ell], cusps=False)
            except Unusable:
                return
            self.torsion = min(self.torsion, len(group.moduli))
            self._rows += [[c % self.ell for c in row] for row in zip(*map(group.divisor, self.divisors))]
            if self._rows:
                entries = pari.matrix(len(self._rows), len(self.divisors), [c for row in self._rows for c in row])
                self.spanning = [int(i) - 1 for i in (entries * pari(1).Mod(self.ell)).matindexrank()[1]]
            self.fruitless += 1
        if (self.torsion, len(self.spanning)) != before:
            self.primes.append(prime)
            self.fruitless = 0

    def reach(self, rank: int, primes: Iterable[Prime], patience: int) -> bool:
        """Use ``primes`` until the images span ``rank + t`` dimensions, or ``patience`` useful ones add nothing."""
        for prime in primes:
            if len(self.spanning) >= rank + self.torsion or self.fruitless > patience:
                break
            check_time()
            self.use(prime)
        return len(self.spanning) >= rank + self.torsion


def are_independent(reductions: Reductions, divisors: list[Divisor], prime: Prime | None = None, prec: int = 10) -> bool:
    """Return True only if the classes of ``divisors`` are certainly independent in the Jacobian."""
    genus = reductions.curve.genus
    if not all(map(list, divisors)) or (divisors and genus == 0):
        return False
    if len(divisors) <= genus:
        integrator = reductions.miller(prime or next(reductions.good_primes(5)), prec)
        rows = [integrate(integrator, G)[:genus] for G in divisors]
        if len(certified_kernel(integrator.completion, integrator.field, rows, genus)[0]) == len(divisors):
            return True
    ell = 2
    while ell < 14:
        characters = Characters(reductions, divisors, ell)
        primes = islice(reductions.good_primes(), (len(divisors) + 6) * (ell + 2))
        if characters.reach(len(divisors), primes, 12 // ell + 4):
            return True
        ell = int(next_prime(ell))
    return False


@dataclass
class Saturation:
    """``divisors`` that generate `J(K)` at each ell; ``witnesses`` gives the primes whose reductions prove it."""

    divisors: list[Divisor]
    witnesses: dict[int, list[Prime]]

    @property
    def ells(self) -> list[int]:
        """The primes at which the divisors are saturated."""
        return list(self.witnesses)

    def holds(self, group: MordellWeil) -> bool:
        """Check the claim again, from the witnesses alone."""
        return all(
            Characters(group.reductions, self.divisors, ell, group.torsion_dimension(ell)).reach(group.rank, primes, len(primes))
            for ell, primes in self.witnesses.items())


def saturate(group: MordellWeil, ells: list[int]) -> Saturation:
    """Enlarge the generators from the pool until they are saturated at ``ells``; leave out an ell where that fails."""
    divisors, witnesses = group.best_basis(), {}
    for ell in ells:
        torsion = group.torsion_dimension(ell)
        # The basis alone is much cheaper to reduce, and usually enough.
        for wider in (False, True) if not torsion else (True,):
            candidates = list(dict.fromkeys(divisors + group.spanning_candidates(_CANDIDATES, ell))) if wider else divisors
            characters = Characters(group.reductions, candidates, ell, torsion)
            primes = islice(group.reductions.good_primes(), (group.rank + 5) * (ell + 3))
            if characters.reach(group.rank, primes, 12 // ell + (4 if wider else 1)):
                divisors = list(dict.fromkeys(divisors + [candidates[i] for i in characters.spanning]))
                witnesses[ell] = characters.primes
                break
    return Saturation(divisors, witnesses)
