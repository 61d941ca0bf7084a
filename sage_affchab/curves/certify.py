r"""
PARI's class and unit groups rest on the generalised Riemann hypothesis until they are certified.

**Classes.** The prime ideals of norm up to Minkowski's bound generate the class group. Each such `P` is shown to lie in
the subgroup that PARI's generators span, by induction on the norm. Either an element `a` of `P` is found for which all
primes of `(a) / P` have smaller norm than `P`, or PARI writes `P` in its generators, and that equality of ideals is
checked at every prime. So are the orders of the generators. The true class group is then a quotient of PARI's.
``bnfcertify`` is not used, as it skips some of the primes.

**Units.** PARI's `S`-units have finite index, which is prime to `\ell` if characters show that they are independent
modulo `\ell`-th powers. Only the `\ell` that a proof uses are checked, as a check of all that could divide the index is
slow.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from math import factorial, isqrt
from typing import Any

from .._sage import QQ, ZZ, PariError, compiled, pari
from ..progress import tracked
from .factoring import prime_divisors, proved_primes

#: Certification takes time in proportion to the Minkowski bound, and is left out above this one.
LARGEST_MINKOWSKI_BOUND = 5 * 10**5
_SPARE_CHARACTERS = 60
_BLOCK = 10**4
_BITS = 192
#: The flag of ``bnfisprincipal`` that asks for a generator, in factored form.
_FACTORED = 5

# These two loops run over many primes, and are several times slower in Python.

# The primes P above first <= p <= last, of norm at most bound, for which no element was found. The candidates are a
# reduced basis of P, and its sums and differences. A prime of (a) / P has a norm that divides that of (a) / P. If
# the degrees of the primes listed add up to n, their product is (p), so the largest follows from the others. For most
# p only the primes of degree 1 count, which are the roots modulo p, and the first candidate serves: that is `easy`.
_UNREDUCED_PRIMES = """
(nf, first, last, bound) ->
my(left = List(), embedding = nf[5][3], n = poldegree(nf.pol), zk = nf.zk, v = variable(nf.pol), works, easy);
works = ((a, size) ->
    my(m = abs(nfeltnorm(nf, a)) / size, f);
    if(m < size, m > 0, f = factor(m); vecmax(vector(#f~, i, f[i, 1]^f[i, 2])) < size));
easy = (p ->
    foreach(polrootsmod(nf.pol, p), root,
        my(basis = matid(n));
        basis[1, ] = -lift(subst(zk, v, root) * Mod(1, p));
        basis[1, 1] = p;
        if(!works(basis * qflll(embedding * basis, 1)[, 1], p), return(0)));
    1);
forprime(p = first, last,
    if(p^2 > bound && nf.index % p && zk[1] == 1 && easy(p), next);
    my(above = vecsort(idealprimedec(nf, p, logint(bound, p)), P -> P.f));
    for(k = 1, #above - (vecsum([P.f | P <- above]) == n),
        my(size = p^above[k].f, basis = idealhnf(nf, above[k]));
        basis *= qflll(embedding * basis, 1);
        for(i = 1, n, if(works(basis[, i], size), next(2)));
        for(i = 2, n, for(j = 1, i - 1, forstep(c = -1, 1, 2,
            if(works(basis[, i] + c * basis[, j], size), next(4)))));
        listput(~left, above[k])));
Vec(left)
"""

# Whether the characters of order ell at so many primes of degree 1 tell the elements V apart. Primes above one p can
# give the same character, as on an element of a subfield, so each p has one. The factors of the elements, less the
# ell-th powers, are the columns of B in the integral basis, and E holds their exponents. A prime is a root modulo p.
_INDEPENDENT = """
(nf, V, ell, tries) ->
my(bases = List(), owners = List(), B, E, M = matrix(#V, 0), basis = nf.zk, avoided);
for(i = 1, #V,
    my(F = if(type(V[i]) == "t_MAT", V[i], matrix(1, 2, j, k, if(k == 1, V[i], 1))));
    for(j = 1, #F~, if(F[j, 2] % ell, listput(~bases, nfalgtobasis(nf, F[j, 1])); listput(~owners, [i, F[j, 2]]))));
if(!#bases, return(!#V));
[B, E] = [Mat(Vec(bases)), matrix(#V, #bases, i, j, if(owners[j][1] == i, owners[j][2] % ell))];
avoided = nf.disc * nf.index * denominator(B);
forprimestep(p = 1000 * ell, oo, Mod(1, ell),
    my(roots = if(avoided % p, polrootsmod(nf.pol, p), []), values, root);
    if(!#roots, next);
    values = (subst(basis, variable(nf.pol), roots[1]) * Mod(1, p)) * B;
    if(vecprod(values) == 0, next);
    root = znprimroot(p)^((p - 1) / ell);
    M = matimage(concat(M, E * [Mod(znlog(z^((p - 1) / ell), root, ell), ell) | z <- values]~));
    if(#M == #V || !(tries--), return(#M == #V)))
"""


@proved_primes()
def class_and_unit_groups(nf: Any) -> Any:
    """Return PARI's ``bnf``, uncertified. A fixed seed makes the units, and all that is printed, reproducible."""
    seed = pari.getrand()
    try:
        pari.setrand(1)
        return pari.bnfinit(nf, 1, precision=_BITS)
    finally:
        pari.setrand(seed)


def minkowski_bound(nf: Any) -> int:
    """Return an integer such that every class holds an integral ideal of at most that norm."""
    real, complex_ = map(int, nf.nf_get_sign())
    n, below_pi = real + 2 * complex_, QQ(314159265358979) / 10**14
    constant = (4 / below_pi) ** complex_ * factorial(n) / n**n
    return isqrt((constant**2 * abs(ZZ(nf.getattr("disc")))).floor())


def has_maximal_order(nf: Any) -> bool:
    """Return whether the order of ``nf`` is the ring of integers; it is so at `p` unless `p^2` divides its disc."""
    discriminant = ZZ(nf.getattr("disc"))
    doubtful = [p for p in prime_divisors(discriminant) if discriminant % p**2 == 0]
    return all(pari.nfdisc([nf.nf_get_pol(), [p]]).valuation(p) == discriminant.valuation(p) for p in doubtful)


def _is_well_formed(bnf: Any) -> bool:
    """Return whether the relations of ``bnf`` fit its primes and its group; if not, PARI reads past their ends."""
    square, rest, primes = bnf[0], bnf[1], bnf[4]
    return len(square) + len(rest) == len(primes) and square.matsnf(4) == bnf.bnf_get_cyc()


class Relations:
    """Exact tests of products of ideals, prime by prime, as the exponents are too large to multiply out."""

    def __init__(self, bnf: Any) -> None:
        self.bnf = bnf
        self._factors: dict[str, list[tuple[str, int]]] = {}

    def _factor(self, ideal: Any) -> list[tuple[str, int]]:
        if (key := str(ideal)) not in self._factors:
            primes, exponents = self.bnf.idealfactor(ideal)
            self._factors[key] = [(str(self.bnf.idealhnf(prime)), int(e)) for prime, e in zip(primes, exponents)]
        return self._factors[key]

    def holds(self, ideals: Iterable[tuple[Any, Any]], *elements: Any) -> bool:
        """Return whether the product of powers ``ideals`` is generated by that of the ``elements``."""
        valuations: Counter[str] = Counter()
        powers = [(ideal, int(e)) for ideal, e in ideals]
        for z in elements:
            if z.type() == "t_MAT":
                powers += [(base, -int(e)) for base, e in zip(*z)]
            else:
                powers.append((z, -1))
        for ideal, exponent in powers:
            for prime, e in self._factor(ideal):
                valuations[prime] += e * exponent
        return not any(valuations.values())

    def _logarithm(self, ideal: Any) -> tuple[Any, Any] | None:
        """Return PARI's exponents of ``ideal`` in the generators, and the element that is left, or None."""
        try:
            exponents, element = self.bnf.bnfisprincipal(ideal, _FACTORED)
        except PariError:  # a wrong bnf need not be consistent
            return None
        return None if element.type() == "t_COL" and not len(element) else (exponents, element)

    def spans(self, prime: Any) -> bool:
        """Return True only if the class of ``prime`` is a product of the generators."""
        found = self._logarithm(prime)
        return found is not None and self.holds([(prime, 1), *zip(self.bnf.bnf_get_gen(), -found[0])], found[1])

    def generator(self, ideal: Any, exponent: Any) -> tuple[Any, Any] | None:
        """Return two elements, perhaps in factored form, whose product generates this power of ``ideal``, or None."""
        reduced, cofactor = pari.idealpow(self.bnf, [ideal, pari(1).factor()], exponent, 1)
        found = self._logarithm(reduced)
        return (cofactor, found[1]) if found and self.holds([(ideal, exponent)], cofactor, found[1]) else None


@lru_cache(maxsize=8)
def _blocks_of(polynomial: str, basis: str) -> dict[int, Any]:
    """Return the store for the primes that induction leaves in one field, so that interrupted work goes on."""
    return {}


@proved_primes()
def has_all_classes(bnf: Any, largest: int = LARGEST_MINKOWSKI_BOUND) -> bool:
    """
    Return True only if the order of ``bnf`` is maximal, and its generators span the class group.

    Their true orders then divide those that ``bnf`` states. Nothing is tried if Minkowski's bound exceeds ``largest``.
    """
    bound = minkowski_bound(bnf)
    if bound > largest or not _is_well_formed(bnf) or not has_maximal_order(bnf):
        return False
    relations, nf = Relations(bnf), bnf.getattr("nf")
    blocks = _blocks_of(str(nf.nf_get_pol()), str(nf.nf_get_zk()))

    def unreduced(first: int) -> Any:
        if first not in blocks:
            blocks[first] = compiled(_UNREDUCED_PRIMES)(nf, first, min(first + _BLOCK - 1, bound), bound)
        return blocks[first]

    return all(map(relations.generator, bnf.bnf_get_gen(), bnf.bnf_get_cyc())) and all(
        relations.spans(prime)
        for first in tracked(range(2, bound + 1, _BLOCK), "certifying a class group")
        for prime in unreduced(first)
    )


def are_independent_modulo_powers(nf: Any, elements: list, ell: int) -> bool:
    """Return True only if the ``elements``, which may be in factored form, are independent modulo ``ell``-th powers."""
    return bool(compiled(_INDEPENDENT)(nf, elements, ell, 2 * len(elements) + _SPARE_CHARACTERS))
