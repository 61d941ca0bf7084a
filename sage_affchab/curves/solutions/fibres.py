r"""
The fibres of the function `x` on `F(x, y) = 0`, and a sieve for those that hold an `S`-integral point.

Such a fibre has a point modulo every prime of degree 1 outside `S`. The values of `x` in an arithmetic progression
are bits, so a prime strikes out its share of 64 of them in a single operation.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache, cached_property, lru_cache
from itertools import islice
from math import gcd
from operator import mul
from typing import Any

from ..._sage import QQ, ZZ, pari
from ...kernels.fibres import sift, soluble
from ...progress import check_time, tracked
from ..fields import Field
from ..toric import Pair
from .reduction import integer_terms

_MOST_PRIMES, _LARGEST_PRIME = 90, 20000
_FIBRE = pari("(roots, C, z) -> my(f = Polrev(subst(C, 'x, z))); if(poldegree(f) > 0, roots(f), [])")
_OCCUPIED = pari("(C, V) -> select(z -> my(f = Polrev(subst(C, 'x, z))); poldegree(f) > 0 && #nfroots(, f), V, 1)")
_ROOTS = pari(
    "(V, g) -> my(R = [], r); for(i = 1, #V, if(ispower(V[i], g, &r), R = concat(R, if(g % 2, [r], [r, -r])))); Set(R)"
)
_LINE = pari(
    "(C, a, b) -> my(f = 0, l = a * 'x + b); forstep(j = #C, 1, -1, f = f * l + C[j]);"
    "if(poldegree(f) > 0, nfroots(, f), [])"
)

#: The numbers `(n + w) / d` for the integers `n` near 0, as the coordinates of `w` in the integral basis, and `d`.
Progression = tuple[tuple[int, ...], int]


class Fibres:
    """The fibres of `x` on the curve ``F``."""

    def __init__(self, F: Any) -> None:
        self.F, self.field = F, Field.of(F.base_ring())
        self._modulus = pari(0) if self.field.sage is QQ else self.field.pari_polynomial
        coefficients: dict[Pair, Any]
        if self.field.sage is QQ:
            coefficients = {m: c[0] for m, c in integer_terms(F).items()}
        else:
            coefficients = {m: self.field.to_pari(c) for m, c in F.dict().items()}
            scale = pari([c.lift().Vec() for c in coefficients.values()]).concat().denominator()
            coefficients = {m: c * scale for m, c in coefficients.items()}
        columns: list[list] = [[] for _ in range(max(j for _, j in coefficients) + 1)]
        for (i, j), c in sorted(coefficients.items(), key=lambda term: term[0][0]):
            columns[j] += [0] * (i - len(columns[j])) + [c]
        self._step = gcd(*(j for _, j in coefficients)) or 1
        self._rows = columns[:: self._step]
        self.columns = pari([pari.Polrev(column) for column in columns])
        self._deflated = self.columns if self._step == 1 else pari(list(self.columns)[:: self._step])
        self._solved: dict[Any, list] = {}

    @staticmethod
    def of(F: Any) -> Fibres:
        """Return the fibres on ``F``, which the searches on one curve share."""
        return _shared(F, F.parent())  # polynomials over different fields can be equal

    def above(self, x: Any) -> list:
        """Return the `y` in the field with `F(x, y) = 0`, or none if all are."""
        if x not in self._solved:
            self._solved[x] = self._solve(x)
        return list(self._solved[x])

    def _solve(self, x: Any) -> list:
        if self.field.sage is QQ and self._step > 1:
            return list(map(QQ, _ROOTS(_FIBRE(self.field.root_finder, self._deflated, x), self._step)))
        return [self.field.from_pari(y) for y in _FIBRE(self.field.root_finder, self.columns, self.field.to_pari(x))]

    def occupied(self, values: Sequence) -> list:
        """Return some of the ``values`` of `x`, among them all for which :meth:`above` is not empty."""
        if self.field.sage is not QQ:
            return list(values)
        return [values[int(i) - 1] for i in _OCCUPIED(self._deflated, list(values))]

    def on_line(self, a: Any, b: Any) -> list[tuple]:
        r"""Return the points over `\QQ` with `y = ax + b`, or none if all are."""
        return [(x, a * x + b) for x in map(QQ, _LINE(self.columns, a, b))]

    @cached_property
    def _basis(self) -> list:
        return [self.field.to_pari(w).lift() for w in self.field.integral_basis]

    def _tables(self, S: Sequence[int]) -> Iterator[tuple[int, list[int], str]]:
        """Yield primes `p`, the residues of the integral basis, and a digit 1 for each `x` with a point modulo `p`."""
        is_pure, is_rational = len(self._rows) <= 2, self.field.sage is QQ
        index = 1 if is_rational else int(self._modulus.poldisc())
        for p in () if is_pure and self._step == 1 else _primes():
            if p in S or index % p == 0 or (is_pure and gcd(p - 1, self._step) == 1):
                continue
            check_time()
            if is_rational:
                yield p, [1], soluble(self._rows, self._step, p)
                continue
            for r in self._modulus.polrootsmod(p).lift():
                residues = [int(w.subst("y", r) % p) for w in self._basis]
                rows = [[int(c.lift().subst("y", r) % p) if c else 0 for c in row] for row in self._rows]
                yield p, residues, soluble(rows, self._step, p)

    def sieve(self, S: Sequence[int], progressions: Sequence[Progression], radius: int, most: int) -> list:
        """
        Return the members with `|n|` up to ``radius`` of the progressions whose fibres may hold an `S`-integral point.

        If more than ``most`` pass, each progression keeps its share of those with the least `|n|`.
        """
        length, tables = 2 * radius + 1, []
        expected = float(length * len(progressions))
        for p, residues, digits in islice(self._tables(S), _MOST_PRIMES):
            if "0" in digits:
                tables.append((p, residues, digits))
                expected *= digits.count("1") / p
            if expected < min(p / 64, most / 4):  # the next table would cost more than the fibres that it saves
                break
        tables.sort(key=lambda table: table[2].count("1") / table[0])
        passed = []
        for w, d in tracked(progressions, "small solutions"):
            conditions = [
                (digits, inverse := pow(d, -1, p), inverse * sum(map(mul, w, residues)))
                for p, residues, digits in tables
            ]
            passed.append((w, d, sorted(sift(conditions, radius, most), key=lambda n: (abs(n), n))))
        ranked = [(rank, w, d, n) for w, d, ns in passed for rank, n in enumerate(n for n in ns if _is_lowest(n, w, d))]
        basis = self.field.integral_basis
        # Denominators take turns, but the blocks of one long progression come in their order.
        ranked.sort(key=lambda entry: (abs(entry[1][0]), entry[0]))
        return [(n + sum(c * b for c, b in zip(w, basis))) / ZZ(d) for _, w, d, n in ranked[:most]]


@lru_cache(maxsize=32)
def _shared(F: Any, ring: Any) -> Fibres:
    return Fibres(F)


@cache
def _primes() -> list[int]:
    return list(map(int, pari.primes(2, _LARGEST_PRIME)))


def _is_lowest(n: int, w: tuple[int, ...], d: int) -> bool:
    return d == 1 or gcd(d, n + w[0], *w[1:]) == 1
