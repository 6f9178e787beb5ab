"""Put AdaptiveSearch in the place of pymoo's GA."""

import matplotlib.pyplot as plt
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from pymoo_adaptive import AdaptiveSearch

problem = get_problem("pressure_vessel")
for algorithm, style in [(GA(), "--"), (AdaptiveSearch(), "-")]:
    res = minimize(problem, algorithm, ("n_eval", 2000), seed=1, save_history=True)
    name = type(algorithm).__name__
    print(f"{name}: cost {res.F[0]:.1f} at {res.X.round(2)}")
    feasible = [state for state in res.history if state.opt[0].feas]
    n_eval = [state.evaluator.n_eval for state in feasible]
    plt.plot(n_eval, [state.opt[0].F[0] for state in feasible], style, label=name)

plt.gca().set(xlabel="evaluations", ylabel="best cost so far")
plt.legend()
plt.savefig("with_pymoo.png", bbox_inches="tight")
