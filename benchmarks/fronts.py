"""The swarms for several objectives beside pymoo's algorithms, all with 100 points."""

import time
from typing import Any

import pandas as pd
from pymoo.algorithms.moo.cmopso import CMOPSO
from pymoo.algorithms.moo.mopso_cd import MOPSO_CD
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.algorithms.moo.sms import SMSEMOA
from pymoo.core.population import Population
from pymoo.indicators.igd_plus import IGDPlus
from pymoo.optimize import minimize
from pymoo.problems import get_problem

from pymoo_adaptive import FPOMOPSO, MOPSO, AdaptiveMOPSO, CoverRate, Study, compare
from pymoo_adaptive.problems import FPOProblem

from .ablation import FrontWithout
from .common import Command, medians, run_parts
from .scores import grid, measure
from .suites import InsideZDT

OURS = {"AdaptiveMOPSO": AdaptiveMOPSO()}
PAPER = {"MOPSO": MOPSO(), "FPOMOPSO": FPOMOPSO()}
CALM: Any = {"w": 0.7, "w_end": 0.3, "c1": 1.5, "c2": 1.0}  # chosen on seeds 10 and up
SWARMS = OURS | PAPER | {"FPOMOPSO, dominance": FPOMOPSO(merge="dominance")}
SWARMS |= {"MOPSO, calm": MOPSO(**CALM), "FPOMOPSO, calm": FPOMOPSO(**CALM)}
PEERS = {"NSGA-II": NSGA2(), "SMS-EMOA": SMSEMOA(), "CMOPSO": CMOPSO(pop_size=100)}
PEERS["MOPSO_CD"] = MOPSO_CD(pop_size=100, archive_size=100)

PROBLEMS = {f"zdt{n}": get_problem(f"zdt{n}") for n in (1, 2, 3, 4, 6)}
PROBLEMS |= {f"zdt{n} inside": InsideZDT(f"zdt{n}") for n in (1, 2, 3, 4, 6)}
PROBLEMS |= {f"zdt{n} rotated": InsideZDT(f"zdt{n}", rotated=True) for n in (1, 2)}
PROBLEMS |= {f"zdt{n} curved": InsideZDT(f"zdt{n}", rotated=True, curved=True) for n in (1, 2, 3)}
PROBLEMS |= {f"dtlz{n}": get_problem(f"dtlz{n}", n_obj=3) for n in range(1, 8)}
PROBLEMS |= {name: get_problem(name) for name in ("bnh", "tnk", "osy", "welded_beam")}
FPO_PROBLEMS = {
    f"{f}, D = 10": FPOProblem(f, 10, shifted=True) for f in ("griewank", "ackley", "rastrigin")
}
# Somewhat beyond the worst values on each true front.
REFERENCES = {name: [1.1] * problem.n_obj for name, problem in PROBLEMS.items()}
REFERENCES |= {"dtlz1": [0.55] * 3, "dtlz7": [0.95, 0.95, 6.6], "bnh": [150, 55]}
REFERENCES |= {"tnk": [1.15, 1.15], "osy": [-20, 85], "welded_beam": [40, 0.02]}


def run(command: Command, algorithms: Any, budget: int = 20_000, seeds: int = 2) -> Study:
    seeds = 11 if command.full else seeds
    return command.compare(
        f"fronts-{budget}", PROBLEMS, algorithms, budget, seeds, reference_points=REFERENCES
    )


def on_problem(algorithm: str, problem: str, budget: int, seed: int) -> dict[str, float]:
    """The hypervolume at the end and at half time."""
    study = compare(
        {problem: PROBLEMS[problem]},
        {algorithm: (OURS | PEERS)[algorithm]},
        budget,
        [seed],
        reference_points={problem: REFERENCES[problem]},
        progress=False,
    )
    run, half = study.runs.fillna({"value": 0}).iloc[0], study.curves.query("n_eval <= 10_200")
    half_time = half["value"].iloc[-1] if len(half) else 0.0
    return {"volume": run.value, "half time": float(half_time)}


def hypervolume(command: Command) -> None:
    def medians_of(runs: pd.DataFrame, column: str) -> pd.DataFrame:
        return runs.pivot_table(column, "problem", "algorithm", "median", sort=False)

    seeds = range(11 if command.full else 2)
    cells = grid(algorithm=OURS | PEERS, problem=PROBLEMS, budget=[20_000], seed=seeds)
    runs = measure(command, "fronts", on_problem, cells)
    volumes = medians_of(runs, "volume").loc[list(PROBLEMS), list(OURS | PEERS)]
    table = volumes.map(lambda volume: f"{volume:.5g}")
    table.insert(0, "Reference point", [", ".join(map(str, REFERENCES[p])) for p in table.index])
    # The peers do not plan for a budget, so their fronts at half time stand for shorter runs.
    cells = grid(algorithm=OURS, problem=PROBLEMS, budget=[10_000], seed=seeds)
    shorter = medians_of(measure(command, "fronts", on_problem, cells), "volume")
    shorter = shorter.join(medians_of(runs, "half time")[list(PEERS)])
    for title, row in [
        ("Mean rank", volumes.rank(axis=1, ascending=False).mean()),
        ("Mean rank at 10,000", shorter.rank(axis=1, ascending=False).mean()),
    ]:
        table.loc[title] = row.map("{:.2f}".format)
    command.publish("fronts", table)


def swarm_quality(algorithm: str, problem: str, seed: int) -> dict[str, float]:
    """The IGD+ or, on a constrained problem, the cover rate."""
    made = (PROBLEMS | FPO_PROBLEMS)[problem]
    F = minimize(made, SWARMS[algorithm], ("n_eval", 20_000), seed=seed).F
    return {"score": (CoverRate() if made.has_constraints() else IGDPlus(made.pareto_front()))(F)}


def distance(command: Command) -> None:
    inside = [f"zdt{n} inside" for n in (1, 2, 3)]
    problems = ["zdt1", "zdt2", "zdt3", "zdt4", *inside, "zdt4 inside", "zdt1 rotated"]
    problems += [*FPO_PROBLEMS, "bnh", "tnk", "welded_beam"]
    cells = grid(algorithm=SWARMS, problem=problems, seed=range(11 if command.full else 5))
    runs = measure(command, "swarms", swarm_quality, cells, all_ours=True)
    table = runs.pivot_table("score", "problem", "algorithm", "median", sort=False)
    table = table.rename({name: f"{name}, cover rate" for name in problems[-3:]})
    worst = runs[runs["problem"].isin(inside)].groupby("algorithm")["score"].max()
    table.loc["Worst run on zdt1 to zdt3 inside"] = worst
    command.publish("fronts distance", table)


def speed(command: Command) -> None:
    seconds = {}
    for name, algorithm in (OURS | PAPER | PEERS).items():
        seconds[name] = _seconds(PROBLEMS["zdt1"], algorithm, 20_000)
    problem = FPOProblem("ackley", 2)
    X = problem.pareto_set(10_000)
    large = MOPSO(archive_size=None, sampling=Population.new(X=X, F=problem.evaluate(X)))
    seconds["MOPSO, 10,000 points in the archive"] = _seconds(problem, large, 20_000)
    table = pd.Series(seconds).to_frame("CPU seconds")
    table["Ratio to NSGA-II"] = table["CPU seconds"] / seconds["NSGA-II"]
    command.publish("fronts speed", table)


def _seconds(problem: Any, algorithm: Any, budget: int) -> float:
    start = time.process_time()
    minimize(problem, algorithm, ("n_eval", budget), seed=1)
    return time.process_time() - start


def ablation(command: Command) -> None:
    parts = ["subproblems", "hypervolume", "difference", "exchange", "mutation"]
    variants = {f"without {part}": FrontWithout(without=part) for part in parts}
    study = run(command, OURS | variants, seeds=1)
    volumes = medians(study).clip(lower=0)
    shares = volumes.div(volumes.max(axis=1), axis=0)
    table = pd.DataFrame(
        {
            "Mean rank": study.ranks(),
            "Mean share of the best hypervolume": shares.mean().map("{:.4f}".format),
        }
    )
    command.publish("fronts ablation", table.loc[list(volumes)])


if __name__ == "__main__":
    run_parts(__doc__, distance, hypervolume, speed, ablation)
