"""A reducible equation, solved factor by factor."""

from __future__ import annotations

import time
from collections.abc import Sequence

from ..curves.equation import Finite
from ..errors import AffineChabautyError, ChabautyConditionError, InfinitelyManyError, LimitError, SearchError
from ..selmer.setting import Setting
from .plan import Outcome
from .quotients import solve_curve
from .routes import Auxiliaries, RouteOutcome


def solve_factors(
    factors: Sequence[Setting | Finite | Auxiliaries], seconds: float | None, name: str | None
) -> list[Outcome | Finite | RouteOutcome]:
    """Solve each factor in its share of the time. If one is refused so is the whole, for the most telling reason."""
    end, left = None if seconds is None else time.monotonic() + seconds, sum(not isinstance(f, Finite) for f in factors)
    outcomes: list[Outcome | Finite | RouteOutcome] = []
    errors: list[AffineChabautyError] = []
    for factor in factors:
        if isinstance(factor, Finite):
            outcomes.append(factor)
            continue
        share, left = None if end is None else max(end - time.monotonic(), 0) / left, left - 1
        try:
            # After a refusal, only a search and the question of infinitely many solutions are of use.
            share = min(share or 1, 1) if errors else share
            if isinstance(factor, Setting):
                outcomes.append(solve_curve(factor, share, name))
            else:
                outcomes.append(factor.solve(share, name))
        except (ChabautyConditionError, LimitError, SearchError) as error:
            if isinstance(factor, Setting):
                error.args = (f"on the factor {factor.equation.F} = 0, {error}",)
            errors.append(error)
    if errors:
        raise max(errors, key=lambda error: isinstance(error, InfinitelyManyError))
    return outcomes
