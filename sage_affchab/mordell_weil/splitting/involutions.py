r"""
Involutions over `\QQ` of the complete curve `X`: affine ones, monomial ones, and all those of a plane quartic.

They only suggest quotients, so none need be found. A look at the values of `F` modulo a good prime spares most curves
the algebra.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from itertools import count, product
from typing import NamedTuple

from ..._sage import QQ, ZZ, PolynomialRing, gcd, matrix, vector
from ..._sage.types import Matrix, Polynomial, RationalFunction
from ...curves.curve import Curve
from ...curves.symmetry import affine_involutions
from ...curves.toric import convex_hull, cross, terms
from ...curves.zeros import eliminate_y, in_y

Map = tuple[RationalFunction, RationalFunction]

#: Three points in general position.
_PROBES = ((1, 2, 5), (3, -1, 7), (11, 7, -3))


class Symmetry(NamedTuple):
    """The ``images`` of `x` and `y` under an involution, and functions that generate its ``invariants``, if known."""

    images: Map
    invariants: tuple[RationalFunction, ...] = ()
    #: If it is linear, projective coordinates of which it changes the sign of the first.
    axes: tuple[Polynomial, ...] = ()


def good_primes(curve: Curve, start: int) -> Iterator[int]:
    """Iterate over the good primes, from ``start`` on, of a curve over the rationals."""
    return (p for p in count(start) if ZZ(p).is_prime() and curve.is_good(curve.field.primes_above(ZZ(p))[0]))


def _linear(curve: Curve, M: Matrix) -> Symmetry:
    """Return the involution of the projective plane whose matrix ``M`` has the square 1."""
    coordinates = vector(curve.ring, [*curve.ring.gens(), 1])
    a, b, c = M * coordinates
    line, plane = sorted(((M - sign).left_kernel().basis() for sign in (1, -1)), key=len)
    X, Y, Z = (row.denominator() * sum(r * z for r, z in zip(row, coordinates)) for row in (*line, *plane))
    return Symmetry((a / c, b / c), (Y / Z, X**2 / Z**2), (X, Y, Z))


def _seems_affinely_symmetric(curve: Curve, p: int) -> bool:
    """Return whether an affine involution modulo ``p`` keeps the values of `F` up to sign."""
    reduced = [(i, j, int(c % p)) for (i, j), c in curve.terms.items()]
    plane = list(product(range(p), repeat=2))
    squares = {(x, y): sum(c * x**i * y**j for i, j, c in reduced) ** 2 % p for x, y in plane}

    def keeps(a: int, b: int, c: int, d: int, e: int, f: int) -> bool:
        return all(squares[(a * x + b * y + c) % p, (d * x + e * y + f) % p] == z for (x, y), z in squares.items())

    return any(
        keeps(-1, 0, s, 0, -1, t)
        or keeps(1, 0, 0, t, -1, s)
        or any(keeps(2 * s * t - 1, -2 * t, c, 2 * s * (s * t - 1), 1 - 2 * s * t, s * c) for c in range(p))
        for s, t in plane
    )


def _affine(curve: Curve) -> Iterator[Symmetry]:
    if _seems_affinely_symmetric(curve, next(good_primes(curve, 7))):
        for images in affine_involutions(curve.F):
            rows = [[terms(g).get(m, 0) for m in ((1, 0), (0, 1), (0, 0))] for g in images]
            yield _linear(curve, matrix(QQ, [*rows, [0, 0, 1]]))


def _has_centre(form: Polynomial, p: int) -> bool:
    """Return whether a reflection modulo ``p`` keeps the values of a ternary quartic at a few points."""

    def evaluator(g: Polynomial) -> Callable[[Iterable[int]], int]:
        reduced = [(*map(int, m), int(c % p)) for m, c in g.dict().items()]

        def value(point: Iterable[int]) -> int:
            x, y, z = point
            return sum(c * x**i * y**j * z**k for i, j, k, c in reduced) % p

        return value

    F, *gradient = map(evaluator, (form, *form.gradient()))
    probes = [(v, F(v)) for v in (*_PROBES, (1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 1))]
    for centre in [(s, t, 1) for s in range(p) for t in range(p)] + [(s, 1, 0) for s in range(p)] + [(1, 0, 0)]:
        if a := F(centre):
            axis = [g(centre) * pow(2 * a, -1, p) for g in gradient]
            steps = ((v, z, sum(r * s for r, s in zip(axis, v))) for v, z in probes)
            if all(F(r - step * s for r, s in zip(v, centre)) == z for v, z, step in steps):
                return True
    return False


def _centres(curve: Curve, form: Polynomial) -> Iterator[tuple]:
    """Iterate over points, among them the centres of the reflections that keep a ternary quartic."""
    # On each line through a centre the quartic is even, once its cubic term is removed.
    conditions, (x, y), K = [], curve.ring.gens(), curve.field
    for v in _PROBES:
        taylor = [form]
        for k in (1, 2, 3):
            taylor.append(sum(r * g for r, g in zip(v, taylor[-1].gradient())) / k)
        a, b, c, d = taylor
        conditions.append(b**3 - 4 * a * b * c + 8 * a * a * d)
    first, *others = affine = [g(x, y, 1) for g in conditions]
    for s in K.roots(gcd([eliminate_y(K, first, g) for g in others]) or K.polynomials.one()):
        yield from ((s, t, 1) for t in K.roots(gcd([in_y(K, g, s) for g in affine]) or K.polynomials.one()))
    yield from ((s, 1, 0) for s in K.roots(gcd([g(K.polynomials.gen(), 1, 0) for g in conditions]) or K.polynomials(1)))
    yield 1, 0, 0


def _projective(curve: Curve) -> Iterator[Symmetry]:
    space = PolynomialRing(QQ, "x,y,z")
    form = space({(i, j, 4 - i - j): c for (i, j), c in curve.terms.items()})
    if _has_centre(form, next(good_primes(curve, 5))):
        for centre in _centres(curve, form):
            if a := form(*centre):
                # The axis is the polar line of the centre.
                M = 1 - matrix(QQ, [[r * g(*centre) / (2 * a) for g in form.gradient()] for r in centre])
                if form(*(M * vector(space, space.gens()))) == form:
                    yield _linear(curve, M)


def _scalings(ratios: dict) -> Iterator[tuple]:
    """Iterate over the rational `(a, b)` for which `a^i b^j` is proportional to ``ratios[i, j]``."""
    origin, *others = ratios
    values = [ratios[m] / ratios[origin] for m in others]
    H, U = matrix(ZZ, [[m[0] - origin[0], m[1] - origin[1]] for m in others]).hermite_form(transformation=True)
    first, second = (QQ.prod(z**e for z, e in zip(values, row)) for row in U[:2])
    T = PolynomialRing(QQ, "t").gen()
    for b in (T ** H[1, 1] - second).roots(multiplicities=False):
        for a in (T ** H[0, 0] - first / b ** H[0, 1]).roots(multiplicities=False):
            if len({a**i * b**j / z for (i, j), z in ratios.items()}) == 1:
                yield a, b


def _monomial(curve: Curve) -> Iterator[Symmetry]:
    """Iterate over the involutions of the torus that reflect the polygon, or turn it by half."""
    hull, (x, y) = convex_hull(curve.terms), curve.ring.fraction_field().gens()
    n = len(hull)

    def sides(k: int, step: int) -> list[tuple]:
        return [tuple(a - b for a, b in zip(hull[(k + e) % n], hull[k])) for e in (step, -step)]

    (u, v), area = sides(0, 1), cross(*sides(0, 1))
    for k, step in [(k, -1) for k in range(n)] + [(n // 2, 1)] * (n % 2 == 0):
        U, V = sides(k, step)
        # The map takes u, v to U, V; these are the images of (1, 0) and (0, 1).
        entries = [r * U[e] + s * V[e] for r, s in ((v[1], -u[1]), (-v[0], u[0])) for e in (0, 1)]
        if any(z % area for z in entries):
            continue
        a, b, c, d = (z // area for z in entries)
        shifted = {m: (m[0] - hull[0][0], m[1] - hull[0][1]) for m in curve.terms}
        image = {m: (hull[k][0] + a * i + c * j, hull[k][1] + b * i + d * j) for m, (i, j) in shifted.items()}
        if set(image.values()) == set(image):
            for r, s in _scalings({m: curve.terms[image[m]] / z for m, z in curve.terms.items()}):
                images = r * x**a * y**b, s * x**c * y**d
                if composed(images, images) == (x, y):
                    yield Symmetry(images)


def composed(first: Map, second: Map) -> Map:
    """Return the functions ``first`` with ``second`` in place of `x` and `y`."""
    functions = second[0].parent().fraction_field()
    return functions(first[0](*second)), functions(first[1](*second))


def visible_involutions(curve: Curve) -> list[Symmetry]:
    """Return involutions of a curve over the rationals whose genus is at least 2."""
    if (curve.F.degree(), curve.genus) == (4, 3):
        return list(_projective(curve))
    found = list(_affine(curve))
    return found + [s for s in _monomial(curve) if all(s.images != other.images for other in found)]
