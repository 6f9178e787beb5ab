"""A new adaptive method by the thesis's recipe: make neighbours, accept them, steer the width."""

from dataclasses import dataclass

import numpy as np
from pymoo.optimize import minimize

from pymoo_adaptive import Feedback, MethodAlgorithm
from pymoo_adaptive.methods import Method, Parameters, Points, number
from pymoo_adaptive.problems import ThesisProblem


@dataclass(eq=False)
class CloudParameters(Parameters):
    pop_size: int = 20
    sigma: float = number(0.2, high=1)


class Cloud(CloudParameters, Method):
    def propose(self) -> tuple[np.ndarray, np.ndarray]:  # neighbours: around the mean
        x = self.population.x
        return x, x.mean(axis=0) + self.sigma * self.rng.standard_normal(x.shape)

    def learn(self, points: Points) -> bool:  # acceptance: the best of old and new
        self.population = (self.population + points).best(self.pop_size)
        return True


@dataclass(eq=False)
class CloudSearch(CloudParameters, MethodAlgorithm):
    method = Cloud


steered = CloudSearch(feedback=Feedback("sigma", low=1e-6, high=1, step=0.2, relative=True))
for algorithm in (CloudSearch(), steered):
    print(minimize(ThesisProblem("ackley", shifted=True), algorithm, ("n_eval", 4000), seed=1).F)
