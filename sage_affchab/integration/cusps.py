r"""
The cusps at a prime of good reduction, and logarithms at them.

A cusp need not split: `k(Q) \otimes K_\mathfrak{p}` is a product of unramified fields, one for each factor of the
minimal polynomial of a generator `s`, and the sum over the embeddings of `k(Q)` is the sum of their traces.
"""

from __future__ import annotations

from typing import Any

from .._sage import ZZ, matrix, pari, vector
from ..curves.degeneracy import separating_functions
from ..curves.differentials import DifferentialBasis
from ..curves.fields import Prime
from ..curves.points import Cusp
from ..errors import PrecisionError
from ..kernels.polynomials import polynomial_product
from ..kernels.ring import Ring
from ..kernels.torus import Torus
from .completion import Completion


class Presentation:
    """The field of ``cusp`` as `K[s]`, with the data of the cusp as polynomials in the ``generator`` `s`."""

    def __init__(self, cusp: Cusp, generator: Any, residues: list) -> None:
        self.field = field = cusp.field
        self.minimal = field.charpoly(generator)
        self.discriminant = self.minimal.discriminant() if field.degree > 1 else field.sage.one()
        if self.discriminant:
            if field.degree > 1:
                powers = [field.coordinates(generator**i) for i in range(field.degree)]
                self._inverse = matrix(field.base.sage, powers).inverse()
            self.leading = [self.expand(z) for z in cusp.leading]
            self.residues = [self.expand(z) for z in residues]

    def expand(self, element: Any) -> list:
        """Return the coordinates in the powers of the generator."""
        coordinates = self.field.coordinates(element)
        return (
            coordinates if self.field.degree == 1 else list(vector(self.field.base.sage, coordinates) * self._inverse)
        )


class Presentations:
    """For each cusp or outer point and each good prime, a :class:`Presentation` that generates the integers there."""

    def __init__(self, basis: DifferentialBasis) -> None:
        self.basis = basis
        self._known: dict[tuple[int, int], Presentation] = {}

    def at(self, cusp: Cusp, prime: Prime) -> Presentation:
        """Return the presentation of ``cusp`` at ``prime``."""
        count = self.basis.curve.cusp_count + sum(Q.degree() for Q in self.basis.curve.outer_points)
        functions = separating_functions(count) if cusp.chart.is_affine else [lambda s, _: s]
        for k, function in enumerate(functions):
            if (cusp.index, k) not in self._known:
                residues = self.basis.residues[cusp.index] if cusp.index >= 0 else []
                self._known[cusp.index, k] = Presentation(cusp, function(*cusp.coordinates), residues)
            if prime.valuation(self._known[cusp.index, k].discriminant) == 0:
                return self._known[cusp.index, k]
        raise ArithmeticError("the cusps meet modulo a prime that was taken to be good")


def local_factors(completion: Completion, coefficients: list[int], digits: int) -> list[list[int]]:
    """Factor a monic polynomial that is squarefree modulo `p`; the leading coefficients are left out."""
    if len(coefficients) == 2:
        return [coefficients[:1]]
    p = completion.p
    if completion.degree == 1:
        field, polynomial = pari(p), pari.Polrev(coefficients)
    else:
        field = pari([p, pari.Polrev([*completion.h, 1], "y")])
        polynomial = pari.Polrev([pari.Polrev(completion.split(c, digits), "y") for c in coefficients])
    factors = pari.factormod(polynomial, field)[0].liftall().Vec()
    if len(factors) == 1:
        return [coefficients[:-1]]
    if digits > 1:
        factors = pari.polhensellift(polynomial, factors, field, digits).liftall()
    return [[completion.join(list(c.Vecrev()), digits) for c in g.Vecrev()[:-1]] for g in factors]


class LocalCusps:
    """The cusps over the kernels' ``ring``, with the residues of ``multiplier`` times the basis."""

    def __init__(
        self, presentations: Presentations, completion: Completion, ring: Ring, swap: bool, multiplier: Any
    ) -> None:
        self.completion, self.ring = completion, ring
        curve = presentations.basis.curve
        self._presentations = [presentations.at(cusp, completion.prime) for cusp in curve.cusps]
        #: The cusp and the minimal polynomial of each local factor.
        self.places = [
            (cusp, factor)
            for cusp, shown in zip(curve.cusps, self._presentations)
            for factor in local_factors(completion, self._integers(shown.minimal.list()), ring.digits)
        ]
        data = []
        for cusp, factor in self.places:
            shown = self._presentations[cusp.index]
            X, Y = (self._reduce(z, factor) for z in shown.leading)
            residues = [self._reduce([multiplier * c for c in z], factor) for z in shown.residues] if multiplier else []
            data.append((factor, *((Y, X) if swap else (X, Y)), residues))
        self.torus = Torus(ring, data)
        #: The outer points that are defined over the completion, each with its coordinates in its chart.
        self.outer: list[tuple[Cusp, tuple[int, int]]] = []
        for place in curve.outer_points:
            shown = presentations.at(place, completion.prime)
            for factor in local_factors(completion, self._integers(shown.minimal.list()), ring.digits):
                if len(factor) == 1:
                    s, t = (self._reduce(shown.expand(z), factor)[0] for z in place.coordinates)
                    self.outer.append((place, (s, t)))

    def _integers(self, coefficients: list) -> list[int]:
        return [self.completion.integer(c, self.ring.digits) if c else 0 for c in coefficients]

    def _reduce(self, coefficients: list, factor: list[int]) -> list[int]:
        integers = self._integers(coefficients)
        return integers if len(integers) == len(factor) else polynomial_product(self.ring, integers, [1], factor)

    def values(self, cusp: Cusp, element: Any) -> tuple[list[int], int]:
        """Return the tuple that is ``element`` over `p^v` at ``cusp`` and 1 elsewhere, integral, and that `v`."""
        coefficients = self._presentations[cusp.index].expand(element)
        content = int(min(self.completion.prime.valuation(c) for c in coefficients if c))
        if content:
            coefficients = [c / self.completion.p**content for c in coefficients]
        return [
            c
            for place, factor in self.places
            for c in (self._reduce(coefficients, factor) if place is cusp else [1] + [0] * (len(factor) - 1))
        ], content

    def components(self, values: list[int]) -> list[list[int]]:
        """Cut a tuple of values into its components."""
        remaining = iter(values)
        return [[next(remaining) for _ in factor] for _, factor in self.places]

    def is_unit(self, values: list[int]) -> bool:
        """Return whether every component of a tuple of values is a unit."""
        completion, digits, p = self.completion, self.ring.digits, self.ring.p
        return all(
            any(c % p for value in component for c in completion.split(value, digits))
            for component in self.components(values)
        )

    def logarithms(self, values: list[int]) -> tuple[list[int], int]:
        r"""Return `\sum_Q \mathrm{Tr}(\mathrm{Res}_Q(\omega_j) \log)` of a tuple, and how many digits that cost."""
        completion, digits, units, lost = self.completion, self.ring.digits, [], 0
        for component in self.components(values):
            parts = [completion.split(value, digits) for value in component]
            if not any(component):
                raise PrecisionError("a value at a cusp is zero to the working precision")
            # log p = 0, so a power of p is simply dropped.
            valuation = int(min(ZZ(c).valuation(completion.p) for part in parts for c in part))
            units += [completion.join([c // completion.p**valuation for c in part], digits) for part in parts]
            lost = max(lost, valuation)
        return self.torus.logarithms(units), lost
