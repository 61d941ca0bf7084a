r"""
Number fields and their primes, with `\QQ` as the simplest case.

A :class:`Field` is the base field `K`, or the residue field of a closed point, seen as an extension of `K`.
Primes are computed in an order that is maximal only where it is asked to be, so no discriminant is factored.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable
from functools import cached_property, lru_cache
from typing import Any

from .._sage import GF, QQ, ZZ, NumberField, PolynomialRing, infinity, latex, lcm, matrix, pari, vector
from .factoring import prime_divisors, proved_primes
from .field_factors import factors_modulo, is_long, root_finder

#: The generator of the absolute field that stands in for a relative one.
_PRIMITIVE = "theta_0"


def _is_cyclotomic(K: Any) -> bool:
    return type(K).__name__.startswith("NumberField_cyclotomic")


def absolute(K: Any) -> Any:
    """Return the absolute field in which the package works for the user's number field; mostly that is ``K``."""
    if _is_cyclotomic(K):  # Sage has special matrices for these, whose rank and characteristic polynomial can fail
        return NumberField(K.polynomial(), K.variable_name(), embedding=K.gen(), check=False)
    return K if K.is_absolute() else K.absolute_field(_PRIMITIVE)


@lru_cache(maxsize=64)
def to_user_field(L: Any) -> Any:
    """Invert :func:`absolute`: return the map from ``L`` to the field that it stands in for, if it does."""
    if L is QQ:
        return None
    outward = L.structure()[0] if L.variable_name() == _PRIMITIVE else L.coerce_embedding()
    K = L if outward is None else outward.codomain()
    return outward if K is not L and hasattr(K, "pari_nf") and absolute(K) is L else None


def user_field(L: Any) -> Any:
    """Return the field that the user gave."""
    return L if (outward := to_user_field(L)) is None else outward.codomain()


def shown(z: Any) -> Any:
    """Return an element of a number field in the field that the user gave."""
    return z if (outward := to_user_field(z.parent())) is None else outward(z)


def from_user_field(L: Any, z: Any) -> Any:
    """Invert :func:`shown`, for anything that coerces into the user's field."""
    K = user_field(L)
    if K is L:
        return L(z)
    return L(K(z).polynomial()(L.gen())) if K.is_absolute() else L.structure()[1](K(z))


class Field:
    """An absolute number field ``sage``, with an embedding of a base field that sends its generator to ``image``."""

    def __init__(self, sage: Any, base: Field | None = None, image: Any = None) -> None:
        self.sage = sage
        self.base: Field = base or self
        self.absolute_degree = 1 if sage is QQ else int(sage.absolute_degree())
        self.degree = self.absolute_degree // self.base.absolute_degree
        self._image = image
        self._key: tuple = (sage, base and base._key, image)
        self._hash = hash(self._key)
        self._primes: dict[Any, tuple[Prime, ...]] = {}

    @staticmethod
    @lru_cache(maxsize=64)
    def of(sage: Any) -> Field:
        """Return ``sage`` as a base field."""
        return Field(sage)

    def __eq__(self, other: object) -> bool:
        return self is other or (isinstance(other, Field) and self._key == other._key)

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple:
        return (Field.of, (self.sage,)) if self.base is self else (Field, (self.sage, self.base, self._image))

    def __repr__(self) -> str:
        return repr(self.sage)

    @cached_property
    def polynomials(self) -> Any:
        """The univariate polynomial ring."""
        return PolynomialRing(self.sage, "x")

    @cached_property
    def pari_polynomial(self) -> Any:
        """A monic integral defining polynomial, in PARI's variable ``y``."""
        return pari("y") if self.sage is QQ else self.sage.pari_polynomial("y")

    @cached_property
    def unit_rank(self) -> int:
        """The rank of the units of the ring of integers."""
        real = 1 if self.sage is QQ else int(self.pari_polynomial.polsturm())
        return (self.absolute_degree + real) // 2 - 1

    @cached_property
    def integral_basis(self) -> list:
        """A reduced basis of the ring of integers."""
        if self.sage is QQ:
            return [QQ.one()]
        with proved_primes():
            nf = pari.nfinit(self.pari_polynomial)
        return [self.from_pari(w.Mod(self.pari_polynomial)) for w in nf.nf_get_zk()]

    @cached_property
    def twists(self) -> tuple:
        """The number 1 and, for a quadratic field, the squarefree integer whose root generates it."""
        with proved_primes():
            return (1, ZZ(self.pari_polynomial.poldisc().core())) if self.absolute_degree == 2 else (1,)

    @cached_property
    def _unembedded(self) -> Any:
        # Sage orders elements by their embedding, which a saved proof does not hold.
        if self.sage is QQ or self.sage.coerce_embedding() is None:
            return self.sage
        return NumberField(self.sage.polynomial(), self.sage.variable_name(), check=False)

    def order_key(self, element: Any) -> Any:
        """Return a key that orders the field, in a way that depends on its defining polynomial alone."""
        if self.absolute_degree == 2:
            return self._unembedded(element.list())
        return element if self.sage is QQ else element.list()[::-1]

    def factor(self, polynomial: Any) -> list[tuple[Any, int]]:
        """Return the factors of a polynomial, in an order that depends on the defining polynomial alone."""
        if polynomial.degree() == 1:
            return [(polynomial.monic(), 1)]
        if self.sage is QQ and polynomial:
            ring = polynomial.parent()
            found = [(ring(g.Vecrev()).monic(), int(e)) for g, e in zip(*pari.Polrev(polynomial.list()).factor())]
            # Sage's order, on which the numbers of the cusps in a saved proof depend.
            return sorted(found, key=lambda part: (part[0].degree(), part[1], part[0]))
        if polynomial.degree() > 1 and is_long(self.pari_polynomial):
            parts = factors_modulo(self.pari_polynomial, pari.Polrev([self.to_pari(c) for c in polynomial]))
            found = [(polynomial.parent()([self.from_pari(c) for c in g.Vecrev()]).monic(), e) for g, e in parts]
            return sorted(found, key=lambda part: (part[0].degree(), part[1], self._without_embedding(part[0])))
        if self._unembedded is self.sage:
            return list(polynomial.factor())
        plain = self._without_embedding(polynomial)
        return [(self.polynomials([self.sage(c.list()) for c in g]), e) for g, e in plain.factor()]

    def _without_embedding(self, polynomial: Any) -> Any:
        return PolynomialRing(self._unembedded, "x")([self._unembedded(c.list()) for c in polynomial])

    def roots(self, polynomial: Any) -> list:
        """Return the distinct roots of a polynomial over this field; the zero polynomial is given none."""
        if polynomial.degree() < 1:
            return []
        if polynomial.degree() == 1:
            return [self.sage(-polynomial[0] / polynomial[1])]
        written = pari.Polrev([self.to_pari(c) for c in polynomial])
        return [self.from_pari(z) for z in self.root_finder(written)]

    @cached_property
    def root_finder(self) -> Any:
        """PARI's function that lists the roots of a polynomial whose coefficients :meth:`to_pari` gave."""
        return root_finder(None if self.sage is QQ else self.pari_polynomial)

    def to_pari(self, element: Any) -> Any:
        """Return ``element`` as a rational number, or as a polmod modulo :attr:`pari_polynomial`."""
        if self.sage is QQ:
            return pari(element)
        if self._is_plain:  # Sage's conversion takes several times as long
            return pari(self.sage(element).list()).Polrev("y").Mod(self.pari_polynomial)
        return self.sage(element).__pari__("y")

    @cached_property
    def _is_plain(self) -> bool:
        """Whether Sage and PARI have the same generator."""
        return bool(self.pari_polynomial.Vecrev() == pari(self.sage.polynomial().list()))

    def from_pari(self, element: Any) -> Any:
        """Invert :meth:`to_pari`."""
        if self.sage is not QQ:
            return self.sage(element, check=False)
        return QQ(element if element.type() in ("t_INT", "t_FRAC") else element.lift().simplify())

    def embed(self, element: Any) -> Any:
        """Return the image of an element of the base field."""
        if self._image is None:
            return self.sage(element)
        return self.sage(self.base.sage(element).polynomial()(self._image))

    def evaluate(self, polynomial: Any, x: Any, y: Any) -> Any:
        """Evaluate a bivariate polynomial over the base field at two elements of an algebra over this field."""
        total, is_own = 0 * x * y**0, polynomial.base_ring() is self.sage and self._image is None
        for (i, j), c in zip(polynomial.exponents(as_ETuples=False), polynomial.coefficients()):
            term = c if is_own else self.embed(c)
            if i:
                term = term * x**i
            total = total + (term * y**j if j else term)
        return total

    def extension(self, polynomial: Any) -> tuple[Field, Any]:
        """Return the field in which an irreducible ``polynomial`` has a root, and that root."""
        polynomial = self.polynomials(polynomial.list()).monic()
        if polynomial.degree() == 1:
            return self, -polynomial[0]
        rationals = PolynomialRing(QQ, "x")
        if self.sage is QQ:
            absolute, generator, shift = polynomial, None, 0
        else:
            relative = pari.Polrev([self.to_pari(c) for c in polynomial])
            equation, root, shift = pari.rnfequation(self.pari_polynomial, relative, 1)
            absolute, generator = rationals(equation).monic(), rationals(root.lift())
        scale, n = absolute.denominator(), absolute.degree()
        sage = NumberField(rationals([c * scale ** (n - i) for i, c in enumerate(absolute)]), "t", check=False)
        primitive = sage.gen() if scale == 1 else sage.gen() / scale
        if generator is None:
            return Field(sage, self), primitive
        generator = generator(primitive)
        image = sage(rationals(self.to_pari(self.sage.gen()).lift())(generator))
        return Field(sage, self, image), primitive - ZZ(shift) * generator

    @cached_property
    def _to_relative(self) -> Any:
        products = (
            self.sage.gen() ** i * self._image**j for i in range(self.degree) for j in range(self.base.absolute_degree)
        )
        return matrix(QQ, [z.list() for z in products]).inverse()

    def coordinates(self, element: Any) -> list:
        """Return the coordinates over the base field, in the powers of the generator of ``sage``."""
        element = self.sage(element)
        if self.base is self:
            return [element]
        if self._image is None:
            return element.list()
        flat, n = list(vector(QQ, element.list()) * self._to_relative), self.base.absolute_degree
        return [self.base.sage(flat[i * n : (i + 1) * n]) for i in range(self.degree)]

    def charpoly(self, element: Any) -> Any:
        """Return the characteristic polynomial over the base field."""
        if self.base is self:
            return self.polynomials([-element, 1])
        if self._image is None:
            return self.base.polynomials(self.to_pari(element).charpoly().Vecrev())
        rows = [self.coordinates(element * self.sage.gen() ** i) for i in range(self.degree)]
        # Sage's matrices over a cyclotomic field have other algorithms than those over any other field.
        entries = pari.matrix(self.degree, self.degree, [self.base.to_pari(c) for row in rows for c in row])
        return self.base.polynomials([self.base.from_pari(c) for c in entries.charpoly().Vecrev()])

    def trace(self, element: Any) -> Any:
        """Return the trace to the base field."""
        return -self.charpoly(element)[self.degree - 1]

    def absolute_norm(self, element: Any) -> Any:
        r"""Return the norm to `\QQ`."""
        return QQ(element) if self.sage is QQ else self.sage(element).norm()

    def denominator(self, element: Any) -> Any:
        """Return a positive integer whose primes are those at which ``element`` is not integral."""
        if self.sage is QQ:
            return QQ(element).denominator()
        return ZZ(self.to_pari(element).charpoly().content().denominator())

    def is_integral(self, element: Any, S: Collection[Prime]) -> bool:
        """Return whether an element of the base field is integral outside ``S``."""
        denominator = self.denominator(element)
        for p in {q.p for q in S} if denominator != 1 else ():
            if all(q in S or q.valuation(element) >= 0 for q in self.primes_above(p)):
                denominator = denominator.prime_to_m_part(p)
        return bool(denominator == 1)

    def primes_above(self, below: Any) -> tuple[Prime, ...]:
        """Return the primes above a rational prime or a :class:`Prime` of the base field, in a fixed order."""
        if (primes := self._primes.get(below)) is None:
            primes = self._primes[below] = self._decompose(below)
        return primes

    def _decompose(self, below: Any) -> tuple[Prime, ...]:
        if isinstance(below, Prime):
            if below.field == self:
                return (below,)
            witness = self.embed(below.uniformizer)
            return tuple(prime for prime in self.primes_above(below.p) if prime.valuation(witness) > 0)
        if self.sage is QQ:
            return (RationalPrime(self, ZZ(below), 0),)
        nf = pari.nfinit([self.pari_polynomial, [below]])
        ideals = sorted(nf.idealprimedec(below), key=lambda pr: (int(pr.pr_get_f()), str(nf.idealhnf(pr))))
        return tuple(Prime(self, ZZ(below), index, nf, pr) for index, pr in enumerate(ideals))

    def support(self, elements: Iterable) -> list[Prime]:
        """Return the primes at which one of the non-zero ``elements`` is not a unit."""
        elements = list(elements)
        number = lcm([self.denominator(z) for z in elements] + [self.denominator(1 / self.sage(z)) for z in elements])
        primes = (prime for p in prime_divisors(number) for prime in self.primes_above(p))
        return [prime for prime in primes if any(prime.valuation(z) for z in elements)]


class Prime:
    """The prime number ``index`` of ``field`` above ``p``; its ``e`` and ``f`` are absolute."""

    def __init__(self, field: Field, p: Any, index: int, nf: Any = None, pr: Any = None) -> None:
        self.field, self.p, self.index, self.nf, self.pr = field, p, index, nf, pr
        self.e, self.f = (1, 1) if pr is None else (int(pr.pr_get_e()), int(pr.pr_get_f()))
        self.norm = p**self.f
        self._hash = hash((field, p, index))

    def __eq__(self, other: object) -> bool:
        if self is other:
            return True
        return isinstance(other, Prime) and (self.p, self.index, self.field) == (other.p, other.index, other.field)

    def __lt__(self, other: Prime) -> bool:
        return (self.p, self.index) < (other.p, other.index)

    def __hash__(self) -> int:
        return self._hash

    def __reduce__(self) -> tuple:
        return _prime, (self.field, self.p, self.index)

    def __repr__(self) -> str:
        return self._name

    @cached_property
    def _name(self) -> str:
        return f"({', '.join(str(shown(z)) for z in self.generators)})"

    def _latex_(self) -> str:
        return f"({', '.join(latex(shown(z)) for z in self.generators)})"

    def _element(self, column: Any) -> Any:
        return self.field.from_pari(self.nf.nfbasistoalg(column))

    @cached_property
    def generators(self) -> tuple:
        """One or two generators."""
        return (self.p,) if self.f == self.field.absolute_degree else (self.p, self._element(self.pr.pr_get_gen()))

    def ideal(self) -> Any:
        r"""Return the prime as users give it: an ideal of Sage, or over `\QQ` a prime number."""
        return self.field.sage.ideal(self.generators)

    @cached_property
    def below(self) -> Prime:
        """The prime of the base field below this one."""
        return next(q for q in self.field.base.primes_above(self.p) if self in self.field.primes_above(q))

    @cached_property
    def uniformizer(self) -> Any:
        """An integer of the field with valuation 1 here, and 0 at the other primes above ``p``."""
        last = self.field.sage(self.generators[-1])
        return last if self.valuation(last) == 1 else last + self.p

    def valuation(self, element: Any) -> Any:
        """Return the normalised valuation, which is infinite at zero."""
        return ZZ(self.nf.nfeltval(self.field.to_pari(element), self.pr)) if element else infinity

    @cached_property
    def _reduction(self) -> Any:
        return self.nf.nfmodprinit(self.pr)

    @cached_property
    def residue_field(self) -> Any:
        """The residue field."""
        if self.f == 1:
            return GF(self.p)
        modulus = pari.nfmodpr(self.nf, 1, self._reduction).getattr("mod")
        return GF(self.norm, "z", modulus=PolynomialRing(GF(self.p), "z")([ZZ(c) for c in modulus.Vecrev()]))

    def reduce(self, element: Any) -> Any:
        """Return the residue of an element that is integral here."""
        residue = pari.nfmodpr(self.nf, self.field.to_pari(element), self._reduction).getattr("pol")
        digits = [ZZ(c) for c in residue.Vecrev(self.f)]
        return self.residue_field(digits[0] if self.f == 1 else digits)

    @cached_property
    def _lifted_generator(self) -> Any:
        generator = pari.nfmodpr(self.nf, 1, self._reduction).ffgen()
        return self._element(pari.nfmodprlift(self.nf, generator, self._reduction))

    def lift(self, residue: Any) -> Any:
        """Return an integer of the field with the given residue."""
        if self.f == 1:
            return self.field.sage(ZZ(residue))
        return self.field.sage(self.residue_field(residue).polynomial().change_ring(ZZ)(self._lifted_generator))


class RationalPrime(Prime):
    """A prime number, for which PARI is not needed."""

    def __repr__(self) -> str:
        return str(self.p)

    def _latex_(self) -> str:
        return str(self.p)

    def ideal(self) -> Any:
        return self.p

    def valuation(self, element: Any) -> Any:
        if not element:  # Sage would subtract from infinity, which is slow
            return infinity
        element = QQ(element)
        return element.numerator().valuation(self.p) or -element.denominator().valuation(self.p)

    def reduce(self, element: Any) -> Any:
        return self.residue_field(element)

    def lift(self, residue: Any) -> Any:
        return QQ(ZZ(residue))


def _prime(field: Field, p: Any, index: int) -> Prime:
    return field.primes_above(p)[index]
