"""Run our three defaults beside pymoo's algorithms at the same budget, and then a simulator."""

import subprocess
import sys
import tempfile
from pathlib import Path

import matplotlib.pyplot as plt
from deap import base, benchmarks, creator
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.problems import get_problem
from pymoo.problems.functional import FunctionalProblem

import deap_adaptive
from pymoo_adaptive import (
    AdaptiveMOPSO,
    AdaptiveSearch,
    AdaptiveSurrogateSearch,
    as_problem,
    compare,
    minimize,
    point_id,
    read_journal,
)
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

SOLVER = "import sys; a, b = map(float, open(sys.argv[1])); print(a * b, 1 / (a * b**2) - 4)"
with tempfile.TemporaryDirectory() as folder:

    def simulate(x: list[float]) -> list[float]:
        file = Path(folder, f"{point_id()}.txt")
        file.write_text(f"{x[0]}\n{x[1]}\n")
        output = subprocess.check_output([sys.executable, "-S", "-c", SOLVER, file])
        return [float(word) for word in output.split()]

    beam = as_problem(simulate, [(0.1, 1), (0.1, 1)], n_ieq_constr=1)
    journal = Path(folder, "beam.jsonl")
    for budget in (20, 30):  # the second call pays for ten more
        res = minimize(
            beam, None, ("n_eval", budget), seed=1, workers=2, timeout=60, journal=journal
        )
        print(f"An external program, {len(read_journal(journal))} runs in its journal: {res.F}")
print("Saved demo.png")
