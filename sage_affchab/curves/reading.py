r"""
Equations, functions, primes, points and divisors, from the forms in which users give them.

**Which variable is** `x`. A polynomial ring keeps the order of its generators, except that `(y, x)` is turned round.
In a text or a symbolic equation, a variable called `x` or `y` (in either case) has that role. Failing that, a variable
of degree 2 is `y` if the other has a higher degree; otherwise the first in alphabetical order is `x`.

Sage's curves, points and symbolic expressions are recognised by their methods, so their modules are never imported.
"""

from __future__ import annotations

import re
from collections.abc import Iterable
from fractions import Fraction
from itertools import count
from numbers import Number
from typing import Any

from .._sage import QQ, ZZ, PolynomialRing, gcd, matrix, next_prime, vector
from ..errors import InputError, LimitError
from . import parser
from .curve import Curve
from .factoring import prime_divisors
from .fields import Field, Prime
from .points import Divisor, Point
from .zeros import common_zeros

#: The most decimal digits in a prime that the user names.
PRIME_DIGITS = 150
_SAGE_ERRORS = (TypeError, ValueError, ArithmeticError, NotImplementedError, AttributeError)


def _show(thing: Any) -> str:
    try:
        text = repr(thing)
    except ValueError:  # Python refuses to print its own very long integers
        return "a very long number"
    return text if len(text) <= 80 else f"{text[:60]}...{text[-15:]}"


def _is_symbolic(thing: Any) -> bool:
    return hasattr(thing, "is_relational")


def _text(thing: Any) -> str:
    """Return a string, or how a symbolic expression prints without the "x |-->" of a function `f(x) = ...`."""
    return thing if isinstance(thing, str) else str(thing).rpartition("|-->")[2]


def _is_polynomial(thing: Any) -> bool:
    return hasattr(thing, "monomials") and hasattr(thing, "exponents")


def _is_number_field(ring: Any) -> bool:
    return ring is QQ or hasattr(ring, "pari_nf")


def _items(things: Any) -> list:
    """Return the members of a collection, or the one thing; Sage's elements and ideals can be iterable too."""
    if things is None:
        return []
    if hasattr(things, "dot_product"):
        return list(things)
    single = isinstance(things, str) or hasattr(things, "is_zero") or not isinstance(things, Iterable)
    single = single or hasattr(things, "defining_polynomials")
    if not single and hasattr(things, "is_finite") and not things.is_finite():
        raise InputError(f"{_show(things)} is infinite: give a finite list")
    return [things] if single else list(things)


def _number_field(ring: Any) -> Any:
    if ring is ZZ:
        return QQ
    if not _is_number_field(ring) and hasattr(ring, "is_maximal") and hasattr(ring, "number_field"):
        ring = ring.number_field()
    if _is_number_field(ring):
        if not ring.is_absolute():
            raise InputError(f"{ring} is a relative field: give the curve over its absolute_field('a')")
        return ring
    if not hasattr(ring, "characteristic"):
        raise InputError(f"{_show(ring)} is not a field: give QQ or a NumberField")
    cause = "no number field" if ring.is_exact() else "inexact"
    cause = "of positive characteristic" if ring.characteristic() else cause
    raise InputError(f"the base ring {ring} is {cause}: give exact coefficients in QQ or in a NumberField")


def _number(value: Any, K: Any) -> Any:
    """Return ``value`` in ``K``. Unlike ``K(value)``, this evaluates no text, rounds nothing and guesses no map."""
    if isinstance(value, str) or _is_symbolic(value):
        if not parser.variables(str(value), K) and not parser.is_equation(str(value)):
            return parser.parse_equation(str(value), _plane(K, "x")).constant_coefficient()
    elif isinstance(value, Fraction):
        return K(value.numerator) / value.denominator
    elif hasattr(value, "is_zero") and hasattr(value.parent(), "is_exact"):
        if K.has_coerce_map_from(value.parent()):
            return K(value)
        if value.parent().is_exact() and not value.parent().characteristic() and value in QQ:
            return K(QQ(value))
    elif hasattr(value, "__index__") and not isinstance(value, bool):
        return K(int(value))
    raise InputError(f"{_show(value)} is not an exact element of {K}: give an integer, a fraction or such an element")


def _terms(polynomial: Any) -> tuple[Any, tuple[str, ...], dict]:
    """Return the ring of coefficients, the variables and the terms, seeing through towers such as `K[x][y]`."""
    names = polynomial.parent().variable_names()
    terms = {tuple(m) if isinstance(m, Iterable) else (m,): c for m, c in polynomial.dict().items()}
    zero = polynomial.base_ring().zero()
    if not _is_polynomial(zero):
        return polynomial.base_ring(), names, terms
    base, inner, _ = _terms(zero)
    return base, inner + names, {n + m: z for m, c in terms.items() for n, z in _terms(c)[2].items()}


def _by_name(polynomial: Any, ring: Any) -> Any:
    """Return ``polynomial`` in ``ring``, matching variables by name."""
    _, names, terms = _terms(polynomial)
    wanted, image = ring.variable_names(), {}
    for monomial, c in terms.items():
        powers = {name: int(e) for name, e in zip(names, monomial) if e}
        if not set(powers) <= set(wanted):
            raise InputError(f"{_show(polynomial)} has the variable {min(set(powers) - set(wanted))}, which the curve "
                             f"has not: write it in {' and '.join(wanted)}")
        if sum(powers.values()) > parser.MOST_DEGREE:
            raise LimitError(f"the degree is above the limit of {parser.MOST_DEGREE}: give a smaller model")
        if min(powers.values(), default=0) < 0:
            raise InputError(f"{_show(polynomial)} has negative exponents: write it as a quotient of polynomials")
        image[tuple(powers.get(name, 0) for name in wanted)] = _number(c, ring.base_ring())
    return ring(image)


def _plane(K: Any, names: Iterable[str]) -> Any:
    """Return the ring in the one or two ``names``, supplying a name for `y` if there is none."""
    names = list(names)
    if len(names) == 1:
        names.append(next(name for name in "ywz" if name not in (names[0], *K.variable_names())))
    return PolynomialRing(K, 2, names)


def _from_polynomial(F: Any, K: Any) -> Any:
    base, names, terms = _terms(F)
    base = _number_field(base)
    if len(names) > 2:
        names = tuple(name for k, name in enumerate(names) if any(m[k] for m in terms))
        if len(names) != 2:
            raise InputError(f"{_show(F)} has {len(names)} variables: give an affine equation in two")
    ring = _plane(base if K is None else K, names[::-1] if [name.lower() for name in names] == ["y", "x"] else names)
    return ring.gen(1) ** 2 - _by_name(F, ring) if len(names) == 1 else _by_name(F, ring)


def _from_pair(pair: Any, K: Any) -> Any:
    """Return `y^2 + h y - f` for `[f, h]`, each a univariate polynomial or a list of coefficients."""
    if len(pair) != 2 or not all(isinstance(g, (list, tuple)) or _is_polynomial(g) or g == 0 for g in pair):
        raise InputError(f"{_show(pair)} is not [[f0, f1, ...], [h0, h1, ...]], which stands for y^2 + h(x) y = f(x): "
                         "give that, or for Weierstrass coefficients give EllipticCurve([a1, a2, a3, a4, a6])")
    if K is None:
        entries = [c for g in pair for c in (g if isinstance(g, (list, tuple)) else [g])]
        rings = [c.base_ring() if _is_polynomial(c) else c.parent() for c in entries if hasattr(c, "parent")]
        K = max([QQ, *map(_number_field, rings)], key=lambda field: (field.degree(), field is not QQ))
    ring = _plane(K, next((g.parent().variable_names()[:1] for g in pair if _is_polynomial(g)), "x"))
    line = PolynomialRing(K, ring.variable_names()[0])
    f, h = (_by_name(g if _is_polynomial(g) else line([_number(c, K) for c in g or []]), ring) for g in pair)
    return ring.gen(1) ** 2 + h * ring.gen(1) - f


def _from_text(text: str, K: Any) -> Any:
    if re.match(r"\s*\[", text) and "," in text and not parser.is_equation(text):
        def lower(item: Any) -> Any:
            if isinstance(item, list):
                return [lower(entry) for entry in item]
            return item.constant_coefficient() if item.is_constant() else item

        return _from_pair(lower(parser.parse_list(text, _plane(K, "x"))), K)
    names = parser.variables(text, K)
    numbered = [re.fullmatch(r"(\D)(\d+)", name) for name in names]
    if len({m[1] for m in numbered if m}) > 1 and len({m[2] for m in numbered if m}) > 1:
        raise InputError(f"{_show(text)} seems to have lost its superscripts: write x^3 for x3")
    if not names:
        parser.parse_equation(text, _plane(K, "x"))
    if len(names) not in (1, 2):
        raise InputError(f"{_show(text)} has the variables [{', '.join(names)}], and a plane curve has two: give an "
                         "affine equation, and if a name is the generator of a number field, give that field")
    if len(names) == 1 and parser.is_equation(text):
        raise InputError(f"{_show(text)} has only the variable {names[0]}: give two, or f alone for y^2 = f")
    names.sort(key=lambda name: {"x": -1, "y": 1}.get(name.lower(), 0))
    F = parser.parse_equation(text, _plane(K, names))
    if len(names) == 1:
        return F.parent().gen(1) ** 2 - F
    if not {"x", "y"} & {name.lower() for name in names} and F.degrees()[0] == 2 < F.degrees()[1]:
        return _by_name(F, _plane(K, names[::-1]))
    return F


def read_equation(curve: Any, field: Any = None) -> Any:
    """Return the polynomial `F(x, y)` of ``curve``, over ``field`` if that is given."""
    K = None if field is None else _number_field(field)
    if isinstance(curve, str) or _is_symbolic(curve):
        F = _from_text(_text(curve), QQ if K is None else K)
    elif isinstance(curve, (list, tuple)):
        F = _from_pair(curve, K)
    elif _is_polynomial(curve):
        F = _from_polynomial(curve, K)
    elif hasattr(curve, "hyperelliptic_polynomials"):
        F = _from_pair(curve.hyperelliptic_polynomials(), K)
    elif hasattr(curve, "defining_polynomials"):
        space, equations = curve.ambient_space(), curve.defining_polynomials()
        if space.ngens() != 2 or space.is_projective() or len(equations) != 1:
            raise InputError("integral points depend on an affine plane model, and this is none: give its "
                             "affine_patch, or one equation in two variables")
        F = _from_polynomial(equations[0], K)
    elif hasattr(curve, "denominator") and callable(curve.denominator) and _is_polynomial(curve.denominator()):
        if not curve.denominator().is_constant():
            raise InputError(f"{_show(curve)} is not a polynomial: multiply the equation by its denominator")
        F = _from_polynomial(curve.numerator() * ~curve.denominator().constant_coefficient(), K)
    else:
        raise InputError(f"{_show(curve)} is not a curve: give a polynomial F(x, y), a polynomial f(x) for y^2 = f, "
                         "an equation such as 'y^2 = x^5 + 1', or a hyperelliptic, elliptic or affine plane curve")
    if parser.digits(F) > parser.MOST_DIGITS:
        raise LimitError(f"a coefficient is above the limit of {parser.MOST_DIGITS} digits: give a smaller model")
    return F


def read_function(h: Any, ring: Any) -> Any:
    """Return ``h`` as a rational function in the variables of ``ring``."""
    functions = ring.fraction_field()
    if isinstance(h, str) or _is_symbolic(h):
        return parser.parse_function(_text(h), ring)
    if _is_polynomial(h):
        if hasattr(h.base_ring(), "ring_of_integers") and not _is_number_field(h.base_ring()):  # K(x)[y]
            y = _by_name(PolynomialRing(QQ, h.variable_name()).gen(), ring)
            return functions(sum(read_function(c, ring) * y**k for k, c in enumerate(h)))
        return functions(_by_name(h, ring))
    if callable(getattr(h, "denominator", None)) and _is_polynomial(h.denominator()):
        return read_function(h.numerator(), ring) / read_function(h.denominator(), ring)
    return functions(_number(h, ring.base_ring()))


def read_units(units: Any, ring: Any) -> tuple:
    """Return the polynomials that must take `S`-unit values; `c / u` is a unit exactly when `u / c` is."""
    polynomials = []
    for unit in _items(units):
        h = read_function(unit, ring)
        top, bottom = h.numerator(), h.denominator()
        if not top:
            raise InputError("the function 0 in `units` is never a unit: leave it out")
        if not bottom.is_constant():
            if not top.is_constant():
                raise InputError(f"the function {_show(h)} in `units` is not a polynomial: if its numerator and its "
                                 "denominator are both to be units, list them separately")
            top, bottom = bottom, top
        polynomials.append(ring(top * ~bottom.constant_coefficient()))
    return tuple(polynomials)


def _prime_number(item: Any) -> Any:
    n = _number(item, QQ)
    if n not in ZZ or n < 2:
        raise InputError(f"{_show(n)} is not a prime: give positive prime numbers such as 2, 3, 5")
    n = ZZ(n)
    if n.ndigits() > PRIME_DIGITS:
        raise LimitError(f"{_show(n)} is above the limit of {PRIME_DIGITS} digits for a prime: give smaller primes")
    if not n.is_prime():
        factors = n.factor() if n.ndigits() <= 40 else n.factor(limit=10**5)
        known = f", as it is {factors}" if sum(e for _, e in factors) > 1 else ""
        raise InputError(f"{n} is not a prime{known}: give its prime factors instead")
    return n


def _generators(item: Any, field: Field) -> list:
    return [_number(g, field.sage) for g in (item.gens() if hasattr(item, "is_principal") else [item])]


def _primes_of(item: Any, field: Field) -> list[Prime]:
    if isinstance(item, Prime) and item.field == field:
        return [item]
    generators = _generators(item, field)
    if field.sage is QQ:
        return list(field.primes_above(_prime_number(generators[0] if len(generators) == 1 else gcd(generators))))
    generators = [g for g in generators if g]
    if not generators or any(field.denominator(g) != 1 for g in generators):
        raise InputError(f"{_show(item)} is zero or not integral: give prime ideals, or non-zero integers of the field")
    norm = gcd([ZZ(g if g in ZZ else g.norm()) for g in generators])
    primes = [q for p in prime_divisors(norm) for q in field.primes_above(p) if all(map(q.valuation, generators))]
    if not primes:
        raise InputError(f"{_show(item)} is a unit, so no prime divides it: give prime ideals or their multiples")
    return primes


def read_primes(S: Any, field: Field) -> tuple[Prime, ...]:
    """Return the primes of ``S``, sorted. Over a number field an item stands for all the primes that divide it."""
    if isinstance(S, str):
        S = [item for item in S.strip(" []{}").split(",") if item.strip()]
    return tuple(sorted({prime for item in _items(S) for prime in _primes_of(item, field)}))


def read_prime(p: Any, field: Field) -> Prime:
    """Return the auxiliary prime; above a prime number, an unramified one of least residue degree."""
    primes = _primes_of(p, field)
    if not isinstance(p, Prime):
        generators = _generators(p, field)
        factors = {q: min(q.valuation(g) for g in generators) for q in primes}
        if list(factors.values()) != [1] and factors != {q: q.e for q in field.primes_above(primes[0].p)}:
            raise InputError(f"{_show(p)} is not a prime: give one of its factors {', '.join(map(str, primes))}")
    unramified = [q for q in primes if q.e == 1]
    if not unramified:
        other = next_prime(primes[0].p)
        while not any(q.e == q.f == 1 for q in field.primes_above(other)):
            other = next_prime(other)
        raise InputError(f"the prime {_show(p)} is ramified in the field: give an unramified one, such as {other}")
    return min(unramified, key=lambda q: q.f)


def _common_field(pair: list, K: Any) -> list:
    """Return the generator of ``K`` and the two coordinates, in one absolute number field."""
    fields = [z.parent() for z in pair if hasattr(z, "parent") and _is_number_field(z.parent())]
    for L in sorted(fields, key=lambda L: -L.absolute_degree()):
        if L.has_coerce_map_from(K) and all(map(L.has_coerce_map_from, fields)):
            if not any(_is_symbolic(z) or hasattr(z, "as_number_field_element") for z in pair):
                flatten = L if L.is_absolute() else L.absolute_field("t").structure()[1]
                return [flatten(_number(z, L)) for z in (K.gen(), *pair)]
    from sage.rings.qqbar import QQbar, number_field_elements_from_algebraics

    try:
        if any(isinstance(z, (str, float, complex)) or (_is_symbolic(z) and not z.is_exact()) for z in pair):
            raise TypeError("not exact")
        algebraic = [QQbar(z) if _is_symbolic(z) else QQbar.coerce(z) for z in (K.gen(), *pair)]
    except _SAGE_ERRORS:
        raise InputError(f"the coordinates {_show(tuple(pair))} are not exact elements of {K} or of an extension: "
                         "give fractions, or elements of a field built with its `extension` method") from None
    return number_field_elements_from_algebraics(algebraic)[1]


def _closed_point(pair: list, field: Field) -> Point:
    try:
        return Point(field, *(_number(z, field.sage) for z in pair))
    except InputError:
        if any(isinstance(z, str) for z in pair):
            raise
    g, x, y = _common_field(pair, field.sage)
    n = field.absolute_degree
    for k in count():
        # All but finitely many x + k y generate K(x, y), and linear algebra over Q writes x and y in them.
        z = x + k * y
        rows = matrix(QQ, [(z**i * g**j).list() for i in range(z.parent().degree() // n) for j in range(n)])
        degree = rows.rank() // n
        try:
            solutions = [list(rows[:degree * n].solve_left(vector(QQ, w.list()))) for w in (z**degree, x, y)]
        except ValueError:
            continue
        top, *coordinates = (
            field.polynomials([sum(s[i * n + j] * field.sage.gen() ** j for j in range(n)) for i in range(degree)])
            for s in solutions
        )
        extension, root = field.extension(top.parent().gen() ** degree - top)
        return Point(extension, *(_value(extension, w, root) for w in coordinates))
    raise AssertionError("unreachable")


def _value(field: Field, polynomial: Any, root: Any) -> Any:
    return sum((field.embed(c) * root**i for i, c in enumerate(polynomial)), field.sage.zero())


def _inner(point: Point, curve: Curve) -> Point:
    """Return a point of the user's in the inner coordinates, if it lies on `Y`."""
    inner = Point(point.field, *curve.coordinates.point(point, point.field))
    if inner.value(curve.F):
        raise InputError(f"the point {_show(point)} is not on the curve {curve}: check its coordinates and their order")
    if not curve.contains(inner):
        raise InputError(f"the point {_show(point)} is a zero of a function in `units`, so it is a cusp: "
                         "give a point at which none of them vanishes")
    return inner


def read_point(P: Any, curve: Curve) -> Point:
    """Return the closed point ``P`` of the user's, in the inner coordinates."""
    if isinstance(P, Point):
        return P
    if isinstance(P, str):
        P = re.sub(r"^\s*[(\[](.*)[)\]]\s*$", r"\1", P).split(",")
    pair = list(P) if hasattr(P, "codomain") else _items(P)
    if len(pair) == 3 and (hasattr(P, "codomain") or pair[2] in (0, 1)):
        if not pair[2]:
            raise InputError(f"the point {_show(P)} is at infinity, so it is a cusp: give an affine point (x, y)")
        # Newer versions of Sage put hyperelliptic curves in a weighted projective plane.
        space = P.codomain().ambient_space() if hasattr(P, "codomain") else None
        weights = getattr(space, "weights", lambda: (1, 1))()
        pair = pair[:2] if pair[2] == 1 else [z / pair[2] ** w for z, w in zip(pair[:2], weights)]
    if len(pair) != 2 or isinstance(P, (set, frozenset, dict)) or any(isinstance(z, (list, tuple)) for z in pair):
        raise InputError(f"{_show(P)} is not a point: give a pair (x, y)")
    return _inner(_closed_point(pair, curve.field), curve)


def _mumford(u: Any, v: Any, curve: Curve) -> Divisor:
    """Return the effective divisor `u(x) = 0`, `y = v(x)`."""
    field = curve.field
    u, v = (_univariate(g, field) for g in (u, v))
    if not u or field.evaluate(curve.coordinates.equation, field.polynomials.gen(), v) % u:
        raise InputError(f"({_show(u)}, {_show(v)}) is not a Mumford pair on {curve}: "
                         "give polynomials (u, v) in x such that u divides F(x, v(x))")
    terms = []
    for factor, multiplicity in u.factor():
        extension, root = field.extension(factor)
        terms.append((multiplicity, _inner(Point(extension, root, _value(extension, v, root)), curve)))
    return Divisor(terms)


def _univariate(g: Any, field: Field) -> Any:
    if not _is_polynomial(g):
        return field.polynomials(_number(g, field.sage))
    terms = _terms(g)[2]
    if any(any(m[1:]) for m in terms):
        raise InputError(f"{_show(g)} is not a polynomial in x alone: give a Mumford pair (u(x), v(x))")
    return field.polynomials({int(m[0]): _number(c, field.sage) for m, c in terms.items()})


def _jacobian_element(G: Any, curve: Curve, base_point: Point) -> Divisor:
    """Return a divisor on `Y` in the class of ``G``, or of twice ``G`` if its `u` has odd degree."""
    u, v = G.uv() if hasattr(G, "uv") else (G[0], G[1])
    affine, equation = _mumford(u, v, curve), curve.coordinates.equation
    f, h = G.parent().curve().hyperelliptic_polynomials()
    given = curve.ring(_from_pair((f, h), curve.field.sage).dict())
    if given * equation.lc() != equation * given.lc():
        raise InputError(f"{_show(G)} is on the Jacobian of another curve than {curve}: give a divisor on this one")
    size, n = (h * h + 4 * f).degree(), affine.degree
    # With two points at infinity, the class is known only if both occur equally often; ``_n`` counts one of them.
    if size % 2 == 0 and (n % 2 or getattr(G, "_n", None) not in (None, size // 4 - n // 2)):
        raise InputError(f"{_show(G)} involves the two points at infinity unequally, and they are cusps: give a list "
                         "of (multiplicity, point), or a Mumford pair (u, v) for its divisor minus deg(u) base points")
    # The poles of x are equivalent to any fibre of x; take one that misses the zeros of the units.
    x = curve.coordinates.function(curve.ring.gen(0))
    fibres = (common_zeros(curve.field, curve.F, x - base_point.value(x) - k) for k in count())
    fibre = next(zeros for zeros in fibres if all(curve.contains(point) for _, point in zeros))
    scale = 1 + n % 2
    return scale * affine - (scale * n // 2) * Divisor(fibre)


def read_divisor(G: Any, curve: Curve, base_point: Point) -> Divisor:
    """Return the generator ``G`` as a divisor on `Y`, brought to degree 0 with a multiple of ``base_point``."""
    if isinstance(G, Divisor):
        if G.degree:
            raise InputError(f"the divisor {_show(G)} has degree {G.degree}: give one of degree 0")
        return G
    if hasattr(G, "parent") and hasattr(G.parent(), "curve") and (hasattr(G, "uv") or _is_polynomial(G[0])):
        return _jacobian_element(G, curve, base_point)
    listed = isinstance(G, (list, tuple))
    if listed and len(G) == 2 and _is_polynomial(G[0]) and (_is_polynomial(G[1]) or not G[0].is_constant()):
        divisor = _mumford(G[0], G[1], curve)
    elif listed and all(isinstance(term, (list, tuple)) for term in G):
        for term in G:
            if len(term) != 2 or _number(term[0], QQ) not in ZZ or isinstance(term[1], Number):
                raise InputError(f"{_show(term)} is not a term of a divisor: give pairs (integer multiplicity, point)")
        divisor = Divisor((_number(m, QQ), read_point(P, curve)) for m, P in G)
    else:
        divisor = Divisor([(1, read_point(G, curve))])
    return divisor - Divisor([(divisor.degree, base_point)])


def read_generators(generators: list, curve: Curve, base_is_given: bool, base_point: Point) -> list[Divisor]:
    """
    Return the user's generators as divisors.

    With no base point to refer to, a point of an elliptic curve stands for its class in that group, up to a multiple.
    """
    divisors = []
    for G in generators:
        if not base_is_given and hasattr(G, "division_points") and G:
            # A generator may be a zero of a unit, but not all its multiples are.
            pairs = ((k * G, -k * G) for k in range(1, curve.cusp_count + 2) if k * G)
            G = next(([(1, P), (-1, Q)] for P, Q in pairs if all(u(*R.xy()) for u in curve._arguments[1] for R in (P, Q))), G)
        divisors.append(read_divisor(G, curve, base_point))
    return divisors
