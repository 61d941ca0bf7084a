"""The Mordell-Weil group of the Jacobian: the points found, the upper bounds, and what the user gives, reconciled."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import nullcontext, suppress
from functools import cached_property, partial
from math import inf
from sys import maxsize
from time import monotonic

from ..curves.factoring import proved_primes
from ..curves.points import Divisor
from ..errors import RankError, SearchError
from ..progress import OutOfTime, check_time, half_the_time, time_limit
from .base_divisor import Base
from .inquiry import OUT_OF_TIME, Inquiry
from .knowledge import Origin, RankKnowledge, UpperBound
from .known_points import KnownPoints
from .rank_bounds import RankBounds
from .saturation import are_independent
from .search import EFFORTS
from .source import Cost, Source, best_bound
from .sources import sources

#: Seconds for work that is only worth doing if it is soon done.
_GLANCE = 1.5


class MordellWeil:
    """
    Generators from ``points``, and what is known of the rank.

    A ``given_rank`` saves every descent but the cheapest. Long searches are made only for ranks up to ``most_useful``,
    or on a call of :meth:`reach` or :meth:`persist`.
    """

    def __init__(self, points: KnownPoints, given_rank: int | None, most_useful: int) -> None:
        self.points, self.given_rank, self._most_useful = points, given_rank, most_useful
        #: No method that needs the generators works at a larger rank, unless it calls :meth:`persist`.
        self._most_solvable = most_useful + 1
        #: The seconds that are left for the certificate of a larger rank.
        self._patience = _GLANCE
        self.reductions, self.curve = points.reductions, points.curve
        #: How often the generators have been discarded. A proof holds only while this stays the same.
        self.revisions = 0

    @property
    def base_point(self) -> Base:
        """The base of the reduction types and the loci: a rational point, or a divisor of positive degree."""
        return self.points.base_point

    @property
    def reference(self) -> Base:
        """The point or divisor from which classes are measured."""
        return self.points.reference

    @property
    def has_given_generators(self) -> bool:
        """Whether the generators are the user's, and not those of a search."""
        return self.points.given_generators is not None

    @property
    def origin(self) -> Origin:
        """Where the number for the rank comes from."""
        if self.given_rank is not None:
            return Origin.GIVEN
        return Origin.GENERATORS if self.has_given_generators else Origin.SEARCH

    @cached_property
    def sources(self) -> list[Source]:
        """The sources of upper bounds."""
        return sources(self.curve, self.reference)

    def _up_to(self, cost: Cost) -> list[Source]:
        # Listing the sources of a curve of higher genus is work too.
        return [] if self.curve.genus > 1 and cost < Cost.HIGH else [s for s in self.sources if s.cost <= cost]

    @property
    def _first_sources(self) -> list[Source]:
        return self._up_to(Cost.MODERATE if self.given_rank is None else Cost.SLIGHT)

    @cached_property
    def _inquiry(self) -> Inquiry:
        return Inquiry(self.sources, self.points)

    def knowledge(self) -> RankKnowledge:
        """Return what is known of the rank. With given generators, a descent counts once :meth:`confirm` has run it."""
        rank, listed = self.rank, self._first_sources
        if self.origin is not Origin.GIVEN:
            listed = [source for source in self.sources if source in listed or source.has_been_asked]
        return RankKnowledge(rank, self.origin, best_bound(listed, rank))

    @property
    def deserves_more_time(self) -> bool:
        """Whether haste has left the rank guessed, or bounded only under BSD, and there is now time to do better."""
        if not {"_inquiry", "generators"} <= vars(self).keys() or not self._inquiry.has_far_more_time:
            return False
        known = self.knowledge()
        return known.is_guessed or bool(self._inquiry.lacks_a_descent and known.bound and known.bound.is_conjectural)

    @property
    def rank(self) -> int:
        """What the rank is taken to be. If it is given, no generators are needed for this."""
        return len(self.generators) if self.given_rank is None else self.given_rank

    def _pull_back(self, listed: list[Source], effort: int, enough: int | None) -> None:
        bounding = next((source for source in listed if source.bound and source.cost < Cost.CONJECTURAL), None)
        for source in listed:
            if source is bounding or source.always_has_points:
                self.points.run((source, effort), partial(source.points, effort), enough)

    def search(self, effort: int, enough: int | None = None) -> None:
        """Run the searches up to this ``effort``; those for closed points stop at ``enough`` independent classes."""
        for level in range(effort + 1):
            self.points.search(level, enough)
            self._pull_back(self._first_sources, level, None)

    def _search_towards_bound(self, last: int, conjectures: bool = False, patient: bool = True) -> UpperBound | None:
        """Search, up to the effort ``last``, until the independent points meet the bound, which is returned."""
        self.search(0)
        # Unless it is patient, it stops at a rank that no method can use.
        useless = maxsize if patient else self._most_useful + 1
        for effort in range(1, last + 1):
            # The dearer sources are asked only when a first longer search has left a gap.
            bound = self._inquiry.ask(
                self.points.independent if effort > 1 else inf, (effort - 1) * conjectures, patient
            )
            if bound and self.curve.genus > 1:
                # Each level is first run on the quotients, where generators are smaller.
                for level in range(effort + 1):
                    self._pull_back(self._inquiry.asked(), level, bound.rank)
            if bound and self.points.independent >= bound.rank:
                return bound
            if effort > 1 and self.points.independent >= useless:
                break
            enough = bound.rank if bound else maxsize
            self.search(effort, min(enough, useless) if effort > 1 else enough)
        if conjectures and last == 2 and bound and self.points.independent < min(bound.rank, useless):
            # The next analytic bound takes seconds, so the next search gets a short turn unless that bound looks sharp.
            dear = (source for source in self.sources if source.cost is Cost.CONJECTURAL and source.effort == last)
            if not any(map(self._inquiry.may_help, dear)):
                with suppress(OutOfTime), time_limit(_GLANCE):
                    self.points.search_deeply(last + 1, min(bound.rank, useless))
                check_time()
        is_useful = self.points.independent < useless
        return self._inquiry.ask(self.points.independent, (last if is_useful else min(last, 1)) * conjectures, patient)

    def _close_gap(self, patient: bool = False) -> UpperBound | None:
        """Descend, search harder while a gap remains, and return the bound."""
        self._search_towards_bound(1)
        for last in range(1, EFFORTS):
            if not patient and self.points.independent > self._most_useful:
                break
            if last < EFFORTS - 1:
                if self._search_towards_bound(last, True, patient) is None:
                    break
            elif patient or self._inquiry.prospect() <= self._most_solvable:
                self._inquiry.in_half_the_time(partial(self._search_towards_bound, last, True, patient))
            else:
                break
        else:
            self._inquiry.ask(self.points.independent, EFFORTS - 1, patient)
        return self._inquiry.best(self.points.independent)

    def is_quickly_proved(self) -> bool:
        """Return whether the rank is given, or else small enough to be of use and proved by the first searches."""
        if self.origin is not Origin.SEARCH:
            return True
        # On a general curve a descent can be lacking, and relations are dear. In genus 1 a descent can be slow.
        is_general = self.curve.genus > 1 and not self.curve.hyperelliptic
        if (is_general or self.curve.genus == 1) and not any(source.is_promising() for source in self.sources):
            return False
        self.points.search(0)
        if self.points.independent > self._most_useful:
            return False
        bound = self._inquiry.ask(inf)
        if bound is None or bound.assumptions or bound.least(self.points.independent) > self._most_useful:
            return False
        if is_general:
            self._pull_back(self._inquiry.asked(), 0, bound.rank)
        else:
            bound = self._search_towards_bound(1) or bound
        return not bound.assumptions and bound.rank <= min(self.points.independent, self._most_useful)

    def seeming_excess(self, most: int) -> int:
        """
        Return how many classes seem independent, if that is above ``most`` and cannot soon be certified; else 0.

        A refusal then need not wait for the certificate, which in a large genus takes many seconds.
        """
        if self.origin is not Origin.SEARCH:
            return 0
        self.points.search(0)
        if self.points.independent > most and self._patience > 0:
            start = monotonic()
            with suppress(OutOfTime), time_limit(self._patience):
                self.generators  # noqa: B018
            self._patience -= monotonic() - start
            check_time()
        seeming = self.points.independent + self.points.uncertified
        if seeming <= most or len(vars(self).get("generators", ())) > most:
            return 0
        return 0 if (bound := self._inquiry.best(most)) and bound.rank <= most else seeming

    def _search_for(self, rank: int) -> None:
        for effort in range(EFFORTS):
            if effort == EFFORTS - 1:
                # The rank is in doubt by now, and an upper bound costs less than the longest search.
                self._check_given_rank(self._inquiry.ask(rank - 1, 1))
                for level in range(EFFORTS):
                    self._pull_back(self._inquiry.asked(), level, rank)
            if effort == 0 or self.points.independent < rank:
                with half_the_time() if effort == EFFORTS - 1 else nullcontext():
                    self.search(effort, rank)
            if self.points.independent >= rank:
                return

    def _check_given_rank(self, bound: UpperBound | None) -> None:
        if (rank := self.given_rank) is None or bound is None:
            return
        reason = bound.reason + (
            " under BSD and GRH" if bound.is_conjectural else " under GRH" * bool(bound.assumptions)
        )
        if rank > bound.rank:
            raise RankError(f"rank={rank} is wrong: the rank is at most {bound.rank}, by {reason}; leave it out")
        if rank < bound.expected:
            raise RankError(
                f"rank={rank} is too small: {reason} shows that it is at least {bound.expected}, "
                "unless Sha is infinite; leave it out"
            )

    def _compare(self, count: int, bound: UpperBound | None, what: str) -> None:
        if (rank := self.given_rank) is not None and count > rank:
            raise RankError(f"rank={rank} is too small, as {count} {what}: correct it, or leave it out")
        if bound and count > bound.rank:
            raise ArithmeticError(
                "there are more independent points than the upper bound allows: please report this bug"
            )

    def _checked(self, given: list[Divisor], bound: UpperBound | None) -> list[Divisor]:
        if not are_independent(self.reductions, given):
            raise RankError("the generators are dependent, or one is torsion: leave some out, or pass none")
        self._compare(len(given), bound, "generators are given")
        least = max(self.given_rank or 0, bound.expected if bound and self.has_given_generators else 0)
        if len(given) < least:
            raise RankError(f"{len(given)} generators are too few for rank {least}: give more, or pass none")
        return given

    @cached_property
    def generators(self) -> list[Divisor]:
        """Divisors that are certainly independent, as many as the rank is taken to be."""
        bound, rank = best_bound(self._first_sources, inf), self.given_rank
        self._check_given_rank(bound)
        if (given := self.points.given_generators) is not None:
            return self._checked(given, bound)
        while True:
            if rank is None:
                bound = self._close_gap()
            else:
                self._search_for(rank)
            # Certifying takes out any class that only seemed independent, and the search then goes on.
            if self.points.independent == len(found := self.points.certified_basis()):
                break
        self._compare(len(found), bound, "independent points were found")
        if len(found) < (rank or 0):
            raise SearchError(
                f"the search found only {len(found)} independent points for rank {rank}: check the rank, "
                "or pass the generators as generators=[...]"
            )
        return found

    def revise(self) -> bool:
        """
        Take in the points found since the generators were chosen, and return whether that discarded them.

        If those points contradict what the user gave, this stops.
        """
        self.points.admit_offered()
        rank = len(self.generators) if "generators" in vars(self) else inf
        if not self.points.closed or self.points.independent <= rank:
            return False
        if (count := len(self.points.certified_basis())) <= rank:
            return False
        if self.origin is Origin.SEARCH:
            self.revisions += 1
            del self.generators
            return True
        self._compare(count, None, "independent points were found")
        raise RankError(
            f"{rank} generators are too few, as {count} independent points were found: "
            f"give more, or pass rank={count} and no generators"
        )

    def confirm(self) -> None:
        """Settle on generators, and prove their number to be the rank unless that is given."""
        self.search(0, len(self.generators))
        self.revise()
        if self.deserves_more_time or (self.origin is Origin.GENERATORS and not self.knowledge().is_proved):
            before, self._inquiry.rushed_at = self._inquiry.rushed_at, None
            try:
                self._close_gap()
            except BaseException:  # the next call must go on with the search
                self._inquiry.rushed_at = before
                raise
            self.revise()
        self._compare(len(self.generators), self.knowledge().bound, "generators are given")

    def reach(self, rank: int) -> None:
        """Make the long searches, and ask the conjectural sources, for all ranks up to ``rank``."""
        if rank > (before := self._most_useful):
            self._most_useful = rank
            try:
                if self.knowledge().is_guessed and self.rank > before:
                    self._close_gap()
                    self.revise()
            except BaseException:  # the next call must go on with the search
                self._most_useful = before
                raise

    def persist(self) -> None:
        """If the rank is only guessed, make the long searches for generators, however large it is."""
        if self.knowledge().is_guessed:
            self._close_gap(patient=True)
            self.revise()

    def torsion_dimension(self, ell: int) -> int | None:
        """Return the dimension of the ``ell``-torsion, if it is known without reductions."""
        if (bound := best_bound(self._up_to(Cost.SLIGHT), inf)) and bound.torsion is not None:
            return sum(order % ell == 0 for order in bound.torsion)
        return self._two_torsion if ell == 2 else None

    @cached_property
    def _two_torsion(self) -> int | None:
        g = self.curve.hyperelliptic[2] if self.curve.hyperelliptic else None
        if g is None or (self.curve.genus % 2 and g.degree() % 2 == 0):
            return None
        # A class of order 2 is a set of an even number of Weierstrass points, up to its complement. In even genus
        # or odd degree Galois cannot exchange the two.
        degrees = [factor.degree() for factor, _ in self.curve.field.factor(g)] + [1] * (g.degree() % 2)
        return len(degrees) - 1 - any(degree % 2 for degree in degrees)

    def bounds(self, seconds: float | None = None) -> RankBounds:
        """Return all that can be proved about the rank in so many ``seconds``, whatever was given."""
        latest = RankBounds(0, None, OUT_OF_TIME)
        with proved_primes(), suppress(OutOfTime), time_limit(seconds):
            for latest in self._improving_bounds():  # noqa: B007
                pass
        return latest

    def _improving_bounds(self) -> Iterator[RankBounds]:
        self.points.search(0)
        yield RankBounds(len(self.points.certified_basis()), None, OUT_OF_TIME)
        self._check_given_rank(self._inquiry.ask(inf))
        stages = [partial(self._search_towards_bound, last, True) for last in range(1, EFFORTS - 1)]
        for stage in (partial(self._inquiry.ask, inf), *stages):
            bound = stage()
            yield RankBounds(len(self.points.certified_basis()), bound, self._inquiry.obstacle())
            if bound is None and stage is stages[0]:
                break
        bound, lower = self._close_gap(patient=True), len(self.points.certified_basis())
        self._check_given_rank(bound)
        self._compare(lower, bound, "independent points were found")
        if self.origin is Origin.GENERATORS:
            self.confirm()
        yield RankBounds(lower, bound, self._inquiry.obstacle())
