"""Orders and discrete logarithms modulo a prime, against PARI, brute force and the group law."""

import random
from itertools import islice
from math import gcd, prod

import pytest
from support import THEOREM_5_2, x, y

from sage_affchab import AffineChabautyProblem
from sage_affchab._sage import pari
from sage_affchab.curves.points import Divisor
from sage_affchab.kernels.jacobian import cheaper_sign
from sage_affchab.mordell_weil import finite
from sage_affchab.mordell_weil.finite import FiniteGroup, smooth_part

ELLS = [2, 3, 5, 7]


def reductions_of(F, start, count):
    reductions = AffineChabautyProblem(F)._setting.reductions
    return list(map(reductions.at, islice(reductions.good_primes(start), count)))


@pytest.mark.parametrize("few", [0, 1, 6])  # from giant steps alone to baby steps alone
def test_the_structure_of_an_elliptic_curve_is_paris(monkeypatch, few):
    monkeypatch.setattr(finite, "_FEW", few)
    for reduction in reductions_of(y**2 - x**3 + x, 11, 20):
        expected = [smooth_part(int(d), ELLS) for d in pari.ellinit([-1, 0], reduction.q).ellgroup()]
        assert FiniteGroup(reduction, ELLS, False).moduli == [d for d in expected if d > 1]


@pytest.mark.parametrize(
    "f",
    [x**6 + 2 * x**5 - x**3 + 3 * x + 1, 3 * x**6 - x + 2, x**5 - x + 1, x**7 + 2 * x + 3, 2 * x**8 + 1, x**9 - x + 3],
)
def test_the_order_of_a_double_cover_is_paris(f):
    for reduction in reductions_of(y**2 - f, 3, 14) + reductions_of(y**2 - f, 330, 1):
        g = pari(str(f)) * pari(1).Mod(reduction.q)
        assert reduction.order == g.hyperellcharpoly().subst("x", 1)


@pytest.mark.parametrize("cusps", [False, True])
@pytest.mark.parametrize(
    "F",
    [y**2 - x**6 - 2 * x**5 + x**3 - 3 * x - 1, y**3 - x**3 - x**2 - x, x**4 + 2 * y**4 - 3, x * y**3 + x**3 + y + 1],
)
def test_logarithms_add_and_vanish_on_principal_divisors_alone(F, cusps):
    rng = random.Random(1)
    for reduction in reductions_of(F, 11, 3):
        group, law, q = FiniteGroup(reduction, ELLS, cusps), reduction.group, reduction.q
        torus = prod(q ** len(factor) - 1 for _, factor in reduction.lift.cusps.places) // (q - 1) if cusps else 1
        assert prod(group.moduli) == smooth_part(reduction.order * torus, ELLS)
        cofactor = reduction.order // smooth_part(reduction.order, ELLS)
        for _ in range(5):
            total, degree, expected = law.zero(), 0, [0] * len(group.moduli)
            for point in rng.sample(reduction.points, 3):
                m, element = rng.randrange(1, 30), reduction.lift.point(*point)
                total, degree = reduction.add(total, law.multiply(element, m)), degree + m
                expected = [(a + m * b) % d for a, b, d in zip(expected, group._image(element, 1), group.moduli)]
            assert list(group._image(total, degree)) == expected
            if not cusps:
                moved = reduction.add(total, law.multiply(group._minus_origin, degree))
                order = int(pari([1] + [d // gcd(c, d) for c, d in zip(expected, group.moduli)]).lcm())
                assert law.kills(order * cofactor, moved)
                assert not any(law.kills(order // ell * cofactor, moved) for ell in ELLS if order % ell == 0)


@pytest.mark.parametrize("cusps", [False, True])
@pytest.mark.parametrize(
    "options", [{}, {"units": [x - 3]}, {"integral": [1 / (x - 2)]}, {"integral": [y / (x**2 + 1)]}]
)
@pytest.mark.parametrize(
    "F", [y**2 + x * y - x**5 - 2, y**2 - 4 * x**6 + x - 1, 3 * y**2 - x**4 - x - 1, x**2 - y**5 - 3]
)
def test_a_point_has_the_same_image_through_its_fibre_as_directly(F, options, cusps):
    reductions = AffineChabautyProblem(F, **options)._setting.reductions
    for reduction in map(reductions.at, islice(reductions.good_primes(11), 3)):
        group = FiniteGroup(reduction, (2, 3, 5, 7, 11, 13), cusps)
        for point in reduction.points:
            assert group._residue(point) == group._image(reduction.lift.point(*point), 1)


@pytest.mark.parametrize("cusps", [False, True])
@pytest.mark.parametrize("F", [THEOREM_5_2, y**2 + y - x**3 + 7 * x - 6, y**3 - x**3 + 7 * x - 7])
def test_a_point_that_served_as_a_generator_has_its_own_image(F, cusps):
    setting = AffineChabautyProblem(F)._setting
    base, *others = setting.points.first_points()
    wanted = [Divisor.between(base, point) for point in others]
    for reduction in map(setting.reductions.at, islice(setting.reductions.good_primes(11), 5)):
        group = FiniteGroup(reduction, ELLS, cusps, wanted)
        assert group.moduli == FiniteGroup(reduction, ELLS, cusps).moduli
        assert len(group._residues) > 1 or group._size == 1
        for point in reduction.points:
            assert group._residue(point) == group._image(reduction.lift.point(*point), 1)


@pytest.mark.parametrize("F", [y**2 - x**5 + x - 1, x * y**3 + x**3 + y + 1])
def test_multiples_against_repeated_addition(F):
    (reduction,) = reductions_of(F, 31, 1)
    law, (P, Q) = reduction.group, (reduction.lift.point(*point) for point in reduction.points[:2])
    step = reduction.add(P, law.negative(Q))
    total = law.zero()
    for m in range(70):
        assert law.kills(1, law.negative(total, law.multiply(step, -m)))
        assert law.kills(1, law.negative(law.negative(total), law.multiply(step, m)))
        assert abs(cheaper_sign(m)) == m
        total = reduction.add(total, step)
    assert not law.kills(1, step)
