r"""
Horizontal curves on a model: closed points and cusps, followed through the blow-ups by their coordinates.

The closure of a point with field `L` has one *branch* for each prime of `L \otimes_K K'` over
`\mathfrak q'`. On a regular surface the ideal of a prime divisor `E` is locally principal, so
`i_\lambda(E, \tilde{\mathcal Q})` is the least valuation at `\lambda` of any set of generators. For a horizontal
`E` of higher degree no generators are at hand, and Max Noether's formula is used: the sum, over the infinitely
near points `x` that the two share, of `\mathrm{mult}_x(E) \cdot v_\lambda(\mathfrak m_x)`.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from .._sage import GF, ZZ, matrix, vector
from ..curves.curve import Curve
from ..curves.fields import Field, Prime
from ..curves.points import Cusp, InfinitePoint, Point
from .centres import change_chart
from .local_base import LocalBase, digits
from .patches import FibreCurve, Patch
from .sparse import Poly
from .univariate import roots


@dataclass(frozen=True, eq=False)
class Branch:
    """A point with coordinates ``values`` in the patch that owns its reduction modulo ``prime``."""

    patch: Patch
    values: tuple
    prime: Prime
    #: The map from `K'` to the field of ``prime``, and the prime below of the point's own field.
    embed: Callable
    below: Prime

    def _order(self, ideal: Sequence[Poly]) -> int:
        order = self.prime.e // self.patch.base.prime.e
        for f in ideal:
            if order and (value := f(self.values, self.embed)):
                order = min(order, int(self.prime.valuation(value)))
        return order

    def followed(self) -> Branch:
        """Return the strict transform under the blow-ups that were made since."""
        branch = self
        while centre := next((c for c in branch.patch.centres if branch._order(c.lifted_ideal)), None):
            values = branch.values
            for shift in centre.lifted_shifts:
                values = shift.forward(values, self.embed)
            child = centre.children[min(centre.variables, key=lambda i: self.prime.valuation(values[i]))]
            assert child.origin is not None
            branch = Branch(child, child.origin[1].forward(values), self.prime, self.embed, self.below)
        return branch

    @property
    def residue_degree(self) -> int:
        """The degree of the residue field over that of `K'`."""
        return self.prime.f // self.patch.base.prime.f

    @cached_property
    def residues(self) -> tuple:
        """The minimal polynomials of the reduced coordinates over the prime field; branches that meet share them."""
        reduced = map(self.prime.reduce, self.values[1:])
        return tuple((-z, 1) if self.prime.f == 1 else tuple(z.minimal_polynomial()) for z in reduced)

    def lies_on(self, f: Poly) -> bool:
        """Return whether a polynomial over the residue field vanishes at the reduction."""
        return self._order([self.patch.base.lifted(f)]) > 0

    def is_smooth(self) -> bool:
        """Return whether the special fibre is smooth at the reduction."""
        patch = self.patch
        return not self._order([patch.m_over_u]) and not all(map(self.lies_on, patch.slopes))

    @cached_property
    def components(self) -> dict[FibreCurve, int]:
        """The valuations of the local equations of the components that the branch meets."""
        lift = self.patch.base.lifted
        orders = {curve: self._order([lift(f) for f in ideal]) for curve, ideal in self.patch.ideals.items()}
        orders = {curve: order for curve, order in orders.items() if order}
        total = sum(curve.multiplicity * order for curve, order in orders.items())
        assert total * self.patch.base.prime.e == self.prime.e, "the components do not add up to the fibre"
        return orders

    @cached_property
    def rational_reduction(self) -> tuple | None:
        r"""The reduction, if it is a point over the residue field of `K` to which `K_q`-points can reduce."""
        base, point = self.patch.base, []
        for value in self.values if self.patch.rational else ():
            residue = self.prime.reduce(value)
            if residue**base.below.norm != residue:
                return None
            if base.below.f == 1:
                point.append(base.k(int(digits(residue)[0])))
                continue
            candidates = roots(base.k, [base.k(c) for c in residue.minimal_polynomial()])
            point += [z for z in candidates if self.prime.valuation(value - self.embed(base.lift(z))) > 0]
        return tuple(point) or None


def branches(curve: Curve, base: LocalBase, toric: list[Patch], point: Point | Cusp) -> list[Branch]:
    """Return the branches of a point or a cusp, on the model that has been built over the patches ``toric``."""
    point = point.place if isinstance(point, InfinitePoint) else point
    chart, coordinates = (point.chart, point.coordinates) if isinstance(point, Cusp) else (curve.charts[0], point)
    found = []
    for large, include, embed in base.composita(point.field):
        s, t = map(include, coordinates)
        for prime in large.primes_above(base.prime):
            for patch in toric:
                values = change_chart(chart, patch.chart, s, t)
                if values and all(prime.valuation(z) >= 0 for z in values if z):
                    break
            else:
                raise AssertionError("the point does not lie on the curve")
            below = prime if base.degree == 1 else _below(point.field, base.below, include, prime)
            found.append(Branch(patch, (embed(base.uniformizer), *values), prime, embed, below).followed())
    return found


def _below(field: Field, q: Prime, include: Callable, prime: Prime) -> Prime:
    return next(below for below in field.primes_above(q) if prime.valuation(include(below.uniformizer)) > 0)


def meeting(branch: Branch, other: Branch) -> int:
    """Return the valuation on ``other`` of the local equation of ``branch``, a branch of a different point."""
    if branch.patch is not other.patch:
        return 0
    base = branch.patch.base
    if branch.prime == base.prime:
        differences = (w - other.embed(z) for z, w in zip(branch.values, other.values))
        return int(min(map(other.prime.valuation, filter(None, differences))))
    if branch.residues != other.residues:
        return 0

    # A function is the pair of its values on the two branches. The monomials in ``basis`` span the residue
    # field of the shared point over the prime field, and ``ideal`` generates its maximal ideal.
    def constant(z: Any) -> tuple:
        return branch.embed(z), other.embed(z)

    basis, ideal = [constant(base.one)], [constant(base.uniformizer)]
    coordinates, total = [constant(base.lift(base.k.gen())), *zip(branch.values, other.values)], 0
    while True:
        for z in coordinates:
            basis, relation = _adjoin(branch.prime, basis, z)
            ideal.append(relation)
        order = min(other.prime.valuation(w) for _, w in ideal)
        pivot = min(ideal, key=lambda z: branch.prime.valuation(z[0]))
        total += int(order * branch.prime.valuation(pivot[0])) * (branch.prime.f // len(basis))
        if order == 0 or other.prime.valuation(pivot[1]) > order:
            return total
        coordinates = [(z[0] / pivot[0], z[1] / pivot[1]) for z in ideal if z is not pivot and any(z)]
        ideal = [pivot]


def _adjoin(prime: Prime, basis: list[tuple], z: tuple) -> tuple[list[tuple], tuple]:
    """Extend the basis of a residue field by ``z``, and return the lifted minimal polynomial of ``z`` too."""
    if prime.f == 1:
        residue = ZZ(prime.reduce(z[0]))
        return basis, (z[0] - residue, z[1] - residue)
    span, power = list(basis), z
    while True:
        residues = matrix(GF(prime.p), [digits(prime.reduce(w)) for w, _ in span])
        try:
            solution = residues.solve_left(vector(residues.base_ring(), digits(prime.reduce(power[0]))))
        except ValueError:
            span += [(power[0] * v, power[1] * w) for v, w in basis]
            power = power[0] * z[0], power[1] * z[1]
        else:
            return span, tuple(power[i] - sum(ZZ(c) * w[i] for c, w in zip(solution, span)) for i in (0, 1))
