"""S-integral points on affine curves by the Affine Chabauty method of Leonhardt and Lüdtke."""

from .errors import AffineChabautyError
from .integration.differential import LogDifferential
from .models import ReductionType
from .problem import AffineChabautyProblem

__version__ = "0.1.0"
__all__ = ["AffineChabautyError", "AffineChabautyProblem", "LogDifferential", "ReductionType"]
