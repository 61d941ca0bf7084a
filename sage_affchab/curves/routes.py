r"""
Routes from an equation with no smooth model to auxiliary curves that have one, and whose solutions give all of its own.

One is a :mod:`quotient <.quotients>`. A :class:`Descent` is for `a(x) y^m + c(x) = 0` over `\QQ`, or the same with
`x` and `y` exchanged. In the notation of :mod:`.twists`, its curves are `d u^k = g(x)`, one for each twist `d`. If no
such family has finitely many solutions, a linear factor is first written as `d' v^l`, which makes `x` a polynomial in
`v`. One of the two kinds exists unless the numbers `m / \gcd(m, e_i)`, one for each root, are `(n, 1, \ldots, 1)` or
`(2, 2, 1, \ldots, 1)`, where the curve has genus 0.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations, islice, product
from math import gcd, prod

from .._sage import QQ, PolynomialRing
from .._sage.types import Polynomial
from ..errors import InputError, LimitError
from ..limits import MOST_GENUS, MOST_SHEETS, check_limit
from .factoring import prime_divisors
from .fields import Field
from .quotients import Quotient
from .toric import terms
from .twists import Part, PowerEquation

#: The most curves in a family, the families whose twists are computed, and the products of one size that are compared.
_MOST_TWISTS, _FAMILIES, _PRODUCTS = 200, 8, 200
_MOST_DIVISORS = 20000


def difficulty(genus: int, sheets: int, cusps: int) -> float:
    """Return a guess at the work for one curve: a low genus, a double cover and many cusps all help."""
    return float(4**genus * min(sheets, 3) / cusps)


class Cover:
    """An irreducible ``equation`` over the rationals, as `y^m = f(x)` where `x` is the variable number ``axis``."""

    def __init__(self, equation: Polynomial, axis: int, S: Sequence[int]) -> None:
        self.equation, self.axis = equation, axis
        self.x, self.y = equation.parent().gen(axis), equation.parent().gen(1 - axis)
        m, line = int(equation.degree(self.y)), PolynomialRing(QQ, "t")
        rows = ({e[axis]: c for e, c in terms(equation).items() if e[1 - axis] == j} for j in (0, m))
        self.top, self.bottom = -line(next(rows)), line(next(rows))
        self.form = PowerEquation(m, self.top, self.bottom, S)

    @staticmethod
    def axes(equation: Polynomial) -> list[int]:
        """Return the variables that can be `x`, over any field."""
        powers = [{e[1 - axis] for e in terms(equation)} for axis in (0, 1)]
        return [axis for axis in (0, 1) if len(powers[axis]) == 2 and min(powers[axis]) == 0 and 1 not in powers[axis]]

    def points(self, abscissas: Iterable) -> list[tuple]:
        """Return the rational points with these values of `x`."""
        field, T = Field.of(QQ), self.top.parent().gen()
        pairs = [(QQ(x), y) for x in abscissas for y in field.roots(self.bottom(x) * T**self.form.m - self.top(x))]
        return [pair[::-1] for pair in pairs] if self.axis else pairs

    def by_divisors(self) -> tuple[str, list[tuple]] | None:
        """If `f` has a pole, return a reason and rational points that include all those in integers."""
        scale = (self.top.denominator()).lcm(self.bottom.denominator())
        for g in (g for g, e in zip(self.form.factors, self.form.exponents) if e < 0):
            # By Gauss's lemma g(x) divides the coefficient of y^m, so the other coefficient, and so their resultant.
            other = g.parent()((scale * self.top).list())
            number = abs(g.resultant(other))
            powers = [[q**j for j in range(number.valuation(q) + 1)] for q in prime_divisors(number)]
            if prod(map(len, powers)) <= _MOST_DIVISORS:
                values = map(prod, product((1, -1), *powers))
                abscissas = [x for d in values for x in Field.of(QQ).roots(g.change_ring(QQ) - d)]
                reason = f"{g(self.x)} divides {other(self.x)} at a solution, and so divides their resultant {number}"
                return reason, self.points(abscissas)
        return None

    def product(self, part: Part) -> Polynomial:
        """Return the polynomial `g` of a part."""
        return prod(self.form.factors[i] for i in part[0])

    def _parts(self) -> Iterator[Part]:
        for k in range(2, max(self.form.m, 4) + 1):
            allowed = [i for i in range(len(self.form.factors)) if self.form.allows(i, k)]
            for size in range(1, len(allowed) + 1):
                yield from ((numbers, k) for numbers in islice(combinations(allowed, size), _PRODUCTS))

    def descents(self) -> list[Descent]:
        """Return the most promising descents whose curves have finitely many solutions, the cheapest first."""
        parts = list(self._parts())
        linear = [part for part in parts if self.product(part).degree() == 1]
        short = [part for part in parts if self.product(part).degree() <= 2]
        families = [Descent(self, (part,)) for part in parts if part not in linear]
        families += [Descent(self, (a, b)) for a in linear for b in short if a[0][0] not in b[0]]
        families = [family for family in families if family.is_in_reach]
        conics = [family for family in families if not family.genus and not self.form.S]
        others = sorted((family for family in families if family.genus), key=lambda family: family.difficulty)
        usable, errors = [], []
        for family in conics[:_FAMILIES] + others[:_FAMILIES]:
            try:
                usable += [family] * family.is_finite()
            except LimitError as error:
                errors.append(error)
        if errors and not usable:
            raise errors[0]
        return sorted(usable, key=lambda family: family.cost)


@dataclass(frozen=True)
class Descent:
    """The curves `d u^k = g(x)` for the last of the ``parts``; if there are two, the first is the linear factor."""

    cover: Cover
    parts: tuple[Part, ...]

    def __post_init__(self) -> None:
        form = self.cover.form
        are_powers = all(0 <= i < len(form.factors) and form.allows(i, k) for numbers, k in self.parts for i in numbers)
        if not (are_powers and len(self.parts) in (1, 2) and all(numbers for numbers, _ in self.parts)) or any(
            self.cover.product(part).degree() != 1 for part in self.parts[:-1]
        ):
            raise InputError("the factors of the descent need not be powers")

    def __str__(self) -> str:
        powers = (f"{self.cover.product(part)(self.cover.x)} is d*u^{part[1]}" for part in self.parts)
        return f"{' and '.join(powers)} for one of finitely many d"

    @property
    def equation(self) -> Polynomial:
        """The equation that is to be solved."""
        return self.cover.equation

    @cached_property
    def _degrees(self) -> tuple[int, int]:
        return int(self.cover.product(self.parts[-1]).degree()) * prod(k for _, k in self.parts[:-1]), self.parts[-1][1]

    @property
    def genus(self) -> int:
        """The genus of the curves."""
        n, k = self._degrees
        return ((n - 1) * (k - 1) + 1 - gcd(n, k)) // 2

    @property
    def is_in_reach(self) -> bool:
        """Whether the curves are within the limits."""
        return self.genus <= MOST_GENUS and min(self._degrees) <= MOST_SHEETS

    @property
    def difficulty(self) -> float:
        """A guess at the work for one curve."""
        return len(self.parts) * difficulty(self.genus, min(self._degrees), gcd(*self._degrees))

    @property
    def cost(self) -> float:
        """A guess at the work for all the curves."""
        return len(self.twists) * self.difficulty

    @cached_property
    def twists(self) -> list[tuple[int, ...]]:
        """For each curve, a twist for each part."""
        twists = self.cover.form.twists(self.parts)
        check_limit(len(twists), _MOST_TWISTS, "the number of auxiliary curves of a descent", "use a smaller S")
        return twists

    def is_finite(self) -> bool:
        """Return whether each curve has finitely many solutions: it has positive genus, or is no Pell conic."""
        leading = (self._right(row).lc() * row[-1] for row in self.twists)
        return bool(self.genus) or (not self.cover.form.S and all(z < 0 or z.is_square() for z in leading))

    def abscissa(self, twist: tuple[int, ...]) -> Polynomial:
        """Return `x` as a polynomial on the curve of this twist, where `v` has the name of `x`."""
        if len(self.parts) == 1:
            return self.cover.x
        g = self.cover.product(self.parts[0])
        return (twist[0] * self.cover.x ** self.parts[0][1] - g[0]) / g[1]

    def _right(self, twist: tuple[int, ...]) -> Polynomial:
        return self.cover.product(self.parts[-1])(self.abscissa(twist))

    @cached_property
    def curves(self) -> list[Polynomial]:
        """The auxiliary curves, on which `u` has the name of `y`."""
        return [row[-1] * self.cover.y ** self.parts[-1][1] - self._right(row) for row in self.twists]

    def units(self, given: Iterable[Polynomial]) -> tuple[Polynomial, ...]:
        """Return those of the ``given`` units that are asked for on the :attr:`curves` too."""
        return tuple(g for g in given if len(self.parts) == 1 and not g.degree(self.cover.y))

    def above(self, found: Sequence[Iterable[tuple]]) -> list[tuple]:
        """Return the rational points that have `f(x) = 0`, or come from those ``found`` on each curve."""
        abscissas = {self.abscissa(row)(*pair) for row, pairs in zip(self.twists, found) for pair in pairs}
        return self.cover.points({*abscissas, *Field.of(QQ).roots(self.cover.top)})


Route = Quotient | Descent
