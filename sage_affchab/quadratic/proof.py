"""The quadratic method, which searches for a proof as the linear one does."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import takewhile

from ..chabauty.condition import ChabautyCondition
from ..chabauty.locus import Locus, find_locus
from ..chabauty.proof import AffineChabauty, Round
from ..chabauty.zeros import IdentifiedZeros
from ..curves.fields import Prime
from ..errors import ChabautyConditionError
from ..models import SelmerPair
from ..mordell_weil.finite import smooth_part
from ..proofs.exposition import Block
from ..proofs.method import Applicability
from ..selmer.setting import Setting, spare_differentials
from .cases import HeightPair, height_pairs
from .condition import condition, has_hidden_multiplicities
from .explanation import explain_proof
from .roots import HeightZeros

#: A height has more stray zeros than a linear form, and its digits cost more. So there are more primes, with fewer.
_ROUNDS = (
    Round(2, 44, 5, 150, 3000),
    Round(1, 100, 7, 400, 20000, spare=2),
    Round(1, 100, 13, 1500, 10**5, spare=1),
    Round(0, 0, 23, 5000, 2 * 10**5, spare=1),
    Round(1, 400, 23, 12000, 5 * 10**5, spare=6),
)
#: On an elliptic curve with one cusp the sieve has only loci to work with, so it needs many.
_ELLIPTIC_ROUNDS = (
    Round(1, 50, 7, 150, 3000, spare=3),
    Round(1, 100, 7, 400, 20000, spare=7),
    Round(1, 200, 13, 1500, 10**5, spare=14),
    Round(1, 600, 23, 5000, 5 * 10**5, spare=30),
)
#: There, the orders of the groups modulo the auxiliary primes share these factors, and the primes stay below a bound.
_ELLS, _LARGEST_PRIME = [2, 3, 5, 7], 3000


class QuadraticChabauty(AffineChabauty):
    """Affine Chabauty with the equation of a `p`-adic height."""

    name, extends = "quadratic", "chabauty"
    # There are more stray zeros to exclude, and in genus 3 the small groups tell too few of them apart.
    listed = 6000

    def __init__(self, setting: Setting) -> None:
        super().__init__(setting)
        # A multiplicity that is no coordinate leaves the height free. The inequality then gives M(U) a kernel.
        self._has_heights = not has_hidden_multiplicities(setting)
        self.zeros = HeightZeros if self._has_heights else IdentifiedZeros

    def applies(self) -> Applicability:
        curve = self.setting.curve
        if curve.field.absolute_degree > 1:
            return Applicability(False, "it needs the base field Q")
        if not curve.genus:
            return Applicability(False, "the genus is 0, so every local height vanishes and gives no equation")
        if refusal := self.excess_of_rank():
            return refusal
        if not (inequality := self._inequality()):
            explanation = f"the inequality of the quadratic method fails:\n{inequality.explanation()}"
            return Applicability(False, f"its inequality fails: {inequality}", explanation)
        return Applicability(True, f"its inequality holds: {inequality}")

    def _inequality(self) -> ChabautyCondition:
        return condition(self.setting)

    def _require(self) -> None:
        if not (verdict := self.applies()).holds:
            raise ChabautyConditionError(
                verdict.explanation or f"the method {self.name!r} does not apply, as {verdict.reason}"
            )

    @cached_property
    def _height_pairs(self) -> list[HeightPair]:
        return height_pairs(self.setting)

    @property
    def pairs(self) -> Sequence[SelmerPair]:
        return self._height_pairs if self._has_heights else self.setting.pairs

    @property
    def _is_elliptic(self) -> bool:
        return self._has_heights and len(self.setting.reductions.basis) == 1

    def rounds(self) -> Sequence[Round]:
        return _ELLIPTIC_ROUNDS if self._is_elliptic else _ROUNDS

    def auxiliary_primes(self) -> Iterator[Prime]:
        if not self._is_elliptic:
            return super().auxiliary_primes()
        primes, at = takewhile(lambda q: q.p < _LARGEST_PRIME, super().auxiliary_primes()), self.setting.reductions.at
        return (q for q in primes if smooth_part(at(q).order, _ELLS) == at(q).order)

    def check_coverage(self) -> None:
        if not self._has_heights:
            return super().check_coverage()
        for point in self.setting.known_solutions():
            if not any(pair.equations_of(point) for pair in self._height_pairs):
                raise ArithmeticError(f"the solution {point} has none of the local heights: please report this bug")

    def _reach_rank(self) -> None:
        self.setting.group.reach(spare_differentials(self.setting.curve))

    def prove(self) -> None:
        self._reach_rank()
        super().prove()

    def locus(self, prime: Prime, prec: int, within: SelmerPair | None) -> Locus:
        """Return the union of the loci of all cases, or of those that can hold a type with the subspace ``within``."""
        self._require()
        self._reach_rank()
        self._require()
        self.check_coverage()
        pairs = [pair for pair in self.pairs if within is None or pair.includes(within)]
        return find_locus(self.setting, prime, prec, pairs, kind=self.zeros)

    def explain(self) -> Iterator[Block]:
        if not self._has_heights:
            return super().explain()
        return explain_proof(self.setting, self.cases or [])
