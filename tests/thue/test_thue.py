"""Thue equations, against published lists, brute force, PARI and the other methods."""

import json
import random
from math import remainder

import pytest
from support import x, y

from sage_affchab import AffineChabautyProblem
from sage_affchab._sage import QQ, ZZ, pari
from sage_affchab.curves.birational import NoModel, plane_model
from sage_affchab.errors import ChabautyConditionError, LimitError, VerificationError
from sage_affchab.numerics.balls import reals
from sage_affchab.progress import OutOfTime, time_limit
from sage_affchab.results import IntegralPoints
from sage_affchab.selmer.setting import Setting
from sage_affchab.thue import ThueEquation, bound, field, proof
from sage_affchab.thue.bound import short_vectors

BIG = 10**30


def solved(F, method="thue", **options):
    result = AffineChabautyProblem(F, **options).integral_points(method=method)
    assert result.is_complete and result.method == method and not result.assumptions
    return set(result)


def searched(F, reach):
    """Return the solutions with a small second coordinate."""
    rows = ((b, pari(F(x, b).univariate_polynomial())) for b in range(-reach, reach + 1))
    return {(ZZ(a), b) for b, g in rows for a in pari.nfroots(None, g) if a.type() == "t_INT"}


def random_form(rng, n, size):
    while True:
        F = sum(rng.randint(-size, size) * x**i * y ** (n - i) for i in range(n + 1))
        if F and F.degree(x) == n and [e for _, e in F.factor()] == [1]:
            return F


@pytest.fixture(autouse=True)
def no_search(monkeypatch):
    """Every solution must come from the method."""
    monkeypatch.setattr(Setting, "seek_solutions", lambda *_: None)
    monkeypatch.setattr("sage_affchab.selmer.bare.BareSetting.seek_solutions", lambda *_: None)


@pytest.mark.parametrize(
    "equation, count, largest",
    [
        ("x^3 + x^2 y - 2x y^2 - y^3 = 1", 9, 9),  # Baulin
        ("x^3 - 3x y^2 + y^3 = 1", 6, 3),  # Ljunggren
        ("x^3 - x y^2 + y^3 = 1", 5, 4),  # Delone and Nagell
        ("x^4 - 12x^2 y^2 - 8x y^3 + 4y^4 = 1", 8, 3),  # Tzanakis and de Weger
        ("x^3 + y^3 = 1729", 4, 12),
        ("x^13 - 5y^13 = -4", 1, 1),  # PARI's manual
        ("x^40 + y^40 = 2", 4, 1),
    ],
)
def test_published_lists(equation, count, largest):
    found = solved(equation)
    assert len(found) == count and max(abs(z) for pair in found for z in pair) == largest


@pytest.mark.parametrize(
    "F",
    [
        x * y * (x + y) - 30,
        x**2 * y - 12,
        y * (x**2 - 2 * y**2) + 14,
        x**2 * y**3 * (x + y) ** 2 - 72,
        (x**2 + y**2) ** 2 * (x - y) ** 3 - 25,
        (x**2 - 2 * y**2) * (x**2 + x * y - y**2) ** 2 + 25,
        (x**3 - 2 * y**3) ** 2 - 36,
        x**3 / 3 - y**3 / 5 - QQ(16) / 15,
        2 * x**3 + 4 * y**3 - 3,
        (x - 5) ** 3 - 2 * (y + 7) ** 3 - 6,
        (2 * x - 1) ** 3 - 2 * (3 * y + 1) ** 3 - 25,
        3 * x**4 + 5 * y**4 - 128,
        3 * x**4 + 5 * y**4 + 8,
    ],
)
def test_every_kind_of_form_agrees_with_a_search(F):
    result = AffineChabautyProblem(F).integral_points(method="thue")
    assert result.is_complete and set(result) == searched(F, 40)
    assert IntegralPoints.from_json(result.to_json()).verify()


@pytest.mark.parametrize("count", [3, pytest.param(150, marks=pytest.mark.sweep)])
def test_random_equations_agree_with_pari_and_a_search(count):
    rng = random.Random(count)
    for _ in range(count):
        F = random_form(rng, n := rng.choice([3, 3, 3, 4, 4, 5, 6]), 4 if n > 4 else 9)
        point = rng.randint(-4, 4), rng.randint(1, 4)
        found, f = solved(F - F(*point)), pari(F(x, 1).univariate_polynomial())
        assert point in found and found >= searched(F - F(*point), 12)
        if n < 5 or abs(f.pollead()) == 1:
            assert found >= {(ZZ(a), ZZ(b)) for a, b in f.thueinit().thue(F(*point))}


@pytest.mark.parametrize(
    "F", [x**3 - 11 * y**3 - 2, x**3 - 11 * y**3 - 16, x**3 - 65 * y**3 + 57, 2 * x**3 - 7 * y**3 - 9]
)
def test_fields_with_a_class_group(F):
    assert solved(F) == searched(F, 60)


def test_a_solution_that_pari_misses():
    F = x**4 - x**3 * y + 4 * x**2 * y**2 - 5 * x * y**3 + 2 * y**4 - 28
    assert (2, 3) in solved(F) == searched(F, 30)


def test_solutions_that_come_from_convergents():
    assert solved(x**3 + 2 * x**2 * y - 2 * x * y**2 + 6 * y**3 - 7) == {(1, 1), (1921, -599)}
    assert (-7, -2) in solved(x**3 - 2 * x**2 * y - 5 * x * y**2 - y**3 - 1)
    assert (1001, 100) in solved(x**3 - 1003 * y**3 - 3001)


def test_planted_solutions_of_thirty_digits():
    F = (BIG * x + (BIG + 1) * y) ** 3 - 2 * ((BIG - 1) * x + BIG * y) ** 3 - 1
    assert solved(F) == {(1, -1), (BIG, 1 - BIG)}
    assert solved(x**3 - 2 * y**3 - 25 * BIG**3) == {(3 * BIG, BIG)}
    assert solved((x - BIG) ** 5 - 3 * (y + BIG) ** 5 - 29) == {(BIG + 2, 1 - BIG)}


@pytest.mark.sweep
def test_a_planted_solution_of_thirty_digits_with_coprime_coordinates():
    F, point = x**3 - 2 * y**3, (BIG + 7, BIG - 3)
    assert point in solved(F - F(*point))


def test_the_reduction_keeps_a_planted_vector():
    R, B = reals(600), ZZ(10**20)
    delta, C = R(2).log(), B**3 << 32
    assert short_vectors(delta, R(3).log(), ZZ(100), B, C) == []
    for b, D in (5, 7), (B - 1, 97), (0, 1):
        shift = (11 - delta * b + R(B) / C / 2) / D
        assert short_vectors(delta, shift, ZZ(100), B, C) == [QQ(b) / D]
    assert short_vectors(R(1) / 3, R(1) / 7, ZZ(100), B, C) is None
    assert short_vectors(reals(64)(2).log(), R(3).log(), ZZ(100), B, C) is None


def test_units_need_not_be_fundamental(monkeypatch):
    F, start = x**3 + x**2 * y - 2 * x * y**2 - y**3 - 1, field.RootField.__init__
    expected = solved(F)

    def with_powers(self, form):
        start(self, form)
        self.units = [[(z, k * e) for z, e in unit] for k, unit in zip((6, 35), self.units)]

    monkeypatch.setattr(field.RootField, "__init__", with_powers)
    assert solved(F) == expected


@pytest.mark.parametrize("other, F", [("elliptic", x**3 - 7 * y**3 - 1), ("chabauty", x**3 + y**3 - 2)])
def test_other_methods_agree(other, F, monkeypatch):
    found = solved(F)
    monkeypatch.undo()
    assert found == solved(F, other)


def test_units_filter_the_list():
    assert solved(x**3 + x**2 * y - 2 * x * y**2 - y**3 - 1, units=[x]) == {(-1, -1), (-1, 1), (-1, 2), (1, 0)}


@pytest.mark.parametrize("F, slope", [(x**13 - 5 * y**13 + 4, QQ(1) / 5), (x**3 + y**3 - 2, -1)])
def test_a_function_that_reads_zero_over_zero_has_its_limit(F, slope):
    chord = (y - 1) / (x - 1) / slope
    result = AffineChabautyProblem(F, integral=[x, y, chord]).integral_points(method="thue")
    assert result.is_complete and list(result) == [(1, 1)] and IntegralPoints.from_json(result.to_json()).verify()
    assert solved(F, integral=[x, y, chord / 2]) == solved(F, integral=[x, y, 1 / (x - 1)]) == set()


@pytest.mark.parametrize(
    "F, options, reason",
    [
        (x**3 - y**3 + x**2 - 1, {}, "no translation"),
        (x**2 - 2 * y**2 - 1, {}, "no translation"),
        (x**3 - 2 * y**3 - 1, {"S": [2]}, "S is not empty"),
        (x**3 - 2 * y**3 - 1, {"integral": [x + y]}, "both variables"),
        ("x^3 - 2y^3 = i", {"field": "i^2 + 1"}, "not Q"),
    ],
)
def test_it_says_why_it_does_not_apply(F, options, reason):
    with pytest.raises(ChabautyConditionError, match=reason):
        AffineChabautyProblem(F, **options).integral_points(method="thue")


def test_past_the_limit_on_the_genus_only_what_a_method_can_solve_is_accepted():
    assert AffineChabautyProblem("x^9 - 2y^9 = 1").integral_points().method == "thue"
    for F, S in ("x^13 - 5y^13 = -4", [2]), ("x^13 - 5y^13 + x y = -4", []):
        with pytest.raises(LimitError, match="above the limit of 8"):
            AffineChabautyProblem(F, S)


def test_a_large_field_is_refused():
    with pytest.raises(LimitError, match="field of degree 5"):
        AffineChabautyProblem(x**5 - (10**12 + 39) * y**5 - 1).integral_points(method="thue")


def test_a_missed_solution_stops_the_proof(monkeypatch):
    monkeypatch.undo()
    monkeypatch.setattr(proof, "solutions_in", lambda *_: set())
    with pytest.raises(ArithmeticError, match="known solution"):
        solved(x**3 - 2 * y**3 - 1)


def test_a_proof_that_was_stopped_claims_nothing_and_goes_on(monkeypatch):
    F, solutions_in, calls = x**3 - 2 * y**3 - 31 * 43 * 6, proof.solutions_in, []

    def stopping(*arguments):
        calls.append(arguments[2])
        if len(calls) == 3:
            raise OutOfTime
        return solutions_in(*arguments)

    monkeypatch.setattr(proof, "solutions_in", stopping)
    method = ThueEquation(AffineChabautyProblem(F)._factors[0])
    with pytest.raises(OutOfTime), time_limit(None):
        method.prove()
    assert not method.is_complete and method.record(None) is None
    method.prove()
    assert method.is_complete and len(calls) == 10 and set(method.setting.user_solutions()) == searched(F, 100)


@pytest.mark.parametrize("equation", ["x^3 - 2y^3 = 6", "x^9 - 2y^9 = -1"])
def test_a_saved_result_verifies_and_an_altered_one_does_not(equation):
    result = AffineChabautyProblem(equation).integral_points(method="thue")
    assert IntegralPoints.from_json(result.to_json()).verify() and "Bilu and Hanrot" in str(result.summary())
    for alter in (
        lambda record: record["points"].pop(),
        lambda record: record["proof"].update(constant="7"),
        lambda record: record["proof"].update(case="content"),
        lambda record: record["proof"]["form"].reverse(),
    ):
        alter(record := json.loads(result.to_json()))
        with pytest.raises(VerificationError):
            IntegralPoints.from_json(json.dumps(record)).verify()


@pytest.mark.parametrize("F", [2 * x**3 - 11 * y**3, x**3 - 7 * x * y**2 + 3 * y**3, 3 * x**4 - x * y**3 - 7 * y**4])
def test_a_large_solution_makes_a_linear_form_small(F, monkeypatch):
    """The final bound is too generous to show a wrong coefficient, so the forms themselves are tested."""
    root = pari(F(x, 1).univariate_polynomial()).polrootsreal()[0]
    ratio, forms = QQ(root.bestappr(10**7)), []
    monkeypatch.setattr(bound, "short_vectors", lambda *a: forms.append(a) or short_vectors(*a))
    assert (ratio.numerator(), ratio.denominator()) in solved(F - F(ratio.numerator(), ratio.denominator()))
    pairs = (
        (D, b, float(delta), float(shift)) for delta, shift, *_ in forms for D in (1, 2, 3) for b in range(-99, 99)
    )
    assert min(abs(remainder(delta * b + shift * D, 1)) for D, b, delta, shift in pairs) < 1e-9


@pytest.mark.sweep
def test_a_field_with_a_large_regulator():
    assert solved(x**4 - 100000007 * y**4 - 1) == {(1, 0), (-1, 0)}


def test_repeated_factors_past_the_limit_on_the_degrees():
    F = (x**2 + y**2) ** 2 * (x**2 - 2 * y**2) ** 3 - 200
    assert solved(F) == searched(F, 20) != set()


def test_a_form_that_has_a_quotient_and_no_model_is_solved_directly(monkeypatch):
    def no_model(*_):
        raise NoModel("there is no model")

    F = (x**2 + y**2) ** 2 * (x**2 - 2 * y**2) - 50
    monkeypatch.setattr(
        "sage_affchab.curves.curve.plane_model", lambda G, *a: (no_model if G == F else plane_model)(G, *a)
    )
    problem = AffineChabautyProblem(F)
    result = problem.integral_points()
    assert problem._setting.is_bare and problem._setting.quotients and result.method == "thue" and result.is_complete
    assert set(result) == searched(F, 20) and IntegralPoints.from_json(result.to_json()).verify()
