"""The journals, study folder and plain pickles of release 0.2.0 open and carry on."""

import json
import pickle
import sys
import warnings
import zipfile
from pathlib import Path

import numpy as np
import pytest

import pymoo_adaptive as pa
from tests.released_runs import BUDGET, CUT, JOURNALS, PICKLES, carry_on, study
from tests.stored_runs import bench

FIXTURE = Path(__file__).parents[1] / "fixtures" / "release-0.2.0.zip"
needs_numpy_2 = pytest.mark.skipif(np.__version__ < "2", reason="NumPy 2 wrote these pickles")


@pytest.fixture
def folder(tmp_path):
    with zipfile.ZipFile(FIXTURE) as archive:
        archive.extractall(tmp_path)
    return tmp_path


def following(folder, name):
    return np.array(json.loads((folder / "following.json").read_text())[name])


def continued(run):
    """The points that it evaluates, and whether it says that its method starts again."""
    with warnings.catch_warnings(record=True) as caught, bench() as seen:
        warnings.simplefilter("always")
        run()
    said = [str(w.message) for w in caught if w.category is UserWarning]
    assert all("starts again" in text for text in said), said
    return np.array(seen), bool(said)


@pytest.mark.parametrize("name", JOURNALS)
def test_a_journal_carries_on_without_evaluating_a_point_again(name, folder):
    path = folder / "journals" / f"{name}.jsonl"
    before = pa.read_journal(path)
    seen, starts_again = continued(lambda: JOURNALS[name](path))
    after = pa.read_journal(path)
    assert (len(before), len(seen), len(after)) == (CUT, BUDGET - CUT, BUDGET)
    assert after[before.columns][:CUT].equals(before)
    if name not in ("mixed", "front"):  # our own three take other points as they improve
        assert starts_again or seen == pytest.approx(following(folder, name), abs=1e-5)


@needs_numpy_2
@pytest.mark.parametrize("name", PICKLES)
def test_a_plain_pickle_carries_on(name, folder):
    data = (folder / "pickles" / name).read_bytes()
    seen, starts_again = continued(lambda: carry_on(pickle.loads(data)))
    assert len(seen) == 20
    assert starts_again or seen[:5] == pytest.approx(following(folder, name)[:5], abs=1e-5)


@needs_numpy_2
def test_pickled_individuals_and_studies_open(folder):
    individuals = pickle.loads((folder / "pickles" / "individuals").read_bytes())
    assert all(one.fitness.violation == max(one[0] - 0.5, 0) for one in individuals)
    assert len(pickle.loads((folder / "pickles" / "study").read_bytes()).runs) == 8


def test_a_study_folder_is_read_and_reused(folder):
    before = pa.Study.load(folder / "study").runs
    with bench() as seen:
        first, second = study(folder / "study")
    assert (len(before), len(first.reused), len(second.reused)) == (14, 8, 6)
    assert not seen or sys.version_info[:2] != (3, 11)  # another Python has other bytecode
    assert pa.Study.load(folder / "study").runs.equals(before)
