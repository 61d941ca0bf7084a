r"""
Blow-ups of a patch: coordinates in which a centre is a point or a line, and the patches above it.

A curve becomes a coordinate line when each of its two equations has degree one in some variable.
Near one point it is enough that this holds after a monomial change of the coordinates that do not vanish there.
A conic gets such an equation by projection from one of its points.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from .._sage import PolynomialRing
from .factorisation import from_sage
from .local_base import LocalBase, plane_points
from .patches import BlowUp, Centre, FibreCurve, Patch, Shift
from .residue import saturate
from .sparse import AXES, Poly
from .univariate import roots, univariate


def _point_ideal(patch: Patch, point: tuple) -> tuple[Poly, ...]:
    return tuple(Poly({axis: patch.base.k.one()}) - Poly.constant(z) for axis, z in zip(AXES, point))


def point_centre(patch: Patch, point: tuple) -> Centre:
    """Return a closed point as a centre."""
    one = Poly.constant(patch.base.k.one())
    shifts = [Shift(i, one, Poly.constant(z), one) for i, z in enumerate(point) if z]
    return Centre(patch, _point_ideal(patch, point), shifts, (0, 1, 2))


def _solving(k: Any, f: Poly, point: tuple | None) -> Shift | None:
    """Return a shift that makes ``f`` a variable."""
    for index in sorted((i for i in (2, 1, 0) if f.degree(i) == 1), key=lambda i: len(f.coefficient(i, 1).terms)):
        slope = f.coefficient(index, 1)
        if point is None or slope(point):
            one = Poly.constant(k.one())
            if slope.is_constant():
                return Shift(index, one, -f.coefficient(index).scaled(1 / slope((k.one(),) * 3)), one)
            return Shift(index, one, -f.coefficient(index), slope)
    return None


def _twists(base: LocalBase, h: Poly, point: tuple | None) -> Iterator[Shift]:
    """Iterate over changes of the two variables of ``h`` that may bring its degree in one of them down to one."""
    k, present = base.k, [i for i in range(3) if h.degree(i)]
    one, zero, degree = Poly.constant(k.one()), Poly({}), max(map(sum, h.terms))
    if len(present) != 2:
        return
    for index, other in (present, present[::-1]) if point else ():
        for power in range(1, h.degree(other) + 1 if point and point[other] else 1):
            yield Shift(index, one, zero, one.shifted(other, power))
            yield Shift(index, one.shifted(other, power), zero, one)
    if degree == 2:
        # Project a conic from one of its points, which is rational if the conic is.
        i, j = present
        conic = Poly({(0, m[i], m[j]): c for m, c in h.terms.items()})
        rational = base.is_rational(h.terms.values())
        top = Poly({m: c for m, c in conic.terms.items() if sum(m) == 2})
        for slope in roots(k, univariate(k, top.at(1, k.one()), 2)):
            if slope and (not rational or base.is_rational([slope])):
                yield Shift(j, one, one.shifted(i, 1).scaled(slope), one)
        for _, a, b in islice((z for z in plane_points(base, conic) if not rational or base.is_rational(z)), 3):
            for index, other, offset, value in (j, i, b, a), (i, j, a, b):
                if not point or point[other] != value:
                    yield Shift(index, one.shifted(other, 1) - Poly.constant(value), Poly.constant(offset), one)


def curve_centre(patch: Patch, ideal: Sequence[Poly], point: tuple | None) -> Centre | None:
    """Return a curve, or its germ at ``point``, as a centre; ``None`` if no coordinates are found."""
    k, shifts = patch.base.k, []
    zeros = tuple(ideal) if point is None else _point_ideal(patch, point)

    def apply(shift: Shift) -> None:
        nonlocal ideal, point
        shifts.append(shift)
        ideal, point = shift.pull_ideal(k, ideal), point and shift.forward(point)

    if ideal[0].variable() is None:
        shift = next(filter(None, (_solving(k, f, point) for f in ideal)), None)
        if shift is None:
            return None
        apply(shift)
    if len(ideal) != 2 or ideal[0].variable() is None:
        return None
    if ideal[1].variable() is None:
        if not _solving(k, ideal[1], point):
            for twist in _twists(patch.base, ideal[1], point):
                if _solving(k, twist.pull_ideal(k, ideal)[1], point and twist.forward(point)):
                    apply(twist)
                    break
        shift = _solving(k, ideal[1], point)
        if shift is None:
            return None
        apply(shift)
    return Centre(patch, zeros, shifts, tuple(sorted(AXES.index(max(f.terms)) for f in ideal)))


def blow_up(centre: Centre, point: tuple | None) -> list[Patch]:
    """Blow up a centre, of which only ``point`` is owned if one is given, and return the new patches."""
    patch = centre.patch
    base, k = patch.base, patch.base.k
    F, n, m = patch.F, patch.n, patch.m_over_u.shifted(0, 1)
    ideals = {
        curve: ideal for curve, ideal in patch.ideals.items() if point is None or not any(f(point) for f in ideal)
    }
    for shift, lifted in zip(centre.shifts, centre.lifted_shifts):
        degree = max(n.degree(shift.index), m.degree(shift.index))
        F, n, m = lifted.pull(F), lifted.pull(n, degree), lifted.pull(m, degree)
        ideals = {curve: new for curve, ideal in ideals.items() if (new := shift.pull_ideal(k, ideal))}
        point = point and shift.forward(point)
    equations = [*centre.ideal, *(g for shift in centre.shifts for g in (shift.top, shift.bottom))]
    rational = patch.rational and all(base.is_rational(g.terms.values()) for g in equations)
    assert rational or not patch.rational or not all(base.is_rational(g.terms.values()) for g in centre.ideal)
    plane = Poly({AXES[0]: k.one()})
    patch.centres.append(centre)
    for pivot in centre.variables:
        step = BlowUp(centre.variables, pivot)
        # A point belongs to the first chart that contains it.
        fixed = {j: k.zero() for j, i in enumerate(step.sources, 1) if i in step.divided and i < pivot}
        if point is not None and len(centre.variables) == 2:
            fixed[1] = point[step.sources[0]]
        child = Patch(base, step.pull(F), step.pull(n), step.pull(m), fixed)
        child.chart, child.origin, child.rational = patch.chart, (centre, step), rational
        if len(centre.variables) == 3 and child.is_empty():
            continue
        for curve, ideal in ideals.items():
            if strict := saturate(k, [step.pull(f) for f in ideal], plane):
                child.ideals[curve] = strict
        centre.children[pivot] = child
    return list(centre.children.values())


def inside_disc(patch: Patch, point: tuple) -> Patch:
    """Return the chart of the blow-up of a smooth point that has the new smooth points; the model is not changed."""
    centre, step = point_centre(patch, point), BlowUp((0, 1, 2), 0)
    equations = [patch.F, patch.n, patch.m_over_u.shifted(0, 1)]
    for shift in centre.lifted_shifts:
        equations = [shift.pull(g) for g in equations]
    F, n, m = map(step.pull, equations)
    child = Patch(patch.base, F, n, m, {})
    child.chart, child.origin = patch.chart, (centre, step)
    return child


def change_chart(source: Any, target: Any, s: Any, t: Any) -> tuple | None:
    """Return the coordinates in the toric chart ``target`` of a point of ``source``, if it lies there."""
    if source is target:
        return s, t
    powers = [source.monomial(exponent) for exponent in target.exponents]
    if any(n < 0 and not z for pair in powers for z, n in zip((s, t), pair)):
        return None
    return tuple(s**i * t**j for i, j in powers)


def transported(curve: FibreCurve, patch: Patch) -> tuple[Poly, Poly]:
    """Return the equation of ``curve`` as a fraction on the plane of ``patch``, which is the same divisor."""
    base = patch.base
    ring = PolynomialRing(base.field.sage, "a,b,c")
    values: Any = tuple(map(ring.fraction_field(), ring.gens()))
    up, down = patch.ancestry(), curve.home.ancestry()
    while up and down and up[0] == down[0]:
        up, down = up[1:], down[1:]
    for centre, step in reversed(up):
        values = step.backward(values)
        for shift in reversed(centre.lifted_shifts):
            values = shift.backward(values)
    if patch.chart is not curve.home.chart:
        values = (values[0], *(change_chart(patch.chart, curve.home.chart, *values[1:]) or ()))
    for centre, step in down:
        for shift in centre.lifted_shifts:
            values = shift.forward(values)
        values = step.forward(values)
    function = base.lifted(curve.equation)(values)
    top, bottom = (
        patch.strip(base.primitive(from_sage(g))[1])[2] for g in (function.numerator(), function.denominator())
    )
    return top, bottom
