"""The global data of one problem. Each part is computed when it is first needed, and only once."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from functools import cached_property

from ..assumptions import Assumption
from ..curves.curve import Curve
from ..curves.equation import Equation, in_order, integral_among
from ..curves.fields import Prime
from ..curves.points import Divisor, Point
from ..curves.quotients import Quotient
from ..curves.solutions import orbit, small_solutions
from ..curves.symmetry import Involution, involutions
from ..errors import LimitError
from ..integration.primes import Reductions
from ..limits import MOST_PAIRS, MOST_PRIMES, check_limit
from ..models import Cycle, Intersections, ReductionTypes, SelmerPair
from ..mordell_weil.base_divisor import Base
from ..mordell_weil.group import MordellWeil
from ..mordell_weil.known_points import KnownPoints
from ..mordell_weil.search import size
from ..progress import OutOfTime, check_time, time_limit
from .units import CuspUnits

#: The most quotients that are tried, and the seconds for which their models may keep the curve's own waiting.
_MOST_QUOTIENTS, _QUOTIENT_SECONDS = 3, 2.0


def spare_differentials(curve: Curve) -> int:
    """Return by how many the logarithmic differentials outnumber the independent units at the cusps."""
    units = sum(cusp.field.unit_rank for cusp in curve.cusps) - curve.field.unit_rank
    return curve.genus + curve.cusp_count - 1 - units


class Setting:
    """A curve and a set `S` of primes, with whatever the user knows of the Mordell-Weil group."""

    #: Whether the equation has no model, and so no ``curve``.
    is_bare = False

    def __init__(
        self,
        curve: Curve,
        S: tuple[Prime, ...],
        base_point: Base | None = None,
        generators: Callable[[Base], list[Divisor]] | None = None,
        rank: int | None = None,
    ) -> None:
        check_limit(len(S), MOST_PRIMES, "the number of primes in S", "use a smaller S")
        self.curve, self.S, self.given_rank = curve, S, rank
        self.equation = Equation(curve.equation, S, curve.given_units, curve.given_integral)
        self._is_solution: dict[Point, bool] = {}
        self._positions: dict[Point, Cycle] = {}
        self.reductions = Reductions(curve)
        self.intersections = Intersections(curve, S)
        points = KnownPoints(self.reductions, self.is_solution, base_point, generators)
        self.group = MordellWeil(points, rank, spare_differentials(curve) - 1)
        self.units = CuspUnits(curve)
        self._sigma: dict[Divisor, Cycle] = {}
        self._sought = 0

    @property
    def points(self) -> KnownPoints:
        """The points that have been found."""
        return self.group.points

    def is_solution(self, point: Point) -> bool:
        """Return whether a rational point of `Y` is `S`-integral in the user's coordinates."""
        if (known := self._is_solution.get(point)) is None:
            values = self.curve.integral_values(point)
            known = self._is_solution[point] = all(self.curve.field.is_integral(z, self.S) for z in values)
        return known

    @property
    def singular_points(self) -> list[tuple]:
        """The rational singular points of the user's curve, which are tested directly."""
        return self.curve.singular_points

    def offer_pairs(self, pairs: Iterable[tuple]) -> None:
        """Keep rational points of the user's curve that were found elsewhere."""
        self.points.offer(point for pair in pairs for point in self.curve.points_above(pair))

    def seek_solutions(self, effort: int) -> None:
        """Search for solutions up to this ``effort``, and close those that are known under the symmetries."""
        self.points.offer(self.curve.special_points)
        while self._sought <= effort:
            self.points.offer(filter(self.is_solution, small_solutions(self.curve, self.S, self._sought)))
            self._sought += 1
        if effort:
            self.points.offer(filter(self.is_solution, orbit(self.curve, self.known_solutions())))

    def known_solutions(self) -> list[Point]:
        """Return the solutions that have been found, as points of `Y`."""
        return sorted(filter(self.is_solution, self.points.all_rational_points()), key=size)

    def user_solutions(self) -> list[tuple]:
        """Return the solutions that have been found, in the user's coordinates; singular points are among them."""
        curve = self.curve
        singular = integral_among(self.singular_points, curve.given_conditions, self.S)
        return in_order(curve.field, [*map(curve.coordinates.user_point, self.known_solutions()), *singular])

    def position(self, point: Point) -> Cycle:
        r"""Return `\sigma(P - P_0)` for a rational point; a base `B` of degree `d` stands for `P_0 = B / d`."""
        if point not in self._positions:
            base = self.group.base_point
            self._positions[point] = self.sigma(Divisor.between(base, point)) / base.degree
        return self._positions[point]

    @property
    def shift(self) -> Divisor:
        """`eB - dA`, for the base `B` of degree `d` and the group's reference `A` of degree `e`."""
        base, reference = self.group.base_point, self.group.reference
        return reference.degree * Divisor.of(base) - base.degree * Divisor.of(reference)

    def from_reference(self, position: Cycle) -> Cycle:
        r"""Return `\sigma(eP - A)` for a point `P` that has this :meth:`position`."""
        scaled = position * self.group.reference.degree
        return scaled + self.sigma(self.shift) / self.group.base_point.degree if list(self.shift) else scaled

    def sigma(self, divisor: Divisor) -> Cycle:
        r"""Return `\sigma` of a divisor of degree 0."""
        if divisor not in self._sigma:
            self._sigma[divisor] = self.intersections.sigma(divisor).normalized()
        return self._sigma[divisor]

    @cached_property
    def types(self) -> ReductionTypes:
        """The reduction types."""
        return ReductionTypes(self.intersections, self.group.base_point)

    @cached_property
    def involutions(self) -> list[Involution]:
        """The visible involutions of `Y`."""
        return involutions(self.curve)

    @cached_property
    def quotients(self) -> list[tuple[Quotient, Setting]]:
        """The quotients of the user's curve that are likely to be the easiest, in order, each with its own setting."""
        F, found = self.equation.F, []
        with suppress(OutOfTime), time_limit(None if self.is_bare else _QUOTIENT_SECONDS):
            for entry in self.equation.quotients(F / F.lc()):
                found.append(entry)
        check_time()
        found.sort(key=lambda entry: entry[0])
        return [(quotient, Setting(curve, self.S)) for _, quotient, curve in found[:_MOST_QUOTIENTS]]

    def assumptions(self) -> tuple[Assumption, ...]:
        """Return what is taken on trust about the rank, and about the class groups that have been used."""
        return tuple(dict.fromkeys([*self.group.knowledge().assumptions, *self.units.assumptions()]))

    @cached_property
    def pairs(self) -> list[SelmerPair]:
        """The subspaces `b + U` that cover all reduction types."""
        if (count := self.types.pair_count()) > MOST_PAIRS:
            raise LimitError(
                f"there are {count} essentially different reduction types, and the limit is {MOST_PAIRS}: "
                "use a smaller S, or a model with fewer reducible fibres"
            )
        return self.types.selmer_pairs()

    def check_coverage(self) -> None:
        """Stop unless every known solution lies in one of the :attr:`pairs`, as the theory says it must."""
        for point in self.known_solutions():
            cycle = self.position(point)
            if not any(pair.contains(cycle) for pair in self.pairs):
                raise ArithmeticError(f"the solution {point} has none of the reduction types: please report this bug")

    def auxiliary_primes(self) -> Iterator[Prime]:
        """Iterate over the primes of degree one that can be the auxiliary prime."""
        return (prime for prime in self.reductions.good_primes() if not self.objection(prime))

    def objection(self, prime: Prime) -> str | None:
        """Return why ``prime`` cannot be the auxiliary prime, or None."""
        if prime in self.S:
            return "it is in S"
        change = self.curve.coordinates
        if change.model is None and any(prime.valuation(c) < 0 for g in change.outward for c in g.coefficients()):
            return "the equation has bad reduction there"
        return self.reductions.objection(prime)
