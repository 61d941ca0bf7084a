r"""
Involutions of the affine curve `Y` that are visible in its equation, and their action on differentials.

They give exact reasons for dependent rows and for double zeros. None need be found for a proof to be sound.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from .._sage import PolynomialRing, gcd, matrix
from .branches import leading_term
from .curve import Curve
from .differentials import DifferentialBasis, relations
from .fields import Field
from .function_field import leading
from .points import Divisor, InfinitePoint, Point
from .toric import edges_at_infinity, smooth_charts, terms

#: Affine involutions are sought up to this degree.
LARGEST_DEGREE = 8
_PROBES = ((0, 0), (1, 2), (-3, 5))


@dataclass(frozen=True)
class Involution:
    """The map of the plane with these polynomials as its ``images``; it has a constant Jacobian determinant."""

    images: tuple

    def __call__(self, point: Point) -> Point:
        if isinstance(point, InfinitePoint):
            F = point.chart.F
            (m, a), (n, b) = (leading_term(F, point, g) for g in self.images)
            chart = next(chart for chart in smooth_charts(F, edges_at_infinity(F)) if chart.second == (m, n))
            i, j = chart.exponents[0]
            return InfinitePoint(point.field, a**i * b**j, point.y, chart)
        return Point(point.field, *map(point.value, self.images))

    def divisor(self, divisor: Divisor) -> Divisor:
        """Return the image of a divisor."""
        return Divisor((m, self(point)) for m, point in divisor)

    def commutes_with(self, other: Involution) -> bool:
        """Return whether the two maps commute."""
        return all(a(*other.images) == b(*self.images) for a, b in zip(self.images, other.images))

    def pullback(self, basis: DifferentialBasis) -> Any:
        """Return the matrix whose rows are the coordinates of the pull-backs of the basis."""
        curve, (a, b) = basis.curve, (g.gradient() for g in self.images)
        scale = (a[0] * b[1] - a[1] * b[0]).lc() / (_ratio(curve.F(*self.images), curve.F) * _unit_ratio(curve, self))
        reduced = [g.reduce([curve.F]) for g in basis.numerators]
        rows = [relations(curve.ring, [g(*self.images).reduce([curve.F]), *reduced])[0][1:] for g in basis.numerators]
        return -scale * matrix(curve.field.sage, rows)


def _ratio(a: Any, b: Any) -> Any:
    """Return the constant ``a / b``, or 0 if that is no constant."""
    return a.lc() / b.lc() if a * b.lc() == b * a.lc() else 0


def _unit_ratio(curve: Curve, involution: Involution) -> Any:
    unit = curve.denominator
    return _ratio(unit(*involution.images).reduce([curve.F]), unit.reduce([curve.F]))


def _keeps_cusps(curve: Curve, involution: Involution) -> bool:
    """Return whether an involution that preserves the patch maps no outer point to a cusp."""
    moved = (f(*involution.images) for f in curve.conditions if f)
    return not curve.outer_points or all(leading(curve.F, P, f)[0] >= 0 for f in moved for P in curve.outer_points)


def _solutions(field: Field, equations: list, ring: Any, index: int) -> list[list]:
    """Return the solutions over `K` in the variables up to ``index``; those that come in families are left out."""
    if index < 0:
        return [] if any(equations) else [[]]
    basis, variable = list(ring.ideal(equations).groebner_basis()), ring.gen(index)
    last = [g for g in basis if g.variables() == (variable,)]
    roots = field.roots(field.polynomials(last[0].univariate_polynomial().list())) if last else []
    return [
        [*rest, root]
        for root in roots
        for rest in _solutions(field, [g.subs({variable: ring(root)}) for g in basis], ring, index - 1)
    ]


def _slopes(F: Any) -> list | None:
    """Return numbers among which is every `s` for which a reflection along `(1, s)` keeps ``F``; or None."""
    field, d, (x, y) = Field.of(F.base_ring()), int(F.degree()), F.parent().gens()
    conditions = []
    for x0, y0 in _PROBES:
        # On a line of slope s, F has these leading coefficients. Removing the second must remove the fourth.
        line = terms(F(x0 + x, y0 + x * y))
        a, b, c, e = (field.polynomials({j: z for (i, j), z in line.items() if i == d - k}) for k in range(4))
        conditions.append(a * (3 * d * d * a * a * e - 3 * d * (d - 2) * a * b * c + (d - 1) * (d - 2) * b**3))
    return field.roots(common) if (common := gcd(conditions)) else None


def affine_involutions(equation: Any) -> list[tuple]:
    """Return the images of `x` and `y` under affine involutions that preserve the equation up to sign."""
    unknowns = PolynomialRing(equation.base_ring(), "s,t,c", order="lex")
    # The half-turns, then the reflections along (1, s) and along (0, 1).
    shapes = [
        lambda x, y, s, t, c: (s - x, t - y),
        lambda x, y, s, t, c: (x - 2 * (m := (1 - s * t) * x + t * y - c), y - 2 * s * m),
        lambda x, y, s, t, c: (x, c + t * x - y),
    ]
    plane, (s, _, c), found = PolynomialRing(unknowns, "x,y"), unknowns.gens(), []
    F, field, variables = plane(terms(equation)), Field.of(equation.base_ring()), equation.parent().gens()
    # Without its few possible slopes, the second shape takes Singular up to a minute in degree 6.
    slopes = _slopes(equation)
    for shape, pinned in zip(shapes, (c, 0 * s if slopes is None else unknowns.prod(s - z for z in slopes), s)):
        if pinned == 1:
            continue
        moved = F(*shape(*plane.gens(), *unknowns.gens()))
        for sign in (1, -1):
            equations = [*terms(moved - sign * F).values(), pinned]
            found += [shape(*variables, *values) for values in _solutions(field, equations, unknowns, 2)]
    return found


def _hyperelliptic_involutions(curve: Curve) -> list[tuple]:
    assert curve.hyperelliptic is not None
    (a, h, g), (x, y) = curve.hyperelliptic, curve.ring.gens()
    centre = -2 * g[g.degree() - 1] / (g.degree() * g.leading_coefficient())
    choices = [(x, -1)] + ([(centre - x, 1), (centre - x, -1)] if g(centre - g.parent().gen()) == g else [])
    return [(X, (sign * (2 * a * y + h(x)) - h(X)) / (2 * a)) for X, sign in choices]


def involutions(curve: Curve) -> list[Involution]:
    """Return involutions of `Y` over `K`: the affine ones or, for `y^2 = f`, all that fix `x = \\infty`."""
    if curve.hyperelliptic and curve.hyperelliptic[2].degree() > 2:
        found = _hyperelliptic_involutions(curve)
    else:
        found = affine_involutions(curve.F) if 2 < curve.F.degree() <= LARGEST_DEGREE else []
    return [iota for iota in map(Involution, found) if _unit_ratio(curve, iota) and _keeps_cusps(curve, iota)]
