r"""
Coordinate patches of a surface inside a regular threefold over `\mathcal O'`.

A patch has coordinates `u, b, c` with a relation `\pi n = m`, in which `n` is a unit and `u` divides `m`, and
the surface is `F = 0`. The plane `u = 0` is the divisor that was made last: the special fibre of the toric
surface, or an exceptional divisor. Blowing up a point or a coordinate line gives patches of the same form.

Patches overlap, but each closed point is *owned* by exactly one: it lies on that patch's plane, has its
``fixed`` coordinates, and is on no centre that was blown up there. Only owned points are ever examined.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from .factorisation import factor
from .local_base import LocalBase
from .residue import saturate
from .sparse import AXES, Poly


class Shift:
    """The substitution of ``(scale * v + offset) / bottom`` for the variable `v` with the given ``index``."""

    def __init__(self, index: int, scale: Poly, offset: Poly, bottom: Poly) -> None:
        self.index, self.scale, self.offset, self.bottom = index, scale, offset, bottom
        self.top = scale.shifted(index, 1) + offset

    def lifted(self, base: LocalBase) -> Shift:
        """Return a lift of a substitution over the residue field."""
        return Shift(self.index, *map(base.lifted, (self.scale, self.offset, self.bottom)))

    def pull(self, f: Poly, degree: int | None = None) -> Poly:
        """Return ``f`` in the new coordinates, times a power of the unit ``bottom``."""
        return f.substitute(self.index, self.top, self.bottom, f.degree(self.index) if degree is None else degree)

    def pull_ideal(self, k: Any, ideal: Sequence[Poly]) -> tuple[Poly, ...]:
        """Return the ideal of a curve in the new coordinates."""
        return saturate(k, [self.pull(f) for f in ideal], self.scale * self.bottom)

    def forward(self, values: Sequence, embed: Callable | None = None) -> tuple:
        """Return the new coordinates of a point."""
        new = list(values)
        numerator = values[self.index] * self.bottom(values, embed) - self.offset(values, embed)
        new[self.index] = numerator / self.scale(values, embed)
        return tuple(new)

    def backward(self, values: Sequence) -> tuple | None:
        """Return the old coordinates of a point, or ``None`` where the substitution is not invertible."""
        if not (self.scale(values) and (bottom := self.bottom(values))):
            return None
        old = list(values)
        old[self.index] = self.top(values) / bottom
        return tuple(old)


class BlowUp:
    """The chart of the blow-up of the ``variables`` in which ``pivot`` generates the exceptional divisor."""

    def __init__(self, variables: tuple[int, ...], pivot: int) -> None:
        self.variables, self.pivot = variables, pivot
        self.divided = [i for i in variables if i != pivot]
        #: The old variables that the new variables 1 and 2 come from; along a line, its coordinate is first.
        self.sources = [i for i in range(3) if i not in variables] + self.divided

    def pull(self, f: Poly) -> Poly:
        """Return the total transform."""
        b, c = self.sources
        kept = len(self.variables) == 2
        return Poly({(sum(m) - kept * m[b], m[b], m[c]): z for m, z in f.terms.items()})

    def forward(self, values: Sequence) -> tuple:
        """Return the new coordinates of a point."""
        u = values[self.pivot]
        return (u, *(values[i] / u if i in self.divided else values[i] for i in self.sources))

    def backward(self, values: Sequence) -> tuple:
        """Return the old coordinates of a point."""
        old = [values[0]] * 3
        for i, value in zip(self.sources, values[1:]):
            old[i] = value * values[0] if i in self.divided else value
        return tuple(old)


@dataclass(eq=False)
class FibreCurve:
    """An irreducible curve of the special fibre; its ``multiplicity`` is 0 if the surface is singular along it."""

    multiplicity: int
    #: The patch in which it was first seen, and its equation in the plane there.
    home: Patch
    equation: Poly


@dataclass(eq=False)
class Centre:
    """The zeros of ``ideal`` in ``patch``, which ``shifts`` turn into the zeros of the ``variables``."""

    patch: Patch
    ideal: tuple[Poly, ...]
    shifts: list[Shift]
    variables: tuple[int, ...]
    children: dict[int, Patch] = field(default_factory=dict)

    @cached_property
    def lifted_shifts(self) -> list[Shift]:
        """The shifts in characteristic 0."""
        return [shift.lifted(self.patch.base) for shift in self.shifts]

    @cached_property
    def lifted_ideal(self) -> list[Poly]:
        """Polynomials that, with the uniformizer, define the centre."""
        return [self.patch.base.lifted(f) for f in self.ideal]


class Patch:
    """The surface ``F == 0`` in the threefold ``uniformizer * n == m``, after powers of `u` are taken out."""

    def __init__(self, base: LocalBase, F: Poly, n: Poly, m: Poly, fixed: dict[int, Any]) -> None:
        self.base, self.fixed = base, fixed
        # The part of m that u does not divide is a multiple of the uniformizer.
        self.n = n - low.scaled(1 / base.uniformizer) if (low := m.coefficient(0)) else n
        self.m_over_u = m.shifted(0, -1)
        #: The power of `u` that was taken out, the equation, and its restriction to the plane.
        self.order, self.F, self.f = self.strip(F)
        #: The toric chart below, the centre and the chart of its blow-up that this is, if any.
        self.chart: Any = None
        self.origin: tuple[Centre, BlowUp] | None = None
        #: Whether the coordinates are defined over `K`. Points over `K_q` reduce only into such patches.
        self.rational = True
        self.centres: list[Centre] = []
        #: The ideals of the curves that meet the plane, and the exponents in ``f`` of those that lie in it.
        self.ideals: dict[FibreCurve, tuple[Poly, ...]] = {}
        self.exponents: dict[FibreCurve, int] = {}

    def untouched(self) -> Patch:
        """Return a copy in which nothing has been named or blown up."""
        other = copy(self)
        other.centres, other.ideals, other.exponents = [], {}, {}
        return other

    def divide(self, G: Poly) -> Poly:
        """Return ``G / u`` up to a unit, for a function that vanishes on the plane."""
        low, rest = G.coefficient(0), G.shifted(0, -1)
        return rest * self.n + low.scaled(1 / self.base.uniformizer) * self.m_over_u if low else rest

    def strip(self, G: Poly) -> tuple[int, Poly, Poly]:
        """Return the order of ``G`` along the plane, the quotient, and the restriction of that to the plane."""
        order = G.order(0)
        G = G.shifted(0, -order)
        while not (restriction := self.base.reduced(G.coefficient(0))):
            assert G, "the function vanishes on the threefold"
            order, G = order + 1, self.divide(G)
        return order, G, restriction

    @cached_property
    def factors(self) -> list[tuple[Poly, int]]:
        """The factorisation of the curve in which the surface meets the plane."""
        return factor(self.base.k, self.f)

    @cached_property
    def region(self) -> list[Poly]:
        """The equations of the ``fixed`` coordinates."""
        one = self.base.k.one()
        return [Poly({AXES[i]: one}) - Poly.constant(value) for i, value in self.fixed.items()]

    def is_empty(self) -> bool:
        """Return whether the surface misses every point with the ``fixed`` coordinates."""
        f = self.f
        for index, value in self.fixed.items():
            f = f.at(index, value)
        return bool(f) and f.is_constant()

    def owns_most_of(self, ideal: Sequence[Poly]) -> bool:
        """Return whether all but finitely many points of a curve are owned here."""
        return ideal[0].variable() == 0 and all(g.terms == ideal[1].terms for g in self.region)

    def centre_at(self, point: tuple) -> Centre | None:
        """Return the first centre through a point."""
        return next((centre for centre in self.centres if not any(f(point) for f in centre.ideal)), None)

    def received(self, point: tuple) -> bool:
        """Return whether the point was owned here when the patch was made."""
        if point[0] or any(point[i] != value for i, value in self.fixed.items()):
            return False
        if self.origin is None:
            return True
        centre, blow_up = self.origin
        below: tuple | None = blow_up.backward(point)
        for shift in reversed(centre.shifts):
            below = below and shift.backward(below)
        return below is not None and centre.patch.centre_at(below) is centre and centre.patch.received(below)

    def owns(self, point: tuple) -> bool:
        """Return whether the point is owned here."""
        return self.centre_at(point) is None and self.received(point)

    def ancestry(self) -> list[tuple[Centre, BlowUp]]:
        """Return the blow-ups that lead here from a toric chart."""
        return [*self.origin[0].patch.ancestry(), self.origin] if self.origin else []

    @cached_property
    def _first_order(self) -> list[Poly]:
        parts = self.F.coefficient(0, 1), self.n.coefficient(0), self.m_over_u.coefficient(0)
        return [self.base.reduced(g) for g in parts]

    @cached_property
    def slopes(self) -> list[Poly]:
        """The two derivatives of ``f``."""
        return [self.f.derivative(1), self.f.derivative(2)]

    def is_smooth_in_plane(self, point: tuple) -> bool:
        """Return whether the curve ``f == 0`` is smooth at one of its points."""
        return any(slope(point) for slope in self.slopes)

    def is_smooth(self, point: tuple) -> bool:
        """Return whether the special fibre is smooth at an owned point."""
        return bool(self._first_order[2](point)) and self.is_smooth_in_plane(point)

    def is_regular(self, point: tuple) -> bool:
        """Return whether the surface is regular at an owned point: `F` is not in the maximal ideal's square."""
        if self.is_smooth_in_plane(point):
            return True
        base = self.base
        value = base.prime.reduce(self.F.coefficient(0)([base.lift(z) for z in point]) / base.uniformizer)
        slope, n, m_over_u = (g(point) for g in self._first_order)
        return bool(value * m_over_u + slope * n)

    def transverse_part(self, h: Poly) -> Poly:
        """Return the `g` with `F = u g` modulo `h^2` and `u^2`: on `h = 0` its zeros are the singular points."""
        cofactor = self.f.divided(h * h)
        assert cofactor is not None
        lift = self.base.lifted
        return self.base.reduced(self.divide(self.F - lift(cofactor) * lift(h) * lift(h)).coefficient(0))

    def valuation(self, G: Poly, h: Poly) -> int:
        """Return the order of a function along the curve `u = h = 0`, at which the surface is regular."""
        return self.leading(G, h)[0]

    def leading(self, G: Poly, h: Poly) -> tuple[int, Poly]:
        """
        Return the :meth:`valuation` of a function, and its leading part.

        On a component of multiplicity 1, that is `G / u^m` times a function that is a unit at the owned smooth points.
        """
        e, cofactor = self.f.remove(h)
        power = self.f.divided(cofactor)
        assert power is not None
        total = 0
        while True:
            order, G, restriction = self.strip(G)
            total += e * order
            # u has order e, and h has order 1 if e > 1. A tie between the two is broken with F.
            if (quotient := restriction.divided(power)) is None:
                return total + restriction.remove(h)[0], restriction
            G = self.base.lifted(cofactor) * G - self.base.lifted(quotient) * self.F

    def multiplicity(self, h: Poly, exponent: int) -> int:
        """Return the multiplicity of the curve `u = h = 0` in the fibre, or 0 if the surface is singular on it."""
        if exponent > 1 and self.transverse_part(h).divided(h) is not None:
            return 0
        m, total, index = self.m_over_u, exponent, h.variable()
        if index is not None and (order := m.order(index)):
            m = m.shifted(index, -order)
            total += order * self.valuation(self.base.lifted(h), h)
        return total + self.valuation(m, h)

    def pull(self, G: Poly, depth: int = 0) -> Poly:
        """Return a function on the toric chart, or ``depth`` blow-ups above, in the coordinates here, up to a unit."""
        for centre, blow_up in self.ancestry()[depth:]:
            for shift in centre.lifted_shifts:
                G = shift.pull(G)
            G = blow_up.pull(G)
        return G
