"""Draw the thesis's figures 5.4 and 7.2: the search state follows its target as beta is steered."""

import matplotlib.pyplot as plt
from pymoo.optimize import minimize

from pymoo_adaptive import AdaptiveCuckooSearch, AdaptiveDifferenceSearch, Trace, plot_trace
from pymoo_adaptive.problems import ThesisProblem

methods = {
    "cuckoo": (AdaptiveCuckooSearch(alpha=0.1, bounded=False), 10_000),
    "difference": (AdaptiveDifferenceSearch(bounded=False), 20_000),
}
names = ["perturbation P", "spread S", "search state I", "target for I", "new best"]
for name, (algorithm, budget) in methods.items():
    figure, grid = plt.subplots(
        3, 3, sharex=True, figsize=(11, 6), height_ratios=[2, 1, 1], layout="constrained"
    )
    for panels, function in zip(grid.T, ["rosenbrock", "rastrigin", "griewank"], strict=True):
        trace = Trace()
        problem = ThesisProblem(function, n_var=50)
        res = minimize(problem, algorithm, ("n_eval", budget), seed=1, callback=trace)
        print(f"{name} search on {function}: {res.F[0]:.3g}")
        state, beta, _ = plot_trace(trace, panels)
        state.get_legend().remove()
        state.set_title(function)
        beta.set_ylabel(r"$\beta$")
    figure.suptitle(f"{type(algorithm).__name__} with 50 variables")
    figure.legend(state.lines, names, loc="outside lower center", ncols=5, frameon=False)
    figure.savefig(f"search_state_{name}.png")
