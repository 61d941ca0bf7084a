r"""
The analytic bounds for the rank of a curve over `\QQ`, one for each of a few lengths `X` of the explicit formula.

The lengths depend only on the shape of the equation, so that a saved proof can be replayed on any machine.
"""

from __future__ import annotations

from fractions import Fraction
from math import ceil, floor, inf, log

from ..._sage import QQ
from ...assumptions import ANALYTIC
from ...curves.curve import Curve
from ...errors import SearchError
from ..elliptic import WeierstrassModel
from ..knowledge import UpperBound
from ..source import Cost, Source
from .l_function import CountedLFunction, EllipticLFunction, LFunction

#: The lengths with their efforts, by the most nanoseconds that the count takes for each value of `x`.
_LENGTHS = {
    8: {1000: 1, 10000: 1, 40000: 1, 70000: 2, 120000: 2, 250000: 3},
    16: {1000: 1, 10000: 1, 30000: 1, 50000: 2, 80000: 2, 160000: 3},
    1000: {1000: 1, 4000: 1, 10000: 2, 20000: 3},
    10000: {1000: 1, 2500: 1, 6000: 2, 12000: 3},
}
_ELLIPTIC_LENGTHS = {1000: 1, 10000: 1, 200000: 1, 1000000: 2, 4000000: 3}
#: The sums are close to linear in `1 / \log X`, and seldom fall further than this below that line.
_SCATTER = 0.2


def _rounded_up(bound: Fraction) -> str:
    """Return two decimals, or as many as show that ``bound`` is below the next integer."""
    digits = 2
    while (scaled := ceil(bound * 10**digits)) // 10**digits > bound:
        digits += 1
    return f"{scaled // 10**digits}.{scaled % 10**digits:0{digits}}"


class AnalyticBound(Source):
    """The explicit formula for ``function``, with the prime powers up to ``X``; ``series`` lists all its lengths."""

    cost, noun = Cost.CONJECTURAL, "the analytic bound"
    #: The sum, before it is rounded down.
    value = inf

    def __init__(self, function: LFunction, X: int, effort: int, series: list[AnalyticBound]) -> None:
        self.function, self.X, self.effort, self.name = function, X, effort, f"analytic, X = {X}"
        self._series = series

    def prospect(self) -> float:
        shorter = [other for other in self._series if other.X < self.X and other.has_been_asked]
        if self.has_been_asked or len(shorter) < 2:
            return super().prospect()
        if not all(other.bound for other in shorter):
            return inf
        first, second = shorter[-2:]
        s, t, u = (1 / log(other.X) for other in (first, second, self))
        return floor(second.value + (second.value - first.value) * (u - t) / (t - s) - _SCATTER)

    def _compute(self) -> UpperBound:
        # The bound is about log N / log X. Past this it is far above the rank, and would only prolong the searches.
        if self.function.conductor > self._series[-1].X ** (self.function.genus + 4):
            raise SearchError("the conductor is too large for it to be sharp")
        bound = self.function.order_bound(self.X)
        self.value = float(bound)
        exponents = sorted((p, prime.exponent) for p, prime in self.function.bad.items() if prime.exponent)
        conductor = " * ".join(f"{p}^{e}" if e > 1 else f"{p}" for p, e in exponents) or "1"
        reason = (
            f"the explicit formula for L(J, s), which gives at most {_rounded_up(bound)} "
            f"from the prime powers up to {self.X} and a conductor of at most {conductor}"
        )
        return UpperBound(floor(bound), reason, ANALYTIC)


def analytic_bounds(curve: Curve, model: WeierstrassModel | None = None) -> list[Source]:
    """Return the bounds for ``curve`` by increasing length. In genus 1, ``model`` is that of its Jacobian."""
    if curve.field.sage is not QQ:
        return []
    function: LFunction
    if model is None:
        function = counted = CountedLFunction(curve)
        lengths = next(row for cost, row in _LENGTHS.items() if counted.counter.cost <= cost)
    else:
        function, lengths = EllipticLFunction(QQ(model.a), QQ(model.b)), _ELLIPTIC_LENGTHS
    series: list[AnalyticBound] = []
    series += [AnalyticBound(function, X, effort, series) for X, effort in lengths.items()]
    return [*series]
