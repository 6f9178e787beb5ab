"""A GA whose Gaussian mutation is steered so that the population narrows over the run."""

import random

from deap import algorithms, base, benchmarks, creator, tools

from deap_adaptive import Feedback, SteeredOperator, Trace, plot_search_state

creator.create("FitnessMin", base.Fitness, weights=(-1.0,))
creator.create("Individual", list, fitness=creator.FitnessMin)

toolbox = base.Toolbox()
toolbox.register("gene", random.uniform, -5.12, 5.12)
toolbox.register("individual", tools.initRepeat, creator.Individual, toolbox.gene, 10)
toolbox.register("population", tools.initRepeat, list, toolbox.individual)
toolbox.register("evaluate", benchmarks.ackley)
toolbox.register("mate", tools.cxTwoPoint)
toolbox.register("select", tools.selTournament, tournsize=3)

feedback = Feedback("sigma", low=1e-5, high=3, step=0.2, relative=True)
mutate = SteeredOperator(tools.mutGaussian, feedback, (-5.12, 5.12), 150, mu=0, sigma=1, indpb=0.3)
toolbox.register("mutate", mutate)

trace = Trace(mutate)
stats = tools.Statistics()
stats.register("sigma", mutate.update)
stats.register("width", trace.update)

random.seed(1)
algorithms.eaSimple(toolbox.population(60), toolbox, 0.5, 0.5, 150, stats=stats, verbose=False)
print(trace.frame.iloc[::30])
plot_search_state(trace).figure.savefig("deap_feedback.png")
