"""The analytic bound, against the zeros that PARI finds, and against ranks that are known by other means."""

import cmath
import random
from fractions import Fraction
from math import log, sin

import pytest

from sage_affchab import AffineChabautyProblem
from sage_affchab._sage import QQ, PolynomialRing, pari
from sage_affchab.assumptions import ANALYTIC
from sage_affchab.curves.curve import Curve
from sage_affchab.errors import LimitError
from sage_affchab.mordell_weil.analytic import l_function
from sage_affchab.mordell_weil.analytic.bound import _rounded_up, analytic_bounds
from sage_affchab.mordell_weil.analytic.formula import power_sums, zero_sum
from sage_affchab.mordell_weil.analytic.l_function import CountedLFunction, EllipticLFunction

x, y = PolynomialRing(QQ, "x,y").gens()


def elliptic(coefficients):
    c4, c6 = pari.ellinit(coefficients)[9:11]
    return EllipticLFunction(-QQ(c4) / 48, -QQ(c6) / 864)


@pytest.mark.parametrize("coefficients", [[0, -1, 1, 0, 0], [0, 1, 1, -2, 0], [0, 0, 0, -25, 0]], ids=str)
def test_the_bound_is_the_sum_over_the_zeros(coefficients):
    E, ell, height = pari.ellinit(coefficients), log(500), 30
    zeros = [float(t) * ell / 2 for t in pari.lfunzeros(E, height)]
    total = sum(2 * (sin(t) / t) ** 2 if t else 1 for t in zeros)
    # The higher zeros have the density log(sqrt(N) t / 2 pi) / pi, and the squared sine has the mean 1/2.
    tail = 4 * (log(int(E.ellglobalred()[0]) ** 0.5 * height / (2 * cmath.pi)) + 1) / (cmath.pi * height * ell**2)
    assert abs(elliptic(coefficients).order_bound(500) - total - tail) < 0.002


def test_the_traces_of_an_equation_that_is_not_minimal():
    rng = random.Random(0)
    for coefficients in [[0, -1, 0, 8, -4], *([rng.randint(-9, 9) for _ in range(5)] for _ in range(100))]:
        if not (E := pari.ellinit(coefficients)):
            continue
        expected = E.ellminimalmodel()[0].ellan(7)
        for u in (1, 2, 3, 5, 6, 7):
            function = elliptic(E.ellchangecurve([QQ(1) / u, 0, 0, 0])[:5])
            assert all(function.traces(p, p) == [expected[p - 1]] for p in (2, 3, 5, 7)), (coefficients, u)


@pytest.mark.parametrize("p", [2, 3, 31, 37])
def test_an_unknown_factor_is_taken_at_its_worst(p):
    X = 1000
    worst = zero_sum(1, 1, X, [], {p: 2})
    for a in range(-int(2 * p**0.5), int(2 * p**0.5) + 1):
        alpha = (a + cmath.sqrt(a * a - 4 * p)) / 2
        traces = [round(2 * (alpha**k).real) for k in range(1, 10) if p**k <= X]
        assert zero_sum(1, 1, X, [(p, traces)], {}) <= worst


def test_counting_points_agrees_with_pari_in_genus_one():
    counted = CountedLFunction(Curve(y * y + y - (x**3 - 7 * x + 6))).order_bound(3000)
    assert 3 <= counted < 4 and abs(counted - elliptic([0, 0, 1, -7, 6]).order_bound(3000)) < 1e-15


def test_a_quartic_gets_a_theorem_that_names_its_conjectures():
    problem = AffineChabautyProblem("y^3 + x*y + x^4 + x + 1 = 0")
    result = problem.integral_points(method="chabauty")
    assert list(result) == [(0, -1)] and result.is_complete and result.assumptions == ANALYTIC and result.verify()


def test_a_gap_left_by_sha_is_closed():
    # The rank is 0, and Sha[2] has order 4 (Evink, van der Heiden and Top, arXiv:2102.12977).
    bounds = analytic_bounds(Curve(y * y - x * (x * x - 23**2) * (x * x - 4 * 23**2)))
    assert any(source.bound.rank == 0 for source in bounds if source.effort == 1)


def test_a_conductor_out_of_reach_is_sought_once(monkeypatch):
    calls = []

    def refuse(curve):
        calls.append(curve)
        raise LimitError("the discriminant will not factor: give the rank")

    monkeypatch.setattr(l_function, "bad_primes", refuse)
    bounds = analytic_bounds(Curve(y**3 + x**4 + x * y + 1))
    assert not any(source.bound for source in bounds) and len(calls) == 1
    assert bounds[-1].obstacle == "the analytic bound was given up, as the discriminant will not factor"


def test_no_point_is_counted_for_a_huge_conductor():
    bounds = analytic_bounds(Curve(y * y - (x**5 + 1000003 * x + 10**9 + 7)))
    assert not any(source.bound for source in bounds) and "conductor is too large" in bounds[0].obstacle


@pytest.mark.parametrize("F", [y * y - (x**5 - x + 1), y**3 + x * y + x**4 + x + 1], ids=str)
def test_counting_on_a_singular_fibre_gives_its_euler_factor(F):
    function = CountedLFunction(Curve(F))
    primes = [q for p, q in function.bad.items() if q.euler and q.is_counted and function.counter.misses_corners(p)]
    assert primes
    for prime in primes:
        assert [prime.p**k + 1 - function.counter.count(prime.p, k) for k in (1, 2)] == power_sums(prime.euler, 2)


def test_the_printed_bound_is_rounded_up_but_not_to_the_next_integer():
    assert [_rounded_up(Fraction(n, 10**4)) for n in (301, 19951, 20000)] == ["0.04", "1.996", "2.00"]


def split_curve(rng):
    """Return y^2 = f(x^2), moved and scaled at 2 and 3, with the Weierstrass equations of its two quotients."""
    while True:
        a, b, c, d = (rng.randint(-6, 6) * rng.choice([1, 1, 1, 2, 3, 4, 8, 9]) for _ in range(4))
        if a * d and pari.Pol([a, b, c, d]).poldisc():
            break
    t = rng.choice([1, 1, 2, 3]) * x + rng.randint(-2, 2)
    h = rng.choice([0, 0, 1, x, x * x + x + 1, x**3 + 1])
    f = a * t**6 + b * t**4 + c * t**2 + d
    return (2 * y + h) ** 2 - f, [[0, b, 0, a * c, a * a * d], [0, c, 0, b * d, a * d * d]]


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.sweep) for seed in range(1, 101))])
def test_the_bound_of_a_split_jacobian_is_at_least_those_of_its_factors(seed):
    # The sum over the zeros is additive, so this sees an error far below a whole unit of the rank.
    rng = random.Random(seed)
    for _ in range(5 if seed else 2):
        F, factors = split_curve(rng)
        bound = CountedLFunction(Curve(F, find_model=False)).order_bound(1000)
        exact = sum(elliptic(E).order_bound(1000) for E in factors)
        # PARI's lower bound counts the points that it finds, and may add one by parity.
        rank = sum(int(pari.ellinit(E, precision=256).ellrank(precision=256)[0]) for E in factors)
        assert bound >= exact - Fraction(1, 10**15) and exact >= rank, F


def test_two_short_sums_foretell_a_longer_one():
    short, middle, long, *_, longest = analytic_bounds(Curve(y**3 - y - (6 * x**4 - 6 * x + 6)))
    assert long.prospect() == 0
    assert (short.bound.rank, middle.bound.rank) == (4, 3)
    guess = long.prospect()
    assert longest.prospect() == 2 and guess <= long.bound.rank <= guess + 1 and long.prospect() == long.bound.rank
