r"""
The Newton polygon of `F`, and the smooth toric surface in which `F = 0` is compactified.

A ray `n` of the fan is the pair of valuations of `x` and `y` along a divisor of the surface. The rays `(1, 0)`
and `(0, 1)` are the axes of the affine plane. An *edge at infinity* is an edge of the polygon whose inner normal
has a negative entry; the cusps at infinity are the roots of its polynomial.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property, cmp_to_key
from math import gcd
from typing import Any

from .._sage import PolynomialRing, xgcd

Pair = tuple[int, int]


def dot(a: Pair, b: Pair) -> int:
    """Return the scalar product."""
    return a[0] * b[0] + a[1] * b[1]


def cross(a: Pair, b: Pair) -> int:
    """Return the determinant."""
    return a[0] * b[1] - a[1] * b[0]


def terms(polynomial: Any) -> dict[Pair, Any]:
    """Return the coefficients of a bivariate polynomial, by their exponents."""
    return dict(zip(polynomial.exponents(as_ETuples=False), polynomial.coefficients()))


def convex_hull(points: Iterable[Pair]) -> list[Pair]:
    """Return the vertices of the convex hull, anticlockwise."""

    def half(ordered: list[Pair]) -> list[Pair]:
        chain: list[Pair] = []
        for c in ordered:
            while len(chain) > 1:
                a, b = chain[-2:]
                if cross((b[0] - a[0], b[1] - a[1]), (c[0] - a[0], c[1] - a[1])) > 0:
                    break
                chain.pop()
            chain.append(c)
        return chain[:-1]

    ordered = sorted(points)
    return half(ordered) + half(ordered[::-1]) or ordered


@dataclass(frozen=True)
class Edge:
    """An edge at infinity: it lies on ``dot(normal, .) == offset``, and ``polynomial`` lists its coefficients."""

    normal: Pair
    offset: int
    polynomial: Any

    @property
    def length(self) -> int:
        """The number of geometric cusps on the edge."""
        return int(self.polynomial.degree())


def edges_at_infinity(F: Any) -> list[Edge]:
    """Return the edges at infinity of the Newton polygon of ``F``, anticlockwise."""
    coefficients = terms(F)
    hull = convex_hull(coefficients)
    if len(hull) == 1:
        return []
    ring = PolynomialRing(F.base_ring(), "x")
    edges = []
    for start, end in zip(hull, hull[1:] + hull[:1]):
        length = gcd(end[0] - start[0], end[1] - start[1])
        a, b = (end[0] - start[0]) // length, (end[1] - start[1]) // length
        if min(-b, a) < 0:
            along = [coefficients.get((start[0] + k * a, start[1] + k * b), 0) for k in range(length + 1)]
            edges.append(Edge((-b, a), dot((-b, a), start), ring(along)))
    return edges


@dataclass(frozen=True)
class Chart:
    r"""
    The affine plane of a cone of the fan, with coordinates `s, t`.

    ``first`` and ``second`` are the rays of the divisors `s = 0` and `t = 0`, so that
    `x^i y^j = s^{\langle first, (i, j) \rangle} t^{\langle second, (i, j) \rangle}`.
    """

    first: Pair
    second: Pair
    F: Any

    @property
    def is_affine(self) -> bool:
        """Whether this is the plane of `x` and `y`."""
        return (self.first, self.second) == ((1, 0), (0, 1))

    @property
    def exponents(self) -> tuple[Pair, Pair]:
        """The exponents of `s` and of `t` as monomials in `x` and `y`."""
        return (self.second[1], -self.second[0]), (-self.first[1], self.first[0])

    def monomial(self, exponent: Pair) -> Pair:
        """Return the exponents in `s` and `t` of a monomial in `x` and `y`."""
        return dot(self.first, exponent), dot(self.second, exponent)

    @cached_property
    def _images(self) -> dict[Pair, Any]:
        return {self.monomial(m): c for m, c in terms(self.F).items()}

    @cached_property
    def shift(self) -> Pair:
        """The exponents of the monomial `F / G` in `s` and `t`."""
        return min(m[0] for m in self._images), min(m[1] for m in self._images)

    @cached_property
    def terms(self) -> dict[Pair, Any]:
        """The terms of :attr:`polynomial`."""
        a, b = self.shift
        return {(i - a, j - b): c for (i, j), c in self._images.items()}

    @cached_property
    def polynomial(self) -> Any:
        """The equation `G(s, t)` of the curve, in the ring of ``F``."""
        return self.F.parent()(self.terms)

    def to_plane(self, s: Any, t: Any) -> tuple:
        """Return `(x, y)` at a point of the chart."""
        return s ** self.first[0] * t ** self.second[0], s ** self.first[1] * t ** self.second[1]


def smooth_charts(F: Any, edges: list[Edge]) -> list[Chart]:
    """Return the charts of a smooth complete fan with the normals of ``edges``, the affine plane first."""

    def anticlockwise(a: Pair, b: Pair) -> int:
        # Angles are measured from (0, 1), and cut at the opposite direction.
        return ((a[0] >= 0) - (b[0] >= 0)) or -cross(a, b)

    pending = [*sorted((edge.normal for edge in edges), key=cmp_to_key(anticlockwise)), (1, 0)]
    rays = [(1, 0), (0, 1)]
    for target in pending:
        while (index := cross(rays[-1], target)) != 1:
            last = rays[-1]
            _, u, v = map(int, xgcd(last[0], last[1]))
            neighbour = (-v, u)
            # The neighbour of ``last`` that is furthest round without passing the target.
            k = -(cross(neighbour, target) // index) if index > 0 else 0
            rays.append((neighbour[0] + k * last[0], neighbour[1] + k * last[1]))
        rays.append(target)
    return [Chart(a, b, F) for a, b in zip(rays, rays[1:])]
