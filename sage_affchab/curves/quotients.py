r"""
Quotients of `F(x, y) = 0`: curves `G(u, v) = 0` to which it maps, by polynomials `u`, `v` with integral coefficients.

The map takes solutions to solutions and has finite fibres, so those of `G` give all those of `F`. Three kinds are
sought, in coordinates `a`, `b` that make the symmetries of `F` plain:

- `F` is a polynomial in `u(a)` and `v(b)`, as `\binom{x}{6}` is in `x (x - 5)`;
- `F` is even or odd in the pair `(a, b)`, and then `u = a^2` and `v = a b`;
- `F` is a cubic or quartic form less a constant, and `u` and `v` are :mod:`covariants <.binary_forms>` of the form.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from math import gcd

from .._sage import ZZ
from .._sage.types import Polynomial
from ..errors import InputError
from .binary_forms import centred_form, covariants
from .coordinates import in_coordinates, integral_multiple
from .differentials import relations
from .fields import Field
from .symmetry import LARGEST_DEGREE, affine_involutions
from .toric import terms
from .zeros import rational_zeros

#: A polynomial `H` and functions `a`, `b` of `x` and `y`, such that `H(a, b)` vanishes on the curve.
Relation = tuple[Polynomial, Polynomial, Polynomial]


@dataclass(frozen=True)
class Quotient:
    """The two polynomials ``images`` map the irreducible curve ``equation`` to the curve ``image``."""

    equation: Polynomial
    images: tuple[Polynomial, Polynomial]
    image: Polynomial

    def __post_init__(self) -> None:
        F, field = self.equation, Field.of(self.equation.base_ring())
        if any(field.denominator(c) != 1 for g in self.images for c in g.coefficients()):
            raise InputError("the map to the quotient does not have integral coefficients")
        if not min(F.degrees()) or any(g.reduce([F]).is_constant() for g in self.images):
            raise InputError("the map to the quotient has a constant coordinate")
        if not F.divides(self.image(*self.images)):
            raise InputError("the map does not take the curve to the quotient")

    def __str__(self) -> str:
        return f"it maps to a quotient by {self.images}"

    @property
    def curves(self) -> list[Polynomial]:
        """The quotient, on which `u` and `v` have the names of `x` and `y`."""
        return [self.image]

    def units(self, given: Iterable[Polynomial]) -> tuple[Polynomial, ...]:
        """Return those of the ``given`` units that are asked for on the :attr:`curves` too."""
        return ()

    def below(self, pairs: Iterable[tuple]) -> list[tuple]:
        """Return the images of points of the equation."""
        return [tuple(g(*pair) for g in self.images) for pair in pairs]

    def above(self, found: Sequence[Iterable[tuple]]) -> list[tuple]:
        """Return the rational points of the equation that come from the points ``found`` on each curve."""
        field, (u, v) = Field.of(self.equation.base_ring()), self.images
        fibres = (rational_zeros(field, self.equation, u - s, v - t) for pairs in found for s, t in pairs)
        return [(P.x, P.y) for fibre in fibres for P in fibre]


def _integral(H: Polynomial, a: Polynomial, b: Polynomial) -> Relation:
    """Return the same relation between the least integral multiples of ``a`` and ``b``."""
    field, (x, y) = Field.of(H.base_ring()), H.parent().gens()
    A, B = (integral_multiple(field, g) for g in (a, b))
    return integral_multiple(field, H(a.lc() / A.lc() * x, b.lc() / B.lc() * y)), A, B


def _rows(H: Polynomial, axis: int) -> dict[int, Polynomial]:
    """Return the coefficients of the powers of the other variable, as polynomials in the variable number ``axis``."""
    rows: dict[int, dict] = {}
    for m, c in terms(H).items():
        rows.setdefault(m[1 - axis], {})[m[axis]] = c
    return {j: Field.of(H.base_ring()).polynomials(row) for j, row in rows.items()}


def _depressed(F: Polynomial) -> Relation:
    """Remove the second term in a variable, as in completing a square, if no affine change does that."""
    x, y = F.parent().gens()
    for axis, variable in enumerate((x, y)):
        rows = _rows(F, axis)
        n = max(rows)
        if n > 1 and rows[n].is_constant() and n - 1 in rows and rows[n - 1].degree() > 1:
            shift = rows[n - 1](variable) / (n * rows[n][0])
            return _integral(F(x - shift, y), x + shift, y) if axis else _integral(F(x, y - shift), x, y + shift)
    return F, x, y


def _in_powers(f: Polynomial, u: Polynomial) -> list | None:
    """Return the coefficients of ``f`` as a polynomial in ``u``, or None if it is none."""
    digits = []
    while f:
        f, digit = f.quo_rem(u)
        if not digit.is_constant():
            return None
        digits.append(digit[0])
    return digits


def _decompositions(H: Polynomial, axis: int) -> Iterator[tuple[Polynomial, Polynomial]]:
    """Iterate over the ways to write ``H`` in a polynomial `u` of one variable: the new polynomial, and `u`."""
    rows = _rows(H, axis)
    f = max(rows.values(), key=lambda row: row.degree()).monic()
    T, n = f.parent().gen(), f.degree()
    for d in ZZ(gcd(*(int(row.degree()) for row in rows.values()))).divisors():
        # If u is monic and u(0) = 0, the first d coefficients of f are those of u^(n/d), and they determine u.
        u = T**d
        for i in range(d - 1, 0, -1):
            u += (f - u ** (n // d))[n - d + i] * d / n * T**i
        digits = {j: _in_powers(row, u) for j, row in rows.items()}
        if None not in digits.values():
            pairs = ((i, j, c) for j, row in digits.items() for i, c in enumerate(row or ()))
            yield H.parent()({(j, i) if axis else (i, j): c for i, j, c in pairs if c}), u


def _composites(H: Polynomial, a: Polynomial, b: Polynomial) -> Iterator[Relation]:
    for first, u in _decompositions(H, 0):
        for second, v in _decompositions(first, 1):
            if u.degree() * v.degree() > 1:
                yield second, u(a), v(b)


def _halved(H: Polynomial, a: Polynomial, b: Polynomial) -> Relation:
    """Return the relation between `a^2` and `a b`, where ``H`` is even or odd."""
    if H.degrees()[0] < H.degrees()[1]:
        H, a, b = H(*H.parent().gens()[::-1]), b, a
    low = min(i - j for i, j in terms(H))
    return H.parent()({((i - j - low) // 2, j): c for (i, j), c in terms(H).items()}), a * a, a * b


def _syzygies(F: Polynomial) -> Iterator[Relation]:
    if F.degree() in (3, 4) and (found := centred_form(F)):
        (f, (a, b), m), (x, y) = found, F.parent().gens()
        H, T = covariants(f)
        # Each monomial in H and T has the power of f that completes its degree.
        monomials = [(y**2, 0), (x**3, 0), *([(x**0, 2)] if F.degree() == 3 else [(x, 2), (x**0, 3)])]
        for row in relations(F.parent(), [g(H, T) * f**k for g, k in monomials]) if T else ():
            yield sum(c * g * m**k for c, (g, k) in zip(row, monomials)), H(x - a, y - b), T(x - a, y - b)


def _relations(F: Polynomial) -> Iterator[Relation]:
    yield from _syzygies(F)
    (H, a, b), (x, y) = _depressed(F), F.parent().gens()
    yield from _composites(H, a, b)
    for X, Y in affine_involutions(H) if H.degree() <= LARGEST_DEGREE else ():
        if kept := [g for g in (x + X, y + Y) if not g.is_constant()]:
            # Translations need not be undone, as they are part of u and v.
            s, t = (g - g.constant_coefficient() for g in (kept[0], x - X or y - Y))
            if len(terms(s)) + len(terms(t)) > 2:
                yield from _composites(*_integral(in_coordinates(H, s, t), s(a, b), t(a, b)))
        else:
            yield _halved(*_integral(in_coordinates(H, x - X, y - Y), (x - X)(a, b), (y - Y)(a, b)))


def quotients(F: Polynomial) -> list[Quotient]:
    """Return quotients of a geometrically irreducible curve. None need be found, and each is checked as it is made."""
    found = []
    for G, u, v in (_integral(*relation) for relation in _relations(F)) if F.degree() > 2 else ():
        if not any(g.reduce([F]).is_constant() for g in (u, v)):
            found.append(Quotient(F, (u, v), G))
    return found
