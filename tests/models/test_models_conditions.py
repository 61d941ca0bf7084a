"""Types and local solubility when any rational functions must be integral, against points found by brute force."""

from collections import Counter
from math import gcd
from random import Random

import pytest

from sage_affchab._sage import QQ, ZZ, NumberField, PolynomialRing, latex, prod
from sage_affchab.curves.curve import Curve
from sage_affchab.curves.function_field import value
from sage_affchab.curves.plane_model import PlaneModel
from sage_affchab.curves.points import Divisor, Point
from sage_affchab.curves.zeros import common_zeros
from sage_affchab.errors import InputError
from sage_affchab.models import Cycle, Intersections, ReductionTypes

x, y = PolynomialRing(QQ, "x,y").gens()
GAUSSIAN = NumberField(PolynomialRing(QQ, "x")([1, 0, 1]), "a")
FAMILIES = ["line", "conic", "cubic", "quartic", "quintic"]


def with_conditions(F, functions):
    return Curve(F, integral=functions, model=PlaneModel(F, F.parent().gens(), F.parent().gens()))


def seeded(random, family, K):
    """Return a curve with bad fibres, S, and rational points of which at least the first is a solution."""
    X, Y = PolynomialRing(K, "x,y").gens()
    p = random.choice([2, 2, 3, 5])

    def number():
        return random.randint(-3, 3) * p ** random.choice([0, 0, 1, 2])

    def near():
        return random.choice(
            [X - number(), X - p ** random.randint(1, 5), p * X - 1, X * X - p * number(), Y - number()]
        )

    degree = FAMILIES.index(family) + 1
    g = random.choice([1, 1, 4, p]) * prod(X - number() for _ in range(degree))
    F = Y - g if family == "line" else Y * Y + random.randint(0, 1) * Y - g - number() ** 2
    functions = [
        prod(near() for _ in range(random.randint(0, 2))) / prod(near() for _ in range(random.randint(1, 2)))
        for _ in range(random.randint(1, 2))
    ]
    curve = with_conditions(F, functions)
    abscissas = {K(a) / b for a in range(-12, 13) for b in (1, 2, 3, 4)} | {K(p**k) for k in range(7)}
    points = [P for a in sorted(abscissas, key=str) for P in curve.points_with(a)]
    planted = random.choice([*points, *curve.special_points * 4])
    scales = [
        1 / z if z and random.random() < 0.5 else curve.field.denominator(z) for z in curve.integral_values(planted)
    ]
    curve = with_conditions(F, [c * f for c, f in zip(scales, functions)])
    S = [q for s in random.choice([[], [], [p], [7], [2, 3]]) for q in curve.field.primes_above(s)]
    return curve, S, list(dict.fromkeys([planted, *curve.special_points, *points]))


def cases(seed, family, K, count):
    random = Random(f"{seed} {family}")
    while count:
        try:
            curve, S, points = seeded(random, family, K)
        except (InputError, IndexError, ZeroDivisionError):
            continue
        if not curve.is_plane and curve.cusp_count > 1:
            count -= 1
            yield random, curve, S, points


def zeros(curve, g):
    return Divisor(common_zeros(curve.field, curve.F, g))


def check(random, curve, S, points):
    """Check the types of the points, prime by prime, and sigma of a principal divisor; count what was seen."""
    intersections, X, seen = Intersections(curve, S), curve.ring.gen(0), Counter()
    fibres = [zeros(curve, X - a) for a in random.sample(range(-30, 30), 6)]
    top, bottom, *_ = (D for D in fibres if all(curve.contains(P) for _, P in D))
    (a,), (b,) = ({P.x for _, P in D} for D in (top, bottom))
    f = (X - QQ(a)) / (X - QQ(b))
    values = [(Q, value(curve.F, Q, f)) for Q in curve.cusps]
    expected = Cycle(curve, {(Q.index, q): q.valuation(z) for Q, z in values for q in Q.field.support([z])})
    assert (intersections.sigma(top - bottom) - expected).is_zero()
    base = random.choice(
        [points[-1], top, top - Divisor.of(points[0])] if top.degree > 1 else [points[-1], top + bottom]
    )
    types = ReductionTypes(intersections, base)
    pairs = types.selmer_pairs() if types.pair_count() < 100 else None
    for P in points[:30]:
        integral = curve.integral_values(P)
        if not all(curve.field.is_integral(z, S) for z in integral):
            with pytest.raises(InputError, match="not S-integral"):
                types.type_of(P)
            # A point that is integral at one prime has a type there.
            for q in intersections.model_primes:
                if q in S or all(q.valuation(z) >= 0 for z in integral):
                    assert types._local_type_of(P, q) in types.local_types(q)
            continue
        sigma, Sigma = intersections.sigma(Divisor.between(base, P)) / base.degree, types.type_of(P)
        assert Sigma in types and Sigma.pair().contains(sigma) and repr(Sigma) and latex(Sigma)
        assert pairs is None or any(pair.contains(sigma) for pair in pairs)
        seen.update(solutions=1, b=bool(Sigma.b()), U=bool(Sigma.U()), outer=P in curve.special_points)
    small = (q for p in (2, 3, 5, 7) for q in curve.field.primes_above(p))
    assert seen["solutions"] and all(map(intersections.is_soluble_at, {*small, *intersections.model_primes}))
    return seen


def test_solutions_lie_in_their_types():
    seen = sum((check(*case) for family in FAMILIES for case in cases(1, family, QQ, 2)), Counter())
    assert seen["b"] and seen["U"] and seen["outer"]


@pytest.mark.sweep
@pytest.mark.parametrize("family", FAMILIES)
@pytest.mark.parametrize("K, count", [(QQ, 25), (GAUSSIAN, 2)])
def test_many_conditions(family, K, count):
    for case in cases(2, family, K, count):
        check(*case)


@pytest.mark.parametrize("p, depth", [(2, 8), (3, 5)])
def test_solubility_on_the_line_is_exact(p, depth):
    random, answers = Random(p), set()
    line = [(a, 1) for a in range(p**depth)] + [(1, p * b) for b in range(p ** (depth - 1))]
    for _ in range(12):
        a, b, c, d = (random.randint(-9, 9) for _ in range(4))
        scale = p ** random.randint(1, 3)
        functions = [(x * x + a * x + b) / (scale * (x * x + p * c + 1)), (x + d) / (p * x + 1)]
        curve = with_conditions(y - x, functions)
        forms = (
            [(s * s + a * s * t + b * t * t, scale * (s * s + (p * c + 1) * t * t)), (s + d * t, p * s + t)]
            for s, t in line
        )
        found = any(all(n and n // gcd(m, n) % p for m, n in fractions) for fractions in forms)
        assert Intersections(curve).is_soluble_at(*curve.field.primes_above(p)) == found, functions
        answers.add(found)
    assert answers == {True, False}


@pytest.mark.parametrize("g", [3 - x**4, 7 - x**4, x**4 + x + 1, 2 * x**4 + 3, 3 * x**4 + 3 * x + 2, 5 * x**4 - 4])
def test_a_moebius_map_keeps_the_obstructions(g):
    plane, X = Curve(y * y - g), (2 * x + 1) / (6 * x - 9)
    moved = with_conditions(y * y - (g(X, 0) * (6 * x - 9) ** 4).numerator(), [X, y / (6 * x - 9) ** 2])
    assert not moved.is_plane
    for p in 2, 3, 5:
        (q,) = plane.field.primes_above(p)
        assert Intersections(moved).is_soluble_at(q) == Intersections(plane).is_soluble_at(q)


def test_an_obstruction_at_a_large_good_prime():
    curve = with_conditions(y - x, [(x * x + 1) / (103 * x)])
    assert Intersections(curve).obstruction().p == 103
    assert Intersections(with_conditions(y - x, [(x * x + 1) / (101 * x)])).obstruction() is None


def test_a_solution_that_meets_a_cusp_on_the_closure():
    curve = with_conditions(y - x, [(x - 81) / x, 1 / (x - 1)])
    intersections, P = Intersections(curve), Point(curve.field, QQ(2), QQ(2))
    (q,), near = curve.field.primes_above(3), Point(curve.field, QQ(27), QQ(27))
    assert intersections.closure(q).horizontal(near) and not intersections.horizontal(near, q)
    # The valuation of x is 0, 1, 2, 3 or 4, or it is negative, which gives the same component as 0.
    assert len(ReductionTypes(intersections, P).local_types(q)) == 5


def test_the_primes_where_cusps_meet_are_found_one_pair_at_a_time():
    # The cusps have y^2 = p and y^2 = q, and pq is too long to factor.
    p, q = ZZ(10**39).next_prime(), ZZ(3 * 10**39).next_prime()
    curve = with_conditions(y * y - x**3 - (q - p - 1) * x - p, [1 / (x * (x - 1))])
    assert {p, q} <= {prime.p for prime in curve.degenerate_primes()}
