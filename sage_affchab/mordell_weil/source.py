"""The interface of a source of upper bounds for the rank."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import replace
from enum import IntEnum
from functools import cached_property
from math import inf

from .._sage import PariError
from ..curves.points import Point
from ..errors import LimitError, SearchError
from .knowledge import UpperBound


class Cost(IntEnum):
    """When a source is worth asking."""

    #: Always, as it also supplies the generators.
    SLIGHT = 0
    #: Unless the rank is given.
    MODERATE = 1
    #: Unless the rank is given or, for a locus, the generators are.
    HIGH = 2
    #: Only while the descents leave a gap, as the bound rests on conjectures.
    CONJECTURAL = 3


class Source(ABC):
    """One way to bound the rank. Nothing is computed before :attr:`bound` is asked for."""

    #: What a saved proof calls it; no two sources of one curve share a name, and a name keeps its meaning.
    name: str
    cost = Cost.HIGH
    #: A conjectural source is asked once the search of this effort has left a gap.
    effort = 1
    #: What is said to be given up, if it fails.
    noun = "the descent"
    #: Whether :meth:`points` is worth asking even if there is no bound.
    always_has_points = False
    #: Why there is no bound, once that is known.
    obstacle = ""

    def is_promising(self) -> bool:
        """Return whether a glance suggests that a bound without assumptions will come soon."""
        return self.cost < Cost.CONJECTURAL

    @abstractmethod
    def _compute(self) -> UpperBound:
        """Return the bound, or raise a ``LimitError`` or a ``SearchError`` that says why there is none."""

    @cached_property
    def bound(self) -> UpperBound | None:
        """The bound, or None."""
        try:
            return replace(self._compute(), source=self.name)
        except LimitError as error:
            self.obstacle = f"{self.noun} was given up, as {str(error).partition(':')[0]}"
        except (PariError, SearchError) as error:
            self.obstacle = f"{self.noun} was given up, as {error}"
        return None

    @property
    def has_been_asked(self) -> bool:
        """Whether :attr:`bound` is known."""
        return "bound" in vars(self)

    def prospect(self) -> float:
        """Guess the least bound that may come, at no cost. This only chooses what to try."""
        return 0 if not self.has_been_asked else self.bound.rank if self.bound else inf

    def points(self, effort: int) -> Iterable[Point]:
        """Iterate over closed points of the curve that the work on the bound leads to."""
        return ()


def best_bound(listed: Iterable[Source], enough: float) -> UpperBound | None:
    """Return the first bound that is at most ``enough``, or else the least, with what the others expect of the rank."""
    bounds = []
    for source in listed:
        if source.bound and source.bound.rank <= enough:
            return source.bound
        bounds += [source.bound] if source.bound else []
    if (best := min(bounds, key=lambda bound: bound.rank, default=None)) is None or not best.is_conjectural:
        return best
    # Only a descent knows the parity.
    has_parity = any(bound.has_parity and (bound.rank - best.rank) % 2 == 0 for bound in bounds)
    return replace(best, has_parity=has_parity, expected=max(bound.expected for bound in bounds))
