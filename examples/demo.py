"""Run our three defaults beside pymoo's algorithms at the same budget, and plot the runs."""

import matplotlib.pyplot as plt
from deap import base, benchmarks, creator
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.problems import get_problem
from pymoo.problems.functional import FunctionalProblem

import deap_adaptive
from pymoo_adaptive import AdaptiveMOPSO, AdaptiveSearch, AdaptiveSurrogateSearch, compare
from pymoo_adaptive.problems import ThesisProblem

peers = {"PSO": PSO(), "DE": DE()}
default = {"AdaptiveSearch": AdaptiveSearch(), **peers}
expensive = {"AdaptiveSurrogateSearch": AdaptiveSurrogateSearch(), **peers}
fronts = {"AdaptiveMOPSO": AdaptiveMOPSO(), "NSGA-II": NSGA2()}
valley = FunctionalProblem(10, lambda x: benchmarks.rosenbrock(x)[0], xl=-5, xu=5)
contests = {
    "pymoo's pressure vessel": (get_problem("pressure_vessel"), default, 5000),
    "DEAP's Rosenbrock": (valley, default, 5000),
    "Expensive: shifted Levy": (ThesisProblem("levy", shifted=True), expensive, 200),
    "Two objectives: ZDT4": (get_problem("zdt4"), fronts, 10_000),
}

figure, panels = plt.subplots(2, 2, figsize=(10, 7), layout="constrained")
for panel, (title, (problem, algorithms, budget)) in zip(
    panels.flat, contests.items(), strict=True
):
    study = compare({title: problem}, algorithms, budget, seeds=[1], progress=False)
    measure = "best value" if problem.n_obj == 1 else "hypervolume (more is better)"
    print(f"{title}: {measure} after {budget:,} evaluations")
    for run in study.runs.itertuples():
        print(f"  {run.algorithm:28}{run.value:.6g}")
    study.plot_convergence(ax=panel)
figure.savefig("demo.png")

creator.create("FitnessMin", base.Fitness, weights=(-1.0,))
creator.create("Individual", list, fitness=creator.FitnessMin)
strategy = deap_adaptive.AdaptiveSearch(low=-5, up=5, size=10, seed=1)
toolbox = base.Toolbox()
toolbox.register("evaluate", benchmarks.rosenbrock)
toolbox.register("generate", strategy.generate, creator.Individual)
toolbox.register("update", strategy.update)
deap_adaptive.eaAdaptive(toolbox, max_evals=5000)
print(f"The same Rosenbrock run through a DEAP toolbox: {strategy.best[0].fitness.values[0]:.6g}")
print("Saved demo.png")
