"""The list of methods, and the choice among them."""

from .factors import solve_factors
from .methods import METHODS, method_named
from .plan import Outcome, require_a_method, solve
from .quotients import solve_curve
from .routes import Auxiliaries, RouteOutcome
from .table import MethodTable, method_table

__all__ = [
    "METHODS",
    "Auxiliaries",
    "MethodTable",
    "Outcome",
    "RouteOutcome",
    "method_named",
    "method_table",
    "require_a_method",
    "solve",
    "solve_curve",
    "solve_factors",
]
