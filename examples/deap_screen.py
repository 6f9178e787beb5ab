"""A GA that breeds four offspring for each one that it pays to evaluate."""

import random

from deap import algorithms, base, benchmarks, creator, tools

from deap_adaptive import SurrogateScreen

creator.create("FitnessMin", base.Fitness, weights=(-1.0,))
creator.create("Individual", list, fitness=creator.FitnessMin)

toolbox = base.Toolbox()
toolbox.register("gene", random.uniform, -5.12, 5.12)
toolbox.register("individual", tools.initRepeat, creator.Individual, toolbox.gene, 10)
toolbox.register("population", tools.initRepeat, list, toolbox.individual)
toolbox.register("evaluate", benchmarks.ackley)
toolbox.register("mate", tools.cxBlend, alpha=0.5)
toolbox.register("mutate", tools.mutGaussian, mu=0, sigma=0.5, indpb=0.3)
toolbox.register("select", tools.selBest)

for share, n_offspring in [(1.0, 20), (0.25, 80)]:
    screen = SurrogateScreen(share)
    toolbox.register("map", screen.map)
    random.seed(1)
    population, _ = algorithms.eaMuPlusLambda(
        toolbox.population(20), toolbox, 20, n_offspring, 0.6, 0.4, ngen=20, verbose=False
    )
    print(f"share {share}: {population[0].fitness.values[0]:.3g} in {screen.n_eval} evaluations")
