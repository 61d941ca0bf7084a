"""Class groups are certified by checks that can fail, and no unproved prime enters a proof."""

from contextlib import contextmanager
from random import Random

import pytest
from support import THEOREM_5_2, x, y

from sage_affchab import AffineChabautyProblem
from sage_affchab._sage import ZZ, compiled, next_prime, pari
from sage_affchab.assumptions import GRH
from sage_affchab.curves import certify
from sage_affchab.curves.certify import (
    are_independent_modulo_powers,
    has_all_classes,
    has_maximal_order,
    minkowski_bound,
)
from sage_affchab.curves.factoring import prime_divisors, proved_primes
from sage_affchab.errors import InputError, LimitError
from sage_affchab.mordell_weil import elliptic_rank
from sage_affchab.mordell_weil.elliptic_rank import rank_over_rationals
from sage_affchab.progress import OutOfTime

Y = pari("y")


def fields(seed, number):
    rng = Random(seed)
    while number:
        degree = rng.choice([2, 2, 3, 3, 4, 5])
        size = {2: 3000, 3: 60, 4: 15, 5: 5}[degree]
        polynomial = pari.Pol([1, *(rng.randint(-size, size) for _ in range(degree))], "y")
        if polynomial.polisirreducible():
            number -= 1
            yield pari.bnfinit(polynomial, 1)


class Claim:
    """A ``bnf`` that claims its class group to be the subgroup of ``ell``-th powers, and answers accordingly."""

    def __init__(self, bnf, ell):
        self.bnf, self.ell = bnf, ell

    def __getattr__(self, name):
        return getattr(self.bnf, name)

    def bnf_get_gen(self):
        return pari([self.bnf.idealpow(ideal, self.ell) for ideal in self.bnf.bnf_get_gen()])

    def __getitem__(self, index):
        return self.bnf[index]

    def __pari__(self):
        return self.bnf

    def bnfisprincipal(self, ideal, flag):
        exponents, element = self.bnf.bnfisprincipal(ideal, flag)
        return pari([e // self.ell for e in exponents]).Col(), element


def test_the_class_number_one_that_bnfcertify_accepts():
    bnf = pari.bnfinit(Y**3 + Y**2 - 34 * Y + 67, 1)
    assert bnf.bnf_get_no() == 2 and has_all_classes(bnf)
    edit = pari("b -> b[5] = [idealprimedec(b, 11)[1]]~; b[8][1] = [1, [], []]; b")
    assert not has_all_classes(edit(bnf))
    assert not has_all_classes(pari("b -> b[8][1][3] = [matid(3)]; b")(bnf))


def test_true_groups_pass_and_proper_subgroups_fail():
    refuted = 0
    for bnf in fields(1, 60):
        assert has_all_classes(bnf) and has_all_classes(Claim(bnf, 1))
        for ell in ZZ(bnf.bnf_get_no()).prime_divisors():
            assert not has_all_classes(Claim(bnf, ell))
            refuted += 1
    assert refuted > 20


def test_the_primes_that_induction_leaves_generate_the_class_group():
    for bnf in fields(2, 80):
        bound = minkowski_bound(bnf)
        left = compiled(certify._UNREDUCED_PRIMES)(bnf.getattr("nf"), 2, bound, bound)
        if cycles := list(bnf.bnf_get_cyc()):
            columns = [pari.matdiagonal(cycles), *(bnf.bnfisprincipal(prime, 0) for prime in left)]
            assert pari.matconcat(columns).mathnf().matdet() == 1


def test_the_order_of_a_generator_is_checked():
    bnf = pari.bnfinit(Y**2 + 47, 1)
    relations, (generator,) = certify.Relations(bnf), bnf.bnf_get_gen()
    assert [n for n in range(1, 11) if relations.generator(generator, n)] == [5, 10]


def test_minkowskis_bound_and_the_reach():
    assert [minkowski_bound(pari.nfinit(f)) for f in (Y, Y**2 + 5, Y**2 - 82, Y**3 - 19)] == [1, 2, 9, 9]
    bnf = pari.bnfinit(Y**2 - 900000000013, 1)
    assert minkowski_bound(bnf) == 474341 and has_all_classes(bnf) and not has_all_classes(bnf, 474340)


def test_an_order_that_is_not_maximal():
    polynomial = Y**2 + 1000033 * 1000003**2
    assert has_maximal_order(pari.nfinit(polynomial))
    assert not has_maximal_order(pari.nfinit([polynomial, [2, 3]]))


def test_grh_is_listed_if_a_relation_fails(monkeypatch):
    F = y**2 - x**3 - 7 * x - 16
    assert not AffineChabautyProblem(F).rank_bounds().assumptions
    monkeypatch.setattr(certify.Relations, "holds", lambda *_: False)
    monkeypatch.setattr(elliptic_rank, "_descent_of", elliptic_rank._descent_of.__wrapped__)
    assert GRH in AffineChabautyProblem(F).rank_bounds().assumptions


@contextmanager
def added(number):
    pari.addprimes([number])
    try:
        yield
    finally:
        pari.removeprimes([number])


def test_a_composite_given_to_addprimes():
    p, q = next_prime(10**12), next_prime(10**13)
    jobs = [
        lambda: prime_divisors(2 * p * q),
        lambda: rank_over_rationals(p * q, 0),
        lambda: AffineChabautyProblem(THEOREM_5_2).integral_points(),
    ]
    with added(p * q):
        for job in jobs:
            with pytest.raises(InputError, match=rf"not a prime.*removeprimes\({p * q}\)"):
                job()
    assert prime_divisors(2 * p * q) == (2, p, q)
    with added(ZZ(10) ** 500 + 961), pytest.raises(LimitError, match="too long to prove"):
        prime_divisors(6)


def test_a_prime_given_to_addprimes_is_used():
    p, q = next_prime(10**47), next_prime(7 * 10**48)
    with added(p):
        assert prime_divisors(p * q) == (p, q)


def test_primes_are_proved_whatever_the_settings(monkeypatch):
    from sage.structure.proof.all import arithmetic

    # No composite is known that passes the tests which these settings allow, so the settings are watched.
    seen, certified = [], certify.has_maximal_order

    def watched(nf):
        seen.append((arithmetic(), pari.default("factor_proven")))
        return certified(nf)

    monkeypatch.setattr(certify, "has_maximal_order", watched)
    try:
        arithmetic(False)
        pari.default("factor_proven", 0)
        assert rank_over_rationals(7, 3).is_certified and seen == [(True, 1)]
        with pytest.raises(InputError, match="not a prime"):
            AffineChabautyProblem(THEOREM_5_2, S=[3825123056546413051])
        with pytest.raises(KeyError), proved_primes():
            raise KeyError
        assert (arithmetic(), pari.default("factor_proven")) == (False, 0)
    finally:
        arithmetic(True)
        pari.default("factor_proven", 1)


@pytest.mark.parametrize("ell", [2, 3, 5])
def test_a_planted_relation_modulo_powers_is_seen(ell):
    rng = Random(ell)
    for bnf in fields(ell, 8):
        modulus = bnf.nf_get_pol()
        # Squarefree norms with different largest prime factors make the three independent.
        norms = {c: ZZ(modulus.subst("y", c)) for c in range(100, 400)}
        by_prime = {norm.factor()[-1][0]: c for c, norm in norms.items() if norm.is_squarefree()}
        a, b, c = ((Y - by_prime[p]).Mod(modulus) for p in sorted(by_prime)[-3:])
        power = ((rng.randint(1, 9) * Y + 1).Mod(modulus) / rng.randint(2, 50)) ** ell
        factored = pari.matrix(3, 2, [a, -1, b, ell + 1, pari(7) / 3, ell])
        assert are_independent_modulo_powers(bnf, [a * power, factored, c], ell)
        assert not are_independent_modulo_powers(bnf, [a * power, factored, c, b / power], ell)
        assert not are_independent_modulo_powers(bnf, [a, b, a * power / b], ell)
        assert not are_independent_modulo_powers(bnf, [pari.matrix(1, 2, [a, ell])], ell)
    assert are_independent_modulo_powers(bnf, [], ell)


def test_an_interrupted_certificate_goes_on_where_it_stopped(monkeypatch):
    bnf, blocks = pari.bnfinit(Y**2 - 3000000019, 1), []

    def counted(function):
        def block(nf, first, *rest):
            blocks.append(first)
            if len(blocks) == 2:
                raise OutOfTime
            return compiled(function)(nf, first, *rest)

        return block

    monkeypatch.setattr(certify, "compiled", counted)
    with pytest.raises(OutOfTime):
        has_all_classes(bnf)
    assert has_all_classes(bnf) and blocks[:3] == [2, 10002, 10002]
