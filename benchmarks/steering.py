"""What feedback does for pymoo's own algorithms, and the surrogate screen for a DEAP GA."""

import copy
import random
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from deap import algorithms, base, creator, tools
from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.algorithms.soo.nonconvex.ga import GA
from pymoo.algorithms.soo.nonconvex.pso import PSO
from pymoo.operators.mutation.pm import PM
from pymoo.optimize import minimize

from deap_adaptive import SurrogateScreen
from pymoo_adaptive import Callbacks, Feedback, Trace, plot_search_state
from pymoo_adaptive.problems import ThesisProblem

from .common import Command, medians, run_parts
from .peers import Peer

BUDGET = 4000
PROBLEMS = {
    f: ThesisProblem(f, 10, shifted=True) for f in ("sphere", "rosenbrock", "rastrigin", "ackley")
}


def _pso(w: float, **options: Any) -> PSO:
    return PSO(w=w, adaptive=False, **options)


def _de(F: float, **options: Any) -> DE:
    return DE(F=F, **options)


def _ga(eta: float, **options: Any) -> GA:
    return GA(mutation=PM(eta=eta), **options)


STEERED: dict[str, tuple[Any, Callable[..., Any], list[float], Feedback]] = {
    "PSO's w": (PSO(), _pso, [0.1, 0.3, 0.5, 0.7, 0.9], Feedback("w", 0.1, 0.9, 0.05)),
    "DE's F": (DE(), _de, [0.2, 0.4, 0.6, 0.8, 1.0], Feedback("F", 0.2, 1.0, 0.05)),
    "GA's eta": (
        GA(),
        _ga,
        [2, 6, 20, 60, 200],
        Feedback("mutation.eta", 2, 200, 0.2, widens=False, relative=True),
    ),
}


def feedback(command: Command) -> None:
    import matplotlib.pyplot as plt

    figure, grid = plt.subplots(2, 3, figsize=(11, 6), sharex=True, layout="constrained")
    tables = []
    for panels, (name, (default, build, values, controller)) in zip(
        grid.T, STEERED.items(), strict=True
    ):
        variants = {"Default": default, "Feedback": build(values[2], callback=controller)}
        fixed = {str(value): build(value) for value in values}
        seeds = 15 if command.full else 5
        study = command.compare("steering", PROBLEMS, variants | fixed, BUDGET, seeds)
        table = medians(study)
        for panel, (variant, algorithm) in zip(panels, variants.items(), strict=True):
            runs = study.runs.query(f"problem == 'rastrigin' and algorithm == '{variant}'")
            median_seed = runs.sort_values("value")["seed"].iloc[seeds // 2]
            value = _draw_run(panel, algorithm, int(median_seed))
            panel.set_title(f"{name}, {variant.lower()}: best value {value:.3g}", fontsize="medium")
        table["Best fixed"], table["Median fixed"] = (
            table[list(fixed)].min(axis=1),
            table[list(fixed)].median(axis=1),
        )
        tables.append(
            table.drop(columns=list(fixed)).rename(lambda problem, n=name: f"{n}, {problem}")
        )
    command.publish("steering", pd.concat(tables))
    lines = {line.get_label(): line for panel in grid.flat for line in panel.lines}
    figure.legend(handles=list(lines.values()), loc="outside lower center", ncols=5, frameon=False)
    command.save("pymoo_feedback", figure)


def _draw_run(panel: Any, algorithm: Any, seed: int) -> float:
    algorithm, trace = copy.deepcopy(algorithm), Trace()
    watched = Callbacks(algorithm.callback, trace)
    result = minimize(
        PROBLEMS["rastrigin"], algorithm, ("n_eval", BUDGET), seed=seed, callback=watched
    )
    plot_search_state(trace, panel).get_legend().remove()
    return result.F[0]


class ScreenedGA(Peer):
    """DEAP's `eaMuPlusLambda`, evaluating 20 offspring a generation out of `20 / share`."""

    def __init__(self, share: float) -> None:
        super().__init__()
        self.share = share

    def solve(self) -> None:
        if not hasattr(creator, "Screened"):
            creator.create("ScreenedFitness", base.Fitness, weights=(-1.0,))
            creator.create("Screened", list, fitness=creator.ScreenedFitness)
        toolbox = base.Toolbox()
        toolbox.register(
            "evaluate", lambda individual: (self.one(np.clip(individual, self.low, self.up)),)
        )
        toolbox.register("mate", tools.cxBlend, alpha=0.5)
        toolbox.register(
            "mutate", tools.mutGaussian, mu=0, sigma=0.05 * (self.up - self.low).max(), indpb=0.3
        )
        toolbox.register("select", tools.selBest)
        if self.share < 1:
            toolbox.register("map", SurrogateScreen(self.share).map)
        population = [creator.Screened(map(random.uniform, self.low, self.up)) for _ in range(20)]
        algorithms.eaMuPlusLambda(
            population, toolbox, 20, round(20 / self.share), 0.6, 0.4, self.budget, verbose=False
        )


def screen(command: Command) -> None:
    variants = {"Without the screen": ScreenedGA(1), "With the screen": ScreenedGA(0.25)}
    command.publish("screen", medians(command.compare("screen", PROBLEMS, variants, 500, 9)))


if __name__ == "__main__":
    run_parts(__doc__, feedback, screen)
