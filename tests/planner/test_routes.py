"""Equations y^m = f(x) with no smooth model are solved by descent, and their saved proofs cover every twist."""

import json
import pickle
import random
from copy import deepcopy

import pytest
from support import x, y

from sage_affchab import AffineChabautyProblem
from sage_affchab._sage import QQ, latex, prod
from sage_affchab.errors import ChabautyConditionError, InputError, VerificationError
from sage_affchab.planner import routes
from sage_affchab.results import IntegralPoints

MIXED = y**5 - (x**2 + 1) ** 2 * (x**3 + 1)


def brute_force(F, S=()):
    T, scale = QQ["t"].gen(), prod(S) ** 2
    abscissas = (QQ(n) / scale for n in range(-200, 201))
    points = ((a, b) for a in abscissas for b in F(a, T).roots(multiplicities=False))
    return {P for P in points if P[1].denominator().prime_to_m_part(scale) == 1}


@pytest.fixture(scope="module")
def record():
    return json.loads(AffineChabautyProblem(MIXED).integral_points().to_json())


@pytest.mark.parametrize(
    "F, S",
    [
        (MIXED(y, x), [2]),
        (y**30 - x**15 * (x + 1) ** 10 * (x - 1) ** 6, []),
        ((x**2 + 1) ** 2 * y**5 - (x**3 + 3 * x**2 + 21), []),
    ],
    ids=["exchanged", "linear factors", "a pole"],
)
def test_against_brute_force(F, S):
    problem = AffineChabautyProblem(F, S)
    result = problem.integral_points()
    assert result.is_complete and not result.assumptions and set(result) == brute_force(F, S) != set()
    assert IntegralPoints.from_json(result.to_json()).verify() and pickle.loads(pickle.dumps(problem)) == problem


def test_units_are_tested_and_the_zeros_of_f_with_them():
    result = AffineChabautyProblem(MIXED, units=[y]).integral_points()
    assert result.is_complete and list(result) == [(0, 1)] and result.verify()


def test_the_summary_has_the_descent_and_each_curve(record):
    result = IntegralPoints(record)
    assert result.is_complete and set(result) == brute_force(MIXED)
    summary, (entry,) = result.summary(), record["factors"]
    assert "is treated by descent" in summary and "by descent" in latex(summary)
    assert summary.count("What is assumed") == len(entry["descent"]["twists"]) > 1


@pytest.mark.parametrize("forgery", ["dropped", "repeated", "power", "factors", "twists"])
def test_a_forged_descent_is_rejected(record, forgery):
    record = deepcopy(record)
    descent, curves = record["factors"][0]["descent"], record["factors"][0]["curves"]
    if forgery == "dropped":
        descent["twists"].pop(), curves.pop()
    elif forgery == "repeated":
        descent["twists"][-1], curves[-1] = descent["twists"][0], curves[0]
    elif forgery == "twists":
        descent["twists"].pop()
    else:
        descent["parts"][0][forgery] = 3 if forgery == "power" else []
    with pytest.raises(VerificationError):
        IntegralPoints(record).verify()


def test_an_open_curve_is_named():
    result = AffineChabautyProblem(MIXED).integral_points(time_limit=0)
    assert not result.is_complete and "on the auxiliary curve" in repr(result) and set(result) == brute_force(MIXED)


def test_a_refused_curve_is_named():
    with pytest.raises(ChabautyConditionError, match="no usable model.*On the auxiliary curve") as caught:
        AffineChabautyProblem(MIXED).integral_points(method="parametrisation")
    assert set(caught.value.points) == brute_force(MIXED)


def test_a_number_field_is_refused():
    with pytest.raises(InputError, match="descent to auxiliary curves needs the field Q"):
        AffineChabautyProblem("y^5 = (x^2 + 1)^2 * (x^3 + 1)", field="a^2 + 1")


def test_no_twist_is_left():
    # As -2 is no square modulo 29, the right side has valuation 2 there.
    result = AffineChabautyProblem(y**5 - 29**2 * (x**2 + 2) ** 2 * (x**2 + 31)).integral_points()
    assert result.is_complete and not list(result) and "Nothing passes" in " ".join(result.summary().split())


@pytest.mark.sweep
def test_planted_solutions_against_brute_force():
    rng, proved = random.Random(0), 0
    for _ in range(12):
        g, h = (x**n + sum(rng.randint(-2, 2) * x**i for i in range(n)) for n in (2, 3))
        f, S = g ** rng.choice([2, 3]) * h, rng.choice([[], [], [3]])
        if not (value := f(rng.randint(-2, 2), 0)):
            continue
        F = value * y**5 - f
        try:
            points = result = AffineChabautyProblem(F, S).integral_points(time_limit=5)
            proved += result.is_complete and result.verify()
        except ChabautyConditionError as error:
            points = error.points
        assert set(points) >= brute_force(F, S) != set() and not any(F(*P) for P in points)
    assert proved


def test_a_method_that_needs_no_model_goes_before_the_descent(monkeypatch):
    monkeypatch.setattr(routes.Auxiliaries, "_indirectly", lambda *_: pytest.fail("an auxiliary curve was tried"))
    F = y**5 - (x**2 + 1) ** 2 * (x**6 + x + 1)
    problem = AffineChabautyProblem(F)
    result = problem.integral_points()
    assert isinstance(problem._factors[0], routes.Auxiliaries) and result.method == "runge"
    assert result.is_complete and set(result) == brute_force(F)
