r"""
Exact reasons for which rows of `M(U)` are dependent.

The row of an element `z` at a cusp `Q` is a linear function of `\log z \in k(Q) \otimes K_\mathfrak{p}`. So it lies in
a subspace that is defined over `K`: a line if a power of `z` is in `K`, a hyperplane if its norm is a root of unity.
The rank of `M` is at most the dimension that some of the rows' subspaces span, plus the number of the other rows.
"""

from __future__ import annotations

from itertools import combinations

from .._sage import matrix
from ..curves.points import Cusp
from ..models import Cycle
from .setting import Setting

_MOST_ROWS = 14


def _subspace(setting: Setting, cusp: Cusp, kind: str) -> list[list]:
    """Return vectors over `K` whose span holds the row of an element at ``cusp``."""
    field, residues = cusp.field, setting.reductions.basis.residues[cusp.index]
    elements = [field.sage.gen() ** i for i in range(1 if kind == "line" else field.degree)]
    if kind == "trace zero":
        elements = [z - field.embed(field.trace(z)) / field.degree for z in elements[1:]]
    return [[field.trace(z * residue) for residue in residues] for z in elements]


def rank_bound(setting: Setting, U: tuple[Cycle, ...]) -> int:
    """Return a proved upper bound for the rank of `M(U)`."""
    curve = setting.curve
    kind = "any" if curve.field.unit_rank else "trace zero"
    spaces = [_subspace(setting, cusp, kind) for cusp, _ in setting.units.units]
    for u in U:
        spaces.append([v for (index, prime), _ in u.items() for cusp in [curve.cusps[index]]
                       for v in _subspace(setting, cusp, "any" if cusp.field.primes_above(prime.below)[1:] else "line")])
    saved = 0
    for count in range(2, len(spaces) + 1) if len(spaces) <= _MOST_ROWS else ():
        for chosen in combinations(spaces, count):
            saved = max(saved, count - matrix(curve.field.sage, [v for space in chosen for v in space]).rank())
    return len(setting.group.generators) + len(spaces) - saved
