r"""
Double covers of the line whose Jacobians add up to that of a curve, up to isogeny.

If two commuting involutions and their product generate a group with a quotient of genus 0, then the Jacobian is
isogenous to the product of those of the three quotients (Kani and Rosen).
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, product
from typing import Any

from .._sage import QQ, pari, xgcd
from ..curves.coordinates import in_coordinates
from ..curves.curve import Curve
from ..curves.symmetry import affine_involutions
from ..curves.toric import Pair, convex_hull, cross, terms


@dataclass(frozen=True)
class Cover:
    """A map to the curve `w^2 = g(t)`, on which `t` is ``top / bottom``."""

    g: Any
    top: Any
    bottom: Any

    def pull_back(self, u: Any) -> Any:
        """Return the polynomial whose zeros lie above those of ``u``, or above infinity if ``u`` is constant."""
        return homogenised(u, max(u.degree(), 1), self.top, self.bottom)


def homogenised(f: Any, degree: int, top: Any, bottom: Any) -> Any:
    """Return the value of ``f``, as a binary form of this ``degree``, at ``(top, bottom)``."""
    return sum(c * top**i * bottom ** (degree - i) for i, c in enumerate(f))


def genus_of(g: Any) -> int:
    """Return the genus of `w^2 = g(t)`, for a squarefree ``g``."""
    return max(int(g.degree()) - 1, 0) // 2


def mirrors(f: Any, n: int) -> Iterator:
    """Iterate over quadratic forms, among them those whose roots are the fixed points of an involution of ``f``."""
    # Such a form divides the Jacobian determinant of the binary form and its Hessian.
    slope = f.derivative()
    hessian = n * f * slope.derivative() - (n - 1) * slope**2
    covariant = (2 * n - 4) * slope * hessian - n * f * hessian.derivative()
    found = pari.Polrev(covariant.list()).factor()[0]  # Sage's factorisation takes several times as long
    factors = sorted((f.parent()(g).monic() for g in found if g.poldegree() < 3), key=lambda g: g.list())
    factors += [f.parent().one()] * (covariant.degree() < 3 * n - 6)
    yield from (a * b for a, b in combinations([g for g in factors if g.degree() < 2], 2))
    yield from (g for g in factors if g.degree() == 2)


def _by_rational_mirror(f: Any, n: int, mirror: Any) -> list[Cover] | None:
    x = f.parent().gen()
    top, bottom, *_ = *(x - root for root in sorted(mirror.roots(multiplicities=False))), x**0
    # In the coordinate top / bottom the involution is a change of sign.
    moved = homogenised(f, n, bottom[0] * x - top[0], top[1] - bottom[1] * x)
    if any(moved.list()[1::2]):
        return None
    h = f.parent()(moved.list()[::2])
    return [Cover(g, top**2, bottom**2) for g in (h, x * h)]


def _by_conjugate_mirror(f: Any, n: int, mirror: Any) -> list[Cover] | None:
    if n % 4:  # the quotients are then conjugate too
        return None
    x = f.parent().gen()
    # With X = x + shift the involution is X -> D / X, and t = X + D / X.
    shift, D = mirror[1] / 2, mirror.discriminant() / 4
    rest, h = f(x - shift), 0 * x
    for k in range(n // 2, -1, -1):
        h += rest[n // 2 + k] * x**k
        rest -= h[k] * (x**2 + D) ** k * x ** (n // 2 - k)
    return None if rest else [Cover(g, (x + shift) ** 2 + D, x + shift) for g in (h, (x**2 - 4 * D) * h)]


def split_hyperelliptic(f: Any) -> list[Cover] | None:
    """Return the two quotients of `y^2 = f` by an involution other than the hyperelliptic one, if there is one."""
    n = 2 * genus_of(f) + 2
    for mirror in mirrors(f, n):
        irreducible = mirror.degree() == 2 and mirror.is_irreducible()
        if covers := (_by_conjugate_mirror if irreducible else _by_rational_mirror)(f, n, mirror):
            return covers
    return None


def _discriminant(curve: Curve, coefficients: dict) -> Any:
    """Return the discriminant in `w` of the quadratic whose ``coefficients`` are those of `t^i w^j`."""
    c, b, a = (curve.field.polynomials({i: z for (i, j), z in coefficients.items() if j == k}) for k in range(3))
    # An equation over Q may have been given with an irrational factor.
    scale = 1 if curve.F.lc() in QQ else curve.F.lc()
    return (b * b - 4 * a * c) / scale**2


def as_quadratic(coefficients: dict) -> tuple[Pair, Pair, dict] | None:
    """
    Return the exponents of new coordinates `t` and `s`, and the terms of the equation as a quadratic in `s`.

    They exist if the polygon lies between two lattice lines at distance 2, as it does if it has several interior
    lattice points and they are collinear.
    """
    # Either an edge is parallel to those lines, or the middle one holds a vertex and the midpoint of two others.
    for m, a, b in product(convex_hull(coefficients), repeat=3):
        i, j = (2 * m[k] - a[k] - b[k] for k in (0, 1))
        if i or j:
            i, j = max((i, j), (-i, -j))
            d, u, v = map(int, xgcd(i, j))
            t, s = (i // d, j // d), (-v, u)
            moved = {(cross(e, s), cross(t, e)): c for e, c in coefficients.items()}
            left, low = (min(e[k] for e in moved) for k in (0, 1))
            if max(e[1] for e in moved) == low + 2:
                return t, s, {(e[0] - left, e[1] - low): c for e, c in moved.items()}
    return None


def square_part(g: Any) -> Any:
    """Return the monic polynomial of largest degree whose square divides ``g``."""
    return g.parent().prod(h.monic() ** (e // 2) for h, e in g.squarefree_decomposition())


def as_double_cover(curve: Curve) -> list[Cover] | None:
    """Return the curve itself as `w^2 = g(t)`, if it is hyperelliptic; `t` is a monomial."""
    for k in (1, 0):
        if curve.F.degrees()[k] == 2:
            g = _discriminant(curve, {(m[1 - k], m[k]): c for m, c in curve.terms.items()})
            if g.gcd(g.derivative()).degree():
                g //= g.parent().prod(h ** (e - e % 2) for h, e in g.squarefree_decomposition())
            return [Cover(g, curve.ring.gen(1 - k), curve.ring.one())]
    # Interior points that are not collinear make the canonical map birational, so nothing is missed.
    if (found := as_quadratic(curve.terms)) is None:
        return None
    t, _, coefficients = found
    g = _discriminant(curve, coefficients)
    top, bottom = (curve.ring.monomial(*(max(sign * e, 0) for e in t)) for sign in (1, -1))
    return [Cover(g // square_part(g) ** 2, top, bottom)]


def _axes(curve: Curve) -> list:
    """Return the linear functions that are negated by the reflections of a quartic, or none if no two commute."""
    x, y = curve.ring.gens()
    if curve.field.sage is QQ:
        top = curve.field.polynomials({i: c for (i, j), c in curve.terms.items() if i + j == 4})
        if top.degree() > 2 and top.discriminant():
            # Two such axes meet the line at infinity in the fixed points of an involution of the four cusps.
            pairs = [g for g in mirrors(top, 4) if g.degree() < 2 or g.discriminant().is_square()]
            count = sum(_by_rational_mirror(top, 4, g) is not None for g in pairs)
            if count == 0:
                return []
            if count == 1 and not any(i % 2 or j % 2 for i, j in curve.terms):
                return [2 * x, 2 * y]
    return [
        a or b
        for images in affine_involutions(curve.F)
        for a, b in [(x - images[0], y - images[1])]
        if a * b.lc() == b * a.lc()
    ]


def split_quartic(curve: Curve) -> list[Cover] | None:
    """Return the three quotients of a smooth plane quartic that is even in both of some affine coordinates."""
    if (curve.F.degree(), curve.genus) != (4, 3):
        return None
    for X, Y in combinations(_axes(curve), 2):
        if (moved := in_coordinates(curve.F, X, Y)) is not None:
            even = terms(moved)
            if not any(i % 2 or j % 2 for i, j in even):
                forms, powers = (X, Y, curve.ring.one()), {(i, j, 4 - i - j): c for (i, j), c in even.items()}
                return [
                    Cover(_discriminant(curve, {(m[i], m[k] // 2): c for m, c in powers.items()}), forms[i], forms[j])
                    for i, j, k in ((0, 2, 1), (1, 2, 0), (0, 1, 2))
                ]
    return None
