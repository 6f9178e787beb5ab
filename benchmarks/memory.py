"""Peak memory of a whole process at 100,000 and 1,000,000 evaluations."""

import resource
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context

from pymoo.optimize import minimize

import pymoo_adaptive
from pymoo_adaptive.problems import ThesisProblem


def megabytes(budget: int) -> float:
    algorithm = pymoo_adaptive.AdaptiveDifferenceSearch()
    minimize(ThesisProblem("rastrigin", 50), algorithm, ("n_eval", budget), seed=1)
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


if __name__ == "__main__":
    for budget in (100_000, 1_000_000):
        with ProcessPoolExecutor(1, get_context("spawn")) as pool:
            print(f"{budget:>10,} evaluations: {pool.submit(megabytes, budget).result():.1f} MB")
