"""Minimise a DEAP benchmark under a constraint."""

import matplotlib.pyplot as plt
import numpy as np
from deap import base, benchmarks, creator, tools

from deap_adaptive import AdaptiveSearch, eaAdaptive

creator.create("FitnessMin", base.Fitness, weights=(-1.0,))
creator.create("Individual", list, fitness=creator.FitnessMin)

strategy = AdaptiveSearch(low=-5, up=5, size=10, seed=1)
toolbox = base.Toolbox()
toolbox.register("evaluate", benchmarks.rosenbrock)
toolbox.register("constraints", lambda individual: [sum(individual) - 8])  # must be at most 0
toolbox.register("generate", strategy.generate, creator.Individual)
toolbox.register("update", strategy.update)

best = tools.HallOfFame(1)
stats = tools.Statistics(lambda individual: individual.fitness.values[0])
stats.register("min", min)
population, logbook = eaAdaptive(toolbox, max_evals=3000, halloffame=best, stats=stats)
print(f"fitness {best[0].fitness.values[0]:.4f} at {np.round(best[0], 2)}")

plt.semilogy(np.cumsum(logbook.select("nevals")), logbook.select("min"))
plt.gca().set(xlabel="evaluations", ylabel="best fitness so far")
plt.savefig("with_deap.png", bbox_inches="tight")
