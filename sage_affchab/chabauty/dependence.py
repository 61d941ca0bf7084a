r"""
Exact reasons for which rows of `M(U)` are dependent.

The row of an element `z` at a cusp `Q` is a linear function of `\log z \in k(Q) \otimes K_\mathfrak{p}`. So it lies in
a subspace that is defined over `K`: a line if a power of `z` is in `K`, a hyperplane if its norm is a root of unity.
The rank of `M` is at most the dimension that some of the rows' subspaces span, plus the number of the other rows.

If the differences of `m` geometric cusps are torsion, as on every Thue curve, then `J_Y` is isogenous to a product
with a torus of dimension `m - 1`. Up to the rows of the units at those cusps, `M(0)` vanishes on its differentials.

If `K` has finitely many units and `u` is a unit of `Y`, then `du / u` is in the kernel as soon as it vanishes on `U`.

Commuting involutions of `Y` split `J(K) \otimes \QQ`, the units at the cusps and the differentials into eigenspaces,
and `M` into blocks. A block with more independent divisors and units than differentials, apart from those
`du / u`, has dependent rows.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from itertools import combinations, count, product
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from .._sage import QQ, matrix, prod
from ..curves.branches import leading_term
from ..curves.curve import Curve
from ..curves.points import Cusp, Divisor
from ..curves.symmetry import Involution
from ..models import Cycle
from ..mordell_weil.functions import is_torsion_cusp
from ..mordell_weil.relations import Span
from ..mordell_weil.saturation import are_independent
from .setting import Setting

Value = TypeVar("Value")

_MOST_ROWS = 14


def _once(compute: Callable[[Setting], Value]) -> Callable[[Setting], Value]:
    """Compute a value only once for each setting."""
    known: WeakKeyDictionary[Setting, Value] = WeakKeyDictionary()
    return lambda setting: known[setting] if setting in known else known.setdefault(setting, compute(setting))


def _subspace(setting: Setting, cusp: Cusp, kind: str) -> list[list]:
    """Return vectors over `K` whose span holds the row of an element at ``cusp``."""
    field, residues = cusp.field, setting.reductions.basis.residues[cusp.index]
    elements = [field.sage.gen() ** i for i in range(1 if kind == "line" else field.degree)]
    if kind == "trace zero":
        elements = [z - field.embed(field.trace(z)) / field.degree for z in elements[1:]]
    return [[field.trace(z * residue) for residue in residues] for z in elements]


def _excess_in_subspaces(setting: Setting, spaces: list[list[list]]) -> int:
    """Return the most by which some of the rows outnumber the dimension of their subspaces."""
    sizes = range(2, len(spaces) + 1) if len(spaces) <= _MOST_ROWS else ()
    return max(
        (
            size - matrix(setting.curve.field.sage, [v for space in chosen for v in space]).rank()
            for size in sizes
            for chosen in combinations(spaces, size)
        ),
        default=0,
    )


def _orders_of_units(curve: Curve, twists: Iterable[tuple[int, Involution]] = ()) -> list[list[int]]:
    """
    Return the orders at the cusps of the units `u` that the equations show, if `M(0)` kills their `du / u`.

    Each of the ``twists`` multiplies `u` by its image under an involution, to the power of a sign.
    """
    if curve.field.unit_rank:
        return []
    constant = curve.F.constant_coefficient()
    products = [[(u, 1)] for g in [*curve.units, *([curve.F - constant] if constant else [])] for u, _ in g.factor()]
    for sign, iota in twists:
        products = [factors + [(u(*iota.images), sign * e) for u, e in factors] for factors in products]
    return [[sum(e * leading_term(curve.F, Q, u)[0] for u, e in factors) for Q in curve.cusps] for factors in products]


def _invariant_units(setting: Setting, differentials: Any) -> int:
    """
    Return the rank of the units at the cusps that a group fixes; the rows of a matrix span its ``differentials``.

    Their residues and 1 span the fixed subalgebra of the product of the cusps' fields.
    """
    curve, K = setting.curve, setting.curve.field
    if not differentials:
        return K.unit_rank
    residues = [
        [
            sum(Q.field.embed(c) * z for c, z in zip(row, setting.reductions.basis.residues[Q.index]))
            for Q in curve.cusps
        ]
        for row in differentials
    ]
    flat = [[c for Q, z in zip(curve.cusps, row) for c in Q.field.coordinates(z)] for row in residues]
    dimension = matrix(K.sage, flat).rank() + 1
    for k in count(1):
        element = [sum(k**i * z for i, z in enumerate(column)) for column in zip(*residues)]
        factors = {g.monic() for Q, z in zip(curve.cusps, element) for g, _ in Q.field.charpoly(z).factor()}
        if sum(g.degree() for g in factors) == dimension:  # the element is primitive
            return sum(K.extension(g)[0].unit_rank for g in factors)
    raise AssertionError("unreachable")


def _divisors_in_block(setting: Setting, signs: tuple[int, ...], group: tuple[Involution, ...]) -> list[Divisor]:
    """Return projections of the generators to an eigenspace that seem independent."""
    span = Span(setting.reductions)
    for G in setting.group.generators:
        for sign, iota in zip(signs, group):
            G += sign * iota.divisor(G)
        span.add(G)
    return span.basis


def _excess_in_blocks(setting: Setting, group: tuple[Involution, ...]) -> int:
    """Return by how much independent divisors and units outnumber the differentials, summed over the eigenspaces."""
    actions, total = [iota.pullback(setting.reductions.basis) for iota in group], 0
    trivial = prod(1 + action for action in actions)
    fixed = _invariant_units(setting, trivial)
    for signs in product((1, -1), repeat=len(group)):
        projector = prod(1 + sign * action for sign, action in zip(signs, actions))
        # What the kernel of a character fixes is its eigenspace and the trivial one.
        units = _invariant_units(setting, trivial + projector) - (
            fixed if -1 in signs else setting.curve.field.unit_rank
        )
        room = projector.rank() - matrix(QQ, _orders_of_units(setting.curve, zip(signs, group))).rank() - units
        divisors = _divisors_in_block(setting, signs, group) if room < len(setting.group.generators) else []
        if len(divisors) > room and (not divisors or are_independent(setting.reductions, divisors)):
            total += len(divisors) - room
    return total


@_once
def _torsion_cusps(setting: Setting) -> list[Cusp]:
    """Return cusps among which all differences are torsion."""
    return [cusp for cusp in setting.curve.cusps if is_torsion_cusp(setting.curve, cusp)]


def _bound_by_torsion(setting: Setting, others: int, cycles: int) -> int:
    """Bound the rank, if the rows that are not of generators span ``others`` dimensions and ``cycles`` are of `U`."""
    curve, torsion, columns = setting.curve, _torsion_cusps(setting), len(setting.reductions.basis)
    if not torsion:
        return columns
    split = sum(cusp.degree() for cusp in torsion) - 1
    units = sum(cusp.field.unit_rank for cusp in torsion) - curve.field.unit_rank
    # The du / u with a pole elsewhere add to the differentials of the torus, and nothing to the rank on them.
    elsewhere = [[row[Q.index] for Q in curve.cusps if Q not in torsion] for row in _orders_of_units(curve)]
    return columns - split + min(others, units + cycles - matrix(QQ, elsewhere).rank())


@_once
def _excess_by_symmetry(setting: Setting) -> int:
    """Return how many rows of `M(0)` are redundant because of involutions."""
    found = setting.involutions
    pairs = [(a, b) for a, b in combinations(found, 2) if a.commutes_with(b)]
    # Two commuting involutions and their product generate one group, so a third pair adds nothing.
    groups: list[tuple] = []
    for pair in pairs:
        if not any(all(a.commutes_with(b) for a in pair for b in group) for group in groups):
            groups.append(pair)
    return max((_excess_in_blocks(setting, group) for group in groups or [(iota,) for iota in found]), default=0)


def _exact_differentials(setting: Setting, U: tuple[Cycle, ...]) -> int:
    """Return how many independent `du / u` are in the kernel, for the units `u` that the equations show."""
    orders = _orders_of_units(setting.curve)
    on_U = [[sum(c * row[index] * prime.f for (index, prime), c in u.items()) for u in U] for row in orders]
    return matrix(QQ, orders).rank() - matrix(QQ, len(orders), len(U), on_U).rank()


def rank_bound(setting: Setting, U: tuple[Cycle, ...], enough: int) -> int:
    """Return a proved upper bound for the rank of `M(U)`; the search for reasons stops at ``enough``."""
    curve = setting.curve
    kind = "any" if curve.field.unit_rank else "trace zero"
    spaces = [_subspace(setting, cusp, kind) for cusp, _ in setting.units.units]
    for u in U:
        spaces.append(
            [
                v
                for (index, prime), _ in u.items()
                for cusp in [curve.cusps[index]]
                for v in _subspace(setting, cusp, "any" if cusp.field.primes_above(prime.below)[1:] else "line")
            ]
        )
    rows = len(setting.group.generators) + len(spaces)
    others = len(spaces) - max(0, _excess_in_subspaces(setting, spaces))
    bound = len(setting.group.generators) + others
    if bound > enough:
        bound = min(bound, _bound_by_torsion(setting, others, len(U)))
    if bound > enough:
        bound = min(bound, len(setting.reductions.basis) - _exact_differentials(setting, U))
    if bound > enough:
        among_cycles = max(0, _excess_in_subspaces(setting, spaces[len(spaces) - len(U) :]))
        bound = min(bound, rows - _excess_by_symmetry(setting) - among_cycles)
    return bound
