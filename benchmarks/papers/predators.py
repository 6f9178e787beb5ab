"""Rerun the predator paper's tables of cost, and compare quality at an equal budget."""

from typing import Any

import numpy as np
import pandas as pd
from pymoo.core.termination import TerminateIfAny
from pymoo.optimize import minimize
from pymoo.termination import get_termination

from pymoo_adaptive import PredatorPSO, SpeedTermination, swarm_cost
from pymoo_adaptive.problems import ThesisProblem

from ..common import Command, medians
from ..scores import measure
from .cells import printed, publish_cells, within

STRATEGIES = {"0": "best", "1": "previous", "2": "both"}
HALF_WIDTHS = {"rastrigin": 5.12, "griewank": 600, "rosenbrock": 30}
GOALS = {"rastrigin": 100, "griewank": 0.1, "rosenbrock": 100}
FITTED_DIGESTION = 0.005
SEEDS = {15: 60, 30: 15, 60: 8}  # a small swarm seldom succeeds, so its cost settles slowly
LONGEST, SEEDS_OF_LONGEST = ("rosenbrock", 60), 3  # nearly all of these runs reach the cap
CELL = ["function", "particles", "strategies", "variable"]


def problems(**options: Any) -> dict[str, ThesisProblem]:
    return {f: ThesisProblem(f, 30, half_width=half, **options) for f, half in HALF_WIDTHS.items()}


def settle(function: str, particles: int, strategies: str, variable: str, seed: int) -> Any:
    options: dict[str, Any] = {"predators": []}
    if variable != "plain_pso":
        hunters = [STRATEGIES[strategy] for strategy in strategies.split("-")]
        options = {"predators": hunters, "radius": float(variable.removeprefix("radius_"))}
    swarm = PredatorPSO(particles, digestion=FITTED_DIGESTION, bounded=False, **options)
    settled = TerminateIfAny(SpeedTermination(), get_termination("n_gen", 10_000))
    result = minimize(problems()[function], swarm, settled, seed=seed)
    return {"generations": result.algorithm.n_gen - 1, "value": result.F[0]}


def cost_of(runs: pd.DataFrame) -> pd.Series:
    """The paper's cost, and its standard error by the bootstrap."""
    function, particles = runs.name[:2]
    lengths, hits = runs["generations"].to_numpy(), runs["value"].to_numpy() <= GOALS[function]
    samples = np.random.default_rng(0).integers(len(runs), size=(500, len(runs)))
    costs = [swarm_cost(particles, lengths[rows], hits[rows]) for rows in samples]
    error = np.ptp(np.quantile(costs, [0.16, 0.84], method="nearest")) / 2
    return pd.Series({"ours": swarm_cost(particles, lengths, hits), "error": error})


def all_cells(command: Command) -> pd.DataFrame:
    paper = printed("predator-pso").melt(CELL[:3], value_name="paper")
    is_first_pair = paper["strategies"] == "0-0"
    chosen = (paper["variable"] != "plain_pso") | is_first_pair
    if not command.full:
        extremes = paper["variable"].isin(["radius_0.1", "radius_1.0", "plain_pso"])
        chosen &= (paper["variable"] == "radius_0.5") | (extremes & is_first_pair)
    wanted = []
    for cell in paper[chosen][CELL].to_dict("records"):
        is_longest = (cell["function"], cell["particles"]) == LONGEST
        n_seeds = SEEDS_OF_LONGEST if is_longest else SEEDS[cell["particles"]]
        wanted += [cell | {"seed": seed} for seed in range(100 if command.full else n_seeds)]
    runs = measure(command, "predators", settle, wanted, all_ours=True)
    cells = paper[chosen].join(runs.groupby(CELL)[["generations", "value"]].apply(cost_of), on=CELL)
    return cells.assign(match=within(cells, 1.5))


def in_thousands(cells: pd.DataFrame, column: str) -> pd.DataFrame:
    figures = (cells[["ours", "error", "paper"]] / 1000).itertuples(index=False)
    cells = cells.assign(text=["{:.0f} ± {:.0f} ({:.0f})".format(*row) for row in figures])
    table = cells.pivot(index=CELL[:2], columns=column, values="text")
    return table.set_axis([f"{function}, {size}" for function, size in table.index])


def main(command: Command) -> None:
    cells = all_cells(command)
    publish_cells(command, "predators", cells, ["function"])
    by_radius = in_thousands(cells[cells["strategies"] == "0-0"], "variable")
    command.publish("predators radius", by_radius.rename(columns=lambda c: c.replace("_", " ")))
    chosen = cells.query("function == 'rosenbrock' and variable == 'radius_0.5'")
    command.publish("predators strategies", in_thousands(chosen, "strategies"))
    swarms = {
        "no predators": PredatorPSO(predators=[]),
        "default": PredatorPSO(),
        "respawn=1": PredatorPSO(respawn=1),
        f"digestion={FITTED_DIGESTION}": PredatorPSO(digestion=FITTED_DIGESTION),
    }
    study = command.compare("predators-budget", problems(shifted=True), swarms, 60_000, 5)
    command.publish("predators at a budget", medians(study))


if __name__ == "__main__":
    main(Command(__doc__))
