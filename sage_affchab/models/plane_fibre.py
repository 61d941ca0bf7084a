r"""
The first cohomology of a reduced special fibre `Z` of the toric closure over `\ZZ_p`, with its Frobenius.

Join each singular point to a component of `Z` by one edge for each branch. Then `H^1(Z)` is an extension of the `H^1`
of the normalisation, of dimension `2a`, by that of this graph. With `n` components, `a = g - \sum \delta + n - 1`.
A branch is named by its infinitely near points, so Frobenius acts on it through their coordinates. The rest comes from
Lefschetz's formula `\#Z(\mathbb F_q) = 1 - \mathrm{tr}(H^1) + q \cdot \#\{\text{components fixed by Frobenius}\}`.
"""

from __future__ import annotations

from typing import Any, NamedTuple

from .._sage import ZZ, PolynomialRing, pari, prod
from .._sage.types import Polynomial
from ..curves.curve import Curve
from ..curves.toric import Chart
from .factorisation import factor
from .local_base import LocalBase
from .patches import BlowUp, Patch
from .regular_model import GREATEST_EXTENSION
from .residue import (
    ExtensionNeeded,
    OutOfReach,
    extension,
    orbits,
    require_absolutely_irreducible,
    solve,
    translated,
)
from .resolution import curve_key, toric_patches
from .sparse import AXES, Poly


class Singularity(NamedTuple):
    """A geometric singular point of the fibre; a branch is a tuple of slopes, with ``None`` for the vertical."""

    patch: Patch
    point: tuple
    delta: int
    branches: list[tuple]

    @property
    def is_node(self) -> bool:
        """Whether this is an ordinary double point."""
        return self.delta == 1 and len(self.branches) == 2


def _resolved(k: Any, f: Poly, point: tuple) -> tuple[int, list[tuple]]:
    """Return the delta invariant and the branches of a reduced plane curve at one of its points."""
    (f,) = translated(k, [f], point)
    m = min(map(sum, f.terms))
    if m == 1:
        return 0, [()]
    delta, branches = m * (m - 1) // 2, []
    u, b = (Poly({axis: k.one()}) for axis in AXES[1:])
    for pivot in (1, 2):
        pulled = BlowUp((1, 2), pivot).pull(f)
        strict = Poly({(0, i - m, j): c for (i, _, j), c in pulled.terms.items()})
        for near in solve(k, [u, strict] if pivot == 1 else [u, b, strict]):
            more, tails = _resolved(k, strict, near)
            delta += more
            branches += [(near[2] if pivot == 1 else None, *tail) for tail in tails]
    return delta, branches


def graph_factor(edges: list[int], vertices: list[int]) -> Polynomial:
    """Return Frobenius's polynomial on the `H^1` of a connected bipartite graph, from the lengths of its orbits."""
    T = PolynomialRing(ZZ, "T").gen()
    return prod((1 - T**n for n in edges), 1 - T) // prod(1 - T**n for n in vertices)


class PlaneFibre:
    """The reduced curve over the prime field, of arithmetic genus ``genus``, whose points the ``patches`` own."""

    @staticmethod
    def of_closure(curve: Curve, p: int) -> PlaneFibre:
        """Return the fibre of the toric closure of a curve over the rationals; it must be reduced."""
        base = LocalBase(curve.field.primes_above(ZZ(p))[0])
        return PlaneFibre(base, toric_patches(curve, base), curve.genus)

    @staticmethod
    def of_equation(base: LocalBase, h: Poly) -> PlaneFibre:
        """Return the closure of ``h`` in the projective plane."""
        ring, zero, one = PolynomialRing(base.k, "x,y"), base.k.zero(), Poly.constant(base.one)
        d, patches = max(map(sum, h.terms)), []
        rays = (1, 0), (0, 1), (-1, -1), (1, 0)
        for first, second, fixed in zip(rays, rays[1:], ({}, {2: zero}, {1: zero, 2: zero})):
            chart = Chart(first, second, ring({m[1:]: c for m, c in h.terms.items()}))
            F = base.lifted(Poly({(0, *m): c for m, c in chart.terms.items()}))
            patches.append(Patch(base, F, one, one.shifted(0, 1), fixed))
            patches[-1].chart = chart
        return PlaneFibre(base, [patch for patch in patches if not patch.is_empty()], (d - 1) * (d - 2) // 2)

    def __init__(self, base: LocalBase, patches: list[Patch], genus: int) -> None:
        self.p, self.base, self.patches = int(base.below.p), base, patches
        if any(e > 1 for patch in self.patches for _, e in patch.factors):
            raise OutOfReach
        degree = 1
        while True:
            try:
                self._split(degree)
                break
            except ExtensionNeeded as needed:
                degree *= needed.degree
            if degree > GREATEST_EXTENSION:
                raise OutOfReach
        #: The dimensions of the abelian and of the toric part of the fibre's Picard variety.
        self.abelian = genus - sum(z.delta for z in self.singularities) + sum(self._components) - 1
        self.toric = sum(len(z.branches) - 1 for z in self.singularities) - sum(self._components) + 1

    def _split(self, degree: int) -> None:
        k, embed = extension(self.base.k, degree)
        #: A field over which the components, the singular points and their branches are defined.
        self.k = k
        self.singularities: list[Singularity] = []
        components = {}
        for patch in self.patches:
            for g, _ in patch.factors:
                try:
                    require_absolutely_irreducible(self.base.k, g)
                    parts = [g.map(embed)]
                except ExtensionNeeded:
                    parts = [h for h, _ in factor(k, g.map(embed))]
                    for h in parts:
                        require_absolutely_irreducible(k, h)
                components.update({curve_key(patch, h): curve_key(patch, h.map(self._frobenius)) for h in parts})
            f = patch.f.map(embed)
            system = [*(g.map(embed) for g in patch.region), f, f.derivative(1), f.derivative(2)]
            self.singularities += [Singularity(patch, z, *_resolved(k, f, z)) for z in solve(k, system)]
        self._components = orbits(components)

    def _frobenius(self, z: Any) -> Any:
        return z and z**self.p

    @property
    def betti(self) -> int:
        """The dimension of `H^1`."""
        return 2 * self.abelian + self.toric

    @property
    def is_irreducible(self) -> bool:
        """Whether the fibre is geometrically irreducible."""
        return self._components == [1]

    def _orbits_of(self, names: list[tuple[Patch, tuple]]) -> list[int]:
        return orbits({(patch, z): (patch, tuple(map(self._frobenius, z))) for patch, z in names})

    def count(self, degree: int) -> int:
        """Return the number of points over the extension of this degree."""
        generator = pari.ffgen(pari.ffinit(self.p, degree), "z").ffprimroot()
        zero, size, total = 0 * generator, self.p**degree, 0
        for patch in self.patches:
            f = patch.f
            if len(patch.fixed) == 2:
                total += not f((self.base.k.zero(),) * 3)
                continue
            free = 1 if patch.fixed or f.degree(1) < f.degree(2) else 2
            rows = [pari(0)] * (f.degree(free) + 1)
            for m, c in f.terms.items():
                rows[m[free]] += int(c) * pari("y") ** m[3 - free]
            columns = pari(rows)
            values = [(zero, 1)]
            for n in range(0 if patch.fixed else size - 1):
                orbit = {n * self.p**i % (size - 1) for i in range(degree)}
                if n == min(orbit):
                    values.append((generator**n, len(orbit)))
            for value, weight in values:
                line = (columns.subst("y", value) * generator).Polrev()
                total += weight * (size if line == 0 else len(line.polrootsmod()) if line.poldegree() > 0 else 0)
        return total

    def _graph(self) -> tuple[list[int], list[int]]:
        points = self._orbits_of([(z.patch, z.point) for z in self.singularities])
        edges = self._orbits_of([(z.patch, z.point + b) for z in self.singularities for b in z.branches])
        return edges, points + self._components

    def abelian_factor(self) -> Polynomial:
        """Return Frobenius's polynomial on the `H^1` of the normalisation; this counts over `p^a` elements."""
        a, found, traces = self.abelian, [ZZ.one()], [0]
        for k in range(1, a + 1):
            edges, vertices, fixed = (sum(n for n in ns if k % n == 0) for ns in (*self._graph(), self._components))
            traces.append(fixed * self.p**k - self.count(k) - edges + vertices)
            found.append(ZZ(-sum(traces[i] * found[k - i] for i in range(1, k + 1)) / ZZ(k)))
        return PolynomialRing(ZZ, "T")(found + [found[a - k] * self.p**k for k in range(1, a + 1)])

    def euler_factor(self) -> Polynomial:
        """Return Frobenius's polynomial on `H^1`, with constant term 1."""
        return self.abelian_factor() * graph_factor(*self._graph())
