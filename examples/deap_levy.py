"""DEAP's eaSimple with blend crossover and Lévy mutation."""

import random

from deap import algorithms, base, benchmarks, creator, tools

from deap_adaptive import mutLevy

creator.create("FitnessMin", base.Fitness, weights=(-1.0,))
creator.create("Individual", list, fitness=creator.FitnessMin)

toolbox = base.Toolbox()
toolbox.register("gene", random.uniform, -5.12, 5.12)
toolbox.register("individual", tools.initRepeat, creator.Individual, toolbox.gene, 10)
toolbox.register("population", tools.initRepeat, list, toolbox.individual)
toolbox.register("evaluate", benchmarks.rastrigin)
toolbox.register("mate", tools.cxBlend, alpha=0.5)
toolbox.register("mutate", mutLevy, alpha=0.1, beta=1.0, low=-5.12, up=5.12, indpb=0.2)
toolbox.register("select", tools.selTournament, tournsize=3)

random.seed(1)
best = tools.HallOfFame(1)
algorithms.eaSimple(toolbox.population(60), toolbox, 0.7, 0.3, 150, halloffame=best, verbose=False)
print(f"best value {best[0].fitness.values[0]:.3g}")
