"""Steer pymoo's own PSO, DE and GA, and plot how each narrows with and without feedback."""

import matplotlib.pyplot as plt
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.optimize import minimize

from pymoo_adaptive import Callbacks, Feedback, Trace, plot_search_state
from pymoo_adaptive.problems import ThesisProblem

problem = ThesisProblem("rastrigin", n_var=10, shifted=True)
steered = {
    "PSO": (PSO(adaptive=False, pertube_best=False), Feedback("w", 0.1, 0.9, 0.05)),
    "DE": (DE(pop_size=25, CR=0.9), Feedback("F", 0.2, 1.2, 0.05)),
    "GA": (GA(pop_size=25), Feedback("mutation.eta", 1, 1000, 0.2, widens=False, relative=True)),
}
figure, grid = plt.subplots(2, 3, figsize=(11, 6), sharex=True, layout="constrained")
for panels, (name, (algorithm, feedback)) in zip(grid.T, steered.items(), strict=True):
    for panel, steering in zip(panels, ([], [feedback]), strict=True):
        trace = Trace()
        callback = Callbacks(*steering, trace)
        res = minimize(problem, algorithm, ("n_eval", 4000), seed=1, callback=callback)
        title = f"{name}{f', {feedback.parameter} steered' if steering else ''}: {res.F[0]:.3g}"
        plot_search_state(trace, panel).set_title(title)
        print(title)
figure.savefig("pymoo_feedback.png")
