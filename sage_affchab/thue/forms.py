"""Binary forms with integer coefficients, and how one is recognised in an equation."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

from .._sage import ZZ, PolynomialRing, gcd, lcm, pari
from .._sage.types import Ball, Integer, Polynomial, Rational
from ..curves.binary_forms import centred_form
from .roots import roots

#: `(a, b, c, d)` stands for the substitution of `(a x + b y, c x + d y)` for `(x, y)`.
Change = tuple[Integer, Integer, Integer, Integer]
IDENTITY = (ZZ(1), ZZ(0), ZZ(0), ZZ(1))
LINE = PolynomialRing(ZZ, "x")


def moved(change: Change, x: Integer, y: Integer) -> tuple[Integer, Integer]:
    """Return the image of a point."""
    a, b, c, d = change
    return a * x + b * y, c * x + d * y


def composed(outer: Change, inner: Change) -> Change:
    """Return the product of two matrices."""
    (a, c), (b, d) = moved(outer, inner[0], inner[2]), moved(outer, inner[1], inner[3])
    return a, b, c, d


@dataclass(frozen=True)
class Form:
    """The form `y^n f(x / y)` of ``degree`` `n`, which may exceed that of ``f``."""

    f: Polynomial
    degree: int

    @cached_property
    def coefficients(self) -> list[int]:
        """Those of `x^n`, `x^{n-1} y`, and so on."""
        return [int(self.f[i]) for i in range(self.degree, -1, -1)]

    def __call__(self, x: Integer, y: Integer) -> Integer:
        """Return the value at two integers, or at two polynomials."""
        total, power = 0, 1
        for c in self.coefficients:
            total, power = total * x + c * power, power * y
        return total

    def after(self, change: Change) -> Form:
        """Return the form after a substitution."""
        return Form(LINE(self(*moved(change, LINE.gen(), ZZ(1)))), self.degree)

    def factors(self) -> list[tuple[Form, int]]:
        """Return the irreducible factors of positive degree with their exponents, the smallest first."""
        found = [(Form(g, int(g.degree())), int(e)) for g, e in self.f.factor() if g.degree()]
        found += [(Form(LINE(1), 1), self.degree - int(self.f.degree()))] * (self.degree > self.f.degree())
        return sorted(found, key=lambda pair: (pair[0].degree, -pair[1], pair[0].coefficients))

    def reduction(self) -> Change:
        r"""
        Return a unimodular substitution that makes an irreducible form small.

        It reduces the covariant `\sum |x - \theta y|^2 / |f'(\theta)|^{2/(n-2)}`, a sum over the roots of `f`.
        """
        real, others = roots(self.f, 64 + 2 * max(c.nbits() for c in self.f))
        slope, points = self.f.derivative(), [*real, *others, *others]
        weights = [(abs(slope(z)).log() * 2 / (2 - self.degree)).exp() for z in points]
        middle: Ball = sum(w * z.real() for w, z in zip(weights, points)) / sum(weights)
        variance: Ball = sum(w * abs(z - middle) ** 2 for w, z in zip(weights, points)) / sum(weights)
        # The covariant is a multiple of (x - middle y)^2 + variance y^2.
        shift, width = middle.mid().exact_rational(), variance.upper().sqrt().exact_rational()
        scale = (2**40 * (1 + 1 / width**2)).ceil()
        change = pari.matrix(2, 2, [scale, -(scale * shift).round(), 0, (scale * width).ceil()]).qflll()
        a, b, c, d = (ZZ(change[i, j]) for i in (0, 1) for j in (0, 1))
        if abs(a * d - b * c) != 1:
            raise ArithmeticError("a reduction is not unimodular: please report this bug")
        return a, b, c, d


@dataclass(frozen=True)
class Shape:
    """
    The equation ``form(X, Y) == value``, where `(X, Y)` is `(x, y)` less the ``centre``, times its denominator.

    The form is primitive, and the value is not zero.
    """

    form: Form
    value: Rational
    centre: tuple[Rational, Rational]

    @property
    def denominator(self) -> Integer:
        """That of the centre."""
        return lcm([z.denominator() for z in self.centre])

    def user_pair(self, X: Integer, Y: Integer) -> tuple[Rational, Rational]:
        """Return `(x, y)`."""
        return self.centre[0] + X / self.denominator, self.centre[1] + Y / self.denominator


def shape_of(F: Polynomial) -> Shape | None:
    """Return the shape of ``F == 0``, if a translation makes it a form equal to a constant other than zero."""
    if (found := centred_form(F)) is None:
        return None
    (top, (a, b), m), n = found, int(F.degree())
    content = gcd(top.coefficients()) * top.lc().sign()
    form = Form(LINE([top[i, n - i] / content for i in range(n + 1)]), n)
    return Shape(form, m / content * lcm(a.denominator(), b.denominator()) ** n, (a, b))
