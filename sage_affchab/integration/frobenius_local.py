r"""
A place of `w^2 = g(x)`, as points with coordinates in the integers `O` of finite extensions of `\QQ_p`.

A closed point with residue field `L` gives one point for each prime of `L` above the chosen prime. An element
of `O/p^N` is held as its matrix of multiplication over `\ZZ/p^N`, so split, inert and ramified primes are
treated alike, no operation loses a digit, and the sum over the conjugates is the trace of a matrix. A point
that is not integral moves to the chart `(1/x, w/x^{\gamma+1})` at infinity, where `\gamma` is the genus.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from .._sage import GF, QQ, ZZ, infinity, lcm, matrix
from ..curves.curve import Curve
from ..curves.fields import Prime
from ..curves.points import Point
from ..errors import InputError, PrecisionError


@dataclass
class Site:
    """A point over an extension with invariants ``e`` and ``f``, in the chart in which it is integral."""

    at_infinity: bool
    x: Any
    w: Any
    #: At infinity, the unit x^e / p^k, whose logarithm is e log x.
    unit: Any
    e: int = 1
    f: int = 1
    #: The absolute precisions of x and w, and the relative precision of x.
    known: tuple = (infinity, infinity, infinity)


def evaluate(coefficients: list, z: Any) -> Any:
    """Return the value at ``z`` of a polynomial, given from its constant term up."""
    value = 0 * z
    for c in reversed(coefficients):
        value = value * z + c
    return value


def taylor(coefficients: list, centre: Any) -> list:
    """Return the coefficients of a polynomial in the powers of `x` minus ``centre``."""
    return [
        evaluate([ZZ(k).binomial(j) * c for k, c in enumerate(coefficients)][j:], centre)
        for j in range(len(coefficients))
    ]


def inverse(unit: Any) -> Any:
    """Return the inverse of a unit of `O/p^N`."""
    # Elimination over Z/p^N may pick a pivot that is not a unit.
    return unit.change_ring(ZZ).inverse().change_ring(unit.base_ring())


def hensel(coefficients: list, root: Any) -> Any:
    """Return the root of a polynomial in `O/p^N` that lifts a simple root modulo the maximal ideal."""
    derivative = [k * c for k, c in enumerate(coefficients)][1:]
    while value := evaluate(coefficients, root):
        root = root - value * inverse(evaluate(derivative, root))
    return root


def inverse_square_root(series: list, length: int) -> list:
    """Return ``length`` coefficients of the power `-1/2` of `1 + \\dots`, dividing only by 2."""
    one = series[0]
    half = ~one.base_ring()(2)
    reciprocal, root = [one], [one]
    for k in range(1, length):
        reciprocal.append(-sum((c * r for c, r in zip(series[1:], reversed(reciprocal))), 0 * one))
        cross = sum((root[j] * root[k - j] for j in range(1, (k + 1) // 2)), 0 * one)
        square = 0 * one if k % 2 else root[k // 2] ** 2
        root.append(half * (reciprocal[k] - square) - cross)
    return root


def _multiplication_matrices(prime: Prime, elements: list, ring: Any) -> list:
    """Return the matrices by which ``elements``, integral at ``prime``, act on the completion."""
    field, nf, p = prime.field, prime.nf, prime.p

    def acting(z: Any) -> Any:
        columns = (nf.nfalgtobasis(field.to_pari(z) * b) for b in nf.nf_get_zk())
        return matrix(QQ, [[QQ(c) for c in column] for column in columns]).transpose()

    matrices = [acting(z) for z in elements]
    # The elements may have poles at the other primes above p, which the idempotent must outweigh.
    digits = ring.order().valuation(p) + max(m.denominator().valuation(p) for m in matrices)
    # This power of the uniformizer is 0 at the prime, and 1 at the others.
    exponent = lcm([q.norm - 1 for q in field.primes_above(p)]) * p ** (digits + field.absolute_degree)
    uniformizer = acting(prime.uniformizer).change_ring(ZZ.quotient(p**digits))
    idempotent = (1 - uniformizer**exponent).change_ring(ZZ)
    basis = idempotent.matrix_from_columns(idempotent.change_ring(GF(p)).pivots())
    rows = basis.change_ring(GF(p)).pivot_rows()
    coordinates = basis.matrix_from_rows(rows).inverse()
    return [(coordinates * (m * basis).matrix_from_rows(rows)).change_ring(ring) for m in matrices]


def exact_sites(curve: Curve, completion: Any, point: Point, digits: int) -> list[Site]:
    """Return the points above a closed point, modulo ``p^digits``."""
    if not curve.contains(point):
        raise InputError(f"the point {point} is not on the curve")
    ring, field = ZZ.quotient(completion.p**digits), point.field
    x, w = field.sage(point.x), field.sage(point.value(curve.F.gradient()[1]))
    sites = []
    for prime in field.primes_above(completion.prime):
        pole = max(0, -prime.valuation(x))
        elements = [x, w, field.sage.one()]
        if pole:
            elements = [1 / x, w / x ** (curve.genus + 1), 1 / (x**prime.e * prime.p**pole)]
        if point.degree == 1:
            local = [matrix(ring, [[completion.embed(z, digits).lift()]]) for z in elements]
        else:
            local = _multiplication_matrices(prime, elements, ring)
        sites.append(Site(bool(pole), local[0], local[1], local[2], prime.e, prime.f))
    return sites


def approximate_site(curve: Curve, completion: Any, point: Any, digits: int) -> Site:
    """Return a point with `p`-adic coordinates modulo ``p^digits``, its unknown digits set to zero."""
    assert curve.hyperelliptic
    a, h, g = curve.hyperelliptic
    field, ring = completion.field(digits), ZZ.quotient(completion.p**digits)

    def embed(coefficients: Any) -> list:
        return [field(completion.embed(c, digits)) for c in coefficients]

    x, y = field(point.x), field(point.y)
    w = 2 * embed([a])[0] * y + evaluate(embed(h), x)
    if w**2 != evaluate(embed(g), x):
        raise InputError(f"the point ({point.x}, {point.y}) is not on the curve")
    pole = bool(x) and x.valuation() < 0
    if pole:
        x, w = 1 / x, w / x ** (curve.genus + 1)
    known = x.precision_absolute(), w.precision_absolute(), x.precision_relative()
    if min(known[:2]) < 1:
        raise PrecisionError(f"the point ({point.x}, {point.y}) has too few digits to fix its residue disc")
    local = [matrix(ring, [[z.lift()]]) for z in (x, w, x.unit_part() if pole else field.one())]
    return Site(pole, local[0], local[1], local[2], known=known)
