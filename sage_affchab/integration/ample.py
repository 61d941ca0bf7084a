r"""
The choice of an ample divisor `H` at infinity for which every `L(kH)` has a basis of monomials.

`H` is cut out by a nef divisor of the toric surface, whose sections are the lattice points of a polygon. They restrict
onto `L(kH)` once `kH - X` is nef too, by Demazure's vanishing theorem; for the smaller `k` they are counted. The
candidates are the fractions of the hull of the Newton polygon, `1`, `x` and `y`, least first. The sum of the Newton
polygon and the unit triangle is the last, and always serves.
"""

from __future__ import annotations

from collections.abc import Iterator
from math import gcd

from ..curves.curve import Curve
from ..curves.toric import Pair, convex_hull, cross, dot

#: The order of the poles on each edge at infinity, by its normal, anticlockwise.
Poles = dict[Pair, int]


def _sides(poles: Poles) -> list[tuple[Pair, int]]:
    """Return the inequalities of the polygon, from the axis of `x` round to that of `y`."""
    return [((0, 1), 0), *poles.items(), ((1, 0), 0)]


def _lengths(poles: Poles) -> list[int]:
    """Return the lengths of the sides, each up to a positive factor that depends on the fan alone."""
    sides = _sides(poles)
    neighbours = zip(sides, sides[1:] + sides[:1], sides[2:] + sides[:2])
    return [a * cross(v, w) - b * cross(u, w) + c * cross(u, v) for (u, a), (v, b), (w, c) in neighbours]


def degree(curve: Curve, poles: Poles) -> int:
    """Return the degree of the divisor on the curve."""
    return sum(poles[edge.normal] * edge.length for edge in curve.edges)


def monomials(curve: Curve, poles: Poles, k: int, leading: Pair) -> list[Pair]:
    """Return the monomials of `L(kH)` that do not lead a multiple of `F` there; ``leading`` leads `F` itself."""
    hull, sides = convex_hull(curve.terms), _sides(poles)
    if len(hull) == 2:  # the polygon is a strip, along which F reduces
        width, height = (k * degree(curve, poles) + end for end in hull[1])
    else:
        corners = [
            (k * (b * u[1] - a * v[1]) // cross(u, v), k * (a * v[0] - b * u[0]) // cross(u, v))
            for (u, a), (v, b) in zip(sides, sides[1:])
        ]
        width, height = map(max, zip(*corners))
    bounds = [(*n, -k * order) for n, order in poles.items()]
    # The multiple of F that a monomial leads lies in the polygon exactly if the monomial lies in this smaller one.
    shifts = [dot(n, leading) - min(dot(n, m) for m in hull) for n in poles]
    inner = [(1, 0, leading[0]), (0, 1, leading[1]), *((a, b, c + s) for (a, b, c), s in zip(bounds, shifts))]
    return [
        (i, j)
        for j in range(height + 1)
        for i in range(width + 1)
        if all(a * i + b * j >= c for a, b, c in bounds) and not all(a * i + b * j >= c for a, b, c in inner)
    ]


def is_complete(curve: Curve, degree: int, count: int) -> bool:
    """Return False if the Riemann-Roch theorem shows that ``count`` functions do not span a space of this degree."""
    return degree < 2 * curve.genus - 1 or count == degree - curve.genus + 1


def _candidates(curve: Curve) -> Iterator[Poles]:
    newton = {edge.normal: -edge.offset for edge in curve.edges}
    hull = {n: max(order, -min(n)) for n, order in newton.items()}
    parts = gcd(*hull.values())
    yield from ({n: m * order // parts for n, order in hull.items()} for m in range(1, parts + 1))
    yield {n: order - min(n) for n, order in newton.items()}


def choose_poles(curve: Curve) -> Poles:
    """Return the orders of `H`."""
    needed, leading = _lengths({edge.normal: -edge.offset for edge in curve.edges}), max(curve.terms)
    for poles in _candidates(curve):
        # A surface of Picard rank 1 has no first cohomology, and on a binomial curve the monomials are all there is.
        if len(poles) == 1 or len(curve.terms) == 2:
            return poles
        lengths = _lengths(poles)
        if all(length > 0 for length in lengths):
            first = max(-(-need // length) for need, length in zip(needed, lengths))
            step = degree(curve, poles)
            if all(is_complete(curve, k * step, len(monomials(curve, poles, k, leading))) for k in range(1, first)):
                return poles
    raise AssertionError("unreachable")
