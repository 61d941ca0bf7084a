"""Which sources of upper bounds for the rank are worth asking, and for how long. No proof depends on these choices."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from ..progress import check_time, half_the_time, time_left
from .knowledge import UpperBound
from .known_points import KnownPoints
from .source import Cost, Source, best_bound

OUT_OF_TIME = "the time ran out (raise time_limit)"
#: A source that was abandoned is asked again, at the next occasion, if this share of the time that it had is left.
_AS_MUCH = 0.75
#: A rank that was settled in haste is taken up again when there is so many times as much time.
_FAR_MORE = 2


class Inquiry:
    """The questions to the ``sources``, in the light of the independent ``points`` that have been found."""

    def __init__(self, sources: list[Source], points: KnownPoints) -> None:
        self._sources, self._points = sources, points
        #: For each source, the seconds that were left when it was last asked.
        self._last_asked: dict[Source, float] = {}
        #: The most seconds that were left when a source or a search was abandoned, or None if none was.
        self.rushed_at: float | None = None

    def asked(self) -> list[Source]:
        """Return the sources that have answered."""
        return [source for source in self._sources if source.has_been_asked]

    def best(self, enough: float) -> UpperBound | None:
        """Return the first answer that is at most ``enough``, or else the least."""
        return best_bound(self.asked(), enough)

    def _is_hopeless(self, source: Source) -> bool:
        """Return whether parity demands another generator, or the gap is more than a longer sum will close."""
        found, bounds = self._points.independent, [other.bound for other in self.asked() if other.bound]
        analytic = [bound.rank for bound in bounds if bound.is_conjectural and source.effort > 1]
        return any(bound.least(found) > found for bound in bounds) or min(analytic, default=found) > found + 2

    def may_help(self, source: Source) -> bool:
        """Return whether a conjectural source may meet the points found or, if it is quick, lower the best bound."""
        if (best := self.best(self._points.independent)) is None:
            return True
        return source.prospect() <= (self._points.independent if source.effort > 1 else best.rank - 1 - best.has_parity)

    def prospect(self) -> float:
        """Guess the least bound that any source may yet give."""
        return min(source.prospect() for source in self._sources)

    def in_half_the_time(self, work: Callable[[], object]) -> None:
        """Do the ``work``, or abandon it and take note of that: what never ends must leave time for the rest."""
        left = time_left()
        with half_the_time():
            work()
            return
        self.rushed_at = max(self.rushed_at or 0, left)

    @property
    def has_far_more_time(self) -> bool:
        """Whether some work was abandoned, in far less time than is now left."""
        return self.rushed_at is not None and time_left() >= _FAR_MORE * self.rushed_at

    @property
    def lacks_a_descent(self) -> bool:
        """Whether a source that needs no conjecture was abandoned."""
        return any(source.cost < Cost.CONJECTURAL and not source.has_been_asked for source in self._last_asked)

    def ask(self, enough: float, effort: int = 0, patient: bool = True) -> UpperBound | None:
        """
        Ask the descents, and the conjectural sources up to ``effort``, until a bound is at most ``enough``.

        Unless it is ``patient``, it passes over those that are unlikely to help.
        """
        for source in [s for s in self._sources if s.cost < Cost.CONJECTURAL or s.effort <= effort or s.has_been_asked]:
            if source.cost is Cost.CONJECTURAL and self._is_hopeless(source):
                break
            if source.cost is Cost.CONJECTURAL and not (patient or source.has_been_asked or self.may_help(source)):
                continue
            if not source.has_been_asked and time_left() >= _AS_MUCH * self._last_asked.get(source, 0):
                self._last_asked[source] = time_left()
                self.in_half_the_time(partial(getattr, source, "bound"))
                check_time()
            if source.has_been_asked and source.bound and source.bound.rank <= enough:
                break
        return self.best(enough)

    def obstacle(self) -> str:
        """Return why there is no bound, or no better one."""
        causes = [
            source.obstacle if source.has_been_asked else OUT_OF_TIME
            for source in self._sources
            if source.has_been_asked or source in self._last_asked
        ]
        return "; ".join(dict.fromkeys(filter(None, causes))) or OUT_OF_TIME
