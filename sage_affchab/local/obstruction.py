"""The proof of an empty list from one place."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import Literal

from ..curves.encoding import Codec, Record
from ..curves.fields import Prime
from ..curves.points import shown_polynomial
from ..curves.real import lacks_real_points
from ..errors import LimitError, require
from ..progress import OutOfTime, time_limit
from ..proofs.exposition import Block, heading, paragraph
from ..proofs.method import Applicability, Method, Outline

Place = Prime | Literal["real"]
#: Seconds after which the regular models wait for the methods that need none.
_PROMPT = 0.3


class LocalObstruction(Method):
    """There is no solution at the ``place``."""

    name = "local"
    place: Place | None = None

    @cached_property
    def _found(self) -> Place | None:
        return "real" if lacks_real_points(self.setting.curve) else self.setting.intersections.obstruction()

    def applies(self) -> Applicability:
        if any(map(self.setting.is_solution, self.setting.points.first_points())):
            return Applicability(False, "there is a solution")
        try:
            place = self._found
        except LimitError as error:  # the other methods may not need the discriminant factored
            return Applicability(False, f"not every prime was examined, as {str(error).partition(':')[0]}")
        if place is None:
            return Applicability(False, "no place without a solution was found")
        return Applicability(True, "there is no real point" if place == "real" else f"there is no solution at {place}")

    def is_prompt(self) -> bool:
        with suppress(OutOfTime), time_limit(_PROMPT):
            self.applies()
            return True
        return False

    def prove(self) -> None:
        self.place = self._found

    @property
    def is_complete(self) -> bool:
        return self.place is not None

    def record(self, codec: Codec) -> Record | None:
        if self.place is None:
            return None
        return {"place": codec.prime(self.place) if isinstance(self.place, Prime) else self.place}

    def replay(self, codec: Codec, record: Record) -> None:
        if record["proof"]["place"] == "real":
            self.place, holds = "real", lacks_real_points(self.setting.curve)
        else:
            self.place = codec.to_prime(record["proof"]["place"])
            holds = not self.setting.intersections.is_soluble_at(self.place)
        require(holds, "there is no local obstruction at the recorded place")

    @staticmethod
    def outline(codec: Codec, record: Record) -> Outline:
        if record["proof"] is None:
            return Outline()
        place, problem = record["proof"]["place"], record["problem"]
        subject = "there is no solution" if record["model"] is None else "the smooth model has no solution"
        if place == "real":
            return Outline(subject.replace("solution", "real point"))
        q, is_rational = codec.to_prime(place), problem["field"] is None
        if q in map(codec.to_prime, problem["S"]):
            return Outline(f"{subject} in {f'Q_{q}, ' * is_rational}the completion at {q}")
        if problem["integral"] is not None:
            return Outline(f"{subject} over the completion at {q} with values that are integral there")
        units = ", at which the functions in `units` are units" if problem["units"] else ""
        return Outline(f"{subject} in {f'Z_{q}, ' * is_rational}the integers of the completion at {q}{units}")

    def explain(self) -> Iterator[Block]:
        yield heading("A local obstruction")
        curve = self.setting.curve
        if curve.coordinates.model is not None:
            yield paragraph("Here the curve is the smooth model $@ = 0$ of the equation.", shown_polynomial(curve.F))
        if self.place == "real":
            yield paragraph("Under some real embedding of $K$, the curve has no real point. A solution would give one.")
        elif self.place in self.setting.S:
            yield paragraph(
                "Let $K_q$ be the completion of $K$ at the prime $q = @$ of $S$. A solution is a point of the curve "
                "over $K_q$, and there is none.",
                self.place,
            )
        else:
            yield paragraph(
                r"Let $\mathcal{O}_q$ be the ring of integers of the completion of $K$ at $q = @$. As $q$ is not in "
                r"$S$, a solution has @ in $\mathcal{O}_q$@. The curve has no such point.",
                self.place,
                "its coordinates" if curve.given_integral is None else "the values of the given functions",
                ", and the given functions are units there" * bool(curve.given_units),
            )
        yield paragraph(
            "This is shown by @. It needs neither the Mordell-Weil rank nor any theorem of Affine Chabauty.",
            "Sturm's theorem, on one fibre of the first coordinate in each interval that its critical values leave"
            if self.place == "real"
            else "listing the components of the special fibre of a regular model, none of which can carry such a point",
        )
