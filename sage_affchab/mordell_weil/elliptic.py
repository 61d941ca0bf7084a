r"""
A curve of genus 1 with a rational point, as an elliptic curve.

Riemann-Roch gives the function `\wp` with a double pole at the base point and no other, scaled so that
`(d\wp / \omega)^2 = 4\wp^3 - g_2 \wp - g_3` for the holomorphic form `\omega = x^{i-1} y^{j-1} dx / F_y`, where
`(i, j)` is the point inside the Newton polygon. The points of the curve that correspond to a point of the Weierstrass
model and its negative are the zeros of `\wp - X`.
"""

from __future__ import annotations

from typing import Any

from .._sage import matrix
from ..curves.curve import Curve
from ..curves.points import Point
from ..curves.zeros import common_zeros
from .functions import LinearSystem


class WeierstrassModel:
    """The curve `Y^2 = X^3 + a X + b` that is isomorphic to ``curve``, with ``base`` at infinity."""

    def __init__(self, curve: Curve, base: Point) -> None:
        self.curve, K = curve, curve.field.sage
        system = LinearSystem(curve, base, 4, length=3)
        width = 2 * system.degree + 1
        double = system.vanishing(2)
        bottom = next(w for w in double if system.expansion(w)[2])
        s = system.expansion(bottom)
        # g / s has no other pole exactly if it multiplies the functions with a double zero into the space again.
        tests = matrix(K, [(s * z).padded_list(width) for z in system.series]).right_kernel_matrix().transpose()
        blocks = [
            matrix(K, [(system.expansion(w) * z).padded_list(width) for z in system.series]) * tests for w in double
        ]
        solutions = matrix(K, [[c for block in blocks for c in block[i]] for i in range(len(system.series))])
        top = next(g for g in solutions.left_kernel().basis() if system.expansion(g)[0])
        x, y = system.x.laurent_series(), system.y.laurent_series()
        Fx, Fy = (curve.field.evaluate(slope, x, y) for slope in curve.F.gradient())
        ((i, j),) = curve.lattice_points(strict=True)
        form = x ** (i - 1) * y ** (j - 1) * (x.derivative() / Fy if Fy[0] else -y.derivative() / Fx)
        X = system.expansion(top).laurent_series() / s.laurent_series()
        scale = 1 / (form[0] ** 2 * X[-2])
        X *= scale
        shift = ((X.derivative() / (2 * form)) ** 2 - X**3)[-4] / (3 * X[-2] ** 2)
        X += shift
        rest = (X.derivative() / (2 * form)) ** 2 - X**3
        self.a = rest[-2] / X[-2]
        self.b = (rest - self.a * X)[0]
        if rest.prec() < 2 or rest - self.a * X - self.b:
            raise ArithmeticError("the Weierstrass equation does not hold")
        self._denominator = system.polynomial(bottom)
        self._numerator = scale * system.polynomial(top) + shift * self._denominator

    def points(self, X: Any) -> list[Point]:
        """Return rational points of `Y`, among them those with this value of the Weierstrass coordinate."""
        zeros = common_zeros(self.curve.field, self.curve.F, self._numerator - X * self._denominator, 1)
        return [point for _, point in zeros if self.curve.contains(point)]
