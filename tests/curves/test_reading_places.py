"""Solutions that are at infinity, on the user's curve or on its smooth model, can be given back as input."""

import pytest

from sage_affchab import AffineChabautyProblem
from sage_affchab._sage import infinity
from sage_affchab.errors import InputError


def test_a_solution_at_infinity_has_a_reduction_type_and_is_no_base_point():
    given = {"curve": "y^2 = x^3 + x^2 + 1", "integral": ["1/x"]}
    problem = AffineChabautyProblem(**given)
    point = list(problem.integral_points())[-1]
    assert point == (infinity, infinity)
    assert problem.reduction_type(point) in problem.reduction_types()
    assert problem.reduction_type((infinity, infinity)) == problem.reduction_type(point)
    with pytest.raises(InputError, match="at infinity on the smooth model"):
        AffineChabautyProblem(**given, base_point=point)


def test_a_smooth_solution_that_the_model_sends_to_infinity_has_a_reduction_type():
    problem = AffineChabautyProblem("(x^2 + y^2)^2 = x^3 + 2*y")
    assert problem.reduction_type((0, 0)) in problem.reduction_types()


@pytest.mark.parametrize(
    ("equation", "point", "cause"),
    [
        ("y^2 = x^3 + 1", (infinity, infinity), "is a cusp"),
        ("y^2 = x^2*(x^3 + 1)", (0, 0), "2 rational branches"),
        ("y^2 = x^2*(x^3 + 2)", (0, 0), "no rational branch"),
    ],
)
def test_a_pair_that_is_not_one_point_of_the_curve_is_refused(equation, point, cause):
    with pytest.raises(InputError, match=cause):
        AffineChabautyProblem(equation).reduction_type(point)


@pytest.mark.parametrize("equation", ["y^2 = x^2*(x^3 + 1)", "y^2 = x^2*(x^5 + 3*x + 4)", "y^2 = x^2*(2*x^4 + x + 1)"])
def test_the_chosen_base_point_can_be_given_back(equation):
    base = AffineChabautyProblem(equation).base_point()
    assert AffineChabautyProblem(equation, base_point=base).base_point() == base != (0, 0)
