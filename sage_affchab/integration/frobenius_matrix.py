r"""
Sage's matrix of Frobenius on `z^2 = Q(x)`, for monic `Q` of degree `d`, with a proved precision.

For the lift `\phi(x) = x^p`, Kedlaya's algorithm gives a matrix `M` and odd functions `f_i` with

.. MATH:: \phi^*(x^i\,dx/z) = \sum_j M_{ij}\,x^j\,dx/z + df_i, \qquad 0 \le i, j \le d - 2.

Sage expands the left side modulo `p^m`, where it has at most `z^{(2m+1)p}` in the denominator and a pole of
order at most `pd` at infinity; each further `z^{2p}` in the denominator comes with a further factor `p`.
Reducing an integral form of this size divides by at most `p^L`, where `L` is the larger of
`\log_p((2m+1)p) + v_p(d)` and `\log_p(pd)` (Kedlaya's lemmas on the two reductions, and the last step, which
divides by `d`). The loss is paid twice: rounding `Q`, or a partly reduced form as Sage does, leaves an error
divisible by `p^{m-L}`, which is then reduced in its turn. So `M` and the `f_i` are right modulo `p^{m-2L}`.
"""

from __future__ import annotations

import gc
from typing import Any

from .._sage import QQ, ZZ, PolynomialRing, Qp, matrix, vector
from ..errors import InputError


def expansion_digits(p: Any, degree: int, prec: int) -> int:
    """Return an `m` with `m - 2L` at least ``prec``."""
    digits = prec
    while True:
        loss = 1 + max(ZZ(2 * digits + 1).exact_log(p) + ZZ(degree).valuation(p), ZZ(degree).exact_log(p))
        if digits - 2 * loss >= prec:
            return digits
        digits += 1


class FrobeniusAction:
    """`M` and the `f_i` modulo ``p^prec``, from `Q` given to :func:`expansion_digits` digits."""

    def __init__(self, monic: list, p: Any, prec: int) -> None:
        from sage.schemes.hyperelliptic_curves.monsky_washnitzer import matrix_of_frobenius_hyperelliptic

        self.p, self.prec = p, prec
        digits = expansion_digits(p, len(monic) - 1, prec)
        self.field = Qp(p, digits)
        polynomial = PolynomialRing(QQ, "x")(monic)
        # Sage allocates inside sig_on() here, and cypari2 raises if the collector then frees one of its objects.
        collecting = gc.isenabled()
        gc.disable()
        try:
            columns, functions = matrix_of_frobenius_hyperelliptic(polynomial, p, digits, digits)
        finally:
            if collecting:
                gc.enable()
        self.matrix = matrix(QQ, [[c.lift() for c in column] for column in columns.columns()])
        #: For each i, the coefficient of x^a z^j in f_i by (a, j). Sage's basis is half of ours.
        self.exact_parts: list[dict] = []
        for f in functions:
            rows, offset = f.coeffs()
            self.exact_parts.append(
                {(a, int(j + offset)): self.field(2 * c) for j, row in enumerate(rows) for a, c in enumerate(row) if c}
            )
        self.monomials = {m for f in self.exact_parts for m in f}
        # Sage shares one zero vector among the rows that it skips. Should it write there, f is not odd.
        if any(j % 2 == 0 for _, j in self.monomials):
            raise InputError(
                f"Sage's reduction returns wrong exact parts for this curve at {p}: use the default algorithm"
            )

    def fixed_point(self, sign: int, values: dict) -> list:
        r"""Solve `I = \pm(M I + f)`, given integral values of the `x^a z^j`; empty if precision runs out."""
        sums = [sum((c * values[m] for m, c in f.items()), self.field.zero()) for f in self.exact_parts]
        known = min(self.prec, *(z.precision_absolute() for z in sums))
        system = sign - self.matrix
        if system.is_invertible():
            inverse = system.inverse()
            loss = -min(0, *(c.valuation(self.p) for c in inverse.list()))
            if known > loss:
                # The error is the inverse applied to (error of f) + (error of M) I.
                solution = inverse * vector(QQ, [z.lift() for z in sums])
                known += min(0, *(c.valuation(self.p) for c in solution)) - loss
                return [self.field(c).add_bigoh(known) for c in solution]
        return []
