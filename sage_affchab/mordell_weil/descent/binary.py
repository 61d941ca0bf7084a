r"""Linear algebra over `\GF{2}`, on vectors that are held as the bits of integers."""

from __future__ import annotations

from collections.abc import Iterable


class BinarySpan:
    r"""A growing subspace of a vector space over `\GF{2}`."""

    def __init__(self, vectors: Iterable[int] = ()) -> None:
        self.basis: list[int] = []
        for vector in vectors:
            self.add(vector)

    def __len__(self) -> int:
        return len(self.basis)

    def reduce(self, vector: int) -> int:
        """Return the image of ``vector`` under a linear map whose kernel is the subspace."""
        for row in self.basis:
            vector = min(vector, vector ^ row)
        return vector

    def add(self, vector: int) -> None:
        """Enlarge the subspace by ``vector``."""
        if rest := self.reduce(vector):
            self.basis.append(rest)
