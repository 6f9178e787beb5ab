"""Minimise a DEAP benchmark."""

from deap import base, benchmarks, creator, tools

from deap_adaptive import AdaptiveSearch, eaAdaptive

creator.create("FitnessMin", base.Fitness, weights=(-1.0,))
creator.create("Individual", list, fitness=creator.FitnessMin)

strategy = AdaptiveSearch(low=-5.12, up=5.12, size=10, seed=1)
toolbox = base.Toolbox()
toolbox.register("evaluate", benchmarks.rastrigin)
toolbox.register("generate", strategy.generate, creator.Individual)
toolbox.register("update", strategy.update)

best = tools.HallOfFame(1)
population, logbook = eaAdaptive(toolbox, max_evals=20_000, halloffame=best)
print(f"value {best[0].fitness.values[0]:.3g} after {sum(logbook.select('nevals'))} evaluations")
