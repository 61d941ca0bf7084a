"""A curve is solved on a quotient: against published lists, brute force and the methods on the curve itself."""

import json
import random
from copy import deepcopy

import pytest
from support import x, y

from sage_affchab import AffineChabautyProblem
from sage_affchab._sage import QQ, ZZ, latex, prod
from sage_affchab.assumptions import ANALYTIC
from sage_affchab.curves.encoding import Codec
from sage_affchab.curves.quotients import quotients
from sage_affchab.errors import ChabautyConditionError, LimitError, SearchError, VerificationError
from sage_affchab.planner import solve
from sage_affchab.results import IntegralPoints

BINOMIALS = "binomial(y, 2) = binomial(x, 6)"


def brute_force(F, scale=1, reach=150):
    T = QQ["t"].gen()
    abscissas = (QQ(n) / scale for n in range(-reach, reach + 1))
    points = ((a, b) for a in abscissas for b in F(a, T).roots(multiplicities=False))
    return {P for P in points if P[1].denominator().prime_to_m_part(scale) == 1}


def through_a_quotient(equation, S=(), **options):
    result = AffineChabautyProblem(equation, S, **options).integral_points()
    assert result.is_complete and "quotient" in json.loads(result.to_json())["factors"][0]
    assert IntegralPoints.from_json(result.to_json()).verify()
    return result


@pytest.mark.parametrize(
    "equation, least, expected",
    [
        # Stroeker and de Weger, Math. Comp. 68 (1999).
        (BINOMIALS, 6, {(6, 2), (8, 8), (10, 21), (14, 78)}),
        ("binomial(y, 2) = binomial(x, 8)", 8, {(8, 2), (10, 10), (14, 78), (17, 221)}),
        # The equations of Boyd and Kisilevsky (OEIS A334189), and of Cohn.
        ("x(x + 1)(x + 2) = y(y + 1)(y + 2)(y + 3)", 1, {(2, 1), (4, 2), (55, 19)}),
        ("y(y + 1)(y + 2)(y + 3) = 2x(x + 1)(x + 2)(x + 3)", 1, {(4, 5)}),
    ],
)
def test_published_equations(equation, least, expected):
    result = through_a_quotient(equation)
    assert {(a, b) for a, b in result if a >= least and b > 0} == expected
    assert result.method == "elliptic" and not result.assumptions


@pytest.mark.parametrize(
    "F, S",
    [
        (x**3 + x**2 * y - 3 * y**3 + 21, [3]),
        ((x - 5) ** 3 + (x - 5) ** 2 * y - 3 * y**3 + 21, [3, 7]),
        (3 * x**4 - 5 * x**3 * y - 3 * x**2 * y**2 - 5 * x * y**3 + 5 * y**4 - 5, [3, 5]),
        (y**2 - (3 * x**4 + 5 * x**2 + 1), [2, 3, 5]),
        (y**4 - (3 * x**4 + 4 * x**2 - x - 46), []),
    ],
    ids=["cubic form", "translated", "quartic form", "half-turn", "fourth power"],
)
def test_against_brute_force(F, S):
    result, found = through_a_quotient(F, S), brute_force(F, prod(S), 600)
    assert found and found == {P for P in result if (P[0] * prod(S)) in range(-600, 601)}


def test_a_planted_solution_with_large_denominators():
    form, P = x**3 - x * y**2 + y**3, (QQ(-3) / 14, QQ(5) / 14)
    assert P in through_a_quotient(form - form(*P), [2, 3, 7, 11])


@pytest.mark.parametrize(
    "F, method",
    [
        (x**3 + 2 * x**2 * y - 2 * x * y**2 + 6 * y**3 - 7, "thue"),
        (x**4 - 4 * x**2 * y**2 + x * y**3 + y**4 - 1, "thue"),
        (y**2 - (x**6 - 43 * x**2 + 46), "runge"),
        (x**4 + y**4 + x + y - 20, "runge"),
        ((y + x**2) ** 2 - ((x - 1) ** 6 + 3 * (x - 1) ** 2 + 4), "runge"),
    ],
    ids=str,
)
def test_every_quotient_agrees_with_a_method_on_the_curve(F, method):
    problem = AffineChabautyProblem(F)
    direct, setting = problem.integral_points(method=method), problem._setting
    assert direct.is_complete and len(direct) and setting.quotients
    for route, below in setting.quotients:
        assert solve(below, None).proof.is_complete
        assert setting.equation.lifts(route, [below.user_solutions()]) == list(direct)


@pytest.mark.parametrize("seed", range(20))
def test_a_hidden_composition_is_found_and_its_fibres_are_whole(seed):
    rng = random.Random(seed)

    def some(z, degree):
        return rng.randint(1, 3) * z**degree + sum(rng.randint(-4, 4) * z**i for i in range(degree))

    degrees = rng.choice([(2, 1), (1, 2), (3, 1), (2, 3)])
    u, v = some(x, degrees[0]), some(y, degrees[1])
    G, P = some(x, 3) + some(y, 3) + x * y, (rng.randint(-9, 9), rng.randint(-9, 9))
    F = G(u, v) - G(u, v)(*P)
    (route,) = (route for route in quotients(F) if tuple(g.degree() for g in route.images) == degrees)
    (image,) = route.below([P])
    assert all(z in ZZ for z in image) and not route.image(*image)
    fibre = {Q for Q in brute_force(F, reach=30) if route.below([Q]) == [image]}
    assert P in fibre == {Q for Q in route.above([[image]]) if all(z in ZZ for z in Q)}


@pytest.mark.parametrize("seed", range(10))
def test_an_oblique_reflection_is_found(seed):
    rng = random.Random(seed)
    a, b = x + rng.randint(1, 3) * y + rng.randint(-5, 5), rng.randint(1, 3) * x - y
    G = sum(rng.randint(1, 9) * x**i * y**j for i in range(4) for j in range(7 - 2 * i))
    F = G(a * a, b)
    assert any(sorted(g.degree() for g in route.images) == [1, 2] for route in quotients(F))


def test_a_curve_with_no_symmetry_has_no_quotient():
    assert not quotients(y**2 - y - (x**5 - x + x**2) + x * y**3) and not quotients(y - 2 * x)


def test_over_a_number_field():
    problem = AffineChabautyProblem("y^4 = (x^2 + a*x/2)^3 + 1", field="a^2 + 1")
    found = problem._setting.quotients
    assert found and all(c.is_integral() for route, _ in found for g in route.images for c in g.coefficients())
    assert all((0, 1) in route.above([route.below([(0, -1)])]) for route, _ in found if route.images[1].degree() > 1)


def test_units_are_tested_after_the_lift():
    problem = AffineChabautyProblem(BINOMIALS, units=["y"])
    route, below = problem._setting.quotients[0]
    assert solve(below, None).proof.is_complete
    assert {b for _, b in problem._setting.equation.lifts(route, [below.user_solutions()])} == {-1, 1}


def test_other_integral_functions_allow_no_quotient():
    assert not AffineChabautyProblem(y**4 - x**3 - 17, integral=[x / 2, y])._setting.quotients


def test_a_named_method_stays_on_the_curve_and_the_table_names_the_quotients():
    problem = AffineChabautyProblem(BINOMIALS)
    with pytest.raises(ChabautyConditionError, match="the genus is 2, not 1"):
        problem.integral_points(method="elliptic")
    table = problem.methods()
    assert not any(row.applies for row in table) and "also tried on the quotient" in repr(table)


def test_a_refusal_names_the_quotient():
    with pytest.raises(ChabautyConditionError, match="also tried on the quotient") as caught:
        AffineChabautyProblem("6x(x + 1)(x + 2)(x + 3)(x + 4) = y(y - 1)(y - 2)").integral_points()
    assert (1, 10) in caught.value.points


def test_a_factor_is_solved_on_its_quotient():
    F = y**4 - (3 * x**4 + 4 * x**2 - x - 46)
    result = AffineChabautyProblem(F * (x * y - 2)).integral_points()
    assert result.is_complete and set(result) == brute_force(F * (x * y - 2)) and result.verify()


def test_bsd_is_assumed_for_the_jacobian_of_the_quotient():
    result = through_a_quotient("y^3 = x^8 + x^2*y + 1")
    bsd, grh = result.assumptions
    assert (bsd.kind, grh.kind) == ("BSD", "GRH") and "the Jacobian J of x^4" in bsd
    unnamed = {**json.loads(result.to_json()), "assumptions": list(ANALYTIC)}
    assert IntegralPoints(unnamed) == result
    with pytest.raises(VerificationError):
        IntegralPoints({**unnamed, "assumptions": [grh]}).verify()


def test_a_curve_with_no_model_and_no_descent_keeps_its_table():
    problem = AffineChabautyProblem((x**2 + y**2) ** 4 - 2 * x**3 * y**3 + x**2 * y**2 - x * y**3, [7], rank=1)
    assert "also tried on the quotient" in repr(problem.methods())
    result = problem.integral_points()
    assert result.is_complete and (0, 0) in result and result.verify()


@pytest.fixture(scope="module")
def record():
    return json.loads(through_a_quotient(BINOMIALS).to_json())


def test_the_summary_gives_the_map(record):
    summary = IntegralPoints(record).summary()
    assert "has a quotient" in summary and "u = " in latex(summary) and "Its rank is" in summary


@pytest.mark.parametrize("forgery", ["fractions", "constant", "moved", "point", "power"])
def test_a_forged_quotient_is_rejected(record, forgery):
    record, codec = deepcopy(record), Codec(x.parent())
    (entry,) = record["factors"]
    u, v = map(codec.to_polynomial, entry["map"])
    G = codec.to_polynomial(entry["quotient"]["problem"]["equation"])
    if forgery == "point":
        entry["points"].pop(), record["points"].pop()
    elif forgery == "power":
        entry["power"] = 10**9
    else:
        # Each is a true proof for its own curve, with the list that it leads to.
        u, v, G = {
            "fractions": (u / 4, v / 8, G(4 * x, 8 * y)),
            "constant": (x**0 * 3, x**0 * 5, y**2 - x**3 + 2),
            "moved": (u + 1, v, G),
        }[forgery]
        entry["map"] = [codec.polynomial(u), codec.polynomial(v)]
        entry["quotient"] = json.loads(AffineChabautyProblem(G).integral_points(method="elliptic").to_json())
    reason = {"fractions": "integral coefficients", "constant": "constant", "moved": "does not take"}
    with pytest.raises(VerificationError, match=reason.get(forgery, "too large|points")):
        IntegralPoints(record).verify()


def symmetric_curve(rng):
    """Return an equation with one of the kinds of quotient, S, and a planted solution."""

    def some(z, degree):
        return rng.choice([-2, 1, 2, 3]) * z**degree + sum(rng.randint(-4, 4) * z**i for i in range(1, degree))

    def form(degree):
        return some(x, degree).homogenize(y) + rng.randint(1, 5) * y**degree

    a, b = x + rng.randint(-3, 3), y + rng.choice([0, 0, 1, 2]) * x + rng.randint(-3, 3)
    F, has_primes = rng.choice(
        [
            lambda: (some(b, 2) - some(some(a, 2), rng.choice([3, 4])), False),
            lambda: (some(some(b, 2), 2) - some(a, rng.choice([3, 4])), False),
            lambda: (b**2 - some(some(a, rng.choice([2, 3])), 3), True),
            lambda: (b**2 - some(a * a, 2), True),
            lambda: (form(3)(a, b), True),
            lambda: (form(4)(a, b), True),
            lambda: ((form(4) + form(2))(a, b), False),
        ]
    )()
    S = rng.sample([2, 3, 5], rng.randint(1, 2)) if has_primes else []
    P = tuple(QQ(rng.randint(-4, 4)) / rng.choice([1, *S[:1]]) for _ in "xy")
    return F - F(*P), S, P


@pytest.mark.parametrize("seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.sweep) for seed in range(2, 300))])
def test_planted_solutions_on_symmetric_curves(seed):
    F, S, P = symmetric_curve(random.Random(seed))
    try:
        result = AffineChabautyProblem(F, S).integral_points(time_limit=5)
    except (ChabautyConditionError, LimitError, SearchError) as error:
        assert not any(F(*Q) for Q in error.points)
        pytest.skip(f"refused: {type(error).__name__}")
    assert not any(F(*Q) for Q in result) and IntegralPoints.from_json(result.to_json()).verify()
    assert not result.is_complete or {P, *brute_force(F, prod(S))} <= set(result)
