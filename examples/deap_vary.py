"""DEAP's own crossover and mutation inside a particle swarm."""

from deap import base, benchmarks, creator, tools

from deap_adaptive import ParticleSwarm, Variation, eaAdaptive

creator.create("FitnessMin", base.Fitness, weights=(-1.0,))
creator.create("Individual", list, fitness=creator.FitnessMin)

toolbox = base.Toolbox()
toolbox.register("evaluate", benchmarks.rastrigin)
toolbox.register("mate", tools.cxUniform, indpb=0.5)
toolbox.register("mutate", tools.mutGaussian, mu=0, sigma=1, indpb=0.1)

variation = Variation(toolbox.mate, toolbox.mutate, cxpb=0.2, mutpb=0.2)
for name, vary in [("plain", None), ("with DEAP's operators", variation)]:
    strategy = ParticleSwarm(low=-4, up=6, size=10, vary=vary, seed=1)
    toolbox.register("generate", strategy.generate, creator.Individual)
    toolbox.register("update", strategy.update)
    eaAdaptive(toolbox, max_evals=6000)
    print(f"{name}: best value {strategy.best[0].fitness.values[0]:.3g}")
