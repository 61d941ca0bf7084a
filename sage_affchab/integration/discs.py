r"""
The residue discs of `Y(\mathcal{O}_\mathfrak{p})`, with the integrals of the basis as power series on each.

The parameter is `t` with `x = x_0 + p t`, or with `y = y_0 + p t` where `x` ramifies. The coefficient of `t^k` in an
integral has valuation at least `k - v_p(k)`, which bounds the tail. A disc at infinity has the coordinates of its
chart in place of `x` and `y`.
"""

from __future__ import annotations

from dataclasses import dataclass
from math import gcd
from typing import Any

from .._sage import ZZ
from ..curves.points import Cusp, InfinitePoint, Point
from ..curves.toric import Chart, Pair
from ..errors import PrecisionError
from ..kernels.series import Disc as DiscSeries
from ..kernels.series import Form
from ..progress import tracked
from .miller import MillerIntegrator
from .outer import outer_series


@dataclass(frozen=True, eq=False)
class Disc:
    """The disc of the point ``residue``; its parameter comes from the second coordinate of ``chart`` if ``swap``."""

    residue: tuple[int, int]
    swap: bool
    centre: int
    series: DiscSeries
    chart: Chart
    #: The outer point at the centre, if there is one.
    outer: Cusp | None = None


def chart_coordinates(chart: Chart, point: Point) -> tuple:
    """Return the coordinates of a point in ``chart``, or nothing if it is on a coordinate axis of another chart."""
    if isinstance(point, InfinitePoint):
        return (point.x, point.y) if point.chart == chart else ()
    if chart.is_affine:
        return point.x, point.y
    return tuple(point.x**i * point.y**j for i, j in chart.exponents) if point.x and point.y else ()


class _Anchors:
    """
    The scaled integrals up to the centres of the discs.

    On a hyperelliptic curve with no affine cusps, the two points above `x_0` are the zeros of `x - x_0`, whose leading
    term does not depend on `x_0`. So their integrals have a constant sum, which saves half the work. A
    Weierstrass point is both.
    """

    def __init__(self, integrator: MillerIntegrator) -> None:
        self.integrator, curve = integrator, integrator.lift.curve
        self._pairs = bool(
            curve.hyperelliptic and not integrator.lift.geometry.factors and integrator.completion.degree == 1
        )
        self._slope: list[int] = []
        if self._pairs and curve.hyperelliptic:
            a, h, _ = curve.hyperelliptic
            self._slope = integrator.lift.integers([2 * a, *h.list()])
        self._above: dict[int, list[int]] = {}
        self._sum: list[int] | None = None

    def _is_weierstrass(self, x: int, y: int) -> bool:
        twice, *h = self._slope
        return not (twice * y + sum(c * x**i for i, c in enumerate(h))) % self.integrator.lift.ring.modulus

    def __call__(self, x: int, y: int) -> list[int]:
        other, modulus = self._above.pop(x, None), self.integrator.lift.ring.modulus
        is_double = self._pairs and self._is_weierstrass(x, y)
        if is_double and self._sum is not None:
            return [a * (modulus + 1) // 2 % modulus for a in self._sum]
        if other is not None and self._sum is not None:
            return [(a - b) % modulus for a, b in zip(self._sum, other)]
        values = self.integrator.scaled(self.integrator.lift.point(x, y))
        if other is not None or is_double:
            self._sum = [a + b for a, b in zip(values, other or values)]
        elif self._pairs:
            self._above[x] = values
        return values


class Discs:
    """All residue discs at the prime and precision of ``integrator``."""

    def __init__(self, integrator: MillerIntegrator) -> None:
        self.integrator, self.completion = integrator, integrator.completion
        lift, completion, p = integrator.lift, integrator.completion, int(integrator.completion.p)
        self.discs: dict[tuple[int, int], Disc] = {}
        self._located: dict[Point, tuple[Disc, int] | None] = {}
        factor = p ** (integrator.scale - lift.shift)
        content, anchors = factor * p, _Anchors(integrator)
        outer = {lift.name(place, self._residue(centre)): (place, centre) for place, centre in lift.cusps.outer}
        for residue in tracked(integrator.reduction.points, f"residue discs modulo {completion.prime}"):
            disc, values = self._outer(residue, *outer[residue]) if residue in outer else self._inner(residue, anchors)
            disc.series.anchor(values, factor % lift.ring.modulus)
            content = gcd(
                content,
                *(
                    values
                    if completion.degree == 1
                    else [c for value in values for c in completion.split(value, lift.digits)]
                ),
            )
            self.discs[residue] = disc
        #: Every coefficient of every series is divisible by this power of p.
        self._content = int(ZZ(content).valuation(p))

    def _residue(self, point: Pair) -> Pair:
        x, y = (self.completion.join(self.completion.split(c, self.integrator.digits), 1) for c in point)
        return x, y

    def _inner(self, residue: Pair, anchors: _Anchors) -> tuple[Disc, list[int]]:
        """Return a disc of the patch, and the scaled integrals up to its centre."""
        lift, completion = self.integrator.lift, self.completion
        x, y = (
            residue
            if completion.degree == 1
            else (completion.join(completion.split(c, 1), lift.digits) for c in residue)
        )
        swap = not lift.differentials(False).is_parameter(x, y)
        series = lift.differentials(swap).disc(*((y, x) if swap else (x, y)))
        centre = series.point(0)
        return Disc(residue, swap, centre[0], series, lift.curve.charts[0]), anchors(
            *(centre[::-1] if swap else centre)
        )

    def _outer(self, residue: Pair, place: Cusp, centre: Pair) -> tuple[Disc, list[int]]:
        """Return the same for the disc about an outer point."""
        lift = self.integrator.lift
        swap = not (place.chart.is_affine and lift.differentials(False).is_parameter(*centre))
        disc = Disc(residue, swap, centre[swap], outer_series(lift, place, centre, swap), place.chart, place)
        return disc, self.integrator.scaled(lift.point(*lift.name(place, centre)))

    def form(self, coefficients: list, constant: Any) -> Any:
        """Return the function `\\sum_j a_j I_j - c` for the kernels. The `a_j` must be integral."""
        integrator, completion = self.integrator, self.completion
        constant = constant << integrator.scale
        if constant and constant.valuation() < 0:
            return None
        digits = min(
            integrator.digits,
            constant.precision_absolute(),
            self._content + min(a.precision_absolute() for a in coefficients),
        )
        if digits < 1:
            raise PrecisionError("no digit of the Chabauty function is left")
        integers = [completion.from_padic(z, integrator.digits) for z in [*coefficients, constant]]
        return Form(integrator.lift.ring, integers[:-1], integers[-1], int(digits))

    def locate(self, point: Point) -> tuple[Disc, int] | None:
        """Return the disc of a rational point and its parameter, right to one digit less than the ring has."""
        if point not in self._located:
            self._located[point] = self._locate(point)
        return self._located[point]

    def _locate(self, point: Point) -> tuple[Disc, int] | None:
        completion, digits = self.completion, self.integrator.digits
        valuation, charts = completion.prime.valuation, self.integrator.lift.curve.charts
        if point.is_affine and all(valuation(z) >= 0 for z in point if z):
            disc = self.discs.get((completion.integer(point.x, 1), completion.integer(point.y, 1)))
        else:
            disc = None
            for k, chart in enumerate(charts[1:], 1):
                if (pair := chart_coordinates(chart, point)) and valuation(pair[0]) == 0 and valuation(pair[1]) > 0:
                    disc = self.discs.get((completion.integer(pair[0], 1), -k))
        if disc is None:
            return None
        value = completion.split(completion.integer(chart_coordinates(disc.chart, point)[disc.swap], digits), digits)
        centre = completion.split(disc.centre, digits)
        return disc, completion.join([(a - b) // int(completion.p) for a, b in zip(value, centre)], digits)

    def agree(self, s: int, t: int, known: int) -> bool:
        """Return whether two parameters agree to ``known`` digits."""
        completion, digits = self.completion, self.integrator.digits
        modulus = int(completion.p) ** min(known, digits - 1)
        return all((a - b) % modulus == 0 for a, b in zip(completion.split(s, digits), completion.split(t, digits)))

    def point(self, disc: Disc, t: int, known: int) -> tuple:
        """Return the `p`-adic coordinates, in the chart, of the points with parameter ``t`` to ``known`` digits."""
        first, second = disc.series.point(t)
        if disc.outer is not None:
            first = self.integrator.lift.ring.dot([first, disc.centre], [1, 1])
        coordinates = self.integrator.unscaled([first, second], known + 1, 0)
        return tuple(coordinates[::-1] if disc.swap else coordinates)

    def primitive(self, disc: Disc, t: int, known: int) -> list:
        """Return the primitives at the points whose parameter is ``t`` to ``known`` digits."""
        integrator = self.integrator
        return integrator.unscaled(disc.series.values(t), known + 1 + integrator.scale - integrator.lift.shift)
