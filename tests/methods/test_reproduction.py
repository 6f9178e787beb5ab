"""The benchmarks' shortcuts measure the classes that users get."""

import numpy as np
import pandas as pd
import pytest
from pymoo.optimize import minimize

import pymoo_adaptive as pa
from benchmarks.papers import cells, lockstep
from pymoo_adaptive.problems import ThesisProblem

CUCKOO = {"alpha": 0.1, "bounded": False}
DIFFERENCE = {"shared_factors": True, "bounded": False}


@pytest.mark.parametrize(
    ("algorithm", "search"),
    [
        (pa.CuckooSearch(beta=1.95, **CUCKOO), lockstep.cuckoo_search),
        (pa.AdaptiveCuckooSearch(schedule="linear", **CUCKOO), lockstep.cuckoo_search),
        (pa.DifferenceSearch(**DIFFERENCE), lockstep.difference_search),
        (pa.AdaptiveDifferenceSearch(**DIFFERENCE), lockstep.difference_search),
    ],
)
def test_a_run_in_lockstep_is_a_run_of_the_class(algorithm, search):
    problem = ThesisProblem("griewank", 7)
    feedback = algorithm._own_feedback() if hasattr(algorithm, "schedule") else None
    runs = lockstep.Runs(problem, algorithm.pop_size, np.array([algorithm.beta]), feedback, seed=3)
    expected = minimize(problem, algorithm, ("n_eval", 600), seed=3).F
    assert search(runs, 600, algorithm.alpha) == pytest.approx(expected, rel=1e-9)


def test_a_printed_value_stands_for_all_that_round_to_it():
    assert [cells.rounding_of(text) for text in ("-782", "0.00", "14.9")] == [0.5, 0.005, 0.05]
    table = pd.DataFrame({"ours": [0, 1.2, 1.3, 0.9], "paper": [0.3, 0.3, 0.3, 2], "rounding": 0.5})
    assert cells.within(table, 1.5).tolist() == [True, True, False, False]
