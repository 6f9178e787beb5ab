"""Compare three algorithms on four problems, with a table, tests and plots."""

from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.problems import get_problem

from pymoo_adaptive import AdaptiveSearch, ParticleSwarm, compare
from pymoo_adaptive.problems import ThesisProblem

problems = {
    name: ThesisProblem(name, n_var=5, shifted=True) for name in ("rosenbrock", "rastrigin")
}
problems |= {name: get_problem(name) for name in ("g4", "g9")}  # with constraints
algorithms = {"AdaptiveSearch": AdaptiveSearch(), "swarm": ParticleSwarm(), "DE": DE(pop_size=20)}
study = compare(problems, algorithms, budget=1000, seeds=6, path="runs/comparison")

print(study.table(digits=3), study.tests(over="runs"), sep="\n\n")

optima = {name: problem.pareto_front()[0] for name, problem in problems.items()}
study.plot_convergence(optimum=optima, floor=1e-6)[0].figure.savefig("comparison.png")
study.plot_final_values(optimum=optima, floor=1e-6)[0].figure.savefig("comparison_values.png")
study.plot_critical_difference(over="runs").figure.savefig("comparison_ranks.png")
