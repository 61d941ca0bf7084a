r"""Regular models, the `D`-intersection map `\sigma`, and reduction types."""

from .cycles import Cycle
from .intersections import Intersections
from .reduction_types import LocalType, ReductionType, ReductionTypes, SelmerPair
from .regular_model import RegularModel

__all__ = [
    "Cycle",
    "Intersections",
    "LocalType",
    "ReductionType",
    "ReductionTypes",
    "RegularModel",
    "SelmerPair",
]
