r"""
The change from the user's coordinates to coordinates in which the curve is non-degenerate at infinity.

A repeated factor `y - c x^k` of an edge, as in `y^2 + 2x^3 y = -x^6 + x^5 + 1`, disappears under the shear
`y \mapsto y - c x^k`. The new coordinates are polynomials in the old ones with integral coefficients, so every
`S`-integral point stays `S`-integral. For nearly every equation the change is the identity.
"""

from __future__ import annotations

from typing import Any

from .._sage import QQ, gcd, lcm
from .fields import Field
from .toric import edges_at_infinity

_MOST_SHEARS = 40


def integral_multiple(field: Field, polynomial: Any) -> Any:
    """Return the least positive rational multiple of ``polynomial`` with integral coefficients."""
    if field.sage is QQ:
        return polynomial / gcd(polynomial.coefficients())
    polynomial *= lcm(
        [c.denominator_ideal().smallest_integer() for c in polynomial.coefficients() if field.denominator(c) != 1]
    )
    smaller = polynomial / gcd([r for c in polynomial.coefficients() for r in c.list()]).numerator()
    return smaller if all(field.denominator(c) == 1 for c in smaller.coefficients()) else polynomial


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
    """The equation ``F`` that is used inside, with the maps between it and the user's ``equation``."""

    def __init__(self, field: Field, equation: Any) -> None:
        self.field, self.equation = field, equation
        self.F = equation
        self.inward = self.outward = equation.parent().gens()
        for _ in range(_MOST_SHEARS):
            shear = _next_shear(field, self.F)
            if shear is None:
                break
            forward, backward = shear
            self.F = self.F(*backward)
            self.inward = tuple(g(*self.inward) for g in forward)
            self.outward = tuple(g(*backward) for g in self.outward)
        self.is_identity = self.inward == equation.parent().gens()
        self.F = integral_multiple(field, self.F)

    def function(self, function: Any) -> Any:
        """Return a function of the user's coordinates in the inner ones."""
        return function if self.is_identity else function(*self.outward)

    def point(self, pair: Any, field: Any = None) -> tuple:
        """Return the inner coordinates of a point of the user's; ``field`` evaluates polynomials at it."""
        return tuple(pair if self.is_identity else ((field or self.field).evaluate(g, *pair) for g in self.inward))

    def user_point(self, pair: Any, field: Any = None) -> tuple:
        """Invert :meth:`point`."""
        return tuple(pair if self.is_identity else ((field or self.field).evaluate(g, *pair) for g in self.outward))
