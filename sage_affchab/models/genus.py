r"""
The arithmetic genus of a component: its geometric genus plus the `\delta`-invariants of its singular points.

A curve on a regular surface has `\delta = \sum m (m - 1) / 2`, over the multiplicities `m` of its infinitely near
points. The geometric genus comes from the same formula in the projective plane. Neither uses an intersection
number of two components, so the adjunction formula is an independent check of those.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from .patches import BlowUp, FibreCurve
from .residue import ExtensionNeeded, colength, extension, saturate, solve, translated
from .resolution import Resolution
from .sparse import AXES, Poly


def _delta(k: Any, ideal: Sequence[Poly], point: tuple) -> int:
    """Return the delta invariant of a curve in 3-space at a point where it lies on a regular surface."""
    a, b = ([f.derivative(i)(point) for i in range(3)] for f in ideal[:2])
    if any(a[i] * b[i - 1] != a[i - 1] * b[i] for i in range(3)):
        return 0
    axes = [Poly({axis: k.one()}) for axis in AXES]
    ideal, near = translated(k, ideal, point), []
    for pivot in range(3):
        step = BlowUp((0, 1, 2), pivot)
        if strict := saturate(k, [step.pull(f) for f in ideal], axes[0]):
            near += [(strict, z) for z in solve(k, [*axes[1 : pivot + 1], *(f.coefficient(0) for f in strict)])]
    m = sum(colength(k, [axes[0], *strict], z) for strict, z in near)
    return 0 if m <= 1 else m * (m - 1) // 2 + sum(_delta(k, strict, z) for strict, z in near)


def _geometric_genus(k: Any, h: Poly) -> int:
    if 1 in (h.degree(1), h.degree(2)):
        return 0
    axes, degree = [Poly({axis: k.one()}) for axis in AXES], max(map(sum, h.terms))
    form = Poly({(degree - i - j, i, j): c for (_, i, j), c in h.terms.items()})
    genus = (degree - 1) * (degree - 2) // 2
    for pivot in range(3):
        g = BlowUp((0, 1, 2), pivot).pull(form).shifted(0, -degree)
        for point in solve(k, [*axes[1 : pivot + 1], g, g.derivative(1), g.derivative(2)]):
            genus -= _delta(k, [axes[0], g], point)
    return genus


def arithmetic_genus(resolution: Resolution, curve: FibreCurve) -> int:
    """Return the arithmetic genus of a component of a regular model."""
    germs = [
        (patch.ideals[curve], point)
        for patch, point in resolution.special_points
        if curve in resolution.curves_through(patch, point)
    ]
    degree = 1
    while True:
        k, embed = extension(resolution.base.k, degree)
        try:
            deltas = (_delta(k, [f.map(embed) for f in ideal], tuple(map(embed, point))) for ideal, point in germs)
            return _geometric_genus(k, curve.equation.map(embed)) + sum(deltas)
        except ExtensionNeeded as needed:
            degree *= needed.degree
