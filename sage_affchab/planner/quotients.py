"""A curve is solved by a method on the curve itself or on one of its quotients, whichever assumes less."""

from __future__ import annotations

from collections.abc import Iterable

from ..assumptions import Assumption
from ..curves.quotients import Quotient
from ..errors import ChabautyConditionError
from ..proofs.method import Applicability, Attempt
from ..selmer.setting import Setting
from .methods import METHODS
from .plan import Outcome, Plan, solve
from .routes import RouteOutcome
from .table import MethodRow, MethodTable


class _OnQuotient(Attempt):
    """The work of all methods on a quotient of the curve of ``above``."""

    name, needs_rank = "quotient", True

    def __init__(self, above: Setting, route: Quotient, setting: Setting) -> None:
        super().__init__(setting)
        self.above, self.route, self.plan = above, route, Plan(self.setting, METHODS)

    def applies(self) -> Applicability:
        return Applicability(bool(self.plan.candidates), "no method applies there")

    def is_prompt(self) -> bool:
        return self.setting.curve.genus < 2 or self.setting.group.is_quickly_proved()

    def prove(self) -> None:
        self.setting.seek_solutions(0)
        self.share_solutions()
        self.plan.run()
        if not self.plan.candidates:
            raise ChabautyConditionError("no method applies there")

    def deserves_more_time(self) -> bool:
        return any(proof.deserves_more_time() for proof in self.plan.candidates)

    def share_solutions(self) -> None:
        """Tell each curve of the solutions found on the other; the methods then check their proofs against those."""
        self.setting.offer_pairs(self.route.below(self.above.user_solutions()))
        self.above.offer_pairs(self.above.equation.lifts(self.route, [self.setting.user_solutions()]))

    def conclude(self) -> None:
        self.plan.conclude()

    @property
    def is_complete(self) -> bool:
        return any(proof.is_complete for proof in self.plan.candidates)

    @property
    def is_conditional(self) -> bool:
        return bool(self.plan.candidates) and self.plan.best().is_conditional

    def assumptions(self) -> tuple[Assumption, ...]:
        return self.plan.best().assumptions() if self.plan.candidates else ()


class _PlanWithQuotients(Plan):
    """The quotients take turns with the methods, once no method has given a prompt proof."""

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting, METHODS)
        self._quotients: list[_OnQuotient] = []

    def _detours(self) -> list[Attempt]:
        self._quotients = [_OnQuotient(self.setting, *pair) for pair in self.setting.quotients]
        return [*self._quotients]

    def conclude(self) -> None:
        for quotient in self._quotients:
            quotient.share_solutions()
            if quotient in self.candidates and not quotient.plan.candidates:  # its turn ended just as it was refused
                self.candidates.remove(quotient)
        super().conclude()

    def _table(self, rows: Iterable[MethodRow]) -> MethodTable:
        return MethodTable(rows, [quotient.route for quotient in self._quotients])


def solve_curve(setting: Setting, seconds: float | None, name: str | None) -> Outcome | RouteOutcome:
    """Return the best proof on one curve. A method that is named works on that curve alone."""
    if name is not None:
        return solve(setting, seconds, name)
    best, ran_out_of_time = _PlanWithQuotients(setting).solve(seconds)
    if isinstance(best, _OnQuotient):
        return RouteOutcome(best.route, [Outcome.of(best.plan.best(), ran_out_of_time)])
    return Outcome.of(best, ran_out_of_time)
