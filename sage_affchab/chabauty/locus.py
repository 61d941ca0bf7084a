r"""The Chabauty locus: a finite subset of `Y(\mathcal{O}_\mathfrak{p})` that contains the `S`-integral points."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from .._sage import SageObject, latex
from ..curves.fields import Prime
from ..curves.points import Divisor
from ..integration.completion import Completion
from ..integration.endpoints import LocalField
from ..integration.precision import least_precision, refine, truncate
from ..progress import tracked
from .matrices import LocalData
from .roots import PairLocus
from .setting import Setting


class Locus(SageObject):
    r"""
    The `p`-adic points that satisfy the equations of Theorem A for some reduction type.

    It iterates over pairs `(x, y)` of `p`-adic numbers, and ``P in locus`` tells whether ``P`` agrees with one of
    them to all their digits. Given :attr:`assumptions`, every `S`-integral point of those types does.

    EXAMPLES::

        sage: from sage_affchab import AffineChabautyProblem
        sage: problem = AffineChabautyProblem("y^3 = x^3 + x^2 + x", S=[487])
        sage: locus = problem.locus(p=7, prec=5, reduction_type=problem.reduction_type((216/487, 438/487)))
        sage: len(locus), (-1, -1) in locus, (1/18, 7/18) in locus
        (9, True, False)
    """

    def __init__(self, prime: Prime, prec: int, by_type: list[tuple[Any, list[tuple]]], discs: list[tuple],
                 assumptions: tuple[str, ...]) -> None:
        self._prime, self._prec, self._by_type, self._discs = prime, prec, by_type, discs
        #: What was taken on trust.
        self.assumptions = assumptions
        completion = Completion(prime)
        keyed = {tuple(completion.from_padic(z, digits) for digits in (1, prec) for z in point): point
                 for _, points in by_type for point in points}
        self._points = [keyed[key] for key in sorted(keyed)]

    def __iter__(self) -> Iterator[tuple]:
        return iter(self._points)

    def __len__(self) -> int:
        return len(self._points)

    def __getitem__(self, index: int) -> tuple:
        return self._points[index]

    def __contains__(self, point: Any) -> bool:
        field = LocalField(Completion(self._prime), self._prec + 1)
        try:
            x, y, *rest = map(field.element, point)
        except (TypeError, ValueError):
            return False
        return rest in ([], [1]) and any(a == x and b == y for a, b in self._points)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Locus) and (self._prime, self._prec, self._points) == (other._prime, other._prec, other._points)

    def __hash__(self) -> int:
        return hash((self._prime, self._prec, len(self)))

    def prime(self) -> Any:
        """Return the auxiliary prime."""
        return self._prime.ideal()

    def by_type(self) -> dict:
        """Return the points for each subspace `b + U` that was solved."""
        return {pair: list(points) for pair, points in self._by_type}

    def _repr_(self) -> str:
        trust = f", assuming that {' and '.join(self.assumptions)}" if self.assumptions else ""
        count = f"{len(self)} point{'' if len(self) == 1 else 's'}"
        return f"Chabauty locus at p = {self._prime}: {count}, to {self._prec} digits{trust}"

    def _latex_(self) -> str:
        rows = r" \\ ".join(latex(point) for point in self._points)
        return rf"\left\{{\begin{{array}}{{l}} {rows} \end{{array}}\right\}}" if rows else r"\emptyset"


def user_coordinates(setting: Setting, locus: PairLocus, root: Any) -> tuple:
    """Return the coordinates of a root in the user's equation."""
    change, point = setting.curve.coordinates, locus.coordinates(root)
    if change.is_identity:
        return point
    return change.user_point(point, LocalField(locus.local.completion, 2 * locus.local.miller.digits))


def find_locus(setting: Setting, prime: Prime, prec: int, pairs: list,
               differentials: Callable[[LocalData], list[list]] | None = None) -> Locus:
    """Return the union of the loci of ``pairs``, for the kernels of their matrices or for other ``differentials``."""

    def compute(working: int) -> tuple[tuple, Any]:
        local = LocalData(setting, prime, working)
        given = differentials(local) if differentials else None
        loci = [PairLocus(local, pair, given) for pair in tracked(pairs, "reduction types")]
        found = [[user_coordinates(setting, locus, root) for root in locus.roots] for locus in loci]
        return (loci, found), least_precision(z for points in found for point in points for z in point)

    loci, found = refine(prec, compute, margin=3)
    base = setting.group.base_point
    given = (P for G in setting.group.given_generators or () for _, P in G if P.degree == 1)
    known = {base, *setting.group.rational_points(), *given}
    for point in filter(setting.is_solution, known):
        cycle = setting.sigma(Divisor.between(base, point))
        for locus in loci:
            if locus.pair.contains(cycle):
                locus.require(point)
    reduction = setting.reductions.at(prime)
    by_type = [(pair, [tuple(truncate(reduction.completion, list(point), prec)) for point in points])
               for pair, points in zip(pairs, found)]
    return Locus(prime, prec, by_type, reduction.points, setting.assumptions())
