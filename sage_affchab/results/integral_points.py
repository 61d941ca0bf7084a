"""The answer: a list of points, with the proof of what is claimed about it."""

from __future__ import annotations

import json
import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from textwrap import fill
from typing import Any

from .._sage import SageObject
from ..assumptions import Assumption
from ..curves.encoding import Codec
from ..errors import InputError
from ..limits import read_integer
from ..planner import METHODS, method_named
from ..proofs.method import Method, Outline
from .record import FORMAT, VERSION, codec_of, migrated, solved_factors
from .statement import equation_text, subject_text, theorem_latex
from .summary import Summary, summarise, summarise_factors
from .verification import verify

_SHOWN, _WRITTEN, _FIRST_FEW = 60, 20, 12


def _listed(points: Sequence[tuple]) -> str:
    # A no-break space keeps each pair on one line.
    listed = ", ".join(str(point).replace(" ", "\xa0") for point in points)
    return fill(listed, 100, break_on_hyphens=False, break_long_words=False).replace("\xa0", " ")


def found_text(points: Sequence[tuple], ring: Any, are_infinite: bool = False) -> str:
    """Return the solutions that a search found, for the message of a refusal."""
    if are_infinite and not points:
        return "No solution small enough to show was found."
    if are_infinite:
        return f"The first few solutions {ring.gens()} are:\n{_listed(points[:_FIRST_FEW])}"
    if not points:
        return "A search found no solution, which proves nothing."
    more = f"\nand {len(points) - _SHOWN} more, all in the error's attribute `points`" * (len(points) > _SHOWN)
    return f"A search found these solutions {ring.gens()}, and there may be others:\n{_listed(points[:_SHOWN])}{more}"


class IntegralPoints(SageObject):
    r"""
    The `S`-integral points that were found, and what is proved about them.

    It iterates over pairs `(x, y)`, each of which satisfies the equation exactly. With ``integral=``, a point at
    infinity can be a solution: it comes last, as the pair of the limits of `x` and `y`, of which one is ``Infinity``.

    EXAMPLES::

        sage: from sage_affchab import AffineChabautyProblem
        sage: result = AffineChabautyProblem("y^3 = x^3 + x^2 + x", S=[487]).integral_points(); result
        The {487}-integral points of y^3 = x^3 + x^2 + x are exactly these 3:
        (-1, -1), (0, 0), (216/487, 438/487)
        Proved, with no assumption.
        sage: result.is_complete, result.assumptions, result.unresolved
        (True, (), ())
    """

    def __init__(self, record: dict, ring: Any = None) -> None:
        # The user's own ring is kept if it is known, as its field may have an embedding that a record does not hold.
        self._record, self._codec = migrated(record), codec_of(record) if ring is None else Codec(ring)
        self._points = [self._codec.to_user_point(point) for point in record["points"]]

    def __reduce__(self) -> tuple:
        return IntegralPoints, (self._record, self._codec.ring)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, IntegralPoints) and self._record == other._record

    def __hash__(self) -> int:
        return hash(tuple(self._points))

    def __iter__(self) -> Iterator[tuple]:
        return iter(self._points)

    def __len__(self) -> int:
        return len(self._points)

    def __getitem__(self, index: Any) -> Any:
        return self._points[index]

    def __contains__(self, point: Any) -> bool:
        try:
            x, y, *rest = point
        except (TypeError, ValueError):
            return False
        return rest in ([], [1]) and (x, y) in self._points

    @property
    def is_complete(self) -> bool:
        """True only if the list is proved complete, given :attr:`assumptions`; never if the rank is a mere guess."""
        return self._record["complete"]

    @property
    def assumptions(self) -> tuple[Assumption, ...]:
        """What was taken on trust, such as a given rank or GRH, as strings. It is empty if nothing was."""
        return tuple(map(Assumption, self._record["assumptions"]))

    @property
    def method(self) -> str:
        """
        The name of the method that gave the result, such as ``"chabauty"``, or ``"local"`` for an obstruction.

        For a reducible equation it lists those of the factors, or is ``"direct"`` if they needed none. For a curve that
        was solved on a quotient, it is the method that was used there.
        """
        return self._record["method"]

    @cached_property
    def _outline(self) -> Outline:
        if self._record["factors"] is None:
            return method_named(self.method).outline(self._codec, self._record)
        opened = [factor for factor in self._factors if not factor.is_complete]
        own = [factor["problem"] for factor in self._record["factors"] if "method" in factor]
        causes = (
            f"on {'the auxiliary curve ' * (factor._record['problem'] not in own)}{factor._equation()}, {cause}"
            for factor in opened
            for cause in factor._outline.shortfalls
            or ["the time ran out (raise time_limit)"] * factor._record["out_of_time"]
        )
        # A rank cannot be given for one of several curves.
        shortfalls = tuple(cause.replace(", or give the rank", "") for cause in causes)
        return Outline("", shortfalls, tuple(z for factor in opened for z in factor.unresolved))

    @cached_property
    def _factors(self) -> list[IntegralPoints]:
        return [IntegralPoints(factor, self._codec.ring) for factor in solved_factors(self._record["factors"])]

    def _equation(self) -> str:
        return equation_text(self._codec.to_polynomial(self._record["problem"]["equation"]))

    @property
    def unresolved(self) -> tuple[tuple, ...]:
        """The `p`-adic points that were neither identified nor excluded."""
        return self._outline.unresolved

    def _verdict(self) -> str:
        record, trust = self._record, " and that ".join(self.assumptions)
        if record["conditional"]:
            proof = record["proof"]
            way = f"Pass rank={len(proof['generators'])}" if proof else "Pose that curve by itself, with its rank,"
            return fill(
                f"NOT proved complete: it is only shown that there is no other if {trust}, and a search proves "
                f"nothing about the rank but a lower bound. {way} to get that conditional statement.",
                100,
                break_on_hyphens=False,
            )
        if self.is_complete:
            remark = f": {self._outline.remark}" if self._outline.remark else ""
            return f"Proved, assuming that {trust}{remark}." if trust else f"Proved, with no assumption{remark}."
        causes = ", and ".join(self._outline.shortfalls) or "the time ran out (raise time_limit)"
        return f"NOT proved complete: {causes}." + (f" The loci assume that {trust}." if trust else "")

    def _repr_(self) -> str:
        subject, count = subject_text(self._codec, self._record["problem"]), len(self)
        these = "this one" if count == 1 else f"these {count}"
        if self.is_complete:
            head = f"The {subject} are exactly {these}:" if count else f"There are no {subject}."
        else:
            head = f"The {subject} include {these}:" if count else f"No {subject} were found."
        return "\n".join(filter(None, [head, _listed(self._points), self._verdict()]))

    def _latex_(self) -> str:
        r"""
        Return the result as a theorem with its assumptions, or as a partial result if the list may be incomplete.

        EXAMPLES::

            sage: from sage_affchab import AffineChabautyProblem
            sage: latex(AffineChabautyProblem("y^3 = x^3 + x^2 + x", S=[487]).integral_points())
            \begin{array}{l}
            \textbf{Theorem.} \\
            ...
            {}\text{has exactly 3 solutions with } x, y \in \mathbf{Z}[1/487]\text{:} \\
            ...
        """
        return theorem_latex(self._codec, self._record, self._points)

    @cached_property
    def _proof(self) -> Method | None:
        return verify(self._record)

    def summary(self, limit: int | None = _WRITTEN) -> Summary:
        r"""
        Return the proof, written out for a referee who has the paper at hand.

        It is a string that also shows in a notebook, and ``latex`` of it is a section that needs only amsmath. The
        proof is first checked as by :meth:`verify`, once, so one that does not hold raises a ``VerificationError``.

        INPUT:

        - ``limit`` -- how many cases, and how many sieves, are written out (default: 20), or ``None`` for all; open
          cases are chosen first

        EXAMPLES::

            sage: from sage_affchab import AffineChabautyProblem
            sage: result = AffineChabautyProblem("y^3 = x^3 + x^2 + x", S=[487]).integral_points()
            sage: result.summary()
            The {487}-integral points of y^3 = x^3 + x^2 + x are exactly these 3:
            ...
            Case 1 (settled by sieve 1): cusp (1 : 1 : 0) mod 487; b = 0, U = <[Q0: 487]>
            ...
            sage: latex(result.summary())
            \section{...
        """
        limit = None if limit is None else read_integer(limit, "limit", 0)
        if self._proof is None:
            summaries = [factor.summary(limit) for factor in self._factors]
            return summarise_factors(self._codec, self._record, repr(self), self._verdict(), summaries)
        return summarise(self._proof, self._record, repr(self), self._verdict(), limit)

    def to_json(self) -> str:
        """Return the result with its proof as one line of JSON, in a format that every later release reads."""
        return json.dumps(self._record, separators=(",", ":"))

    @staticmethod
    def from_json(text: str | bytes) -> IntegralPoints:
        """Invert :meth:`to_json`. This takes the result on trust; :meth:`verify` checks it."""
        try:
            record = json.loads(text)
        except (ValueError, RecursionError) as error:
            raise InputError(
                f"this is not a saved result, as it is not JSON ({error}): give a whole saved file"
            ) from None
        if not isinstance(record, dict) or record.get("format") != FORMAT:
            raise InputError("this JSON is not a result of sage-affchab: give what save_json or to_json wrote")
        if record.get("version") not in range(1, VERSION + 1):
            raise InputError(
                f"the result has format version {record.get('version')}, and this release reads "
                f"versions up to {VERSION}: upgrade sage-affchab"
            )
        known = {"direct", *(method.name for method in METHODS)}
        if record["version"] > 1 and not set(str(record.get("method")).split(", ")) <= known:
            raise InputError(
                f"the result names the method {record.get('method')!r}, which is unknown: upgrade sage-affchab"
            )
        try:
            result = IntegralPoints(record)
            repr(result)
        except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as error:
            raise InputError(f"the saved result is damaged ({error!r}): restore it, or compute it again") from None
        return result

    def save_json(self, path: str | os.PathLike) -> None:
        """Write :meth:`to_json` to a file, which :func:`load_result` reads. An interrupt leaves an old file whole."""
        target = Path(path).resolve()
        if target.exists() and not target.is_file():
            raise InputError(f"{path} is not a regular file: choose another path, or write to_json() to it yourself")
        partial = target.with_name(f".{target.name}.{os.getpid()}.partial")
        try:
            partial.write_text(self.to_json() + "\n", encoding="utf-8")
            partial.replace(target)
        except OSError as error:
            raise InputError(f"cannot write {target} ({error.strerror}): choose another path") from None
        finally:
            with suppress(OSError):
                partial.unlink()

    def verify(self) -> bool:
        """
        Check the proof again from its recorded choices, with no search, and return ``True``.

        A result that does not follow from them, as after an edit, raises a ``VerificationError``. The
        :attr:`assumptions` remain assumptions.

        EXAMPLES::

            sage: from sage_affchab import AffineChabautyProblem
            sage: result = AffineChabautyProblem("y^3 = x^3 + x^2 + x", S=[487]).integral_points()
            sage: result.from_json(result.to_json()).verify()
            True
            sage: result.from_json(result.to_json().replace('["-1","-1"],', "")).verify()
            Traceback (most recent call last):
            ...
            VerificationError: the saved result does not verify: ...
        """
        self._proof = verify(self._record)
        return True


def load_result(source: Any) -> IntegralPoints:
    """Return the result that :meth:`IntegralPoints.save_json` wrote, from a path or an open file."""
    if isinstance(source, str) and source.lstrip().startswith('{"'):
        raise InputError("this is JSON text, not a path: read it with IntegralPoints.from_json")
    try:
        return IntegralPoints.from_json(source.read() if hasattr(source, "read") else Path(source).read_bytes())
    except OSError as error:
        raise InputError(f"cannot read {source} ({error.strerror}): check the path") from None
