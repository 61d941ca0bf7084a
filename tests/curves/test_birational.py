"""Smooth models of singular curves, against Singular's genus, counts of points, and curves in disguise."""

from random import Random

import pytest
from moves import moved

from sage_affchab._sage import GF, QQ, NumberField, PolynomialRing
from sage_affchab.curves.birational import is_geometrically_irreducible, plane_model
from sage_affchab.curves.birational.divisors import Divisors
from sage_affchab.curves.birational.irreducibility import has_closed_form
from sage_affchab.curves.curve import Curve
from sage_affchab.errors import InputError, LimitError

RING = PolynomialRing(QQ, "x,y")
OVER_K = PolynomialRing(NumberField(PolynomialRing(QQ, "a")("a^2 - a + 2"), "a"), "x,y")


def read(text):
    return (OVER_K if "a" in text else RING)(text)


def points_modulo(curve, p):
    """Count the points of the complete curve: the affine ones, and the roots of the edges."""
    F, k = curve.F.change_ring(GF(p)), GF(p)
    return sum(not F(a, b) for a in k for b in k) + sum(len(e.polynomial.change_ring(k).roots()) for e in curve.edges)


@pytest.mark.parametrize(
    "text",
    [
        "y^2 - (x^5 - x^3 - x^2 + 1)",
        "x^4 + y^3 - x^2 + x*y",
        "(x^2 + y^2)^2 - x^3 - 2*y",
        "(x^2 + y^2)^2 - x^2 + y^2",
        "(x^2 + y^2)^2 + 3*x^2 + x*y + 5*y^2 + x + 7",
        "(x^2 + 1)^2*y - x^5 - 2",
        "y^3 - (x^2 + 1)^2*(x^3 + 2)",
        "y^7 - x^2*(x - 1)^3*(x + 1)*(x + 2)",
    ],
)
def test_the_model_has_singulars_genus(text):
    F = read(text)
    curve = Curve(F)
    assert curve.coordinates.model.is_birational_to(F)
    assert curve.genus == RING.ideal(F).genus() == len(Divisors(F, ()).canonical())


@pytest.mark.parametrize(("text", "genus"), [("x^4 + a*y^3 - x^2 + x*y", 2), ("y^2 - (x - a)^2*(x^3 + a)", 1)])
def test_models_over_a_number_field(text, genus):
    assert Curve(read(text)).genus == genus


@pytest.mark.parametrize("point", [(0, "5/13"), ("29/13", "5/13")])
def test_a_rational_point_gives_a_model_in_genus_one(point):
    F = read("(x^2 + 2*y^2)^2 - x*(x^2 + 2*y^2) - 4*x^2 - 3*x*y + 5*y^2 - 6*x - 5*y")
    assert min(plane_model(F - F(*map(QQ, point)), RING.gens(), False).F.degrees()) == 2


def test_square_factors_leave_a_plane_problem():
    curve = Curve(read("y^2 - 9*(x - 2)^2*(x^5 + 3)"))
    assert curve.is_plane and curve.F == read("y^2 - x^5 - 3")


def test_genus_zero_gives_a_line_exactly_if_there_is_a_point():
    x, y = RING.gens()
    for c, degree in (13 * 17 * 101, 1), (3 * 17 * 101, 2):
        F = (x * x + y * y - c)(x / (y + 1), y).numerator()
        assert plane_model(F, [x], False).F.degree() == degree


@pytest.mark.parametrize("text", ["y^2 + y - x^3 + x", "y^3 - x^4 - x*y - 1", "x^2*y - x*y - 1", "y^2 - x^4 - a"])
def test_the_old_coordinates_bring_back_the_old_equation(text):
    F, rng = read(text), Random(text)
    for _ in range(2):
        G, old, forward = moved(F, rng)
        model = plane_model(G, old, False)
        assert model.inward == old and model.F * F.lc() == F * model.F.lc()
        assert all(F.divides((f - g).numerator()) for f, g in zip(model.outward, forward))


def check_disguise(text, seed):
    F = read(text)
    old, new = Curve(F), Curve(moved(F, Random(seed))[0])
    p = next(p for p in (23, 29, 31, 37, 41, 43) if all(c.is_good(c.field.primes_above(p)[0]) for c in (old, new)))
    assert (new.genus, points_modulo(new, p)) == (old.genus, points_modulo(old, p))
    assert new.hyperelliptic or not old.hyperelliptic


DISGUISED = ["3*x^3 + 4*y^3 + 5", "y^2 - x^7 - x - 1", "x^4 + y^4 + x*y + 2", "y^2 + x^4 + 3", "y^2 - x^6 - 3*x - 1"]


@pytest.mark.parametrize("text", DISGUISED[:3])
def test_a_curve_in_disguise_keeps_its_points_modulo_p(text):
    check_disguise(text, 4)


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("text", DISGUISED)
def test_many_disguises(text, seed):
    check_disguise(text, seed)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x^2 + y^2", False),
        ("x^2 - 2", False),
        ("(y^2 - x)^2 - 2*(x*y + 1)^2", False),
        ("x^3 + 2*y^3 + 4 - 6*x*y", False),
        ("x^2 - a*(y^2 + 1)^2", False),
        ("x^2 + y^2 + 1", True),
        ("x^2 - 2*y^3", True),
        ("(x^2 + y^2)^2 - a*x^3", True),
    ],
)
def test_geometric_irreducibility(text, expected):
    F = read(text)
    assert is_geometrically_irreducible(F) is expected
    assert 0 in F.degrees() or has_closed_form(F) is not expected


def test_refusals_say_that_no_model_was_found():
    with pytest.raises(InputError, match="no smooth model was found: its genus is 5"):
        Curve(read("y^4 - (x^2 + 1)^2*(x^3 + 2)"))
    with pytest.raises(LimitError, match="no smooth model was found"):
        Curve(read("x^9 + 2*y^9 + x^2*y^2 + x*y^3"))


def test_a_model_of_genus_one_that_is_quadratic_in_both_variables_is_no_conic():
    # Its model y^2 = x^4 + 24 is written as y^2 + x^2 y = 6.
    assert Curve(read("y^4 - 3*(x - 4)^2*(x - 2)^3")).genus == 1
