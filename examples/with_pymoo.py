"""Minimise a pymoo problem."""

from pymoo.optimize import minimize
from pymoo.problems import get_problem

from pymoo_adaptive import AdaptiveSearch

problem = get_problem("pressure_vessel")
res = minimize(problem, AdaptiveSearch(), ("n_eval", 10_000), seed=1)
print(f"cost {res.F[0]:.1f} at {res.X.round(3)}")
