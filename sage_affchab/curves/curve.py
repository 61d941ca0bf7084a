r"""
The affine curve `Y = X \setminus D` of an equation `F(x, y) = 0`.

`X` is the closure in a smooth toric surface. It is smooth if the affine curve is smooth and the polynomials of the
edges at infinity are squarefree; any other equation is replaced by a birational model that has this property. `D`
consists of the poles of the functions that must be integral. By default those are `x`, `y`, the ``units`` and their
inverses, so that `D` is the roots of the edges' polynomials and the zeros of the ``units``.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable
from contextlib import suppress
from functools import cached_property
from typing import Any

from .._sage import QQ, ZZ, PolynomialRing, gcd, infinity, lcm, prod
from .._sage.types import FieldElement, Polynomial, RationalFunction
from ..errors import InputError
from ..limits import MOST_CUSPS, MOST_DEGREE, MOST_DIGITS, MOST_FIELD_DEGREE, MOST_GENUS, MOST_SHEETS, check_limit
from . import degeneracy
from .birational import is_geometrically_irreducible, plane_model
from .boundary import Boundary, places_at_infinity, plane_boundary, poles
from .coordinates import Coordinates, integral_multiple
from .factoring import prime_divisors
from .fields import Field, Prime
from .function_field import leading, normal_form, value
from .plane_model import PlaneModel
from .points import Cusp, InfinitePoint, Point
from .toric import Chart, Pair, convex_hull, dot, edges_at_infinity, smooth_charts, terms
from .zeros import eliminate_y, rational_zeros, seems_smooth, singular_points


class Reducible(InputError):
    """The equation has several factors, over its base field or over an extension."""


def check_size(field: Field, polynomials: Iterable[Polynomial]) -> None:
    """Refuse a field, a degree or a coefficient that is past its limit."""
    check_limit(field.absolute_degree, MOST_FIELD_DEGREE, "the degree of the base field", "use a subfield")
    for g in polynomials:
        check_limit(g.degree(), MOST_DEGREE, "the degree", "give a model of lower degree")
        parts = (r for c in g.coefficients() for r in ([c] if field.sage is QQ else c.list()))
        check_limit(
            max((r.height().ndigits() for r in parts), default=0),
            MOST_DIGITS,
            "the number of digits in a coefficient",
            "give a model with smaller coefficients",
        )


class Curve:
    """
    The curve ``equation == 0`` over its base ring, without the poles of the functions that must be integral.

    Those are ``integral``, by default `x` and `y`, and the polynomials ``units`` with their inverses. If no ``model``
    is given, one is sought where that helps, unless ``find_model`` is false.
    """

    def __init__(
        self,
        equation: Polynomial,
        units: Iterable[Polynomial] = (),
        integral: Iterable[RationalFunction] | None = None,
        model: PlaneModel | None = None,
        find_model: bool = True,
    ) -> None:
        self.equation, self.given_units = equation, tuple(units)
        self.ring, self.field = equation.parent(), Field.of(equation.base_ring())
        self.given_integral = None if integral is None else tuple(map(self.ring.fraction_field(), integral))
        if equation.is_constant():
            raise InputError(f"the equation {equation} = 0 is constant: give a polynomial in two variables")
        fractions = (g for f in self.given_integral or () for g in (f.numerator(), f.denominator()))
        check_size(self.field, (equation, *self.given_units, *fractions))
        is_smooth = self._adopt(model)
        if model is not None or not is_smooth:
            self._require_irreducible()
        self._check_functions()
        if find_model and model is None and (not is_smooth or integral is not None):
            model = plane_model(equation, self.given_conditions, is_smooth)
            is_smooth = is_smooth if model is None else self._adopt(model)
        if not is_smooth:
            raise InputError("the model of the curve is singular, or degenerate at infinity: give a smooth one")
        advice = "the method is out of reach for such a curve; use a model of lower degree, or a quotient"
        check_limit(min(self.F.degrees()), MOST_SHEETS, "the smaller of the degrees in x and y", advice)
        check_limit(self.genus, MOST_GENUS, "the number of points inside the Newton polygon (the genus)", advice)
        #: Whether Y is the inner affine curve without the zeros of the units, and a solution has integral x and y.
        self.is_plane = self._find_units()
        zeros = sum(u.degree() for u in self.units) * self.F.degree()
        if not self.is_plane or zeros + sum(edge.length for edge in self.edges) > MOST_CUSPS:
            check_limit(zeros, 10 * MOST_CUSPS, "the degree of the units times that of the curve", "use fewer units")
            check_limit(self.cusp_count, MOST_CUSPS, "the number of geometric cusps", "use fewer units")
        self._good: dict[Prime, bool] = {}
        #: What other modules compute from the curve alone, and keep for as long as it lives.
        self.derived: dict[Hashable, Any] = {}

    def __reduce__(self) -> tuple:
        return Curve, (self.equation, self.given_units, self.given_integral, self.coordinates.model, False)

    def __eq__(self, other: object) -> bool:
        if self is other:
            return True
        return isinstance(other, Curve) and self.ring == other.ring and self.__reduce__() == other.__reduce__()

    def __hash__(self) -> int:
        return hash((self.equation, self.given_units))

    def __repr__(self) -> str:
        return f"{self.coordinates.equation} = 0"

    def _adopt(self, model: PlaneModel | None) -> bool:
        """Take the inner coordinates from ``model``, and return whether they make `X` smooth and irreducible."""
        self.coordinates = Coordinates(self.field, self.equation, model)
        self.F = self.coordinates.F
        self.terms, self.edges = terms(self.F), edges_at_infinity(self.F)
        self.genus = len(self.lattice_points(strict=True))
        for name in ("hyperelliptic", "_singular_number"):
            vars(self).pop(name, None)
        hull = convex_hull(self.terms)
        split = len(hull) == 1 or (len(hull) == 2 and self.edges[0].length > 1)
        on_axis = any(min(m[k] for m in hull) > 0 for k in (0, 1))
        if split or on_axis or any(not edge.polynomial.is_squarefree() for edge in self.edges):
            return False
        # Past the limits the answer only chooses between two refusals and a model, and must come quickly.
        if self.genus > MOST_GENUS or min(self.F.degrees()) > MOST_SHEETS:
            return seems_smooth(self.field, self.F)
        return bool(self._singular_number)

    def _require_irreducible(self) -> None:
        factors = self.equation.factor()
        if len(factors) > 1 or factors[0][1] > 1:
            raise Reducible(f"the curve is reducible, as its equation is {factors}: treat each factor by itself")
        if not is_geometrically_irreducible(self.equation):
            raise Reducible(
                "the curve is reducible over the algebraic closure, so its rational points lie on all its components "
                "at once: give a geometrically irreducible curve"
            )

    def _check_functions(self) -> None:
        if any(self.equation.divides(self.ring(u)) for u in self.given_units):
            raise InputError("a function in `units` vanishes on the whole curve, so it is never a unit: leave it out")
        if any(self.equation.divides(f.denominator()) for f in self.given_integral or ()):
            raise InputError("the denominator of a function in `integral` vanishes on the whole curve: leave it out")

    @cached_property
    def given_conditions(self) -> tuple[RationalFunction, ...]:
        """The functions of the user's coordinates that must be integral."""
        return integral_functions(self.ring, self.given_units, self.given_integral)

    @cached_property
    def conditions(self) -> tuple[RationalFunction, ...]:
        """The same in the inner coordinates, each as `a(x, y) / d(x)`."""
        return tuple(normal_form(self.F, self.coordinates.function(f)) for f in self.given_conditions)

    def _is_monic(self, top: Pair, k: int) -> bool:
        return self.terms.get(top) in (1, -1) and sum(m[k] == top[k] for m in self.terms) == 1

    def _find_units(self) -> bool:
        """Set ``units``, whose zeros are the affine cusps, and return True; or else return False."""
        self.units: tuple[Polynomial, ...] = ()
        units = [self.coordinates.function(self.ring(u)) for u in self.given_units]
        if self.coordinates.model is not None or self.given_integral is not None:
            x, y = (normal_form(self.F, z) for z in self.ring.gens())
            own = self.conditions[: len(self.conditions) - 2 * len(units)]
            units = [self.ring.fraction_field()(u) for u in units]
            # A monic equation makes one coordinate integral whenever the other is.
            width, height = map(int, self.F.degrees())
            integral = (x in own and (y in own or self._is_monic((0, height), 1))) or (
                y in own and self._is_monic((width, 0), 0)
            )
            others = [*(f for f in own if f not in (x, y)), *units]
            if not integral or not all(f.denominator().is_constant() for f in others):
                return False
            units = [self.ring(u) for u in units]
        self.units = tuple(units)
        return True

    def lattice_points(self, strict: bool) -> list[Pair]:
        """Return the `(i, j)` for which `x^i y^j dx / (x y F_y)` is holomorphic, or logarithmic if not ``strict``."""
        width, height = map(int, self.F.degrees())
        return [
            (i, j)
            for j in range(1, height + 1)
            for i in range(1, width + 1)
            if all(dot(e.normal, (i, j)) >= e.offset + strict for e in self.edges)
        ]

    @cached_property
    def hyperelliptic(self) -> tuple | None:
        """`(a, h, g)` if `F = a y^2 + h(x) y + \\dots` with `a` constant; then `(2 a y + h)^2 = g(x)` on the curve."""
        if self.F.degrees()[1] != 2 or any(j == 2 and i for i, j in self.terms):
            return None
        c, h, a = (self.field.polynomials({i: z for (i, j), z in self.terms.items() if j == k}) for k in range(3))
        return a[0], h, h * h - 4 * a * c

    @cached_property
    def charts(self) -> list[Chart]:
        """The charts of the toric surface, the affine plane first."""
        return smooth_charts(self.F, self.edges)

    @cached_property
    def _boundary(self) -> Boundary:
        infinite = places_at_infinity(self.field, self.edges, self.charts)
        if self.is_plane:
            return plane_boundary(self.field, self.F, infinite, self.charts[0], self.units)
        boundary = poles(self.field, self.F, infinite, self.charts[0], self.conditions)
        if not boundary.cusps:
            raise InputError(
                "the functions in `integral` are constant on the curve, which asks for all its rational points: "
                "give a function that has a pole"
            )
        return boundary

    @property
    def cusps(self) -> tuple[Cusp, ...]:
        """The closed points of `D`, those at infinity first."""
        return self._boundary.cusps

    @property
    def denominator(self) -> Polynomial:
        """A polynomial that vanishes at the affine cusps. The affine points at which it does not are the *patch*."""
        return prod(self.units, self.ring.one()) if self.is_plane else self._boundary.denominator

    @property
    def outer_points(self) -> tuple[Cusp, ...]:
        """The closed points of `Y` outside the patch, in the form of cusps; there are none if :attr:`is_plane`."""
        return () if self.is_plane else self._boundary.outer

    def guards(self, cusp: Cusp) -> list[tuple[Polynomial, Polynomial]]:
        """Return the :attr:`conditions` that have a pole at ``cusp``, each as a quotient of integral polynomials."""
        found = []
        for f in self.conditions:
            if f and leading(self.F, cusp, f)[0] < 0:
                top, bottom = f.numerator(), f.denominator()
                both = top + bottom * self.ring.gen(0) ** (top.degree() + 1)
                scale = integral_multiple(self.field, both).lc() / both.lc()
                found.append((scale * top, scale * bottom))
        return found

    @property
    def cusp_count(self) -> int:
        """The number `n` of geometric cusps."""
        return sum(cusp.degree() for cusp in self.cusps)

    def contains(self, point: Point) -> bool:
        """Return whether ``point`` lies on `Y`."""
        if not point.is_affine:
            return point in self.special_points
        if self.is_plane:
            return not point.value(self.F) and all(point.value(u) for u in self.units)
        return not point.value(self.F) and point.signature not in self._affine_cusps

    @cached_property
    def _affine_cusps(self) -> set[tuple]:
        return {Point(Q.field, *Q.coordinates).signature for Q in self.cusps if Q.chart.is_affine}

    @cached_property
    def special_points(self) -> tuple[Point, ...]:
        """The rational points of `Y` outside the patch, or where a formula of the model divides by zero."""
        found: list[Point] = [
            Point(self.field, *Q.coordinates)
            if Q.chart.is_affine
            else InfinitePoint(self.field, Q.coordinates[0], Q.coordinates[1], Q.chart)
            for Q in self.outer_points
            if Q.degree() == 1
        ]
        if self.coordinates.model is not None:
            functions = self.ring.fraction_field()
            bottoms = [
                self.coordinates.function(functions(f).denominator()).numerator() for f in self.coordinates.inward
            ]
            for g in bottoms + [functions(f).denominator() for f in self.coordinates.outward]:
                found += [P for P in rational_zeros(self.field, self.F, g) if self.contains(P)]
        return tuple(dict.fromkeys(found))

    @cached_property
    def singular_points(self) -> list[tuple]:
        """The rational singular points of the user's affine curve. They need not be images of rational points."""
        return [] if self.coordinates.model is None else singular_points(self.equation)

    def points_above(self, pair: tuple) -> list[Point]:
        """Return the rational points of `Y` whose image is a rational point of the user's curve, or at infinity."""
        if not any(z is infinity for z in pair):
            with suppress(ZeroDivisionError):
                point = Point(self.field, *self.coordinates.point(pair))
                return [point] if self.contains(point) else []
        return [point for point in self.special_points if self.coordinates.user_point(point) == pair]

    def is_told_by_its_image(self, point: Point) -> bool:
        """Return whether the user can name a rational ``point``: no other lies above its image, which is affine."""
        if self.coordinates.model is None:
            return True
        pair = self.coordinates.user_point(point)
        return not any(z is infinity for z in pair) and self.points_above(pair) == [point]

    def integral_values(self, point: Point) -> list[FieldElement]:
        """Return the values, at a point of `Y`, of the functions that must be integral."""
        if self.coordinates.model is not None or self.given_integral is not None:
            return [value(self.F, point, f) for f in self.conditions]
        units = [point.value(u) for u in self.units]
        return [*self.coordinates.user_point(point, point.field), *units, *(1 / u for u in units)]

    def fibre(self, value: FieldElement, swap: bool = False) -> Polynomial:
        """Return `F` as a polynomial in one variable, where `x`, or `y` if ``swap``, has this value."""
        coefficients = [self.field.sage.zero()] * (max(m[not swap] for m in self.terms) + 1)
        for m, c in self.terms.items():
            coefficients[m[not swap]] += c * value ** m[swap]
        return self.field.polynomials(coefficients)

    def points_with(self, value: Any, swap: bool = False) -> list[Point]:
        """Return the rational points of `Y` where `x`, or `y` if ``swap``, has this value."""
        points = (
            Point(self.field, *((z, value) if swap else (value, z))) for z in self.field.roots(self.fibre(value, swap))
        )
        if not self.is_plane:
            return list(filter(self.contains, points))
        return [point for point in points if all(point.value(u) for u in self.units)]

    @cached_property
    def _singular_number(self) -> Any:
        """An integer in every prime modulo which the affine curve is singular; zero only if it is singular."""
        if self.hyperelliptic:
            a, _, g = self.hyperelliptic
            return ZZ(self.field.absolute_norm(2 * a * g.leading_coefficient() * (g.discriminant() if g else 0)))
        x, y = self.ring.gens()
        numbers = []
        for k in range(6):
            F = self.F(x + k * y, y)
            if F.degree(y) == 0:
                continue
            first, second = (eliminate_y(self.field, F, slope) for slope in F.gradient())
            if first and second and max(first.degree(), second.degree()) > 0:
                number = first.resultant(second)
                numbers += [ZZ(self.field.absolute_norm(number))] if number else []
            if len(numbers) == 3:
                break
        if numbers:
            return gcd(numbers)
        ideal = self.ring.ideal([self.F, *self.F.gradient()])
        if self.ring.one() not in ideal:
            return ZZ.zero()
        return lcm([self.field.denominator(c) for g in self.ring.one().lift(ideal) for c in g.coefficients()])

    @cached_property
    def _degeneracy(self) -> list[list]:
        groups = degeneracy.of_edges(self.edges) + degeneracy.apart(self.field, self.cusps)
        groups += [group for u in self.units for group in degeneracy.apart_from_infinity(self.F, u, self.cusps)]
        if not self.is_plane:
            groups += [group for Q in self.cusps for group in degeneracy.guarded(self.F, Q, self.guards(Q))]
        return groups

    @cached_property
    def _crowding(self) -> list[list]:
        """At a good prime the outer points must also stay apart from each other and from the cusps."""
        if self.is_plane:
            return []
        places = (*self.cusps, *self.outer_points)
        return degeneracy.apart_from_infinity(self.F, self.denominator, places) + degeneracy.apart(self.field, places)

    def is_degenerate(self, prime: Prime) -> bool:
        """Return whether modulo ``prime`` an edge at infinity changes, or a cusp may meet another or a solution."""
        return degeneracy.spoils(prime, self._degeneracy)

    def degenerate_primes(self) -> list[Prime]:
        """Return the primes for which :meth:`is_degenerate` holds."""

        def support(z: FieldElement) -> int:
            return self.field.denominator(1 / z) * self.field.denominator(z)

        numbers = {math.gcd(*map(support, group)) for group in self._degeneracy}
        below = {p for n in numbers for p in prime_divisors(n, map(support, degeneracy.collisions(self.cusps)))}
        return sorted(filter(self.is_degenerate, {q for p in below for q in self.field.primes_above(p)}))

    def is_good(self, prime: Prime) -> bool:
        """Return whether the closure is smooth modulo ``prime``, with distinct cusps."""
        if prime not in self._good:
            self._good[prime] = not degeneracy.spoils(prime, self._degeneracy + self._crowding) and self._is_smooth(
                prime
            )
        return self._good[prime]

    def _is_smooth(self, prime: Prime) -> bool:
        if self._singular_number % prime.p:
            return True
        if self.hyperelliptic and prime.p != 2 and prime.valuation(self.hyperelliptic[0]) == 0:
            # The leading coefficient is a unit, so the prime divides the discriminant.
            if self.field.sage is QQ and prime.valuation(self.hyperelliptic[2].leading_coefficient()) == 0:
                return False
            g = PolynomialRing(prime.residue_field, "x")([prime.reduce(c) for c in self.hyperelliptic[2]])
            return bool(g) and g.gcd(g.derivative()).degree() == 0
        ring = PolynomialRing(prime.residue_field, "x,y")
        F = ring({m: prime.reduce(c) for m, c in self.terms.items()})
        return ring.one() in ring.ideal([F, *F.gradient()])

    def bad_primes(self) -> list[Prime]:
        """Return the primes that are degenerate, or at which the closure is singular. This factors the discriminant."""
        singular = {q for p in prime_divisors(self._singular_number) for q in self.field.primes_above(p)}
        return sorted(
            {q for q in singular if self.is_degenerate(q) or not self._is_smooth(q)} | set(self.degenerate_primes())
        )


def integral_functions(ring: Any, units: Iterable, integral: Iterable | None) -> tuple[RationalFunction, ...]:
    """Return the functions that must be integral: ``integral`` or `x` and `y`, the ``units`` and their inverses."""
    functions = ring.fraction_field()
    inverses = (1 / functions(u) for u in units)
    return tuple(map(functions, (*(ring.gens() if integral is None else integral), *units, *inverses)))
