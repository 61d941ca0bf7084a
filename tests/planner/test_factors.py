"""Reducible equations are solved factor by factor, and their saved proofs cover every factor."""

import json
import pickle

import pytest
from support import EXAMPLE_5_3, THEOREM_5_2, pairs, x, y

from sage_affchab import AffineChabautyProblem
from sage_affchab._sage import latex
from sage_affchab.errors import InfinitelyManyError, InputError, VerificationError
from sage_affchab.results import IntegralPoints


def in_box(F, radius=40):
    return pairs(*((a, b) for a in range(-radius, radius + 1) for b in range(-radius, radius + 1) if not F(a, b)))


@pytest.mark.parametrize(
    "F, method",
    [
        (THEOREM_5_2 * EXAMPLE_5_3, "chabauty"),
        (EXAMPLE_5_3**2, "chabauty"),
        ((x * y - 6) * (x**2 + y**2 + 1), "local, chabauty"),
        (x**2 - 2, "direct"),
        ((x - 3) ** 2 - 2 * (y + 1) ** 2, "direct"),
        (((y - x**2) ** 2 + (x**2 - 4) ** 2) * (x * y - 1), "chabauty"),
    ],
    ids=str,
)
def test_against_brute_force(F, method):
    problem = AffineChabautyProblem(F)
    result = problem.integral_points()
    assert result.is_complete and not result.assumptions and set(result) == in_box(F)
    assert set(result.method.split(", ")) == set(method.split(", "))
    loaded = IntegralPoints.from_json(result.to_json())
    assert loaded.verify() and "The factor" in loaded.summary() and "Theorem" in latex(loaded)
    assert pickle.loads(pickle.dumps(problem)) == problem
    with pytest.raises(InputError, match="reducible"):
        problem.genus()


def test_a_unit_that_vanishes_on_a_factor():
    result = AffineChabautyProblem(x * (x * y - 6), units=[x]).integral_points()
    assert result.is_complete and set(result) == pairs((1, 6), (-1, -6)) and result.verify()


def test_a_factor_cannot_be_left_out_or_replaced():
    record = json.loads(AffineChabautyProblem((x * y - 6) * (x * y - 1)).integral_points().to_json())
    first, _ = record["factors"]
    for factors in ([first], [first, first], [first, {"equation": [], "points": [], "reason": ""}]):
        with pytest.raises(VerificationError):
            IntegralPoints({**record, "factors": factors, "points": first["points"]}).verify()


def test_one_factor_with_infinitely_many_solutions():
    with pytest.raises(InfinitelyManyError, match="infinitely many") as caught:
        AffineChabautyProblem(EXAMPLE_5_3 * (x**2 - 2 * y**2 - 1)).integral_points()
    assert (3, 2) in caught.value.points


@pytest.mark.parametrize(
    "F, reason",
    [
        (y**4 + (x**2 + 1) ** 2 * (x**4 - 17), "by Sturm's theorem"),
        (y**4 - (x**2 + 1) ** 2 * (4 * x**3 + 2), "no solution modulo"),
    ],
    ids=str,
)
def test_curves_with_no_smooth_model(F, reason):
    result = AffineChabautyProblem(F).integral_points()
    assert result.is_complete and result.method == "direct" and set(result) == in_box(F)
    assert reason in " ".join(IntegralPoints.from_json(result.to_json()).summary().split())


def test_a_curve_with_no_smooth_model_is_solved_through_its_quotient():
    F = y**4 - (x**2 + 1) ** 2 * (x**3 + 1)
    result = AffineChabautyProblem(F).integral_points()
    assert result.is_complete and set(result) == in_box(F) and "u = x, v = y^2" in result.summary()
    record = json.loads(result.to_json())
    record["factors"][0]["power"] = 4
    with pytest.raises(VerificationError):
        IntegralPoints(record).verify()


def test_a_refusal_for_want_of_a_model_has_the_small_solutions():
    F = y**5 + (x**2 + 1) ** 2 * (x * y - x**3 - 1)
    with pytest.raises(InputError, match="no smooth model") as caught:
        AffineChabautyProblem(F)
    assert set(caught.value.points) == in_box(F) != set()
