r"""
The change from the user's coordinates to coordinates in which the curve is non-degenerate at infinity.

A repeated factor `y - c x^k` of an edge, as in `y^2 + 2x^3 y = -x^6 + x^5 + 1`, disappears under the shear
`y \mapsto y - c x^k`. The new coordinates are polynomials in the old ones with integral coefficients, so every
`S`-integral point stays `S`-integral. For nearly every equation the change is the identity. A singular
curve is first replaced by a birational model.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, Protocol

from .._sage import QQ, gcd, infinity, lcm, matrix, pari
from .._sage.types import FieldElement, Polynomial, RationalFunction
from .fields import Field, shown
from .function_field import leading, substitute, value
from .plane_model import PlaneModel
from .points import Cusp, Point, UserInfinity, shown_polynomial
from .toric import edges_at_infinity, terms

_MOST_SHEARS = 40


class Evaluator(Protocol):
    """A field in which polynomials over `K` can be evaluated."""

    def evaluate(self, polynomial: Polynomial, x: FieldElement, y: FieldElement) -> FieldElement: ...


def integral_multiple(field: Field, polynomial: Any) -> Any:
    """Return the least positive rational multiple of ``polynomial`` with integral coefficients."""
    if field.sage is QQ:
        content = QQ(pari(polynomial.coefficients()).content()).abs()
        return polynomial if content == 1 else polynomial * ~content
    polynomial *= lcm(
        [c.denominator_ideal().smallest_integer() for c in polynomial.coefficients() if field.denominator(c) != 1]
    )
    smaller = polynomial / gcd([r for c in polynomial.coefficients() for r in c.list()]).numerator()
    return smaller if all(field.denominator(c) == 1 for c in smaller.coefficients()) else polynomial


def in_coordinates(F: Any, a: Any, b: Any) -> Any:
    """Return ``F`` as a polynomial in the affine functions ``a`` and ``b``, or None if they are no coordinates."""
    x, y = F.parent().gens()
    change = matrix(F.base_ring(), [[terms(z).get(m, 0) for m in ((1, 0), (0, 1), (0, 0))] for z in (a, b, x**0)])
    return F(*(r * x + s * y + t for r, s, t in change.inverse()[:2])) if change.det() else None


def _next_shear(field: Field, F: Any) -> tuple | None:
    """Return the next change, as the new coordinates in the old ones and the old in the new."""
    x, y = F.parent().gens()
    if F.degree() == 1 and 0 in F.degrees():
        return ((x, y + x), (x, y - x)) if F.degree(x) == 0 else ((x + y, y), (x - y, y))
    for edge in edges_at_infinity(F):
        repeated = edge.polynomial.gcd(edge.polynomial.derivative())
        a, b = edge.normal
        if repeated.degree() == 0 or max(a, b) >= 0 or -1 not in (a, b):
            continue
        for root in repeated.roots(multiplicities=False):
            # The root is the value of y / x^k or of its inverse y^k / x.
            c = root if a == -1 else 1 / root
            d = field.denominator(c)
            if a == -1:
                return (x, d * (y - c * x**-b)), (x, y / d + c * x**-b)
            return (d * (x - c * y**-a), y), (x / d + c * y**-a, y)
    return None


class Coordinates:
    """
    The equation ``F`` that is used inside, with the maps between it and the user's ``equation``.

    ``inward`` gives the inner coordinates in the user's, and ``outward`` the reverse. They are polynomials if there is
    no birational ``model``, and otherwise may be rational functions.
    """

    def __init__(self, field: Field, equation: Polynomial, model: PlaneModel | None = None) -> None:
        self.field, self.equation, self.model = field, equation, model
        variables = equation.parent().gens()
        start = model or PlaneModel(equation, variables, variables)
        self.F, self.inward, self.outward = start.F, tuple(start.inward), tuple(start.outward)
        for _ in range(_MOST_SHEARS):
            shear = _next_shear(field, self.F)
            if shear is None:
                break
            forward, backward = shear
            self.F = self.F(*backward)
            self.inward = tuple(g(*self.inward) for g in forward)
            self.outward = tuple(g(*backward) for g in self.outward)
        self.is_identity = model is None and self.inward == variables
        self.F = integral_multiple(field, self.F)

    def function(self, function: RationalFunction) -> RationalFunction:
        """Return a function of the user's coordinates in the inner ones; with no model a polynomial stays one."""
        if self.model is not None:
            return substitute(self.F, function, self.outward)
        return function if self.is_identity else function(*self.outward)

    def _mapped(self, functions: tuple, pair: Iterable, field: Evaluator | None) -> tuple:
        evaluate, (x, y) = (field or self.field).evaluate, pair
        if self.model is None:
            return (x, y) if self.is_identity else tuple(evaluate(g, x, y) for g in functions)
        fractions = map(self.F.parent().fraction_field(), functions)
        return tuple(evaluate(f.numerator(), x, y) / evaluate(f.denominator(), x, y) for f in fractions)

    def point(self, pair: Iterable, field: Evaluator | None = None) -> tuple:
        """
        Return the inner coordinates of a point of the user's; ``field`` evaluates polynomials at it.

        With a model this can divide by zero; :meth:`Curve.points_above` never does.
        """
        return self._mapped(self.inward, pair, field)

    def user_point(self, pair: Iterable | Cusp, field: Evaluator | None = None) -> tuple:
        """Invert :meth:`point`. An exact :class:`Point` always has an image, which may be a :class:`UserInfinity`."""
        if not isinstance(pair, Cusp) and (not isinstance(pair, Point) or (self.model is None and pair.is_affine)):
            return self._mapped(self.outward, pair, field)
        limits = tuple(value(self.F, pair, f) for f in self.outward)
        if not any(z is infinity for z in limits):
            return limits
        return UserInfinity(limits, self._direction(pair, limits))

    def _direction(self, point: Point | Cusp, limits: tuple) -> str:
        """Return words that tell a point at infinity from others: the first monomial that is a unit there."""
        variables = self.equation.parent().gens()
        offsets = [0 if z is infinity or point.field.degree > 1 else z for z in limits]
        functions = [f - z for f, z in zip(map(self.F.parent().fraction_field(), self.outward), offsets)]
        if any(self.F.divides(f.numerator()) for f in functions):
            return ""
        (m, a), (n, b) = (leading(self.F, point, f) for f in functions)
        i, j = (k // gcd(m, n) * (-1 if m < 0 else 1) for k in (-n, m))
        x, y = (shown_polynomial(z - offset) for z, offset in zip(variables, offsets))
        return f"{x**i * y**j} = {shown(a**i * b**j)}"
