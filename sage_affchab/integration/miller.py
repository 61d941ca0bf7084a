r"""
The default integrator, which uses the paper's residue theorem and no lift of Frobenius.

Let `m` kill the class of a divisor `F` in `J(\mathbb{F}_q)`. Doubling and adding modulo `p^N`, as in Miller's
algorithm, gives `m F = \mathrm{div}(f) - (E - C)` with `E \equiv C \bmod p`, and then

.. MATH::

    m \int_F \omega = \sum_Q \mathrm{Tr}(\mathrm{Res}_Q(\omega) \log f(Q)) - \int_C^E \omega, \qquad \log p = 0.

Divisors are taken modulo a fixed divisor `H` at infinity, with leading coefficients in place of values at the cusps.
That changes a primitive by a constant, which cancels in degree 0.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from .._sage import ZZ
from ..curves.points import Cusp, Point
from ..errors import PrecisionError
from ..kernels.integrals import Integrals
from ..kernels.jacobian import Element, cheaper_sign
from .completion import LocalPoint
from .lifting import Lift, denominator_exponent
from .reduction import Reduction


class MillerIntegrator:
    """Integrals of the basis, to ``prec`` digits unless an end point is close to a cusp."""

    def __init__(self, reduction: Reduction, prec: int) -> None:
        self.reduction, self.completion, self.prec = reduction, reduction.completion, prec
        geometry, p = reduction.geometry, int(self.completion.p)
        spaces = geometry.spaces(self.completion)
        self._multiple = cheaper_sign(reduction.order * spaces.step)
        self._divided, unit = map(int, ZZ(self._multiple).val_unit(p))
        digits = prec + self._divided + denominator_exponent(geometry.basis, self.completion)
        # The power sums divide by integers up to about the number of digits times the degree of C.
        scale = int(ZZ((digits + 8) * (2 * reduction.curve.genus + 2 * spaces.step)).exact_log(p))
        while True:
            self.lift = lift = Lift(geometry, self.completion, digits + scale)
            self._integrals = Integrals(lift.jacobian, lift.differentials(spaces.swap))
            if self._integrals.scale <= scale:
                break
            scale = self._integrals.scale
        self.digits = lift.digits
        #: The kernels' integers stand for the integrals times this power of p.
        self.scale = self._integrals.scale + self._divided + lift.shift
        self.field = self.completion.field(2 * self.digits + 10)
        self._inverse = pow(unit, -1, lift.ring.modulus)
        self._known: dict[Point, list] = {}

    def scaled(self, element: Element) -> list[int]:
        """Return the integrals up to a class of the kernel, times `p^{scale}`."""
        values = self._integrals.integrate(element, self._multiple)
        if values is None:
            raise ArithmeticError("the order of the Jacobian does not kill a class")
        ring = self.lift.ring
        if ring.degree == 1:
            return [value * self._inverse % ring.modulus for value in values]
        return [ring.dot([value], [self._inverse]) for value in values]

    def unscaled(self, values: list[int], known: int, scale: int | None = None) -> list:
        """Return the `p`-adic numbers that the kernels' integers, right to ``known`` digits, stand for."""
        if known < 1:
            raise PrecisionError("no digit of an integral is left: give the end points to more digits")
        scale = self.scale if scale is None else scale
        return [self.completion.to_padic(self.field, value, self.digits, known) >> scale for value in values]

    def primitive(self, place: Point | LocalPoint) -> list:
        """Return the value at ``place`` of a fixed primitive of each differential of the basis."""
        if isinstance(place, Point) and place in self._known:
            return self._known[place]
        element, values, known = self.lift.element(place)
        result = self.unscaled(self.scaled(element), known)
        if values is not None:
            result = [a - b for a, b in zip(self._logarithms(values, known), result)]
        if isinstance(place, Point):
            self._known[place] = result
        return result

    def _logarithms(self, values: list[int], known: int) -> list:
        logarithms, lost = self.lift.cusps.logarithms(values)
        return self.unscaled(logarithms, known - lost, self.lift.shift)

    def logarithms(self, cusp: Cusp, factors: Iterable[tuple[Any, Any]]) -> list:
        r"""Return `\mathrm{Tr}(\mathrm{Res}_Q(\omega_j) \log z)`, where `z` is a product of (element, exponent)."""
        total = [self.field.zero()] * len(self.lift.geometry.basis)
        for element, exponent in factors:
            values = self._exact_logarithms(cusp, element)
            total = [a + exponent * b for a, b in zip(total, values)]
        return total

    def _exact_logarithms(self, cusp: Cusp, element: Any) -> list:
        lift, completion = self.lift, self.completion
        values, content = lift.cusps.values(cusp, element)
        if cusp.degree() == 1 or lift.cusps.is_unit(values):
            return self._logarithms(values, self.digits)
        # The valuations differ between the primes above p, and each costs digits that an exact element can supply.
        extra = int(completion.prime.valuation(cusp.field.charpoly(element)[0])) - content * cusp.degree()
        finer = Lift(lift.geometry, completion, self.digits + extra)
        logarithms, _ = finer.cusps.logarithms(finer.cusps.values(cusp, element)[0])
        return [completion.to_padic(self.field, z, finer.digits, self.digits) >> lift.shift for z in logarithms]
