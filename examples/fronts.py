"""Plot the swarms' fronts beside NSGA-II's."""

import matplotlib.pyplot as plt
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from pymoo_adaptive import FPOMOPSO, MOPSO, AdaptiveMOPSO, CoverRate

algorithms = {"MOPSO": MOPSO(), "FPOMOPSO": FPOMOPSO(), "AdaptiveMOPSO": AdaptiveMOPSO()}
algorithms["NSGA-II"] = NSGA2()
problems = ["zdt3", "tnk", "welded_beam"]
figure, grid = plt.subplots(
    len(problems),
    len(algorithms),
    figsize=(13, 7),
    sharex="row",
    sharey="row",
    layout="constrained",
)
for panels, problem in zip(grid, problems, strict=True):
    for panel, (name, algorithm) in zip(panels, algorithms.items(), strict=True):
        F = minimize(get_problem(problem), algorithm, ("n_eval", 10_000), seed=1).F
        print(f"{problem:12}{name:14}{len(F):4} points, cover rate {CoverRate()(F):.2f}")
        panel.scatter(*F.T, s=8)
        panel.set(title=f"{name} on {problem}", xlabel="$f_1$")
    panels[0].set_ylabel("$f_2$")
figure.savefig("fronts.png")
