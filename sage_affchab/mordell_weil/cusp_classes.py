"""Closed points of `Y` that stand in for the cusps, whose classes are often generators but cannot be end points."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from .._sage import QQ, matrix
from ..curves.branches import leading_term
from ..curves.curve import Curve
from ..curves.points import Point
from ..curves.zeros import common_zeros
from ..integration.spaces import Spaces
from .functions import LinearSystem
from .quotients import homogenised

#: Past this degree of H, the contact that makes the other zeros of a function few makes their height huge.
_LARGEST_STEP = 4


def _with_few_zeros(curve: Curve, base: Point) -> Iterator:
    """Iterate over functions through each cusp that have nearly all their zeros at ``base``."""
    for cusp in (None, *curve.cusps):
        extra = cusp.degree() if cusp else 0
        system = LinearSystem(curve, base, 2 * curve.genus + extra)
        conditions = []
        if cusp:
            X, Y = cusp.leading
            values = [
                cusp.field.coordinates(X**i * Y**j * (m in system.tops[cusp.normal]))
                for m, (i, j) in enumerate(system.exponents)
            ]
            conditions = [list(row) for row in zip(*values)]
        basis = system.vanishing(max(len(system.series) - extra - 2, 0), conditions)
        yield from map(system.polynomial, (*basis[:2], sum(basis[:2])))


def _small_functions(curve: Curve, base: Point) -> Iterator:
    """Iterate over the coordinates, and the minimal polynomials of functions at the cusps."""
    x, y = curve.ring.gens()
    yield from (x - base.x, y - base.y)
    for cusp in curve.cusps:
        if cusp.chart.is_affine:
            a, b = cusp.coordinates
            yield from (cusp.field.charpoly(a + k * b)(x + k * y) for k in range(3))
        else:
            # The coordinate along the edge is a quotient of two monomials.
            i, j = cusp.chart.exponents[0]
            top, bottom = x ** max(i, 0) * y ** max(j, 0), x ** max(-i, 0) * y ** max(-j, 0)
            g = cusp.field.charpoly(cusp.coordinates[0])
            form = homogenised(g, g.degree(), top, bottom)
            yield from (form, form - base.value(form))


def _with_small_coefficients(curve: Curve, base: Point) -> Iterator:
    """Iterate over functions whose orders at the cusps are independent."""
    orders: list[list[Any]] = []
    for g in _small_functions(curve, base):
        if len(orders) < len(curve.cusps) and not curve.F.divides(g):
            row = [leading_term(curve.F, cusp, g)[0] for cusp in curve.cusps]
            if matrix(QQ, [*orders, row]).rank() > len(orders):
                orders.append(row)
                yield g


def points_for_cusps(curve: Curve, base: Point) -> list[Point]:
    """Return closed points of `Y` in whose span, with ``base``, the classes of the cusps should lie."""
    functions = _with_few_zeros if Spaces(curve, False).step <= _LARGEST_STEP else _with_small_coefficients
    return [P for g in functions(curve, base) for _, P in common_zeros(curve.field, curve.F, g) if curve.contains(P)]
