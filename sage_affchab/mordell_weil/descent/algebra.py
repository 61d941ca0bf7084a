r"""
The algebra `L = \QQ[T] / f`, and its elements modulo squares, globally and at each place.

The curve is brought to the form `y^2 = c F(x)` with `F` monic, integral and of even degree. If `f` has odd degree,
its root at infinity thereby becomes a factor `\QQ` of `L`.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, cached_property, partial
from itertools import count
from typing import Any

from ..._sage import ZZ, pari
from ...curves.factoring import prime_divisors
from ...limits import MOST_DESCENT_DIGITS, check_limit

X, Y = pari("x"), pari("y")
#: The real place, among the primes.
REAL = 0


def _rational_class(nf: Any, p: Any, element: Any) -> list[int]:
    number = element if element.type() in ("t_INT", "t_FRAC") else nf.nfeltnorm(element)
    valuation, unit = ZZ(number.numerator() * number.denominator()).val_unit(p)
    if p == 2:
        return [int(valuation % 2), int(unit % 4 == 3), int(unit % 8 in (3, 5))]
    return [int(valuation % 2), int(unit.kronecker(p) < 0)]


def square_class(nf: Any, prime: Any) -> Callable[[Any], list[int]]:
    """Return an isomorphism from the completion's multiplicative group, modulo squares, to lists of bits."""
    if nf.nf_get_pol().poldegree() == 1:
        return partial(_rational_class, nf, ZZ(prime.pr_get_p()))
    inverse = nf.idealappr(pari.matrix(1, 2, [prime, -1]))
    if prime.pr_get_p() == 2:
        # A unit is a square if it is one modulo 4 times the prime.
        units = pari.idealstar(nf, pari.matrix(1, 2, [prime, 2 * prime.pr_get_e() + 1]))
        even = [i for i, order in enumerate(units.bid_get_cyc()) if order % 2 == 0]

        def of_unit(unit: Any) -> list[int]:
            exponents = pari.ideallog(nf, unit, units)
            return [int(exponents[i]) % 2 for i in even]

    else:
        reduction = nf.nfmodprinit(prime)

        def of_unit(unit: Any) -> list[int]:
            return [int(not pari.nfmodpr(nf, unit, reduction).issquare())]

    def bits(element: Any) -> list[int]:
        valuation = int(nf.nfeltval(element, prime))
        return [valuation % 2, *of_unit(nf.nfeltmul(element, nf.nfeltpow(inverse, valuation)))]

    return bits


@cache
def _rationals() -> Any:
    return pari.bnfinit(Y, 1)


class Factor:
    """The field of a monic irreducible ``polynomial``, whose discriminant is made of ``primes``, with its ``root``."""

    def __init__(self, polynomial: Any, primes: list) -> None:
        self.degree = int(polynomial.poldegree())
        if self.degree == 1:
            self.bnf = _rationals()
            self.nf, self.root = self.bnf.getattr("nf"), -polynomial.polcoef(0)
        else:
            self.nf, self.root = pari.nfinit([polynomial.subst(X, Y), primes], 3)

    @cached_property
    def bnf(self) -> Any:
        """The class group and the units, which rest on GRH until they are certified."""
        return pari.bnfinit(self.nf, 1)

    def _signs(self, element: Any) -> list[int]:
        return [int(sign < 0) for sign in pari.nfeltsign(self.nf, element)]

    def localisations(self, p: Any) -> tuple[int, list[Callable[[Any], list[int]]]]:
        """Return the number of completions above ``p``, and maps that together give the square classes in them."""
        if p == REAL:
            return sum(map(int, self.nf.nf_get_sign())), [self._signs]
        primes = self.nf.idealprimedec(p)
        return len(primes), [square_class(self.nf, prime) for prime in primes]


class Algebra:
    r"""The algebra of a squarefree polynomial ``f`` over `\QQ`, of degree at least 3."""

    def __init__(self, f: Any) -> None:
        f = pari.Polrev(f.list())
        self.genus = (int(f.poldegree()) - 1) // 2
        self.degree = 2 * self.genus + 2
        if f.poldegree() < self.degree:
            f = X * f.subst(X, X + next(k for k in count() if f(k))).polrecip()
        content = f.content()
        twist = ZZ(content.numerator() * content.denominator())
        twist = ZZ.prod(p for p in prime_divisors(twist) if twist.valuation(p) % 2)
        f /= content
        lead, discriminant = ZZ(f.pollead()), ZZ(f.poldisc())
        #: The curve is y^2 = lead * monic.
        self.lead, self.monic = twist * lead, lead ** (self.degree - 1) * f.subst(X, X / lead)
        self.discriminant = discriminant
        ramified = prime_divisors(discriminant)
        #: At any other prime the fibre has at most one node, and the local image is the unramified subgroup.
        self.primes = sorted({ZZ(2), *prime_divisors(twist), *(p for p in ramified if discriminant % p**2 == 0)})
        index = sorted({*ramified, *prime_divisors(lead)})
        self.factors = [Factor(g, index) for g in self.monic.factor()[0]]
        check_limit(
            max(ZZ(factor.nf.getattr("disc")).ndigits() for factor in self.factors),
            MOST_DESCENT_DIGITS,
            "the number of digits in the discriminant of a field of the descent",
            "pass rank=N",
        )

    @property
    def has_odd_factor(self) -> bool:
        """Whether a factor has odd degree, so that its Weierstrass points are a divisor of odd degree."""
        return any(factor.degree % 2 for factor in self.factors)

    def two_torsion_dimension(self) -> int:
        r"""Return the dimension of `J(\QQ)[2]`, which consists of the even sets of roots, up to complement."""
        dimension = len(self.factors) - 1 - self.has_odd_factor
        if self.has_odd_factor or self.genus % 2 == 0:
            return dimension
        # Galois may also exchange a set with its complement, through a quadratic field that lies in all factors.
        first, *others = (factor.nf for factor in self.factors)
        quadratic = [g.subst(Y, X) for g, _ in pari.nfsubfields(first, 2)]
        return dimension + sum(all(len(pari.nfroots(nf, g)) for nf in others) for g in quadratic).bit_length()


class Completion:
    r"""The group `L_p^\times / L_p^{\times 2}`, at a prime or at the real place."""

    def __init__(self, algebra: Algebra, p: Any) -> None:
        self.algebra, self.p = algebra, p
        counts, self._maps = zip(*(factor.localisations(p) for factor in algebra.factors))
        #: The number of factors of the completed algebra.
        self.factor_count = sum(counts)
        widths = [sum(len(bits(pari(1))) for bits in maps) for maps in self._maps]
        self._offsets = [sum(widths[:i]) for i in range(len(widths))]
        self.dimension = sum(widths)

    def in_factor(self, index: int, element: Any) -> int:
        """Return the class of the element that is ``element`` in one factor of `L`, and 1 in the others."""
        bits = [bit for localisation in self._maps[index] for bit in localisation(element)]
        return sum(bit << i for i, bit in enumerate(bits, self._offsets[index]))

    def value(self, polynomial: Any) -> int:
        """Return the class of the value at `T` of a polynomial that is prime to `F`."""
        return sum(self.in_factor(i, polynomial.subst(X, factor.root)) for i, factor in enumerate(self.algebra.factors))

    def scalars(self) -> list[int]:
        """Return the classes of a basis of the completion of the rational numbers, modulo squares."""
        p = self.p
        if p in (REAL, 2):
            basis = [-1] if p == REAL else [-1, 2, 5]
        else:
            basis = [p, next(a for a in count(2) if pari.kronecker(a, p) < 0)]
        return [self.value(pari(a)) for a in basis]
