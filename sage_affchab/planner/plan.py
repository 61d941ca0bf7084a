"""
The choice among the methods, and the sharing of the time.

Each method that can start at once gets a short turn, in order, so that none waits for a rank that it does not need.
Any detours that can start at once come next. Then all get such a turn, and those that did not finish get ever longer
ones. The first proof with no assumption ends the work; failing that, the one that assumes least is returned.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from ..assumptions import weight
from ..curves.factoring import proved_primes
from ..errors import AffineChabautyError, ChabautyConditionError, InfinitelyManyError, LimitError, SearchError
from ..progress import OutOfTime, check_time, time_left, time_limit
from ..proofs.method import Applicability, Attempt, Method
from ..selmer.bare import BareSetting
from ..selmer.setting import Setting
from .methods import METHODS, method_named
from .table import NO_MODEL, MethodRow, MethodTable, failure_row, lack_of_model

#: Seconds for a first turn, and for the search for solutions once nothing more will be proved.
_FIRST_TURN, _LAST_SEARCH = 2.0, 1.5
#: Each later turn is so many times as long as the one before.
_GROWTH = 4
#: Seconds in which a later method may say that it does not apply, so that the present one need not be cut short for it.
_GLANCE = 0.05


@dataclass(frozen=True)
class Outcome:
    """The best ``proof`` that was reached, and whether the time limit cut the work short."""

    proof: Method
    ran_out_of_time: bool

    @staticmethod
    def of(attempt: Attempt, ran_out_of_time: bool) -> Outcome:
        """Return the outcome of an attempt that is no detour."""
        assert isinstance(attempt, Method)
        return Outcome(attempt, ran_out_of_time)


class Plan:
    """The turns of the methods of these ``kinds``. If :meth:`run` is stopped, another call goes on with the work."""

    def __init__(self, setting: Setting, kinds: Sequence[type[Method]]) -> None:
        self.setting = setting
        self.refusals: dict[str, tuple[MethodRow, AffineChabautyError]] = {
            kind.name: (MethodRow(kind.name, False, NO_MODEL), error)
            for kind in kinds
            if (error := lack_of_model(kind, setting))
        }
        #: The attempts that have not been seen to fail, and those of them that have not finished.
        self.candidates: list[Attempt] = [kind(setting) for kind in kinds if kind.name not in self.refusals]
        self.pending = list(self.candidates)

    def _detours(self) -> list[Attempt]:
        """Return attempts on other curves, which are not worth finding if a method gives a prompt proof."""
        return []

    def run(self) -> None:
        """Give turns until there is a proof with no assumption, or nothing is left to try."""
        self.pending = [method for method in self.candidates if method in self.pending or method.deserves_more_time()]
        if self._round(self.pending, _FIRST_TURN, must_be_prompt=len(self.pending) > 1):
            return
        detours = self._detours()
        self.candidates += detours
        self.pending += detours
        if self._round(detours, _FIRST_TURN, must_be_prompt=True) or self._round(self.pending, _FIRST_TURN):
            return
        if any(proof.is_complete for proof in self.candidates):
            self.pending = [method for method in self.pending if method not in detours]
        # The search for the curve's own generators is the least sure to end, so it goes last.
        self.pending.sort(key=lambda method: method.needs_rank and method.setting is self.setting)
        patience = _GROWTH * _FIRST_TURN
        while any(map(self._is_ready, self.pending)) and not self._round(self.pending, patience):
            patience *= _GROWTH

    def _round(self, attempts: Sequence[Attempt], patience: float, must_be_prompt: bool = False) -> bool:
        """Give each a turn of at most so many seconds, and return whether that gave a proof with no assumption."""
        turns = list(attempts)
        for done, method in enumerate(turns):
            if not self._is_ready(method):
                continue
            for later in turns[done + 1 :] if done else ():
                self._glance_at(later)
            share = min(patience, time_left() / sum(map(self._is_ready, turns[done:])))
            has_finished = False
            with suppress(OutOfTime), time_limit(share if sum(map(self._is_ready, self.pending)) > 1 else None):
                has_finished = self._attempt(method, must_be_prompt)
            if method not in self.candidates or (has_finished and not method.deserves_more_time()):
                self.pending.remove(method)
            if method.is_outright:
                return True
            if method in self.pending:
                check_time()
            else:
                self.pending = [other for other in self.pending if not self._outdoes(method, other)]
        return False

    def _outdoes(self, finished: Attempt, other: Attempt) -> bool:
        """Return whether ``other`` is not worth its wait for a rank, now that ``finished`` has had its say."""
        if not other.needs_rank:
            return False
        if finished.setting is not self.setting:  # the rank of a curve is no easier than that of its quotient
            return finished.is_complete and other.setting is self.setting
        return other.setting is self.setting and finished.needs_rank and _rests_on_the_rank_alone(finished)

    def _is_ready(self, method: Attempt) -> bool:
        return method in self.pending and all(other.name != method.extends for other in self.candidates)

    def _glance_at(self, method: Attempt) -> None:
        with suppress(OutOfTime, LimitError, SearchError), time_limit(_GLANCE):
            if self._is_ready(method) and not (verdict := method.applies()).holds:
                self._refuse(method, verdict)
                self.pending.remove(method)

    def _refuse(self, method: Attempt, verdict: Applicability) -> None:
        message = verdict.explanation or f"the method {method.name!r} does not apply, as {verdict.reason}"
        self.refusals[method.name] = MethodRow(method.name, False, verdict.reason), ChabautyConditionError(message)
        self.candidates.remove(method)

    def _attempt(self, method: Attempt, must_be_prompt: bool) -> bool:
        """Give ``method`` a turn, and return whether it has finished."""
        try:
            if must_be_prompt and not method.is_prompt():
                return False
            if (verdict := method.applies()).holds:
                try:
                    method.prove()
                    return True
                except InfinitelyManyError:
                    raise
                except ChabautyConditionError:  # a point that turned up has raised the rank, for instance
                    verdict = method.applies()
            self._refuse(method, verdict)
        except (LimitError, SearchError) as error:
            self.refusals[method.name] = failure_row(method.name, error), error
            self.candidates.remove(method)
        return True

    def conclude(self) -> None:
        """Keep the attempts that may be chosen, and let them take in the solutions that were found after they ended."""
        self.candidates = [proof for proof in self.candidates if proof.is_outright] or self.candidates
        for proof in self.candidates:
            proof.conclude()

    def best(self) -> Attempt:
        """Return the first of the candidates that prove most and assume least."""
        return min(self.candidates, key=_merit)

    @proved_primes()
    def solve(self, seconds: float | None) -> tuple[Attempt, bool]:
        """Return the best attempt, and whether the time limit cut the work short; or raise the refusal."""
        ran_out_of_time = False
        self.setting.seek_solutions(0)
        try:
            with time_limit(seconds):
                self.run()
        except OutOfTime:
            ran_out_of_time = True
        if not any(proof.is_complete for proof in self.candidates):
            with suppress(OutOfTime), time_limit(_LAST_SEARCH):
                self.setting.seek_solutions(1)
        self.conclude()
        if not self.candidates:
            raise self.refusal()
        return self.best(), ran_out_of_time

    def _table(self, rows: Iterable[MethodRow]) -> MethodTable:
        return MethodTable(rows)

    def refusal(self) -> AffineChabautyError:
        """Return the error of the method that is meant for the curve or that was named, with the reasons of all."""
        setting = self.setting
        is_rational = not setting.is_bare and setting.curve.genus == 0 and setting.curve.cusp_count < 3
        meant = "parametrisation" if is_rational else "chabauty"
        if setting.is_bare:
            meant = next((name for name, (_, e) in self.refusals.items() if isinstance(e, SearchError)), meant)
        error = self.refusals.get(meant, next(iter(self.refusals.values())))[1]
        if len(self.refusals) > 1:
            table = self._table(self.refusals[method.name][0] for method in METHODS)
            error.args = (f"{error}\nNo method applies:\n{table}",)
        else:
            error.args = (f"{error}\nLeave out method= to let the package choose; methods() lists what applies.",)
        return error


def _rests_on_the_rank_alone(proof: Attempt) -> bool:
    """Return whether no method that needs the rank can do better than ``proof``."""
    is_settled = proof.is_complete or proof.is_conditional
    return is_settled and set(proof.assumptions()) <= set(proof.setting.group.knowledge().assumptions)


def _merit(proof: Attempt) -> tuple:
    """Return a key that is least for the best proof."""
    if proof.is_complete:
        return 0, weight(proof.assumptions())
    return 1 if proof.is_conditional else 2, [proof.name == "local"]


def require_a_method(setting: BareSetting) -> None:
    """Refuse an equation that has no model, unless it has a quotient or a method that needs none applies."""
    with suppress(LimitError):
        if any(kind(setting).applies().holds for kind in METHODS if not kind.needs_model):
            return
    if setting.quotients:
        return
    error = setting.component.refusal()
    if setting.component.is_singular and setting.equation.integral is None:
        setting.seek_solutions(1)
        error.points = tuple(setting.user_solutions())
        error.args = (f"{error}. A search found {len(error.points)} solution(s): see the error's `points`",)
    raise error


def solve(setting: Setting, seconds: float | None, name: str | None = None) -> Outcome:
    """Find the solutions, and prove as much about them as the time allows, by the method ``name`` or by any."""
    return Outcome.of(*Plan(setting, METHODS if name is None else [method_named(name)]).solve(seconds))
