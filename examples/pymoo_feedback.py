"""Steer the F of pymoo's own DE, and plot how the search narrows."""

from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.optimize import minimize

from pymoo_adaptive import Callbacks, Feedback, Trace, plot_trace
from pymoo_adaptive.problems import ThesisProblem

problem, trace = ThesisProblem("rastrigin", n_var=10, shifted=True), Trace()
steering = Callbacks(Feedback("F", low=0.2, high=1.0, step=0.05), trace)
plain = minimize(problem, DE(), ("n_eval", 4000), seed=1)
steered = minimize(problem, DE(F=0.6), ("n_eval", 4000), seed=1, callback=steering)
print(f"Without feedback {plain.F[0]:.3g}, and with it {steered.F[0]:.3g}")
plot_trace(trace)[0].figure.savefig("steered_de.png")
