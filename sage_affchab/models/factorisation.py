"""Factors of polynomials in three variables over a finite field `k`. Plane curves are those in variables 1 and 2."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache, reduce
from itertools import combinations_with_replacement, islice
from math import gcd
from typing import Any

from .._sage import PolynomialRing, compiled, prod
from ..progress import check_time
from .sparse import AXES, Exponent, Poly
from .univariate import common_factor, elements, factors, in_variable, line, univariate

#: Singular factors only below this characteristic.
_SINGULAR_LIMIT = 2**29
#: Up to this degree in its other variable, a polynomial of degree at most 3 in one is factored faster by PARI.
_MOST_WIDTH = 12
# The factors modulo p of a polynomial F of degree at most 3 in x, whose coefficients are the `rows` in y. Once F is
# primitive, it is irreducible unless it has a root. A root times the leading coefficient is a polynomial in y of no
# greater degree than the rows, so it can be read from its value at an element t of greater degree.
_LOW_FACTORS = """
(rows, p) ->
my(one = Mod(1, p), A = [Polrev(row, 'y) * one | row <- rows], c = gcd(A), F, M, t, lead, found = List());
F = Polrev([a \\ c | a <- A], 'x);
if(poldegree(c, 'y) > 0, M = factormod(lift(c), p); for(i = 1, #M~, listput(found, [M[i, 1], M[i, 2]])));
if(#rows > 2,
  t = ffgen(ffinit(p, #rows[1], 'y)); lead = pollead(F);
  M = polrootsmod(subst(lift(F), 'y, t) * t^0);
  for(i = 1, #M,
    my(top = (M[i] * subst(lift(lead), 'y, t)).pol * one, d = gcd(top, lead), g, e = 0, qr);
    g = (lead \\ d) * 'x - top \\ d;
    while(poldegree(F, 'x) > 0 && (qr = divrem(F, g, 'x))[2] == 0, F = qr[1]; e++);
    if(e, listput(found, [g, e]))));
if(poldegree(F, 'x) > 0, listput(found, [F, 1]));
[[[Vecrev(polcoef(lift(z[1]), j, 'x)) | j <- [0..poldegree(z[1], 'x)]], z[2]] | z <- Vec(found)]
"""


@lru_cache(maxsize=256)
def space(k: Any) -> Any:
    """Return Sage's polynomial ring in three variables."""
    return PolynomialRing(k, "a,b,c")


def from_sage(polynomial: Any) -> Poly:
    """Convert a polynomial of Sage in three variables."""
    return Poly({(int(m[0]), int(m[1]), int(m[2])): c for m, c in polynomial.dict().items()})


def rows_of(f: Poly, index: int) -> list[list[int]]:
    """Return the coefficients of a plane curve over a prime field, by the powers of the variable ``index``."""
    width = f.degree(3 - index) + 1
    rows = [[0] * width for _ in range(f.degree(index) + 1)]
    for m, c in f.terms.items():
        rows[m[index]][m[3 - index]] = int(c)
    return rows


def _factor_low(k: Any, f: Poly, index: int) -> list[tuple[Poly, int]]:
    """Factor a plane curve over a prime field, of degree at most 3 in the variable ``index``."""
    found = compiled(_LOW_FACTORS)(rows_of(f, index), k.order())
    if len(found) == 1 and found[0][1] == 1:
        return [(f, 1)]

    def read(rows: Any) -> Poly:
        entries = ((i, j, int(c)) for i, row in enumerate(rows) for j, c in enumerate(row))
        return Poly({(0, i, j) if index == 1 else (0, j, i): k(c) for i, j, c in entries if c})

    return [(read(rows), int(e)) for rows, e in found]


def factor(k: Any, f: Poly) -> list[tuple[Poly, int]]:
    """Return the monic irreducible factors of a non-zero polynomial, with their exponents."""
    axes: list[tuple[Poly, int]] = []
    if f.is_constant():
        return axes
    for index, order in enumerate(map(min, zip(*f.terms))):
        if order:
            axes.append((Poly({AXES[index]: k.one()}), order))
            f = f.shifted(index, -order)
    degrees, p = list(map(max, zip(*f.terms))), int(k.characteristic())
    present = [index for index in range(3) if degrees[index]]
    if any(degrees[i] == 1 and sum(m[i] for m in f.terms) == 1 for i in present):
        rest = [(f, 1)]
    elif len(present) <= 1:
        rest = [(in_variable(g, i), e) for i in present for g, e in factors(k, univariate(k, f, i))]
    elif not any(n % p for m in f.terms for n in m):
        power = k.order() // p
        root = Poly({(a // p, b // p, c // p): z**power for (a, b, c), z in f.terms.items()})
        rest = [(g, p * e) for g, e in factor(k, root)]
    elif present == [1, 2] and k.degree() == 1 and min(degrees[1:]) <= 3 and max(degrees) <= _MOST_WIDTH:
        rest = _factor_low(k, f, 1 if degrees[1] < degrees[2] else 2)
    elif p < _SINGULAR_LIMIT:
        rest = [(from_sage(g), e) for g, e in space(k)(f.terms).factor(proof=False)]
    elif step := _direction(f):
        rest = _factor_along(k, f, step)
    elif present == [1, 2] and _has_irreducible_fibre(k, f):
        rest = [(f, 1)]
    else:
        rest = kronecker_factor(k, f)
    rest = [(g.monic(), int(e)) for g, e in rest]
    return axes + (sorted(rest, key=repr) if len(rest) > 1 else rest)


def _direction(f: Poly) -> Exponent | None:
    """Return the primitive vector of the line on which all exponents lie, if there is one."""
    least = min(f.terms)
    differences = ([a - b for a, b in zip(m, least)] for m in f.terms if m != least)
    steps = {(a // d, b // d, c // d) for a, b, c in differences for d in [gcd(a, b, c)]}
    return steps.pop() if len(steps) == 1 else None


def _factor_along(k: Any, f: Poly, step: Exponent) -> list[tuple[Poly, int]]:
    """Factor a form, or any polynomial in the monomial of exponent ``step``, as one in a single variable."""
    least = min(f.terms)
    image = {gcd(*(a - b for a, b in zip(m, least))): c for m, c in f.terms.items()}

    def back(g: list) -> Poly:
        a, b, c = (max(0, -n) * (len(g) - 1) for n in step)
        return Poly({(a + i * step[0], b + i * step[1], c + i * step[2]): z for i, z in enumerate(g) if z})

    return [(back(g), e) for g, e in factors(k, [image.get(i, k.zero()) for i in range(max(image) + 1)])]


def _has_irreducible_fibre(k: Any, f: Poly) -> bool:
    """Return whether a plane curve is seen to be irreducible: it has no vertical line, and meets one in one point."""
    d = f.degree(2)
    content = reduce(common_factor, (univariate(k, f.coefficient(2, i), 1) for i in range(d + 1)))
    fibres = (univariate(k, f.at(1, value), 2) for value in islice(elements(k), 6 * d))
    return len(content) == 1 and any(len(h) == d + 1 for g in fibres if g for h, _ in factors(k, g))


def kronecker_factor(k: Any, f: Poly) -> list[tuple[Poly, int]]:
    """Factor through the substitution of powers of one variable, which works in any characteristic."""
    first, second = f.degree(2) + 1, (f.degree(2) + 1) * (f.degree(1) + 1)

    def pieces(g: Poly) -> list:
        return list(line(k)({m[2] + first * m[1] + second * m[0]: c for m, c in g.terms.items()}).factor())

    found = []
    while not f.is_constant():
        parts = pieces(f)
        # The first divisor found is irreducible, as its own divisors would have fewer pieces.
        for chosen in _up_to_half([e for _, e in parts]):
            image = prod(parts[i][0] for i in chosen)
            candidate = Poly(
                {(n // second, n % second // first, n % first): c for n, c in enumerate(image.list()) if c}
            )
            count, f = f.remove(candidate)
            if count:
                found.append((candidate, count))
                break
        else:
            return [*found, (f, 1)]
    return found


def _up_to_half(counts: list[int]) -> Iterator[tuple[int, ...]]:
    """Iterate, by size, over the choices of at most half the items, of which ``counts[i]`` are called `i`."""
    for size in range(1, sum(counts) // 2 + 1):
        for chosen in combinations_with_replacement(range(len(counts)), size):
            check_time()
            if all(chosen.count(i) <= counts[i] for i in chosen):
                yield chosen
