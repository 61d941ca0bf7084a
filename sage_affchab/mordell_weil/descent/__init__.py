r"""
2-descent on the Jacobian of `y^2 = f(x)` over `\QQ`, after M. Stoll, *Implementing 2-descent for Jacobians of
hyperelliptic curves*, Acta Arith. 98 (2001).
"""

from .classes import is_certified_at_two
from .selmer import Descent, two_descent

__all__ = ["Descent", "is_certified_at_two", "two_descent"]
