r"""
The Jacobian of a curve of genus 1, as an elliptic curve.

Riemann-Roch gives the function `\wp` with a double pole at a base point and no other, scaled so that
`(d\wp / \omega)^2 = 4\wp^3 - g_2 \wp - g_3` for the holomorphic form `\omega = x^{i-1} y^{j-1} dx / F_y`, where
`(i, j)` is the point inside the Newton polygon. The points of the curve that correspond to a point of the Weierstrass
model and its negative are the zeros of `\wp - X`.

The base may be any closed point, with the residue field `L`. The Weierstrass equation depends only on the curve and
`\omega`, so it has its coefficients in `K`, and is that of the Jacobian. A rational point `R` of it then gives a point
of the curve over `L`, whose conjugates add up to those of the base and `[L : K] R`.
"""

from __future__ import annotations

from .._sage import pari
from .._sage.types import FieldElement, PariObject, Polynomial
from ..curves.curve import Curve
from ..curves.fields import Field
from ..curves.points import Cusp, InfinitePoint, Point
from ..curves.toric import terms
from ..curves.zeros import Y, common_zeros, rational_zeros, to_pari
from ..integration.spaces import Spaces

# All series are PARI's, in its variable x: Sage's take several times as long, and are slow to import.
_T = pari("x")
# The polynomial with the terms [i, j, c] at (s, t).
_VALUE = pari("(G, s, t) -> sum(k = 1, #G, G[k][3] * s^G[k][1] * t^G[k][2])")
# The matrix whose columns hold the first n coefficients of the series V.
_JETS = pari("(V, n) -> matrix(n, #V, i, j, polcoef(V[j], i - 1, 'x))")
# The common zeros of f and g in x and v, over the field in which ``roots`` finds roots.
_COMMON_ZEROS = pari(
    "(roots, f, g, v) -> my(L = List(), w = variable(v),"
    "r = polresultant(f, g, w)); if(poldegree(r, 'x) > 0, foreach(roots(r), a,"
    "my(h = subst(gcd(subst(f, 'x, a), subst(g, 'x, a)), w, 'x));"
    "if(poldegree(h, 'x) > 0, foreach(roots(h), b, listput(~L, [a, b]))))); Vec(L)"
)


def _value(field: Field, polynomial: Polynomial, s: PariObject, t: PariObject) -> PariObject:
    return _VALUE([[i, j, field.to_pari(field.embed(c))] for (i, j), c in terms(polynomial).items()], s, t)


def _branch(F: Polynomial, place: Point | Cusp, length: int) -> tuple[PariObject, PariObject]:
    """Return `x` and `y` as series in a uniformiser; the coordinates of the chart get ``length`` terms."""
    place, field = place.place if isinstance(place, InfinitePoint) else place, place.field
    G, centre = (F, tuple(place)) if isinstance(place, Point) else (place.chart.polynomial, place.coordinates)
    series, slopes = [field.to_pari(c) for c in centre], G.gradient()
    at_infinity = isinstance(place, Cusp) and not place.chart.is_affine
    solved = 0 if at_infinity or not _value(field, slopes[1], *series) else 1
    series[1 - solved] += _T
    known = 1
    while known < length:
        known = min(2 * known, length)
        trial = [z + pari(f"O(x^{known})") for z in series]
        series[solved] = (trial[solved] - _value(field, G, *trial) / _value(field, slopes[solved], *trial)).truncate()
    s, t = (z + pari(f"O(x^{length + (k != solved)})") for k, z in enumerate(series))
    return place.chart.to_plane(s, t) if isinstance(place, Cusp) else (s, t)


def _rational_zeros(field: Field, F: Polynomial, G: Polynomial) -> list[Point]:
    """Return the rational zeros of ``G`` on the curve ``F``."""
    found = _COMMON_ZEROS(field.root_finder, *(to_pari(field, g) for g in (F, G)), Y)
    return [Point(field, *map(field.from_pari, P)) for P in found]


class WeierstrassModel:
    """The curve `Y^2 = X^3 + a X + b` that is isomorphic to ``curve`` over the field of ``base``, its origin."""

    def __init__(self, curve: Curve, base: Point | Cusp) -> None:
        self.curve, self._field = curve, (field := base.field)
        spaces = Spaces.of(curve)
        k = -(-4 // spaces.step)
        exponents, width = spaces.level(k)[0], 2 * k * spaces.step + 1
        x, y = _branch(curve.F, base, width + k * spaces.step)
        # As sections of kH, the monomials have no pole at the base.
        monomials = pari([x**i * y**j for i, j in exponents])
        series = monomials / _T ** min(z.valuation(_T) for z in monomials if z)
        double = list(_JETS(series, 2).matker())
        bottom = next(w for w in double if (series * w).polcoef(2, _T))
        s = series * bottom
        # g / s has no other pole exactly if it multiplies the functions with a double zero into the space again.
        tests = _JETS(s * series, width).mattranspose().matker().mattranspose()
        blocks = pari([tests * _JETS((series * w) * series, width) for w in double])
        top = next(g for g in blocks.Col().matconcat().matker() if (series * g).polcoef(0, _T))
        Fx, Fy = (_value(field, slope, x, y) for slope in curve.F.gradient())
        ((i, j),) = curve.lattice_points(strict=True)
        forms = (dz / slope for dz, slope in ((x.deriv(_T), Fy), (-y.deriv(_T), Fx)) if slope)
        form = x ** (i - 1) * y ** (j - 1) * max(forms, key=lambda z: z.serprec(_T))
        X = series * top / s
        scale = 1 / (form.polcoef(0, _T) ** 2 * X.polcoef(-2, _T))
        X *= scale
        lead = X.polcoef(-2, _T)
        shift = ((X.deriv(_T) / (2 * form)) ** 2 - X**3).polcoef(-4, _T) / (3 * lead**2)
        X += shift
        rest = (X.deriv(_T) / (2 * form)) ** 2 - X**3
        a = rest.polcoef(-2, _T) / lead
        b = (rest - a * X).polcoef(0, _T)
        (self.a, *others), (self.b, *more) = (
            [z] if field.degree == 1 else field.coordinates(z) for z in map(field.from_pari, (a, b))
        )
        if rest.serprec(_T) < 2 or rest - a * X - b or any(others + more):
            raise ArithmeticError("the Weierstrass equation does not hold")
        ring = curve.ring if field.degree == 1 else curve.ring.change_ring(field.sage)
        self._numerator, self._denominator = (
            ring(dict(zip(exponents, map(field.from_pari, w)))) for w in (scale * top + shift * bottom, bottom)
        )

    def points(self, X: FieldElement) -> list[Point]:
        """Return closed points of `Y`, among them the affine ones with this value of the Weierstrass coordinate."""
        curve, field = self.curve, self._field
        if field.degree == 1:
            G = self._numerator - X * self._denominator
            return [] if G.is_constant() else list(filter(curve.contains, _rational_zeros(field, curve.F, G)))
        G = self._numerator - field.embed(X) * self._denominator
        F = G.parent()({m: field.embed(c) for m, c in terms(curve.F).items()})
        fibres = dict.fromkeys(field.charpoly(P.x) for P in rational_zeros(Field.of(field.sage), F, G))
        x = curve.ring.gen(0)
        zeros = [zero for u in fibres for zero in common_zeros(curve.field, curve.F, u(x), field.degree)]
        return [point for _, point in zeros if curve.contains(point)]
