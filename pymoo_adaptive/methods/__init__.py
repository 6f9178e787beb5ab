"""The optimisers as ask/tell on NumPy arrays. Nothing here imports pymoo or DEAP."""

from ..core.method import Method
from ..core.parameters import Parameters, choice, count, flag, number
from ..core.points import Points

# What it takes to write a method. The modules themselves are private.
__all__ = ["Method", "Parameters", "Points", "choice", "count", "flag", "number"]
