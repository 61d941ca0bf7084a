r"""
Proofs, from reductions, that divisors are independent or that they generate `J(K)` at a prime `\ell`.

`J(K) / \ell` has dimension `r + t`, where `t` is the dimension of the `\ell`-torsion, which injects into every
`J(\mathbb{F}_v)`. So divisors whose images in the product of the `J(\mathbb{F}_v) / \ell` span `r + t` dimensions
generate `J(K) / \ell`, and their span has index prime to `\ell`. If `t = 0`, divisors with independent images are
independent. At a prime above `\ell` the logarithm gives `g` more homomorphisms to `\ZZ / \ell`, at no cost.

On a curve with no divisor of degree 1, a rational class need not hold a rational divisor. The dimensions may then never
be reached at some `\ell`, and nothing is claimed there.
"""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from itertools import islice, takewhile
from typing import Protocol

from .._sage import ZZ
from ..curves.fields import Prime
from ..curves.points import Divisor, Point
from ..errors import PrecisionError
from ..integration.linear import certified_kernel
from ..integration.primes import Reductions, integrate
from ..progress import check_time
from .cusp_classes import points_for_cusps
from .finite import FiniteGroup, Unusable, smooth_part
from .sizes import FEW_BITS, cancelled_digits, digits_for, primitive_basis, support, weight

_LARGEST_SYLOW = 700
_CANDIDATES = 8
_FEW_DIGITS, _MANY_DIGITS = 6, 40
#: So many reductions in a row that add nothing suggest a missing class, and not a want of primes.
_SUSPICIOUS = 3
#: The primes at which independence is tested, and more for divisors whose index is large enough to contain them all.
#: 2 is not the first, as reductions seldom bound the 2-torsion of a split Jacobian sharply.
_ELLS, _SPARE_ELLS = (3, 2, 5, 7, 11, 13), (17, 19, 23, 29, 31, 37, 41, 43, 47)


class Classes(Protocol):
    """Divisor classes from which generators are chosen; see :class:`~.known_points.KnownPoints`."""

    @property
    def given_generators(self) -> list[Divisor] | None: ...
    def basis(self) -> list[Divisor]: ...
    def spanning_candidates(self, count: int, ell: int) -> list[Divisor]: ...


class Group(Protocol):
    """What saturation asks of :class:`~.group.MordellWeil`."""

    reductions: Reductions

    @property
    def points(self) -> Classes: ...
    @property
    def reference(self) -> Point | Divisor: ...
    @property
    def rank(self) -> int: ...
    def torsion_dimension(self, ell: int) -> int | None: ...


class Characters:
    r"""The values on ``divisors`` of homomorphisms to `\ZZ / \ell`; ``torsion`` bounds `t` if it is given."""

    def __init__(self, reductions: Reductions, divisors: list[Divisor], ell: int, torsion: int | None = None) -> None:
        self.reductions, self.divisors, self.ell = reductions, divisors, int(ell)
        self.torsion = 2 * reductions.curve.genus if torsion is None else torsion
        #: The values so far in echelon form, by the index of the leading 1.
        self._rows: dict[int, list[int]] = {}
        #: The primes that gave information, and how many since the last of them could have.
        self.primes: list[Prime] = []
        self.fruitless = 0

    @property
    def spanning(self) -> list[int]:
        """The indices of the first divisors with independent images."""
        return sorted(self._rows)

    def _add(self, row: Sequence[int]) -> None:
        for i in range(len(row)):
            if lead := row[i] % self.ell:
                if i not in self._rows:
                    self._rows[i] = [c * pow(lead, -1, self.ell) % self.ell for c in row]
                    return
                row = [a - lead * b for a, b in zip(row, self._rows[i])]

    def use(self, prime: Prime) -> None:
        """Add the characters that come from ``prime``."""
        reduction, before = self.reductions.at(prime), (self.torsion, len(self.spanning))
        if reduction.cheap_order is None:
            return
        if prime.p == self.ell and len(self._rows) < len(self.divisors):
            for values in self._from_logarithms(prime):
                self._add(values)
        if reduction.order % self.ell:
            self.torsion = 0
        elif smooth_part(reduction.order, [self.ell]) <= _LARGEST_SYLOW:
            with suppress(Unusable):
                wanted = self.divisors if len(self._rows) < len(self.divisors) else []
                group = FiniteGroup.of(reduction, [self.ell], False, wanted)
                self.torsion = min(self.torsion, len(group.moduli))
                for row in zip(*map(group.divisor, wanted)):
                    self._add(row)
                self.fruitless += 1
        if (self.torsion, len(self.spanning)) != before:
            self.primes.append(prime)
            self.fruitless = 0

    def _from_logarithms(self, prime: Prime) -> list[list[int]]:
        """Return the integrals of integral holomorphic differentials, times the order modulo ``prime``, over `p`."""
        genus, scale = self.reductions.curve.genus, self.reductions.at(prime).order / prime.p
        # An integrator that is there has most of the values already. The last precision alone decides the outcome.
        for prec, at_hand in ((_FEW_DIGITS, self.reductions.at_hand.get(prime)), (_MANY_DIGITS, None)):
            with suppress(PrecisionError):
                integrator = at_hand or self.reductions.miller(prime, prec)
                columns = [[scale * z for z in integrate(integrator, G)[:genus]] for G in self.divisors]
                if all(z.precision_absolute() >= 1 for column in columns for z in column):
                    return [[int(z.residue()) for z in row] for row in zip(*columns)]
        return []

    def reach(self, rank: int, primes: Iterable[Prime], patience: int) -> bool:
        """Use ``primes`` until the images span ``rank + t`` dimensions, or ``patience`` useful ones add nothing."""
        for prime in primes:
            if len(self.spanning) >= rank + self.torsion or self.fruitless > patience:
                break
            check_time()
            self.use(prime)
        return len(self.spanning) >= rank + self.torsion


def _have_independent_logarithms(reductions: Reductions, divisors: list[Divisor]) -> bool:
    if len(divisors) > (genus := reductions.curve.genus):
        return False
    prime = next(reductions.good_primes(5))
    integrator = reductions.miller(prime, digits_for(FEW_BITS, prime) + cancelled_digits(divisors, prime.p))
    rows = [integrate(integrator, G)[:genus] for G in divisors]
    return len(certified_kernel(integrator.completion, integrator.field, rows, genus)[0]) == len(divisors)


def are_independent(reductions: Reductions, divisors: list[Divisor]) -> bool:
    """Return True only if the classes of ``divisors`` are certainly independent in the Jacobian."""
    genus = reductions.curve.genus
    if not all(map(list, divisors)) or (divisors and genus == 0):
        return False
    if not divisors:
        return True
    # A factor of the index that shows in the multiplicities would hide independence modulo that factor.
    if len(primitive := primitive_basis(divisors)) < len(divisors):
        return False
    divisors = primitive
    if _have_independent_logarithms(reductions, divisors):
        return True
    ells = _ELLS + _SPARE_ELLS * any(weight(G) > 1 for G in divisors)
    return any(
        len(found.spanning) >= len(divisors) + found.torsion
        for found in _trials(reductions, divisors, len(divisors), ells)
    )


def _trials(reductions: Reductions, divisors: list[Divisor], rank: int, ells: tuple[int, ...]) -> Iterator[Characters]:
    """Iterate over ever longer attempts to span ``rank + t`` dimensions with ``divisors``, at one of the ``ells``."""
    # Orders modulo large primes are dear, so every ell is first tried with small ones.
    for bound in (reductions.affordable(150), reductions.affordable(1500), 2 * reductions.affordable(1500) + 30):
        for ell in ells:
            characters = Characters(reductions, divisors, ell)
            characters.reach(rank, _witnesses(reductions, ell, (rank + 6) * (ell + 2), bound), 12 // ell + 4)
            yield characters


def independent_subset(reductions: Reductions, divisors: list[Divisor], rank: int) -> list[Divisor]:
    """Return as many of the non-zero ``divisors`` as can be certified independent, stopping at ``rank``."""
    best: list[Divisor] = []
    for G in divisors[: reductions.curve.genus + 2]:
        if len(best) < rank and _have_independent_logarithms(reductions, [*best, G]):
            best.append(G)
    for found in _trials(reductions, divisors, rank, _ELLS):
        if len(best) >= rank:
            break
        subset = [divisors[i] for i in found.spanning]
        # With torsion some of these may be dependent, and the last are the likeliest.
        subset = subset[: max(len(subset) - found.torsion, 0)]
        if len(subset) > len(best) and are_independent(reductions, subset):
            best = subset
    return best


@dataclass
class Saturation:
    """``divisors`` that generate `J(K)` at each ell; ``witnesses`` gives the primes whose reductions prove it."""

    divisors: list[Divisor]
    witnesses: dict[int, list[Prime]]

    @property
    def ells(self) -> list[int]:
        """The primes at which the divisors are saturated."""
        return list(self.witnesses)

    def holds(self, group: Group) -> bool:
        """Check the claim again, from the witnesses alone."""
        return all(
            ZZ(ell).is_prime()
            and Characters(group.reductions, self.divisors, ell, group.torsion_dimension(ell)).reach(
                group.rank, primes, len(primes)
            )
            for ell, primes in self.witnesses.items()
        )


def _witnesses(reductions: Reductions, ell: int, count: int, bound: float) -> Iterator[Prime]:
    """Iterate over the good primes above ``ell``, then over at most ``count`` others up to ``bound``."""
    yield from takewhile(lambda v: v.p == ell, reductions.good_primes(ell))
    yield from (v for v in islice(takewhile(lambda v: v.p <= bound, reductions.good_primes()), count) if v.p != ell)


def _taken_apart(divisors: list[Divisor], base: Point | Divisor) -> list[Divisor]:
    """Replace each large combination by its points, which generate at least as much."""
    return list(dict.fromkeys(part for G in divisors for part in (support(G, base) if weight(G) > 1 else [G])))


def saturate(group: Group, ells: list[int], bound: float = 400, needed: Container[int] | None = None) -> Saturation:
    """
    Enlarge the generators from the known points until primes up to ``bound`` show that they are saturated at ``ells``.

    An ell for which that fails is left out. If only some are ``needed``, the others are given up early, and the classes
    of the cusps are not sought.
    """
    base = group.reference
    divisors, witnesses = _taken_apart(group.points.basis(), base), {}

    @cache
    def at_infinity() -> list[Divisor]:
        # A root may be the class of a cusp, as P - oo is of P - (-P). No divisor of a sieve may hold a cusp, but
        # the zeros of functions with all possible poles have the same classes.
        return [G for P in points_for_cusps(group.reductions.curve, None) if list(G := Divisor.between(base, P))]

    for ell in ells:
        torsion, hasty = group.torsion_dimension(ell), needed is not None and ell not in needed
        # The basis alone is much cheaper to reduce, and usually enough.
        for width in range(bool(torsion), 3 if needed is None else 2):
            candidates = divisors
            if width:
                candidates = _taken_apart(divisors + group.points.spanning_candidates(_CANDIDATES, ell), base)
                candidates += at_infinity() if width == 2 else []
            characters = Characters(group.reductions, candidates, ell, torsion)
            primes = _witnesses(group.reductions, ell, (group.rank + 5) * (ell + 3), bound / (1 + hasty))
            if characters.reach(group.rank, primes, _SUSPICIOUS - 1 if hasty else 12 // ell + (4 if width else 1)):
                divisors = list(dict.fromkeys(divisors + [candidates[i] for i in characters.spanning]))
                witnesses[ell] = characters.primes
                break
            if width and characters.fruitless < _SUSPICIOUS:
                break
    return Saturation(divisors, witnesses)
