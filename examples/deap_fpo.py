"""DEAP's eaMuPlusLambda with NSGA-II selection, the FPO move and a bounded Pareto archive."""

import random

from deap import algorithms, base, benchmarks, creator, tools
from deap.benchmarks.tools import hypervolume

from deap_adaptive import ParetoArchive, mutFPO

creator.create("FitnessMin", base.Fitness, weights=(-1.0, -1.0))
creator.create("Individual", list, fitness=creator.FitnessMin)

random.seed(1)
population = [creator.Individual(random.random() for _ in range(10)) for _ in range(60)]

toolbox = base.Toolbox()
toolbox.register("evaluate", benchmarks.zdt1)
toolbox.register("mate", tools.cxSimulatedBinaryBounded, eta=15, low=0, up=1)
# The loop updates this list in place, so the operator always sees the present generation.
toolbox.register("mutate", mutFPO, population=population, low=0, up=1)
toolbox.register("select", tools.selNSGA2)

archive = ParetoArchive(maxsize=50)
algorithms.eaMuPlusLambda(
    population, toolbox, 60, 60, 0.6, 0.4, 80, halloffame=archive, verbose=False
)
print(f"{len(archive)} points, hypervolume {hypervolume(archive, [1.1, 1.1]):.3f}")
