"""Upper bounds for the rank of an elliptic curve, with the points that their proofs turn up."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from itertools import combinations

from .._sage import QQ, PariError, pari
from .._sage.types import FieldElement, PariObject, Rational
from ..assumptions import GRH
from ..curves.factoring import prime_divisors, proved_primes
from ..curves.fields import Field
from ..errors import LimitError, SearchError
from .descent import coverings, is_certified_at_two
from .descent.two_torsion import Model, TwoTorsionDescent
from .knowledge import UpperBound

_BITS = 256
_SATURATION_BOUND = 30
#: Few points of infinite order have a smaller canonical height.
_LEAST_HEIGHT = 0.04
_LAST_EFFORT = 12
#: From about this conductor on, a descent takes longer than a method that needs no rank.
_QUICK_CONDUCTOR = 10**24


@dataclass(frozen=True)
class EllipticRank:
    """What PARI finds for an elliptic curve over Q; ``abscissas`` are the X of generators and of torsion points."""

    lower: int
    upper: int
    abscissas: list
    torsion: tuple[int, ...]
    is_certified: bool


class RationalDescent:
    """PARI's 2-descent on its minimal ``curve``, with the independent ``points`` that have been found so far."""

    def __init__(self, curve: PariObject) -> None:
        self.curve, self._descent, self._effort = curve, pari.ellrankinit(curve, precision=_BITS), 0
        lower, upper, _, points = pari.ellrank(self._descent, 0, precision=_BITS)
        self.lower, self.upper, self.points = int(lower), int(upper), list(points)

    @cached_property
    def is_certified(self) -> bool:
        """Whether the upper bound holds without GRH."""
        fields = [bnf for bnf in self._descent[2] if bnf.type() == "t_VEC" and len(bnf) == 10]
        # With no 2-torsion the descent uses one cubic field. Should PARI store it elsewhere, it is not certified.
        has_fields = bool(fields) or self.curve.elltors()[0] % 2 == 0
        return has_fields and all(map(is_certified_at_two, fields))

    @property
    def bound(self) -> UpperBound:
        """The upper bound."""
        return UpperBound(self.upper, "PARI's 2-descent", () if self.is_certified else (GRH,), None, self.lower, True)

    def offer(self, points: list[PariObject], effort: int = 0) -> None:
        """Take in more points, and search with this ``effort`` for the generators that are still missing."""
        lower, _, _, found = pari.ellrank(self._descent, effort, [*self.points, *points], precision=_BITS)
        self.lower, self.points = max(self.lower, int(lower)), list(found)

    @cached_property
    def _isogenous(self) -> list[tuple[PariObject, PariObject]]:
        """The descents on the other curves of the isogeny class, each with its isogeny to this one."""
        others = self.curve.ellisomat()[0][1:]
        return [(pari.ellrankinit(pari.ellinit(a, precision=_BITS), precision=_BITS), back) for a, _, back in others]

    def _from_isogenous(self, effort: int) -> list[PariObject]:
        """Return points that come from isogenous curves, on which a generator may be much smaller."""
        found = ((back, pari.ellrank(descent, effort, precision=_BITS)[3]) for descent, back in self._isogenous)
        return [pari.ellisogenyapply(back, P) for back, points in found for P in points]

    def seek(self, enough: int, effort: int = _LAST_EFFORT) -> None:
        """Search until ``enough`` points are known, up to this ``effort``. An interrupted search goes on."""
        while len(self.points) < enough and self._effort < effort:
            self.offer(self._from_isogenous(self._effort) if self._effort > 1 else [], self._effort + 1)
            # A Heegner point takes a time that grows with the conductor, and hardly with the height.
            if (self.upper, self.points) == (1, []) and self._effort + 1 == _heegner_effort(self.curve):
                with suppress(PariError):
                    self.points = [self.curve.ellheegner()]
            self._effort += 1


def _heegner_effort(curve: PariObject) -> int:
    """Return the effort of the search after which a Heegner point is the cheaper way."""
    return max(3, 3 * len(str(curve.ellglobalred()[0])) - 15)


@lru_cache(maxsize=8)
def _descent_of(invariants: tuple[int, ...]) -> RationalDescent:
    curve = pari.ellinit(invariants, precision=_BITS)
    prime_divisors(curve[11])  # this refuses a discriminant on which PARI would work for ever
    return RationalDescent(curve)


@proved_primes()
def rational_descent(curve: PariObject) -> RationalDescent:
    """Return the descent on a minimal curve. All methods share it, and so the points that any of them has found."""
    return _descent_of(tuple(map(int, curve[:5])))


@proved_primes()
def has_quick_descent(a: Rational, b: Rational) -> bool:
    """Return whether the descent on `Y^2 = X^3 + a X + b` needs no cubic field of large discriminant."""
    curve = pari.ellinit([a, b], precision=_BITS).ellminimalmodel()[0]
    if abs(curve[11]) < _QUICK_CONDUCTOR or curve.elltors()[0] % 2 == 0:
        return True
    with suppress(LimitError):
        return bool(prime_divisors(curve[11]) and curve.ellglobalred()[0] < _QUICK_CONDUCTOR)
    return False


def _nearly_saturated(curve: PariObject, points: list[PariObject]) -> list[PariObject]:
    """Divide ``points`` by the small primes that their heights make likely; no proof depends on this."""
    if not points:
        return []
    height = sum(float(pari.ellheight(curve, P, precision=_BITS)) for P in points)
    bound = min(2 + int((height / _LEAST_HEIGHT) ** 0.5), _SATURATION_BOUND)
    return list(pari.ellsaturation(curve, points, bound, precision=_BITS))


@proved_primes()
def rank_over_rationals(a: Rational, b: Rational, effort: int = 0) -> EllipticRank:
    """Bound the rank of `Y^2 = X^3 + a X + b` by PARI's 2-descent. With an ``effort`` it seeks points, uncertified."""
    curve, change = pari.ellinit([a, b], precision=_BITS).ellminimalmodel()
    descent = rational_descent(curve)
    descent.seek(descent.upper, 1 + 2 * effort)
    points = _nearly_saturated(curve, descent.points)
    _, cycles, torsion = curve.elltors()
    # A generator may correspond to a cusp, and then its neighbours stand in for it.
    basis = [*points, *torsion]
    sums = [curve.elladd(P, Q) for i, P in enumerate(basis) for Q in basis[: i + 1]]
    abscissas = list(dict.fromkeys(QQ(pari.ellchangepointinv(P, change)[0]) for P in basis + sums if len(P) == 2))
    certified = not effort and descent.is_certified
    return EllipticRank(descent.lower, descent.upper, abscissas, tuple(map(int, cycles)), certified)


def _by_twists(K: Field, a: FieldElement, b: FieldElement, effort: int) -> tuple[UpperBound, list]:
    """Bound the rank of a curve from Q over Q or a quadratic field, and return the X of the points found."""
    twists = K.twists
    found = [rank_over_rationals(QQ(a) * d**2, QQ(b) * d**3, effort) for d in twists]
    reason = "PARI's 2-descent" + (f" on the curve and its twist by {twists[1]}" if twists[1:] else "")
    assumptions = () if all(part.is_certified for part in found) else (GRH,)
    bound = UpperBound(
        sum(part.upper for part in found),
        reason,
        assumptions,
        None if twists[1:] else found[0].torsion,
        sum(part.lower for part in found),
        True,
        tuple(f"w^2 = {K.polynomials([b * d**3, a * d**2, 0, 1]).change_variable_name('t')}" for d in twists),
    )
    abscissas = [K.sage(X) / d for part, d in zip(found, twists) for X in part.abscissas]
    return bound, abscissas + (_halves(K, a, b, abscissas) if twists[1:] else [])


def _halves(K: Field, a: FieldElement, b: FieldElement, abscissas: list) -> list:
    """Return the X of the halves of sums of two points: the points of the curve and its twist may have index 2."""
    ring = K.polynomials
    X, cubic = ring.gen(), ring([b, a, 0, 1])
    points = [(z, w) for z in abscissas for w in K.roots(ring([-cubic(z), 0, 1]))[:1]]
    sums = [((w - y) / (z - x)) ** 2 - x - z for (x, y), (z, w) in combinations(points, 2) if x != z]
    doubling = (X**2 - a) ** 2 - 8 * b * X
    return K.roots(cubic) + [root for z in {*abscissas, *sums} for root in K.roots(doubling - 4 * z * cubic)]


@lru_cache(maxsize=16)
def _two_torsion_descent(K: Field, a: FieldElement, e: FieldElement) -> TwoTorsionDescent:
    return TwoTorsionDescent(K, Model(K.to_pari(3 * e), K.to_pari(3 * e**2 + a)))


def _by_two_torsion(
    K: Field, a: FieldElement, b: FieldElement, e: FieldElement, effort: int
) -> tuple[UpperBound, list]:
    """Bound the rank of a curve with the point `(e, 0)`, and return the X of the points found."""
    descent = _two_torsion_descent(K, a, e)
    reason = "a complete 2-descent" if descent.is_complete else "a descent by 2-isogeny"
    assumptions = () if descent.is_certified else (GRH,)
    bound = UpperBound(descent.rank, reason, assumptions, expected=descent.rank % 2, has_parity=True)
    curve = pari.ellinit([K.to_pari(a), K.to_pari(b)], descent.bnf.getattr("nf"))
    found = [K.from_pari(x) + e for x in coverings.abscissas(descent, effort)]
    torsion = [K.from_pari(descent.bnf.nfbasistoalg(P[0])) for P in curve.elltors()[2]]
    return bound, found + torsion


@lru_cache(maxsize=16)
def _by_simon(K: Field, a: FieldElement, b: FieldElement) -> tuple[UpperBound, list]:
    """Bound the rank of a curve with no point of order 2 by Sage's descent, and return the X of the points found."""
    try:
        from sage.schemes.elliptic_curves.constructor import EllipticCurve  # slow to import, and rarely needed

        curve = EllipticCurve(K.sage, [a, b])
        small = curve.global_integral_model().global_minimal_model(semi_global=True)
        _, selmer, points = small.simon_two_descent(lim1=2, lim3=4, limtriv=2, maxprob=20, limbigprime=0)
        back = small.isomorphism_to(curve)
        found = [back(P)[0] for P in [*points, *(P.element() for P in small.torsion_subgroup().gens())]]
    except (ImportError, OSError, RuntimeError, ValueError) as error:  # not installed, or its scripts gave up
        cause = " ".join(str(error.__cause__ or error).split())
        raise SearchError(f"Simon's 2-descent in Sage failed ({cause})") from error
    return UpperBound(int(selmer), "Simon's 2-descent in Sage", (GRH,)), found


@proved_primes()
def rank_over_field(K: Field, a: FieldElement, b: FieldElement, effort: int = 0) -> tuple[UpperBound, list]:
    """Bound the rank of `Y^2 = X^3 + a X + b` by a descent over ``K`` itself, and return the X of the points found."""
    roots = K.roots(K.polynomials([b, a, 0, 1]))
    return _by_two_torsion(K, a, b, roots[0], effort) if roots else _by_simon(K, a, b)


def comes_from_rationals(K: Field, a: FieldElement, b: FieldElement) -> bool:
    """Return whether PARI's descent over the rationals, on the curve and perhaps a twist, bounds the rank."""
    return K.absolute_degree <= 2 and a in QQ and b in QQ


def elliptic_descent(K: Field, a: FieldElement, b: FieldElement, effort: int) -> tuple[UpperBound, list]:
    """Bound the rank of `Y^2 = X^3 + a X + b` over ``K``, and return the X of the points found."""
    if comes_from_rationals(K, a, b):
        return _by_twists(K, a, b, effort)
    bound, abscissas = rank_over_field(K, a, b, effort)
    return replace(bound, curves=(f"w^2 = {K.polynomials([b, a, 0, 1]).change_variable_name('t')}",)), abscissas
