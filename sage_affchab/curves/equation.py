"""The user's equation, with what is asked of a solution, and the irreducible curves of which it consists."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import suppress
from copy import copy
from dataclasses import dataclass
from operator import itemgetter

from .._sage import QQ, infinity
from .._sage.types import Polynomial, RationalFunction
from ..errors import InputError, LimitError
from .birational import NoModel, is_geometrically_irreducible
from .curve import Curve, Reducible, check_size, integral_functions
from .fields import Field, Prime
from .function_field import value
from .points import Point
from .quotients import Quotient, quotients
from .routes import Cover, Route, difficulty
from .solutions import solutions
from .without_model import bounded_solutions, insoluble_modulus
from .zeros import singular_points

#: So many routes to auxiliary curves share the time.
_ROUTES = 3
#: How the refusals begin that concern only the model of a curve; it is then known to be geometrically irreducible.
_LIMITS_OF_MODELS = "the smaller of the degrees in x and y", "the number of points inside the Newton polygon"


@dataclass(frozen=True)
class Equation:
    """``F == 0``, where ``integral`` (by default `x` and `y`) must be ``S``-integral and ``units`` units."""

    F: Polynomial
    S: tuple[Prime, ...] = ()
    units: tuple[Polynomial, ...] = ()
    integral: tuple[RationalFunction, ...] | None = None
    #: The equation as it was typed, if it was.
    text: str | None = None

    @property
    def field(self) -> Field:
        """The base field."""
        return Field.of(self.F.base_ring())

    def on(self, factor: Polynomial) -> Equation:
        """Return the same question on one factor."""
        return Equation(factor, self.S, self.units, self.integral)

    def components(self) -> list[Curve | Finite | Indirect | Unmodelled]:
        """Return the irreducible factors: a curve for each, unless its solutions are evident."""
        try:
            return [self._component(self.F)]
        except Reducible:
            return [self.evident(factor) or self._component(factor) for factor in self.factors()]

    def _component(self, factor: Polynomial) -> Curve | Finite | Indirect | Unmodelled:
        monic = factor / factor.lc() if factor else factor
        try:
            return Curve(factor, self.units, self.integral)
        except NoModel as error:
            if found := self.elementary(monic) or self._indirect(monic):
                return found
            if Cover.axes(factor):
                error.args = (f"{error}. A descent to auxiliary curves needs the field Q and the default `integral`",)
            return Unmodelled(self.on(factor), error)
        except LimitError as error:
            # The model is too large, but with repeated roots the curves of a descent can be far smaller.
            check_size(self.field, [factor, *self.units])
            has_repeats = any(abs(e) > 1 for cover in self._covers(monic) for e in cover.form.exponents)
            if has_repeats and monic in self.factors() and (found := self.elementary(monic) or self._indirect(monic)):
                return found
            if str(error).startswith(_LIMITS_OF_MODELS):
                return Unmodelled(self.on(factor), error)
            raise

    def _covers(self, factor: Polynomial) -> list[Cover]:
        axes = Cover.axes(factor) if self.field.sage is QQ and self.integral is None else []
        return [Cover(factor, axis, [q.p for q in self.S]) for axis in axes]

    def _indirect(self, factor: Polynomial) -> Indirect | None:
        """Return the routes to auxiliary curves that are likely to be the cheapest, if there is one."""
        if not (covers := self._covers(factor)):  # the quotients are then tried as on any other curve
            return None
        easiest = min(self.quotients(factor), key=itemgetter(0), default=None)
        costs: list[tuple[float, Route]] = [easiest[:2]] if easiest else []
        try:
            costs += [(route.cost, route) for cover in covers for route in cover.descents()]
        except LimitError:
            if not costs:
                raise
        routes = [route for _, route in sorted(costs, key=itemgetter(0))]
        return Indirect(factor, routes[:_ROUTES]) if routes else None

    def quotients(self, factor: Polynomial) -> Iterator[tuple[float, Quotient, Curve]]:
        """Iterate over the quotients with a model and finitely many solutions, each between its cost and its curve."""
        for quotient in quotients(factor) if self.integral is None else ():
            with suppress(InputError):
                curve = Curve(quotient.image)
                if curve.genus or curve.cusp_count > 2:
                    yield difficulty(curve.genus, min(curve.F.degrees()), curve.cusp_count), quotient, curve

    def along(self, route: Route) -> list[Equation]:
        """Return the questions on the auxiliary curves of a ``route``."""
        return [Equation(F, self.S, route.units(self.units)) for F in route.curves]

    def lifts(self, route: Route, found: Sequence[Iterable[tuple]]) -> list[tuple]:
        """Return the solutions that come from those ``found`` for each equation :meth:`along` a ``route``."""
        return in_order(self.field, integral_among(route.above(found), self.conditions, self.S))

    def searched(self, factor: Polynomial) -> list[tuple]:
        """Return the solutions on an irreducible factor that a search finds, if `x` and `y` must be integral."""
        pairs = solutions(factor, [q.p for q in self.S], 1, self.units, irreducible=True)
        return integral_among(pairs, self.conditions, self.S)

    @property
    def conditions(self) -> tuple[RationalFunction, ...]:
        """The functions that must be integral."""
        return integral_functions(self.F.parent(), self.units, self.integral)

    def solutions_among(self, pairs: Iterable[tuple]) -> list[tuple]:
        """Return the solutions among points of an irreducible curve. At a smooth one, 0 / 0 stands for its limit."""

        def is_solution(pair: tuple) -> bool:
            if all(f.denominator()(*pair) for f in conditions) or not any(g(*pair) for g in self.F.gradient()):
                return bool(integral_among([pair], conditions, self.S))
            values = (value(self.F, Point(self.field, *pair), f) for f in conditions)
            return all(z is not infinity and self.field.is_integral(z, self.S) for z in values)

        conditions = self.conditions
        return list(filter(is_solution, pairs))

    def elementary(self, factor: Polynomial) -> Finite | None:
        """Return the solutions on an irreducible factor, if a congruence, its real points or divisors give them."""
        if self.field.sage is not QQ or self.integral is not None:
            return None
        if modulus := insoluble_modulus(factor, [q.p for q in self.S]):
            return Finite(factor, [], f"it has no solution modulo {modulus}")
        if self.S:
            return None
        if strip := bounded_solutions(factor):
            reason = f"its real points have a first coordinate from {strip[0]} to {strip[1]}, by Sturm's theorem"
            return Finite(factor, integral_among(strip[2], self.conditions, ()), reason)
        for cover in self._covers(factor):
            if found := cover.by_divisors():
                return Finite(factor, integral_among(found[1], self.conditions, ()), found[0])
        return None

    def factors(self) -> list[Polynomial]:
        """Return the distinct irreducible factors, in a fixed order."""
        check_size(self.field, [self.F])
        return sorted((g / g.lc() for g, _ in self.F.factor()), key=lambda g: (g.degree(), str(g)))

    def evident(self, factor: Polynomial) -> Finite | None:
        """Return the solutions on an irreducible factor, if they need no method."""
        if any(factor.divides(g) for g in (*self.units, *(f.denominator() for f in self.integral or ()))):
            return Finite(factor, [], "a function that must be integral is not defined on it")
        return None if is_geometrically_irreducible(factor) else self._conjugate(factor)

    def _conjugate(self, factor: Polynomial) -> Finite:
        reason = "it splits into conjugate curves, so a rational point lies on all of them, and is singular"
        return Finite(factor, integral_among(singular_points(factor), self.conditions, self.S), reason)


@dataclass(frozen=True)
class Finite:
    """A factor ``equation`` that has only these ``solutions``, for this ``reason``."""

    equation: Polynomial
    solutions: list[tuple]
    reason: str


@dataclass(frozen=True)
class Indirect:
    """A factor ``equation`` with no usable model; the curves of each of the ``routes`` give all its solutions."""

    equation: Polynomial
    routes: list[Route]


@dataclass(frozen=True)
class Unmodelled:
    """A geometrically irreducible ``equation`` that has no model on which to integrate, for the reason ``error``."""

    equation: Equation
    error: InputError

    @property
    def is_singular(self) -> bool:
        """Whether no smooth model was found. A curve that was refused for its size can be singular too."""
        return isinstance(self.error, NoModel)

    def refusal(self) -> InputError:
        """Return a copy of the error, to which its catchers may add."""
        return copy(self.error)


def integral_among(
    pairs: Iterable[tuple], functions: Collection[RationalFunction], S: Collection[Prime]
) -> list[tuple]:
    """Return the pairs at which all ``functions`` are defined and ``S``-integral."""
    return [
        pair
        for pair in pairs
        if all(
            (bottom := f.denominator()(*pair))
            and Field.of(f.parent().base_ring()).is_integral(f.numerator()(*pair) / bottom, S)
            for f in functions
        )
    ]


def in_order(field: Field, pairs: Iterable[tuple]) -> list[tuple]:
    """Return points of the user's, each once and in order, with those at infinity last."""
    pairs = list(dict.fromkeys(pairs))
    finite = [pair for pair in pairs if not any(z is infinity for z in pair)]
    others = sorted((pair for pair in pairs if any(z is infinity for z in pair)), key=repr)
    return sorted(finite, key=lambda pair: [*map(field.order_key, pair)]) + others
