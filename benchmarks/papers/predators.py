"""Rerun the predator paper's tables of cost, and compare quality at an equal budget."""

from typing import Any

import pandas as pd
from pymoo.core.termination import TerminateIfAny
from pymoo.termination import get_termination

from pymoo_adaptive import PredatorPSO, SpeedTermination, swarm_cost
from pymoo_adaptive.problems import ThesisProblem

from ..common import Command, medians
from .cells import printed, publish_cells, within

STRATEGIES = {"0": "best", "1": "previous", "2": "both"}
HALF_WIDTHS = {"rastrigin": 5.12, "griewank": 600, "rosenbrock": 30}
GOALS = {"rastrigin": 100, "griewank": 0.1, "rosenbrock": 100}
SLOW = 0.007  # the digestion that fits the paper's table best


def problems(**options: Any) -> dict[str, ThesisProblem]:
    return {f: ThesisProblem(f, 30, half_width=half, **options) for f, half in HALF_WIDTHS.items()}


def generations(algorithm: Any) -> float:
    return algorithm.n_gen - 1


def costs(command: Command, swarms: dict[str, PredatorPSO], seeds: int) -> dict[Any, float]:
    settled = TerminateIfAny(SpeedTermination(), get_termination("n_gen", 10_000))
    options = {"termination": settled, "measures": {"generations": generations}}
    runs = command.compare("predators", problems(), swarms, 600_000, seeds, **options).runs
    return {
        (f, name): swarm_cost(swarms[name].pop_size, g["generations"], g["value"] <= GOALS[f])
        for (f, name), g in runs.groupby(["problem", "algorithm"])
    }


def main(command: Command) -> None:
    paper = printed("predator-pso").melt(
        ["function", "particles", "strategies"], value_name="paper"
    )
    paper = paper[(paper["variable"] != "plain_pso") | (paper["strategies"] == "0-0")]
    if not command.full:
        extremes = paper["variable"].isin(["radius_0.1", "radius_1.0", "plain_pso"])
        paper = paper[
            (paper["variable"] == "radius_0.5") | (extremes & (paper["strategies"] == "0-0"))
        ]
    names = paper["particles"].astype(str) + " " + paper["strategies"] + " " + paper["variable"]
    plain, hunted = {}, {}
    for name in names.unique():
        size, pair, column = name.split()
        if column == "plain_pso":
            plain[name] = PredatorPSO(int(size), predators=[], digestion=SLOW, bounded=False)
        else:
            strategies, radius = [STRATEGIES[s] for s in pair.split("-")], float(column[-3:])
            hunted[name] = PredatorPSO(
                int(size), predators=strategies, radius=radius, digestion=SLOW, bounded=False
            )
    # A small plain swarm seldom succeeds, so its cost takes more runs to settle.
    found = costs(command, hunted, 100 if command.full else 20)
    found |= costs(command, plain, 100 if command.full else 40)
    cells = paper.assign(ours=[found[key] for key in zip(paper["function"], names, strict=True)])
    cells["match"] = within(cells, 1.5)
    publish_cells(command, "predators", cells, ["function"])

    is_plain, block = cells["variable"] == "plain_pso", ["function", "particles"]
    base = cells[is_plain].set_index(block)[["ours", "paper"]]
    with_predators = cells[~is_plain].groupby(block)[["ours", "paper"]].median()
    table = base.add_prefix("Plain, ").join(with_predators.add_prefix("Predators, "))
    usual = {f"{n} default": PredatorPSO(n, radius=0.5, bounded=False) for n in (15, 30, 60)}
    found = costs(command, usual, 100 if command.full else 20)
    table["Default digestion"] = [found[f, f"{size} default"] for f, size in table.index]
    table.index = pd.Index([f"{function}, {size}" for function, size in table.index])
    command.publish("predators claims", table)

    swarms = {
        "no predators": PredatorPSO(predators=[]),
        "default": PredatorPSO(),
        "respawn=1": PredatorPSO(respawn=1),
        f"digestion={SLOW}": PredatorPSO(digestion=SLOW),
    }
    study = command.compare("predators-budget", problems(shifted=True), swarms, 60_000, 5)
    command.publish("predators at a budget", medians(study))


if __name__ == "__main__":
    main(Command(__doc__))
