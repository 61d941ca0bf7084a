"""Upper bounds for the Mordell-Weil rank, with the points that their proofs turn up."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

from .._sage import QQ, pari
from ..curves.certify import GRH, is_certified
from ..curves.curve import Curve
from ..curves.points import Point
from .elliptic import WeierstrassModel

_BITS = 256
_SATURATION_BOUND = 30


@dataclass(frozen=True)
class UpperBound:
    """The rank is at most ``rank``, for this ``reason`` and under these ``assumptions``."""

    rank: int
    reason: str
    assumptions: tuple[str, ...] = ()
    points: list[Point] = field(default_factory=list)
    #: The invariant factors of the torsion subgroup, if they are known.
    torsion: tuple[int, ...] | None = None


@dataclass(frozen=True)
class EllipticRank:
    """What PARI finds for an elliptic curve over Q; ``abscissas`` are the X of generators and of torsion points."""

    upper: int
    abscissas: list
    torsion: tuple[int, ...]
    is_certified: bool


def rank_over_rationals(a: Any, b: Any, effort: int = 0) -> EllipticRank:
    """Bound the rank of `Y^2 = X^3 + a X + b` by PARI's 2-descent and Cassels pairing."""
    given = pari.ellinit([a, b], precision=_BITS)
    curve, change = given.ellminimalmodel()
    descent = pari.ellrankinit(curve, precision=_BITS)
    _, upper, _, points = pari.ellrank(descent, 0, precision=_BITS)
    for harder in range(1, 2 + 2 * effort):
        if len(points) < upper:
            _, upper, _, points = pari.ellrank(descent, harder, points, precision=_BITS)
    if len(points):
        points = pari.ellsaturation(curve, points, _SATURATION_BOUND, precision=_BITS)
    _, cycles, torsion = curve.elltors()
    # A generator may correspond to a cusp, and then its neighbours stand in for it.
    basis = [*points, *torsion]
    sums = [curve.elladd(P, Q) for i, P in enumerate(basis) for Q in basis[:i + 1]]
    abscissas = [QQ(pari.ellchangepointinv(P, change)[0]) for P in basis + sums if len(P) == 2]
    fields = [bnf for bnf in descent[2] if bnf.type() == "t_VEC" and len(bnf) == 10]
    return EllipticRank(int(upper), list(dict.fromkeys(abscissas)), tuple(map(int, cycles)), all(map(is_certified, fields)))


def genus_one_bound(curve: Curve, base: Point, effort: int) -> UpperBound | None:
    """Return the bound for a curve of genus 1, or None if no descent is available."""
    model = WeierstrassModel(curve, base)
    if curve.field.sage is not QQ:
        return None
    found = rank_over_rationals(model.a, model.b, effort)
    points = [point for X in found.abscissas for point in model.points(X)]
    return UpperBound(found.upper, "PARI's 2-descent", () if found.is_certified else (GRH,), points, found.torsion)
