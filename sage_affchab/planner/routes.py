"""
A factor with no smooth model, solved through auxiliary curves.

As with the methods, each route first gets a short turn, and those that only lacked time then share what is left.
A method that needs no model, and applies to the factor itself, has a turn before them and one after.
"""

from __future__ import annotations

import time
from contextlib import suppress
from dataclasses import dataclass
from itertools import chain
from math import inf

from ..assumptions import weight
from ..curves.birational import NoModel
from ..curves.curve import Curve
from ..curves.equation import Equation, Indirect, Unmodelled, in_order
from ..curves.points import shown_polynomial
from ..curves.routes import Route
from ..errors import AffineChabautyError, ChabautyConditionError, LimitError, SearchError
from ..progress import OutOfTime, time_limit
from ..selmer.bare import BareSetting
from ..selmer.setting import Setting
from .methods import METHODS
from .plan import Outcome, solve

#: Seconds for the first turn of a route, and the least in which the methods may say whether they apply.
_FIRST_TURN, _GLANCE = 3.0, 0.2


@dataclass(frozen=True)
class RouteOutcome:
    """The ``outcomes`` on the curves of a ``route``."""

    route: Route
    outcomes: list[Outcome]


class _Attempt:
    """The work on one route."""

    def __init__(self, route: Route, equations: list[Equation], settings: dict[Equation, Setting]) -> None:
        self.route, self.equations, self.settings = route, equations, settings
        self.outcomes: dict[Equation, Outcome] = {}
        self.refusal: tuple[Equation, AffineChabautyError] | None = None

    def pending(self) -> list[Equation]:
        """Return the curves on which more time may help."""
        done = {e for e, o in self.outcomes.items() if o.proof.is_outright or not o.ran_out_of_time}
        return [] if self.refusal else [e for e in self.equations if e not in done]

    def run(self, end: float, name: str | None) -> None:
        pending = self.pending()
        for done, equation in enumerate(pending):
            share = None if end == inf else max(end - time.monotonic(), 0) / (len(pending) - done)
            try:
                if equation not in self.settings:
                    self.settings[equation] = Setting(Curve(equation.F, equation.units), equation.S)
                outcome = solve(self.settings[equation], share, name)
            except (ChabautyConditionError, LimitError, SearchError) as error:
                self.refusal = equation, error
                return
            self.outcomes[equation] = min(outcome, self.outcomes.get(equation, outcome), key=lambda o: _merit([o]))

    def merit(self) -> tuple:
        return _merit(list(self.outcomes.values()))

    def is_whole(self) -> bool:
        return not self.refusal and len(self.outcomes) == len(self.equations)


def _merit(outcomes: list[Outcome]) -> tuple:
    """Return a key that is least for the best proofs."""
    proofs = [outcome.proof for outcome in outcomes]
    opened = [proof for proof in proofs if not proof.is_complete]
    assumptions = tuple(dict.fromkeys(text for proof in proofs for text in proof.assumptions()))
    return sum(not proof.is_conditional for proof in opened), len(opened), weight(assumptions)


def _merit_of(outcome: Outcome | RouteOutcome) -> tuple:
    return _merit(outcome.outcomes if isinstance(outcome, RouteOutcome) else [outcome])


class Auxiliaries:
    """The auxiliary curves of one ``factor`` of ``equation``, with what has been learnt of each."""

    def __init__(self, equation: Equation, factor: Indirect) -> None:
        self.equation, self.factor = equation, factor
        self._settings: dict[Equation, Setting] = {}
        self._itself = BareSetting(Unmodelled(equation.on(factor.equation), NoModel("the curve has no usable model")))

    def user_solutions(self) -> list[tuple]:
        """Return the solutions that come from the points found so far, and those of a direct search."""
        found = [self.equation.searched(self.factor.equation), self._itself.user_solutions()]
        for route in self.factor.routes:
            settings = map(self._settings.get, self.equation.along(route))
            found.append(self.equation.lifts(route, [s.user_solutions() if s else [] for s in settings]))
        return in_order(self.equation.field, chain(*found))

    def solve(self, seconds: float | None, name: str | None) -> Outcome | RouteOutcome:
        """Return the best proof, on the factor itself or along one of the routes."""
        end = inf if seconds is None else time.monotonic() + seconds
        direct = self._directly(min(end, time.monotonic() + _FIRST_TURN), name)
        if direct is None:
            return self._indirectly(end, name)
        found: list[Outcome | RouteOutcome] = [direct]
        if not direct.proof.is_outright:
            with suppress(ChabautyConditionError, LimitError, SearchError):
                found.append(self._indirectly((time.monotonic() + end) / 2 if direct.ran_out_of_time else end, name))
            if direct.ran_out_of_time and min(map(_merit_of, found)) != _merit([]):
                found.insert(0, self._directly(end, name) or direct)
        return min(found, key=_merit_of)

    def _directly(self, end: float, name: str | None) -> Outcome | None:
        """Return what the methods that need no model prove about the factor, or None if none of them applies."""
        kinds = [kind for kind in METHODS if not kind.needs_model and name in (None, kind.name)]
        with suppress(ChabautyConditionError, LimitError, SearchError, OutOfTime):
            with time_limit(None if end == inf else max(end - time.monotonic(), _GLANCE)):
                if not any(kind(self._itself).applies().holds for kind in kinds):
                    return None
            with suppress(NoModel):
                return solve(self._itself, None if end == inf else max(end - time.monotonic(), 0), name)
        return None

    def _indirectly(self, end: float, name: str | None) -> RouteOutcome:
        attempts = [_Attempt(route, self.equation.along(route), self._settings) for route in self.factor.routes]
        # The last round gives a hard curve the time that the easy ones of its route did not use.
        for patience in (_FIRST_TURN, inf, inf):
            turns = [attempt for attempt in attempts if attempt.pending() or not attempt.equations]
            for done, attempt in enumerate(turns):
                now = time.monotonic()
                if now >= end and any(other.is_whole() and other.equations for other in attempts):
                    break
                attempt.run(now + min(patience, (end - now) / (len(turns) - done)), name)
                if attempt.is_whole() and all(o.proof.is_outright for o in attempt.outcomes.values()):
                    return RouteOutcome(attempt.route, [attempt.outcomes[e] for e in attempt.equations])
        if not (whole := [attempt for attempt in attempts if attempt.is_whole()]):
            raise self._refusal(attempts)
        best = min(whole, key=_Attempt.merit)
        return RouteOutcome(best.route, [best.outcomes[e] for e in best.equations])

    def _refusal(self, attempts: list[_Attempt]) -> AffineChabautyError:
        (equation, error), *others = (attempt.refusal for attempt in attempts if attempt.refusal)
        # An auxiliary curve says nothing about whether the user's has infinitely many solutions.
        kind = ChabautyConditionError if isinstance(error, ChabautyConditionError) else type(error)
        count = len(attempts[0].equations)
        return kind(
            f"the curve {shown_polynomial(self.factor.equation)} = 0 has no usable model, and its solutions come from "
            f"those of {count} auxiliary curve{'s' * (count > 1)}, as {attempts[0].route}. "
            + f"Each of {len(others)} other such reduction(s) was refused too. " * bool(others)
            + f"On the auxiliary curve {shown_polynomial(equation.F)} = 0, {error}"
        )
