"""The search for small solutions, against brute force and planted solutions."""

import random
from itertools import product

import pytest

from sage_affchab import AffineChabautyProblem
from sage_affchab._sage import QQ, ZZ, NumberField, PolynomialRing, pari
from sage_affchab.curves.curve import Curve
from sage_affchab.curves.fields import Field
from sage_affchab.curves.points import Point
from sage_affchab.curves.solutions import orbit, small_solutions, solutions
from sage_affchab.curves.solutions.fibres import Fibres
from sage_affchab.curves.solutions.reduction import height, reduced_models
from sage_affchab.curves.square_values import points_up_to
from sage_affchab.mordell_weil.search import Search

R = PolynomialRing(QQ, "x,y")
x, y = R.gens()
t = PolynomialRing(QQ, "t").gen()


def pairs(points):
    return {tuple(P) for P in points}


def random_equation(rng, kind):
    def part(monomials):
        return sum(rng.randint(-6, 6) * m for m in monomials)

    d = rng.randint(3, 6)
    if kind == "thue":
        return x**d + part(x**i * y ** (d - i) for i in range(1, d)) + rng.choice([-3, 2, 5]) * y**d
    if kind == "superelliptic":
        return y ** rng.choice([2, 3]) - x ** (d + 1) + part(x**i for i in range(1, d + 1))
    return x**d + 2 * y**d + part(x**i * y**j for i in range(d) for j in range(d - i + (i > 0)))


def through(F, *point):
    return F - F(*point)


def random_change(rng, steps, shift):
    X, Y = x, y
    for _ in range(steps):
        X, Y = Y, X + rng.choice([-1, 1]) * rng.randint(1, 30) * Y
    return X + rng.randint(-shift, shift), Y + rng.randint(-shift, shift)


KINDS = ["thue", "superelliptic", "plane"]


@pytest.mark.parametrize("kind", KINDS)
def test_agrees_with_brute_force(kind):
    rng = random.Random(kind)
    values = {ZZ(n) / d for n in range(-25, 26) for d in (1, 2, 3, 4, 6)}
    for _ in range(6):
        F = through(random_equation(rng, kind), rng.randint(-3, 3), ZZ(rng.randint(1, 9)) / rng.choice([1, 2]))
        expected = {(a, b) for a in values for b, _ in F(a, t).roots()}
        expected |= {(a, b) for b in values for a, _ in F(t, b).roots()}
        expected = {P for P in expected if all(z.denominator().prime_to_m_part(6) == 1 for z in P)}
        found = solutions(F, [2, 3], 0)
        assert expected and expected <= set(found)
        assert all(F(*P) == 0 for P in found)


@pytest.mark.parametrize("kind", KINDS)
def test_planted_solutions_survive_a_change_of_coordinates(kind):
    rng = random.Random(kind)
    for _ in range(15):
        point = rng.randint(-9, 9), rng.randint(1, 9)
        F, change = through(random_equation(rng, kind), *point), random_change(rng, rng.randint(0, 8), 10**9)
        assert point in {tuple(g(*P) for g in change) for P in solutions(F(*change), [], 0)}


@pytest.mark.parametrize(("effort", "bound"), [(0, 500), (1, 10**6), (2, 10**7)])
def test_the_ends_of_the_box_are_covered(effort, bound):
    for a in (bound, -bound):
        point = a, 7 * bound**2
        assert point in solutions(through(y**3 - x**4 - x, *point), [], effort)


@pytest.mark.parametrize(("effort", "a"), [(0, ZZ(-97) / 9), (1, ZZ(29999) / 6**4)])
def test_denominators(effort, a):
    assert (a, 10**9 + a) in solutions(through(y**3 + x * y - x**5, a, 10**9 + a), [2, 3], effort)


def test_the_sieve_strikes_out_nearly_everything():
    assert len(Fibres(y**3 - x**4 - x - 1).sieve([], [((0,), 1)], 10**5, 10**4)) < 100


def test_known_examples():
    assert set(solutions(x**6 - 2 * y**6 - 2638, [], 0)) == set(product((4, -4), (3, -3)))
    assert len(solutions((10946 * x - 6765 * y) * (x**2 + x * y - y**2) - 1, [], 0)) == 4
    assert (123457, 124568114) in solutions(y**3 - x**4 - 15654988400416152006 * x - 1, [], 1)
    nagell = {a for a, _ in solutions(x**2 + 7 - y, [2], 1, [y]) if a > 0 and a in ZZ}
    assert nagell == {1, 3, 5, 11, 181}


def test_huge_solutions_near_an_asymptote():
    fraction = (ZZ(2).n(200) ** (QQ(1) / 3)).nearby_rational(max_denominator=10**20)
    point = fraction.numerator(), fraction.denominator()
    F = through(x**3 - 2 * y**3, *point)
    assert point in solutions(F, [], 1)
    assert (point[0] - 5, point[1] + 8) in solutions(F(x + 5, y - 8), [], 1)


def test_singular_reducible_linear_and_high_degree_equations():
    assert (24, 120) in solutions(y**2 - x**2 * (x + 1), [], 1)
    assert {(3, 5), (1, 1)} <= set(solutions((y**2 - x**3 + 2) ** 2 * (x**4 + y**4 - 2) * (x - 77), [], 0))
    assert (1000003, 1000033) in solutions(x * y - 1000003 * 1000033, [], 0)
    assert (123, -45) in solutions(through(x**301 + 3 * y**301, 123, -45), [], 0)
    assert solutions(R(5), [], 0) == solutions(x**2 + y**2 + 1, [], 1) == []


@pytest.mark.parametrize("polynomial", [t**2 + 1, t**2 - 45, 2 * t**2 - 3, t**3 - t - 1])
def test_planted_solutions_over_number_fields(polynomial):
    K, rng = NumberField(polynomial, "a"), random.Random(0)
    ring = PolynomialRing(K, "x,y")
    basis = Curve(ring(y**2 - x**3 - 1)).field.integral_basis
    for (effort, radius), kind in product([(0, 1), (1, 9)], KINDS):
        point = tuple(sum(rng.randint(-radius, radius) * w for w in basis) for _ in "xy")
        assert point in solutions(through(ring(random_equation(rng, kind)), *point), [], effort)


def test_orbit_under_an_automorphism_of_order_three():
    X, Y = 1001 * x + 1000 * y + 17, x + y
    curve = Curve(X**3 - 3 * X * Y**2 - Y**3 - 1)
    points = small_solutions(curve, (), 0)
    assert len(points) == 6  # Ljunggren
    assert orbit(curve, points) == points
    assert all(len(orbit(curve, [P])) >= 3 for P in points)


def test_orbit_under_signs_swap_and_roots_of_unity():
    curve = Curve(x**4 + y**4 - 10**24 - 81)
    assert len(orbit(curve, [Point(curve.field, QQ(10**6), QQ(3))])) == 8
    curve = Curve(y**2 + x * y - x**5 - 5)
    assert pairs(orbit(curve, [Point(curve.field, QQ(1), QQ(2))])) >= {(1, 2), (1, -3)}
    K = NumberField(t**2 + 1, "i")
    curve = Curve(PolynomialRing(K, "x,y")(x**4 + x**3 * y + 2 * y**4 - 26))
    assert (2 * K.gen(), K.gen()) in pairs(orbit(curve, [Point(curve.field, K(2), K(1))]))


def test_reduction_undoes_a_change_of_coordinates():
    rng = random.Random(1)
    for kind in KINDS * 4:
        F = random_equation(rng, kind) + 1
        G = F(*random_change(rng, 6, 10**12))
        model = reduced_models(G)[-1]
        assert G(*model.outward(x, y)) == model.F and model.inward(*model.outward(x, y)) == (x, y)
        assert height(model.F) <= 30 * height(F)


def test_rational_points_of_a_badly_presented_curve():
    change = 1001 * x + 1000 * y + 12345, x + y - 999
    curve = Curve((x**3 + y**3 - 7)(*change))
    found = {tuple(g(*P) for g in change) for P in Search(curve).rational_points(0)}
    assert {(2, -1), (QQ(5) / 3, QQ(4) / 3)} <= found


def test_reduction_finds_a_far_origin_behind_mixed_terms():
    """In y^2 + h(x) y = f(x) of odd degree, a shear that comes first hides the translation of x."""
    rng = random.Random(2)
    for _ in range(20):
        h, f = (sum(rng.randint(-2, 2) * x**i for i in range(n)) for n in (3, 5))
        F = y**2 + (x**3 + h) * y + x**5 + f
        G = F(*(z - rng.randrange(10 ** rng.randint(9, 30)) for z in (x, y)))
        assert height(reduced_models(G)[-1].F) <= 30 * height(F)


def test_roots_in_a_field_whose_generator_is_far_from_zero():
    """PARI 2.17's nfroots and nffactor miss some of these."""
    far = 60000000000000000541412
    for u, k in product([2 * t**2 - t + 5, t**3 - 2, t**4 + t + 1], [far, far**2]):
        field, root = Field.of(QQ).extension(u(t - k))
        X = field.polynomials.gen()
        for z in (root - k + 3, root**3 + 1):
            assert set(field.roots(X**2 - z**2)) == {z, -z}
            assert dict(field.factor(3 * (X**2 - z**2) * (X**2 - 7) ** 2)) == {X - z: 1, X + z: 1, X**2 - 7: 2}
            u, v = PolynomialRing(field.sage, "x,y").gens()
            assert set(Fibres(v**2 - z**2 * u).above(field.sage(1))) == {z, -z}
    problem = AffineChabautyProblem((y**2 - 3 * x**6 + 5 * x**5 - 5 * x**4 + 5 * x**3 + 2 * x**2 + x - 1)(x - far, y))
    assert problem.rank_bounds().lower == 2


@pytest.mark.parametrize("integral", [False, True])
def test_a_root_at_the_edge_of_the_box(integral):
    """PARI's own search crashes on this."""
    g = pari("-(x + 60) * (x + 61) * (x + 100)")
    assert {-60, -61} <= {P[0].sage() for P in points_up_to(g, 60, integral)}
    assert points_up_to(pari("-(x + 60) * (x^2 + 1)"), 60, integral)[0] == pari([-60, 0])


@pytest.mark.parametrize("modulus", [t**2 + 10**11 + 3, t**3 - 10**10 * t - 7])
def test_factors_over_a_field_with_long_coefficients_are_in_sages_order(modulus):
    """Saved proofs number the cusps in this order."""
    field, rng = Field.of(NumberField(modulus, "a")), random.Random(0)
    X = field.polynomials.gen()
    for _ in range(8):
        a, b, c, d = (field.sage([rng.randint(-2, 2) for _ in range(modulus.degree())]) for _ in range(4))
        f = (X - a) * (X - b) * (X - c) ** 2 * (X**2 + c * X + d) * (X**2 + a)
        assert field.factor(f) == list(f.factor())
