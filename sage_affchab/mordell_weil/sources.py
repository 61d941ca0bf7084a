"""
The sources of upper bounds for the rank, in the order in which they are asked.

A saved proof names its source. One of version 1 does not, and is replayed with the first whose bound is sharp; so a new
source goes after those that exist.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property

from .._sage import QQ
from ..curves.curve import Curve
from ..curves.points import Cusp, Divisor, Point
from ..errors import SearchError
from .analytic.bound import analytic_bounds
from .base_divisor import Base
from .cusp_classes import missing_places
from .cyclic import cyclic_descents
from .elliptic import WeierstrassModel
from .elliptic_rank import comes_from_rationals, elliptic_descent, has_quick_descent
from .isogeny_factors import Decomposition, decompositions
from .knowledge import UpperBound
from .search import size
from .source import Cost, Source
from .splitting.conjugate import quotient_sources


class GenusZero(Source):
    """The Jacobian is trivial."""

    name, cost = "genus 0", Cost.SLIGHT

    def _compute(self) -> UpperBound:
        return UpperBound(0, "the genus being 0", torsion=())


class EllipticDescent(Source):
    """A descent on a curve of genus 1 or, if the closed point ``base`` is not rational, on its Jacobian."""

    name = "elliptic descent"

    def __init__(self, curve: Curve, base: Point | Cusp) -> None:
        self._field, self.model = curve.field, WeierstrassModel(curve, base)
        self.cost = Cost.SLIGHT if comes_from_rationals(curve.field, self.model.a, self.model.b) else Cost.MODERATE

    def is_promising(self) -> bool:
        return self.cost is not Cost.SLIGHT or has_quick_descent(QQ(self.model.a), QQ(self.model.b))

    @cached_property
    def _first(self) -> tuple[UpperBound, list]:
        return elliptic_descent(self._field, self.model.a, self.model.b, 0)

    def _compute(self) -> UpperBound:
        return self._first[0]

    def points(self, effort: int) -> Iterable[Point]:
        model = self.model
        if effort == 1:
            return ()
        abscissas = (elliptic_descent(self._field, model.a, model.b, effort - 1) if effort else self._first)[1]
        return sorted((point for X in dict.fromkeys(abscissas) for point in model.points(X)), key=size)


class TwoDescent(Source):
    """The sum of the 2-descents on the factors of a ``decomposition`` of the Jacobian."""

    def __init__(self, decomposition: Decomposition) -> None:
        self._decomposition = decomposition
        self.name = f"2-descent on {len(decomposition.factors)} factor(s)"

    def _compute(self) -> UpperBound:
        return self._decomposition.bound()

    def points(self, effort: int) -> Iterable[Point]:
        return self._decomposition.points(effort)


class NoSource(Source):
    """Stands for a descent that does not apply, for this ``reason``."""

    name = "none"

    def __init__(self, reason: str) -> None:
        self.bound, self.obstacle = None, reason

    def is_promising(self) -> bool:
        return False

    def _compute(self) -> UpperBound:
        raise SearchError(self.obstacle)


def _least_place(curve: Curve, base: Base) -> Point | Cusp:
    """Return a closed point of least degree, from ``base`` or from outside the patch."""
    point = min((P for _, P in Divisor.of(base)), key=size)
    if point.degree == 1:
        return point
    place = min(missing_places(curve), key=Cusp.degree)
    return place if place.degree() < point.degree else point


def sources(curve: Curve, base: Base, quotients: bool = True) -> list[Source]:
    """Return the sources for ``curve``, on which ``base`` is a rational point or a divisor."""
    if curve.genus == 0:
        return [GenusZero()]
    if curve.genus == 1:
        descent = EllipticDescent(curve, _least_place(curve, base))
        return [descent, *analytic_bounds(curve, descent.model)]
    found = decompositions(curve, base if isinstance(base, Point) else None, quotients)
    listed: list[Source] = [NoSource(found)] if isinstance(found, str) else [TwoDescent(each) for each in found]
    listed += cyclic_descents(curve, base)
    if quotients and isinstance(found, str) and not curve.hyperelliptic:
        listed += quotient_sources(curve, base if isinstance(base, Point) else None, sources)
    listed += analytic_bounds(curve)
    return listed
