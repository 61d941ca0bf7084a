r"""
Divisors on a cyclic cover over a completion `k_v` of `k = \QQ(\zeta)`.

Write the curve as `y^\ell = A(x) / B(x)`, and cut it with a random curve `y = u(x)` or `q(y) = 0` over `k`. That gives
a polynomial in `x`, each of whose factors over `k_v` lies under a closed point of its own degree. The factors are only
approximated, by polynomials `h` over `k`, and nothing rests on how well. With `y` now an element of `k[x] / h`, we
accept `h` if the Newton polygon of an exact characteristic polynomial shows that `B y^\ell / A` is so close to 1 at
every root of `h` that it is an `\ell`-th power there.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cached_property
from random import Random

from ..._sage import PariError, pari, prod
from ...errors import require
from .algebra import Algebra
from .cover import Gen, X, Y

#: The first few cuts are horizontal, as those are the cheapest.
_HORIZONTAL = 6
#: A cut is passed over if its norm has a larger degree, as it would be slow to factor.
_NORM_DEGREE = 40
#: Gives y from x, on a cut.
Ordinate = Callable[[Gen], Gen]


def _padic_factors(f: Gen, p: Gen, digits: int) -> list[Gen]:
    """Return the factors of ``f`` over the `p`-adic numbers, up to constants."""
    if f.poldegree(X) < 1 or not f.polcoef(0):
        return []
    # PARI's time grows with the valuation of the discriminant, which scaling the largest root to a unit takes down.
    scale = p ** min(f.newtonpoly(p)).floor()
    return [g.lift().subst(X, X / scale) for g in f.subst(X, X * scale).factorpadic(p, digits)[0]]


class LocalPoints:
    """The search at the ``place`` of `k`. It is seeded, so that a bound can be replayed."""

    def __init__(self, algebra: Algebra, place: Gen) -> None:
        self._algebra, self._place = algebra, place
        cover, ell = algebra.cover, algebra.ell
        self._p = p = place.pr_get_p()
        self._top = cover.constant * prod(g**n for g, n in cover.factors if 2 * n < ell)
        self._bottom = prod((g ** (ell - n) for g, n in cover.factors if 2 * n > ell), pari(1))
        self._depth = int(algebra.bad.valuation(p))
        self._digits = 12 + 3 * self._depth + 12 * (p == ell)
        self._one = pari(f"1 + O({p}^{self._digits})")
        self._random = Random(int(p))
        self._uniformizer = 1 - Y if p == ell else p
        # The minimal polynomial of zeta over Q_p.
        factors = [g.lift() for g in algebra.cyclotomic.factorpadic(p, self._digits)[0]]
        near = (g for g in factors if algebra.k.nfeltval(g, place) > 0)
        self._modulus = algebra.cyclotomic if len(factors) == 1 else next(near)

    def _number(self, valuation: int) -> Gen:
        """Return a random element of `k` of at least this valuation, and often of just that."""
        size = int(self._p) ** (3 if self._p < 10 else 1)
        z = pari.Polrev([self._random.randrange(1, size) for _ in range(int(self._modulus.poldegree()))], Y)
        return z * self._uniformizer.Mod(self._algebra.cyclotomic) ** valuation

    @cached_property
    def _centres(self) -> list[Gen]:
        """Numbers near the clusters of branch points."""
        centres, g = [pari(0)], self._algebra.radical
        while g.poldegree() > 0:
            centres += [root.lift() for root in (g / g.gcd(g.deriv())).polrootspadic(self._p, self._digits)]
            g = g.deriv()
        return centres

    def _graph(self, degree: int, reach: int) -> tuple[Gen, Ordinate]:
        """Cut with `y = u(x)`, for a polynomial of this ``degree`` whose scales are within ``reach``."""
        random = self._random
        t = (X - random.choice(self._centres)) * self._number(random.randint(-reach, 1)) if degree else X
        u = sum(self._number(random.choice([0, 0, 0, 1, reach])) * t**i for i in range(degree + 1))
        u *= self._number(random.randint(-reach, reach))
        return self._top - self._bottom * u**self._algebra.ell, lambda x: u.subst(X, x)

    def _level(self, degree: int, reach: int) -> tuple[Gen, Ordinate]:
        """Cut with `q(y) = 0`, for a polynomial of this ``degree``; it reaches points where `y` is ramified."""
        random = self._random
        slope = random.randint(0, 1)
        q = X**degree + sum(self._number(slope) * X**i for i in range(degree))
        y = X.Mod(q) ** random.randint(1, degree - 1) * self._number(random.choice([0, 1 - slope, 1 - slope]))
        # Above ell the curve has its genus near the critical points of f, where y is congruent to f.
        centre = random.choice([z for z in self._centres if z.denominator() == 1])
        value = (self._top * self._bottom ** (self._algebra.ell - 2)).subst(X, centre) % self._p
        y += random.choice([0, value, value, self._number(0)])
        y *= self._number(random.choice([0, 0, random.randint(-reach, reach)]))
        return self._horizontal(y)

    @cached_property
    def _critical_values(self) -> list[Gen]:
        """Polynomials whose roots are congruent to the values of `f` at its critical points."""
        f, p = self._top * self._bottom ** (self._algebra.ell - 1), self._p
        f /= p ** f.valuation(p)
        slope = f.deriv() / f.deriv().content()
        return [(f * pari(1).Mod(p)).Mod(g).charpoly().liftall() for g in slope.factormod(p)[0] if g.poldegree() > 1]

    def _critical(self) -> tuple[Gen, Ordinate]:
        """Cut near critical points that are not rational."""
        q = self._random.choice(self._critical_values)
        q += sum(self._number(1) * X**i for i in range(int(q.poldegree())))
        scale = int(self._algebra.cover.constant.valuation(self._p)) * int(self._place.pr_get_e()) // self._algebra.ell
        return self._horizontal(X.Mod(q) * self._uniformizer.Mod(self._algebra.cyclotomic) ** scale)

    def _horizontal(self, y: Gen) -> tuple[Gen, Ordinate]:
        """Cut with the conjugates over `k` of one value ``y``."""
        power = y**self._algebra.ell
        coefficients = power.charpoly().Vecrev()
        degree = len(coefficients) - 1
        whole = sum(c * self._top**i * self._bottom ** (degree - i) for i, c in enumerate(coefficients))
        return whole, lambda x: y.lift().subst(X, power.modreverse().lift().subst(X, self._f(x)))

    def _f(self, x: Gen) -> Gen:
        return self._top.subst(X, x) / self._bottom.subst(X, x)

    def _cut(self, draw: int) -> tuple[Gen, Ordinate]:
        random, ell = self._random, self._algebra.ell
        reach = random.choice([1, 2, int(self._place.pr_get_e()) * self._depth // ell + 2])
        if draw < _HORIZONTAL:
            return self._graph(0, reach)
        if draw % 3 == 0 and self._p == ell and self._critical_values:
            return self._critical()
        if draw % 2:
            return self._level(random.choice([2, 2, 3, 3] if ell == 3 else [2, 2, 2, 3]), reach)
        most = int(max(self._top.poldegree(), self._bottom.poldegree())) // ell + 1
        return self._graph(random.choice([0, 1, 1, random.randint(0, most)]), reach)

    def _factors(self, whole: Gen) -> Iterator[Gen]:
        """Iterate over approximations to the monic factors, from those of the norm over the `p`-adic numbers."""
        modulus = self._modulus
        whole = whole.liftpol() * pari(1).Mod(modulus)
        if whole.poldegree(X) * modulus.poldegree() > _NORM_DEGREE:
            return
        norm = modulus.polresultant(whole.liftpol(), Y)
        factors = _padic_factors(norm, self._p, self._digits)
        # The whole intersection is the divisor of a function, up to poles, and so says little.
        for factor in factors if len(factors) > 1 else []:
            degree = factor.poldegree() // modulus.poldegree()
            if degree > max(self._algebra.cover.genus + 1, 8):
                continue
            a, b = factor * pari(1).Mod(modulus), whole
            while b.poldegree(X) > degree:
                a, b = b, ((a % b).liftpol() * self._one).liftint() * pari(1).Mod(modulus)
            if b.poldegree(X) == degree > 0:
                yield ((b / b.pollead()).liftpol() * self._one).liftint()

    def candidates(self, draw: int) -> list[tuple[Gen, Ordinate]]:
        """Make the next cut, and return arguments for :meth:`lifts`; no `h` vanishes at a branch point."""
        unit = pari(1).Mod(self._algebra.cyclotomic)
        try:
            whole, ordinate = self._cut(draw)
            factors = list(self._factors(whole))
        except PariError:  # the cut is degenerate, or an approximation is too rough to divide by
            return []
        return [(h, ordinate) for h in factors if self._algebra.radical.polresultant(h * unit, X)]

    def lifts(self, h: Gen, ordinate: Ordinate) -> bool:
        """Return True only if the roots of ``h`` are the values of `x` on a divisor over `k_v` of the same degree."""
        k, ell = self._algebra.k, self._algebra.ell
        unit = pari(1).Mod(self._algebra.cyclotomic)
        x = (X * unit).Mod(h * unit)
        try:
            error = (x**0 * ordinate(x) ** ell / self._f(x) - 1).charpoly()
        except PariError:  # y is not a function of x on the cut
            return False
        require(error.poldegree(X) == h.poldegree(X), "a characteristic polynomial has the wrong degree")
        # In any extension of k_v, 1 + z is a power if v(z) exceeds this.
        margin = ell if self._p == ell else 0
        coefficients = enumerate(list(error.Vec())[1:], 1)
        return all(not c or k.nfeltval(c.liftpol(), self._place) > i * margin for i, c in coefficients)
