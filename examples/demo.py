"""Solve a pymoo problem and a DEAP benchmark beside pymoo's PSO and DE, and plot the runs."""

from typing import Any

import matplotlib.pyplot as plt
from deap import base, benchmarks, creator, tools
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.optimize import minimize
from pymoo.problems import get_problem
from pymoo.problems.functional import FunctionalProblem

import deap_adaptive
import pymoo_adaptive

BUDGET = 10_000
OURS = "AdaptiveDifferenceSearch"
Curve = list[tuple[int, float]]


def run_pymoo(problem: Any, algorithm: Any) -> Curve:
    curve = []

    def note(state: Any) -> None:
        if state.opt[0].feas:
            curve.append((state.evaluator.n_eval, state.opt[0].f))

    minimize(problem, algorithm, ("n_eval", BUDGET), seed=1, callback=note)
    return curve


def run_deap() -> Curve:
    creator.create("FitnessMin", base.Fitness, weights=(-1.0,))
    creator.create("Individual", list, fitness=creator.FitnessMin)
    strategy = getattr(deap_adaptive, OURS)(low=-5, up=5, size=10, seed=1)
    toolbox = base.Toolbox()
    toolbox.register("evaluate", benchmarks.rosenbrock)
    toolbox.register("generate", strategy.generate, creator.Individual)
    toolbox.register("update", strategy.update)
    stats = tools.Statistics()
    stats.register("best", lambda _: (strategy.n_eval, strategy.best[0].fitness.values[0]))
    return deap_adaptive.eaAdaptive(toolbox, BUDGET, stats=stats)[1].select("best")


vessel = get_problem("pressure_vessel")
valley = FunctionalProblem(10, lambda x: benchmarks.rosenbrock(x)[0], xl=-5, xu=5)
tasks = {
    "Pressure vessel (pymoo)": (vessel, run_pymoo(vessel, getattr(pymoo_adaptive, OURS)())),
    "Rosenbrock (DEAP)": (valley, run_deap()),
}
figure, panels = plt.subplots(1, 2, figsize=(10, 4), layout="constrained")
for panel, (title, (problem, ours)) in zip(panels, tasks.items(), strict=True):
    print(f"{title}, {BUDGET:,} evaluations")
    curves = {OURS: ours, "PSO": run_pymoo(problem, PSO()), "DE": run_pymoo(problem, DE())}
    for name, curve in curves.items():
        print(f"  {name:26}{curve[-1][1]:.6g}")
        panel.semilogy(*zip(*curve, strict=True), label=name)
    panel.set(title=title, xlabel="evaluations", ylabel="best value")
    panel.legend()
figure.savefig("demo.png")
print("Saved demo.png")
