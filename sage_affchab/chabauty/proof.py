r"""
The search for a proof.

Each pair `(U, b)` is settled by one auxiliary prime at which it has no stray zero, or by a sieve on the stray zeros
at several. Each round takes further primes, more digits, a longer search for generators and a longer sieve.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from math import inf, log2

from .._sage import next_prime
from ..assumptions import Assumption
from ..curves.encoding import Codec, Record
from ..curves.fields import Prime
from ..errors import PrecisionError, RankError, SearchError
from ..models import SelmerPair
from ..mordell_weil.saturation import saturate
from ..mordell_weil.sizes import FEW_BITS
from ..progress import OutOfTime, check_time, time_limit, tracked
from ..proofs.exposition import Block
from ..proofs.method import Applicability, Outline, RankMethod
from ..selmer.records import Reader
from ..selmer.setting import spare_differentials
from ..selmer.sieve import LISTED, Sieve
from . import records
from .cases import Case
from .condition import ChabautyCondition, condition, require_condition
from .explanation import explain_proof
from .matrices import LocalData
from .zeros import IdentifiedZeros


@dataclass(frozen=True)
class Round:
    """The new auxiliary primes and the bits of their precision; the sieve's largest ell and v, and its longest list."""

    primes: int
    bits: int
    ell: int
    bound: int
    cosets: int
    #: How many more primes are taken, with few digits, for the sieve to choose from.
    spare: int = 0


ROUNDS = (
    Round(3, FEW_BITS, 5, 150, 3000),
    Round(1, 100, 7, 400, 20000),
    Round(2, 300, 13, 1500, 10**5),
    Round(3, 900, 23, 5000, 5 * 10**5),
)
_SPARE_BITS = 30
#: Seconds for the long search for generators, before the last round.
_SHORT_SEARCH = 0.4
#: A hasty sieve: the largest v in its saturation, that in its tests for each locus, and its patience.
_HASTY_WITNESSES, _HASTY_PRIMES, _HASTY_PATIENCE = 60, 40, 2


@dataclass
class _Progress:
    """How far the rounds have come, so that a proof that was cut short goes on from there."""

    round: int = 0
    saturated: bool = True
    #: The data at the auxiliary primes so far, and at how many of them every open case has been tried.
    data: list[LocalData] = field(default_factory=list)
    finished: int = 0
    #: The sieve of this round, which keeps its finite groups.
    sieve: Sieve | None = None


class _RankGrew(Exception):
    """A point has shown the rank to be larger than the number of generators, which have been discarded."""


class AffineChabauty(RankMethod):
    """The method of the paper. Its ``cases`` are None until the generators are known."""

    name, needs_rank = "chabauty", True
    cases: list[Case] | None = None
    #: The revision of the generators for which the cases were made; another method may discard those too.
    _revision = 0
    _progress: _Progress | None = None
    #: What finds the zeros of one case at one prime.
    zeros: type[IdentifiedZeros] = IdentifiedZeros
    #: The size of the sieve's finite groups; a saved sieve depends on it.
    listed = LISTED

    def _inequality(self) -> ChabautyCondition:
        return condition(self.setting)

    def _require(self) -> None:
        """Stop unless the method applies."""
        require_condition(self.setting)

    @property
    def pairs(self) -> Sequence[SelmerPair]:
        """The subspaces of the cases."""
        return self.setting.pairs

    def rounds(self) -> Sequence[Round]:
        """Return the efforts that are made in turn."""
        return ROUNDS

    def auxiliary_primes(self) -> Iterator[Prime]:
        """Iterate over the primes at which loci are computed."""
        return self.setting.auxiliary_primes()

    def check_coverage(self) -> None:
        """Stop unless every known solution belongs to a case."""
        self.setting.check_coverage()

    def excess_of_rank(self) -> Applicability | None:
        """Return a refusal if the rank is evidently too large, but slow to certify."""
        setting = self.setting
        most = spare_differentials(setting.curve) - (setting.types.max_rank() if setting.S else 0)
        if not (count := setting.group.seeming_excess(max(most, 0))):
            return None
        reason = f"the rank seems too large: {count} classes look independent, though that was not certified"
        return Applicability(False, reason, f"the Chabauty inequality seems to fail, as {reason}")

    def applies(self) -> Applicability:
        if refusal := self.excess_of_rank():
            return refusal
        if inequality := condition(self.setting):
            return Applicability(True, f"the inequality holds: {inequality}")
        explanation = f"the Chabauty inequality fails:\n{inequality.explanation()}"
        return Applicability(False, f"the inequality fails: {inequality}", explanation)

    def prove(self) -> None:
        while True:
            try:
                return self._settle()
            except _RankGrew:
                continue
            except RankError as error:  # a solution that fails its equation may be the generator that was missing
                if self.cases is not None and self._revise():
                    continue
                if self.cases is None or not self.setting.group.knowledge().is_guessed:
                    raise
                # Nothing that was given or proved is at fault, so other methods may still succeed.
                raise SearchError(f"a generator is missing: {error}") from None

    def _revise(self) -> bool:
        """Take in new points, and return whether the proof must start again."""
        cases, self.cases = self.cases, None
        if self.setting.group.revise() or self._revision != self.setting.group.revisions:
            return True
        self.cases = cases
        return False

    def _settle(self) -> None:
        setting = self.setting
        cases, self.cases = self.cases, None
        setting.group.confirm()
        self._require()
        if cases is None or self._progress is None or self._revision != setting.group.revisions:
            cases, self._progress = [Case(pair) for pair in self.pairs], _Progress()
        self.cases, self._revision, progress = cases, setting.group.revisions, self._progress
        rounds = self.rounds()
        while (number := progress.round) < len(rounds):
            effort = rounds[number]
            if number > 1 or not progress.saturated:
                self._seek_generators(number, number == len(rounds) - 1, progress.saturated)
                self._seek_solutions(1)
            last = sum(earlier.primes + earlier.spare for earlier in rounds[: number + 1])
            # A locus costs less than the vain attempts to saturate that a thorough sieve may make.
            is_early = number == 0 and not effort.spare
            for prime in islice(self.auxiliary_primes(), progress.finished, last):
                # At rank 0 there is next to nothing to saturate, so one locus is worth a sieve.
                if is_early and progress.finished > bool(setting.group.rank):
                    _sieve(self, effort, progress, hasty=True)
                if not self.open_cases():
                    break
                if len(progress.data) == progress.finished:
                    bits = effort.bits if progress.finished < last - effort.spare else _SPARE_BITS
                    progress.data.append(self.zeros.data(setting, prime, max(6, int(bits / log2(prime.p)))))
                _add_loci(self, progress.data[-1], is_early)
                progress.finished += 1
                if (left := last - progress.finished) % 3 == 0 and 0 < left < effort.spare:
                    _sieve(self, effort, progress)
            if is_early and progress.sieve is None:
                _sieve(self, effort, progress, hasty=True)
            _sieve(self, effort, progress)
            self._seek_solutions(0)
            progress.sieve, progress.round = None, number + 1 if self.open_cases() else len(rounds)
        for search in (1, 2):
            if not self.is_complete:
                self._seek_solutions(search)

    def _seek_generators(self, number: int, is_last: bool, is_saturated: bool) -> None:
        group = self.setting.group
        if is_last or group.knowledge().is_guessed:
            return group.search(min(number, 2))
        # Once the rank is known, the long search can only help the saturation, and is the last resort.
        group.search(1, group.rank if is_saturated else None)
        if not is_saturated and number > 1:
            with suppress(OutOfTime), time_limit(_SHORT_SEARCH):
                group.search(2)
            check_time()

    def _seek_solutions(self, effort: int) -> None:
        self.setting.seek_solutions(effort)
        if self._revise():
            raise _RankGrew

    def conclude(self) -> None:
        if self.cases is not None and not self._revise():
            self.check_coverage()
            self.open_cases()

    def open_cases(self) -> list[Case]:
        """Return the cases that are not settled, in the light of all points that are known by now."""
        for case in self.cases or ():
            for found in case.loci:
                found.update()
        return [case for case in self.cases or () if not case.is_settled]

    @property
    def _is_settled(self) -> bool:
        # A proof from a rank that is all but certainly wrong is no proof.
        settled = self.cases is not None and all(case.is_settled for case in self.cases)
        group = self.setting.group
        return settled and self._revision == group.revisions and not group.knowledge().lacks_a_generator

    def assumptions(self) -> tuple[Assumption, ...]:
        return () if self.cases is None else self.setting.assumptions()

    def record(self, codec: Codec) -> Record | None:
        return None if self.cases is None else records.record_cases(self.setting, codec, self.cases, self._inequality())

    def replay(self, codec: Codec, record: Record) -> None:
        reader = Reader(self.setting, codec, self.listed)
        reader.restore_group(record)
        self._require()
        self.cases = records.replay_cases(reader, record["proof"], self.pairs, self.zeros)

    def align(self, saved: Record, fresh: Record) -> None:
        records.match_digits(self.cases or [], saved, fresh)
        if saved["package"] is None:  # version 1 named no source
            fresh["proof"]["rank_source"] = None
        # Curves with a point of order 2 have a descent of their own, which proves what Simon's did.
        if saved["proof"]["rank"].endswith(simon := "Simon's 2-descent in Sage"):
            fresh["proof"]["rank"] = re.sub("(?<=proved by ).*", simon, fresh["proof"]["rank"])

    @staticmethod
    def outline(codec: Codec, record: Record) -> Outline:
        return records.outline(record)

    def explain(self) -> Iterator[Block]:
        return explain_proof(self.setting, self.cases or [])


def _add_loci(proof: AffineChabauty, local: LocalData, is_early: bool) -> None:
    cases = [case for case in proof.open_cases() if all(found.local is not local for found in case.loci)]
    for case in tracked(cases, f"reduction types at p = {local.prime}"):
        try:
            # The early loci have the same rational points and as many bits, so one attempt to recognise them will do.
            case.loci.append(proof.zeros(local, case.pair, not (is_early and case.loci)))
        except PrecisionError as error:
            case.failure = str(error)


def _sieve(proof: AffineChabauty, effort: Round, progress: _Progress, hasty: bool = False) -> None:
    """Sieve the open cases. In haste, only what is quickly saturated is used, and only while it shortens the list."""
    setting, cases = proof.setting, [case for case in proof.open_cases() if case.loci]
    if not cases:
        progress.saturated = True
        return
    at_loci = {int(found.local.prime.p) for case in cases for found in case.loci}
    ells, ell = {ell for ell in at_loci if not effort.spare or ell <= 2 * effort.ell}, 2
    # In genus 0 there is nothing to saturate, so any ell is free.
    while ell <= effort.ell * (1 if setting.curve.genus else 5):
        ells.add(ell)
        ell = int(next_prime(ell))
    affordable = setting.reductions.affordable
    with suppress(PrecisionError):  # the next round has more digits
        if hasty:
            saturation = saturate(setting.group, sorted(ells), affordable(_HASTY_WITNESSES), needed=at_loci)
            bound = affordable(min(_HASTY_PRIMES * progress.finished, effort.bound))
            return _run_sieve(Sieve(setting, saturation, listed=proof.listed), cases, effort, bound, _HASTY_PATIENCE)
        bound = affordable(effort.bound)
        if progress.sieve is None:
            progress.sieve = Sieve(setting, saturate(setting.group, sorted(ells), bound), listed=proof.listed)
        _run_sieve(progress.sieve, cases, effort, bound, inf)
        progress.saturated = {2, 3} <= set(progress.sieve.ells)


def _run_sieve(sieve: Sieve, cases: list[Case], effort: Round, bound: float, patience: float) -> None:
    """Sieve the ``cases`` that share `U` and their primes together."""
    groups: dict[tuple, list[Case]] = {}
    for case in cases:
        usable = (found.local for found in case.loci if effort.spare or found.local.prime.p in sieve.ells)
        groups.setdefault((case.pair.U, *usable), []).append(case)
    for (_, *locals_), group in tracked(groups.items(), "sieves"):
        loci: list[dict] = [
            {case.pair: found for case in group for found in case.loci if found.local is local} for local in locals_
        ]
        if loci:
            first, optional = ([], loci) if effort.spare else (loci, [])
            run = sieve.run(
                [case.pair for case in group], first, bound, effort.cosets, optional=optional, patience=patience
            )
            for case in group:
                case.sieve = run if case.pair in run.eliminated else None
