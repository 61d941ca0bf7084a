r"""
The curve over a residue field `\mathbb{F}_q`: its points, and the order of its Jacobian.

The numbers of points over the first few extensions confine the order to an interval, by the Weil bounds. Baby steps
and giant steps find the order of a class; once the interval holds only one multiple of such orders, that is the
answer. Otherwise one more extension is counted, until `g` of them give the zeta function. Cyclic covers of the line
have a shorter way, in :mod:`.cyclic_counts`.
"""

from __future__ import annotations

from functools import cached_property
from math import ceil, exp, floor, isqrt, lcm
from typing import Any

from .._sage import ZZ, PolynomialRing, pari
from ..curves.fields import Prime
from ..curves.points import Point
from ..curves.toric import Pair, terms
from ..errors import LimitError
from ..kernels.counting import affine_points, count_points
from ..kernels.jacobian import Element, Jacobian
from .completion import Completion
from .cyclic_counts import CyclicCover, order_from_traces, primitive_polynomial
from .lifting import Geometry, Lift

#: The largest field over which points are counted one by one, and the most steps of one search.
LARGEST_COUNT = 5 * 10**7
#: The same for a prime that is only one of many that would do.
_CHEAP_COUNT = 10**5
#: How many fibres of a cyclic cover cost as much as one of another curve.
_CYCLIC_GAIN = 20
#: The same for a double cover, and the number of fibres that cost as much as the preparation of a search.
_QUADRATIC_GAIN, _SHORT_COUNT = 8, 5000
_CLASSES_TRIED = 6
_SCAN_BELOW = 4000


class Reduction:
    """The curve modulo an odd, unramified ``prime`` of good reduction."""

    def __init__(self, geometry: Geometry, prime: Prime) -> None:
        self.geometry, self.curve, self.prime = geometry, geometry.curve, prime
        self.completion = Completion(prime)
        self.q = int(prime.norm)
        self._elements: dict[Point, tuple] = {}
        self._traces: dict[int, int] = {}
        #: The parts of the groups in which logarithms have been taken; see :mod:`~.mordell_weil.finite`.
        self.parts: dict[tuple, Any] = {}

    @cached_property
    def lift(self) -> Lift:
        """The group law over the residue field."""
        return Lift(self.geometry, self.completion, 1, residues=False)

    def element(self, point: Point) -> tuple:
        """Return the class and the values that :meth:`Lift.element` gives for a closed point."""
        if point not in self._elements:
            self._elements[point] = self.lift.element(point)[:2]
        return self._elements[point]

    def _residues(self, polynomial: Any) -> dict[Pair, int]:
        return {m: self.completion.integer(c, 1) for m, c in terms(polynomial).items()}

    @cached_property
    def _affine_points(self) -> list[tuple[int, int]]:
        if self.prime.f == 1 and (min(self.curve.F.degrees()) <= 2 or self.q < _SCAN_BELOW):
            F = self._residues(self.curve.F)
            if self.curve.F.degrees()[1] <= self.curve.F.degrees()[0]:
                return affine_points(F, self.q)
            return sorted(point[::-1] for point in affine_points({m[::-1]: c for m, c in F.items()}, self.q))
        ring, number = PolynomialRing(self.prime.residue_field, "y"), self.completion.from_residue
        rows = [
            ring({i: self.prime.reduce(c) for (i, j), c in self.curve.terms.items() if j == k})
            for k in range(self.curve.F.degrees()[1] + 1)
        ]
        return sorted(
            (number(x), number(y))
            for x in self.prime.residue_field
            for y in ring([row(x) for row in rows]).roots(multiplicities=False)
        )

    @cached_property
    def points(self) -> list[tuple[int, int]]:
        r"""The points of `Y(\mathbb{F}_q)`, as the kernels' integers; :meth:`Lift.name` names those at infinity."""
        if not self.curve.outer_points:
            return self._patch_points
        return self._patch_points + sorted(self.lift.name(*point) for point in self.lift.cusps.outer)

    @property
    def has_affine_point(self) -> bool:
        """Whether `Y` has an affine point over the residue field, which :attr:`group` needs."""
        return any(y >= 0 for _, y in self.points)

    @cached_property
    def _patch_points(self) -> list[tuple[int, int]]:
        if not self.geometry.factors:
            return self._affine_points
        unit = self._residues(self.geometry.basis.denominator)
        if self.prime.f == 1:
            return [
                (x, y) for x, y in self._affine_points if sum(c * x**i * y**j for (i, j), c in unit.items()) % self.q
            ]

        def residue(value: int) -> Any:
            return self.prime.residue_field(self.completion.split(value, 1))

        return [
            (x, y)
            for x, y in self._affine_points
            if sum(residue(c) * residue(x) ** i * residue(y) ** j for (i, j), c in unit.items())
        ]

    def _count(self, degree: int) -> int:
        """Return the number of points of `X` over the extension of this degree."""
        if degree == 1 and self.prime.f > 1:
            at_infinity = sum(len(c) == 1 and not cusp.chart.is_affine for cusp, c in self.lift.cusps.places)
            at_infinity += sum(not place.chart.is_affine for place, _ in self.lift.cusps.outer)
            return len(self._affine_points) + at_infinity
        p, n = self.prime.p, self.prime.f * degree
        minimal, (rows, edges) = primitive_polynomial(int(p), int(n)), self._coefficients
        if self.prime.f > 1:
            one = pari.ffgen(pari.Polrev([*minimal, 1]) * pari(1).Mod(p)) ** 0
            z = pari.polrootsmod(pari.Polrev([*self.completion.h, 1]) * one)[0]

            def embedded(residue: int) -> int:
                value = pari.Polrev(self.completion.split(residue, 1)).subst("x", z) * one
                return int(value.getattr("pol").subst("x", p))

            rows, edges = ([list(map(embedded, row)) for row in table] for table in (rows, edges))
        return count_points(p, minimal, self.q, rows, edges)

    @cached_property
    def _coefficients(self) -> tuple[list[list[int]], list[list[int]]]:
        """The residues of the coefficients of the equation, by the coordinate of least degree, and of its edges."""
        spaces, integer = self.geometry.spaces(self.completion), self.completion.integer
        width = 1 + max(i for i, _ in spaces.terms)
        rows = [[0] * width for _ in range(spaces.height + 1)]
        for (i, j), c in spaces.terms.items():
            rows[j][i] = integer(c, 1)
        return rows, [[integer(c, 1) for c in edge.polynomial.list()] for edge in self.curve.edges]

    @cached_property
    def order(self) -> int:
        r"""The order of `J(\mathbb{F}_q)`."""
        order = self.__dict__.get("cheap_order") or self._order(LARGEST_COUNT)
        if order is None:
            raise LimitError(
                f"the Jacobian of this curve of genus {self.curve.genus} is too large to count modulo "
                f"{self.prime}: choose a smaller prime"
            )
        return order

    @cached_property
    def cheap_order(self) -> int | None:
        """The order, or None if it takes long to find."""
        return self.__dict__.get("order") or self._order(_CHEAP_COUNT)

    @cached_property
    def _cover(self) -> CyclicCover | None:
        """The curve as a cyclic cover of the line. In low genus the search among classes is as quick."""
        if self.prime.f > 1 or self.curve.genus < 4:
            return None
        cover = CyclicCover.of(self._residues(self.curve.F), self.q)
        return cover if cover and cover.genus(cover.n) == self.curve.genus else None

    def _trace(self, degree: int) -> int:
        if self._cover:
            return self._cover.trace(self._cover.n, degree)
        if degree not in self._traces:
            self._traces[degree] = self.q**degree + 1 - self._count(degree)
        return self._traces[degree]

    def _cost(self, degree: int) -> int:
        """Return the work of counting over the extension of this degree, in fibres of a general curve."""
        # Memory, not time, sets the largest count.
        if self._cover and self._cover.size(degree) <= LARGEST_COUNT:
            return self._cover.size(degree) // _CYCLIC_GAIN
        return self.q**degree

    def _order(self, largest: int) -> int | None:
        q, genus = self.q, self.curve.genus
        by_pari = self.curve.hyperelliptic and self.prime.f == 1
        if self._cover and self._cover.largest_field <= min(
            _CYCLIC_GAIN * largest, 10 ** (genus // 2 + 2), LARGEST_COUNT
        ):
            return self._cover.order()
        if by_pari:  # it would take longer than any count or search that is chosen below
            largest = LARGEST_COUNT
        # Counting as far as allowed must leave an interval that can be searched.
        counted = next((k for k in range(genus) if self._cost(k + 1) > largest), genus)
        if not by_pari and counted < genus and 100 * q ** ((2 * genus - counted - 1) / 4) > largest:
            return None
        traces: list[int] = []
        while len(traces) < genus:
            size = self._cost(len(traces) + 1)
            if traces:
                low, high = self._interval(traces)
                # A step costs about as much as counting above 100 values of x, or more if the fibres are quadratic.
                height = len(self._coefficients[0]) - 1
                steps, gain = isqrt(high - low) * 100 * height // 2, _QUADRATIC_GAIN if height == 2 else 1
                # The last count saves a search, and an earlier one shortens it; from genus 5 on, PARI beats both.
                saved = _SHORT_COUNT if len(traces) + 1 == genus else min(steps, 10 * _SHORT_COUNT) * (genus < 5)
                if size > min(largest, gain * saved):
                    if steps < min(size, largest, 4000 * q if by_pari else size) and 4 * (high - low) < high:
                        if order := self._order_between(low, high):
                            return order
                    if by_pari and q**genus > 300 * q * genus:
                        return self._hyperelliptic_order()
                    if size > largest:
                        return None
            traces.append(self._trace(len(traces) + 1))
        return order_from_traces(traces, q)

    def _hyperelliptic_order(self) -> int:
        assert self.curve.hyperelliptic is not None
        g = pari.Polrev([self.completion.integer(c, 1) for c in self.curve.hyperelliptic[2]]) * pari(1).Mod(self.q)
        return int(g.hyperellcharpoly().subst("x", 1))

    def _interval(self, traces: list[int]) -> tuple[int, int]:
        """Bound the order, which is `q^g` times the exponential of minus the sum of the `s_k / (k q^k)`."""
        q, genus, first = self.q, self.curve.genus, len(traces) + 1
        centre = -sum(s / (k * q**k) for k, s in enumerate(traces, 1))
        radius = 2 * genus * q ** (-first / 2) / (first * (1 - q**-0.5)) + 1e-12
        return floor(q**genus * exp(centre - radius)), ceil(q**genus * exp(centre + radius))

    @cached_property
    def group(self) -> Jacobian:
        """The kernel's Jacobian, able to hash classes. This needs a point."""
        lift, swap = self.lift, self.lift.spaces.swap
        x, y = self._affine_points[0]
        length = 3 * self.curve.genus + lift.spaces.step + 8
        along_y = not lift.differentials(False, numerators=False).is_parameter(x, y)
        start = (y, x) if along_y else (x, y)
        series = [
            [start[0], 1] + [0] * (length - 2),
            lift.differentials(along_y, numerators=False).branch(*start, length),
        ]
        lift.jacobian.set_jets(*(series[::-1] if along_y != swap else series))
        return lift.jacobian

    def add(self, a: Element, b: Element) -> Element:
        """Return the sum of two classes."""
        return self.lift.jacobian.negative(self.lift.jacobian.negative(a, b))

    def _order_between(self, low: int, high: int) -> int | None:
        exponent = 1
        for point in self.points[1 : 2 * _CLASSES_TRIED : 2] if self.has_affine_point else ():
            a = self.group.negative(self.lift.point(*point), self.group.negative(self.lift.point(*self.points[0])))
            found = self._multiple_between(self.group.multiply(a, exponent), -(-low // exponent), high // exponent)
            if found:
                found *= exponent
                for ell, _ in ZZ(found).factor():
                    while found % ell == 0 and self.group.kills(found // ell, a):
                        found //= ell
                # A second class that adds nothing suggests that the exponent of the group is reached.
                if exponent > 1 and exponent % found == 0:
                    break
                exponent = lcm(exponent, int(found))
            if (high // exponent - 1) * exponent < low:
                return high // exponent * exponent
        return None

    def _multiple_between(self, a: Element, low: int, high: int) -> int | None:
        """Return a positive multiple of the order of ``a``, if there is one in the interval."""
        group, width = self.group, 2 * isqrt(high - low) // 2 * 2 + 2
        # A flip negates, so the table holds 0, -a, 2a, -3a, ...: one of each residue modulo the even width.
        steps, table, b = (a, group.negative(a)), {}, group.zero()
        for i in range(width):
            table[group.key(b)] = -i if i % 2 else i
            b = group.negative(b, steps[i % 2])
        giant = group.multiply(a, low - width)
        for m in range(low - width, high + 2 * width, width):
            if (j := table.get(group.key(giant))) is not None and m > j and self.group.kills(m - j, a):
                return m - j
            giant = self.add(giant, b)
        return None
