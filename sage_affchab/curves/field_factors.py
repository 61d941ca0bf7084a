"""
Factors of polynomials in `x` over the field of a monic integral modulus in `y`, all of them PARI's.

PARI 2.17's ``nfroots`` and ``nffactor`` can miss factors, with no error, if roots of the modulus agree to about 15
digits. That happens on a curve that is far from the origin. So a modulus with long coefficients gets Trager's
algorithm, which is exact.
"""

from __future__ import annotations

from .._sage import pari
from .._sage.types import PariObject

_LONG = 2**32
_TRAGER = pari("(f, T) -> factornf(f, T)")
_TRAGER_ROOTS = pari("T -> f -> Col([-polcoef(g, 0) / polcoef(g, 1) | g <- factornf(f, T)[, 1], poldegree(g) == 1])")
_PLAIN_ROOTS = pari("T -> f -> nfroots(T, f)")
_RATIONAL_ROOTS = pari("f -> nfroots(, f)")


def is_long(modulus: PariObject) -> bool:
    """Return whether the coefficients of ``modulus`` leave room for roots that PARI cannot tell apart."""
    return bool(modulus.normlp() > _LONG)


def factors_modulo(modulus: PariObject, f: PariObject) -> list[tuple[PariObject, int]]:
    """Return the irreducible factors of ``f`` with their exponents."""
    found = _TRAGER(f, modulus) if is_long(modulus) else pari.nffactor(modulus, f)
    return [(g, int(e)) for g, e in zip(*found)]


def root_finder(modulus: PariObject | None) -> PariObject:
    """Return PARI's function from a polynomial that is not constant to its distinct roots; None stands for Q."""
    return _RATIONAL_ROOTS if modulus is None else (_TRAGER_ROOTS if is_long(modulus) else _PLAIN_ROOTS)(modulus)


def roots_modulo(modulus: PariObject, f: PariObject) -> list[PariObject]:
    """Return the distinct roots of ``f``, which is not constant."""
    return list(root_finder(modulus)(f))


def is_square_modulo(f: PariObject, u: PariObject) -> bool:
    """Return whether ``f`` is a square modulo the irreducible ``u``; both are in `x`, with rational coefficients."""
    u, x = u / u.content(), pari("x")
    modulus, value = (h.subst(x, pari("y") / u.pollead()) for h in (u * u.pollead() ** (u.poldegree() - 1), f))
    return bool(roots_modulo(modulus, x**2 - value.Mod(modulus)))
