"""A result with its proof, for a referee: the statement, then the method's own account, then what is assumed."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from .._sage import QQ
from ..curves.encoding import Codec, Record
from ..curves.equation import Equation
from ..curves.factoring import proved_primes
from ..curves.points import shown_point, shown_polynomial
from ..progress import time_limit, tracked
from ..proofs.exposition import Block, Printable, Series, counted, display, heading, paragraph, phrase
from ..proofs.method import Method
from .record import equation_of
from .routes import auxiliary_records, explain_route, route_of
from .statement import field_text, sides


class Summary(str):
    """A string that shows as itself at the prompt, and is typeset in a notebook and by ``latex``."""

    _section: str
    _page: str

    def __repr__(self) -> str:
        return str(self)

    def _latex_(self) -> str:
        return self._section

    def _repr_html_(self) -> str:
        return self._page


def _notation(equation: Equation) -> Iterator[Printable]:
    K, S, units = equation.field.sage, equation.S, list(map(shown_polynomial, equation.units))
    integers, pair = phrase("$S$-integers") if S else "integers", equation.F.parent().gens()
    if equation.integral is None:
        solution = phrase("a pair $@$ of @ of $K$ that satisfies the equation", pair, integers)
    else:
        functions = [shown_polynomial(f.numerator()) / shown_polynomial(f.denominator()) for f in equation.integral]
        values = phrase(", at which the values of $@$ are @ of $K$", functions, integers) if functions else ""
        solution = phrase("a point $@$ of the curve over $K$, perhaps at infinity@", pair, values)
    yield paragraph(
        r"Let @, and let @. A solution is @@.",
        phrase(r"$K = \mathbf{Q}$") if K is QQ else phrase(r"$K = \mathbf{Q}@$", field_text(K).removeprefix("Q")),
        phrase(r"$S = \{@\}$, a set of primes of $K$", list(S)) if S else phrase("$S$ be empty"),
        solution,
        phrase(", and gives @unit values to $@$", phrase("$S$-" * bool(S)), units) if units else "",
    )


def _statement(codec: Codec, record: Record, verdict: str) -> Iterator[Printable]:
    """The printed result, typeset in lines that can break."""
    equation, points = equation_of(codec, record["problem"]), list(map(codec.to_user_point, record["points"]))
    yield paragraph("Consider the equation")
    yield display("$@ = @$.", *sides(equation.F))
    yield from _notation(equation)
    if points:
        claim = "exactly" if record["complete"] else "at least"
        yield paragraph("The equation has @ @:", claim, counted(len(points), "solution"))
        yield display("$@$.", points)
    else:
        yield paragraph("There is no solution." if record["complete"] else "No solution was found.")
    yield paragraph("@", " ".join(verdict.split()))


def _expanded(blocks: Iterable[Block], limit: int | None) -> Iterator[Printable]:
    for block in blocks:
        if not isinstance(block, Series):
            yield block
            continue
        chosen = sorted(block.numbers[:limit])
        if len(chosen) < len(block.numbers):
            yield paragraph(
                "Only @ of the @ @ are written out here; summary(limit=None) gives them all.",
                len(chosen),
                len(block.numbers),
                block.noun,
            )
        for number in tracked(chosen, f"{block.noun} written out"):
            yield from block.write(number)


def _closing(record: Record) -> Iterator[Printable]:
    yield heading("What is assumed")
    for assumption in record["assumptions"]:
        yield paragraph("It is assumed that @.", assumption)
    if record["conditional"]:
        yield paragraph("A search gives only a lower bound for the rank, so the list is NOT proved complete.")
    elif not record["complete"]:
        yield paragraph("The listed solutions satisfy the equation exactly, but the list is NOT proved complete.")
    else:
        yield paragraph("Nothing @is assumed, and the list is complete.", "else " * bool(record["assumptions"]))
    yield paragraph("The computations above were repeated from the recorded choices before this text was written.")


def _argument(proof: Method, record: Record, limit: int | None) -> Iterator[Printable]:
    if record["proof"] is None:
        yield paragraph("The work stopped before any part of a proof was recorded, so there may be other solutions.")
    else:
        yield from _expanded(proof.explain(), limit)
        if singular := proof.setting.singular_points:
            yield heading("The singular points")
            yield paragraph(
                "A singular point need not come from a rational point of the smooth model, so those over $K$ were "
                "tested directly. They are $@$.",
                list(map(shown_point, singular)),
            )
        yield from _closing(record)


def summarise(proof: Method, record: Record, printed: str, verdict: str, limit: int | None) -> Summary:
    """Return the summary of ``record``, which has been replayed as ``proof`` and shows as ``printed``."""
    with proved_primes(), time_limit(None):
        argument = list(_argument(proof, record, limit))
    return _assembled(Codec(proof.setting.equation.F.parent()), record, printed, verdict, argument)


def _assembled(
    codec: Codec, record: Record, printed: str, verdict: str, argument: list[Printable], parts: Sequence[Summary] = ()
) -> Summary:
    notation = _notation(equation_of(codec, record["problem"]))
    summary = Summary("\n\n".join([printed, *(block.text() for block in [*notation, *argument]), *parts]))
    blocks = [*_statement(codec, record, verdict), *argument]
    title = "The solutions, with a proof" if record["complete"] else "A partial result"
    body = "\n\n".join(block.latex() for block in blocks)
    section = f"\\section{{{title}}}\n\\begingroup\\sloppy\n\n{body}\n\n\\endgroup"
    summary._section = "\n\n".join([section, *(part._section for part in parts)])
    summary._page = "\n".join(
        [f"<h3>{title}</h3>", *(block.html() for block in blocks), *(part._page for part in parts)]
    )
    return summary


def summarise_factors(codec: Codec, record: Record, printed: str, verdict: str, parts: Sequence[Summary]) -> Summary:
    """Return the summary of a reducible equation, followed by the ``parts`` for those factors that needed a method."""
    argument: list[Printable] = [heading("The factors" if len(record["factors"]) > 1 else "The reduction")]
    if len(record["factors"]) > 1:
        argument.append(paragraph("A solution lies on one of the irreducible factors of the equation."))
    for factor in record["factors"]:
        F = shown_polynomial(codec.to_polynomial(factor.get("problem", factor)["equation"]))
        if "method" in factor:
            argument.append(paragraph("The factor $@$ is treated below.", F))
        elif auxiliary_records(factor) is not None:
            equation = equation_of(codec, record["problem"])
            with proved_primes(), time_limit(None):
                argument += explain_route(route_of(equation, codec.to_polynomial(factor["equation"]), factor))
        else:
            points = list(map(codec.to_user_point, factor["points"]))
            found = phrase("only $@$", points) if points else "no solution"
            argument.append(paragraph("The factor $@$ has @, as @.", F, found, factor["reason"]))
    return _assembled(codec, record, printed, verdict, argument, parts)
