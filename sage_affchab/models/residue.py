r"""
Geometry over a finite field `k`: components of a plane curve, points of intersection, strict transforms.

Plane curves are polynomials in the variables 1 and 2; variable 0 is the equation of the plane.
Whatever is not defined over `k` raises :class:`ExtensionNeeded`, and the model starts again over a larger field.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import lru_cache, reduce
from itertools import combinations, islice, product
from math import gcd
from random import Random
from typing import Any

from .._sage import GF, ZZ, matrix, pari
from .factorisation import factor, from_sage, rows_of, space
from .sparse import AXES, ORIGIN, Poly
from .univariate import common_factor, elements, factors, line, roots, univariate


class ExtensionNeeded(Exception):
    """A point or a component is defined only over the extension of degree ``degree``."""

    def __init__(self, degree: int) -> None:
        self.degree = int(degree)


class OutOfReach(Exception):
    """A computation that serves only to sharpen a bound is too large, or does not apply."""


def orbits(permutation: Mapping[Any, Hashable]) -> list[int]:
    """Return the lengths of the cycles of a permutation."""
    rest, lengths = dict(permutation), []
    while rest:
        start, image = rest.popitem()
        lengths.append(1)
        while image != start:
            image = rest.pop(image)
            lengths[-1] += 1
    return lengths


def irreducible(k: Any, degree: int) -> Any:
    """Return a monic irreducible polynomial, always the same one."""
    random, scalars = Random(int(degree)), list(islice(elements(k), 64))
    scalars += [z + k.gen() for z in scalars]
    while not (g := line(k)([*random.choices(scalars, k=degree), 1])).is_irreducible():
        pass
    return g


@lru_cache(maxsize=64)
def extension(k: Any, degree: int) -> tuple[Any, Callable]:
    """Return an extension of a finite field, and the embedding into it."""
    if degree == 1:
        return k, k
    p, f = k.characteristic(), k.degree()
    large = GF(p ** (f * degree), "z", modulus=irreducible(GF(p), f * degree))
    if f == 1:
        return large, large
    image = roots(large, [large(c) for c in k.modulus()])[0]
    return large, lambda z: large(z.polynomial()(image))


def require_absolutely_irreducible(k: Any, h: Poly) -> None:
    """Raise :class:`ExtensionNeeded` if the irreducible plane curve ``h`` splits over an extension."""
    # The conjugate factors have equal degrees, and their number divides the degree of each smooth point.
    bound = gcd(h.degree(1), h.degree(2), max(map(sum, h.terms)), min(map(sum, h.terms)))
    if bound == 1:
        return
    for value in islice(elements(k), 6):
        if fibre := univariate(k, h.at(1, value), 2):
            bound = gcd(bound, *(len(g) - 1 for g, e in factors(k, fibre) if e == 1))
        if bound == 1:
            return
    for degree in ZZ(bound).prime_divisors():
        large, embed = extension(k, degree)
        if len(factor(large, h.map(embed))) > 1:
            raise ExtensionNeeded(degree)


def _resultant(k: Any, f: Poly, g: Poly) -> list:
    """Eliminate variable 2."""
    if k.degree() == 1:
        one = pari(1).Mod(k.order())
        first, second = (pari.Polrev([pari.Polrev(row, "y") for row in rows_of(h, 2)]) * one for h in (f, g))
        resultant = first.polresultant(second, "x").lift()
        return [k(int(c)) for c in resultant.Vecrev()] if resultant else []
    rows = []
    for a, b in (f, g), (g, f):
        row = [line(k)(univariate(k, a.coefficient(2, i), 1)) for i in range(a.degree(2) + 1)]
        rows += [[0] * i + row + [0] * (b.degree(2) - 1 - i) for i in range(b.degree(2))]
    return matrix(line(k), rows).determinant().list()


def _common_fibre(k: Any, curves: Sequence[Poly], value: Any) -> list:
    common: list = []
    for f in curves:
        if len(common := common_factor(common, univariate(k, f.at(1, value), 2))) == 1:
            break
    return common


def solve(k: Any, curves: Sequence[Poly], extend: bool = True) -> list[tuple]:
    """Return the finitely many common points `(0, b, c)`; without ``extend``, only those over ``k``."""
    curves = list(filter(None, curves))
    if any(f.is_constant() for f in curves):
        return []
    curves.sort(key=lambda f: f.degree(2))
    if curves[0].degree(2) == 0:
        eliminants = [univariate(k, f, 1) for f in curves if f.degree(2) == 0]
    else:
        eliminants = [r for g in curves[1:] if (r := _resultant(k, curves[0], g))]
    if not eliminants:
        parts = factor(k, curves[0])
        assert len(parts) > 1 or parts[0][1] > 1, "the curves share a component"
        return list(dict.fromkeys(z for g, _ in parts for z in solve(k, [g, *curves[1:]], extend)))
    points = []
    for g, _ in factors(k, reduce(common_factor, eliminants)):
        if len(g) == 2:
            fibre = _common_fibre(k, curves, -g[0])
            assert fibre, "the curves share a line"
            for h, _ in factors(k, fibre):
                if len(h) == 2:
                    points.append((k.zero(), -g[0], -h[0]))
                elif extend:
                    raise ExtensionNeeded(len(h) - 1)
        elif extend:
            # A resultant has roots that come from no common point.
            large, embed = extension(k, len(g) - 1)
            root = roots(large, [embed(c) for c in g])[0]
            if len(_common_fibre(large, [f.map(embed) for f in curves], root)) > 1:
                raise ExtensionNeeded(len(g) - 1)
    return sorted(points, key=str) if len(points) > 1 else points


def _simplified(ideal: Sequence[Poly]) -> list[Poly]:
    """Put a generator that is a variable first, and take that variable out of the others."""
    for f in ideal:
        if (index := f.variable()) is not None:
            return [f.monic(), *(h.monic() for g in ideal if (h := g.coefficient(index)))]
    return [f.monic() for f in ideal]


def saturate(k: Any, ideal: Sequence[Poly], divisor: Poly) -> tuple[Poly, ...]:
    """Return the ideal of the closure of a curve in 3-space minus ``divisor == 0``; ``()`` if that is empty."""

    def without(f: Poly, removed: Poly) -> Poly:
        for g in [removed] if removed.variable() is not None else [g for g, _ in factor(k, removed)]:
            index = g.variable()
            f = f.remove(g)[1] if index is None else f.shifted(index, -f.order(index))
        return f

    ideal = _simplified([without(f, divisor) for f in ideal])
    index = ideal[0].variable()
    if any(f.is_constant() for f in ideal):
        return ()
    if index is not None and len(ideal) == 2:
        if not divisor.coefficient(index):
            return ()
        ideal = [ideal[0], without(ideal[1], divisor.coefficient(index))]
    elif not divisor.is_constant():
        ring = space(k)
        saturated = ring.ideal([ring(f.terms) for f in ideal]).saturation(ring.ideal(ring(divisor.terms)))[0]
        ideal = _simplified([from_sage(f) for f in saturated.groebner_basis()])
    return () if any(f.is_constant() for f in ideal) else tuple(ideal)


def translated(k: Any, ideal: Sequence[Poly], point: tuple) -> Sequence[Poly]:
    """Move ``point`` to the origin."""
    one = Poly.constant(k.one())
    for index, value in enumerate(point):
        if value:
            top = Poly({AXES[index]: k.one(), ORIGIN: value})
            ideal = [f.substitute(index, top, one, f.degree(index)) for f in ideal]
    return ideal


def _rank(k: Any, rows: list[list]) -> int:
    if k.degree() > 1:
        return int(matrix(k, rows).rank())
    integers = pari.matrix(len(rows), len(rows[0]), [int(c) for row in rows for c in row])
    return int(integers.Mod(k.order()).matrank())


def colength(k: Any, ideal: Sequence[Poly], point: tuple) -> int:
    """Return the length of the quotient by ``ideal`` at ``point``, an isolated zero."""
    ideal = translated(k, ideal, point)
    slopes = [[f.terms.get(axis, 0) for axis in AXES] for f in ideal]
    for a, b, c in combinations(slopes, 3):
        if sum(a[i] * (b[i - 2] * c[i - 1] - b[i - 1] * c[i - 2]) for i in range(3)):
            return 1
    free = [index for index in range(3) if all(f.variable() != index for f in ideal)]
    # By Nakayama, the length modulo a power of the maximal ideal is final as soon as it repeats.
    length, order = 1, 1
    while free:
        ranges = (range(order + 1 if index in free else 1) for index in range(3))
        monomials = [m for m in product(*ranges) if sum(m) <= order]
        rows = [
            [f.terms.get((n[0] - m[0], n[1] - m[1], n[2] - m[2]), 0) for n in monomials]
            for f in ideal
            for m in monomials
            if sum(m) < order
        ]
        previous, length = length, len(monomials) - _rank(k, rows)
        if length == previous:
            break
        order += 1
    return length
