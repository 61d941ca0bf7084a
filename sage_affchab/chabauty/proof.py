"""The search for a proof: each pair `(U, b)` is examined at further primes until no stray zero is left."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import islice
from math import log2

from ..curves.points import Point
from ..errors import PrecisionError
from ..models import SelmerPair
from ..progress import tracked
from .examination import Examination
from .locus import user_coordinates
from .matrices import LocalData
from .setting import Setting

_PRIMES = 8
_BITS = 44


@dataclass
class Outcome:
    """The solutions that are known, and what stands between them and a complete list."""

    solutions: list[Point]
    assumptions: list[str]
    unresolved: list[tuple]
    is_complete: bool


def prove(setting: Setting) -> Outcome:
    """Find the solutions, and prove as much as possible about them."""
    setting.require_condition()
    setting.group.confirm()
    best: dict[SelmerPair, Examination | None] = dict.fromkeys(setting.pairs)
    for prime in islice(setting.auxiliary_primes(), _PRIMES):
        local = LocalData(setting, prime, max(6, int(_BITS / log2(prime.p))))
        for pair in tracked([pair for pair, found in best.items() if not found or found.strays], f"types at {prime}"):
            try:
                examination = Examination(local, pair)
            except PrecisionError:
                continue
            if not (old := best[pair]) or len(examination.strays) < len(old.strays):
                best[pair] = examination
    setting.group.confirm()
    unresolved = [user_coordinates(setting, found.locus, root) for found in best.values() if found for root in found.strays]
    solutions = list(filter(setting.is_solution, setting.group.rational_points()))
    return Outcome(solutions, list(setting.assumptions()), unresolved, all(best.values()) and not unresolved)
