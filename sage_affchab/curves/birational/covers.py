r"""
Smooth models of double covers `a y^2 + b y + c = 0` and of cyclic covers `a y^m + c = 0` of the `x`-line.

A double cover is `v^2 = f(x)`, where `f` is the discriminant without its square factors. A cyclic cover is
`g(x) v^m = f(x)` with `fg` squarefree if its multiplicities are `\pm 1` modulo `m`, perhaps after `y` is replaced by a
power. Two rational branch points may have any multiplicity: moved to `0` and `\infty`, they only shape the polygon.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import product
from math import gcd

from ..._sage import QQ, ZZ, PariError, pari, prod, xgcd
from ..._sage.types import FieldElement, Polynomial, RationalFunction
from ..boundary import places_at_infinity
from ..coordinates import integral_multiple
from ..fields import Field
from ..function_field import leading
from ..plane_model import PlaneModel
from ..points import Cusp
from ..toric import edges_at_infinity, smooth_charts, terms
from ..zeros import in_x
from .maps import carried, compose, identity, model_of

_TRIAL_BOUND = 2**16


def _in_powers_of_y(F: Polynomial) -> list[Polynomial]:
    polynomials, written = Field.of(F.base_ring()).polynomials, terms(F)
    return [polynomials({i: c for (i, j), c in written.items() if j == k}) for k in range(F.degrees()[1] + 1)]


def line(F: Polynomial) -> PlaneModel:
    """Return the line `y = x` as a model of a curve that is linear in `y`."""
    (x, y), (c, b) = F.parent().gens(), _in_powers_of_y(F)
    return model_of(y - x, (x, x), (x, -F.parent()(c(x)) / b(x)))


def _square_part(field: Field, f: Polynomial) -> FieldElement:
    """Return `s` for which `f / s^2` is integral, with no square in its content that is easy to find."""
    content = QQ(f.leading_coefficient() / integral_multiple(field, f).leading_coefficient())
    s = QQ.one()
    for part, sign in ((content.numerator(), 1), (content.denominator(), -1)):
        for p, e in zip(*pari(abs(part)).factor(limit=_TRIAL_BOUND)):
            s *= ZZ(p) ** (sign * int(e) // 2)
    if field.sage is QQ:
        return s
    lead = (f / s**2).leading_coefficient()
    if lead not in QQ and lead.is_square() and all(field.denominator(c) == 1 for c in f / s**2 / lead):
        return s * lead.sqrt()
    return s


def _square_root_model(F: Polynomial) -> PlaneModel:
    """Return `y^2 = f(x)` with the same `x`."""
    field, (x, y), (c, b, a) = Field.of(F.base_ring()), F.parent().gens(), _in_powers_of_y(F)
    discriminant = b * b - 4 * a * c
    g = prod((q ** (e // 2) for q, e in discriminant.squarefree_decomposition()), field.polynomials.one())
    g = integral_multiple(field, g)
    g *= _square_part(field, discriminant // g**2)
    f, g, a, b = (F.parent()(h(x)) for h in (discriminant // g**2, g, a, b))
    return model_of(y**2 - f, (x, (2 * a * y + b) / g), (x, (g * y - b) / (2 * a)))


def _right_side(F: Polynomial) -> Polynomial:
    c, _, a = _in_powers_of_y(F)
    return -c / a[0]


def _halved(F: Polynomial) -> PlaneModel:
    """Return `y^2 + h y = (f - h^2) / 4` for `y^2 = f`, if that is integral."""
    field, (x, y), f = Field.of(F.base_ring()), F.parent().gens(), _right_side(F)
    if all(c in ZZ for c in f):
        h = field.polynomials([ZZ(c) % 2 for c in f.list()[::2]])
        if all(c / 4 in ZZ for c in f - h * h):
            return model_of(F(x, 2 * y + h(x)), (x, (y - h(x)) / 2), (x, 2 * y + h(x)))
    return identity(F)


def _moebius(F: Polynomial, a: FieldElement, b: FieldElement, c: FieldElement, d: FieldElement) -> PlaneModel:
    """Return `y^2 = f(x)` after `(ax + b) / (cx + d)` is put for `x`."""
    (x, y), f = F.parent().gens(), _right_side(F)
    k, u = (f.degree() + 1) // 2, (d * x - b) / (a - c * x)
    G = y**2 - sum(z * (a * x + b) ** i * (c * x + d) ** (2 * k - i) for i, z in enumerate(f))
    moved = model_of(G, (u, y * (c * u + d) ** k), ((a * x + b) / (c * x + d), y / (c * x + d) ** k))
    return compose(moved, _square_root_model(moved.F))


def _minimised(F: Polynomial) -> PlaneModel:
    """Return `y^2 = f(x)` over the rationals, minimal at the primes that are easy to find, and reduced."""
    model = identity(F)
    if F.base_ring() is not QQ or F.degrees()[0] < 3:
        return model
    minimal = pari("(f, L) -> my(m); hyperellminimalmodel(f, &m, L); m[2]") if pari.version() >= (2, 15) else None
    with suppress(PariError):
        if minimal is not None:
            f = pari(_right_side(F))
            factors = zip(*abs(f.poldisc() * f.pollead() * 2).factor(limit=_TRIAL_BOUND))
            primes = [p for p, e in factors if p == 2 or (e > 1 and p.ispseudoprime())]
            model = _moebius(F, *(QQ(minimal(f, primes)[i, j]) for i in (0, 1) for j in (0, 1)))
            change = pari("f -> my(m); hyperellred(f, &m); m[2]")(pari(_right_side(model.F)))
            model = compose(model, _moebius(model.F, *(QQ(change[i, j]) for i in (0, 1) for j in (0, 1))))
    return model


def _pole_to_infinity(F: Polynomial, functions: Sequence[RationalFunction]) -> PlaneModel:
    """Return `y^2 = f(x)` with a pole at infinity, if one of the ``functions`` has a pole above a rational `x`."""
    field, edges = Field.of(F.base_ring()), edges_at_infinity(F)
    places = [Cusp(-1, *place) for place in places_at_infinity(field, edges, smooth_charts(F, edges))]
    roots = [r for f in functions for r in field.roots(in_x(field, f.denominator()))]
    if not roots or any(leading(F, Q, f)[0] < 0 for f in functions if f for Q in places):
        return identity(F)
    if roots[0] not in QQ:
        return _moebius(F, roots[0], 1, 1, 0)
    a, c = QQ(roots[0]).numerator(), QQ(roots[0]).denominator()
    _, d, b = xgcd(a, c)
    return _moebius(F, a, -b, c, d)


def double_cover(model: PlaneModel, functions: Sequence[RationalFunction]) -> PlaneModel:
    """Return `y^2 + h y = f` for a model that is quadratic in `y`; its `x` is kept if it is among ``functions``."""
    model = compose(model, _square_root_model(model.F))
    if model.inward[0] not in functions:
        model = compose(model, _minimised(model.F))
        inner = [carried(model, f) for f in functions]
        model = compose(model, _pole_to_infinity(model.F, inner))
    return compose(model, _halved(model.F))


def parametrised(F: Polynomial) -> PlaneModel | None:
    """Return a line for `y^2 + h y = f`, or None unless that is a conic with a rational point."""
    model = _square_root_model(F)
    field, (x, y), f = Field.of(F.base_ring()), F.parent().gens(), _right_side(model.F)
    if f.degree() > 2:  # h may have degree 2
        return None
    if f.degree() == 1:
        return compose(model, model_of(y - x, (y, y), ((x * x - f[0]) / f[1], x)))
    if f[2].is_square():
        s = f[2].sqrt()
        u = (x * x - f[0]) / (f[1] - 2 * s * x)
        return compose(model, model_of(y - x, (y - s * x, y - s * x), (u, x + s * u)))
    if (point := _conic_point(field, f)) is None:
        return None
    a, b = point
    step, slope = (f.derivative()(a) - 2 * b * x) / (x * x - f[2]), (y - b) / (x - a)
    return compose(model, model_of(y - x, (slope, slope), (a + step, b + x * step)))


def _conic_point(field: Field, f: Polynomial) -> tuple[FieldElement, FieldElement] | None:
    """Return a point of `y^2 = f(x)`, whose leading coefficient is not a square, if factoring is within reach."""
    for a in (0, 1, -1, 2, -2):
        if f(a).is_square():
            return field.sage(a), f(a).sqrt()
    if abs(QQ(field.absolute_norm(f[2] * f.discriminant()))).height().ndigits() > (55 if field.sage is QQ else 20):
        return None
    if field.sage is QQ:
        found = pari.matrix(3, 3, [2 * f[2], f[1], 0, f[1], 2 * f[0], 0, 0, 0, -2]).qfsolve()
        return (QQ(found[0] / found[1]), QQ(found[2] / found[1])) if found.type() == "t_COL" else None
    if field.absolute_degree > 4:
        return None
    # The equation says that y^2 - f_2 (x + f_1 / 2 f_2)^2 is a given norm.
    centre = -f[1] / (2 * f[2])
    extension = pari.rnfisnorminit(field.pari_polynomial, pari.Polrev([field.to_pari(-f[2]), 0, 1]))
    element, rest = pari.rnfisnorm(extension, field.to_pari(f(centre)))
    b, a = (field.from_pari(pari.polcoef(element.lift(), i, "x")) for i in (0, 1))
    return (centre + a, b) if rest == 1 and f(centre + a) == b * b else None


def monomial_models(F: Polynomial) -> Iterator[PlaneModel]:
    """Iterate over the equations in the other charts of the toric surface, one of which leaves out the origin."""
    x, y = map(F.parent().fraction_field(), F.parent().gens())
    for chart in smooth_charts(F, edges_at_infinity(F))[1:]:
        if min(chart.polynomial.degrees()):
            yield model_of(chart.polynomial, [x**i * y**j for i, j in chart.exponents], chart.to_plane(x, y))


def cyclic_covers(F: Polynomial) -> Iterator[PlaneModel]:
    """Iterate over models of `a(x) y^m + c(x) = 0` that are smooth and non-degenerate away from the origin."""
    field, (x, y), (c, *middle, a) = Field.of(F.base_ring()), F.parent().gens(), _in_powers_of_y(F)
    if any(middle):
        return
    m, one = len(middle) + 1, F.parent().fraction_field().one()
    factors = [(integral_multiple(field, g), s * e) for h, s in ((c, 1), (a, -1)) for g, e in field.factor(h)]
    powers = [k for k in range(1, m) if gcd(k, m) == 1]
    for most, k in product(range(3), powers):
        residues = [(k * e + 1) % m - 1 for _, e in factors]
        hard = [g for (g, _), r in zip(factors, residues) if r > 1]
        if len(hard) != most or any(g.degree() > 1 for g in hard):
            continue
        # v = y^k / q has v^m = f, and y = v^i q^i (y^m)^j if ik + jm = 1.
        q = prod((g(x) * one) ** ((k * e - r) // m) for (g, e), r in zip(factors, residues))
        power, (_, i, j) = -c(x) * one / a(x), xgcd(k, m) if k > 1 else (1, 1, 0)
        model = model_of(y**m - power**k / q**m, (x, y**k / q), (x, (y * q) ** i * power**j))
        if not hard:
            yield model
            continue
        r, *others = (-g[0] / g[1] for g in hard)
        shifts = [(x - r, x + r)] + [((x - r) / (x - s), (s * x - r) / (x - 1)) for s in others]
        u, back = shifts[-1]
        weight = 0
        if others:
            # The old point at infinity is now x = 1, where the multiplicity must be 0 or 1 or -1.
            weight = (1 - sum(e * g.degree() for (g, _), e in zip(factors, residues))) // m
        G = y**m - (power**k / q**m)(back, y) / (one * (x - 1)) ** (m * weight)
        moved = model_of(G, (u, y / (one * (u - 1)) ** weight), (back, y * (one * (x - 1)) ** weight))
        yield from (compose(model, compose(moved, chart)) for chart in monomial_models(moved.F))
