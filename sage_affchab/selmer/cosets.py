r"""
The bookkeeping of a Mordell-Weil sieve: which cosets of a sublattice of `\ZZ^k` are still possible.

A :class:`Test` is a homomorphism to a finite abelian group with the set of the values that a solution can have.
Applying it shrinks the sublattice to its kernel, and keeps the cosets whose value is allowed. Several problems that
share the lattice and differ by an offset are sieved together; a label tells them apart.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from math import prod
from operator import mul

from .._sage import compiled, pari
from .._sage.types import PariObject
from ..progress import tracked

# For the map A on the lattice L, modulo the moduli: a basis of the image, preimages of it, and a basis of the kernel.
# The preimages are reduced modulo the kernel, so that no number grows beyond its index.
_SPLIT = """
(A, moduli, L) ->
my(k = #L, [H, U] = mathnf(concat(A * L, matdiagonal(moduli)), 1), moved = L * U[1..k, ]);
my(kernel = mathnf(moved[, 1..k]), lifts = moved[, k + 1..#moved]);
forstep(i = k, 1, -1, lifts -= Mat(kernel[, i]) * Mat(lifts[i, ] \\ kernel[i, i]));
[H, lifts, kernel]
"""


def _rows(matrix: PariObject) -> list[list[int]]:
    return [list(map(int, row)) for row in matrix.mattranspose()]


@dataclass
class Test:
    """``offsets[label] + rows z``, modulo ``moduli``, must be in ``allowed(label)``, of about this ``size``."""

    moduli: list[int]
    rows: list[list[int]]
    offsets: dict[int, list[int]]
    allowed: Callable[[int], Collection[Sequence[int]]]
    size: float

    @cached_property
    def matrix(self) -> PariObject:
        """The homomorphism, for PARI."""
        return pari.matrix(len(self.rows), len(self.rows[0]), [c for row in self.rows for c in row])


class Cosets:
    """The possible cosets for each of the ``labels``, at first the whole lattice of this ``rank``."""

    def __init__(self, rank: int, labels: Collection[int]) -> None:
        self.rank, self._lattice = rank, pari.matid(rank)
        self.remaining: dict[int, list[list[int]]] = {label: [[0] * rank] for label in labels}

    def __len__(self) -> int:
        return sum(map(len, self.remaining.values()))

    def growth(self, test: Test) -> float:
        """Return the factor by which ``test`` is expected to multiply the number of cosets."""
        if not (test.moduli and self.rank):
            return test.size / prod(test.moduli)
        return test.size / float(pari.mathnfmodid(test.matrix * self._lattice, pari(test.moduli).Col()).matdet())

    def apply(self, test: Test) -> None:
        """Keep only what passes ``test``."""
        k, n = self.rank, len(test.moduli)
        if n == 0:
            self.remaining = {label: cosets for label, cosets in self.remaining.items() if test.allowed(label)}
            return
        # The image of the sublattice has the triangular basis ``image``, and ``lifts`` holds preimages of it.
        if k:
            echelon, preimages, self._lattice = compiled(_SPLIT)(test.matrix, test.moduli, self._lattice)
            image, lifts = _rows(echelon), _rows(preimages)
        else:
            image, lifts = _rows(pari.matdiagonal(test.moduli)), []

        def divide(value: Sequence[int]) -> tuple[tuple[int, ...], list[int]]:
            """Return the class of ``value`` modulo the image, and a lattice vector that accounts for the rest."""
            rest, quotient = [c % d for c, d in zip(value, test.moduli)], [0] * n
            for j in range(n - 1, -1, -1):
                if q := rest[j] // image[j][j]:
                    quotient[j] = q
                    for i in range(j + 1):
                        rest[i] -= q * image[i][j]
            return tuple(rest), quotient

        tables: dict[int, tuple[Collection, dict]] = {}
        remaining: dict[int, list[list[int]]] = {}
        for label, cosets in self.remaining.items():
            allowed, offset, kept = test.allowed(label), test.offsets[label], []
            if id(allowed) not in tables:
                tables[id(allowed)] = allowed, {}
                for key, quotient in map(divide, allowed):
                    tables[id(allowed)][1].setdefault(key, []).append(quotient)
            table = tables[id(allowed)][1]
            for z in tracked(cosets, "cosets"):
                key, quotient = divide([c + sum(map(mul, row, z)) for c, row in zip(offset, test.rows)])
                for target in table.get(key, ()):
                    step = [a - b for a, b in zip(target, quotient)]
                    kept.append([c + sum(map(mul, row, step)) for c, row in zip(z, lifts)])
            if kept:
                remaining[label] = kept
        self.remaining = remaining
