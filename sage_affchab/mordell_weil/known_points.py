"""The points that are known on a curve, and the span of their classes in the Jacobian. Both only grow."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from functools import cached_property
from itertools import chain

from .._sage import QQ
from .._sage.types import FieldElement
from ..curves.points import Divisor, Point
from ..integration.primes import Reductions
from .base_divisor import Base, lowered, small_divisor
from .cusp_classes import points_for_cusps
from .relations import Span
from .search import Search, in_patch, size
from .split_sections import DeepSearch

#: How many points of one search are tested for independence, besides the solutions.
_TESTED = 80
#: A rational point for the base is sought with so many levels of effort.
_BASE_EFFORTS = 2


class KnownPoints:
    """
    The searches on the curve of ``reductions``, and what they have found.

    ``is_solution`` tells the good base points. ``given`` maps the base point to the user's generators.
    """

    def __init__(
        self,
        reductions: Reductions,
        is_solution: Callable[[Point], bool],
        base_point: Base | None = None,
        given: Callable[[Base], list[Divisor]] | None = None,
    ) -> None:
        self.reductions, self.curve, self._is_solution = reductions, reductions.curve, is_solution
        if isinstance(base_point, Point) and base_point.degree > 1:
            base_point = Divisor.of(base_point)
        self._base_point, self._given, self._search = base_point, given, Search(self.curve)
        #: Rational points, which can be found before there is a base point: by effort, and from other searches.
        self._by_effort: dict[int, list[Point]] = {}
        self._offered: list[Point] = []
        #: The closed points whose classes have been taken into account, by signature, in the order of discovery.
        self.closed: dict[tuple, Point] = {}
        #: A divisor of degree 0 for each of those in the patch; together they generate all that the points support.
        self._classes: dict[Point, Divisor] = {}
        self._least: Base | None = None
        #: Rational points whose classes are in the span, by their `x`, and whether two of them have shared it.
        self._added: dict[FieldElement, Point] = {}
        self._has_fibre = False
        self._finished: set[Hashable] = set()

    def _rational(self, effort: int) -> list[Point]:
        if effort not in self._by_effort:
            self._by_effort[effort] = self._search.rational_points(effort)
        return self._by_effort[effort]

    def offer(self, points: Iterable[Point]) -> None:
        """Keep rational points that were found elsewhere."""
        self._offered = list(dict.fromkeys([*self._offered, *points]))

    def rational_points(self) -> list[Point]:
        """Return the rational points whose classes have been taken into account."""
        return [point for point in self.closed.values() if point.degree == 1]

    def all_rational_points(self) -> set[Point]:
        """Return every rational point that has been found."""
        return {*self.rational_points(), *self._offered, *(P for found in self._by_effort.values() for P in found)}

    def first_points(self) -> list[Point]:
        """Return the given base point and what the quickest searches find."""
        given = [self._base_point] if isinstance(self._base_point, Point) else []
        return list(dict.fromkeys([*given, *self._rational(0), *self._offered]))

    @cached_property
    def _smallest(self) -> Base:
        for effort in range(_BASE_EFFORTS):
            if points := [P for P in (*self._rational(effort), *self._offered) if in_patch(self.curve, P)]:
                ordered = chain(filter(self._is_solution, points), points)
                return next(filter(self.curve.is_told_by_its_image, ordered), points[0])
        return small_divisor(self.curve)

    @cached_property
    def base_point(self) -> Base:
        """The given base; or a small rational point, a solution if possible; or else a divisor of least degree."""
        return self._smallest if self._base_point is None else self._base_point

    @cached_property
    def reference(self) -> Base:
        """What classes are measured from: the base, unless a rational point or a divisor of lower degree is known."""
        base = self.base_point
        if isinstance(base, Point):
            return base
        return self._smallest if isinstance(self._smallest, Point) or self._smallest.degree < base.degree else base

    @property
    def _first(self) -> list[Point]:
        return [P for base in (self.reference, self.base_point) for _, P in Divisor.of(base)]

    @cached_property
    def given_generators(self) -> list[Divisor] | None:
        """The user's generators."""
        return self._given(self.base_point) if self._given else None

    @cached_property
    def _span(self) -> Span:
        span = Span(self.reductions)
        for G in self.given_generators or ():
            span.add(G)
        return span

    @property
    def independent(self) -> int:
        """How many of the classes seem independent."""
        return len(self._span.basis)

    @property
    def uncertified(self) -> int:
        """How many more seemed so, and were taken out for want of a certificate."""
        return len(self._span.uncertified)

    def _add(self, point: Point, divisor: Divisor) -> None:
        """Add the class of ``point`` to the span, unless it completes a fibre of a double cover for the second time."""
        completes = point.degree == 1 and bool(self.curve.hyperelliptic) and self._added.get(point.x, point) != point
        if not (completes and self._has_fibre):  # all fibres have one class
            self._span.add(divisor)
        if point.degree == 1:
            self._added[point.x], self._has_fibre = point, self._has_fibre or completes

    def admit(self, points: Iterable[Point], enough: int | None = None) -> None:
        """Take the classes of closed points into account, until ``enough`` independent ones are known."""
        tested = 0
        for point in points:
            if point.signature not in self.closed:
                if in_patch(self.curve, point):
                    least = self._least or self.reference
                    divisor = Divisor.between(least, point)
                    if tested < _TESTED or point.degree > 1 or self._is_solution(point):
                        self._add(point, divisor)
                    self._classes[point], self._least = divisor, lowered(least, point)
                self.closed[point.signature], tested = point, tested + 1
                if enough is not None and self.independent >= enough:
                    return

    def admit_offered(self) -> None:
        """Take into account the classes of the points that were found elsewhere."""
        self.admit(self._offered)

    def run(self, name: Hashable, search: Callable[[], Iterable[Point]], enough: int | None = None) -> None:
        """Admit the points of a search, unless it has been run or ``enough`` independent classes are known."""
        if name not in self._finished and (enough is None or self.independent < enough):
            self.admit(search(), enough)
            if enough is None or self.independent < enough:
                self._finished.add(name)

    def search(self, effort: int, enough: int | None = None) -> None:
        """Run the searches on the curve itself, at one level of effort."""
        self.run(("rational", effort), lambda: [*self._first, *self._rational(effort), *self._offered])
        if effort == 1 and self.curve.genus:
            self.run("infinity", lambda: filter(self.curve.contains, self._search.for_infinity()), enough)
            self.run("cusps", self._special_points, enough)
        self.search_deeply(effort, enough)
        # In genus 1, a divisor of degree 1 makes every class that of a rational point.
        if effort and (self.curve.genus > 1 or (self.curve.genus and self.reference.degree > 1)):
            self.run(("closed", effort), lambda: self._search.closed_points(effort, self.rational_points()), enough)

    def search_deeply(self, effort: int, enough: int | None) -> None:
        """Run the search for sections that split, on the curves and at the efforts that have it."""
        if effort > 1 and self.curve.field.sage is QQ and self.curve.genus > 1 and not self.curve.hyperelliptic:
            self.run(("split", effort), lambda: self._deep_search.points(effort), enough)

    def _special_points(self) -> list[Point]:
        """Return the ramification points, and those that stand in for the cusps."""
        centre = self.reference if isinstance(self.reference, Point) else None
        return sorted([*self._ramification, *points_for_cusps(self.curve, centre)], key=size)

    @cached_property
    def _deep_search(self) -> DeepSearch:
        return DeepSearch(self.curve, list(self.closed.values()))

    def basis(self) -> list[Divisor]:
        """Return classes that seem independent, with those replaced that other points show to be divisible."""
        return list(self._span.basis)

    def certified_basis(self) -> list[Divisor]:
        """Return :meth:`basis`, without any class that cannot be proved independent of the others."""
        self._span.certify()
        return self.basis()

    def spanning_candidates(self, count: int, ell: int) -> list[Divisor]:
        """Return divisors that may help to generate the group at ``ell``, about ``count`` of each kind."""
        special = [P for P in self._ramification if in_patch(self.curve, P)] if ell == 2 else []
        rational, closed = ([G for P, G in self._classes.items() if (P.degree == 1) == kind] for kind in (True, False))
        halves = [Divisor.between(self._least or self.reference, P) for P in special]
        return self._span.refinements[-count:] + [G for G in (*halves, *rational[:count], *closed[:count]) if list(G)]

    @cached_property
    def _ramification(self) -> list[Point]:
        return self._search.ramification_points() if self.curve.hyperelliptic else []


class RecordedPoints(KnownPoints):
    """The points of a saved proof, which stand for the outcome of every search."""

    def __init__(self, reductions: Reductions, base_point: Base, reference: Base, points: list[Point]) -> None:
        super().__init__(reductions, lambda _: False, base_point)
        self.reference = reference
        self.closed = {point.signature: point for point in points}

    def _rational(self, effort: int) -> list[Point]:
        return self.rational_points()

    def run(self, name: Hashable, search: Callable[[], Iterable[Point]], enough: int | None = None) -> None:
        """Run nothing."""
