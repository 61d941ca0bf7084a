"""Functions of `L(kH)` with prescribed zeros, over `K`."""

from __future__ import annotations

from typing import Any

from .._sage import matrix
from ..curves.branches import branch
from ..curves.curve import Curve
from ..curves.points import Point
from ..curves.zeros import common_zeros
from ..integration.spaces import Spaces


class LinearSystem:
    """The space `L(kH)` of least degree from ``least`` on, with its series at the rational ``point``."""

    def __init__(self, curve: Curve, point: Point, least: int, length: int | None = None) -> None:
        spaces = Spaces(curve, False)
        k = -(-least // spaces.step)
        self.curve, self.degree = curve, k * spaces.step
        self.exponents, self.tops, _ = spaces.level(k)
        self.length = self.degree + 1 if length is None else length * self.degree + 1
        self.x, self.y = (z.power_series().add_bigoh(self.length) for z in branch(curve.F, point, self.length))
        self.series = [(self.x**i * self.y**j).add_bigoh(self.length) for i, j in self.exponents]

    def polynomial(self, coefficients: Any) -> Any:
        """Return a function of the space from its coordinates."""
        return self.curve.ring(dict(zip(self.exponents, coefficients)))

    def expansion(self, coefficients: Any) -> Any:
        """Return the series of a function of the space."""
        return sum(c * z for c, z in zip(coefficients, self.series))

    def vanishing(self, order: int, conditions: list[list] | None = None) -> list:
        """Return a basis of the functions that vanish to ``order`` at the point and satisfy the ``conditions``."""
        rows = [[z[k] for z in self.series] for k in range(order)] + (conditions or [])
        return matrix(self.curve.field.sage, len(rows), len(self.series), rows).right_kernel().basis()


def points_for_cusps(curve: Curve, base: Point) -> list[Point]:
    """Return closed points of `Y` in whose span, with ``base``, the classes of the cusps should lie."""
    points = []
    for cusp in (None, *curve.cusps):
        extra = cusp.degree() if cusp else 0
        system = LinearSystem(curve, base, 2 * curve.genus + extra)
        conditions = []
        if cusp:
            X, Y = cusp.leading
            values = [cusp.field.coordinates(X**i * Y**j * (m in system.tops[cusp.normal]))
                      for m, (i, j) in enumerate(system.exponents)]
            conditions = [list(row) for row in zip(*values)]
        basis = system.vanishing(max(len(system.series) - extra - 2, 0), conditions)
        for coefficients in (*basis[:2], sum(basis[:2])):
            points += [P for _, P in common_zeros(curve.field, curve.F, system.polynomial(coefficients))]
    return [P for P in points if curve.contains(P)]
