"""
The numbers at whose primes the boundary of a curve degenerates.

Each function returns *groups*: lists of elements of `K`. A prime is harmless if each group has an element that is a
unit at it.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations

from .._sage import prod
from .._sage.types import FieldElement, Polynomial
from ..errors import InputError
from .branches import leading_term
from .coordinates import integral_multiple
from .fields import Field, Prime
from .points import Cusp
from .toric import Edge

Groups = list[list[FieldElement]]


def spoils(prime: Prime, groups: Groups) -> bool:
    """Return whether some group has no unit at ``prime``."""
    return any(all(prime.valuation(z) for z in group) for group in groups)


def of_edges(edges: Iterable[Edge]) -> Groups:
    """The polynomials of the edges at infinity keep their degrees and stay squarefree."""
    polynomials = (edge.polynomial for edge in edges)
    return [[z] for g in polynomials for z in (g[0], g.leading_coefficient(), g.discriminant())]


def apart_from_infinity(F: Polynomial, u: Polynomial, places: Iterable[Cusp]) -> Groups:
    """The polynomial ``u`` is integral, and keeps its order at those of the ``places`` that are at infinity."""
    content = integral_multiple(Field.of(F.base_ring()), u).lc() / u.lc()
    return [[content], *([Q.field.charpoly(leading_term(F, Q, u)[1])[0]] for Q in places if not Q.chart.is_affine)]


def apart(field: Field, places: Iterable[Cusp]) -> Groups:
    """The affine ones of the ``places`` are integral, and their geometric points stay distinct."""
    if not (affine := [Q for Q in places if Q.chart.is_affine]):
        return []
    groups = [[field.sage(Q.field.denominator(z))] for Q in affine for z in Q.coordinates]
    if not (discriminants := [d for d in (prod(charpolys).discriminant() for charpolys in _separated(affine)) if d]):
        raise InputError("no small function takes distinct values at the cusps: change the coordinates, as by x + 17y")
    return [*groups, discriminants]


def _separated(affine: Sequence[Cusp]) -> Iterator[list[Polynomial]]:
    """Yield the characteristic polynomials of each separating function at the affine places."""
    for separator in separating_functions(sum(Q.degree() for Q in affine)):
        yield [Q.field.charpoly(separator(*Q.coordinates)) for Q in affine]


def collisions(places: Iterable[Cusp]) -> Iterator[FieldElement]:
    """Yield the factors of a discriminant of :func:`apart`: one for each affine place, and one for each pair."""
    for charpolys in _separated([Q for Q in places if Q.chart.is_affine]):
        factors = [g.discriminant() for g in charpolys] + [g.resultant(h) for g, h in combinations(charpolys, 2)]
        if all(factors):
            yield from factors
            return


def guarded(F: Polynomial, cusp: Cusp, guards: Sequence[tuple[Polynomial, Polynomial]]) -> Groups:
    """
    One of the functions ``guards``, which have a pole at ``cusp``, is not integral anywhere in its residue disc.

    That is so if the numerator has a unit as its leading coefficient, since the denominator vanishes to a higher order.
    Their series are integral if the parameter of the branch is one modulo the prime too, given :func:`of_edges` and
    :func:`apart`; a numerator that does not vanish at the cusp needs no series.
    """
    leads = [leading_term(F, cusp, top) for top, _ in guards]
    if not cusp.chart.is_affine or any(order == 0 for order, _ in leads):
        return [[cusp.field.charpoly(c)[0] for order, c in leads if order == 0 or not cusp.chart.is_affine]]
    slope = next(filter(None, (cusp.field.evaluate(g, *cusp.coordinates) for g in F.gradient()[::-1])))
    return [[cusp.field.charpoly(c)[0] for _, c in leads], [cusp.field.charpoly(slope)[0]]]


def separating_functions(count: int) -> list:
    """Return integral functions of `(x, y)`, one of which separates any ``count`` points in characteristic 0."""
    linear = [lambda x, y, k=k: x + k * y for k in range(-1, min(count * (count - 1) // 2, 12) + 2)]
    return [lambda x, y: y, *linear, lambda x, y: x + y * y, lambda x, y: y + x * x, lambda x, y: x + y + x * y]
