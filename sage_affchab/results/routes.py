"""The entry of a saved result for a factor that is solved through auxiliary curves, and its account for a referee."""

from __future__ import annotations

from collections.abc import Iterator

from .._sage import QQ
from .._sage.types import Polynomial
from ..curves.curve import check_size
from ..curves.encoding import Codec, Record
from ..curves.equation import Equation
from ..curves.points import shown_polynomial
from ..curves.quotients import Quotient
from ..curves.routes import Cover, Descent, Route
from ..curves.toric import terms
from ..curves.twists import SMALL_PRIMES
from ..errors import require
from ..limits import read_integer
from ..proofs.exposition import Printable, counted, display, joined, paragraph, phrase


def auxiliary_records(entry: Record) -> list[Record] | None:
    """Return the results for the auxiliary curves of an entry of ``factors``, or None if it has no route."""
    return [entry["quotient"]] if "quotient" in entry else entry["curves"] if "descent" in entry else None


def route_record(equation: Equation, route: Route, records: list[Record]) -> Record:
    """Return the entry of ``factors`` for a ``route`` whose curves have these ``records``."""
    codec = Codec(equation.F.parent())
    points = equation.lifts(route, [list(map(codec.to_pair, record["points"])) for record in records])
    entry = {"equation": codec.polynomial(route.equation), "points": list(map(codec.user_point, points))}
    if isinstance(route, Quotient):
        (x, y), (u, v) = codec.ring.gens(), route.images
        is_power = u == x and v == y ** v.degree()
        way = {"power": int(v.degree())} if is_power else {"map": list(map(codec.polynomial, route.images))}
        return {**entry, **way, "quotient": records[0]}
    parts = [{"factors": list(numbers), "power": k} for numbers, k in route.parts]
    twists = [list(map(str, row)) for row in route.twists]
    return {**entry, "descent": {"variable": route.cover.axis, "parts": parts, "twists": twists}, "curves": records}


def _quotient_of(codec: Codec, factor: Polynomial, entry: Record) -> Quotient:
    (x, y), image = codec.ring.gens(), codec.to_polynomial(entry["quotient"]["problem"]["equation"])
    if "power" in entry:
        require((power := read_integer(entry["power"], "power", 2)) <= factor.degree(), "its power is too large")
        u, v = x, y**power
    else:
        u, v = map(codec.to_polynomial, entry["map"])
    check_size(codec.field, [u, v, image])
    return Quotient(factor, (u, v), image)


def route_of(equation: Equation, factor: Polynomial, entry: Record) -> Route:
    """Return the route that an entry chooses; its twists are not read, but computed again."""
    require(equation.integral is None, "an auxiliary curve needs both coordinates to be integral")
    if "quotient" in entry:
        return _quotient_of(Codec(factor.parent()), factor, entry)
    axis = read_integer(entry["descent"]["variable"], "variable", 0)
    require(equation.field.sage is QQ and axis in Cover.axes(factor), "its equation has no descent")
    parts = tuple(
        (tuple(read_integer(i, "factor", 0) for i in part["factors"]), read_integer(part["power"], "power", 2))
        for part in entry["descent"]["parts"]
    )
    descent = Descent(Cover(factor, axis, [q.p for q in equation.S]), parts)
    require(descent.is_in_reach, "its auxiliary curves are past the limits")
    return descent


def explain_route(route: Route) -> Iterator[Printable]:
    """Iterate over the paragraphs that reduce a factor to its auxiliary curves."""
    if isinstance(route, Descent):
        yield from _explain_descent(route)
        return
    (u, v), G = map(shown_polynomial, route.images), shown_polynomial(route.image)
    yield paragraph("The curve $@ = 0$ has a quotient. Put", shown_polynomial(route.equation))
    yield display(r"$u = @$, $v = @$.", u, v)
    yield paragraph("These polynomials have integral coefficients, and on the curve they satisfy")
    yield display("$@ = 0$.", G.base_ring()["u, v"](terms(G)))
    yield paragraph(
        "So a solution gives one of that equation, which is solved below, with $@$ as the names of $u, v$. Neither is "
        "constant on the curve, so finitely many points lie above each of its solutions. The rational ones were "
        "found by a resultant, and tested.",
        list(G.parent().gens()),
    )


def _explain_descent(route: Descent) -> Iterator[Printable]:
    cover, form, x, y = route.cover, route.cover.form, route.cover.x, route.cover.y
    yield paragraph(
        "The factor $@$ is treated by descent. It says that $@ = f$, where $f$ is the product of $c = @$ and the "
        "powers $p^e$ of these primitive irreducible polynomials $p$:",
        route.equation,
        y**form.m,
        form.constant,
    )
    yield paragraph(
        "@.", joined((phrase("$@$ with $e = @$", g(x), e) for g, e in zip(form.factors, form.exponents)), "; ")
    )
    yield paragraph(
        "The rational zeros of $f$ were tested directly. Take any other solution, and a prime $q$ outside $S$ that "
        "divides the value of one $p$, but divides neither the numerator or denominator of $c$ nor the resultant of "
        "$p$ with another of the polynomials. Then $e$ times the valuation of $p$ at $q$ is the valuation of $@$, so "
        "it is a multiple of @ that is not negative. Hence",
        y**form.m,
        form.m,
    )
    letters = [("d_1", "v"), ("d_2", "u")] if len(route.parts) == 2 else [("d", "u")]
    for (d, u), part in zip(letters, route.parts):
        yield display(f"$@ = {d} @$,", cover.product(part)(x), QQ[u].gen() ** part[1])
    names, primes = ", ".join(d for d, _ in letters), form.primes(route.parts)
    yield paragraph(
        f"with ${', '.join(u for _, u in letters)}$ integral outside $S$, and with ${names}$ in the integers, free of "
        "powers with that exponent, positive if the exponent is odd, and divisible by @. Modulo such powers the values "
        "must be those of a real solution, and of a $q$-adic one for each prime $q$ up to @; at a larger prime in "
        "that list, this was asked of the valuations alone. The possible classes were listed by cutting the line into "
        "intervals and discs. @",
        phrase("no prime but $@$", primes) if primes else "no prime",
        SMALL_PRIMES[-1],
        phrase(
            f"This leaves @ for ${names if len(letters) == 1 else f'({names})'}$: $@$.",
            counted(len(route.twists), "value"),
            [row if len(row) > 1 else row[0] for row in route.twists],
        )
        if route.twists
        else "Nothing passes these tests, so there is no other solution.",
    )
    if route.twists:
        yield paragraph(
            "Each gives an auxiliary curve, which is treated below, in that order. There $u$ is called $@$@. For each "
            "of their solutions, the value of $@$ was put into the factor, and its roots $@$ were tested.",
            y,
            phrase(", and $v$ is called $@$ once the first equation has been used to eliminate $@$", x, x)
            if len(letters) == 2
            else "",
            x,
            y,
        )
