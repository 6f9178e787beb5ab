"""CPU time per evaluation on a vectorised sphere, as a ratio to pymoo's DE in the same run."""

import time

from pymoo.algorithms.soo.nonconvex.de import DE
from pymoo.optimize import minimize

import pymoo_adaptive
from pymoo_adaptive.problems import ThesisProblem


def microseconds(algorithm: object) -> float:
    times = []
    for seed in range(3):
        start = time.process_time()
        result = minimize(ThesisProblem("sphere", 50), algorithm, ("n_eval", 20_000), seed=seed)
        times.append((time.process_time() - start) / result.algorithm.evaluator.n_eval)
    return 1e6 * min(times)


if __name__ == "__main__":
    peer = microseconds(DE())
    print(f"{'pymoo DE':26}{peer:6.1f} µs")
    for name in ("AdaptiveDifferenceSearch", "ParticleSwarm", "DifferentialEvolution"):
        ours = microseconds(getattr(pymoo_adaptive, name)())
        print(f"{name:26}{ours:6.1f} µs {ours / peer:6.3f} of DE")
