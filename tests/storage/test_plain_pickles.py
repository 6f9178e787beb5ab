"""What release 0.1.0 gave to `pickle.dump` still opens, although its modules have moved."""

import json
import pickle
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pytest

from pymoo_adaptive.core.search import Search
from pymoo_adaptive.storage.checkpoints.layers import revision_of
from pymoo_adaptive.storage.legacy.format1 import REVISION
from tests.support import individual_class

pytestmark = pytest.mark.skipif(np.__version__ < "2", reason="NumPy 2 wrote these pickles")


def stored(name):
    with zipfile.ZipFile(Path(__file__).parents[1] / "fixtures" / "pickles-1.zip") as archive:
        return pickle.loads(archive.read(name)), json.loads(archive.read("following.json"))[name]


@pytest.mark.parametrize("name", ["ParticleSwarm", "AdaptiveSearch"])
def test_a_strategy_carries_on_exactly_or_says_that_it_cannot(name):
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always")
        strategy, following = stored(name)
    assert strategy.n_eval == following["n_eval"]
    if revision_of(strategy._search) == REVISION:
        assert strategy.generate(individual_class((1.0,))) == following["next"]
    else:
        assert any("cannot carry on" in str(warning.message) for warning in said)


def test_a_result_of_another_revision_is_read_and_does_not_carry_on(monkeypatch):
    monkeypatch.setattr(Search, "state_revision", 99)
    with pytest.warns(UserWarning, match="cannot carry on"):
        result, F = stored("result")
    assert result.F.tolist() == result.algorithm.opt[0].F.tolist() == F
    assert not result.algorithm.extend(("n_eval", 90)).has_next()
