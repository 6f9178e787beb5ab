"""What release 0.1.0 gave to `pickle.dump` still opens, although its modules have moved."""

import json
import pickle
import zipfile
from pathlib import Path

import numpy as np
import pytest

from tests.support import individual_class

pytestmark = pytest.mark.skipif(np.__version__ < "2", reason="NumPy 2 wrote these pickles")


def stored(name):
    with zipfile.ZipFile(Path(__file__).parents[1] / "fixtures" / "pickles-1.zip") as archive:
        return pickle.loads(archive.read(name)), json.loads(archive.read("following.json"))[name]


@pytest.mark.parametrize("name", ["ParticleSwarm", "AdaptiveSearch"])
def test_a_strategy_of_another_revision_keeps_its_results_and_starts_again(name):
    with pytest.warns(UserWarning, match="starts again"):
        strategy, following = stored(name)
    assert strategy.n_eval == following["n_eval"]
    for _ in range(5):
        batch = strategy.generate(individual_class((1.0,)))
        for individual in batch:
            individual.fitness.values = (-sum(individual),)
        strategy.update(batch)
    assert strategy.n_eval >= following["n_eval"] + 5


@pytest.mark.filterwarnings("ignore:.*starts again")
def test_a_result_is_read_and_carries_on():
    result, F = stored("result")
    assert result.F.tolist() == result.algorithm.opt[0].F.tolist() == F
    assert result.algorithm.extend(("n_eval", 90)).run().F[0] <= F[0]
