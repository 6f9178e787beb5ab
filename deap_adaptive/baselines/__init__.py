"""DEAP's own algorithms, and your own DEAP loop, in a form that `compare` takes."""

from .loop import Loop
from .stock import CMAES, GA, MOCMAES, NSGA2

__all__ = ["CMAES", "GA", "MOCMAES", "NSGA2", "Loop"]
