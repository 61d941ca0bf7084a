r"""
The Mordell-Weil sieve in the generalised Jacobian.

An unknown solution `P` of a pair `(U, b)` is a stray zero at every auxiliary prime `p`. That fixes the logarithm of
`P - P_0` modulo a power of `p`, and its class in `J_Y(\mathbb{F}_p)`. At any other good prime `v` outside `S`, the
class of `P - P_0` lies in the image of `Y(\mathbb{F}_v)`. If no element of the Selmer lattice passes all these
tests, there is no such solution. Only the parts at the primes `\ell` where the generators are saturated are used.

The primes `v` are chosen greedily. They are strong when `J_Y(\mathbb{F}_v)` has a large part at the `\ell`, which
the torus often supplies.

If `J_Y` is an elliptic curve, nearly all of its points lie in `Y`, and only loci give strong tests. Many are then used,
as greedily. One at a prime that is not among the `\ell` tests only the class in `J_Y(\mathbb{F}_p)`.

The class that is sieved is that of `eP - A`, for the divisor `A` of least degree `e` that is known. Usually `A = P_0`.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterator, Sized
from contextlib import suppress
from dataclasses import dataclass, field
from math import exp, inf, log, prod
from operator import mul
from typing import Protocol

from ..curves.fields import Prime
from ..integration.precision import least_precision
from ..models import SelmerPair
from ..mordell_weil.finite import FiniteGroup, Unusable, smooth_part
from ..mordell_weil.saturation import Saturation
from ..progress import check_time
from .cosets import Cosets, Test
from .lattice import Generators, Lattice
from .logarithms import Logarithms
from .setting import Setting

#: How many digits of a logarithm are used, as the size of the power of p.
_LOGARITHM_RANGE = 2**24
#: A test is applied at once if it is expected to shrink the list by this factor, or keeps it this short.
_GOOD_GROWTH, _SHORT_LIST = 0.6, 1500
#: The default for the size of the finite groups. Saved sieves are repeated with it.
LISTED = 200


class Zeros(Protocol):
    """The zeros of a method's equations for one pair, at the prime of ``local``."""

    @property
    def local(self) -> Logarithms: ...

    @property
    def strays(self) -> Sized:
        """The balls that may hold an unknown solution."""

    def stray_integrals(self) -> list[tuple[tuple[int, int], list]]:
        """Return, for each ball that may hold an unknown solution, its residue and its integrals from `P_0`."""

    def stray_residues(self) -> set[tuple[int, int]]:
        """Return the residues of those balls."""


@dataclass
class Step:
    """One test: the stray zeros at an auxiliary prime, or the points modulo a prime."""

    prime: Prime
    is_locus: bool
    #: How many cosets it left, or None if it was not needed.
    remaining: int | None = None

    def kind(self, saturation: Saturation) -> str:
        """Return whether the step tests ``"points"``, a whole ``"locus"``, or only the ``"discs"`` of a locus."""
        if not self.is_locus:
            return "points"
        return "locus" if self.prime.p in saturation.ells else "discs"


@dataclass
class SieveRun:
    """A sieve for the pairs with one `U`; ``eliminated`` lists those that have no unknown solution."""

    saturation: Saturation
    pairs: list[SelmerPair]
    steps: list[Step] = field(default_factory=list)
    eliminated: list[SelmerPair] = field(default_factory=list)


class Sieve:
    """
    The tests that ``saturation`` allows. A sieve that works ``alone``, with no locus, needs weaker primes too.

    Modulo `v` it uses a part of the Jacobian of at most ``listed + 6 v`` classes.
    """

    def __init__(self, setting: Setting, saturation: Saturation, alone: bool = False, listed: int = LISTED) -> None:
        self._alone, self._listed = alone, listed
        self.setting, self.saturation, self.ells = setting, saturation, saturation.ells
        self.generators = Generators(setting, saturation.divisors, self.ells)
        self._groups: dict[Prime, tuple[FiniteGroup, list[tuple]] | None] = {}
        self._shift = setting.shift
        self._shifts: dict[Logarithms, list] = {}
        self._logarithms: dict[Logarithms, list[list]] = {}

    def _images(self, group: FiniteGroup) -> tuple[FiniteGroup, list[tuple]]:
        group.set_base_point(self.setting.group.reference)
        zero = (0,) * len(group.moduli)
        units = [group.function(cusp, unit) if group.cusps else zero for cusp, unit in self.generators.units]
        return group, [*map(group.divisor, self.generators.divisors), *units]

    def _group(self, prime: Prime) -> tuple[FiniteGroup, list[tuple]] | None:
        """Return the finite group at ``prime`` and the images of the generators, if they can be reduced."""
        if prime not in self._groups:
            reduction, found = self.setting.reductions.at(prime), None
            ells = list(self.ells)
            # A larger part in the Jacobian would make the list of cosets long.
            while smooth_part(reduction.order, ells) > self._listed + 6 * reduction.q:
                ells.remove(max(ells, key=lambda ell: (reduction.order % ell == 0, ell)))
            # Where a generator meets a cusp, it still has an image in the Jacobian.
            for cusps in (True, False) if self._alone else (True,):
                with suppress(Unusable):
                    found = found or self._images(FiniteGroup.of(reduction, ells, cusps, self.generators.divisors))
            self._groups[prime] = found
        return self._groups[prime]

    def _promising(self, bound: float) -> Iterator[Prime]:
        """Iterate over the primes below ``bound`` whose groups have a part at the ells that outnumbers the points."""
        for prime in self.setting.auxiliary_primes():
            check_time()
            if prime.p > bound:
                return
            if self._alone or prime not in self.generators.primes:
                reduction = self.setting.reductions.at(prime)
                q, genus = reduction.q, self.setting.curve.genus
                torus = smooth_part(prod(q ** len(c) - 1 for _, c in reduction.lift.cusps.places) // (q - 1), self.ells)
                # Without help from the torus, the order of the Jacobian is unlikely to be worth finding.
                if torus * 40**genus >= q or self.setting.curve.cusp_count == 1:
                    part = smooth_part(reduction.order, self.ells) if reduction.cheap_order else 0
                    if torus * part >= 2 * q or (self._alone and genus and part and part == reduction.order):
                        yield prime

    def run(
        self,
        pairs: list[SelmerPair],
        loci: list[dict[SelmerPair, Zeros]],
        bound: float = 0,
        most: int = 0,
        steps: list[Step] | None = None,
        optional: Collection[dict[SelmerPair, Zeros]] = (),
        patience: float = inf,
    ) -> SieveRun:
        """
        Sieve ``pairs``, which have one `U`, with their ``loci`` at some primes.

        The primes go up to ``bound``, and the list of cosets up to about ``most``; or else ``steps`` are repeated.
        The ``optional`` loci, at any auxiliary primes, are used if they are worth it. The sieve gives up after
        ``patience`` tests in a row that should have shortened the list and did not.
        """
        state = _Run(self, pairs)
        by_prime = {locus[pairs[0]].local.prime: locus for locus in (*loci, *optional)}
        if steps is None:
            for locus in loci:
                # Each locus may multiply the list by its number of stray zeros.
                strays = sum(len(locus[pairs[label]].strays) * len(z) for label, z in state.cosets.remaining.items())
                if state.cosets.remaining and (not state.record.steps or strays < most / 10):
                    state.apply(locus[pairs[0]].local.prime, state.locus_test(locus), True)
            tests = {locus[pairs[0]].local.prime: state.locus_test(locus) for locus in optional}
            state.continue_greedily((v for v in self._promising(bound) if v not in by_prime), most, tests, patience)
        for step in steps or ():
            test = state.locus_test(by_prime[step.prime]) if step.is_locus else state.point_test(step.prime)
            state.apply(step.prime, test, step.is_locus)
        state.record.eliminated = [pair for label, pair in enumerate(pairs) if label not in state.cosets.remaining]
        return state.record

    def from_reference(self, local: Logarithms, values: list) -> list:
        """Return the integrals over `eP - A`, given the ``values`` of those from `P_0` to `P`."""
        group, shift = self.setting.group, self._shift
        scaled = values if group.reference.degree == 1 else [group.reference.degree * z for z in values]
        if not list(shift):
            return scaled
        if local not in self._shifts:
            self._shifts[local] = [z / group.base_point.degree for z in local.integrals(shift)]
        return [a + b for a, b in zip(scaled, self._shifts[local])]

    def logarithms(self, local: Logarithms) -> list[list]:
        """Return the integrals over the generators."""
        if local not in self._logarithms:
            self._logarithms[local] = [local.integrals(G) for G in self.generators.divisors] + [
                local.miller.logarithms(cusp, unit) for cusp, unit in self.generators.units
            ]
        return self._logarithms[local]


def _mean_size(allowed: dict[int, set]) -> float:
    return sum(map(len, allowed.values())) / max(len(allowed), 1)


class _Run:
    """The state of one sieve."""

    def __init__(self, sieve: Sieve, pairs: list[SelmerPair]) -> None:
        self.sieve, self.pairs = sieve, pairs
        self.lattice = Lattice(sieve.generators, pairs[0].U)
        targets = (sieve.setting.from_reference(pair.b) for pair in pairs)
        offsets = enumerate(self.lattice.offset(b, sieve.ells) for b in targets)
        self.offsets = {label: offset for label, offset in offsets if offset is not None}
        self.cosets = Cosets(len(self.lattice.basis), self.offsets)
        self.record = SieveRun(sieve.saturation, pairs)

    def _test(self, moduli: list[int], images: list, allowed: Callable[[int], Collection], size: float) -> Test:
        """Return the test that sends the generators to ``images``; the ``moduli`` are made of the ells."""
        if any(smooth_part(d, self.sieve.ells) != d for d in moduli):
            raise ArithmeticError("a test uses a prime at which the generators are not known to be saturated")
        rows = [[image[i] for image in images] for i in range(len(moduli))]
        return Test(
            moduli,
            [[sum(map(mul, row, w)) % d for w in self.lattice.basis] for row, d in zip(rows, moduli)],
            {
                label: [int(sum(map(mul, offset, row)) % d) for row, d in zip(rows, moduli)]
                for label, offset in self.offsets.items()
                if label in self.cosets.remaining
            },
            allowed,
            size,
        )

    def point_test(self, prime: Prime) -> Test | None:
        """Return the test that `P` reduces to a point of `Y` modulo ``prime``."""
        if self.sieve.setting.objection(prime) or (found := self.sieve._group(prime)) is None:
            return None
        group, order = found[0], prod(found[0].moduli)
        size = len(group.reduction.points)
        return self._test(
            group.moduli,
            found[1],
            lambda _: group.curve_image,
            size if order > 50 * size else order * (1 - exp(-size / order)),
        )

    def locus_test(self, locus: dict[SelmerPair, Zeros]) -> Test:
        """Return the test that `P` is one of the stray zeros at a prime."""
        local = locus[self.pairs[0]].local
        if local.prime.p not in self.sieve.ells:
            return self._disc_test(locus)
        p, images = int(local.prime.p), self.sieve.logarithms(local)
        targets = {
            label: [
                (residue, self.sieve.from_reference(local, values))
                for residue, values in locus[self.pairs[label]].stray_integrals()
            ]
            for label in self.cosets.remaining
        }
        numbers = [z for image in images for z in image]
        known = least_precision([*numbers, *(z for found in targets.values() for _, values in found for z in values)])
        # Every element of the lattice has a logarithm in p^least Z_p.
        least = int(min([z.valuation() for z in numbers if z] + [known, local.prec]))
        modulus = p ** int(min(known - least, log(_LOGARITHM_RANGE, p) + 1))
        group, finite = self.sieve._group(local.prime) or (None, [()] * len(images))

        def digits(values: list) -> list[int]:
            return [int((z >> least).lift()) % modulus for z in values]

        allowed = {
            label: {
                (*digits(values), *(group.point(residue) if group else ()))
                for residue, values in found
                if all(z.valuation() >= least for z in values)
            }
            for label, found in targets.items()
        }
        return self._test(
            [modulus] * local.columns + (group.moduli if group else []),
            [[*digits(image), *rest] for image, rest in zip(images, finite)],
            allowed.__getitem__,
            _mean_size(allowed),
        )

    def _disc_test(self, locus: dict[SelmerPair, Zeros]) -> Test:
        """Return the test that `P` lies in the residue disc of a stray zero."""
        group, images = self.sieve._group(locus[self.pairs[0]].local.prime) or (None, [])
        allowed = {
            label: {
                tuple(group.point(residue)) if group else () for residue in locus[self.pairs[label]].stray_residues()
            }
            for label in self.cosets.remaining
        }
        return self._test(group.moduli if group else [], images, allowed.__getitem__, _mean_size(allowed))

    def apply(self, prime: Prime, test: Test | None, is_locus: bool) -> None:
        """Apply a test, unless nothing is left."""
        if test is not None and self.cosets.remaining:
            self.cosets.apply(test)
            self.record.steps.append(Step(prime, is_locus, len(self.cosets)))

    def continue_greedily(self, primes: Iterator[Prime], most: int, loci: dict[Prime, Test], patience: float) -> None:
        """Apply the best test that is ready, as those of ``loci`` are, or prepare another if it is not good enough."""
        ready = dict(loci)
        growth = {v: self.cosets.growth(test) for v, test in ready.items()}
        exhausted, idle = False, 0
        while count := len(self.cosets):
            check_time()
            best = min(growth, key=lambda v: (max(growth[v], 0.2 / count), v), default=None)
            expected = count * growth[best] if best else inf
            if best and (
                growth[best] < _GOOD_GROWTH
                or (len(ready) >= 4 and expected < _SHORT_LIST)
                or (exhausted and expected < most)
            ):
                self.apply(best, ready.pop(best), best in loci)
                # A coset that holds a point of the curve passes every test but those of the loci.
                if growth[best] < _GOOD_GROWTH:
                    idle = idle + 1 if len(self.cosets) >= count else 0
                if idle >= patience:
                    return
                growth = {v: self.cosets.growth(test) for v, test in ready.items()}
            elif exhausted:
                return
            elif (prime := next(primes, None)) is None:
                exhausted = True
            elif test := self.point_test(prime):
                ready[prime], growth[prime] = test, self.cosets.growth(test)
