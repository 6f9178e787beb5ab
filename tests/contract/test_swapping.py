"""What users bring along when they swap one of our classes into a script."""

import numpy as np
import pytest
from pymoo.optimize import minimize
from pymoo.problems import get_problem

import deap_adaptive
import pymoo_adaptive as pa
from tests.support import both_front_ends, every_algorithm, solve, watched


@both_front_ends
@every_algorithm
def test_eliminate_duplicates_never_repeats_a_point(front, name):
    problem = watched(name, low=-3, up=3, size=2, vtype=int)
    solve(front, name, problem, 200, eliminate_duplicates=True)
    assert len(np.unique(problem.seen, axis=0)) == len(problem.seen) == 49


def test_another_algorithms_keywords_are_all_explained_at_once():
    with pytest.raises(TypeError, match=r"crossover=1, mutation=2\. It makes its own moves"):
        pa.AdaptiveMOPSO(crossover=1, mutation=2)
    with pytest.raises(TypeError, match=r"Give centroid as sampling\. Give lambda_ as pop_size"):
        deap_adaptive.AdaptiveSearch(centroid=[0], lambda_=5)


@pytest.mark.parametrize("searcher", [pa.AdaptiveSearch(), pa.AdaptiveSurrogateSearch()])
def test_the_best_point_is_always_in_pop(searcher):
    def check(algorithm):
        assert algorithm.pop.get("F").min() == algorithm.opt[0].F[0]

    budget = 80 if searcher.method.never_repeats else 4000
    minimize(
        get_problem("rastrigin", n_var=4), searcher, ("n_eval", budget), seed=1, callback=check
    )


def test_n_offsprings_sizes_the_batches_along_the_front():
    problem = watched("AdaptiveMOPSO")
    solve("pymoo", "AdaptiveMOPSO", problem, 1000, pop_size=40, n_offsprings=7)
    assert {len(batch) for batch in problem.batches[-30:-1]} == {7}
