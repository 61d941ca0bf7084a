"""The proof of an empty list by growing rounds of the sieve."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from time import process_time
from typing import NamedTuple

from .._sage import ZZ
from ..assumptions import Assumption
from ..curves.encoding import Codec, Record
from ..errors import ChabautyConditionError, RankError, require
from ..models import SelmerPair
from ..mordell_weil.saturation import saturate
from ..progress import OutOfTime, check_time, time_limit, tracked
from ..proofs import selmer_account as shared
from ..proofs.exposition import Block, Series, paragraph
from ..proofs.method import Applicability, Outline, RankMethod
from ..selmer.records import Reader, record_group, record_sieve
from ..selmer.sieve import Sieve, SieveRun


class Round(NamedTuple):
    """The effort of the searches, and the sieve's largest ell, largest prime and longest list."""

    effort: int
    ell: int
    bound: int
    cosets: int


ROUNDS = (Round(0, 5, 60, 1000), Round(1, 7, 200, 5000), Round(1, 13, 600, 20000), Round(2, 23, 1500, 50000))
#: No round begins after so many seconds of processor time in rounds, and a round ends when they reach so many.
_PATIENCE, _LONGEST = 2.0, 3.0


class SieveAlone(RankMethod):
    """Sieves with no locus. Its ``runs`` are None until the generators are known."""

    name, needs_rank = "sieve", True
    runs: list[SieveRun] | None = None
    #: Why the method was given up.
    _failure = ""
    #: The revision of the generators that the runs belong to, the next round, and the seconds spent on rounds.
    _revision, _round, _spent = 0, 0, 0.0
    #: The sieve of a round that was cut short, which keeps its finite groups.
    _unfinished: Sieve | None = None
    #: Whether the last round could use the primes 2 and 3, so that a long search for generators would not help.
    _saturated = False

    def applies(self) -> Applicability:
        if self.setting.known_solutions():
            return Applicability(False, "there is a solution")
        if self._failure:
            return Applicability(False, self._failure)
        return Applicability(True, "no solution is known, and a sieve may show that there is none")

    def _open_pairs(self) -> list[SelmerPair]:
        eliminated = {pair for run in self.runs or () for pair in run.eliminated}
        return [pair for pair in self.setting.pairs if pair not in eliminated]

    @property
    def _is_current(self) -> bool:
        return self.runs is not None and self._revision == self.setting.group.revisions

    def _require(self, holds: bool = True, failure: str = "") -> None:
        """Give up, for the reason ``failure``, unless this ``holds``; and stop if a solution has turned up."""
        if not holds:
            self._failure = failure
        if not (verdict := self.applies()).holds:
            self.runs = None
            raise ChabautyConditionError(f"the sieve alone proves nothing, as {verdict.reason}")

    def prove(self) -> None:
        setting, group = self.setting, self.setting.group
        while True:
            group.confirm()
            self._require()
            if not self._is_current:
                self.runs, self._revision, self._round, self._spent = [], group.revisions, 0, 0.0
                self._unfinished = None
            self._sieve()
            if not self._is_current:
                continue
            self._require(not self._open_pairs(), "the sieve left classes that may hold a solution")
            if not group.knowledge().is_proved:
                setting.seek_solutions(1)
                self._require()
                # A sieve that fails on part of the group fails on all of it, so only now is a long search of use.
                group.persist()
                self._require()
            if self._is_current:
                return self._require(not group.knowledge().lacks_a_generator, "a generator is missing")

    def _sieve(self) -> None:
        """Go on with the rounds, until no case is open, the patience ends or the generators change."""
        while self._open_pairs() and self._is_current and self._round < len(ROUNDS):
            if self._spent >= (_LONGEST if self._unfinished else _PATIENCE):
                return
            start = process_time()
            try:
                # The clock runs faster than processor time on a busy machine; the round then goes on where it stopped.
                with suppress(OutOfTime), time_limit(max(_LONGEST - self._spent, 1)):
                    self._run(ROUNDS[self._round])
                    self._round, self._unfinished = self._round + 1, None
            finally:
                self._spent += process_time() - start
            check_time()

    def _run(self, effort: Round) -> None:
        setting, group = self.setting, self.setting.group
        setting.seek_solutions(min(effort.effort, 1))
        group.search(min(effort.effort, 1) if self._saturated else effort.effort)
        self._require()
        if group.revise():
            return
        # In genus 0 there is nothing to saturate, so any ell is free.
        ells = [ell for ell in range(2, effort.ell * (1 if setting.curve.genus else 5) + 1) if ZZ(ell).is_prime()]
        bound = setting.reductions.affordable(effort.bound)
        sieve = self._unfinished = self._unfinished or Sieve(
            setting, saturate(group, ells, max(bound, setting.reductions.affordable(150))), alone=True
        )
        self._saturated = {2, 3} <= set(sieve.ells)
        by_subspace: dict[tuple, list[SelmerPair]] = {}
        for pair in self._open_pairs():
            by_subspace.setdefault(pair.U, []).append(pair)
        for pairs in tracked(by_subspace.values(), "sieves"):
            if (run := sieve.run(pairs, [], bound, effort.cosets)).eliminated:
                self.runs = [*(self.runs or ()), run]

    def conclude(self) -> None:
        if self.runs is None:
            return
        group = self.setting.group
        group.revise()
        if self._is_current and self.setting.known_solutions() and not self._open_pairs():
            if group.knowledge().is_proved:
                raise ArithmeticError("the sieve has excluded a solution: please report this bug")
            if not group.knowledge().is_guessed:
                raise RankError("the sieve has excluded a solution, so the rank is too small: leave it out")
        if not self._is_current or self.setting.known_solutions():
            self.runs = None

    @property
    def _is_settled(self) -> bool:
        if not self._is_current or self._open_pairs() or self.setting.known_solutions():
            return False
        return not self.setting.group.knowledge().lacks_a_generator

    def assumptions(self) -> tuple[Assumption, ...]:
        return self.setting.assumptions() if self._is_settled else ()

    def _sieve_numbers(self) -> list[int]:
        """Return, for each case, the index of the sieve that empties it."""
        numbers = {pair: number for number, run in enumerate(self.runs or ()) for pair in run.eliminated}
        return [numbers[pair] for pair in self.setting.pairs]

    def record(self, codec: Codec) -> Record | None:
        if not self._is_settled:
            return None
        return {
            **record_group(self.setting, codec, ()),
            "cases": [
                {"subspace": repr(pair).removeprefix("Selmer pair "), "sieve": number}
                for pair, number in zip(self.setting.pairs, self._sieve_numbers())
            ],
            "sieves": [record_sieve(codec, run) for run in self.runs or ()],
        }

    def replay(self, codec: Codec, record: Record) -> None:
        setting, proof = self.setting, record["proof"]
        reader = Reader(setting, codec)
        reader.restore_group(record)
        require(len(proof["cases"]) == len(setting.pairs), "the cases do not cover the reduction types")
        cases = list(zip(setting.pairs, proof["cases"]))
        self.runs = [
            reader.sieve(data, [pair for pair, case in cases if case["sieve"] == number], None)
            for number, data in enumerate(proof["sieves"])
        ]
        require(self._is_settled, "its sieves do not exclude every solution")

    @staticmethod
    def outline(codec: Codec, record: Record) -> Outline:
        if record["proof"] is not None:
            return Outline()
        return Outline("", ("the time ran out (raise time_limit)" if record["out_of_time"] else "the sieve failed",))

    def explain(self) -> Iterator[Block]:
        setting, runs, numbers = self.setting, self.runs or [], self._sieve_numbers()
        yield paragraph(
            "A Mordell-Weil sieve shows that the curve $Y$ below has no solution. It needs no inequality. Numbers of "
            "sections and equations refer to M. Leonhardt and M. Lüdtke, Affine Chabauty II, arXiv:2602.05643."
        )
        yield from shared.explain_curve(setting)
        yield from shared.explain_rank(setting)
        yield from shared.explain_types(setting)
        if runs:
            yield from shared.explain_sieving(alone=True)
            cases = [[case for case, k in enumerate(numbers, 1) if k == number] for number in range(len(runs))]
            yield Series(
                "sieves", range(1, len(runs) + 1), lambda n: shared.explain_sieve(setting, n, runs[n - 1], cases[n - 1])
            )
