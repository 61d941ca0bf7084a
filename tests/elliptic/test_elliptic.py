"""The method of elliptic logarithms, against published lists, searches, Sage and the other methods."""

import json
import random

import pytest
from support import swept, x, y

from sage_affchab import AffineChabautyProblem
from sage_affchab._sage import QQ, ZZ, pari, prod
from sage_affchab.elliptic.maps import Isomorphism
from sage_affchab.errors import ChabautyConditionError, InputError, RankError, VerificationError
from sage_affchab.progress import OutOfTime, time_limit
from sage_affchab.results import IntegralPoints
from sage_affchab.selmer.setting import Setting


def solved(F, S=(), **options):
    result = AffineChabautyProblem(F, S, **options).integral_points(method="elliptic")
    assert result.is_complete and result.method == "elliptic"
    return result


@pytest.fixture
def no_search(monkeypatch):
    monkeypatch.setattr(Setting, "seek_solutions", lambda *_: None)


@pytest.mark.parametrize(
    "equation, S, count, largest",
    [
        ("y^2 = x^3 + 17", [], 16, 5234),  # Nagell
        ("y^2 + y = x^3 - 7x + 6", [], 36, 816),  # Buhler, Gross and Zagier
        ("y^2 + xy + y = x^3 - 118x + 584", [], 10, 507525709),
        ("y^2 = x^3 - 172x + 505", [3, 5, 7], 144, None),  # Pethő, Zimmer, Gebel and Herrmann
        ("y^2 = 2x^4 - 1", [], 8, 13),  # Ljunggren
        ("binomial(y, 2) = binomial(x, 4)", [], 20, 10),  # de Weger; Pintér
        ("binomial(y, 2) = binomial(x, 3)", [], 16, 36),  # Avanesov
        ("x^3 + y^3 = 1729", [], 4, 12),
        ("x^3 + x^2 y - 2x y^2 - y^3 = 1", [], 9, 5),  # Baulin
        ("3x^3 + 4y^3 = 5", [2, 7], 0, None),  # Selmer
        ("2y^2 = x^4 - 17", [], 0, None),  # Lind; Reichardt
    ],
)
def test_published_lists(equation, S, count, largest, no_search):
    result = solved(equation, S)
    assert (len(result), result.assumptions) == (count, ())
    assert largest is None or max(P[0] for P in result) == largest
    assert IntegralPoints.from_json(result.to_json()).verify() and "Jacobian" in result.summary()


def test_planted_solutions_of_thirty_digits_need_no_search(no_search):
    curve = pari.ellinit([0, 0, 0, 0, 17])
    X, Y = map(QQ, curve.elladd(curve.ellmul([-2, 3], 9), curve.ellmul([4, 9], -8)))
    d = X.denominator().sqrt()
    assert (X * d**2, Y * d**3) in solved(y**2 - x**3 - 17 * d**6) and (X * d**2).height() > 10**29
    # With no rational cusp: a large rational point of y^2 = 2x^4 - 1, with its denominator cleared.
    X, Y = QQ("2165017/2372159"), QQ("3503833734241/5627138321281")
    assert (X * 10**23 * 2372159, Y * 2372159**2) in solved(y**2 - 2 * (x / 10**23) ** 4 + 2372159**4)


def test_a_large_solution_of_a_small_curve_with_s(no_search):
    curve = pari.ellinit([0, 0, 1, -1, 0])
    X, Y = map(QQ, curve.ellmul([0, 0], 38))
    assert (X, Y) in solved(y**2 + y - x**3 + x, X.denominator().prime_divisors()) and X.height() > 10**29


def random_model(rng):
    monomials = rng.choice(
        [
            [y**2, x * y, y, x**3, x**2, x],
            [y**2, x**2 * y, x**4, x**3, x**2, x],
            [x**3, x**2 * y, x * y**2, y**3, x * y, x, y],
            [x**2 * y**2, x**2 * y, x * y**2, x**2, y**2, x, y],
        ]
    )
    F = sum(rng.choice([-3, -2, -1, 1, 1, 2, 3]) * m for m in monomials)
    return F - F(rng.randint(-6, 6), rng.randint(-6, 6))


@pytest.mark.parametrize("seed", swept(range(200), 4))
def test_any_model_against_a_search(seed, monkeypatch):
    F = random_model(random.Random(seed))
    problem = AffineChabautyProblem(F)
    if len(F.factor()) > 1 or problem.genus() != 1:
        pytest.skip("not of genus 1")
    problem._setting.seek_solutions(1)
    monkeypatch.setattr(Setting, "seek_solutions", lambda *_: None)
    assert set(problem._setting.user_solutions()) <= set(solved(F))


@pytest.mark.parametrize(
    "equation, options",
    [
        ("y^3 = x^3 + x^2 + x", {"S": [487]}),
        ("y^2 = x^3 + x^2 - 2x + 1", {"units": ["x"]}),
        ("y^2 = (x - 3)^2 (x^4 + 2x + 1)", {}),
        ("y^2 = x^3 + 2x + 1", {"integral": ["(y + 1)/x"]}),
    ],
    ids=str,
)
def test_it_agrees_with_the_papers_method(equation, options):
    other = AffineChabautyProblem(equation, **options).integral_points(method="chabauty")
    assert other.is_complete and list(solved(equation, **options)) == list(other) != []


def test_where_it_does_not_apply():
    for equation, S, reason in [("y^2 = x^5 + 1", [], "genus is 2"), ("y^2 = 2x^4 - 1", [3], "no cusp is rational")]:
        with pytest.raises(ChabautyConditionError, match=reason):
            solved(equation, S)
    with pytest.raises(RankError, match="rank=1 is wrong"):
        solved("y^2 = x^3 + 17", rank=1)


def test_a_descent_that_is_not_sharp_is_replaced_by_the_l_function():
    result = solved("y^2 + xy = x^3 - 1920800x - 1024800150")  # Sha has order 16
    assert result.assumptions == () and "Kolyvagin" in result.summary()


def test_a_large_generator_is_found_on_an_isogenous_curve():
    """Bremner and Cassels's generator has a numerator of 42 digits."""
    (generator,) = json.loads(solved("y^2 = x^3 + 877x").to_json())["proof"]["generators"]
    assert QQ(generator[0]).height().ndigits() >= 42


def test_a_curve_of_index_four_has_no_model_and_no_point():
    F = (x**2 - 5 * y**2) * (x**2 - 5 * y**2 - 4 * x - 3 * y) + 3 * x**2 + 3 * x * y + y**2 + 4 * y + 2
    result = AffineChabautyProblem(F, [2]).integral_points()
    assert result.is_complete and not list(result) and json.loads(result.to_json())["model"] == "none"
    assert "There is no rational point" in IntegralPoints.from_json(result.to_json()).summary()


@pytest.mark.parametrize(
    "key, change",
    [
        ("generators", lambda points: points[:1]),
        ("generators", lambda points: [points[0], points[0]]),
        ("generators", lambda points: [points[0], ["5234", "378661"]]),
        ("heights", lambda heights: heights[1:]),
        ("heights", lambda heights: [str(ZZ(heights[0]).isqrt() + 1), *heights[1:]]),
        ("heights", lambda heights: [*heights, "1"]),
        ("function", lambda _: None),
        ("function", lambda f: [[[0, 1, "1"]], f[1]]),
        ("curve", lambda curve: [*curve[:4], "18"]),
        ("rank_source", lambda _: "L-function"),
        ("points", lambda points: points[:-1]),
    ],
)
def test_an_altered_proof_is_rejected(key, change):
    record = json.loads(solved("y^2 = x^3 + 17").to_json())
    owner = record if key == "points" else record["proof"]
    owner[key] = change(owner[key])
    with pytest.raises(VerificationError):
        IntegralPoints(record).verify()


def test_a_rank_that_the_descent_refutes_is_rejected():
    record = json.loads(solved("y^2 = x^3 + 17").to_json())
    record["problem"]["rank"], record["assumptions"] = 0, ["the Mordell-Weil rank is 0 (as given)"]
    record["points"] = record["proof"]["generators"] = record["proof"]["heights"] = []
    with pytest.raises(VerificationError, match="fewer generators"):
        IntegralPoints(record).verify()


def test_an_isogeny_does_not_pass_for_an_isomorphism():
    # With u = y^2 the curve covers x^2 = u (u^2 + u + 14), so x is quadratic over Q(u) with a cubic discriminant.
    with pytest.raises(InputError, match="double pole"):
        Isomorphism(x**2 - y**2 * (y**4 + y**2 + 14), y**2)


def curve_of_rank(rng, rank):
    """Return a curve through so many small points, which are mostly independent."""
    while True:
        a = [rng.randint(0, 1), rng.randint(-1, 1), rng.randint(0, 1), rng.randint(-60, 60), rng.randint(-99, 99)]
        a[3:] = [-rng.randint(1, 400), rng.randint(0, 40) ** 2] if rank > 2 else a[3:]
        if len(curve := pari.ellinit(a)) and list(pari.ellrank(curve, precision=192)[:2]) == [rank, rank]:
            return a


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(1000))
def test_no_point_of_sage_or_of_a_deep_search_is_missed(seed, no_search, record_property):
    rng = random.Random(seed)
    a1, a2, a3, a4, a6 = a = curve_of_rank(rng, seed % 5)
    S = rng.sample([2, 3, 5, 7, 11], rng.randint(1, 2)) if seed % 10 >= 5 else []
    ours = {P[0] for P in solved(y**2 + a1 * x * y + a3 * y - x**3 - a2 * x**2 - a4 * x - a6, S)}
    found = (QQ(P[0]) for box in ([10**7, 1], [10**5, 3000]) for P in pari.ellinit(a).ellratpoints(box))
    assert {X for X in found if X.denominator().prime_to_m_part(prod(S, ZZ(1))) == 1} <= ours
    pytest.importorskip("sage.libs.eclib.interface")
    from sage.schemes.elliptic_curves.constructor import EllipticCurve

    curve = EllipticCurve(a)
    if S and not all(curve.is_p_minimal(ZZ(p)) for p in S):
        pytest.skip("Sage needs a model that is minimal at S")
    base = curve.saturation([curve(list(P)) for P in pari.ellrank(pari.ellinit(a), 3, precision=192)[3]])[0]
    try:
        with time_limit(20):
            listed = curve.S_integral_points(list(map(ZZ, S)), base) if S else curve.integral_points(base)
    except (OutOfTime, ArithmeticError, RuntimeError, ValueError) as error:
        pytest.skip(f"Sage gave no list: {error!r}")
    theirs = {P[0] for P in listed}
    record_property("missed_by_sage", str(sorted(ours - theirs)))
    assert theirs <= ours
