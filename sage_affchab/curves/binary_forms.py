"""Equations that set a binary form equal to a constant, and the covariants of cubic and quartic forms."""

from __future__ import annotations

from .._sage import pari
from .._sage.types import FieldElement, Polynomial
from .fields import Field
from .toric import terms


def centred_form(F: Polynomial) -> tuple[Polynomial, tuple[FieldElement, FieldElement], FieldElement] | None:
    """Return a form `f`, a centre `(a, b)` and `m \\ne 0` such that ``F`` is `f(x - a, y - b) - m`, or None."""
    n, (x, y), field = int(F.degree()), F.parent().gens(), Field.of(F.base_ring())
    top = F.parent()({e: c for e, c in terms(F).items() if sum(e) == n})
    # The terms of degree n - 1 leave one candidate for the centre, unless the form is a power of a linear one.
    columns = top.derivative(x), top.derivative(y), F
    kernel = pari.matrix(n, 3, [field.to_pari(g[i, n - 1 - i]) for i in range(n) for g in columns]).matker()
    if len(kernel) != 1 or not kernel[0][2]:
        return None
    a, b = (field.from_pari(kernel[0][k] / kernel[0][2]) for k in (0, 1))
    # One value rules out nearly every other equation, before anything is expanded.
    if not (constant := F(a, b)) or F(a + 2, b + 3) != top(2, 3) + constant or F != top(x - a, y - b) + constant:
        return None
    return top, (a, b), -constant


def _jacobian(f: Polynomial, g: Polynomial) -> Polynomial:
    (a, b), (c, d) = f.gradient(), g.gradient()
    return a * d - b * c


def covariants(f: Polynomial) -> tuple[Polynomial, Polynomial]:
    """
    Return the Hessian `H` of a form ``f``, and the Jacobian `T` of `f` and `H`.

    Cayley's syzygies make `T^2` a combination of `H^3` and `f^2` in degree 3, and of `H^3`, `H f^2` and `f^3` in
    degree 4. So `(H, T)` maps `f = m` to a Weierstrass curve, and every cusp to its origin.
    """
    hessian = _jacobian(*f.gradient())
    return hessian, _jacobian(f, hessian)
